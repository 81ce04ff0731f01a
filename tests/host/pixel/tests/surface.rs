// SPDX-License-Identifier: GPL-2.0

//! Single pixels of a framebuffer.

use pixel::FramebufferFormat;
use proptest::{
    prelude::*,
    sample::select, //
};

use crate::framebuffer::{
    self,
    FORMATS, //
};

#[test]
fn formats_are_found_by_their_v4l2_codes() {
    let find = |code: &[u8; 4]| FramebufferFormat::from_fourcc(u32::from_le_bytes(*code));

    assert_eq!([b"RGBP", b"AR15", b"AR24"].map(find), FORMATS.map(Some));
    assert_eq!([b"RGBR", b"XR15", b"XR24"].map(find), [None; 3]);
    assert_eq!(FORMATS.map(FramebufferFormat::bytes_per_pixel), [2, 2, 4]);
}

proptest! {
    #![proptest_config(support::config(2000))]

    #[test]
    fn colors_widen_by_repeating_their_top_bits(
        format in select(&FORMATS[..]),
        bytes in any::<[u8; 6]>(),
        len in 0..=6usize,
    ) {
        let pixel = bytes[..len].iter().rfold(0, |pixel, &byte| (pixel << 8) | u32::from(byte));

        prop_assert_eq!(format.color(&bytes[..len]), framebuffer::color(format, pixel));
    }

    #[test]
    fn packing_keeps_the_top_bits_and_writes_one_opaque_pixel(
        format in select(&FORMATS[..]),
        color in any::<[u8; 3]>(),
        mut bytes in any::<[u8; 6]>(),
        len in 0..=6usize,
    ) {
        let pixel = framebuffer::pack(format, color).to_le_bytes();
        let written = len.min(framebuffer::bytes_per_pixel(format));
        let expected = [&pixel[..written], &bytes[written..]].concat();

        format.pack(color, &mut bytes[..len]);
        prop_assert_eq!(&bytes[..], expected);
    }
}
