// SPDX-License-Identifier: GPL-2.0

//! What a request needs of a queue.

use kernel::prelude::*;

use super::Queued;

/// Identifies a buffer in a request. Adding the buffer again gives another token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// The index of the buffer.
    pub index: u32,
    pub(super) address: usize,
}

/// A queue whose buffers can be in requests. Its functions may sleep.
pub trait RequestQueue: Send + Sync {
    /// Returns whether the buffer is still in its request. An error refuses the request.
    fn validate(&self, token: Token) -> Result<bool>;

    /// Queues the buffer, if it is still in its request.
    fn enqueue(&self, token: Token, request: Queued);

    /// Returns the buffer to the application, as its request has been emptied or closed.
    fn evict(&self, token: Token);
}
