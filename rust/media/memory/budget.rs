// SPDX-License-Identifier: GPL-2.0

//! A limit on the memory that a device holds.

use kernel::{
    page::PAGE_SIZE,
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};

/// The memory that a device may still allocate or pin. Clones draw on the same amount.
#[derive(Clone)]
pub struct Budget {
    free_pages: Arc<Atomic<usize>>,
}

impl Budget {
    /// Makes a budget of `mebibytes`.
    pub fn new(mebibytes: usize) -> Result<Self> {
        let pages = mebibytes.saturating_mul((1 << 20) / PAGE_SIZE);
        Ok(Self {
            free_pages: Arc::new(Atomic::new(pages), GFP_KERNEL)?,
        })
    }

    /// Makes a budget for memory that is limited in some other way.
    pub fn unlimited() -> Result<Self> {
        Self::new(usize::MAX)
    }

    /// Sets `pages` aside, or fails with `ENOMEM`.
    pub(super) fn charge(&self, pages: usize) -> Result<Charge> {
        let mut free = self.free_pages.load(Relaxed);
        loop {
            let rest = free.checked_sub(pages).ok_or(ENOMEM)?;
            match self.free_pages.cmpxchg(free, rest, Relaxed) {
                Ok(_) => break,
                Err(newer) => free = newer,
            }
        }
        Ok(Charge {
            budget: self.clone(),
            pages,
        })
    }
}

/// Pages of a budget, which go back to it when this is dropped.
pub(super) struct Charge {
    budget: Budget,
    pages: usize,
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.free_pages.fetch_add(self.pages, Relaxed);
    }
}
