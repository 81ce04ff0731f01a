// SPDX-License-Identifier: GPL-2.0

//! Raw bindings to the V4L2, dma-buf, fbdev and font headers, on top of [`kernel::bindings`].
//!
//! Only `kernel_ext`, `media` and `fbdev` use them.

#[allow(
    clippy::all,
    clippy::as_underscore,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    missing_docs,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    improper_ctypes,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]
mod generated {
    pub use kernel::bindings::*;
    use pin_init::{
        MaybeZeroable,
        Zeroable, //
    };

    // SAFETY: The unit consists of its storage alone.
    unsafe impl<Storage: Zeroable> Zeroable for __BindgenBitfieldUnit<Storage> {}

    include!(concat!(env!("MEDIA_BINDINGS_DIR"), "/generated.rs"));
}

mod layouts {
    use core::mem::offset_of;

    use kernel::prelude::*;

    use crate::*;

    include!(concat!(env!("MEDIA_BINDINGS_DIR"), "/layouts.rs"));
}

pub use generated::*;
