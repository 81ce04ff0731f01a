// SPDX-License-Identifier: GPL-2.0

//! Frames in ordinary memory, and the pictures that they hold.

use pixel::{
    Conversion,
    Error,
    Flips,
    FrameSink,
    FrameSource,
    Layout,
    Parity,
    PatternParams, //
    Scan,
};

use crate::{
    reference,
    v4l2::{
        self,
        Definition,
        Packing,
        Region, //
    }, //
};

/// R, G and B, or Y, Cb and Cr.
pub(crate) type Codes = [u8; 3];

/// The memory planes of a frame.
pub(crate) struct Frame {
    pub(crate) layout: Layout,
    pub(crate) planes: Vec<Vec<u8>>,
    definition: &'static Definition,
    regions: Vec<Region>,
}

impl FrameSink for Frame {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        assert_eq!(offset, self.planes[plane].len(), "a gap or an overlap");
        self.planes[plane].extend_from_slice(bytes);
        Ok(())
    }
}

impl FrameSource for &Frame {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        bytes.copy_from_slice(&self.planes[plane][offset..][..bytes.len()]);
        Ok(())
    }
}

/// A canvas that takes its bytes in any order, but each only once.
struct Patchwork {
    frame: Frame,
    written: Vec<Vec<bool>>,
}

impl FrameSink for Patchwork {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        let written = &mut self.written[plane][offset..][..bytes.len()];

        assert!(!written.contains(&true), "an overlap");
        written.fill(true);
        self.frame.planes[plane][offset..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }
}

impl Frame {
    /// Makes each memory plane from its size.
    fn new(layout: &Layout, mut plane: impl FnMut(usize) -> Vec<u8>) -> Self {
        Self {
            layout: *layout,
            planes: Vec::from_iter(layout.planes().iter().map(|p| plane(p.size as usize))),
            definition: Definition::of(layout.format()),
            regions: v4l2::regions(layout),
        }
    }

    pub(crate) fn zeros(layout: &Layout) -> Self {
        Self::new(layout, |size| vec![0; size])
    }

    /// Fills every byte at random, padding included. Half of them are 0 or 255.
    pub(crate) fn noise(layout: &Layout, mut seed: u64) -> Self {
        let mut byte = || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((seed >> 55) as u16).saturating_sub(128).min(255) as u8
        };

        Self::new(layout, |size| (0..size).map(|_| byte()).collect())
    }

    /// Stores `code(component, x, y)` for each colour sample, whose block starts at that pixel.
    pub(crate) fn pack(layout: &Layout, code: impl Fn(usize, usize, usize) -> u8) -> Self {
        let mut frame = Self::noise(layout, 0);

        for (component, x, y) in frame.definition.samples(layout.size()) {
            frame.set_sample(component, x, y, code(component, x, y).into());
        }
        frame
    }

    /// Returns a sample at its own depth, or 0 if it is not stored.
    pub(crate) fn sample(&self, component: usize, x: usize, y: usize) -> u32 {
        let Some((memory, offset)) = self.definition.find(&self.regions, component, x, y) else {
            return 0;
        };
        let bytes = &self.planes[memory];
        let Some(places) = self.scattered(component) else {
            return bytes[offset].into();
        };
        let is_set = |&(byte, mask): &(usize, u8)| bytes[offset + byte - places[0].0] & mask != 0;

        places
            .iter()
            .rfold(0, |code, place| (code << 1) | u32::from(is_set(place)))
    }

    /// Undoes [`Self::sample`].
    pub(crate) fn set_sample(&mut self, component: usize, x: usize, y: usize, code: u32) {
        let Some((memory, offset)) = self.definition.find(&self.regions, component, x, y) else {
            return;
        };
        let Some(places) = self.scattered(component) else {
            self.planes[memory][offset] = code as u8;
            return;
        };

        for (bit, (byte, mask)) in places.iter().enumerate() {
            let byte = &mut self.planes[memory][offset + byte - places[0].0];
            *byte = (*byte & !mask) | (mask * ((code >> bit) as u8 & 1));
        }
    }

    /// Returns the bits of a component, unless it is a byte.
    fn scattered(&self, component: usize) -> Option<&'static [(usize, u8)]> {
        match &self.definition.packing {
            Packing::Pixel(diagram) if self.definition.bits(component) != 8 => {
                Some(&diagram.places[component])
            }
            _ => None,
        }
    }

    /// Returns the rows of each plane, without padding.
    pub(crate) fn rows(&self) -> Vec<Vec<&[u8]>> {
        let rows = |region: &Region| {
            let bytes = &self.planes[region.memory][region.offset..region.end()];
            Vec::from_iter(
                bytes
                    .chunks(region.stride)
                    .map(|row| &row[..region.row_len]),
            )
        };

        self.regions.iter().map(rows).collect()
    }

    /// Returns a frame without padding, whose row `y` of `rows` in a plane is row `pick(y, rows)`.
    pub(crate) fn select(&self, height: u32, pick: impl Fn(usize, usize) -> usize) -> Self {
        let layout = v4l2::layout(self.layout.format(), self.layout.size().width, height);
        let mut frame = Self::new(&layout, Vec::with_capacity);

        for (region, rows) in frame.regions.iter().zip(self.rows()) {
            for y in 0..region.rows {
                frame.planes[region.memory].extend_from_slice(rows[pick(y, region.rows)]);
            }
        }
        frame
    }

    /// Returns the frame with its fields woven, whatever order they are stored in.
    pub(crate) fn woven(&self, scan: Scan) -> Self {
        self.select(self.layout.size().height, |y, rows| match scan {
            Scan::Sequential(first) => y / 2 + rows / 2 * usize::from(y % 2 != first as usize),
            _ => y,
        })
    }

    /// Returns one of two fields. A progressive frame counts as interleaved.
    pub(crate) fn field(&self, scan: Scan, field: Parity) -> Self {
        self.select(self.layout.size().height / 2, |y, rows| match scan {
            Scan::Sequential(first) => y + rows * usize::from(field != first),
            _ => 2 * y + field as usize,
        })
    }

    pub(crate) fn convert(&self, conversion: &Conversion) -> Self {
        self.convert_with(conversion, &mut vec![0xa5; conversion.scratch_len()])
    }

    /// What the conversion must leave alone, the other field, is zero.
    pub(crate) fn convert_with(
        mut self: &Self,
        conversion: &Conversion,
        scratch: &mut [u8],
    ) -> Self {
        let frame = Self::zeros(&conversion.target);
        let written = Vec::from_iter(frame.planes.iter().map(|plane| vec![false; plane.len()]));
        let mut sink = Patchwork { frame, written };

        assert_eq!(self.layout, conversion.source);
        conversion.run(scratch, &mut self, &mut sink).unwrap();

        for region in &sink.frame.regions {
            let written = &sink.written[region.memory][region.offset..region.end()];

            for (y, row) in written.chunks(region.stride).enumerate() {
                let is_kept = keeps_row(conversion, y, region.rows);
                assert!(
                    !row.contains(&is_kept),
                    "row {y} has a gap, or is of the other field"
                );
            }
        }
        sink.frame
    }

    pub(crate) fn draw(params: &PatternParams<'_>, layout: &Layout) -> Self {
        Self::draw_with(params, layout, &mut vec![0xa5; pixel::scratch_len(layout)])
    }

    pub(crate) fn draw_with(
        params: &PatternParams<'_>,
        layout: &Layout,
        scratch: &mut [u8],
    ) -> Self {
        let mut frame = Self::new(layout, Vec::with_capacity);

        pixel::draw(params, layout, scratch, &mut frame).unwrap();
        for (bytes, plane) in frame.planes.iter().zip(layout.planes()) {
            assert_eq!(bytes.len(), plane.size as usize);
        }
        frame
    }

    /// Reads the samples of every pixel, which have at most eight bits.
    ///
    /// Chroma is repeated over the pixels that share it, and is 128 in GREY.
    pub(crate) fn unpack(&self) -> Image {
        let size = self.layout.size();

        Image::from_fn(size.width as usize, size.height as usize, |x, y| {
            [0, 1, 2].map(|component| match self.definition.bits(component) {
                0 => 128,
                _ => self.sample(component, x, y).try_into().unwrap(),
            })
        })
    }
}

/// Returns whether a conversion must leave row `y` of the `rows` of a plane alone.
pub(crate) fn keeps_row(conversion: &Conversion, y: usize, rows: usize) -> bool {
    match (conversion.source_scan, conversion.target_scan) {
        (Scan::Single(field), Scan::Interleaved(_)) => y % 2 != field as usize,
        (Scan::Single(field), Scan::Sequential(first)) => (y < rows / 2) != (field == first),
        _ => false,
    }
}

/// The codes of every pixel, row by row.
pub(crate) struct Image {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) pixels: Vec<Codes>,
}

impl Image {
    pub(crate) fn draw(params: &PatternParams<'_>, layout: &Layout) -> Self {
        Frame::draw(params, layout).unpack()
    }

    fn from_fn(width: usize, height: usize, pixel: impl Fn(usize, usize) -> Codes) -> Self {
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));

        Self {
            width,
            height,
            pixels: places.map(|(x, y)| pixel(x, y)).collect(),
        }
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> Codes {
        self.pixels[y * self.width + x]
    }

    /// Returns the pixel that `flips` would move to `(x, y)`.
    pub(crate) fn mirrored(&self, flips: Flips, x: usize, y: usize) -> Codes {
        self.at(
            if flips.horizontal {
                self.width - 1 - x
            } else {
                x
            },
            if flips.vertical {
                self.height - 1 - y
            } else {
                y
            },
        )
    }

    /// Asserts that no code is further than `tolerance` from `exact(x, y)`.
    #[track_caller]
    pub(crate) fn assert_is_near(&self, tolerance: f64, exact: impl Fn(usize, usize) -> [f64; 3]) {
        for (index, &codes) in self.pixels.iter().enumerate() {
            let (x, y) = (index % self.width, index / self.width);
            let exact = exact(x, y);

            assert!(
                reference::is_near(codes, exact, tolerance),
                "{codes:?} is not {exact:?} at ({x}, {y})"
            );
        }
    }

    /// Compares each pixel with `expected(x, y)`, and names the first that differs.
    #[track_caller]
    pub(crate) fn assert_is(&self, expected: impl Fn(usize, usize) -> Codes) {
        for y in 0..self.height {
            for x in 0..self.width {
                assert_eq!(self.at(x, y), expected(x, y), "at ({x}, {y})");
            }
        }
    }
}
