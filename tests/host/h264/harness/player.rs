// SPDX-License-Identifier: GPL-2.0

//! A client of the decoder.

use h264::{
    Decoder,
    Error,
    Fault,
    Layout,
    Sequence,
    Size,
    Step, //
};

use crate::{
    frame::{
        frame_len,
        Frame, //
    },
    memory::{
        Buffer,
        LITTER, //
    },
    recorder::Unit, //
};

/// Larger storage is left as the allocator's untouched zeros, which keeps the fuzzer fast.
const MAX_LITTERED_LEN: usize = 1 << 16;

/// A tag, and the visible part of a frame or why there is none.
pub type Picture = (usize, Result<Frame, Fault>);

/// Answers each step at once, and records what comes out. Panics if the decoder makes no progress.
pub struct Player {
    /// The decoder.
    pub decoder: Decoder<Vec<u8>, usize>,
    /// The output, in order.
    pub pictures: Vec<Picture>,
    /// Each sequence, after the number of pictures that came out before it.
    pub sequences: Vec<(usize, Sequence)>,
    /// The tags of the pictures that were dropped, and why.
    pub dropped: Vec<(usize, Fault)>,
}

fn storage(len: usize) -> Vec<u8> {
    vec![if len <= MAX_LITTERED_LEN { LITTER } else { 0 }; len]
}

impl Default for Player {
    fn default() -> Self {
        Self {
            decoder: Decoder::new(storage(h264::WINDOW_LEN)).unwrap(),
            pictures: Vec::new(),
            sequences: Vec::new(),
            dropped: Vec::new(),
        }
    }
}

impl Player {
    /// Decodes from a buffer that may fail.
    pub fn feed_buffer(&mut self, mut buffer: Buffer, tag: usize) -> Result<(), Error> {
        let len = buffer.planes[0].len();
        self.decoder.feed(len, tag)?;

        // A unit takes four bytes or more, and three steps at most.
        for _ in 0..len + 4 {
            match self.decoder.step(&mut buffer)? {
                Step::NeedInput => return Ok(()),
                Step::Output => self.pull(),
                Step::Sequence(sequence) => self.start(sequence),
                Step::Dropped(fault) => self.dropped.push((tag, fault)),
            }
        }
        panic!("the decoder does not finish a buffer of {len} bytes");
    }

    /// Decodes a buffer.
    pub fn feed(&mut self, bytes: &[u8], tag: usize) {
        let buffer = Buffer::single(bytes.to_vec());
        self.feed_buffer(buffer, tag).unwrap();
    }

    /// Decodes access units, each from a buffer of its own.
    pub fn play(&mut self, units: &[Unit]) {
        for unit in units {
            self.feed(&unit.bytes, unit.tag);
        }
    }

    /// Drains, and takes the pictures recorded so far.
    pub fn drain(&mut self) -> Vec<Picture> {
        self.decoder.flush();
        while self.decoder.step(&mut &[][..]) == Ok(Step::Output) {
            self.pull();
        }
        std::mem::take(&mut self.pictures)
    }

    fn start(&mut self, sequence: Sequence) {
        let (coded, visible) = (sequence.coded_size(), sequence.visible());
        assert!(coded.width <= Size::MAX.width && coded.height <= Size::MAX.height);
        assert!(coded.width % 16 == 0 && coded.height % 16 == 0);
        assert!(visible.size.width > 0 && visible.left + visible.size.width <= coded.width);
        assert!(visible.size.height > 0 && visible.top + visible.size.height <= coded.height);

        self.decoder.start(storage(sequence.storage_len())).unwrap();
        self.sequences.push((self.pictures.len(), sequence));
    }

    fn pull(&mut self) {
        let (_, sequence) = self.sequences.last().unwrap();
        let size = sequence.coded_size();
        let layout = Layout::yu12(size.width, size.height);

        // A picture that failed needs no memory, and one that did not can be pulled again.
        let picture = match self.decoder.pull(&mut Buffer::new(Vec::new()), &layout) {
            Ok(failed) => (failed.tag, Err(failed.result.unwrap_err())),
            Err(_) => {
                let mut buffer = Buffer::single(vec![LITTER; frame_len(size)]);
                let decoded = self.decoder.pull(&mut buffer, &layout).unwrap();
                let bytes = buffer.planes.remove(0);
                let frame = Frame { size, bytes }.cropped(sequence.visible());
                (decoded.tag, decoded.result.map(|_| frame))
            }
        };
        self.pictures.push(picture);
    }
}

/// Decodes a whole stream.
pub fn decode(units: &[Unit]) -> Vec<Picture> {
    let mut player = Player::default();
    player.play(units);
    player.drain()
}

/// Returns what a faultless decoder makes of the stream of `clip`.
pub fn intact(clip: &[Frame]) -> Vec<Picture> {
    clip.iter().cloned().map(Ok).enumerate().collect()
}
