// SPDX-License-Identifier: GPL-2.0

//! The decoder.

mod fault;
mod output;
mod pictures;
mod pps;
mod reader;
mod sequence;
mod slice;
mod sps;
mod stream;

pub use self::{
    fault::Fault,
    reader::WINDOW_LEN,
    sequence::Sequence, //
};

use self::{
    pictures::Pictures,
    reader::{
        Cursor,
        Reader, //
    },
    stream::{
        Found,
        Stream, //
    }, //
};
use crate::{
    Error,
    Layout,
    PictureType,
    Sink,
    Source, //
};
use core::ops::DerefMut;

/// Why [`Decoder::step`] returned. All but `Dropped` are returned again until they are answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The input buffer, if there was one, is used up. [`Decoder::feed`] the next.
    NeedInput,
    /// A picture is due. [`Decoder::pull`] it.
    Output,
    /// A new sequence begins. Every earlier picture has been pulled, and the old storage has been
    /// dropped. [`Decoder::start`] it; the input buffer is still needed.
    Sequence(Sequence),
    /// A picture was passed over and will have no output, because it comes before the first SPS,
    /// or between a seek and the next key frame.
    Dropped(Fault),
}

/// What [`Decoder::pull`] delivered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded<T> {
    /// How the picture was coded, or why nothing was written.
    pub result: Result<PictureType, Fault>,
    /// The tag of the input buffer that held the picture.
    pub tag: T,
}

/// The buffer that is being read.
struct Input<T> {
    cursor: Cursor,
    found: Found,
    tag: T,
}

/// Turns buffers of whole NAL units into raw frames in display order.
///
/// Each coded picture gives one output, whether or not it could be decoded; [`Step::Dropped`] is
/// the exception. `S` owns storage. `T` is a tag, such as a timestamp, that passes from a buffer
/// to the pictures in it.
///
/// | To | Call |
/// |---|---|
/// | Decode | [`feed`](Self::feed), then answer [`step`](Self::step) until [`Step::NeedInput`] |
/// | Drain | [`flush`](Self::flush), then answer `step` likewise |
/// | Resume | `feed` again; the references are still there |
/// | Seek | [`reset`](Self::reset), then `feed` from the new position |
/// | Change size | Nothing: `step` gives the old pictures, and then [`Step::Sequence`] |
/// | Recover from a [`Fault`] | Nothing: pictures fail until they can be decoded again |
/// | Tell whether they ever will | [`take_unsupported`](Self::take_unsupported) after a `step` |
///
/// A buffer with headers alone gives no output. With B-frames, a reference picture comes out only
/// after its buffer is used up: when the next one has been read, or at a drain.
pub struct Decoder<S, T> {
    window: S,
    input: Option<Input<T>>,
    stream: Stream<S, T>,
}

impl<S: DerefMut<Target = [u8]>, T: Copy> Decoder<S, T> {
    /// Makes a decoder. `window` holds at least [`WINDOW_LEN`] bytes, of any value.
    pub fn new(window: S) -> Result<Self, Error> {
        if window.len() < WINDOW_LEN {
            return Err(Error::StorageTooSmall);
        }
        Ok(Self {
            window,
            input: None,
            stream: Stream::new(),
        })
    }

    /// Begins a buffer of `len` bytes, which holds headers, access units, or both. The one before
    /// must be used up.
    pub fn feed(&mut self, len: usize, tag: T) -> Result<(), Error> {
        if self.input.is_some() {
            return Err(Error::WrongState);
        }
        self.input = Some(Input {
            cursor: Cursor::new(len),
            found: Found::Nothing,
            tag,
        });
        Ok(())
    }

    /// Reads on in the buffer that was fed, which `source` gives access to, until the caller has
    /// something to do.
    ///
    /// Once that buffer is used up, `source` is not read, and may be empty.
    ///
    /// If `source` fails, the rest of the buffer is abandoned, as if it had been cut off there,
    /// and pictures fail until the next key frame. So a source should give up only for a seek or
    /// a shutdown.
    pub fn step(&mut self, source: &mut dyn Source) -> Result<Step, Error> {
        loop {
            if self.has_output() {
                return Ok(Step::Output);
            }
            if let Some(sequence) = self.stream.pending {
                self.stream.pictures = None;
                return Ok(Step::Sequence(sequence));
            }
            let Some(input) = &mut self.input else {
                return Ok(Step::NeedInput);
            };

            let mut reader = Reader::new(source, &mut self.window, input.cursor);
            let header = reader.find_unit();
            let is_junk = input.found == Found::Nothing && reader.cursor.passed_data;
            let handled = match header {
                Some(header) => self
                    .stream
                    .unit(&mut reader, header, &mut input.found, input.tag),
                None if is_junk => self
                    .stream
                    .picture(Err(Fault::NoStartCode), true, input.tag),
                None => Ok(()),
            };

            input.cursor = reader.cursor;
            if header.is_none() || reader.error.is_some() {
                self.input = None;
            }
            if let Some(error) = reader.error {
                self.stream.forget_references();
                return Err(error);
            }
            if let Err(fault) = handled {
                return Ok(Step::Dropped(fault));
            }
        }
    }

    /// Answers [`Step::Sequence`] with at least [`Sequence::storage_len`] bytes, of any value.
    pub fn start(&mut self, storage: S) -> Result<(), Error> {
        let sequence = self.stream.pending.filter(|_| !self.has_output());
        let sequence = sequence.ok_or(Error::WrongState)?;

        self.stream.pictures = Some(Pictures::new(sequence, storage)?);
        self.stream.pending = None;
        Ok(())
    }

    /// Makes the picture that is held back for reordering due. Call it once the last buffer of a
    /// drain is used up. The stream can go on afterwards; B-frames that belong before that picture
    /// then come out after it.
    pub fn flush(&mut self) {
        self.stream.drain();
    }

    /// Whether an "end of stream" NAL unit has been read since the last call.
    pub fn take_end_of_stream(&mut self) -> bool {
        core::mem::take(&mut self.stream.has_ended)
    }

    /// Returns why the stream is outside the subset, if that has shown since the last call: a
    /// picture failed and the headers are those of another encoder, or a feature has let none be
    /// decoded before a [`flush`](Self::flush).
    ///
    /// There is then no use in going on. A [`Fault`] that is not reported here is damage.
    pub fn take_unsupported(&mut self) -> Option<Fault> {
        self.stream.unsupported.take()
    }

    fn has_output(&self) -> bool {
        self.stream.output.due().is_some()
    }

    /// Writes the next picture at the coded size. After a failure it is still the next.
    ///
    /// A picture with a [`Fault`] is delivered too, but `frame` is not touched.
    pub fn pull(&mut self, frame: &mut dyn Sink, layout: &Layout) -> Result<Decoded<T>, Error> {
        let (outcome, tag) = self.stream.output.due().ok_or(Error::WrongState)?;
        if let Ok((_, slot)) = outcome {
            let pictures = self.stream.pictures.as_mut().ok_or(Error::WrongState)?;
            pictures.export(slot, frame, layout)?;
        }

        self.stream.output.advance();
        Ok(Decoded {
            result: outcome.map(|(picture_type, _)| picture_type),
            tag,
        })
    }

    /// Seeks: forgets the input buffer and all pictures, and waits for a key frame. The parameter
    /// sets and the storage are kept, and so is a [`Step::Sequence`] that has not been answered.
    pub fn reset(&mut self) {
        self.input = None;
        self.stream.seek();
    }
}
