// SPDX-License-Identifier: GPL-2.0

//! The converter's jobs: one picture in, one picture out.

use kernel::{
    prelude::*,
    sync::Mutex, //
};
use kernel_ext::time::Time;
use media::{
    buffer::Direction,
    format::Format, //
};
use pixel::Conversion;
use videobuf::{
    m2m::{
        Need,
        Processor, //
    },
    Buffer,
    Capture,
    Output, //
};

use super::Settings;
use crate::memory::{
    BufferReader,
    BufferWriter, //
};

#[derive(Default)]
pub(super) struct Converter {
    /// When the present input is to be converted. `None` if that has been done.
    due: Option<Time>,
    conversion: Option<Conversion>,
    scratch: KVVec<u8>,
}

impl Processor for Converter {
    type Settings = Settings;

    const NAME: &'static CStr = c"rvivid-convert";

    fn format(settings: &Settings, direction: Direction) -> Format {
        settings.format(direction)
    }

    /// Once both queues stream, the layouts are fixed, and with them the need for memory.
    fn start(&mut self, _: Direction, settings: &Mutex<Settings>) -> Result {
        let len = settings.lock().conversion().scratch_len();
        Ok(self.scratch.resize(len, 0, GFP_KERNEL_ACCOUNT)?)
    }

    fn stop(&mut self, direction: Direction) {
        if direction == Direction::Output {
            self.due = None;
        }
    }

    fn feed(&mut self, _: &Buffer<Output>, settings: &Mutex<Settings>) -> Result {
        self.due = Some(Time::now().after(settings.lock().delay_ns));
        Ok(())
    }

    fn advance(
        &mut self,
        _: Option<&mut Buffer<Output>>,
        settings: &Mutex<Settings>,
    ) -> Result<Need> {
        Ok(match self.due {
            None => Need::Input,
            Some(due) if Time::now() < due => Need::Time(due),
            Some(_) => {
                self.conversion = Some(settings.lock().conversion());
                Need::Room
            }
        })
    }

    fn produce(&mut self, input: Option<&Buffer<Output>>, result: &mut Buffer<Capture>) -> Result {
        self.due = None;
        let (input, conversion) = input.zip(self.conversion).ok_or(EINVAL)?;

        *result.metadata_mut() = *input.metadata();
        let converted = conversion.run(
            &mut self.scratch,
            &mut BufferReader(input),
            &mut BufferWriter(result),
        );
        converted.map_err(|_| EIO)
    }
}
