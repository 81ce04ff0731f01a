// SPDX-License-Identifier: GPL-2.0

//! The data in the vertical blanking interval of analogue television.
//!
//! [`generate`] gives the test signal as sliced data, [`modulate`] turns sliced data into raw
//! samples, and [`slice()`] turns them back.
//!
//! A `field` is 0 or 1, and a `line` counts from 1 in each field, as in
//! `struct v4l2_sliced_vbi_data`.
//!
//! # Examples
//!
//! ```
//! use signals::vbi::{self, Service, System, WssAspect};
//!
//! let line = vbi::generate(System::Lines625, 0, 0, 23, WssAspect::Anamorphic16x9);
//! let mut samples = [0; vbi::SAMPLES_PER_LINE];
//!
//! vbi::modulate(line.as_ref(), &mut samples);
//! assert_eq!(vbi::slice(Service::Wss625, &samples), line);
//! assert_eq!(vbi::slice(Service::Teletext, &samples), None);
//! ```

mod caption;
mod modulator;
mod slicer;
mod teletext;
mod text;
mod waveform;

pub use self::{
    modulator::modulate,
    slicer::slice, //
};

/// The number of raw samples in a second.
pub const SAMPLING_RATE: u32 = 27_000_000;
/// The number of raw samples in a line. They span the active line of ITU-R BT.601.
pub const SAMPLES_PER_LINE: usize = 1440;

/// A scanning system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// 525 lines at 29.97 Hz.
    Lines525,
    /// 625 lines at 25 Hz.
    Lines625,
}

impl System {
    /// Returns the time from the leading edge of the sync pulse to the first sample, in samples.
    pub const fn offset(self) -> u32 {
        match self {
            Self::Lines525 => 244,
            Self::Lines625 => 264,
        }
    }

    /// Returns the first raw line of each field, as the ITU numbers the lines of a frame.
    ///
    /// Counted within its own field, both have the number `start[0]`.
    pub const fn start(self) -> [u32; 2] {
        match self {
            Self::Lines525 => [10, 273],
            Self::Lines625 => [6, 319],
        }
    }

    /// Returns the number of raw lines in a field.
    pub const fn count(self) -> u32 {
        match self {
            Self::Lines525 => 12,
            Self::Lines625 => 18,
        }
    }

    /// Returns the service that a line can carry.
    pub const fn service_on(self, field: usize, line: u32) -> Option<Service> {
        match (self, field, line) {
            (Self::Lines525, 0 | 1, 21) => Some(Service::Caption525),
            (Self::Lines625, 0 | 1, teletext::FIRST_LINE..=teletext::LAST_LINE) => {
                Some(Service::Teletext)
            }
            (Self::Lines625, 0, 23) => Some(Service::Wss625),
            _ => None,
        }
    }
}

/// A sliced VBI service, with the value of its `V4L2_SLICED_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub enum Service {
    /// Closed captions (CTA-608): 2 bytes.
    Caption525 = 0x1000,
    /// Teletext system B (ETSI EN 300 706): 42 bytes.
    Teletext = 0x0001,
    /// Wide screen signalling (ETSI EN 300 294): 14 bits.
    Wss625 = 0x4000,
}

impl Service {
    /// Returns the `V4L2_SLICED_*`.
    pub const fn id(self) -> u16 {
        self as u16
    }
}

/// The sliced data of one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line {
    /// What the data is.
    pub service: Service,
    /// The payload, low bit first. The bits after it are zero when made here, and never read.
    pub data: [u8; 48],
}

impl Line {
    fn new(service: Service, payload: impl IntoIterator<Item = u8>) -> Self {
        let mut data = [0; 48];

        for (slot, byte) in data.iter_mut().zip(payload) {
            *slot = byte;
        }
        Self { service, data }
    }
}

/// The aspect ratio of the picture, as the four bits of wide screen signalling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WssAspect {
    /// 4:3.
    Full4x3 = 0b1000,
    /// 14:9, centred between black bars.
    Letterbox14x9 = 0b0001,
    /// 16:9, centred between black bars.
    Letterbox16x9 = 0b1011,
    /// 16:9, squeezed to fill the frame.
    Anamorphic16x9 = 0b0111,
}

/// Returns a line of the test signal. Every line that can carry a service does.
///
/// - Captions: a pop-on caption on CC1 every 30 frames, `rvivid HH:MM:SS`, and in the second field
///   the programme name `rvivid`.
/// - Teletext: all of page 100 in every frame, with the time and the number of the frame.
/// - Wide screen signalling: `aspect`.
pub fn generate(
    system: System,
    frame: u64,
    field: usize,
    line: u32,
    aspect: WssAspect,
) -> Option<Line> {
    let service = system.service_on(field, line)?;

    Some(match service {
        Service::Caption525 => Line::new(service, caption::pair(frame, field)),
        Service::Teletext => Line::new(service, teletext::packet(frame, field, line)),
        Service::Wss625 => Line::new(service, [aspect as u8]),
    })
}
