// SPDX-License-Identifier: GPL-2.0

//! The part of the format that is kept for each open file of a video node.
//!
//! One of several readers has a format of its own. A producer shares the node's, but the stride,
//! the colorimetry and the rate that it has set and used end with its file.

use kernel::{
    prelude::*,
    rbtree::RBTree,
    sync::Arc, //
};
use media::{
    clock::Interval,
    format::Format,
    geometry::Size,
    node::FileId, //
};

use super::{
    active::ActiveFormat,
    fourcc::Fourcc,
    state::{
        FormatState,
        Role,
        State, //
    }, //
};
use crate::format::{
    Picture,
    Signal,
    VideoFormat, //
};

/// What a file has said with `VIDIOC_S_PARM`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Rate {
    /// Nothing, or that it wants the default.
    #[default]
    Unstated,
    Stated(Interval),
    /// That its frames come at no fixed rate.
    Variable,
}

impl Rate {
    pub(super) fn interval(self) -> Option<Interval> {
        match self {
            Self::Stated(interval) => Some(interval),
            Self::Unstated | Self::Variable => None,
        }
    }
}

#[derive(Default)]
pub(super) struct File {
    /// Only one of several readers has these two.
    format: Option<ActiveFormat>,
    pub(super) has_buffers: bool,
    /// The pixel format and the size of its latest `VIDIOC_S_FMT`.
    requested: Option<(u32, Size)>,
    rate: Rate,
    has_produced: bool,
}

/// The open file that has made a setting last, and what that was before any producer changed it.
type Preset<T> = Option<(FileId, T)>;

#[derive(Default)]
pub(super) struct Files {
    open: RBTree<usize, File>,
    picture: Preset<Picture>,
    interval: Preset<Option<Interval>>,
}

impl Files {
    fn get(&self, file: Option<FileId>) -> Option<&File> {
        self.open.get(&file?.0)
    }

    pub(super) fn get_mut(&mut self, file: Option<FileId>) -> Option<&mut File> {
        self.open.get_mut(&file?.0)
    }

    pub(super) fn format(&self, file: Option<FileId>) -> Option<&ActiveFormat> {
        self.get(file)?.format.as_ref()
    }

    pub(super) fn format_mut(&mut self, file: Option<FileId>) -> Option<&mut ActiveFormat> {
        self.get_mut(file)?.format.as_mut()
    }

    pub(super) fn formats_mut(&mut self) -> impl Iterator<Item = &mut ActiveFormat> {
        self.open
            .values_mut()
            .filter_map(|file| file.format.as_mut())
    }

    /// Returns whether a file has buffers, unless it shares the node's.
    pub(super) fn has_buffers(&self, file: Option<FileId>) -> Option<bool> {
        let file = self.get(file)?;
        file.format.is_some().then_some(file.has_buffers)
    }

    /// Returns a preset as it is once `file` has changed the setting from `before`.
    fn taken_over<T>(&self, preset: Preset<T>, file: Option<FileId>, before: T) -> Preset<T> {
        let is_producer = |setter| self.get(Some(setter)).is_some_and(|it| it.has_produced);
        let kept = preset.filter(|(setter, _)| Some(*setter) == file || is_producer(*setter));
        Some((file?, kept.map_or(before, |preset| preset.1)))
    }

    pub(super) fn note_format(
        &mut self,
        file: Option<FileId>,
        requested: &Format,
        before: Picture,
    ) {
        self.picture = self.taken_over(self.picture, file, before);
        if let Some(file) = self.get_mut(file) {
            file.requested = Some((requested.fourcc, requested.size));
        }
    }

    pub(super) fn note_rate(&mut self, file: Option<FileId>, rate: Rate, before: Option<Interval>) {
        self.interval = self.taken_over(self.interval, file, before);
        if let Some(file) = self.get_mut(file) {
            file.rate = rate;
        }
    }

    /// Says that another signal has replaced every format that was set.
    pub(super) fn forget_formats(&mut self) {
        self.picture = None;
        self.open
            .values_mut()
            .for_each(|file| file.requested = None);
    }
}

/// A file's place in a shared, until it is closed.
pub(crate) struct FileFormat {
    shared: Arc<FormatState>,
    pub(crate) id: FileId,
}

impl FileFormat {
    pub(crate) fn new(shared: Arc<FormatState>, id: FileId) -> Result<Self> {
        let mut state = shared.state.lock();
        let file = File {
            format: (shared.readers > 1).then_some(state.format),
            ..File::default()
        };
        state
            .files
            .open
            .try_create_and_insert(id.0, file, GFP_KERNEL_ACCOUNT)?;
        drop(state);
        Ok(Self { shared, id })
    }

    /// Fails with `EINVAL` if the file would write frames of another format than the node's.
    ///
    /// FFmpeg and OBS do not look at the answer to `VIDIOC_S_FMT`.
    pub(crate) fn check_write(&self) -> Result {
        let state = self.shared.state.lock();
        let requested = state
            .files
            .get(Some(self.id))
            .and_then(|file| file.requested);
        let picture = &state.format.video.picture;
        let granted = (picture.layout.format().fourcc(), picture.size());
        drop(state);

        let Some(requested) = requested.filter(|requested| *requested != granted) else {
            return Ok(());
        };
        if kernel_ext::log::within_rate_limit() {
            pr_warn!(
                "write() to vid-out refused: the program asked for {} {}x{}, but the format is {} {}x{}\n",
                Fourcc(requested.0),
                requested.1.width,
                requested.1.height,
                Fourcc(granted.0),
                granted.1.width,
                granted.1.height
            );
        }
        Err(EINVAL)
    }
}

impl Drop for FileFormat {
    fn drop(&mut self) {
        let state = &mut *self.shared.state.lock();
        let files = &mut state.files;
        let has_produced = files
            .open
            .remove(&self.id.0)
            .is_some_and(|it| it.has_produced);
        let picture = files.picture.take_if(|preset| preset.0 == self.id);
        let interval = files.interval.take_if(|preset| preset.0 == self.id);

        if has_produced {
            self.shared
                .restore(state, picture.map(|it| it.1), interval.map(|it| it.1));
        }
    }
}

impl FormatState {
    /// Undoes what a producer has set, but for the pixel format and the size.
    fn restore(
        &self,
        state: &mut State,
        picture: Option<Picture>,
        interval: Option<Option<Interval>>,
    ) {
        // Another file's buffers may depend on the format by now.
        let picture = picture.filter(|_| state.check_idle(Some(Role::Video)).is_ok());

        // Nothing is asked for that was not granted before.
        let _ = self.change_format(state, None, |format| {
            format.requested_interval = interval.unwrap_or(format.requested_interval);
            if let Some(preset) = picture {
                let video = &mut format.video;
                video.picture = video.picture.with_settings_of(&preset)?;
                if let Signal::Free = video.signal {
                    *video = VideoFormat::whole(video.signal, video.picture);
                }
            }
            Ok(())
        });
    }

    pub(crate) fn note_producer(&self, file: FileId) {
        if let Some(file) = self.state.lock().files.get_mut(Some(file)) {
            file.has_produced = true;
        }
    }

    /// Returns whether a producer's frames keep to the output's rate.
    pub(crate) fn is_paced(&self, file: FileId, is_written: bool) -> bool {
        let state = self.state.lock();
        let rate = state.files.get(Some(file)).map(|file| file.rate);
        match (state.format.video.signal, rate.unwrap_or_default()) {
            (Signal::Free, Rate::Unstated) => !is_written,
            (Signal::Free, Rate::Variable) => false,
            _ => true,
        }
    }
}
