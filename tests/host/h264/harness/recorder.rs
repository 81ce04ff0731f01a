// SPDX-License-Identifier: GPL-2.0

//! A client of the encoder.

use h264::{
    Config,
    Encoder,
    Layout,
    PictureType,
    Size, //
};

use crate::{
    frame::Frame,
    memory::{
        Buffer,
        LITTER, //
    }, //
};

/// An access unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    /// The coded bytes.
    pub bytes: Vec<u8>,
    /// What the encoder said of them.
    pub picture_type: PictureType,
    /// The number of the frame on display.
    pub tag: usize,
}

/// Numbers frames as it pushes them, and pulls all it can into buffers of the worst-case size.
pub struct Recorder {
    /// The encoder.
    pub encoder: Encoder<Vec<u8>, usize>,
    /// What has been pulled.
    pub units: Vec<Unit>,
    size: Size,
    pushed: usize,
}

impl Recorder {
    /// Makes an encoder with no more storage than it asks for.
    pub fn new(config: Config) -> Self {
        let storage = vec![LITTER; config.storage_len().unwrap()];
        Self {
            encoder: Encoder::new(config, storage).unwrap(),
            units: Vec::new(),
            size: config.size,
            pushed: 0,
        }
    }

    /// Encodes a frame from any buffer.
    pub fn push_buffer(&mut self, mut buffer: Buffer, layout: &Layout) {
        self.encoder.push(&mut buffer, layout, self.pushed).unwrap();
        self.pushed += 1;
        self.pull_all();
    }

    /// Encodes frames.
    pub fn push(&mut self, frames: &[Frame]) {
        for Frame { size, bytes } in frames {
            let layout = Layout::yu12(size.width, size.height);
            self.push_buffer(Buffer::single(bytes.clone()), &layout);
        }
    }

    /// Encodes the frames that are held back.
    pub fn drain(&mut self) {
        self.encoder.flush();
        self.pull_all();
    }

    /// Drains, and returns all access units.
    pub fn finish(mut self) -> Vec<Unit> {
        self.drain();
        self.units
    }

    fn pull_all(&mut self) {
        let len = h264::max_access_unit_len(self.size);
        while self.encoder.has_output() {
            let mut buffer = Buffer::single(vec![LITTER; len]);
            let unit = self.encoder.pull(&mut buffer).unwrap();
            self.units.push(Unit {
                bytes: buffer.planes[0][..unit.len].to_vec(),
                picture_type: unit.picture_type,
                tag: unit.tag,
            });
        }
    }
}

/// Returns the default settings, with the given structure.
pub fn config(size: Size, gop_size: u32, b_frames: u8) -> Config {
    Config {
        gop_size,
        b_frames,
        ..Config::new(size)
    }
}

/// Encodes a whole clip.
pub fn encode(clip: &[Frame], gop_size: u32, b_frames: u8) -> Vec<Unit> {
    let mut recorder = Recorder::new(config(clip[0].size, gop_size, b_frames));
    recorder.push(clip);
    recorder.finish()
}

/// Returns the stream as a file holds it.
pub fn join(units: &[Unit]) -> Vec<u8> {
    units.iter().flat_map(|unit| &unit.bytes).copied().collect()
}
