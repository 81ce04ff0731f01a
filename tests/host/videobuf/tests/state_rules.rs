// SPDX-License-Identifier: GPL-2.0

//! The states against a naive model of the API's two queues.

use std::collections::{
    BTreeMap,
    VecDeque, //
};

use proptest::{
    collection::vec,
    prelude::*, //
};

use crate::states::{
    ActiveId, //
    BufferStates,
    Route,
    Slot,
    State,
    StateError,
};

const SLOTS: u32 = 5;
const WITH_APPLICATION: [State; 2] = [State::Dequeued, State::Prepared];

/// Each buffer's data is its index.
fn new_ledger(slots: usize) -> BufferStates<Vec<Slot<u32>>> {
    BufferStates::new((0..slots).map(|_| Slot::default()).collect())
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Insert(u32),
    Remove(u32),
    Prepare(u32),
    Queue(u32),
    EnterRequest(u32),
    LeaveRequest(u32),
    QueueRequest(u32),
    Take { is_wanted: bool },
    Finish { which: usize, is_last: bool },
    Dequeue,
    Start,
    RefusedStart,
    Resume,
    Fail,
    Stop,
}

fn step() -> impl Strategy<Value = Step> {
    // One index is beyond the slots.
    let index = || 0..=SLOTS;
    let rarely = || prop::bool::weighted(0.1);

    prop_oneof![
        4 => index().prop_map(Step::Insert),
        1 => index().prop_map(Step::Remove),
        3 => index().prop_map(Step::Prepare),
        12 => index().prop_map(Step::Queue),
        10 => index().prop_map(Step::EnterRequest),
        3 => index().prop_map(Step::LeaveRequest),
        10 => index().prop_map(Step::QueueRequest),
        10 => rarely().prop_map(|skip| Step::Take { is_wanted: !skip }),
        10 => (0..8usize, rarely()).prop_map(|(which, is_last)| Step::Finish { which, is_last }),
        10 => Just(Step::Dequeue),
        4 => Just(Step::Start),
        1 => Just(Step::RefusedStart),
        2 => Just(Step::Resume),
        1 => Just(Step::Fail),
        2 => Just(Step::Stop),
    ]
}

#[derive(Default)]
struct Model {
    states: BTreeMap<u32, State>,
    incoming: VecDeque<u32>,
    outgoing: VecDeque<u32>,
    last: Option<u32>,
    streaming: bool,
    drained: bool,
    dead: bool,
    fed: bool,
    /// The state that each buffer in a request had before.
    before_request: BTreeMap<u32, State>,
    uses_requests: bool,
    uses_qbuf: bool,
}

impl Model {
    fn state(&self, index: u32) -> Result<State, StateError> {
        self.states
            .get(&index)
            .copied()
            .ok_or(StateError::NoSuchBuffer)
    }

    fn insert(&mut self, index: u32) -> Result<(), StateError> {
        if index >= SLOTS {
            return Err(StateError::NoSuchBuffer);
        }
        if self.states.contains_key(&index) {
            return Err(StateError::InUse);
        }
        self.states.insert(index, State::Dequeued);
        Ok(())
    }

    fn remove(&mut self, index: u32) -> Result<u32, StateError> {
        if !WITH_APPLICATION.contains(&self.state(index)?) {
            return Err(StateError::InUse);
        }
        self.states.remove(&index);
        Ok(index)
    }

    fn check_handover(&self, index: u32, from: &[State]) -> Result<State, StateError> {
        let state = self.state(index)?;
        if self.dead {
            return Err(StateError::Dead);
        }
        if !from.contains(&state) {
            return Err(StateError::WrongState);
        }
        Ok(state)
    }

    fn prepare(&mut self, index: u32) -> Result<(), StateError> {
        self.check_handover(index, &[State::Dequeued])?;
        self.states.insert(index, State::Prepared);
        Ok(())
    }

    fn push_incoming(&mut self, index: u32) {
        self.states.insert(index, State::Queued);
        self.incoming.push_back(index);
        self.fed = true;
    }

    fn queue(&mut self, index: u32) -> Result<(), StateError> {
        self.check_handover(index, &WITH_APPLICATION)?;
        if self.uses_requests {
            return Err(StateError::WrongRoute);
        }
        self.uses_qbuf = true;
        self.push_incoming(index);
        Ok(())
    }

    fn enter_request(&mut self, index: u32) -> Result<State, StateError> {
        let before = self.check_handover(index, &WITH_APPLICATION)?;
        if self.uses_qbuf {
            return Err(StateError::WrongRoute);
        }
        self.uses_requests = true;
        self.before_request.insert(index, before);

        let was_prepared = before == State::Prepared;
        self.states.insert(index, State::InRequest { was_prepared });
        self.state(index)
    }

    fn leave_request(&mut self, index: u32) -> Result<State, StateError> {
        self.state(index)?;
        let before = self.before_request.remove(&index);
        self.states.extend(before.map(|state| (index, state)));
        before.ok_or(StateError::WrongState)
    }

    fn queue_request(&mut self, index: u32) -> Result<(), StateError> {
        self.leave_request(index)?;
        self.push_incoming(index);
        Ok(())
    }

    fn take(&mut self, is_wanted: bool) -> Option<u32> {
        let index = (is_wanted && self.streaming && !self.dead)
            .then(|| self.incoming.pop_front())
            .flatten()?;
        self.states.insert(index, State::Active);
        Some(index)
    }

    fn finish(&mut self, index: u32, is_last: bool) -> u32 {
        self.states.insert(index, State::Done);
        self.outgoing.push_back(index);
        if is_last {
            self.last = Some(index);
        }
        index
    }

    fn dequeue(&mut self) -> Result<u32, StateError> {
        match (self.streaming, self.dead, self.drained) {
            (false, ..) => return Err(StateError::Stopped),
            (_, true, _) => return Err(StateError::Dead),
            (.., true) => return Err(StateError::Drained),
            _ => {}
        }
        let index = self.outgoing.pop_front().ok_or(StateError::NothingDone)?;
        self.states.insert(index, State::Dequeued);
        if self.last == Some(index) {
            (self.last, self.drained) = (None, true);
        }
        Ok(index)
    }

    fn stop(&mut self) {
        let states = self.states.keys().map(|index| (*index, State::Dequeued));
        *self = Self {
            states: states.collect(),
            ..Self::default()
        };
    }

    fn count(&self, states: &[State]) -> u32 {
        self.states.values().filter(|s| states.contains(s)).count() as u32
    }
}

/// A ticket, and the buffer that it is still good for.
type QueuedData = (ActiveId, Option<u32>);

fn apply(
    step: Step,
    states: &mut BufferStates<Vec<Slot<u32>>>,
    model: &mut Model,
    held: &mut Vec<QueuedData>,
) {
    match step {
        Step::Insert(index) => assert_eq!(states.insert(index, index), model.insert(index)),
        Step::Remove(index) => assert_eq!(states.remove(index), model.remove(index)),
        Step::Prepare(index) => assert_eq!(states.prepare(index), model.prepare(index)),
        Step::Queue(index) => assert_eq!(states.queue(index), model.queue(index)),
        Step::EnterRequest(index) => {
            assert_eq!(states.enter_request(index), model.enter_request(index));
        }
        Step::LeaveRequest(index) => {
            assert_eq!(states.leave_request(index), model.leave_request(index));
        }
        Step::QueueRequest(index) => {
            assert_eq!(states.queue_from_request(index), model.queue_request(index));
        }
        Step::Take { is_wanted } => {
            let taken = states.take(|_| is_wanted);
            assert_eq!(taken.as_ref().map(|t| *t.1), model.take(is_wanted));
            held.extend(taken.map(|(id, index)| (id, Some(*index))));
        }
        Step::Finish { .. } if held.is_empty() => {}
        Step::Finish { which, is_last } => {
            let (id, index) = held.swap_remove(which % held.len());
            let expected = index.map(|index| model.finish(index, is_last));
            assert_eq!(states.finish(id, is_last).copied(), expected);
        }
        Step::Dequeue => assert_eq!(states.dequeue(), model.dequeue()),
        Step::Start => {
            states.start();
            model.streaming = true;
        }
        Step::RefusedStart if model.streaming => {}
        Step::RefusedStart => {
            states.start();
            states.cancel_start();
        }
        Step::Resume => {
            states.resume();
            (model.last, model.drained) = (None, false);
        }
        Step::Fail => {
            states.fail();
            model.dead = model.streaming;
        }
        Step::Stop => {
            states.stop();
            model.stop();
            held.iter_mut().for_each(|(_, index)| *index = None);
        }
    }
}

proptest! {
    #![proptest_config(support::config(5000))]

    /// A million steps. After each, refused or not, everything that can be seen is compared.
    #[test]
    fn ledger_follows_the_model(steps in vec(step(), 200)) {
        let (mut states, mut model) = (new_ledger(SLOTS as usize), Model::default());
        let mut held = Vec::new();

        for step in steps {
            apply(step, &mut states, &mut model, &mut held);

            for index in 0..=SLOTS {
                let expected = model.state(index).map(|state| (state, &index));
                prop_assert_eq!(states.get(index), expected);
            }
            let in_flight = model.count(&[State::Queued, State::Active, State::Done]);
            prop_assert_eq!(states.count() as usize, model.states.len());
            prop_assert_eq!(states.waiting(), model.count(&[State::Queued]));
            prop_assert_eq!(states.in_flight(), in_flight);
            prop_assert_eq!(states.unfinished(), model.count(&[State::Queued, State::Active]));
            prop_assert_eq!(states.check_route(Route::Direct).is_err(), model.uses_requests);
            prop_assert_eq!(states.check_route(Route::Request).is_err(), model.uses_qbuf);
            prop_assert_eq!(states.has_queued(), model.fed);
            prop_assert_eq!(states.is_ending(), model.last.is_some());
        }
    }

    #[test]
    fn room_is_the_first_of_the_longest_runs(taken in vec(any::<bool>(), 0..12), wanted in 1..14u32) {
        let mut states = new_ledger(taken.len());
        for index in states.indices().filter(|index| taken[*index as usize]) {
            states.insert(index, index).unwrap();
        }

        let first_run = |len: u32| {
            let start = taken.windows(len as usize).position(|run| !run.contains(&true))?;
            Some(start as u32..start as u32 + len)
        };
        let expected = (1..=wanted).rev().find_map(first_run).unwrap_or(0..0);
        prop_assert_eq!(states.find_room(wanted), expected);
    }
}
