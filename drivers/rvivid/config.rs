// SPDX-License-Identifier: GPL-2.0

//! What a user can choose about a device. `Documentation/parameters.rst` explains each setting.

mod lists;
mod node_types;
pub(crate) mod parameters;
mod profile;
mod settings;

pub(crate) use self::{
    node_types::{
        with_node_types,
        NodeType,
        NodeTypes, //
    },
    profile::{
        DeviceProfile,
        Names,
        Profile, //
    },
    settings::{
        with_settings,
        Setting, //
    }, //
};

use kernel::{
    fmt,
    prelude::*,
    str::CString,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    connector::Signalling, //
};

use self::{
    lists::Rate,
    node_types::default_framebuffer,
    profile::{
        PROFILES,
        RVIVID, //
    }, //
};
use crate::{
    format::{
        FormatList,
        FormatState,
        Fourcc,
        ScalerCaps,
        WebcamMode,
        WebcamModes, //
    },
    input::Connectors,
    text::{
        without_typography,
        write_list,
        Token, //
    }, //
};

pub(crate) const MAX_DEVICES: u32 = 64;

/// The longest name that fits in `struct v4l2_capability`.
const MAX_LABEL: usize = 31;

impl Setting {
    /// Fails if `token` has a comma that may be a decimal one rather than a separator.
    fn check_commas(self, token: Token<'_>) -> Result {
        match self {
            Self::Sizes | Self::Rates => lists::check_commas(token),
            _ => Ok(()),
        }
    }
}

/// The settings that a user has given. The rest have their defaults, which can depend on `compat`.
#[derive(Default)]
pub(crate) struct DeviceConfig {
    numbers: KVec<(Setting, i64)>,
    node_types: Option<NodeTypes>,
    profile: Option<&'static Profile>,
    pub(crate) label: Option<CString>,
    formats: KVec<Fourcc>,
    sizes: KVec<WebcamMode>,
    rates: KVec<Rate>,
}

impl DeviceConfig {
    /// Wrong text is logged, gives `EINVAL`, and changes nothing.
    pub(crate) fn set(&mut self, setting: Setting, text: &[u8]) -> Result {
        let plain = without_typography(text)?;
        let token = Token::new(setting.name(), &plain);
        setting.check_commas(token)?;
        match setting {
            Setting::NodeTypes => self.node_types = Some(NodeTypes::parse(token)?),
            Setting::Compat => {
                let found = PROFILES.into_iter().find(|profile| token.is(profile.name));
                self.profile = Some(found.ok_or_else(|| token.refuse(fmt!("none or vivid")))?);
            }
            Setting::Label => self.label = parse_label(Token::new(setting.name(), text))?,
            Setting::Formats => self.formats = lists::parse(token)?,
            Setting::Sizes => self.sizes = lists::parse(token)?,
            Setting::Rates => self.rates = lists::parse(token)?,
            _ => {
                let number = token.within(setting.limits().ok_or(EINVAL)?.0)?;
                // If this removes a row, the push cannot fail.
                self.numbers.retain(|row| row.0 != setting);
                self.numbers.push((setting, number), GFP_KERNEL)?;
            }
        }
        Ok(())
    }

    /// Writes what [`Self::set`] would take for the same effect.
    pub(crate) fn show(&self, setting: Setting, text: &mut dyn fmt::Write) -> fmt::Result {
        match setting {
            Setting::NodeTypes => self.wanted_nodes().show(text),
            Setting::Compat => text.write_str(self.profile().name),
            Setting::Label => {
                let label = self.label.as_ref().and_then(|label| label.to_str().ok());
                text.write_str(label.unwrap_or_default())
            }
            Setting::Formats => write_list(text, self.formats.iter().copied()),
            Setting::Sizes => write_list(text, self.sizes.iter().copied()),
            Setting::Rates => write_list(text, self.rates.iter().copied()),
            Setting::InputTypes | Setting::OutputTypes => {
                text.write_fmt(fmt!("{:#x}", self.number(setting)))
            }
            _ => text.write_fmt(fmt!("{}", self.number(setting))),
        }
    }

    pub(crate) fn profile(&self) -> &'static Profile {
        self.profile.unwrap_or(&RVIVID)
    }

    pub(crate) fn number(&self, setting: Setting) -> i64 {
        let mut rows = Iterator::chain(self.numbers.iter(), self.profile().defaults);
        let usual = setting.limits().map_or(0, |limits| limits.1);
        rows.find(|row| row.0 == setting).map_or(usual, |row| row.1)
    }

    pub(crate) fn is_multiplanar(&self) -> bool {
        self.number(Setting::Multiplanar) == 2
    }

    pub(crate) fn injects_errors(&self) -> bool {
        self.number(Setting::NoErrorInjection) == 0
    }

    fn wanted_nodes(&self) -> NodeTypes {
        // Players prefer a V4L2 codec to their own, but ours handle only lossless streams.
        let mut usual = [NodeType::Encode, NodeType::Decode]
            .into_iter()
            .filter(|codec| self.node_number(*codec).is_none())
            .fold(NodeTypes::all(), NodeTypes::without);
        usual.0 &= !self.profile().omitted_nodes.0;
        if default_framebuffer() == Ok(false) {
            usual = usual.without_framebuffer();
        }
        self.node_types.unwrap_or(usual)
    }

    /// Returns the nodes to make. VBI needs a connector that has a standard.
    pub(crate) fn node_types(&self) -> NodeTypes {
        let has_standard = |direction| self.connectors(direction).any(Signalling::has_standard);
        let mut nodes = self.wanted_nodes();
        if !has_standard(Direction::Capture) {
            nodes = nodes.without(NodeType::VbiCap);
        }
        if !has_standard(Direction::Output) {
            nodes = nodes.without(NodeType::VbiOut);
        }
        nodes
    }

    /// Logs each node that `node_types` names, but that the device cannot have.
    pub(crate) fn log_absent_nodes(&self) {
        let named = self.node_types.into_iter().flat_map(NodeTypes::iter);
        for kind in named.filter(|kind| !self.node_types().contains(*kind)) {
            pr_warn!("{} is absent: no connector has a standard\n", kind.name());
        }
    }

    /// Returns each node's type, and its index among the nodes of that type.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = (NodeType, usize)> + '_ {
        self.node_types().iter().flat_map(|kind| {
            let count = match kind {
                NodeType::VidCap => self.number(Setting::Cameras) as usize,
                _ => 1,
            };
            (0..count).map(move |index| (kind, index))
        })
    }

    /// Returns the number in `/dev` that is to be tried first.
    pub(crate) fn node_number(&self, kind: NodeType) -> Option<u8> {
        self.number(Setting::number_of(kind)).try_into().ok()
    }

    /// Lists the inputs or the outputs. There is at least one.
    fn connectors(&self, direction: Direction) -> impl Iterator<Item = Signalling> {
        use Signalling::{
            Analogue,
            Broadcast,
            Digital,
            Free, //
        };

        let (count, types, kinds): (_, _, &[_]) = match direction {
            Direction::Capture => (
                Setting::Inputs,
                Setting::InputTypes,
                &[Free, Broadcast, Analogue, Digital],
            ),
            Direction::Output => (Setting::Outputs, Setting::OutputTypes, &[Analogue, Digital]),
        };
        let (count, types) = (self.number(count) as usize, self.number(types) as usize);
        let has_plain_output =
            direction == Direction::Output && (self.profile().has_webcam_output || count == 0);

        let digits = core::iter::successors(Some(types), |rest| rest.checked_div(kinds.len()));
        let listed = digits.filter_map(|rest| kinds.get(rest.checked_rem(kinds.len())?).copied());
        let plain = has_plain_output.then_some(Free);
        Iterator::chain(plain.into_iter(), listed.take(count))
    }

    /// Makes the inputs of a camera, or the outputs, of the device with this number.
    pub(crate) fn new_connectors(
        &self,
        number: u32,
        direction: Direction,
    ) -> Result<Arc<Connectors>> {
        let (webcam, readers, setting, [signal_bit, buffer_bit]) = match direction {
            Direction::Capture => (
                Some(self.webcam()?),
                self.number(Setting::Readers),
                Setting::CaptureScaler,
                [1, 2],
            ),
            Direction::Output => (None, 1, Setting::OutputScaler, [2, 1]),
        };
        let bits = self.number(setting);
        let scaler = ScalerCaps {
            part_of_signal: bits & signal_bit != 0,
            part_of_buffer: bits & buffer_bit != 0,
            scaling: bits & 4 != 0,
        };
        let has_signal = self.connectors(direction).any(|it| it != Signalling::Free);
        // vivid's `no_error_inj` takes these controls away too.
        let has_controls = bits < 0 && self.injects_errors() && has_signal;
        let formats = FormatList::ALL.with_multiplanar(self.is_multiplanar());
        let format = FormatState::new(formats, webcam, scaler, has_controls, readers as u32)?;
        let names = self.profile().connector_names;
        Connectors::new(number, names, self.connectors(direction), format)
    }

    /// Returns what the cameras offer. Fails with `EINVAL` if the settings contradict each other.
    fn webcam(&self) -> Result<WebcamModes> {
        let formats = self.formats.iter().map(|format| format.0);
        let webcam = WebcamModes::new(
            self.is_multiplanar(),
            &self.profile().webcam,
            formats,
            &self.sizes,
            self.rates.iter().map(|rate| rate.0),
        )?;

        let is_missing = |format: &&Fourcc| webcam.formats().all(|code| code != format.0);
        if let Some(format) = self.formats.iter().find(is_missing) {
            pr_err!("formats has '{format}', which needs multiplanar=2\n");
            return Err(EINVAL);
        }
        Ok(webcam)
    }
}

fn parse_label(token: Token<'_>) -> Result<Option<CString>> {
    match core::str::from_utf8(token.bytes()) {
        Ok("") => Ok(None),
        Ok(label) if label.len() <= MAX_LABEL && !label.chars().any(char::is_control) => {
            CString::try_from_fmt(fmt!("{label}")).map(Some)
        }
        _ => Err(token.refuse(fmt!("one line of UTF-8, of at most {MAX_LABEL} bytes"))),
    }
}
