// SPDX-License-Identifier: GPL-2.0

//! What `draw` promises to a canvas, and what it needs from its caller.

use std::collections::HashSet;

use pixel::{
    Canvas,
    Error,
    Format,
    Layout,
    Pattern,
    Scene,
    Size, //
};
use proptest::{
    prelude::*,
    sample::Index, //
};

use crate::{
    arbitrary::{
        self,
        Lines, //
    },
    frame::Frame,
    v4l2, //
};

/// A canvas that keeps no pixels, so that it suits frames of any size.
#[derive(Default)]
struct Tally {
    /// The bytes that each memory plane has had.
    ends: [usize; Format::MAX_PLANES],
    /// The address that each write came from.
    sources: Vec<usize>,
    /// The number of the write that is to fail.
    fails_at: Option<usize>,
}

impl Canvas for Tally {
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
    fn draw(&mut self, scene: &Scene<'_>, layout: &Layout) -> Result<(), Error> {
        let mut scratch = vec![0; pixel::scratch_len(layout)];
        pixel::draw(scene, layout, &mut scratch, self)
    }

    fn of(scene: &Scene<'_>, layout: &Layout) -> Self {
        let mut tally = Self::default();

        tally.draw(scene, layout).unwrap();
        tally
    }
}

fn check_coverage(lines: &Lines, scene: Scene<'_>, layout: &Layout) {
    let tally = lines.over(scene, |scene| Tally::of(scene, layout));
    let mut sizes: Vec<_> = layout.planes().iter().map(|p| p.size as usize).collect();

    sizes.resize(Format::MAX_PLANES, 0);
    assert_eq!(tally.ends[..], sizes);
}

#[test]
fn the_extreme_sizes_are_drawn_in_full() {
    let lines = Lines(vec![vec![0xff; 5000]; 9]);
    let max = Size::MAX_SIDE;

    for &format in Format::all() {
        for (width, height) in [(1, 1), (1, max), (max, 1), (max, 720), (31_000, max)] {
            let size = Size { width, height }.round_for(format);
            let layout = Layout::new(format, size, &[u32::MAX; 3]).unwrap();

            for pattern in [Pattern::GrayRamp, Pattern::Checkers1, Pattern::Noise] {
                let scene = Scene {
                    pattern,
                    ..Scene::default()
                };
                check_coverage(&lines, scene, &layout);
            }
        }
    }
}

#[test]
fn each_distinct_row_is_one_source_and_each_row_one_copy() {
    for (pattern, distinct_rows) in [(Pattern::Bars75, 1), (Pattern::Checkers16, 2)] {
        let scene = Scene {
            pattern,
            ..Scene::default()
        };
        let sources = Tally::of(&scene, &v4l2::packed("YUYV", 1920, 1080)).sources;

        assert_eq!(sources.len(), 1080);
        assert_eq!(HashSet::<_>::from_iter(sources).len(), distinct_rows);
    }
}

#[test]
fn scratch_memory_for_2160p_is_under_80_kibibytes() {
    for definition in v4l2::DEFINITIONS {
        let len = pixel::scratch_len(&v4l2::packed(definition.fourcc, 3840, 2160));
        assert!(len < 80 << 10, "{}: {len}", definition.fourcc);
    }
}

#[test]
fn the_unused_byte_of_xbgr32_reads_as_opaque() {
    let frame = Frame::draw(&Scene::default(), &v4l2::packed("XR24", 8, 1));

    assert!(frame.planes[0].chunks(4).all(|pixel| pixel[3] == 0xff));
}

proptest! {
    #![proptest_config(support::config(500))]

    #[test]
    fn any_scene_writes_every_byte_of_any_layout_once(
        lines in arbitrary::lines(),
        scene in arbitrary::scene(),
        layout in prop_oneof![
            arbitrary::small_layout(),
            arbitrary::layout(arbitrary::side(), arbitrary::side()),
        ],
    ) {
        check_coverage(&lines, scene, &layout);
    }

    #[test]
    fn padding_is_zero_and_leaves_the_rows_alone(
        lines in arbitrary::lines(),
        scene in arbitrary::scene(),
        layout in arbitrary::layout(1..100u32, 1..100u32),
    ) {
        let packed = Layout::new(layout.format(), layout.size(), &[]).unwrap();
        let rows = lines.over(scene, |scene| Frame::draw(scene, &packed)).planes.concat();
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
        prop_assert!(lines.over(scene, |scene| Frame::draw(scene, &layout)).planes == expected);
    }

    #[test]
    fn old_or_spare_scratch_memory_changes_nothing(
        lines in arbitrary::lines(),
        [earlier, scene] in [arbitrary::scene(), arbitrary::scene()],
        layout in arbitrary::layout(1..100u32, 1..100u32),
        filler: u8,
        spare in 0..100usize,
    ) {
        let mut scratch = vec![filler; pixel::scratch_len(&layout) + spare];

        Frame::draw_with(&earlier, &layout, &mut scratch);
        let reused = lines.over(scene, |scene| Frame::draw_with(scene, &layout, &mut scratch));
        let fresh = lines.over(scene, |scene| Frame::draw(scene, &layout));

        prop_assert!(reused.planes == fresh.planes);
    }

    #[test]
    fn short_scratch_memory_is_refused_before_any_write(
        scene in arbitrary::scene(),
        layout in arbitrary::small_layout(),
        len: Index,
    ) {
        let needed = pixel::scratch_len(&layout);

        for len in [0, len.index(needed), needed - 1] {
            let mut tally = Tally::default();
            let result = pixel::draw(&scene, &layout, &mut vec![0; len], &mut tally);

            prop_assert_eq!((result, tally.sources.len()), (Err(Error::ScratchTooSmall), 0));
        }
    }

    #[test]
    fn an_error_from_the_canvas_ends_the_frame(
        lines in arbitrary::lines(),
        scene in arbitrary::scene(),
        layout in arbitrary::small_layout(),
        write: Index,
    ) {
        let write = write.index(lines.over(scene, |scene| Tally::of(scene, &layout)).sources.len());
        let mut tally = Tally { fails_at: Some(write), ..Tally::default() };

        prop_assert_eq!(lines.over(scene, |scene| tally.draw(scene, &layout)), Err(Error::Aborted));
        prop_assert_eq!(tally.sources.len(), write + 1);
    }
}
