// SPDX-License-Identifier: GPL-2.0

//! Stamped frames.

use pixel::{
    Colorimetry,
    Error,
    Format,
    FrameSink,
    Layout,
    Pattern,
    PatternParams,
    Size, //
};

/// The options that describe what [`small`] returns.
pub(crate) const SMALL: &str = "--size 32x16 --format gray";
pub(crate) const SMALL_LEN: usize = 32 * 16;

struct Frame(Vec<u8>);

impl FrameSink for Frame {
    fn write(&mut self, _plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        self.0[offset..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }
}

/// Returns a frame for each number, one after the other.
pub(crate) fn draw(
    fourcc: &str,
    (width, height): (u32, u32),
    pattern: Pattern,
    numbers: impl IntoIterator<Item = u32>,
) -> Vec<u8> {
    let fourcc = u32::from_le_bytes(fourcc.as_bytes().try_into().unwrap());
    let format = Format::from_fourcc(fourcc).unwrap();
    let layout = Layout::new(format, Size { width, height }, &[]).unwrap();
    let mut scratch = vec![0; pixel::scratch_len(&layout)];
    let mut frame = Frame(vec![0; layout.planes()[0].size as usize]);
    let mut video = Vec::new();

    for number in numbers {
        let params = PatternParams {
            pattern,
            colorimetry: Colorimetry::usual_for(format),
            frame: number.into(),
            stamp: Some(number),
            ..PatternParams::default()
        };

        pixel::draw(&params, &layout, &mut scratch, &mut frame).unwrap();
        video.extend(&frame.0);
    }
    video
}

/// Returns frames of the smallest size, in which a cell is one byte.
pub(crate) fn small(numbers: &[u32]) -> Vec<u8> {
    draw("GREY", (32, 16), Pattern::default(), numbers.to_vec())
}
