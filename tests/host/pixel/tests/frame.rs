// SPDX-License-Identifier: GPL-2.0

//! Frames in ordinary memory, and the pictures that they hold.

use pixel::{
    Canvas,
    Colorimetry,
    Conversion,
    Error,
    Flips,
    Layout,
    Picture,
    Rect,
    Scene, //
};

use crate::{
    reference,
    v4l2::{
        self,
        Definition, //
    }, //
};

/// R, G and B, or Y, Cb and Cr.
pub(crate) type Codes = [u8; 3];

/// The memory planes of a frame.
pub(crate) struct Frame {
    layout: Layout,
    pub(crate) planes: Vec<Vec<u8>>,
}

impl Canvas for Frame {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        assert_eq!(offset, self.planes[plane].len(), "a gap or an overlap");
        self.planes[plane].extend_from_slice(bytes);
        Ok(())
    }
}

impl Picture for &Frame {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        bytes.copy_from_slice(&self.planes[plane][offset..][..bytes.len()]);
        Ok(())
    }
}

/// A canvas that takes its bytes in any order, but each only once.
struct Patchwork(Vec<Vec<Option<u8>>>);

impl Canvas for Patchwork {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        for (slot, byte) in self.0[plane][offset..][..bytes.len()].iter_mut().zip(bytes) {
            assert_eq!(slot.replace(*byte), None, "an overlap");
        }
        Ok(())
    }
}

impl Frame {
    /// Fills every byte at random, padding included. Half of them are 0 or 255.
    pub(crate) fn noise(layout: &Layout, mut seed: u64) -> Self {
        let mut byte = || {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((seed >> 55) as u16).saturating_sub(128).min(255) as u8
        };
        let planes = layout.planes().iter();

        Self {
            layout: *layout,
            planes: planes
                .map(|p| (0..p.size).map(|_| byte()).collect())
                .collect(),
        }
    }

    /// Stores `code(component, x, y)` for each sample, whose block starts at that pixel.
    pub(crate) fn pack(layout: &Layout, code: impl Fn(usize, usize, usize) -> u8) -> Self {
        let definition = Definition::of(layout.format());
        let regions = v4l2::regions(layout);
        let mut frame = Self::noise(layout, 0);

        for (component, x, y) in definition.samples(layout.size()) {
            if let Some((memory, offset)) = definition.find(&regions, component, x, y) {
                frame.planes[memory][offset] = code(component, x, y);
            }
        }
        frame
    }

    pub(crate) fn convert(&self, conversion: &Conversion) -> Self {
        self.convert_with(conversion, &mut vec![0xa5; conversion.scratch_len()])
    }

    pub(crate) fn convert_with(
        mut self: &Self,
        conversion: &Conversion,
        scratch: &mut [u8],
    ) -> Self {
        let planes = conversion.target.planes().iter();
        let mut canvas = Patchwork(planes.map(|p| vec![None; p.size as usize]).collect());
        let whole = |plane| Option::from_iter(plane).expect("a gap");

        assert_eq!(self.layout, conversion.source);
        conversion.run(scratch, &mut self, &mut canvas).unwrap();
        Self {
            layout: conversion.target,
            planes: canvas.0.into_iter().map(whole).collect(),
        }
    }

    pub(crate) fn draw(scene: &Scene<'_>, layout: &Layout) -> Self {
        Self::draw_with(scene, layout, &mut vec![0xa5; pixel::scratch_len(layout)])
    }

    pub(crate) fn draw_with(scene: &Scene<'_>, layout: &Layout, scratch: &mut [u8]) -> Self {
        let mut frame = Self {
            layout: *layout,
            planes: vec![Vec::new(); layout.planes().len()],
        };

        pixel::draw(scene, layout, scratch, &mut frame).unwrap();
        for (bytes, plane) in frame.planes.iter().zip(layout.planes()) {
            assert_eq!(bytes.len(), plane.size as usize);
        }
        frame
    }

    /// Reads every pixel. Chroma is repeated over the pixels that share it, and is 128 in GREY.
    pub(crate) fn unpack(&self) -> Image {
        let definition = Definition::of(self.layout.format());
        let regions = v4l2::regions(&self.layout);
        let size = self.layout.size();
        let (width, height) = (size.width as usize, size.height as usize);

        Image::from_fn(width, height, |x, y| {
            [0, 1, 2].map(|component| {
                let place = definition.find(&regions, component, x, y);
                place.map_or(128, |(memory, offset)| self.planes[memory][offset])
            })
        })
    }
}

/// The codes of every pixel, row by row.
pub(crate) struct Image {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) pixels: Vec<Codes>,
}

impl Image {
    pub(crate) fn draw(scene: &Scene<'_>, layout: &Layout) -> Self {
        Frame::draw(scene, layout).unpack()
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

/// Returns the conversion of a whole picture, upright and in the default colorimetry.
pub(crate) fn plain_conversion(source: Layout, target: Layout) -> Conversion {
    Conversion {
        source,
        source_colorimetry: Colorimetry::default(),
        crop: Rect::covering(source.size()),
        target,
        target_colorimetry: Colorimetry::default(),
        flips: Flips::default(),
    }
}
