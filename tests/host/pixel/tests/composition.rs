// SPDX-License-Identifier: GPL-2.0

//! What a composition reads, and what it needs from its caller.

use pixel::{
    Error,
    FrameSource,
    Mask,
    OverlayBlend,
    Rect, //
};
use proptest::{
    prelude::*,
    sample::Index, //
};

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    frame::Frame,
    framebuffer, //
};

struct Unmasked;

impl Mask for Unmasked {
    fn row(&self, _left: u32, _top: u32, shown: &mut [bool]) {
        shown.fill(true);
    }
}

/// A surface that keeps no pixels, so that it suits any size.
#[derive(Default)]
struct Log {
    /// The offset and the length of each read.
    reads: Vec<(usize, usize)>,
    /// The index of the read that fails.
    failure: Option<usize>,
}

impl FrameSource for Log {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        let fails = self.failure == Some(self.reads.len());

        assert_eq!(plane, 0);
        bytes.fill(0x5a);
        self.reads.push((offset, bytes.len()));
        if fails {
            return Err(Error::Aborted);
        }
        Ok(())
    }
}

impl Log {
    fn run(&mut self, composition: &OverlayBlend) -> Result<(), Error> {
        let mut frame = Frame::noise(&composition.video, 0);
        let mut scratch = vec![0; composition.scratch_len()];

        composition.run(&mut scratch, self, &Unmasked, &mut frame.planes)
    }
}

/// Returns the offset and the length of what lands on each row of the video, if it is all there.
fn visible_rows(composition: &OverlayBlend) -> Option<Vec<(usize, usize)>> {
    let size = composition.video.size();
    let bytes = framebuffer::bytes_per_pixel(composition.format);
    let stride = composition.bytes_per_line as usize;
    let rows = (0..size.height as usize).filter_map(|y| {
        let columns = 0..size.width as usize;
        let mut places = columns.filter_map(|x| framebuffer::place_over(composition, x, y));
        let (left, top) = places.next()?;
        let len = 1 + places.count();
        let exists = (left + len) * bytes <= stride && top < u32::MAX as usize;

        Some(exists.then(|| (top * stride + left * bytes, len * bytes)))
    });

    rows.collect()
}

fn check_reads(composition: &OverlayBlend) {
    let mut log = Log::default();
    let result = log.run(composition);

    match visible_rows(composition) {
        Some(rows) => assert_eq!((result, log.reads), (Ok(()), rows)),
        None => assert_eq!((result, log.reads), (Err(Error::OutOfBounds), vec![])),
    }
}

fn extreme() -> impl Strategy<Value = u32> + Clone {
    prop_oneof![0..40u32, any::<u32>(), u32::MAX - 40..]
}

fn far_place() -> impl Strategy<Value = i32> {
    prop_oneof![3 => -40..10, 1 => any::<i32>(), 1 => Just(i32::MIN), 1 => Just(i32::MAX)]
}

proptest! {
    #![proptest_config(support::config(1000))]

    #[test]
    fn only_the_visible_pixels_are_read_and_only_once(composition in arbitrary::composition(ANY)) {
        check_reads(&composition);
    }

    #[test]
    fn any_geometry_is_clipped_or_refused(
        composition in arbitrary::composition(ANY),
        source in arbitrary::rect(extreme()),
        source_left in prop_oneof![3 => 0..40u32, 1 => extreme()],
        bytes_per_line in extreme(),
        (left, top) in (far_place(), far_place()),
    ) {
        let source = Rect { left: source_left, ..source };

        check_reads(&OverlayBlend { source, bytes_per_line, left, top, ..composition });
    }

    #[test]
    fn a_failed_read_ends_the_frame(composition in arbitrary::composition(ANY), index: Index) {
        let rows = visible_rows(&composition).unwrap().len();
        prop_assume!(rows > 0);
        let failure = index.index(rows);
        let mut log = Log { failure: Some(failure), ..Log::default() };

        prop_assert_eq!(log.run(&composition), Err(Error::Aborted));
        prop_assert_eq!(log.reads.len(), failure + 1);
    }

    #[test]
    fn short_memory_is_refused_before_any_read(
        composition in arbitrary::composition(ANY),
        plane: Index,
    ) {
        let mut log = Log::default();
        let mut planes = Frame::noise(&composition.video, 0).planes;
        let mut run = |missing: usize, planes: &mut [Vec<u8>]| {
            let mut scratch = vec![0; composition.scratch_len() - missing];
            composition.run(&mut scratch, &mut log, &Unmasked, planes)
        };
        let plane = plane.index(planes.len());

        prop_assert_eq!(run(1, &mut planes), Err(Error::ScratchTooSmall));
        prop_assert_eq!(run(0, &mut planes[..plane]), Err(Error::OutOfBounds));
        planes[plane].pop();
        prop_assert_eq!(run(0, &mut planes), Err(Error::OutOfBounds));
        prop_assert_eq!(log.reads, []);
    }
}
