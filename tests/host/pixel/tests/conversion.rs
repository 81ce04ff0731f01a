// SPDX-License-Identifier: GPL-2.0

//! What a conversion does to memory, and what it needs from its caller.

use std::{
    cell::Cell,
    ops::Range, //
};

use pixel::{
    Conversion,
    Error,
    Format,
    FrameSink,
    FrameSource,
    Layout,
    Rect,
    Size, //
};
use proptest::{
    option,
    prelude::*,
    sample::Index, //
};

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    frame::{
        self,
        Frame, //
    },
    v4l2::{
        self,
        DEFINITIONS, //
    }, //
};

/// A frame that keeps no pixels, so that it suits any size.
struct Log<'a> {
    /// The accesses that both frames of a conversion may still make before one fails.
    allowance: &'a Cell<usize>,
    /// The memory plane and the bytes of each access.
    accesses: Vec<(usize, Range<usize>)>,
}

impl Log<'_> {
    fn note(&mut self, plane: usize, offset: usize, len: usize) -> Result<(), Error> {
        self.accesses.push((plane, offset..offset + len));
        self.allowance
            .set(self.allowance.get().checked_sub(1).ok_or(Error::Aborted)?);
        Ok(())
    }
}

impl FrameSource for Log<'_> {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        // Like memory that user space scribbles on, it never gives the same answer twice in a row.
        bytes.fill(self.accesses.len() as u8);
        self.note(plane, offset, bytes.len())
    }
}

impl FrameSink for Log<'_> {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        self.note(plane, offset, bytes.len())
    }
}

/// The outcome of a conversion between two [`Log`]s.
struct Trace {
    result: Result<(), Error>,
    reads: Vec<(usize, Range<usize>)>,
    writes: Vec<(usize, Range<usize>)>,
}

impl Trace {
    fn of(conversion: &Conversion) -> Self {
        Self::limited(conversion, conversion.scratch_len(), usize::MAX)
    }

    fn limited(conversion: &Conversion, scratch_len: usize, allowance: usize) -> Self {
        let allowance = &Cell::new(allowance);
        let [mut source, mut target] = [Vec::new(), Vec::new()].map(|accesses| Log {
            allowance,
            accesses,
        });

        Self {
            result: conversion.run(&mut vec![0; scratch_len], &mut source, &mut target),
            reads: source.accesses,
            writes: target.accesses,
        }
    }

    /// Returns the result, and the number of accesses.
    fn summary(&self) -> (Result<(), Error>, usize) {
        (self.result, self.reads.len() + self.writes.len())
    }
}

/// Checks that all reads are inside the source, and that the writes tile the target or its field.
fn check_accesses(conversion: &Conversion) {
    let mut trace = Trace::of(conversion);
    let mut rows = Vec::new();

    assert_eq!(trace.result, Ok(()));
    for (plane, bytes) in trace.reads {
        assert!(bytes.end <= conversion.source.planes()[plane].size as usize);
    }

    for region in v4l2::regions(&conversion.target) {
        for y in (0..region.rows).filter(|y| !frame::keeps_row(conversion, *y, region.rows)) {
            let start = region.offset + y * region.stride;
            rows.push((region.memory, start..start + region.stride));
        }
    }
    trace
        .writes
        .sort_by_key(|(plane, bytes)| (*plane, bytes.start));
    assert!(joined(trace.writes) == joined(rows), "a gap or an overlap");
}

/// Makes one of each run of accesses that adjoin.
fn joined(mut accesses: Vec<(usize, Range<usize>)>) -> Vec<(usize, Range<usize>)> {
    accesses.dedup_by(|next, run| {
        let adjoins = (run.0, run.1.end) == (next.0, next.1.start);

        if adjoins {
            run.1.end = next.1.end;
        }
        adjoins
    });
    accesses
}

fn any_conversion() -> impl Strategy<Value = Conversion> {
    prop_oneof![
        1 => arbitrary::conversion(ANY),
        3 => arbitrary::elaborate(arbitrary::conversion(ANY)),
    ]
}

#[test]
fn every_format_is_converted_in_full_to_every_other() {
    for from in DEFINITIONS.iter() {
        for to in DEFINITIONS.iter() {
            let source = v4l2::packed(from.fourcc, 10, 4);

            for target in [(10, 4), (6, 6)].map(|(w, h)| v4l2::packed(to.fourcc, w, h)) {
                check_accesses(&Conversion::new(source, target));
            }
        }
    }
}

#[test]
fn the_extreme_sizes_are_converted_in_full() {
    let max = Size::MAX_SIDE;
    let layouts = |format: Format| {
        [(1, 1), (max, 1), (1, max)].map(|(width, height)| {
            Layout::new(
                format,
                Size { width, height }.round_for(format),
                &[u32::MAX; 3],
            )
            .unwrap()
        })
    };
    let formats = [
        "YUYV", "NV24", "YU12", "YM12", "RGB3", "AR24", "RG16", "HSV4",
    ]
    .map(v4l2::format);
    let others = formats.iter().cycle().skip(3);

    for (&from, &to) in formats.iter().zip(others) {
        let ([dot, row, column], targets) = (layouts(from), layouts(to));

        // From a row to a column would unpack the whole row for each pixel, which takes seconds.
        for (source, targets) in [
            (dot, &targets[..]),
            (column, &targets[..]),
            (row, &targets[..2]),
        ] {
            for &target in targets {
                check_accesses(&Conversion::new(source, target));
            }
        }
    }
}

#[test]
fn a_source_of_almost_4_gibibytes_is_read_in_its_last_corner() {
    let source = v4l2::packed("XR24", Size::MAX_SIDE, Size::MAX_SIDE - 1);
    let corner = Rect {
        left: u32::MAX,
        top: u32::MAX,
        width: 1,
        height: 1,
    };
    let end = source.planes()[0].size as usize;
    let trace = Trace::of(&Conversion {
        crop: arbitrary::fit(corner, &source),
        ..Conversion::new(source, v4l2::packed("NV12", 16, 16))
    });

    assert_eq!(trace.result, Ok(()));
    assert_eq!(trace.reads, [(0, end - 4..end)]);
}

#[test]
fn at_the_same_size_each_row_is_read_once() {
    // A Bayer row is read again for the other half of its cells.
    for from in DEFINITIONS.iter().filter(|from| !from.is_bayer()) {
        for to in DEFINITIONS.iter().filter(|to| !to.is_gray()) {
            let [source, target] = [from, to].map(|d| v4l2::packed(d.fourcc, 4, 4));
            let rows = v4l2::regions(&source).iter().map(|r| r.rows).sum();

            assert_eq!(
                Trace::of(&Conversion::new(source, target)).reads.len(),
                rows
            );
        }
    }
}

#[test]
fn scratch_memory_for_2160p_is_under_96_kibibytes_or_144_with_unpacking() {
    for from in DEFINITIONS.iter() {
        for to in DEFINITIONS.iter() {
            let [source, target] = [from, to].map(|d| v4l2::packed(d.fourcc, 3840, 2160));
            let len = Conversion::new(source, target).scratch_len();
            let limit = if from.is_plain() && to.is_plain() {
                96
            } else {
                144
            };

            assert!(len < limit << 10, "{} to {}: {len}", from.fourcc, to.fourcc);
        }
    }
}

proptest! {
    #![proptest_config(support::config(1000))]

    #[test]
    fn any_conversion_reads_inside_the_source_and_writes_every_byte_once(
        conversion in prop_oneof![
            3 => any_conversion(),
            1 => arbitrary::elaborate(arbitrary::conversion_of(
                || arbitrary::small_layout(ANY),
                arbitrary::rect(arbitrary::side()),
            )),
        ],
    ) {
        check_accesses(&conversion);
    }

    #[test]
    fn padding_is_zero(conversion in any_conversion(), seed: u64) {
        let target = Frame::noise(&conversion.source, seed).convert(&conversion);

        for region in v4l2::regions(&conversion.target) {
            let bytes = &target.planes[region.memory][region.offset..region.end()];

            for row in bytes.chunks(region.stride) {
                prop_assert!(row[region.row_len..].iter().all(|&byte| byte == 0));
            }
        }
    }

    #[test]
    fn old_or_spare_scratch_memory_changes_nothing(
        conversion in any_conversion(),
        seed: u64,
        filler: u8,
        spare in 0..100usize,
    ) {
        let source = Frame::noise(&conversion.source, seed);
        let mut scratch = vec![filler; conversion.scratch_len() + spare];
        let reused = source.convert_with(&conversion, &mut scratch);

        prop_assert!(reused.planes == source.convert(&conversion).planes);
    }

    #[test]
    fn scratch_memory_depends_on_the_layouts_alone(conversion in any_conversion()) {
        let plain = Conversion::new(conversion.source, conversion.target);

        prop_assert_eq!(conversion.scratch_len(), plain.scratch_len());
    }

    #[test]
    fn short_scratch_memory_is_refused_before_any_access(
        conversion in any_conversion(),
        len: Index,
    ) {
        let needed = conversion.scratch_len();

        for len in [0, len.index(needed), needed - 1] {
            let trace = Trace::limited(&conversion, len, usize::MAX);
            prop_assert_eq!(trace.summary(), (Err(Error::ScratchTooSmall), 0));
        }
    }

    #[test]
    fn rectangles_are_used_if_they_fit_and_else_refused_before_any_access(
        [source, target] in [(); 2].map(|()| arbitrary::layout(ANY, 14..18u32, 14..18u32)),
        [source_scan, target_scan] in [arbitrary::scan(), arbitrary::scan()],
        [crop, compose] in [(); 2].map(|()| option::of(arbitrary::doubtful_rect())),
    ) {
        let crop = crop.unwrap_or(Rect::covering(source.size()));
        let compose = compose.unwrap_or(Rect::covering(target.size()));
        let whole = Conversion::new(source, target);
        let conversion = Conversion { source_scan, crop, target_scan, compose, ..whole };
        let fits = |rect, layout: Layout, scan| {
            arbitrary::fits(rect, layout.size(), arbitrary::alignment(layout.format(), scan))
        };

        if fits(crop, source, source_scan) && fits(compose, target, target_scan) {
            check_accesses(&conversion);
        } else {
            prop_assert_eq!(Trace::of(&conversion).summary(), (Err(Error::InvalidSize), 0));
        }
    }

    #[test]
    fn an_error_from_either_frame_ends_the_conversion(
        conversion in any_conversion(),
        allowance: Index,
    ) {
        let (_, accesses) = Trace::of(&conversion).summary();
        let allowance = allowance.index(accesses);
        let trace = Trace::limited(&conversion, conversion.scratch_len(), allowance);

        prop_assert_eq!(trace.summary(), (Err(Error::Aborted), allowance + 1));
    }
}
