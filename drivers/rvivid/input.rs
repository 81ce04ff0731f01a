// SPDX-License-Identifier: GPL-2.0

//! The inputs of a camera, or the outputs of a device, and all that follows from the one in use.
//!
//! The video, VBI and metadata nodes of one side share a port. Its state has a lock of its own, as
//! each of them can change it and controls must not take a queue's lock.

mod colors;
mod connectors;
mod files;
mod format_state;
mod formats;
mod reception;
mod tuner;

pub(crate) use self::{
    colors::Colors,
    connectors::ConnectorNames,
    files::{
        PortFile,
        Rate, //
    },
    reception::{
        InputSettings,
        SignalMode,
        SignalSource,
        STANDARDS, //
    }, //
};

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::{
    buffer::Direction,
    clock::Interval,
    connector::{
        Condition,
        Signalling,
        Standard,
        Status,
        Timings, //
    },
    control::Shape,
    geometry::Size,
    node::{
        FileId,
        Kind, //
    }, //
};
use pixel::{
    Aspect,
    Parity, //
};

use self::{
    files::Files,
    format_state::ActiveFormat, //
};
use crate::{
    config::{
        DeviceConfig,
        Setting, //
    },
    controls,
    format::{
        FormatList,
        Picture,
        ScalerCaps,
        Signal,
        VideoFormat,
        WebcamModes,
        DEFAULT_SIZE, //
    },
    instrument::Phase,
    loopback::{
        Loopback,
        Scaling, //
    },
    remote::Remote, //
};

/// A node's part in its port.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Video,
    Vbi,
    Meta,
}

impl Role {
    pub(crate) fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Capture | Kind::Output => Some(Self::Video),
            Kind::Vbi(_) => Some(Self::Vbi),
            Kind::Meta(_) => Some(Self::Meta),
            _ => None,
        }
    }
}

struct State {
    selected: usize,
    /// All connectors of a kind share these two.
    standard: Standard,
    timings: Timings,
    reduces_rate: bool,
    /// That of the video node. Where files have their own, it is what the next one starts with.
    format: ActiveFormat,
    files: Files,
    stamps_exposure: bool,
    reception: InputSettings,
    edid: KVec<u8>,
    /// For each [`Role`], how many queues have buffers.
    holders: [u32; 3],
}

impl State {
    /// Fails with `EBUSY` if the node with this role, or else any, has buffers.
    fn check_idle(&self, role: Option<Role>) -> Result {
        let mut holders = self.holders.iter().enumerate();
        holders
            .all(|(index, count)| *count == 0 || role.is_some_and(|role| role as usize != index))
            .then_some(())
            .ok_or(EBUSY)
    }

    fn count_holder(&mut self, role: Role, change: i32) {
        if let Some(count) = self.holders.get_mut(role as usize) {
            *count = count.saturating_add_signed(change);
        }
    }

    /// Returns the format of a file, or else that of the node.
    fn format_of(&self, file: Option<FileId>) -> &ActiveFormat {
        self.files.format(file).unwrap_or(&self.format)
    }
}

/// What a camera has before it at one moment.
#[derive(Clone, Copy)]
pub(crate) struct InputState {
    pub(crate) video: VideoFormat,
    pub(crate) interval: Interval,
    pub(crate) status: Status,
    pub(crate) is_looped: bool,
    pub(crate) scaling: Scaling,
    pub(crate) aspect: Aspect,
}

impl InputState {
    /// Returns whether the input leads to the output, and is in a state to show that.
    pub(crate) fn shows_loop(&self) -> bool {
        self.is_looped && self.has_signal()
    }

    /// Returns whether the receiver can make out the signal.
    pub(crate) fn has_signal(&self) -> bool {
        !self
            .status
            .contains_any(Condition::NoSignal | Condition::NoHorizontalLock | Condition::NoSync)
    }
}

#[pin_data]
pub(crate) struct Port {
    pub(crate) direction: Direction,
    /// That of the device.
    pub(crate) number: u32,
    names: ConnectorNames,
    /// Which of the device's cameras has these inputs.
    pub(crate) camera: usize,
    /// How many files can stream from it.
    pub(crate) readers: u32,
    connectors: KVec<Signalling>,
    formats: FormatList,
    /// Only inputs have one.
    webcam: Option<WebcamModes>,
    /// Whether there are abilities, and they are left to controls.
    pub(crate) has_scaler_controls: bool,
    pub(crate) loopback: Arc<Loopback>,
    /// The outputs that read the EDID of these inputs.
    outputs: Option<Arc<Port>>,
    /// One for each [`Role`].
    remotes: [Remote; 3],
    #[pin]
    state: Mutex<State>,
}

impl Port {
    pub(crate) fn of_outputs(
        number: u32,
        config: &DeviceConfig,
        loopback: Arc<Loopback>,
    ) -> Result<Arc<Self>> {
        Self::new(number, config, loopback.output().clone(), loopback, None)
    }

    pub(crate) fn of_inputs(
        config: &DeviceConfig,
        camera: usize,
        outputs: &Arc<Self>,
    ) -> Result<Arc<Self>> {
        Self::new(
            outputs.number,
            config,
            Remote::new()?,
            outputs.loopback.clone(),
            Some((camera, outputs)),
        )
    }

    fn new(
        number: u32,
        config: &DeviceConfig,
        video: Remote,
        loopback: Arc<Loopback>,
        camera: Option<(usize, &Arc<Self>)>,
    ) -> Result<Arc<Self>> {
        let (direction, setting, signal_bit, buffer_bit) = match camera {
            Some(_) => (Direction::Capture, Setting::CaptureAbilities, 1, 2),
            None => (Direction::Output, Setting::OutputAbilities, 2, 1),
        };
        let (all, bits) = (
            FormatList::ALL.with_multiplanar(config.is_multiplanar()),
            config.number(setting),
        );
        let formats = camera.map_or(all.of_any_size(), |_| all);
        let webcam = camera.map(|_| config.webcam()).transpose()?;
        let (mut connectors, mut edid) = (KVec::new(), KVec::new());
        config
            .connectors(direction)
            .try_for_each(|kind| connectors.push(kind, GFP_KERNEL))?;
        edid.extend_from_slice(&signals::edid::DEFAULT, GFP_KERNEL)?;

        let outputs = camera
            .filter(|camera| camera.0 == 0)
            .map(|camera| camera.1.clone());
        let free_size = webcam
            .as_ref()
            .map_or(DEFAULT_SIZE, |webcam| webcam.default_size);
        let scaler = ScalerCaps {
            part_of_signal: bits & signal_bit != 0,
            part_of_buffer: bits & buffer_bit != 0,
            scaling: bits & 4 != 0,
        };
        let state = State {
            selected: 0,
            standard: Standard::PAL,
            timings: default_timings()?,
            reduces_rate: false,
            format: ActiveFormat::new(Picture::new(formats)?, free_size, scaler),
            files: Files::default(),
            stamps_exposure: false,
            reception: InputSettings::default(),
            edid,
            holders: [0; 3],
        };

        let port = try_pin_init!(Self {
            direction,
            number,
            names: config.profile().connector_names,
            readers: camera.map_or(1, |_| config.number(Setting::Readers) as u32),
            camera: camera.map_or(0, |camera| camera.0),
            // vivid's `no_error_inj` takes these controls away too.
            has_scaler_controls: bits < 0
                && config.injects_errors()
                && connectors.iter().any(|kind| *kind != Signalling::Free),
            connectors,
            formats,
            webcam,
            loopback,
            outputs,
            remotes: [video, Remote::new()?, Remote::new()?],
            state <- new_mutex!(state, "rvivid::port"),
        });
        let port: Arc<Self> = Arc::pin_init(port, GFP_KERNEL)?;

        let mut state = port.state.lock();
        let signal = port.signal(&state);
        port.change_formats(&mut state, |format| port.reset_format(format, signal, 0))?;
        drop(state);
        Ok(port)
    }

    fn kind(&self, state: &State) -> Signalling {
        self.connectors
            .get(state.selected)
            .copied()
            .unwrap_or(Signalling::Free)
    }

    fn signal(&self, state: &State) -> Signal {
        match self.kind(state) {
            Signalling::Free => Signal::Free,
            Signalling::Digital => Signal::Digital(state.timings),
            Signalling::Analogue | Signalling::Broadcast => Signal::Analogue(state.standard),
        }
    }

    pub(crate) fn remote(&self, role: Role) -> &Remote {
        let [video, vbi, meta] = &self.remotes;
        match role {
            Role::Video => video,
            Role::Vbi => vbi,
            Role::Meta => meta,
        }
    }

    /// Returns how the stream of a node is to run. VBI and metadata keep in step with the video.
    pub(crate) fn phase(&self, role: Role) -> Phase {
        Phase {
            leader: (role != Role::Video).then(|| self.remote(Role::Video).clock.clone()),
            starts_at_bottom: self.video(None).signal.first_field() == Parity::Bottom,
        }
    }

    /// Calls `change` while a node has no buffers and can get none, or fails with `EBUSY`.
    pub(crate) fn while_idle(&self, role: Role, change: impl FnOnce()) -> Result {
        let state = self.state.lock();
        state.check_idle(Some(role)).map(|()| change())
    }

    pub(crate) fn has(&self, wanted: impl Fn(Signalling) -> bool) -> bool {
        self.connectors.iter().copied().any(wanted)
    }

    pub(crate) fn video(&self, file: Option<FileId>) -> VideoFormat {
        self.state.lock().format_of(file).video
    }

    pub(crate) fn colors(&self) -> Colors {
        self.state.lock().format.colors
    }

    pub(crate) fn reception(&self) -> InputSettings {
        self.state.lock().reception
    }

    pub(crate) fn stamps_exposure(&self) -> bool {
        self.state.lock().stamps_exposure
    }

    pub(crate) fn pixel_array(&self) -> Shape {
        let format = &self.state.lock().format;
        controls::pixel_array(format.video.picture.size(), format.generation)
    }

    pub(crate) fn input(&self, file: Option<FileId>) -> InputState {
        let state = self.state.lock();
        let (kind, format) = (self.kind(&state), state.format_of(file));
        InputState {
            video: format.video,
            interval: format.interval(),
            status: state.status(kind),
            is_looped: state.reception.is_looped(kind),
            scaling: state.reception.scaling,
            aspect: match format.video.signal {
                Signal::Free => Aspect::Source,
                Signal::Analogue(_) => state.reception.analogue_aspect,
                Signal::Digital(_) => state.reception.digital_aspect,
            },
        }
    }
}

/// Returns 1280x720p60.
fn default_timings() -> Result<Timings> {
    let mut presets = (0..).map_while(|index| Timings::preset(index).ok());
    let wanted = (Size::new(1280, 720), Interval::of_rate::<60, 1>());
    presets
        .find(|timings| (timings.size(), timings.interval()) == wanted)
        .ok_or(EINVAL)
}
