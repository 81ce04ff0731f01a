// SPDX-License-Identifier: GPL-2.0

//! What a conversion does to memory, and what it needs from its caller.

use std::{
    cell::Cell,
    ops::Range, //
};

use pixel::{
    Canvas,
    Conversion,
    Error,
    Format,
    Layout,
    Picture,
    Rect,
    Size, //
};
use proptest::{
    prelude::*,
    sample::Index, //
};

use crate::{
    arbitrary,
    frame::{
        plain_conversion,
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

impl Picture for Log<'_> {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        // Like memory that user space scribbles on, it never gives the same answer twice in a row.
        bytes.fill(self.accesses.len() as u8);
        self.note(plane, offset, bytes.len())
    }
}

impl Canvas for Log<'_> {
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

/// Checks that all reads are inside the source, and that the writes tile the target.
fn check_accesses(conversion: &Conversion) {
    let mut trace = Trace::of(conversion);
    let mut ends = vec![0; conversion.target.planes().len()];

    assert_eq!(trace.result, Ok(()));
    for (plane, bytes) in trace.reads {
        assert!(bytes.end <= conversion.source.planes()[plane].size as usize);
    }

    trace.writes.sort_by_key(|(_, bytes)| bytes.start);
    for (plane, bytes) in trace.writes {
        assert_eq!(bytes.start, ends[plane], "a gap or an overlap");
        ends[plane] = bytes.end;
    }
    assert!(conversion
        .target
        .planes()
        .iter()
        .map(|p| p.size as usize)
        .eq(ends));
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
    let others = Format::all().iter().cycle().skip(3);

    for (&from, &to) in Format::all().iter().zip(others) {
        let ([dot, row, column], targets) = (layouts(from), layouts(to));

        // From a row to a column would unpack the whole row for each pixel, which takes seconds.
        for (source, targets) in [
            (dot, &targets[..]),
            (column, &targets[..]),
            (row, &targets[..2]),
        ] {
            for &target in targets {
                check_accesses(&plain_conversion(source, target));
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
        crop: corner.fit(&source),
        ..plain_conversion(source, v4l2::packed("NV12", 16, 16))
    });

    assert_eq!(trace.result, Ok(()));
    assert_eq!(trace.reads, [(0, end - 4..end)]);
}

#[test]
fn at_the_same_size_each_row_is_read_once() {
    for from in &DEFINITIONS {
        for to in DEFINITIONS.iter().filter(|to| !to.is_gray()) {
            let [source, target] = [from, to].map(|d| v4l2::packed(d.fourcc, 16, 16));
            let rows = v4l2::regions(&source).iter().map(|r| r.rows).sum();

            assert_eq!(
                Trace::of(&plain_conversion(source, target)).reads.len(),
                rows
            );
        }
    }
}

#[test]
fn scratch_memory_for_2160p_is_under_96_kibibytes() {
    for from in &DEFINITIONS {
        for to in &DEFINITIONS {
            let [source, target] = [from, to].map(|d| v4l2::packed(d.fourcc, 3840, 2160));
            let len = plain_conversion(source, target).scratch_len();

            assert!(len < 96 << 10, "{} to {}: {len}", from.fourcc, to.fourcc);
        }
    }
}

proptest! {
    #![proptest_config(support::config(500))]

    #[test]
    fn any_conversion_reads_inside_the_source_and_writes_every_byte_once(
        conversion in prop_oneof![
            arbitrary::conversion(),
            arbitrary::conversion_of(arbitrary::small_layout, arbitrary::rect(arbitrary::side())),
        ],
    ) {
        check_accesses(&conversion);
    }

    #[test]
    fn padding_is_zero(conversion in arbitrary::conversion(), seed: u64) {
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
        conversion in arbitrary::conversion(),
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
    fn scratch_memory_depends_on_the_layouts_alone(conversion in arbitrary::conversion()) {
        let plain = plain_conversion(conversion.source, conversion.target);

        prop_assert_eq!(conversion.scratch_len(), plain.scratch_len());
    }

    #[test]
    fn short_scratch_memory_is_refused_before_any_access(
        conversion in arbitrary::conversion(),
        len: Index,
    ) {
        let needed = conversion.scratch_len();

        for len in [0, len.index(needed), needed - 1] {
            let trace = Trace::limited(&conversion, len, usize::MAX);
            prop_assert_eq!(trace.summary(), (Err(Error::ScratchTooSmall), 0));
        }
    }

    #[test]
    fn a_crop_that_does_not_fit_is_refused_before_any_access(
        conversion in arbitrary::conversion(),
        crop in prop_oneof![arbitrary::rect(0..20u32), arbitrary::rect(arbitrary::side())],
    ) {
        prop_assume!(crop.fit(&conversion.source) != crop);
        let trace = Trace::of(&Conversion { crop, ..conversion });

        prop_assert_eq!(trace.summary(), (Err(Error::InvalidSize), 0));
    }

    #[test]
    fn an_error_from_either_frame_ends_the_conversion(
        conversion in arbitrary::conversion(),
        allowance: Index,
    ) {
        let (_, accesses) = Trace::of(&conversion).summary();
        let allowance = allowance.index(accesses);
        let trace = Trace::limited(&conversion, conversion.scratch_len(), allowance);

        prop_assert_eq!(trace.summary(), (Err(Error::Aborted), allowance + 1));
    }
}
