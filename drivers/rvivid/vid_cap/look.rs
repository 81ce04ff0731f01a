// SPDX-License-Identifier: GPL-2.0

//! What the webcam shows.

use pixel::{
    Adjustments,
    Canvas,
    Caption,
    Flips,
    Font,
    Motion,
    Pattern,
    Scene,
    Text, //
};

use crate::picture::Picture;

/// The settings that can change from one frame to the next. Each frame is drawn from a copy.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    pub(super) pattern: Pattern,
    pub(super) motion: Motion,
    pub(super) adjustments: Adjustments,
    /// How the sensor is mounted.
    pub(super) mounting: Flips,
    /// What the application asks for, which can undo that.
    pub(super) flips: Flips,
    /// How many lines of the caption are shown.
    pub(super) text_lines: usize,
}

impl Look {
    pub(super) fn net_flips(&self) -> Flips {
        Flips {
            horizontal: self.flips.horizontal != self.mounting.horizontal,
            vertical: self.flips.vertical != self.mounting.vertical,
        }
    }

    pub(super) fn draw(
        &self,
        frame: u64,
        time_ns: u64,
        picture: &Picture,
        scratch: &mut [u8],
        canvas: &mut impl Canvas,
    ) -> Result<(), pixel::Error> {
        let caption = Caption::new(frame, time_ns, &picture.layout);
        let lines = caption.lines();
        let lines = lines
            .get(..self.text_lines)
            .filter(|lines| !lines.is_empty());
        let font = Font::new(media::font::vga_8x16());

        let scene = Scene {
            pattern: self.pattern,
            motion: self.motion,
            flips: self.net_flips(),
            adjustments: self.adjustments,
            colorimetry: picture.coding(),
            text: font.zip(lines).map(|(font, lines)| Text { font, lines }),
            frame,
            time_ns,
        };
        pixel::draw(&scene, &picture.layout, scratch, canvas)
    }
}
