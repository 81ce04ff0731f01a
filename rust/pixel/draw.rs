// SPDX-License-Identifier: GPL-2.0

//! Drawing a frame: each distinct row is packed once, in scratch memory, and then copied.

use crate::{
    color::Encoder,
    format::Plane,
    layer::{
        mirror,
        Layer, //
    },
    layout::Placement,
    memory::Scratch,
    overlay::Overlay,
    pattern::Strip,
    Canvas,
    Error,
    Layout,
    Scene, //
};

/// Returns the bytes of scratch memory that [`draw`] needs for any scene in `layout`.
pub fn scratch_len(layout: &Layout) -> usize {
    Layer::scratch_len(layout.format(), Strip::max_len(layout)) + Overlay::scratch_len(layout)
}

/// Draws one frame.
///
/// Every byte of every memory plane is written exactly once, in ascending order; padding is zero.
/// `scratch` must have at least [`scratch_len`] bytes, and what they hold does not matter.
pub fn draw(
    scene: &Scene<'_>,
    layout: &Layout,
    scratch: &mut [u8],
    canvas: &mut impl Canvas,
) -> Result<(), Error> {
    let mut painter = Painter::new(scene, layout, scratch)?;

    for (plane, placement) in layout.placements() {
        painter.draw_plane(plane, placement, canvas)?;
    }
    Ok(())
}

/// The source of padding.
static ZEROS: [u8; Layout::MAX_PADDING as usize] = [0; Layout::MAX_PADDING as usize];

/// The pattern and the text of one frame.
struct Painter<'a> {
    layout: &'a Layout,
    strip: Strip,
    background: Layer<'a>,
    overlay: Option<Overlay<'a>>,
    is_upside_down: bool,
}

impl<'a> Painter<'a> {
    fn new(scene: &Scene<'a>, layout: &'a Layout, scratch: &'a mut [u8]) -> Result<Self, Error> {
        let mut scratch = Scratch::new(scratch, scratch_len(layout))?;
        let format = layout.format();
        let strip = Strip::new(scene, layout);
        let encoder = Encoder::new(format, scene.colorimetry, scene.adjustments);
        let colors = scene.pattern.colors();

        let mut background = Layer::new(&mut scratch, format, strip.len(), &encoder, colors)?;
        background.paint(scene.flips.horizontal, |inks| strip.paint(inks));

        Ok(Self {
            layout,
            strip,
            background,
            overlay: Overlay::new(scene, layout, &mut scratch)?,
            is_upside_down: scene.flips.vertical,
        })
    }

    fn draw_plane(
        &mut self,
        plane: &Plane,
        placement: &Placement,
        canvas: &mut impl Canvas,
    ) -> Result<(), Error> {
        let height = self.layout.height();
        let block_height = plane.block_height.get();
        let row_len = plane.bytes_for(self.layout.width());
        let padding = ZEROS
            .get(..placement.stride as usize - row_len)
            .ok_or(Error::OutOfBounds)?;

        let mut offset = placement.offset as usize;
        let mut append = |bytes: &[u8]| {
            if !bytes.is_empty() {
                canvas.write(placement.memory, offset, bytes)?;
                offset += bytes.len();
            }
            Ok(())
        };

        self.background.pack(plane);
        if let Some(overlay) = &mut self.overlay {
            overlay.pack(plane);
        }

        for top in (0..height).step_by(block_height) {
            // The first row of a block stands for all of it: no pattern has chroma that changes
            // from one row to the next.
            let y = mirror(top..top + block_height, height, self.is_upside_down).start;
            let start = plane.bytes_for(self.strip.window(y));
            let row = self.background.window(start, row_len)?;
            let text = match &mut self.overlay {
                Some(overlay) => overlay.row(plane, y)?,
                None => None,
            };

            match text {
                Some((left, text)) => {
                    append(row.get(..left).ok_or(Error::OutOfBounds)?)?;
                    append(text)?;
                    append(row.get(left + text.len()..).ok_or(Error::OutOfBounds)?)?;
                }
                None => append(row)?,
            }
            append(padding)?;
        }
        Ok(())
    }
}
