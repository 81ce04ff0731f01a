// SPDX-License-Identifier: GPL-2.0

//! The encoder.

mod config;
mod parameters;
mod schedule;
mod slice;
mod writer;

pub use self::config::{
    Config,
    FrameInterval, //
};

use self::{
    schedule::Schedule,
    writer::{
        Writer,
        STORAGE_LEN, //
    }, //
};
use crate::{
    macroblock::{
        Grid,
        Prediction, //
    },
    transfer,
    Error,
    Layout,
    PictureType,
    Sink,
    Size,
    Source, //
};
use core::ops::DerefMut;

/// Returns a length that no access unit of this size exceeds: the `sizeimage` of a coded buffer.
///
/// That is about 1.5 times the raw frame, which a frame of zeros comes close to.
pub fn max_access_unit_len(size: Size) -> usize {
    let macroblocks = Grid::covering(size).count();

    macroblocks
        .saturating_mul(writer::MAX_MACROBLOCK_LEN)
        .saturating_add(writer::MAX_HEADERS_LEN)
}

/// What [`Encoder::pull`] wrote: one picture, after its parameter sets if it is a key frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AccessUnit<T> {
    /// The number of bytes.
    pub len: usize,
    /// How the picture is coded.
    pub picture_type: PictureType,
    /// The tag that was pushed with the frame.
    pub tag: T,
}

/// Turns raw frames in display order into access units in decoding order.
///
/// It takes a frame whenever it has no output. `S` owns the storage. `T` is a tag, such as a
/// timestamp, that stays with its frame.
///
/// | To | Call |
/// |---|---|
/// | Encode | [`push`](Self::push), then [`pull`](Self::pull) while there is output |
/// | Drain | [`flush`](Self::flush), then `pull` while there is output |
/// | Resume | `push` again; the group of pictures goes on |
/// | Change the [`Config`] | Drain, and make a new encoder; its stream can follow the old one |
///
/// With B-frames, a `push` can make no access unit ready, or up to four.
pub struct Encoder<S, T> {
    config: Config,
    /// The writer's part, and then a picture for each slot of the schedule.
    storage: S,
    schedule: Schedule<T>,
}

impl<S: DerefMut<Target = [u8]>, T: Copy> Encoder<S, T> {
    /// Makes an encoder. `storage` holds at least [`Config::storage_len`] bytes, of any value.
    pub fn new(config: Config, storage: S) -> Result<Self, Error> {
        if storage.len() < config.storage_len()? {
            return Err(Error::StorageTooSmall);
        }
        Ok(Self {
            config,
            storage,
            schedule: Schedule::new(config.b_frames),
        })
    }

    /// Changes [`Config::gop_size`]. It applies to the group in progress too.
    pub fn set_gop_size(&mut self, gop_size: u32) {
        self.config.gop_size = gop_size;
    }

    /// Makes a key frame of the next frame that is pushed.
    pub fn force_key_frame(&mut self) {
        self.schedule.force_key_frame();
    }

    /// Copies in a frame, after which its buffer is free. A failure changes nothing.
    pub fn push(&mut self, frame: &mut dyn Source, layout: &Layout, tag: T) -> Result<(), Error> {
        if self.has_output() {
            return Err(Error::WrongState);
        }

        let (scratch, pictures) = transfer::split(&mut self.storage, STORAGE_LEN)?;
        let mut pictures = pictures.chunks_exact_mut(self.config.grid().picture_len());
        let picture = pictures.nth(self.schedule.free_slot());
        let picture = picture.ok_or(Error::StorageTooSmall)?;

        transfer::import(frame, layout, self.config.size, picture, scratch)?;
        self.schedule.add(tag, self.config.gop_size);
        Ok(())
    }

    /// Makes every frame pushed so far ready to be pulled. The stream can go on afterwards.
    pub fn flush(&mut self) {
        self.schedule.close_run();
    }

    /// Whether an access unit can be pulled.
    pub fn has_output(&self) -> bool {
        self.schedule.next().is_some()
    }

    /// Writes the next access unit at the start of `sink`. After a failure it is still the next.
    ///
    /// [`max_access_unit_len`] bytes are always enough.
    pub fn pull(&mut self, sink: &mut dyn Sink) -> Result<AccessUnit<T>, Error> {
        let (plan, tag) = self.schedule.next().ok_or(Error::WrongState)?;
        let grid = self.config.grid();
        let (stage, pictures) = transfer::split(&mut self.storage, STORAGE_LEN)?;
        let picture = |slot| {
            let picture = pictures.chunks_exact(grid.picture_len()).nth(slot);
            picture.ok_or(Error::StorageTooSmall)
        };
        let mut writer = Writer::new(sink, stage);

        let prediction = match plan.picture_type {
            PictureType::Key => {
                parameters::write(&mut writer, &self.config)?;
                None
            }
            PictureType::Predicted => Some(Prediction::Copy(picture(plan.past)?)),
            PictureType::Bidirectional => {
                Some(Prediction::Mean(picture(plan.past)?, picture(plan.future)?))
            }
        };
        slice::write(&mut writer, &plan, grid, picture(plan.slot)?, prediction)?;
        let len = writer.finish()?;

        self.schedule.advance();
        Ok(AccessUnit {
            len,
            picture_type: plan.picture_type,
            tag,
        })
    }
}
