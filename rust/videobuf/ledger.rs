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
//! On its way to `Queued`, a buffer can wait `InRequest`. Between two stops, all do so or none does.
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

/// Where a buffer is.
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

/// Where the stream is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flow {
    Stopped,
    Running,
    /// The last buffer has been dequeued.
    Drained,
    /// The driver has given up, until the stream is stopped.
    Dead,
}

/// Why a step was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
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

/// The right to finish one buffer, which lapses when the stream stops.
#[derive(Debug)]
pub(crate) struct Ticket {
    index: u32,
    run: u64,
}

struct Entry<T> {
    state: State,
    /// The buffer behind this one in its line.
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

/// The two ends of a line of buffers, which is linked through their entries.
#[derive(Clone, Copy, Default)]
struct Line {
    ends: Option<(u32, u32)>,
    len: u32,
}

/// The buffers of a queue. No step of a single buffer allocates or searches.
///
/// # Invariants
///
/// - `incoming` holds exactly the `Queued` buffers, and `outgoing` the `Done` ones.
/// - `count` is the number of buffers, and `active` that of the `Active` ones.
pub(crate) struct Ledger<S> {
    slots: S,
    incoming: Line,
    outgoing: Line,
    count: u32,
    active: u32,
    flow: Flow,
    /// The number of stops so far.
    run: u64,
    /// Whether a buffer has been queued since the last stop.
    fed: bool,
    /// The route of the buffers since the last stop.
    route: Option<Route>,
    /// The `Done` buffer after which the stream is drained.
    last: Option<u32>,
}

impl<T, S: DerefMut<Target = [Slot<T>]>> Ledger<S> {
    /// Makes a ledger in `slots`, which are all default.
    pub(crate) fn new(slots: S) -> Self {
        Self {
            slots,
            incoming: Line::default(),
            outgoing: Line::default(),
            count: 0,
            active: 0,
            flow: Flow::Stopped,
            run: 0,
            fed: false,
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
    pub(crate) fn is_fed(&self) -> bool {
        self.fed
    }

    /// Returns whether a last buffer waits to be dequeued.
    pub(crate) fn is_ending(&self) -> bool {
        self.last.is_some()
    }

    pub(crate) fn get(&self, index: u32) -> Result<(State, &T), Refusal> {
        match self.slots.get(index as usize) {
            Some(Slot(Some(entry))) => Ok((entry.state, &entry.data)),
            _ => Err(Refusal::NoSuchBuffer),
        }
    }

    pub(crate) fn data_mut(&mut self, index: u32) -> Result<&mut T, Refusal> {
        Ok(&mut self.entry(index)?.data)
    }

    fn entry(&mut self, index: u32) -> Result<&mut Entry<T>, Refusal> {
        let slot = self.slots.get_mut(index as usize);
        slot.and_then(|slot| slot.0.as_mut())
            .ok_or(Refusal::NoSuchBuffer)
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
    pub(crate) fn insert(&mut self, index: u32, data: T) -> Result<(), Refusal> {
        let slot = self.slots.get_mut(index as usize);
        let Slot(slot @ None) = slot.ok_or(Refusal::NoSuchBuffer)? else {
            return Err(Refusal::InUse);
        };

        *slot = Some(Entry {
            state: State::Dequeued,
            next: None,
            data,
        });
        self.count += 1;
        Ok(())
    }

    pub(crate) fn check_removable(&self, index: u32) -> Result<(), Refusal> {
        match self.get(index)?.0 {
            State::Dequeued | State::Prepared => Ok(()),
            _ => Err(Refusal::InUse),
        }
    }

    pub(crate) fn remove(&mut self, index: u32) -> Result<T, Refusal> {
        self.check_removable(index)?;
        let slot = self.slots.get_mut(index as usize);
        let entry = slot.and_then(|slot| slot.0.take());

        self.count -= 1;
        entry.map(|entry| entry.data).ok_or(Refusal::NoSuchBuffer)
    }

    /// Returns the state of a buffer, if it could be queued.
    pub(crate) fn check_queueable(&self, index: u32) -> Result<State, Refusal> {
        match (self.get(index)?.0, self.flow) {
            (_, Flow::Dead) => Err(Refusal::Dead),
            (state @ (State::Dequeued | State::Prepared), _) => Ok(state),
            _ => Err(Refusal::WrongState),
        }
    }

    pub(crate) fn prepare(&mut self, index: u32) -> Result<(), Refusal> {
        if self.check_queueable(index)? == State::Prepared {
            return Err(Refusal::WrongState);
        }
        self.entry(index)?.state = State::Prepared;
        Ok(())
    }

    pub(crate) fn check_route(&self, route: Route) -> Result<(), Refusal> {
        let is_open = self.route.is_none_or(|taken| taken == route);
        is_open.then_some(()).ok_or(Refusal::WrongRoute)
    }

    pub(crate) fn queue(&mut self, index: u32) -> Result<(), Refusal> {
        self.check_queueable(index)?;
        self.check_route(Route::Direct)?;
        self.route = Some(Route::Direct);
        self.line_up(index)
    }

    /// Puts a buffer in a request, and returns its new state.
    pub(crate) fn enter_request(&mut self, index: u32) -> Result<State, Refusal> {
        let was_prepared = self.check_queueable(index)? == State::Prepared;
        self.check_route(Route::Request)?;
        self.route = Some(Route::Request);

        let state = State::InRequest { was_prepared };
        self.entry(index)?.state = state;
        Ok(state)
    }

    /// Takes back an [`Self::enter_request`], and returns the new state of the buffer.
    pub(crate) fn leave_request(&mut self, index: u32) -> Result<State, Refusal> {
        let entry = self.entry(index)?;
        entry.state = match entry.state {
            State::InRequest { was_prepared: true } => State::Prepared,
            State::InRequest { .. } => State::Dequeued,
            _ => return Err(Refusal::WrongState),
        };
        Ok(entry.state)
    }

    /// Queues a buffer that is in a request. That cannot be refused even by a dead stream.
    pub(crate) fn queue_from_request(&mut self, index: u32) -> Result<(), Refusal> {
        match self.get(index)?.0 {
            State::InRequest { .. } => self.line_up(index),
            _ => Err(Refusal::WrongState),
        }
    }

    fn line_up(&mut self, index: u32) -> Result<(), Refusal> {
        self.incoming = self.push(self.incoming, index, State::Queued)?;
        self.fed = true;
        Ok(())
    }

    /// Gives the driver the oldest `Queued` buffer, if there is one and `wanted` agrees.
    pub(crate) fn take(&mut self, wanted: impl FnOnce(&T) -> bool) -> Option<(Ticket, &mut T)> {
        let (index, _) = self.incoming.ends?;
        if matches!(self.flow, Flow::Stopped | Flow::Dead) || !wanted(self.get(index).ok()?.1) {
            return None;
        }

        self.incoming = self.pop(self.incoming, State::Active).ok()?;
        self.active += 1;
        let run = self.run;
        Some((Ticket { index, run }, self.data_mut(index).ok()?))
    }

    /// Takes a buffer back from the driver. Returns its data, unless the ticket has lapsed.
    pub(crate) fn finish(&mut self, ticket: Ticket, is_last: bool) -> Option<&mut T> {
        if ticket.run != self.run {
            return None;
        }

        self.outgoing = self.push(self.outgoing, ticket.index, State::Done).ok()?;
        self.active -= 1;
        if is_last {
            self.last = Some(ticket.index);
        }
        self.data_mut(ticket.index).ok()
    }

    /// Returns the buffer that [`Self::dequeue`] would.
    pub(crate) fn next_done(&self) -> Result<u32, Refusal> {
        match (self.flow, self.outgoing.ends) {
            (Flow::Stopped, _) => Err(Refusal::Stopped),
            (Flow::Drained, _) => Err(Refusal::Drained),
            (Flow::Dead, _) => Err(Refusal::Dead),
            (Flow::Running, None) => Err(Refusal::NothingDone),
            (Flow::Running, Some((index, _))) => Ok(index),
        }
    }

    pub(crate) fn dequeue(&mut self) -> Result<u32, Refusal> {
        let index = self.next_done()?;
        self.outgoing = self.pop(self.outgoing, State::Dequeued)?;
        if self.last.take_if(|last| *last == index).is_some() {
            self.flow = Flow::Drained;
        }
        Ok(index)
    }

    pub(crate) fn start(&mut self) {
        if self.flow == Flow::Stopped {
            self.flow = Flow::Running;
        }
    }

    /// Takes back a [`Self::start`] that the driver refused. Buffers stay queued.
    pub(crate) fn cancel_start(&mut self) {
        self.flow = Flow::Stopped;
    }

    /// Lets the stream go on beyond its last buffer, whether or not that has been dequeued.
    pub(crate) fn resume(&mut self) {
        self.last = None;
        if self.flow == Flow::Drained {
            self.flow = Flow::Running;
        }
    }

    /// Ends a stream with an error.
    pub(crate) fn fail(&mut self) {
        if self.flow != Flow::Stopped {
            self.flow = Flow::Dead;
        }
    }

    /// Returns every buffer to the application, and makes every ticket lapse.
    pub(crate) fn stop(&mut self) {
        for entry in self.slots.iter_mut().filter_map(|slot| slot.0.as_mut()) {
            entry.state = State::Dequeued;
        }
        self.incoming = Line::default();
        self.outgoing = Line::default();
        self.active = 0;
        self.flow = Flow::Stopped;
        self.run += 1;
        self.fed = false;
        self.route = None;
        self.last = None;
    }

    /// Returns `line` with a buffer added, which is now in `state`.
    fn push(&mut self, line: Line, index: u32, state: State) -> Result<Line, Refusal> {
        let entry = self.entry(index)?;
        (entry.state, entry.next) = (state, None);

        let head = match line.ends {
            Some((head, tail)) => {
                self.entry(tail)?.next = Some(index);
                head
            }
            None => index,
        };
        Ok(Line {
            ends: Some((head, index)),
            len: line.len + 1,
        })
    }

    /// Returns `line` less its first buffer, which is now in `state`.
    fn pop(&mut self, line: Line, state: State) -> Result<Line, Refusal> {
        let (head, tail) = line.ends.ok_or(Refusal::NoSuchBuffer)?;
        let entry = self.entry(head)?;
        entry.state = state;

        Ok(Line {
            ends: entry.next.map(|next| (next, tail)),
            len: line.len - 1,
        })
    }
}
