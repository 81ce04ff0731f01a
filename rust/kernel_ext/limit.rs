// SPDX-License-Identifier: GPL-2.0

//! A counter with a limit, such as on bytes or open files, and charges against it.

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};

/// The amount that can still be charged. Clones share it.
#[derive(Clone)]
pub struct Limit(Arc<Atomic<usize>>);

impl Limit {
    /// Makes a limit, of which nothing is taken.
    pub fn new(amount: usize) -> Result<Self> {
        Ok(Self(Arc::new(Atomic::new(amount), GFP_KERNEL_ACCOUNT)?))
    }

    /// Charges `amount`, or fails with `ENOMEM`.
    pub fn charge(&self, amount: usize) -> Result<Charge> {
        let mut charge = self.empty_charge();
        charge.resize(amount).map(|()| charge)
    }

    /// Returns a charge of 0, which can grow.
    pub fn empty_charge(&self) -> Charge {
        Charge {
            limit: self.clone(),
            amount: 0,
        }
    }
}

/// A part of a limit, which goes back to it when this is dropped.
pub struct Charge {
    limit: Limit,
    amount: usize,
}

impl Charge {
    /// Takes or gives back the difference to `amount`. Fails with `ENOMEM` if that is not left.
    pub fn resize(&mut self, amount: usize) -> Result {
        let mut left = self.limit.0.load(Relaxed);
        loop {
            let rest = left.saturating_add(self.amount).checked_sub(amount);
            match self.limit.0.cmpxchg(left, rest.ok_or(ENOMEM)?, Relaxed) {
                Ok(_) => break,
                Err(newer) => left = newer,
            }
        }
        self.amount = amount;
        Ok(())
    }

    /// Gives back all that is above `amount`.
    pub fn truncate(&mut self, amount: usize) {
        let excess = self.amount.saturating_sub(amount);
        self.limit.0.fetch_add(excess, Relaxed);
        self.amount = self.amount.min(amount);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.truncate(0);
    }
}
