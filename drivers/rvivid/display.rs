// SPDX-License-Identifier: GPL-2.0

//! A device's framebuffer, and the picture of its display in debugfs.

use kernel::{
    debugfs::{
        BinaryWriter,
        Dir,
        File, //
    },
    fs::file::Offset,
    prelude::*,
    str::CString,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    },
    uaccess::UserSliceWriter, //
};
use media::{
    framebuffer::{
        Depth,
        Mode,
        Screen, //
    },
    memory::{
        Budget,
        Scratch, //
    },
    sync::lock_interruptible, //
};

use crate::{
    picture::DEFAULT_SIZE,
    vid_cap::Viewfinder, //
};

/// Makes the screen of the device with this number.
pub(crate) fn new_screen(number: usize) -> Result<Arc<Screen>> {
    // It fits a 32-bit program's pointer, and is where a PC has its firmware rather than memory.
    let base = 0xff00_0000 + (number << 16);
    let mode = Mode {
        size: DEFAULT_SIZE,
        depth: Depth::Argb8888,
    };
    Screen::new(base, mode)
}

/// The file `display.ppm`.
#[pin_data]
pub(crate) struct Snapshot {
    viewfinder: Arc<Viewfinder>,
    /// The picture that is being read.
    #[pin]
    image: Mutex<Option<Scratch>>,
}

impl Snapshot {
    pub(crate) fn publish(
        folder: &Dir,
        viewfinder: Arc<Viewfinder>,
    ) -> Result<Pin<KBox<File<Self>>>> {
        let snapshot = pin_init!(Self {
            viewfinder,
            image <- new_mutex!(None),
        });
        KBox::pin_init(
            folder.read_binary_file(c"display.ppm", snapshot),
            GFP_KERNEL,
        )
    }

    fn take(&self) -> Result<Scratch> {
        let mode = self.viewfinder.mode();
        let (width, height) = (mode.size.width as usize, mode.size.height as usize);
        let header = CString::try_from_fmt(fmt!("P6\n{width} {height}\n255\n"))?;
        let header = header.to_bytes();

        let mut image = Scratch::new(header.len() + width * height * 3, &Budget::unlimited()?)?;
        let (start, pixels) = image.split_at_mut_checked(header.len()).ok_or(EINVAL)?;
        start.copy_from_slice(header);
        self.viewfinder.display(&mode, pixels)?;
        Ok(image)
    }
}

impl BinaryWriter for Snapshot {
    fn write_to_slice(&self, writer: &mut UserSliceWriter, offset: &mut Offset) -> Result<usize> {
        let mut image = lock_interruptible(&self.image)?;
        let kept = image.take().filter(|_| *offset > 0);
        let picture = kept.map_or_else(|| self.take(), Ok)?;

        let count = writer.write_slice_file(&picture, offset)?;
        // At the end of the file, its memory is given back.
        *image = (count > 0).then_some(picture);
        Ok(count)
    }
}
