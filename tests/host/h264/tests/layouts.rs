// SPDX-License-Identifier: GPL-2.0

//! Raw frames in each of the four formats, laid out as the V4L2 specification says.

use h264::{
    Decoder,
    Layout,
    PictureType,
    Rect,
    Size,
    Step, //
};
use h264_harness::{
    frame::{
        moving_clip,
        positions,
        size,
        Frame, //
    },
    memory::{
        Buffer,
        LITTER, //
    },
    recorder::{
        config,
        encode,
        Recorder, //
    }, //
};
use proptest::prelude::*;

#[derive(Clone, Copy, Debug)]
struct Format {
    interleaved: bool,
    multiplanar: bool,
    /// The bytes after each row of luma: an even number.
    padding: u32,
}

impl Format {
    /// Returns the memory planes that hold `frame`, and their description for the codec.
    fn lay_out(self, frame: &Frame) -> (Vec<Vec<u8>>, Layout) {
        let (stride, height) = (frame.size.width + self.padding, frame.size.height);
        let luma_len = (stride * height) as usize;
        let divisors: &[usize] = if self.interleaved {
            &[1, 2]
        } else {
            &[1, 4, 4]
        };
        let blank = |divisor| vec![LITTER; luma_len / divisor];
        let mut planes: Vec<_> = divisors.iter().map(blank).collect();

        for ((component, x, y), &sample) in positions(frame.size).zip(&frame.bytes) {
            let (plane, offset) = match component {
                0 => (0, y * stride + x),
                _ if self.interleaved => (1, y * stride + x * 2 + component as u32 - 1),
                _ => (component, y * stride / 2 + x),
            };
            planes[plane][offset as usize] = sample;
        }

        match (self.interleaved, self.multiplanar) {
            (true, false) => (vec![planes.concat()], Layout::nv12(stride, height)),
            (false, false) => (vec![planes.concat()], Layout::yu12(stride, height)),
            (true, true) => (planes, Layout::nv12m([stride; 2])),
            (false, true) => (planes, Layout::yu12m([stride, stride / 2, stride / 2])),
        }
    }
}

fn format() -> impl Strategy<Value = Format> {
    let padding = prop_oneof![Just(0), 1..20u32];
    (any::<(bool, bool)>(), padding).prop_map(|((interleaved, multiplanar), pairs)| Format {
        interleaved,
        multiplanar,
        padding: pairs * 2,
    })
}

fn texture(size: Size) -> Frame {
    moving_clip(size, 1).remove(0)
}

proptest! {
    #![proptest_config(support::config(500))]

    #[test]
    fn the_stream_depends_only_on_the_visible_samples(
        format in format(),
        (width, height) in (prop_oneof![Just(16), 8..40u32], 8..40u32),
        (left, top) in prop_oneof![Just((0, 0)), (0..9u32, 0..9u32)],
    ) {
        let visible = Rect { left: left * 2, top: top * 2, size: size(width * 2, height * 2) };
        let whole = texture(size((left + width) * 2, (top + height) * 2));
        let (planes, layout) = format.lay_out(&whole);

        let mut recorder = Recorder::new(config(visible.size, 0, 0));
        recorder.push_buffer(Buffer::new(planes), &layout.cropped(visible.left, visible.top));
        prop_assert_eq!(recorder.finish(), encode(&[whole.cropped(visible)], 0, 0));
    }

    #[test]
    fn the_decoder_writes_the_samples_and_not_the_padding(
        format in format(),
        (columns, rows) in (1..6u32, 1..6u32),
    ) {
        let frame = texture(size(columns * 16, rows * 16));
        let (expected, layout) = format.lay_out(&frame);
        let (blank, _) = format.lay_out(&Frame::flat(frame.size, LITTER));
        let stream = &mut &encode(&[frame], 0, 0)[0].bytes[..];

        let mut decoder = Decoder::new(vec![0; h264::WINDOW_LEN]).unwrap();
        decoder.feed(stream.len(), ()).unwrap();
        while let Step::Sequence(sequence) = decoder.step(stream).unwrap() {
            decoder.start(vec![0; sequence.storage_len()]).unwrap();
        }

        let mut buffer = Buffer::new(blank);
        let decoded = decoder.pull(&mut buffer, &layout).unwrap();
        prop_assert_eq!(decoded.result, Ok(PictureType::Key));
        prop_assert_eq!(buffer.planes, expected);
    }
}
