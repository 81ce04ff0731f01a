// SPDX-License-Identifier: GPL-2.0

//! Frames in ordinary memory, and the pictures that they hold.

use pixel::{
    Canvas,
    Error,
    Layout,
    Scene, //
};

use crate::v4l2::{
    self,
    Definition,
    Packing, //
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

impl Frame {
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
    pub(crate) fn unpack(&self) -> Picture {
        let packing = Definition::of(self.layout.format()).packing;
        let regions = v4l2::regions(&self.layout);
        let byte = |plane: usize, x: usize, y: usize| {
            let region = regions[plane];
            self.planes[region.memory][region.offset + y * region.stride + x]
        };
        let size = self.layout.size();
        let (width, height) = (size.width as usize, size.height as usize);

        Picture::from_fn(width, height, |x, y| match packing {
            Packing::Rgb(bytes, places) => places.map(|place| byte(0, x * bytes + place, y)),
            Packing::Packed422([luma, cb, cr]) => [
                byte(0, x * 2 + luma, y),
                byte(0, x / 2 * 4 + cb, y),
                byte(0, x / 2 * 4 + cr, y),
            ],
            Packing::SemiPlanar420 => [
                byte(0, x, y),
                byte(1, x / 2 * 2, y / 2),
                byte(1, x / 2 * 2 + 1, y / 2),
            ],
            Packing::Planar420 => [byte(0, x, y), byte(1, x / 2, y / 2), byte(2, x / 2, y / 2)],
            Packing::Gray => [byte(0, x, y), 128, 128],
        })
    }
}

/// The codes of every pixel, row by row.
pub(crate) struct Picture {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) pixels: Vec<Codes>,
}

impl Picture {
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
