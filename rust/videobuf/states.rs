// SPDX-License-Identifier: GPL-2.0

//! Who holds each buffer, and in which order buffers move.
//!
//! ```text
//!            prepare            queue          take          finish
//! Dequeued ----------> Prepared -----> Queued ------> Active ------> Done
//!   ^  |                                 ^                            |
//!   |  '--------------- queue -----------'                            |
//!   '------------------------------ dequeue --------------------------'
//! ```
//!
//! On its way to `Queued`, a buffer can wait `InRequest`. Within a stream, all do or none does.
//!
//! Stopping returns every buffer to `Dequeued`. A refused step changes nothing.
//!
//! This file makes no kernel calls, so that the host tests can build it.

#![expect(
    clippy::arithmetic_side_effects,
    reason = "it counts no more than its slots"
)]

use core::ops::{
    DerefMut,
    Range, //
};

/// Where a buffer is: the counterpart of `enum vb2_buffer_state`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    /// With the application.
    Dequeued,
    /// With the application, and ready to be queued.
    Prepared,
    /// In a request that has not been queued. It goes back to being prepared, or not.
    InRequest { was_prepared: bool },
    /// Waiting for the driver.
    Queued,
    /// With the driver.
    Active,
    /// Waiting for the application.
    Done,
}

/// How buffers are queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Route {
    Direct,
    Request,
}

/// The state of the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum StreamStatus {
    Stopped,
    Running,
    /// The last buffer has been dequeued.
    Drained,
    /// The driver has reported a fatal error, until the stream is stopped.
    Dead,
}

/// Why a step was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StateError {
    NoSuchBuffer,
    /// The buffer is not where this step starts from.
    WrongState,
    /// The index is taken, or the buffer is not with the application.
    InUse,
    /// Buffers have taken the other [`Route`].
    WrongRoute,
    NothingDone,
    Stopped,
    Drained,
    Dead,
}

/// Names a buffer that is with the driver. It is invalid once the stream stops.
#[derive(Debug)]
pub(crate) struct ActiveId {
    index: u32,
    generation: u64,
}

struct Entry<T> {
    state: State,
    /// The next buffer in its list.
    next: Option<u32>,
    data: T,
}

/// Room for one buffer with data `T`.
pub(crate) struct Slot<T>(Option<Entry<T>>);

impl<T> Default for Slot<T> {
    fn default() -> Self {
        Self(None)
    }
}

/// The head and the tail of a list of buffers, which is linked through their entries.
#[derive(Clone, Copy, Default)]
struct List {
    ends: Option<(u32, u32)>,
    len: u32,
}

/// The buffers of a queue. No step of a single buffer allocates or searches.
///
/// # Invariants
///
/// - `incoming` holds exactly the `Queued` buffers, and `outgoing` the `Done` ones.
/// - `count` is the number of buffers, and `active` that of the `Active` ones.
pub(crate) struct BufferStates<S> {
    slots: S,
    incoming: List,
    outgoing: List,
    count: u32,
    active: u32,
    status: StreamStatus,
    /// The number of stops so far.
    generation: u64,
    /// Whether a buffer has been queued since the last stop.
    has_queued: bool,
    /// The route of the buffers since the last stop.
    route: Option<Route>,
    /// The `Done` buffer after which the stream is drained.
    last: Option<u32>,
}

impl<T, S: DerefMut<Target = [Slot<T>]>> BufferStates<S> {
    /// Starts with no buffers. `slots` must all be empty.
    pub(crate) fn new(slots: S) -> Self {
        Self {
            slots,
            incoming: List::default(),
            outgoing: List::default(),
            count: 0,
            active: 0,
            status: StreamStatus::Stopped,
            generation: 0,
            has_queued: false,
            route: None,
            last: None,
        }
    }

    /// Returns every index that a buffer can have.
    pub(crate) fn indices(&self) -> Range<u32> {
        0..self.slots.len() as u32
    }

    pub(crate) fn count(&self) -> u32 {
        self.count
    }

    /// Returns the number of `Queued` buffers.
    pub(crate) fn waiting(&self) -> u32 {
        self.incoming.len
    }

    /// Returns the number of buffers that have been queued and not yet dequeued.
    pub(crate) fn in_flight(&self) -> u32 {
        self.incoming.len + self.active + self.outgoing.len
    }

    /// Returns the number of buffers that have been queued and not yet finished.
    pub(crate) fn unfinished(&self) -> u32 {
        self.incoming.len + self.active
    }

    /// Returns whether a buffer has been queued since the stream was last stopped.
    pub(crate) fn has_queued(&self) -> bool {
        self.has_queued
    }

    /// Returns whether a last buffer waits to be dequeued.
    pub(crate) fn is_ending(&self) -> bool {
        self.last.is_some()
    }

    pub(crate) fn get(&self, index: u32) -> Result<(State, &T), StateError> {
        match self.slots.get(index as usize) {
            Some(Slot(Some(entry))) => Ok((entry.state, &entry.data)),
            _ => Err(StateError::NoSuchBuffer),
        }
    }

    pub(crate) fn data_mut(&mut self, index: u32) -> Result<&mut T, StateError> {
        Ok(&mut self.entry(index)?.data)
    }

    fn entry(&mut self, index: u32) -> Result<&mut Entry<T>, StateError> {
        let slot = self.slots.get_mut(index as usize);
        slot.and_then(|slot| slot.0.as_mut())
            .ok_or(StateError::NoSuchBuffer)
    }

    /// Finds the first run of `wanted` free indices, or else the first of the longest runs.
    pub(crate) fn find_room(&self, wanted: u32) -> Range<u32> {
        let (mut best, mut start) = (0..0, 0);

        for index in self.indices() {
            if best.len() >= wanted as usize {
                break;
            }
            if self.get(index).is_ok() {
                start = index + 1;
            } else if (start..index + 1).len() > best.len() {
                best = start..index + 1;
            }
        }
        best
    }

    /// Adds a `Dequeued` buffer.
    pub(crate) fn insert(&mut self, index: u32, data: T) -> Result<(), StateError> {
        let slot = self.slots.get_mut(index as usize);
        let Slot(slot @ None) = slot.ok_or(StateError::NoSuchBuffer)? else {
            return Err(StateError::InUse);
        };

        *slot = Some(Entry {
            state: State::Dequeued,
            next: None,
            data,
        });
        self.count += 1;
        Ok(())
    }

    pub(crate) fn check_removable(&self, index: u32) -> Result<(), StateError> {
        match self.get(index)?.0 {
            State::Dequeued | State::Prepared => Ok(()),
            _ => Err(StateError::InUse),
        }
    }

    pub(crate) fn remove(&mut self, index: u32) -> Result<T, StateError> {
        self.check_removable(index)?;
        let slot = self.slots.get_mut(index as usize);
        let entry = slot.and_then(|slot| slot.0.take());

        self.count -= 1;
        entry
            .map(|entry| entry.data)
            .ok_or(StateError::NoSuchBuffer)
    }

    /// Returns the state of a buffer, if it could be queued.
    pub(crate) fn check_queueable(&self, index: u32) -> Result<State, StateError> {
        match (self.get(index)?.0, self.status) {
            (_, StreamStatus::Dead) => Err(StateError::Dead),
            (state @ (State::Dequeued | State::Prepared), _) => Ok(state),
            _ => Err(StateError::WrongState),
        }
    }

    pub(crate) fn prepare(&mut self, index: u32) -> Result<(), StateError> {
        if self.check_queueable(index)? == State::Prepared {
            return Err(StateError::WrongState);
        }
        self.entry(index)?.state = State::Prepared;
        Ok(())
    }

    pub(crate) fn check_route(&self, route: Route) -> Result<(), StateError> {
        let is_open = self.route.is_none_or(|taken| taken == route);
        is_open.then_some(()).ok_or(StateError::WrongRoute)
    }

    pub(crate) fn queue(&mut self, index: u32) -> Result<(), StateError> {
        self.check_queueable(index)?;
        self.check_route(Route::Direct)?;
        self.route = Some(Route::Direct);
        self.push_incoming(index)
    }

    /// Puts a buffer in a request, and returns its new state.
    pub(crate) fn enter_request(&mut self, index: u32) -> Result<State, StateError> {
        let was_prepared = self.check_queueable(index)? == State::Prepared;
        self.check_route(Route::Request)?;
        self.route = Some(Route::Request);

        let state = State::InRequest { was_prepared };
        self.entry(index)?.state = state;
        Ok(state)
    }

    /// Takes back an [`Self::enter_request`], and returns the new state of the buffer.
    pub(crate) fn leave_request(&mut self, index: u32) -> Result<State, StateError> {
        let entry = self.entry(index)?;
        entry.state = match entry.state {
            State::InRequest { was_prepared: true } => State::Prepared,
            State::InRequest { .. } => State::Dequeued,
            _ => return Err(StateError::WrongState),
        };
        Ok(entry.state)
    }

    /// Queues a buffer that is in a request. That cannot be refused even by a dead stream.
    pub(crate) fn queue_from_request(&mut self, index: u32) -> Result<(), StateError> {
        match self.get(index)?.0 {
            State::InRequest { .. } => self.push_incoming(index),
            _ => Err(StateError::WrongState),
        }
    }

    fn push_incoming(&mut self, index: u32) -> Result<(), StateError> {
        self.incoming = self.push(self.incoming, index, State::Queued)?;
        self.has_queued = true;
        Ok(())
    }

    /// Gives the driver the oldest `Queued` buffer, if there is one and `wanted` agrees.
    pub(crate) fn take(&mut self, wanted: impl FnOnce(&T) -> bool) -> Option<(ActiveId, &mut T)> {
        let (index, _) = self.incoming.ends?;
        if matches!(self.status, StreamStatus::Stopped | StreamStatus::Dead)
            || !wanted(self.get(index).ok()?.1)
        {
            return None;
        }

        self.incoming = self.pop(self.incoming, State::Active).ok()?;
        self.active += 1;
        let generation = self.generation;
        Some((ActiveId { index, generation }, self.data_mut(index).ok()?))
    }

    /// Takes a buffer back from the driver. Returns its data, unless the stream has stopped since.
    pub(crate) fn finish(&mut self, id: ActiveId, is_last: bool) -> Option<&mut T> {
        if id.generation != self.generation {
            return None;
        }

        self.outgoing = self.push(self.outgoing, id.index, State::Done).ok()?;
        self.active -= 1;
        if is_last {
            self.last = Some(id.index);
        }
        self.data_mut(id.index).ok()
    }

    /// Returns the buffer that [`Self::dequeue`] would.
    pub(crate) fn next_done(&self) -> Result<u32, StateError> {
        match (self.status, self.outgoing.ends) {
            (StreamStatus::Stopped, _) => Err(StateError::Stopped),
            (StreamStatus::Drained, _) => Err(StateError::Drained),
            (StreamStatus::Dead, _) => Err(StateError::Dead),
            (StreamStatus::Running, None) => Err(StateError::NothingDone),
            (StreamStatus::Running, Some((index, _))) => Ok(index),
        }
    }

    pub(crate) fn dequeue(&mut self) -> Result<u32, StateError> {
        let index = self.next_done()?;
        self.outgoing = self.pop(self.outgoing, State::Dequeued)?;
        if self.last.take_if(|last| *last == index).is_some() {
            self.status = StreamStatus::Drained;
        }
        Ok(index)
    }

    pub(crate) fn start(&mut self) {
        if self.status == StreamStatus::Stopped {
            self.status = StreamStatus::Running;
        }
    }

    /// Takes back a [`Self::start`] that the driver refused. Buffers stay queued.
    pub(crate) fn cancel_start(&mut self) {
        self.status = StreamStatus::Stopped;
    }

    /// Lets the stream go on beyond its last buffer, whether or not that has been dequeued.
    pub(crate) fn resume(&mut self) {
        self.last = None;
        if self.status == StreamStatus::Drained {
            self.status = StreamStatus::Running;
        }
    }

    /// Ends a stream with an error.
    pub(crate) fn fail(&mut self) {
        if self.status != StreamStatus::Stopped {
            self.status = StreamStatus::Dead;
        }
    }

    /// Returns every buffer to the application, and invalidates every [`ActiveId`].
    pub(crate) fn stop(&mut self) {
        for entry in self.slots.iter_mut().filter_map(|slot| slot.0.as_mut()) {
            entry.state = State::Dequeued;
        }
        self.incoming = List::default();
        self.outgoing = List::default();
        self.active = 0;
        self.status = StreamStatus::Stopped;
        self.generation += 1;
        self.has_queued = false;
        self.route = None;
        self.last = None;
    }

    /// Returns `list` with a buffer added, which is now in `state`.
    fn push(&mut self, list: List, index: u32, state: State) -> Result<List, StateError> {
        let entry = self.entry(index)?;
        (entry.state, entry.next) = (state, None);

        let head = match list.ends {
            Some((head, tail)) => {
                self.entry(tail)?.next = Some(index);
                head
            }
            None => index,
        };
        Ok(List {
            ends: Some((head, index)),
            len: list.len + 1,
        })
    }

    /// Returns `list` less its first buffer, which is now in `state`.
    fn pop(&mut self, list: List, state: State) -> Result<List, StateError> {
        let (head, tail) = list.ends.ok_or(StateError::NoSuchBuffer)?;
        let entry = self.entry(head)?;
        entry.state = state;

        Ok(List {
            ends: entry.next.map(|next| (next, tail)),
            len: list.len - 1,
        })
    }
}
