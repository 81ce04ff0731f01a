// SPDX-License-Identifier: GPL-2.0

//! Noise follows from the frame number alone, and looks random.
//!
//! A frame reuses about 8,800 random values, so the bounds are those for a sample of that size, at
//! about five standard deviations.

use std::collections::HashSet;

use pixel::{
    Colorimetry,
    Pattern,
    PatternParams,
    Size, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    frame::Frame,
    picture::{
        self,
        Paint, //
    },
    v4l2, //
};

const WIDTH: usize = 640;
const FRAMES: [u64; 6] = [0, 1, 2, 1000, 1 << 32, u64::MAX];

fn noise(frame: u64) -> PatternParams<'static> {
    PatternParams {
        pattern: Pattern::Noise,
        colorimetry: Colorimetry::usual_for(v4l2::format("RGB3")),
        frame,
        ..PatternParams::default()
    }
}

/// Returns the levels of gray, from 0 to 255, row by row.
fn levels(frame: u64, width: usize, height: usize) -> Vec<u8> {
    let layout = v4l2::packed("RGB3", width as u32, height as u32);
    let bytes = &Frame::draw(&noise(frame), &layout).planes[0];

    bytes.iter().step_by(3).copied().collect()
}

/// Returns the correlation of two series that are even over 0 to 255.
fn correlation(a: &[u8], b: &[u8]) -> f64 {
    let centred = |level: &u8| f64::from(*level) - 127.5;
    let sum: f64 = a.iter().zip(b).map(|(a, b)| centred(a) * centred(b)).sum();
    let variance = (256.0 * 256.0 - 1.0) / 12.0;

    sum / a.len().min(b.len()) as f64 / variance
}

#[test]
fn a_frame_has_every_level_and_an_even_spread() {
    for frame in FRAMES {
        let levels = levels(frame, WIDTH, 360);
        let mean = levels.iter().copied().map(f64::from).sum::<f64>() / levels.len() as f64;
        let variance = correlation(&levels, &levels);

        assert_eq!(levels.iter().collect::<HashSet<_>>().len(), 256);
        assert!((mean - 127.5).abs() < 4.0, "frame {frame}: {mean}");
        assert!((variance - 1.0).abs() < 0.05, "frame {frame}: {variance}");
    }
}

#[test]
fn levels_are_equally_common_over_many_frames() {
    let mut counts = [0u32; 256];

    for level in (0..200).flat_map(|frame| levels(frame, 64, 64)) {
        counts[usize::from(level)] += 1;
    }
    // The mean is 3,200.
    assert!(
        counts.iter().all(|count| (2850..3550).contains(count)),
        "{counts:?}"
    );
}

#[test]
fn neighbours_are_uncorrelated() {
    for frame in FRAMES {
        let levels = levels(frame, WIDTH, 360);
        let below = (1..=4).flat_map(|rows| rows * WIDTH - 4..=rows * WIDTH + 4);

        for distance in (1..=16).chain(below) {
            let r = correlation(&levels, &levels[distance..]);
            assert!(r.abs() < 0.06, "frame {frame}, {distance} apart: {r}");
        }
    }
}

#[test]
fn frames_are_uncorrelated() {
    let frames = FRAMES.map(|frame| levels(frame, WIDTH, 360));

    for (index, a) in frames.iter().enumerate() {
        for b in &frames[..index] {
            assert!(correlation(a, b).abs() < 0.06);
        }
    }
}

#[test]
fn a_frame_is_no_rearrangement_of_the_one_before() {
    let [first, second] = [0, 1].map(|frame| levels(frame, WIDTH, 90));
    let runs: HashSet<_> = first.windows(8).collect();

    assert!(second.windows(8).all(|run| !runs.contains(run)));
}

#[test]
fn no_row_repeats_at_any_height() {
    for height in [2, 2160, 4096, 4097, 32768] {
        for frame in FRAMES {
            let levels = levels(frame, 16, height);
            assert_eq!(levels.chunks(16).collect::<HashSet<_>>().len(), height);
        }
    }
}

proptest! {
    #![proptest_config(support::config(200))]

    #[test]
    fn the_frame_number_fixes_the_grays_in_every_format(
        params in arbitrary::upright_scene(),
        layout in arbitrary::layout(ANY, 1..50u32, 1..50u32),
    ) {
        let params = PatternParams { pattern: Pattern::Noise, ..params };
        let Size { width, height } = layout.size();
        let levels = levels(params.frame, width as usize, height as usize);

        picture::assert_shows(&Frame::draw(&params, &layout), &params, |x, y| {
            Paint::of([f64::from(levels[y * width as usize + x]) / 255.0; 3])
        });
    }
}
