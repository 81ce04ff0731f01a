// SPDX-License-Identifier: GPL-2.0

//! What `draw` promises to a canvas, and what it needs from its caller.

use std::collections::HashSet;

use pixel::{
    Error,
    Format,
    FrameSink,
    Framing,
    Layout,
    Parity,
    Pattern,
    PatternParams,
    Scan,
    Size, //
};
use proptest::{
    array::uniform2,
    prelude::*,
    sample::Index, //
};

use crate::{
    arbitrary::{
        self,
        Lines,
        ANY, //
    },
    frame::Frame,
    v4l2, //
};

/// A canvas that keeps no pixels, so that it suits frames of any size.
#[derive(Default)]
struct Tally {
    /// The bytes that each memory plane has had.
    ends: [usize; v4l2::MAX_PLANES],
    /// The address that each write came from.
    sources: Vec<usize>,
    /// The number of the write that is to fail.
    fails_at: Option<usize>,
}

impl FrameSink for Tally {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        let fails = self.fails_at == Some(self.sources.len());

        assert_eq!(offset, self.ends[plane], "a gap or an overlap");
        assert!(!bytes.is_empty());
        self.ends[plane] += bytes.len();
        self.sources.push(bytes.as_ptr().addr());

        if fails {
            return Err(Error::Aborted);
        }
        Ok(())
    }
}

impl Tally {
    fn draw(&mut self, params: &PatternParams<'_>, layout: &Layout) -> Result<(), Error> {
        let mut scratch = vec![0; pixel::scratch_len(layout)];
        pixel::draw(params, layout, &mut scratch, self)
    }

    fn of(params: &PatternParams<'_>, layout: &Layout) -> Self {
        let mut tally = Self::default();

        tally.draw(params, layout).unwrap();
        tally
    }
}

fn check_coverage(lines: &Lines, params: PatternParams<'_>, layout: &Layout) {
    let tally = lines.over(params, |params| Tally::of(params, layout));
    let mut sizes: Vec<_> = layout.planes().iter().map(|p| p.size as usize).collect();

    sizes.resize(v4l2::MAX_PLANES, 0);
    assert_eq!(tally.ends[..], sizes);
}

#[test]
fn the_extreme_sizes_are_drawn_in_full() {
    let lines = Lines(vec![vec![0xff; 5000]; 9]);
    let max = Size::MAX_SIDE;

    for fourcc in [
        "YUYV", "YU12", "NV24", "YM12", "RGB3", "AR24", "RGB1", "RG16", "HSV4",
    ] {
        let format = v4l2::format(fourcc);

        for (width, height) in [(1, 1), (1, max), (max, 1), (max, 720), (31_000, max)] {
            let size = Size { width, height }.round_for(format);
            let layout = Layout::new(format, size, &[u32::MAX; 3]).unwrap();

            for pattern in [Pattern::GrayRamp, Pattern::Checkers1, Pattern::Noise] {
                let params = PatternParams {
                    pattern,
                    ..PatternParams::default()
                };
                check_coverage(&lines, params, &layout);
            }
        }
    }
}

#[test]
fn each_distinct_row_is_one_source_and_each_row_one_copy() {
    for (pattern, distinct_rows) in [(Pattern::Bars75, 1), (Pattern::Checkers16, 2)] {
        let params = PatternParams {
            pattern,
            ..PatternParams::default()
        };
        let sources = Tally::of(&params, &v4l2::packed("YUYV", 1920, 1080)).sources;

        assert_eq!(sources.len(), 1080);
        assert_eq!(HashSet::<_>::from_iter(sources).len(), distinct_rows);
    }
}

#[test]
fn scratch_memory_for_2160p_is_under_96_kibibytes() {
    for definition in v4l2::DEFINITIONS.iter() {
        let len = pixel::scratch_len(&v4l2::packed(definition.fourcc, 3840, 2160));
        assert!(len < 96 << 10, "{}: {len}", definition.fourcc);
    }
}

#[test]
fn every_format_is_drawn_in_full_in_every_scan() {
    let lines = Lines(vec![b"text".to_vec()]);
    let fields = [Scan::Single, Scan::Interleaved, Scan::Sequential];
    let scans = fields.map(|scan| [Parity::Top, Parity::Bottom].map(scan));

    for &format in Format::all() {
        let layout = Layout::new(
            format,
            Size {
                width: 38,
                height: 44,
            },
            &[201; 3],
        )
        .unwrap();

        for scan in scans.concat().into_iter().chain([Scan::Progressive]) {
            check_coverage(
                &lines,
                PatternParams {
                    scan,
                    ..PatternParams::default()
                },
                &layout,
            );
        }
    }
}

proptest! {
    #![proptest_config(support::config(1000))]

    #[test]
    fn any_scene_writes_every_byte_of_any_layout_once(
        lines in arbitrary::lines(),
        (params, layout) in arbitrary::marked(prop_oneof![
            9 => arbitrary::small_layout(ANY),
            1 => arbitrary::layout(ANY, arbitrary::side(), arbitrary::side()),
        ]),
    ) {
        check_coverage(&lines, params, &layout);
    }

    #[test]
    fn padding_is_zero_and_leaves_the_rows_alone(
        lines in arbitrary::lines(),
        (params, layout) in arbitrary::marked(arbitrary::layout(ANY, 1..100u32, 1..100u32)),
    ) {
        let packed = Layout::new(layout.format(), layout.size(), &[]).unwrap();
        let rows = lines.over(params, |params| Frame::draw(params, &packed)).planes.concat();
        let mut rows = rows.as_slice();
        let mut expected = vec![Vec::new(); layout.planes().len()];

        for region in v4l2::regions(&layout) {
            for _ in 0..region.rows {
                let plane = &mut expected[region.memory];
                plane.extend_from_slice(&rows[..region.row_len]);
                plane.resize(plane.len() + region.stride - region.row_len, 0);
                rows = &rows[region.row_len..];
            }
        }
        prop_assert!(lines.over(params, |params| Frame::draw(params, &layout)).planes == expected);
    }

    #[test]
    fn old_or_spare_scratch_memory_changes_nothing(
        lines in arbitrary::lines(),
        earlier in arbitrary::params(),
        (params, layout) in arbitrary::marked(arbitrary::layout(ANY, 1..100u32, 1..100u32)),
        filler: u8,
        spare in 0..100usize,
    ) {
        let mut scratch = vec![filler; pixel::scratch_len(&layout) + spare];

        Frame::draw_with(&earlier, &layout, &mut scratch);
        let reused = lines.over(params, |params| Frame::draw_with(params, &layout, &mut scratch));
        let fresh = lines.over(params, |params| Frame::draw(params, &layout));

        prop_assert!(reused.planes == fresh.planes);
    }

    #[test]
    fn short_scratch_memory_is_refused_before_any_write(
        (params, layout) in arbitrary::marked(arbitrary::small_layout(ANY)),
        len: Index,
    ) {
        let needed = pixel::scratch_len(&layout);

        for len in [0, len.index(needed), needed - 1] {
            let mut tally = Tally::default();
            let result = pixel::draw(&params, &layout, &mut vec![0; len], &mut tally);

            prop_assert_eq!((result, tally.sources.len()), (Err(Error::ScratchTooSmall), 0));
        }
    }

    #[test]
    fn a_framing_is_drawn_if_it_fits_and_else_refused_before_any_write(
        params in arbitrary::params(),
        scan in arbitrary::scan(),
        layout in arbitrary::layout(ANY, 14..18u32, 14..18u32),
        [width, height] in uniform2(prop_oneof![3 => 10..20u32, 1 => arbitrary::side()]),
        [crop, compose] in [arbitrary::doubtful_rect(), arbitrary::doubtful_rect()],
    ) {
        let source = Size { width, height };
        let params = PatternParams { scan, framing: Some(Framing { source, crop, compose }), ..params };
        let mut tally = Tally::default();

        if width <= Size::MAX_SIDE
            && height <= 2 * Size::MAX_SIDE
            && arbitrary::fits(crop, source, Size { width: 1, height: 1 })
            && arbitrary::fits(compose, layout.size(), arbitrary::alignment(layout.format(), scan))
        {
            check_coverage(&Lines(Vec::new()), params, &layout);
        } else {
            prop_assert_eq!(tally.draw(&params, &layout), Err(Error::InvalidSize));
            prop_assert_eq!(tally.sources, []);
        }
    }

    #[test]
    fn an_error_from_the_canvas_ends_the_frame(
        lines in arbitrary::lines(),
        (params, layout) in arbitrary::marked(arbitrary::small_layout(ANY)),
        write: Index,
    ) {
        let write = write.index(lines.over(params, |params| Tally::of(params, &layout)).sources.len());
        let mut tally = Tally { fails_at: Some(write), ..Tally::default() };

        prop_assert_eq!(lines.over(params, |params| tally.draw(params, &layout)), Err(Error::Aborted));
        prop_assert_eq!(tally.sources.len(), write + 1);
    }
}
