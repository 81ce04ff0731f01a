// SPDX-License-Identifier: GPL-2.0

//! Copying between raw frames in buffers and stored pictures.

use crate::{
    layout::{
        Chroma,
        Plane, //
    },
    macroblock::Grid,
    Error,
    Layout,
    Sink,
    Size,
    Source, //
};

/// How many rows one call copies where they are adjacent: at most 60 KiB.
const ROWS_PER_RUN: usize = 16;

/// Reads a frame of `size` into `picture`, and repeats its edges up to the coded size.
///
/// `scratch` holds a row of luma.
pub(crate) fn import(
    source: &mut dyn Source,
    layout: &Layout,
    size: Size,
    picture: &mut [u8],
    scratch: &mut [u8],
) -> Result<(), Error> {
    let grid = Grid::covering(size);
    let (width, height, stride) = (size.width as usize, size.height as usize, grid.stride());
    let (luma, chroma) = split(picture, grid.luma_len())?;
    let (cb, cr) = split(chroma, grid.luma_len() / 4)?;
    let mut luma = Component {
        samples: luma,
        stride,
        width,
        height,
    };
    let [mut cb, mut cr] = [cb, cr].map(|samples| Component {
        samples,
        stride: stride / 2,
        width: width / 2,
        height: height / 2,
    });

    luma.read(source, &layout.luma)?;
    match &layout.chroma {
        Chroma::Planar(first, second) => {
            cb.read(source, first)?;
            cr.read(source, second)?;
        }
        Chroma::Interleaved(plane) => {
            for (y, (cb, cr)) in cb.rows().zip(cr.rows()).enumerate() {
                let pairs = split(scratch, width)?.0;

                source.read(plane.memory, plane.row(y)?, pairs)?;
                vector::split(pairs, cb, cr);
            }
        }
    }

    [luma, cb, cr].iter_mut().try_for_each(Component::pad)
}

/// Writes all of `picture`, at the coded size.
///
/// `scratch` holds a row of luma.
pub(crate) fn export(
    picture: &[u8],
    grid: Grid,
    scratch: &mut [u8],
    sink: &mut dyn Sink,
    layout: &Layout,
) -> Result<(), Error> {
    let stride = grid.stride();
    let parts = picture.split_at_checked(grid.luma_len());
    let (luma, chroma) = parts.ok_or(Error::OutOfBounds)?;
    let (cb, cr) = chroma.split_at(chroma.len() / 2);

    write(luma, stride, sink, &layout.luma)?;
    match &layout.chroma {
        Chroma::Planar(first, second) => {
            write(cb, stride / 2, sink, first)?;
            write(cr, stride / 2, sink, second)
        }
        Chroma::Interleaved(plane) => {
            let pairs = split(scratch, stride)?.0;
            for (y, (cb, cr)) in cb.chunks(stride / 2).zip(cr.chunks(stride / 2)).enumerate() {
                vector::join(cb, cr, pairs);
                sink.write(plane.memory, plane.row(y)?, pairs)?;
            }
            Ok(())
        }
    }
}

/// Like `split_at_mut`, but never panics.
pub(crate) fn split(bytes: &mut [u8], at: usize) -> Result<(&mut [u8], &mut [u8]), Error> {
    bytes.split_at_mut_checked(at).ok_or(Error::OutOfBounds)
}

fn write(samples: &[u8], stride: usize, sink: &mut dyn Sink, plane: &Plane) -> Result<(), Error> {
    let adjacent = plane.stride == stride;
    let rows = if adjacent { ROWS_PER_RUN } else { 1 };

    for (index, run) in samples.chunks(stride.saturating_mul(rows)).enumerate() {
        sink.write(plane.memory, plane.row(index.saturating_mul(rows))?, run)?;
    }
    Ok(())
}

/// The luma, Cb or Cr of a stored picture, with the size of its visible part.
struct Component<'a> {
    samples: &'a mut [u8],
    stride: usize,
    width: usize,
    height: usize,
}

impl Component<'_> {
    fn rows(&mut self) -> impl Iterator<Item = &mut [u8]> {
        self.samples.chunks_mut(self.stride).take(self.height)
    }

    fn read(&mut self, source: &mut dyn Source, plane: &Plane) -> Result<(), Error> {
        let adjacent = plane.stride == self.stride && self.width == self.stride;
        let rows = if adjacent { ROWS_PER_RUN } else { 1 };
        let visible = split(self.samples, self.height.saturating_mul(self.stride))?.0;
        let runs = visible.chunks_mut(self.stride.saturating_mul(rows));

        for (index, run) in runs.enumerate() {
            let len = if adjacent { run.len() } else { self.width };
            let offset = plane.row(index.saturating_mul(rows))?;

            source.read(plane.memory, offset, split(run, len)?.0)?;
        }
        Ok(())
    }

    fn pad(&mut self) -> Result<(), Error> {
        let width = self.width;
        if width < self.stride {
            for row in self.rows() {
                let (visible, margin) = split(row, width)?;
                margin.fill(visible.last().copied().unwrap_or_default());
            }
        }

        let mut rows = self.samples.chunks_exact_mut(self.stride);
        let last = self.height.checked_sub(1).and_then(|y| rows.nth(y));
        let last = last.ok_or(Error::OutOfBounds)?;
        rows.for_each(|row| row.copy_from_slice(last));
        Ok(())
    }
}
