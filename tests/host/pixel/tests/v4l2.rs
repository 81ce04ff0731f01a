// SPDX-License-Identifier: GPL-2.0

//! The pixel formats as V4L2's documentation defines them, apart from the crate's own table.

use pixel::{
    Format,
    Layout,
    Size, //
};

/// The order of the samples in memory.
#[derive(Clone, Copy)]
pub(crate) enum Packing {
    /// The bytes in a pixel, and the places of red, green and blue among them.
    Rgb(usize, [usize; 3]),
    /// The places of the first luma, Cb and Cr in four bytes. The second luma is two further on.
    Packed422([usize; 3]),
    /// Luma, then pairs of Cb and Cr.
    SemiPlanar420,
    /// Luma, then Cb, then Cr.
    Planar420,
    Gray,
}

/// One format.
pub(crate) struct Definition {
    pub(crate) fourcc: &'static str,
    pub(crate) packing: Packing,
    pub(crate) memory_planes: usize,
    pub(crate) ffmpeg_name: &'static str,
}

#[rustfmt::skip]
pub(crate) const DEFINITIONS: [Definition; 10] = [
    define("YUYV", Packing::Packed422([0, 1, 3]), 1, "yuyv422"),
    define("UYVY", Packing::Packed422([1, 0, 2]), 1, "uyvy422"),
    define("NV12", Packing::SemiPlanar420,        1, "nv12"),
    define("YU12", Packing::Planar420,            1, "yuv420p"),
    define("RGB3", Packing::Rgb(3, [0, 1, 2]),    1, "rgb24"),
    define("BGR3", Packing::Rgb(3, [2, 1, 0]),    1, "bgr24"),
    define("XR24", Packing::Rgb(4, [2, 1, 0]),    1, "bgr0"),
    define("GREY", Packing::Gray,                 1, "gray"),
    define("NM12", Packing::SemiPlanar420,        2, "nv12"),
    define("YM12", Packing::Planar420,            3, "yuv420p"),
];

const fn define(
    fourcc: &'static str,
    packing: Packing,
    memory_planes: usize,
    ffmpeg_name: &'static str,
) -> Definition {
    Definition {
        fourcc,
        packing,
        memory_planes,
        ffmpeg_name,
    }
}

/// Where a plane lies, and the part of it that is not padding.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub(crate) memory: usize,
    pub(crate) offset: usize,
    pub(crate) stride: usize,
    pub(crate) row_len: usize,
    pub(crate) rows: usize,
}

impl Region {
    pub(crate) fn end(&self) -> usize {
        self.offset + self.stride * self.rows
    }
}

impl Definition {
    pub(crate) fn of(format: Format) -> &'static Self {
        let fourcc = format.fourcc().to_le_bytes();
        let found = DEFINITIONS.iter().find(|d| d.fourcc.as_bytes() == fourcc);
        found.expect("a new format needs a row in DEFINITIONS")
    }

    pub(crate) fn is_rgb(&self) -> bool {
        matches!(self.packing, Packing::Rgb(..))
    }

    pub(crate) fn is_gray(&self) -> bool {
        matches!(self.packing, Packing::Gray)
    }

    /// Returns the pixels, across and down, that share their chroma.
    pub(crate) fn subsampling(&self) -> (u32, u32) {
        match self.packing {
            Packing::Rgb(..) | Packing::Gray => (1, 1),
            Packing::Packed422(_) => (2, 1),
            Packing::SemiPlanar420 | Packing::Planar420 => (2, 2),
        }
    }

    /// Returns the pixels, across and down, that share a sample of `component`.
    pub(crate) fn block(&self, component: usize) -> (usize, usize) {
        let (across, down) = if component > 0 {
            self.subsampling()
        } else {
            (1, 1)
        };
        (across as usize, down as usize)
    }

    /// Returns the component of every sample, with the pixel where its block starts.
    pub(crate) fn samples(&self, size: Size) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        (0..3).flat_map(move |component| {
            let (across, down) = self.block(component);
            let columns = (0..size.width as usize).step_by(across);
            let rows = (0..size.height as usize).step_by(down);

            rows.flat_map(move |y| columns.clone().map(move |x| (component, x, y)))
        })
    }

    /// Returns the centre of the block that shares `component` with a pixel.
    pub(crate) fn centre(&self, component: usize, x: usize, y: usize) -> (f64, f64) {
        let (across, down) = self.block(component);
        let centre = |pixel: usize, side: usize| ((pixel / side) as f64 + 0.5) * side as f64;

        (centre(x, across), centre(y, down))
    }

    /// Returns the memory plane and the offset of one component of a pixel, if it is stored.
    pub(crate) fn find(
        &self,
        regions: &[Region],
        component: usize,
        x: usize,
        y: usize,
    ) -> Option<(usize, usize)> {
        let (plane, byte, row) = match (self.packing, component) {
            (Packing::Rgb(bytes, places), _) => (0, x * bytes + places[component], y),
            (Packing::Packed422(places), 0) => (0, x * 2 + places[0], y),
            (Packing::Packed422(places), _) => (0, x / 2 * 4 + places[component], y),
            (_, 0) => (0, x, y),
            (Packing::SemiPlanar420, _) => (1, x / 2 * 2 + component - 1, y / 2),
            (Packing::Planar420, _) => (component, x / 2, y / 2),
            (Packing::Gray, _) => return None,
        };
        let region = regions[plane];

        Some((region.memory, region.offset + row * region.stride + byte))
    }

    /// Returns the bytes in a row, and the rows, of each plane.
    pub(crate) fn extents(&self, size: Size) -> Vec<(usize, usize)> {
        let (w, h) = (size.width as usize, size.height as usize);

        match self.packing {
            Packing::Rgb(bytes, _) => vec![(w * bytes, h)],
            Packing::Packed422(_) => vec![(w * 2, h)],
            Packing::SemiPlanar420 => vec![(w, h), (w, h / 2)],
            Packing::Planar420 => vec![(w, h), (w / 2, h / 2), (w / 2, h / 2)],
            Packing::Gray => vec![(w, h)],
        }
    }
}

/// Finds the planes as an application does, from the size and `bytesperline` alone.
pub(crate) fn regions(layout: &Layout) -> Vec<Region> {
    let definition = Definition::of(layout.format());
    let extents = definition.extents(layout.size());
    let bytes_per_line = |memory: usize| layout.planes()[memory].bytes_per_line as usize;
    let mut regions: Vec<Region> = Vec::new();

    for (index, &(row_len, rows)) in extents.iter().enumerate() {
        let (memory, offset, stride) = if definition.memory_planes > 1 {
            (index, 0, bytes_per_line(index))
        } else {
            let offset = regions.last().map_or(0, Region::end);
            (0, offset, bytes_per_line(0) * row_len / extents[0].0)
        };

        regions.push(Region {
            memory,
            offset,
            stride,
            row_len,
            rows,
        });
    }
    regions
}

pub(crate) fn format(fourcc: &str) -> Format {
    let code = u32::from_le_bytes(fourcc.as_bytes().try_into().unwrap());
    Format::from_fourcc(code).unwrap()
}

/// Returns a layout without padding.
pub(crate) fn packed(fourcc: &str, width: u32, height: u32) -> Layout {
    Layout::new(format(fourcc), Size { width, height }, &[]).unwrap()
}
