// SPDX-License-Identifier: GPL-2.0

//! The memory of a producer's frames, which is used again once the readers are done with it.

use core::mem;

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::memory::{
    Budget,
    Scratch, //
};
use pixel::Layout;

use super::fifo::DEPTH;

/// The most unused frames that are kept.
const SPARES: usize = 3;

/// The most frames from the reserve: those that are yet to be seen, and the next. Each reader may
/// be using one more.
const RESERVED_FRAMES: u64 = DEPTH + 1;

#[derive(Default)]
struct State {
    spares: KVec<KVec<Scratch>>,
    /// How many [`Planes`] there are.
    used: u64,
}

#[pin_data]
pub(super) struct Pool {
    layout: Layout,
    budgets: (Budget, Budget),
    #[pin]
    state: Mutex<State>,
}

/// The memory planes of one frame.
pub(super) struct Planes {
    pub(super) planes: KVec<Scratch>,
    pool: Arc<Pool>,
}

impl Pool {
    pub(super) fn new(layout: Layout, budgets: (Budget, Budget)) -> Result<Arc<Self>> {
        let state = State {
            spares: KVec::with_capacity(SPARES, GFP_KERNEL_ACCOUNT)?,
            used: 0,
        };
        let pool = pin_init!(Self {
            layout,
            budgets,
            state <- new_mutex!(state, "rvivid::pool"),
        });
        Arc::pin_init(pool, GFP_KERNEL_ACCOUNT)
    }

    /// Returns planes with any content, or fails with `ENOMEM`.
    pub(super) fn get(self: &Arc<Self>, readers: u32) -> Result<Planes> {
        let reserved = RESERVED_FRAMES.saturating_add(readers.into());
        let mut state = self.state.lock();
        let (spare, may_use_reserve) = (state.spares.pop(), state.used < reserved);
        drop(state);

        let (budget, reserve) = &self.budgets;
        let planes = match spare.map_or_else(|| self.allocate(budget), Ok) {
            Err(ENOMEM) if may_use_reserve => self.allocate(reserve),
            result => result,
        }?;

        let used = &mut self.state.lock().used;
        *used = used.saturating_add(1);
        Ok(Planes {
            planes,
            pool: self.clone(),
        })
    }

    fn allocate(&self, budget: &Budget) -> Result<KVec<Scratch>> {
        let mut planes = KVec::new();
        for plane in self.layout.planes() {
            let plane = Scratch::new(plane.size as usize, budget)?;
            planes.push(plane, GFP_KERNEL_ACCOUNT)?;
        }
        Ok(planes)
    }

    pub(super) fn is_used(&self) -> bool {
        self.state.lock().used > 0
    }

    /// Frees the unused frames, and keeps none from now on.
    pub(super) fn close(&self) {
        let _freed_after_the_lock = mem::take(&mut self.state.lock().spares);
    }
}

impl Drop for Planes {
    fn drop(&mut self) {
        let mut state = self.pool.state.lock();
        state.used = state.used.saturating_sub(1);
        let _excess = state
            .spares
            .push_within_capacity(mem::take(&mut self.planes));
        drop(state);
    }
}
