// SPDX-License-Identifier: GPL-2.0

//! Which frame becomes which type of picture, and in what order they are coded.
//!
//! Frames gather in a *run*. When it closes, its last frame is coded first, as a P-frame, and the
//! others follow as B-frames. Frames take the slots of a ring in turn, so the reference picture
//! before a run is in the slot before it.

use crate::PictureType;

pub(super) const MAX_B_FRAMES: u8 = 3;

/// The most frames that wait at once: a full run, or a shorter one and a key frame.
const CAPACITY: usize = MAX_B_FRAMES as usize + 1;

/// The most frames in a group. The picture order count, two for each, must fit in an `i32` (8.2.1).
const MAX_GROUP_LEN: u32 = 1 << 30;

/// Returns the size of the ring: the waiting frames and the reference picture before them.
pub(super) fn slots(b_frames: u8) -> usize {
    usize::from(b_frames).saturating_add(2)
}

/// How to code one picture.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) picture_type: PictureType,
    pub(super) slot: usize,
    /// The slot of the reference picture before this one, unless it is a key frame.
    pub(super) past: usize,
    /// The slot of the reference picture after this one, if it is a B-frame.
    pub(super) future: usize,
    /// `frame_num`: the number of reference pictures coded since the key frame, that included.
    pub(super) frame_num: u16,
    /// `pic_order_cnt_lsb`: the distance from the key frame on display, in fields.
    pub(super) order: u16,
    /// `idr_pic_id`, which tells adjacent key frames apart.
    pub(super) key_id: u16,
}

#[derive(Clone, Copy)]
struct Frame<T> {
    slot: usize,
    order: u16,
    tag: T,
}

/// A first-in, first-out queue of up to [`CAPACITY`] items.
struct Queue<I>([Option<I>; CAPACITY]);

impl<I: Copy> Queue<I> {
    const EMPTY: Self = Self([None; CAPACITY]);

    fn len(&self) -> usize {
        self.0.iter().flatten().count()
    }

    fn first(&self) -> Option<I> {
        *self.0.first()?
    }

    fn push(&mut self, item: I) {
        if let Some(free) = self.0.iter_mut().find(|place| place.is_none()) {
            *free = Some(item);
        }
    }

    fn pop_first(&mut self) -> Option<I> {
        self.0.rotate_left(1);
        self.0.last_mut()?.take()
    }

    fn pop_last(&mut self) -> Option<I> {
        self.0.iter_mut().rev().find_map(Option::take)
    }
}

pub(super) struct Schedule<T> {
    b_frames: u8,
    run: Queue<Frame<T>>,
    ready: Queue<(Plan, T)>,
    free_slot: usize,
    /// The slot of the latest reference picture.
    reference: usize,
    /// The number of frames since the key frame, that included; `None` if one must come next.
    group_len: Option<u32>,
    frame_num: u16,
    key_id: u16,
}

impl<T: Copy> Schedule<T> {
    pub(super) fn new(b_frames: u8) -> Self {
        Self {
            b_frames,
            run: Queue::EMPTY,
            ready: Queue::EMPTY,
            free_slot: 0,
            reference: 0,
            group_len: None,
            frame_num: 0,
            key_id: 0,
        }
    }

    /// Returns the slot for the next frame.
    pub(super) fn free_slot(&self) -> usize {
        self.free_slot
    }

    pub(super) fn force_key_frame(&mut self) {
        self.group_len = None;
    }

    /// Adds the frame that was put in the free slot. No picture may be ready.
    pub(super) fn add(&mut self, tag: T, gop_size: u32) {
        let is_full = |len| (1..=len).contains(&gop_size) || len == MAX_GROUP_LEN;
        let position = self.group_len.filter(|&len| !is_full(len)).unwrap_or(0);
        let frame = Frame {
            slot: self.free_slot,
            order: (position as u16).wrapping_mul(2),
            tag,
        };
        let group_len = position.saturating_add(1);

        self.free_slot = self.free_slot.saturating_add(1);
        if self.free_slot == slots(self.b_frames) {
            self.free_slot = 0;
        }
        self.group_len = Some(group_len);

        if position == 0 {
            // No picture can refer across a key frame.
            self.close_run();
            self.frame_num = 0;
            self.key_id = self.key_id.wrapping_add(1);
            self.plan(frame, PictureType::Key, self.reference);
        } else {
            self.run.push(frame);
            if self.run.len() > usize::from(self.b_frames) || is_full(group_len) {
                self.close_run();
            }
        }
    }

    pub(super) fn close_run(&mut self) {
        let past = self.reference;

        if let Some(frame) = self.run.pop_last() {
            self.plan(frame, PictureType::Predicted, past);
        }
        while let Some(frame) = self.run.pop_first() {
            self.plan(frame, PictureType::Bidirectional, past);
        }
    }

    fn plan(&mut self, frame: Frame<T>, picture_type: PictureType, past: usize) {
        let plan = Plan {
            picture_type,
            slot: frame.slot,
            past,
            future: self.reference,
            frame_num: self.frame_num,
            order: frame.order,
            key_id: self.key_id,
        };

        self.ready.push((plan, frame.tag));
        if picture_type.is_reference() {
            self.reference = frame.slot;
            self.frame_num = self.frame_num.wrapping_add(1);
        }
    }

    /// Returns the picture to code next, if one is ready.
    pub(super) fn next(&self) -> Option<(Plan, T)> {
        self.ready.first()
    }

    pub(super) fn advance(&mut self) {
        self.ready.pop_first();
    }
}
