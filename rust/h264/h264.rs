// SPDX-License-Identifier: GPL-2.0

//! A lossless subset of H.264: an encoder whose streams any decoder reads, and a decoder for those
//! streams alone.
//!
//! Each macroblock is either stored verbatim (`I_PCM`) or skipped. `Documentation/h264.rst`
//! describes the subset. Clause and table numbers are those of ITU-T H.264.
//!
//! The crate makes no kernel calls and never allocates: the caller hands over storage, such as a
//! vector of bytes. Buffers are reached only through [`Source`] and [`Sink`], and no byte is read
//! twice, so they may change at any time.
//!
//! # Examples
//!
//! ```
//! use h264::{Config, Decoder, Encoder, Error, Layout, Size, Step};
//!
//! let size = Size { width: 32, height: 16 };
//! let layout = Layout::nv12(32, 16);
//! let frame = [77; 32 * 16 * 3 / 2];
//!
//! let config = Config::new(size);
//! let mut encoder = Encoder::new(config, vec![0; config.storage_len()?])?;
//! let mut stream = vec![0; h264::max_access_unit_len(size)];
//! encoder.push(&mut &frame[..], &layout, "a timestamp")?;
//! let unit = encoder.pull(&mut &mut stream[..])?;
//!
//! let mut decoder = Decoder::new(vec![0; h264::WINDOW_LEN])?;
//! let mut decoded = [0; 32 * 16 * 3 / 2];
//! decoder.feed(unit.len, unit.tag)?;
//! loop {
//!     match decoder.step(&mut &stream[..])? {
//!         Step::Sequence(sequence) => decoder.start(vec![0; sequence.storage_len()])?,
//!         Step::Output => {
//!             let picture = decoder.pull(&mut &mut decoded[..], &layout)?;
//!             assert_eq!(picture.tag, "a timestamp");
//!         }
//!         Step::Dropped(fault) => println!("{}", fault.message()),
//!         Step::NeedInput => break,
//!     }
//! }
//! assert_eq!(decoded, frame);
//! # Ok::<(), Error>(())
//! ```

#![forbid(unsafe_code)]
#![deny(missing_docs, unreachable_pub)]

mod color;
mod decoder;
mod encoder;
mod escape;
mod layout;
mod macroblock;
mod memory;
mod syntax;
mod transfer;

pub use crate::{
    color::{
        Colorimetry,
        Matrix,
        Primaries,
        Transfer, //
    },
    decoder::{
        Decoded,
        Decoder,
        Fault,
        Sequence,
        Step,
        WINDOW_LEN, //
    },
    encoder::{
        max_access_unit_len,
        AccessUnit,
        Config,
        Encoder,
        FrameInterval, //
    },
    layout::{
        Layout,
        Rect,
        Size, //
    },
    memory::{
        Sink,
        Source, //
    },
    syntax::PictureType, //
};

/// Why a call failed. What is wrong with a stream is a [`Fault`] instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// A field of the [`Config`] is out of range.
    InvalidConfig,
    /// The storage is shorter than was asked for.
    StorageTooSmall,
    /// The codec is not ready for this call: there is nothing to pull, or no room for input.
    WrongState,
    /// An access fell outside its plane.
    OutOfBounds,
    /// The [`Source`] or [`Sink`] gave up.
    Aborted,
}
