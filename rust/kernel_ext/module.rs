// SPDX-License-Identifier: GPL-2.0

//! The module that this copy of the crate is linked into.
//!
//! C header: [`include/linux/module.h`](srctree/include/linux/module.h)

use kernel::prelude::*;

use crate::bindings;

/// The module that this copy of the crate is linked into.
// SAFETY: Kbuild gives each module this symbol, whose address is its `THIS_MODULE`.
pub const THIS_MODULE: ThisModule = unsafe {
    #[allow(improper_ctypes)]
    extern "C" {
        static __this_module: kernel::types::Opaque<bindings::module>;
    }
    ThisModule::from_ptr(__this_module.get())
};

/// Waits until no file, mapping or dma-buf holds the module. Its nodes must be unregistered.
///
/// A node can be opened while its module still initialises, and the kernel frees a module whose
/// `init` fails without regard to its users. So an `init` that fails after it has registered a node
/// must call this before it returns.
pub fn wait_until_unused() {
    // SAFETY: The function can be called wherever sleeping is allowed.
    unsafe { bindings::media_helper_wait_until_unused() }
}
