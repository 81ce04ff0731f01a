// SPDX-License-Identifier: GPL-2.0

//! A limit on messages that an application can provoke.
//!
//! C header: [`include/linux/ratelimit.h`](srctree/include/linux/ratelimit.h)

use crate::bindings;

/// Returns whether the module may log another such message: ten in five seconds.
pub fn within_rate_limit() -> bool {
    // SAFETY: The function can be called from any context.
    unsafe { bindings::media_helper_ratelimit() }
}
