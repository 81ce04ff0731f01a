// SPDX-License-Identifier: GPL-2.0

//! The wording of captions.

use pixel::{
    FrameLabel,
    Layout, //
};
use proptest::prelude::*;

use crate::{
    arbitrary,
    v4l2::{
        self,
        Definition, //
    }, //
};

fn label(frame: u64, time_ns: u64, layout: &Layout) -> [String; 2] {
    let label = FrameLabel::new(frame, time_ns, layout);
    label
        .lines()
        .map(|line| String::from_utf8(line.to_vec()).unwrap())
}

#[test]
fn caption_names_frame_time_size_and_format() {
    assert_eq!(
        label(123, 4_920_000_000, &v4l2::packed("YUYV", 640, 360)),
        ["frame 000123  00:00:04.920", "640x360 YUYV"]
    );
}

#[test]
fn time_is_rounded_down() {
    let first_line = |time_ns| label(0, time_ns, &v4l2::packed("GREY", 1, 1))[0].clone();

    assert_eq!(first_line(3_599_999_999_999), "frame 000000  00:59:59.999");
    assert_eq!(first_line(3_600_000_000_000), "frame 000000  01:00:00.000");
}

#[test]
fn the_largest_numbers_fit() {
    assert_eq!(
        label(u64::MAX, u64::MAX, &v4l2::packed("YM12", 32768, 32768)),
        [
            "frame 18446744073709551615  5124095:34:33.709",
            "32768x32768 YM12"
        ]
    );
}

proptest! {
    #![proptest_config(support::config(1000))]

    #[test]
    fn a_caption_can_be_read_back(
        frame in arbitrary::counter(),
        time_ns in arbitrary::counter(),
        layout in arbitrary::layout(arbitrary::ANY, arbitrary::side(), arbitrary::side()),
    ) {
        let [first, second] = label(frame, time_ns, &layout);
        let fields = first.split([' ', ':', '.']).filter_map(|field| field.parse().ok());
        let [number, hours, minutes, seconds, millis]: [u64; 5] =
            fields.collect::<Vec<_>>().try_into().unwrap();
        let (size, fourcc) = (layout.size(), Definition::of(layout.format()).fourcc);

        prop_assert_eq!(number, frame);
        prop_assert!(minutes < 60 && seconds < 60);
        prop_assert_eq!(hours * 3600 + minutes * 60 + seconds, time_ns / 1_000_000_000);
        prop_assert_eq!(millis, time_ns / 1_000_000 % 1000);
        prop_assert_eq!(second, format!("{}x{} {fourcc}", size.width, size.height));
    }
}
