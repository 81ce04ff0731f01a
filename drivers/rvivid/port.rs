// SPDX-License-Identifier: GPL-2.0

//! The inputs of a camera, or the outputs of a device, and all that follows from the one in use.
//!
//! The video, VBI and metadata nodes of one side share a port. Its state has a lock of its own, as
//! each of them can change it and controls must not take a queue's lock.

mod colors;
mod connectors;
mod formats;
mod operations;
mod reception;
mod tuner;

pub(crate) use self::{
    colors::Colors,
    operations::video_operations,
    reception::{
        Mode,
        Origin,
        Reception,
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
    color::Colorimetry,
    connector::{
        Condition,
        Signalling,
        Standard,
        Status,
        Timings, //
    },
    control::Shape,
    format::Format,
    geometry::Size, //
};
use pixel::{
    Aspect,
    Parity, //
};
use videobuf::Pace;

use crate::{
    config::{
        DeviceConfig,
        Setting, //
    },
    controls,
    loopback::Loop,
    offer::Offer,
    picture::{
        Catalog,
        Picture,
        DEFAULT_SIZE, //
    },
    rates::{
        self,
        DEFAULT_INTERVAL, //
    },
    remote::Remote,
    signal::Signal,
    view::{
        Abilities,
        View, //
    }, //
};

/// A node's part in its port.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Video,
    Vbi,
    Meta,
}

impl Role {
    fn bit(self) -> u8 {
        1 << self as u8
    }
}

struct State {
    selected: usize,
    /// All connectors of a kind share these two.
    standard: Standard,
    timings: Timings,
    reduces_rate: bool,
    /// Those of a connector without a signal, which are kept while another is in use.
    free_size: Size,
    free_interval: Interval,
    /// What `VIDIOC_S_PARM` asked for. A size that cannot have it does not change it.
    requested_interval: Option<Interval>,
    view: View,
    /// Counts the changes of the format.
    edition: u32,
    abilities: Abilities,
    colors: Colors,
    stamps_exposure: bool,
    reception: Reception,
    edid: KVec<u8>,
    /// A bit for each [`Role`] whose node has buffers.
    holders: u8,
}

impl State {
    /// Fails with `EBUSY` if the node with this role, or else any, has buffers.
    fn check_idle(&self, role: Option<Role>) -> Result {
        (self.holders & role.map_or(u8::MAX, Role::bit) == 0)
            .then_some(())
            .ok_or(EBUSY)
    }

    fn interval(&self) -> Interval {
        self.view.signal.interval().unwrap_or(self.free_interval)
    }
}

/// What a camera has before it at one moment.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub(crate) view: View,
    pub(crate) interval: Interval,
    pub(crate) status: Status,
    pub(crate) is_looped: bool,
    pub(crate) aspect: Aspect,
}

impl Arrival {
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
    is_vivid: bool,
    /// Which of the device's cameras has these inputs.
    camera: usize,
    connectors: KVec<Signalling>,
    catalog: Catalog,
    /// Only inputs have one.
    offer: Option<Offer>,
    /// Whether there are abilities, and they are left to controls.
    pub(crate) is_adaptable: bool,
    pub(crate) link: Arc<Loop>,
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
        link: Arc<Loop>,
    ) -> Result<Arc<Self>> {
        Self::new(number, config, link, None)
    }

    pub(crate) fn of_inputs(
        config: &DeviceConfig,
        camera: usize,
        outputs: &Arc<Self>,
    ) -> Result<Arc<Self>> {
        Self::new(
            outputs.number,
            config,
            outputs.link.clone(),
            Some((camera, outputs)),
        )
    }

    fn new(
        number: u32,
        config: &DeviceConfig,
        link: Arc<Loop>,
        camera: Option<(usize, &Arc<Self>)>,
    ) -> Result<Arc<Self>> {
        let (direction, setting, signal_bit, buffer_bit) = match camera {
            Some(_) => (Direction::Capture, Setting::CaptureAbilities, 1, 2),
            None => (Direction::Output, Setting::OutputAbilities, 2, 1),
        };
        let (catalog, bits) = (
            Catalog::of_all(config.is_multiplanar()),
            config.number(setting),
        );
        let offer = camera.map(|_| config.offer()).transpose()?;
        let (mut connectors, mut edid) = (KVec::new(), KVec::new());
        config
            .connectors(direction)
            .try_for_each(|kind| connectors.push(kind, GFP_KERNEL))?;
        edid.extend_from_slice(&signals::edid::DEFAULT, GFP_KERNEL)?;

        let outputs = camera
            .filter(|camera| camera.0 == 0)
            .map(|camera| camera.1.clone());
        let free_size = offer
            .as_ref()
            .map_or(DEFAULT_SIZE, |offer| offer.default_size);
        let state = State {
            selected: 0,
            standard: Standard::PAL,
            timings: default_timings()?,
            reduces_rate: false,
            free_size,
            free_interval: DEFAULT_INTERVAL,
            requested_interval: None,
            view: View::whole(Signal::Free, Picture::new(catalog)?),
            edition: 0,
            abilities: Abilities {
                part_of_signal: bits & signal_bit != 0,
                part_of_buffer: bits & buffer_bit != 0,
                scaling: bits & 4 != 0,
            },
            colors: Colors::default(),
            stamps_exposure: false,
            reception: Reception::default(),
            edid,
            holders: 0,
        };

        let port = try_pin_init!(Self {
            direction,
            number,
            is_vivid: config.is_vivid,
            camera: camera.map_or(0, |camera| camera.0),
            // vivid's `no_error_inj` takes these controls away too.
            is_adaptable: bits < 0
                && config.injects_errors()
                && connectors.iter().any(|kind| *kind != Signalling::Free),
            connectors,
            catalog,
            offer,
            link,
            outputs,
            remotes: [Remote::new()?, Remote::new()?, Remote::new()?],
            state <- new_mutex!(state, "rvivid::port"),
        });
        let port: Arc<Self> = Arc::pin_init(port, GFP_KERNEL)?;

        let mut state = port.state.lock();
        state.view.signal = port.signal(&state);
        port.reset_format(&mut state, 0)?;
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

    /// Maps all of a new signal to buffers of its own size, in the same pixel format if it can.
    fn start_afresh(&self, state: &mut State) -> Result {
        self.reset_format(state, state.view.to_format().fourcc)
    }

    fn reset_format(&self, state: &mut State, fourcc: u32) -> Result {
        let signal = state.view.signal;
        let (frame, field) = (
            signal.size().unwrap_or(state.free_size),
            signal.usual_field(),
        );
        let wish = Format {
            fourcc,
            size: Size::new(frame.width, frame.height >> u32::from(field.is_single())),
            field,
            colorimetry: Colorimetry::of(signal.colorspace()),
            ..Format::default()
        };

        state.colors.chosen.colorspace = signal.colorspace();
        state.view = View::whole(signal, state.view.picture);
        let view = self.nearest(state, &wish)?;
        self.put_in_force(state, view);
        Ok(())
    }

    fn put_in_force(&self, state: &mut State, view: View) {
        state.view = view;
        state.edition = state.edition.wrapping_add(1);
        if let Signal::Free = view.signal {
            state.free_size = view.picture.size();
        }
        self.retime(state);
    }

    /// Grants the interval that is nearest to the requested one, and sets the clocks.
    fn retime(&self, state: &mut State) {
        state.free_interval = match &self.offer {
            Some(offer) => offer.nearest_interval(state.free_size, state.requested_interval),
            None => rates::nearest_interval(state.requested_interval),
        };
        for remote in &self.remotes {
            remote
                .timing
                .change(|tempo| tempo.interval = state.interval());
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
    pub(crate) fn pace(&self, role: Role) -> Pace {
        Pace {
            timing: self.remote(role).timing.clone(),
            leader: (role != Role::Video).then(|| self.remote(Role::Video).timing.clone()),
            starts_at_bottom: self.view().signal.first_field() == Parity::Bottom,
        }
    }

    /// Notes that a node has buffers, and returns the signal, which stays until it has none.
    pub(crate) fn hold(&self, role: Role) -> Signal {
        let mut state = self.state.lock();
        state.holders |= role.bit();
        state.view.signal
    }

    pub(crate) fn let_go(&self, role: Role) {
        self.state.lock().holders &= !role.bit();
    }

    /// Calls `change` while a node has no buffers and can get none, or fails with `EBUSY`.
    pub(crate) fn while_idle(&self, role: Role, change: impl FnOnce()) -> Result {
        let state = self.state.lock();
        state.check_idle(Some(role)).map(|()| change())
    }

    pub(crate) fn has(&self, wanted: impl Fn(Signalling) -> bool) -> bool {
        self.connectors.iter().copied().any(wanted)
    }

    pub(crate) fn view(&self) -> View {
        self.state.lock().view
    }

    pub(crate) fn colors(&self) -> Colors {
        self.state.lock().colors
    }

    pub(crate) fn reception(&self) -> Reception {
        self.state.lock().reception
    }

    pub(crate) fn stamps_exposure(&self) -> bool {
        self.state.lock().stamps_exposure
    }

    pub(crate) fn pixel_array(&self) -> Shape {
        let state = self.state.lock();
        controls::pixel_array(state.view.picture.size(), state.edition)
    }

    pub(crate) fn arrival(&self) -> Arrival {
        let state = self.state.lock();
        let kind = self.kind(&state);
        Arrival {
            view: state.view,
            interval: state.interval(),
            status: state.status(kind),
            is_looped: state.reception.is_looped(kind),
            aspect: match state.view.signal {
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
