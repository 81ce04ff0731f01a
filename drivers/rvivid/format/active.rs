// SPDX-License-Identifier: GPL-2.0

//! The format in force on a video node or on one of its files, and how that is changed.

use kernel::prelude::*;
use media::{
    clock::Interval,
    color::Colorimetry,
    format::Format,
    geometry::Size,
    node::FileId, //
};

use super::{
    colors::Colors,
    state::{
        FormatState,
        State, //
    }, //
};
use crate::format::{
    rates,
    Picture,
    ScalerCaps,
    Signal,
    VideoFormat, //
};

/// All that a buffer of the video node, and its timing, follow from.
#[derive(Clone, Copy)]
pub(super) struct ActiveFormat {
    pub(super) video: VideoFormat,
    /// Those of a connector without a signal, which are kept while another is in use.
    free_size: Size,
    free_interval: Interval,
    /// What `VIDIOC_S_PARM` asked for. A size that cannot have it does not change it.
    pub(super) requested_interval: Option<Interval>,
    /// Counts the changes of the format.
    pub(super) generation: u32,
    pub(super) scaler: ScalerCaps,
    pub(super) colors: Colors,
}

impl ActiveFormat {
    pub(super) fn new(picture: Picture, free_size: Size, scaler: ScalerCaps) -> Self {
        Self {
            video: VideoFormat::whole(Signal::Free, picture),
            free_size,
            free_interval: rates::DEFAULT_INTERVAL,
            requested_interval: None,
            generation: 0,
            scaler,
            colors: Colors::default(),
        }
    }

    pub(super) fn interval(&self) -> Interval {
        self.video.signal.interval().unwrap_or(self.free_interval)
    }

    fn put_in_force(&mut self, video: VideoFormat) {
        self.video = video;
        self.generation = self.generation.wrapping_add(1);
        if let Signal::Free = video.signal {
            self.free_size = video.picture.size();
        }
    }
}

impl FormatState {
    /// Makes a change, unless that fails, and grants the nearest interval to the requested one.
    fn apply(
        &self,
        format: &mut ActiveFormat,
        change: &dyn Fn(&mut ActiveFormat) -> Result,
    ) -> Result {
        let mut changed = *format;
        change(&mut changed)?;
        let requested = changed.requested_interval;
        changed.free_interval = match &self.webcam {
            Some(webcam) => webcam.nearest_interval(changed.free_size, requested),
            None => rates::OF_OUTPUT.nearest_interval(requested),
        };
        *format = changed;
        Ok(())
    }

    /// Changes the format of the node, and that of `file` if it has its own.
    pub(super) fn change_format(
        &self,
        state: &mut State,
        file: Option<FileId>,
        change: impl Fn(&mut ActiveFormat) -> Result,
    ) -> Result {
        match state.files.format_mut(file) {
            Some(own) => {
                self.apply(own, &change)?;
                // The node's may be another, which need not allow the change.
                let _ = self.apply(&mut state.format, &change);
            }
            None => self.apply(&mut state.format, &change)?,
        }
        self.retime(state);
        Ok(())
    }

    /// Changes the format of the node, and those of all files.
    pub(super) fn change_formats(
        &self,
        state: &mut State,
        change: impl Fn(&mut ActiveFormat) -> Result,
    ) -> Result {
        self.apply(&mut state.format, &change)?;
        for own in state.files.formats_mut() {
            if self.apply(own, &change).is_err() {
                *own = state.format;
            }
        }
        self.retime(state);
        Ok(())
    }

    fn retime(&self, state: &State) {
        for clock in &self.clocks {
            clock.change(|settings| settings.interval = state.format.interval());
        }
    }

    /// Maps all of a new signal to buffers of its own size.
    pub(super) fn reset_format(
        &self,
        format: &mut ActiveFormat,
        signal: Signal,
        fourcc: u32,
    ) -> Result {
        let (frame, field) = (
            signal.size().unwrap_or(format.free_size),
            signal.usual_field(),
        );
        let requested = Format {
            fourcc,
            size: Size::new(frame.width, frame.height >> u32::from(field.is_single())),
            field,
            colorimetry: Colorimetry::of(signal.colorspace()),
            ..Format::default()
        };

        format.colors.chosen.colorspace = signal.colorspace();
        format.video = VideoFormat::whole(signal, format.video.picture);
        self.set_nearest(format, &requested)
    }

    pub(super) fn set_nearest(&self, format: &mut ActiveFormat, requested: &Format) -> Result {
        let video = self.nearest(format, requested)?;
        format.put_in_force(video);
        Ok(())
    }
}
