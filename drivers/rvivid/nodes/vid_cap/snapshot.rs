// SPDX-License-Identifier: GPL-2.0

//! The file `display.ppm` in debugfs: what a monitor on the framebuffer would show.

use fbdev::Mode;
use kernel::{
    prelude::*,
    str::CString, //
};
use kernel_ext::debugfs::Content;
use media::memory::{
    Budget,
    Scratch, //
};

use super::OverlayRenderer;

impl Content for OverlayRenderer {
    type Bytes = Scratch;

    const USUAL_LEN: usize = 32 + (Mode::MAX_SIZE.width * Mode::MAX_SIZE.height * 3) as usize;

    fn make(&self) -> Result<Scratch> {
        let mode = self.mode();
        let (width, height) = (mode.size.width as usize, mode.size.height as usize);
        let header = CString::try_from_fmt(fmt!("P6\n{width} {height}\n255\n"))?;
        let header = header.to_bytes();

        let mut image = Scratch::new(
            header
                .len()
                .saturating_add(width.saturating_mul(height).saturating_mul(3)),
            &Budget::unlimited()?,
        )?;
        let (start, pixels) = image.split_at_mut_checked(header.len()).ok_or(EINVAL)?;
        start.copy_from_slice(header);
        self.display(&mode, pixels)?;
        Ok(image)
    }
}
