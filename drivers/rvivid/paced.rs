// SPDX-License-Identifier: GPL-2.0

//! What the nodes with a frame rate share: their timing, and the controls for it and for faults.

use kernel::prelude::*;
use media::{
    clock::Interval,
    control::Control, //
};
use videobuf::{
    Driver,
    Pace,
    Pacer,
    Patience,
    Queue, //
};

use crate::{
    controls,
    faults::Faults, //
};

/// A driver whose stream is paced.
pub(crate) trait PacedDriver: Driver<Running = Pacer> {
    fn pace(&mut self) -> &mut Pace;
}

/// A node with such a driver.
pub(crate) trait PacedNode: Sized {
    type Driver: PacedDriver;

    const DEFAULT_PATIENCE_MS: u32;

    const PATIENCE_CONTROL: Control<Self> = Control::integer(
        controls::PATIENCE,
        c"Late Buffer Patience (ms)",
        0..=60_000,
        Self::DEFAULT_PATIENCE_MS as i32,
        |node, millis| {
            node.parts().2.set_millis(millis.try_into()?);
            Ok(())
        },
    );

    const ERROR_FLAG_BUTTON: Control<Self> = Control::button(
        controls::INJECT_ERROR_FLAG,
        c"Inject V4L2_BUF_FLAG_ERROR",
        |node, _| {
            node.parts().1.damage_next();
            Ok(())
        },
    );

    const FATAL_ERROR_BUTTON: Control<Self> = Control::button(
        controls::INJECT_FATAL_ERROR,
        c"Inject Fatal Streaming Error",
        |node, _| {
            node.parts().0.fail();
            Ok(())
        },
    );

    fn parts(&self) -> (&Queue<Self::Driver>, &Faults, &Patience);

    fn paced_interval(&self) -> Result<Interval> {
        Ok(self.parts().0.lock()?.adjust().0.pace().interval)
    }

    /// No buffer depends on the interval, so it can change during a stream.
    fn set_paced_interval(&self, interval: Interval) -> Result<Interval> {
        let mut locked = self.parts().0.lock()?;
        let (driver, pacer) = locked.adjust();

        driver.pace().interval = interval;
        pacer.inspect(|pacer| pacer.set_interval(interval));
        Ok(interval)
    }
}
