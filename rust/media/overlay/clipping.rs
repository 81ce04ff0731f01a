// SPDX-License-Identifier: GPL-2.0

//! The parts of a window that are hidden.

use kernel::prelude::*;

use crate::geometry::{
    Rect,
    Size, //
};

/// A list of clips and a bitmap. The default hides nothing.
#[derive(Default)]
pub struct Clipping {
    /// In the framebuffer's coordinates, and inside it.
    pub(crate) clips: KVec<Rect>,
    /// The size of the window, and its rows, each of which starts on a byte.
    pub(crate) bitmap: Option<(Size, KVVec<u8>)>,
}

impl Clipping {
    /// The most clips in a list.
    pub(crate) const MAX_CLIPS: usize = 256;

    /// The largest window that can have a bitmap.
    pub(crate) const MAX_BITMAP: Size = Size::new(1920, 1080);

    /// Returns whether nothing is hidden.
    pub fn is_empty(&self) -> bool {
        self.clips.is_empty() && self.bitmap.is_none()
    }

    /// Sets which pixels of a run show.
    ///
    /// The run starts at `start` in the framebuffer, which is `in_window` from the window's corner.
    pub fn row(&self, start: (u32, u32), in_window: (u32, u32), shown: &mut [bool]) {
        for (x, shown) in (in_window.0..u32::MAX).zip(shown.iter_mut()) {
            *shown = self.bit(x, in_window.1);
        }

        let (left, top) = start;
        for clip in &self.clips {
            if (clip.top..clip.top.saturating_add(clip.size.height)).contains(&top) {
                let first = clip.left.saturating_sub(left) as usize;
                let right = clip.left.saturating_add(clip.size.width);
                let end = right.saturating_sub(left) as usize;
                let hidden = shown.iter_mut().take(end).skip(first);
                hidden.for_each(|shown| *shown = false);
            }
        }
    }

    fn bit(&self, x: u32, y: u32) -> bool {
        let Some((size, rows)) = &self.bitmap else {
            return true;
        };
        let index = (size.width.div_ceil(8) as usize)
            .saturating_mul(y as usize)
            .saturating_add(x as usize / 8);
        let is_set = |byte: &u8| byte & (1 << (x % 8)) != 0;
        x < size.width && rows.get(index).is_some_and(is_set)
    }
}
