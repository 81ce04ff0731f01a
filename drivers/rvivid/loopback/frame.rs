// SPDX-License-Identifier: GPL-2.0

//! A frame on its way through the loop.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Mutex, //
    }, //
};
use media::{
    buffer::Timecode,
    errno::ESTALE,
    format::Field,
    geometry::{
        Limits,
        Rect,
        Size, //
    },
    memory::{
        Budget,
        Scratch, //
    },
    worker::without_pause, //
};
use pixel::{
    Canvas,
    Conversion,
    Flips,
    Layout,
    Primaries,
    Scan,
    Transfer, //
};
use videobuf::{
    Buffer,
    Capture,
    Output, //
};

use crate::{
    access::{
        with_room,
        PlanesReader,
        PlanesWriter,
        Reader, //
    },
    picture::{
        from_pixel_size,
        to_pixel_rect,
        to_pixel_size,
        Picture, //
    },
    view::View, //
};

/// The most bytes that are copied without a chance to stop or to reschedule.
const CHUNK: usize = 256 << 10;

enum Data {
    /// A private copy, which the application that sent it can no longer change.
    Copied(KVec<Scratch>),
    /// The application's buffer, until it is given back.
    Borrowed(Pin<KBox<Mutex<Option<Buffer<Output>>>>>),
}

/// Reading fails with `ESTALE` if the buffer has been given back, or its stream has stopped.
pub(crate) struct Frame {
    pub(super) view: View,
    pub(crate) timecode: Option<Timecode>,
    data: Data,
}

fn read_loan(
    loan: &Mutex<Option<Buffer<Output>>>,
    read: impl FnOnce(&Buffer<Output>) -> Result,
) -> Result {
    let loan = loan.lock();
    let buffer = loan.as_ref().ok_or(ESTALE)?;
    // The output waits for this, whatever the quota of the camera's user. Its stream may stop
    // meanwhile.
    without_pause(|| read(buffer)).map_err(|error| buffer.data(0).map_or(ESTALE, |_| error))
}

/// Returns the view of the frames that the output's buffers make up.
fn of_frames(view: &View) -> Result<View> {
    let mut view = *view;
    view.picture = view.picture.with_grey_at_full_range();
    if view.picture.field == Field::ALTERNATE {
        let size = view.picture.size();
        let size = to_pixel_size(Size::new(size.width, size.height << 1));
        view.picture.layout =
            Layout::new(view.picture.layout.format(), size, &[]).map_err(|_| EINVAL)?;
        view.picture.field = Field::INTERLACED;
        view.in_buffer.top <<= 1;
        view.in_buffer.size.height <<= 1;
    }
    Ok(view)
}

/// Returns where `part` of the rectangle `from` lands when that is scaled to `to`.
fn project(part: Rect, from: Rect, to: Rect) -> Option<Rect> {
    let scale = |len: u32, from: u32, to: u32| {
        u64::from(len)
            .checked_mul(to.into())?
            .checked_div(from.into())?
            .try_into()
            .ok()
    };
    let across = |len| scale(len, from.size.width, to.size.width);
    let down = |len| scale(len, from.size.height, to.size.height);
    Some(Rect {
        left: to
            .left
            .checked_add(across(part.left.checked_sub(from.left)?)?)?,
        top: to.top.checked_add(down(part.top.checked_sub(from.top)?)?)?,
        size: Size::new(across(part.size.width)?, down(part.size.height)?),
    })
}

/// Returns whether a frame must go through linear light, on its way from one colorimetry to another.
///
/// The colorspaces of SD, HD and sRGB count as one. Most producers state none, and GStreamer asks a
/// camera for one of them by the size alone, so converting would spoil pictures that are right.
fn needs_light(from: pixel::Colorimetry, to: pixel::Colorimetry) -> bool {
    let is_usual = |primaries| matches!(primaries, Primaries::Bt709 | Primaries::Smpte170m);
    let is_usual_curve = matches!(to.transfer, Transfer::Srgb | Transfer::Bt709);

    !(is_usual(from.primaries) && is_usual(to.primaries) && is_usual_curve)
}

impl Frame {
    pub(super) fn with_room(view: &View) -> Result<Self> {
        let view = of_frames(view)?;
        // Not the device's: an application that asks for many buffers uses all of that up.
        let budget = Budget::unlimited()?;
        let mut planes = KVec::new();
        for plane in view.picture.layout.planes() {
            planes.push(
                Scratch::new(plane.size as usize, &budget)?,
                GFP_KERNEL_ACCOUNT,
            )?;
        }
        Ok(Self {
            view,
            timecode: None,
            data: Data::Copied(planes),
        })
    }

    /// Takes `buffer`, unless this fails.
    pub(super) fn borrowing(view: &View, buffer: &mut Option<Buffer<Output>>) -> Result<Self> {
        let (view, loan) = (
            of_frames(view)?,
            KBox::pin_init(new_mutex!(None, "rvivid::loan"), GFP_KERNEL_ACCOUNT)?,
        );
        let timecode = buffer
            .as_ref()
            .and_then(|buffer| buffer.metadata().timecode);
        *loan.lock() = buffer.take();
        Ok(Self {
            view,
            timecode,
            data: Data::Borrowed(loan),
        })
    }

    pub(super) fn is_borrowed(&self) -> bool {
        matches!(self.data, Data::Borrowed(_))
    }

    /// Finishes a borrowed buffer, after any camera that is copying it.
    pub(super) fn give_back(&self) {
        if let Data::Borrowed(loan) = &self.data {
            let buffer = loan.lock().take();
            buffer.into_iter().for_each(Buffer::finish);
        }
    }

    pub(super) fn describe(&mut self, view: &View, buffer: &Buffer<Output>) -> Result {
        (self.view, self.timecode) = (of_frames(view)?, buffer.metadata().timecode);
        Ok(())
    }

    /// Returns the format and the planes of a copy, to be drawn over.
    pub(crate) fn parts(&mut self) -> Result<(&Picture, &mut [Scratch])> {
        match &mut self.data {
            Data::Copied(planes) => Ok((&self.view.picture, planes)),
            Data::Borrowed(_) => Err(EINVAL),
        }
    }

    pub(super) fn copy_from(&mut self, buffer: &Buffer<Output>) -> Result {
        for (index, plane) in self.parts()?.1.iter_mut().enumerate() {
            for (offset, chunk) in (0..).step_by(CHUNK).zip(plane.chunks_mut(CHUNK)) {
                buffer.read(index, offset, chunk)?;
            }
        }
        Ok(())
    }

    /// Stores one of two alternating fields.
    pub(super) fn weave_in(
        &mut self,
        view: &View,
        field: &Buffer<Output>,
        scratch: &mut KVVec<u8>,
    ) -> Result {
        let target_scan = self.scan();
        let (woven, planes) = self.parts()?;
        let conversion = Conversion {
            source_scan: view.signal.scan(field.metadata().field),
            target_scan,
            ..Conversion::new(view.picture.layout, woven.layout)
        };
        let scratch = with_room(scratch, conversion.scratch_len())?;
        conversion
            .run(scratch, &mut Reader(field), &mut PlanesWriter(planes))
            .map_err(|_| EIO)
    }

    fn scan(&self) -> Scan {
        self.view.signal.scan(self.view.picture.field)
    }

    /// Copies a borrowed frame that needs no change. Returns `None` for any other.
    pub(crate) fn copy_to(
        &self,
        target: &View,
        flips: Flips,
        buffer: &mut Buffer<Capture>,
    ) -> Option<Result> {
        let Data::Borrowed(loan) = &self.data else {
            return None;
        };
        let look = |view: &View| {
            (
                view.picture.layout,
                view.picture.coding(),
                view.signal.scan(view.picture.field),
            )
        };
        let is_same = look(&self.view) == look(target) && target.picture.field != Field::ALTERNATE;

        (is_same && self.view.is_whole() && target.is_whole() && flips == Flips::default())
            .then(|| read_loan(loan, |lent| buffer.copy_from(lent)))
    }

    /// Returns the part of the frame that a camera sees and where, unless that is none.
    fn overlap(&self, target: &View, scan: Scan) -> Option<(Rect, Rect)> {
        let (ours, theirs) = (&self.view, target);
        if ours.signal.size().is_none() {
            return Some((ours.in_buffer, theirs.in_buffer));
        }

        let common = ours.in_signal.intersection(theirs.in_signal)?;
        let within = |view: &View, scan| {
            let granule = from_pixel_size(Layout::granule(view.picture.layout.format(), scan));
            let limits = Limits::new(granule, view.picture.size(), granule);
            Some(limits.nearest(project(common, view.in_signal, view.in_buffer)?))
        };
        within(ours, self.scan()).zip(within(theirs, scan))
    }

    /// Writes what a camera with the view `target` sees. Returns `false` if that is nothing.
    pub(crate) fn convert(
        &self,
        target: &View,
        (scan, flips): (Scan, Flips),
        scratch: &mut KVVec<u8>,
        canvas: &mut impl Canvas,
    ) -> Result<bool> {
        let Some((crop, compose)) = self.overlap(target, scan) else {
            return Ok(false);
        };
        let (from, to) = (self.view.picture.coding(), target.picture.coding());
        let conversion = Conversion {
            source_colorimetry: from,
            source_scan: self.scan(),
            crop: to_pixel_rect(crop),
            target_colorimetry: to,
            target_scan: scan,
            compose: to_pixel_rect(compose),
            converts_light: needs_light(from, to),
            flips,
            ..Conversion::new(self.view.picture.layout, target.picture.layout)
        };

        let scratch = with_room(scratch, conversion.scratch_len())?;
        match &self.data {
            Data::Copied(planes) => conversion
                .run(scratch, &mut PlanesReader(planes), canvas)
                .map_err(|_| EIO)?,
            Data::Borrowed(loan) => read_loan(loan, |lent| {
                conversion
                    .run(scratch, &mut Reader(lent), canvas)
                    .map_err(|_| EIO)
            })?,
        }
        Ok(true)
    }
}
