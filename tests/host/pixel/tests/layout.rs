// SPDX-License-Identifier: GPL-2.0

//! The format table and layouts, against V4L2's rules for `bytesperline` and `sizeimage`.

use pixel::{
    Error,
    Format,
    Layout,
    Size, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    v4l2::{
        self,
        Definition,
        Model,
        DEFINITIONS, //
    }, //
};

/// Returns `bytesperline` and `sizeimage` of each memory plane.
fn planes(
    format: Format,
    width: u32,
    height: u32,
    requested: &[u32],
) -> Result<Vec<(usize, usize)>, Error> {
    let layout = Layout::new(format, Size { width, height }, requested)?;
    let planes = layout.planes().iter();

    assert_eq!(layout.format(), format);
    assert_eq!(layout.size(), Size { width, height });
    Ok(planes
        .map(|plane| (plane.bytes_per_line as usize, plane.size as usize))
        .collect())
}

/// Works out what [`planes`] must return.
fn expected_planes(
    definition: &Definition,
    size: Size,
    requested: &[u32],
) -> Result<Vec<(usize, usize)>, Error> {
    let (across, down) = definition.subsampling();

    if size.width > 32768 || size.height > 32768 {
        return Err(Error::TooLarge);
    }
    if size.width * size.height == 0 || size.width % across + size.height % down != 0 {
        return Err(Error::InvalidSize);
    }

    let extents = definition.extents(size);
    let plane = |index: usize| {
        let (row_len, rows) = extents[index];
        let bytes_per_line = requested.get(index).copied().unwrap_or(0) as usize;
        let stride = bytes_per_line.max(row_len).min(row_len + 4096);

        if definition.memory_planes > 1 {
            return (stride, stride * rows);
        }
        // Chroma in the same buffer has rows in proportion, which must be whole bytes.
        let is_halved = extents.iter().any(|extent| extent.0 < row_len);
        let stride = stride + stride % 2 * usize::from(is_halved);
        let sizes = extents
            .iter()
            .map(|(len, rows)| stride * len / row_len * rows);

        (stride, sizes.sum())
    };
    let planes: Vec<_> = (0..definition.memory_planes).map(plane).collect();

    if planes.iter().any(|&(_, size)| size >= 1 << 32) {
        return Err(Error::TooLarge);
    }
    Ok(planes)
}

#[test]
fn table_holds_the_documented_formats() {
    assert_eq!(Format::all().len(), DEFINITIONS.len());

    for (format, definition) in Format::all().iter().zip(DEFINITIONS.iter()) {
        assert_eq!(*format, v4l2::format(definition.fourcc));
        assert_eq!(format.is_rgb(), definition.is_rgb());
        assert_eq!(format.is_grey(), definition.is_gray());
        assert_eq!(format.is_hsv(), definition.model == Model::Hsv);
        assert_eq!(format.memory_planes(), definition.memory_planes);
    }
}

#[test]
fn formats_with_several_memory_planes_come_last() {
    assert!(Format::all().is_sorted_by_key(|format| format.memory_planes() > 1));
}

#[test]
fn default_is_v4l2_pix_fmt_yuyv() {
    assert_eq!(Format::default().fourcc(), 0x5659_5559);
}

#[test]
fn unknown_codes_are_not_found() {
    let big_endian = Format::default().fourcc() | (1 << 31);

    for code in [0, u32::MAX, big_endian, u32::from_le_bytes(*b"MJPG")] {
        assert_eq!(Format::from_fourcc(code), None);
    }
}

#[test]
fn vga_has_the_well_known_sizes() {
    let vga = |fourcc| planes(v4l2::format(fourcc), 640, 480, &[]).unwrap();

    assert_eq!(vga("YUYV"), [(1280, 614_400)]);
    assert_eq!(vga("NV12"), [(640, 460_800)]);
    assert_eq!(vga("YU12"), [(640, 460_800)]);
    assert_eq!(vga("NV24"), [(640, 921_600)]);
    assert_eq!(vga("422P"), [(640, 614_400)]);
    assert_eq!(vga("RGB3"), [(1920, 921_600)]);
    assert_eq!(vga("XR24"), [(2560, 1_228_800)]);
    assert_eq!(vga("GREY"), [(640, 307_200)]);
    assert_eq!(vga("NM12"), [(640, 307_200), (640, 153_600)]);
    assert_eq!(vga("YM12"), [(640, 307_200), (320, 76_800), (320, 76_800)]);
}

#[test]
fn only_a_stride_that_chroma_halves_is_made_even() {
    let odd = |fourcc| planes(v4l2::format(fourcc), 4, 4, &[7]).unwrap();

    assert_eq!(odd("YU12"), [(8, 48)]);
    assert_eq!(odd("NV12"), [(7, 42)]);
    assert_eq!(odd("YM12"), [(7, 28), (2, 4), (2, 4)]);
}

#[test]
fn size_stops_short_of_four_gibibytes() {
    let huge = |height, requested| planes(v4l2::format("XR24"), 32768, height, requested);

    assert_eq!(huge(32767, &[]), Ok(vec![(1 << 17, (1 << 32) - (1 << 17))]));
    assert_eq!(huge(32768, &[]), Err(Error::TooLarge));
    assert_eq!(huge(32767, &[u32::MAX]), Err(Error::TooLarge));
}

proptest! {
    #![proptest_config(support::config(5000))]

    #[test]
    fn any_request_gets_the_documented_answer(
        format in arbitrary::format(ANY),
        width in arbitrary::side(),
        height in arbitrary::side(),
        requested in arbitrary::strides(),
    ) {
        let expected = expected_planes(Definition::of(format), Size { width, height }, &requested);

        prop_assert_eq!(planes(format, width, height, &requested), expected);
    }

    /// Applications pass the result of `VIDIOC_TRY_FMT` to `VIDIOC_S_FMT`.
    #[test]
    fn an_answer_is_accepted_unchanged(
        layout in arbitrary::layout(ANY, arbitrary::side(), arbitrary::side()),
    ) {
        let strides: Vec<_> = layout.planes().iter().map(|plane| plane.bytes_per_line).collect();

        prop_assert_eq!(Layout::new(layout.format(), layout.size(), &strides), Ok(layout));
    }

    #[test]
    fn each_field_has_whole_blocks(format in arbitrary::format(ANY), scan in arbitrary::scan()) {
        prop_assert_eq!(Layout::alignment(format, scan), arbitrary::alignment(format, scan));
    }

    #[test]
    fn rounding_gives_the_nearest_valid_size_below(
        format in arbitrary::format(ANY),
        width in arbitrary::side(),
        height in arbitrary::side(),
    ) {
        let (across, down) = Definition::of(format).subsampling();
        let rounded = Size { width, height }.round_for(format);

        prop_assert_eq!(rounded.width, (width - width % across).clamp(across, 32768));
        prop_assert_eq!(rounded.height, (height - height % down).clamp(down, 32768));
    }
}
