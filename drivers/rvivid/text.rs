// SPDX-License-Identifier: GPL-2.0

//! Text that people read.

mod token;

pub(crate) use self::token::{
    without_typography,
    Token, //
};

use core::ops::Deref;

use kernel::{
    fmt,
    prelude::*, //
};

/// Text of any length.
#[derive(Default)]
pub(crate) struct Text(KVVec<u8>);

impl Text {
    pub(crate) fn of(write: impl FnOnce(&mut dyn fmt::Write) -> fmt::Result) -> Result<Self> {
        let mut text = Self::default();
        write(&mut text).map(|()| text).map_err(|_| ENOMEM)
    }
}

impl fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0
            .extend_from_slice(text.as_bytes(), GFP_KERNEL_ACCOUNT)
            .map_err(|_| fmt::Error)
    }
}

impl Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

/// Writes `items` with spaces between them.
pub(crate) fn write_list<T: fmt::Display>(
    text: &mut dyn fmt::Write,
    items: impl IntoIterator<Item = T>,
) -> fmt::Result {
    let mut separator = "";
    items.into_iter().try_for_each(|item| {
        let before = core::mem::replace(&mut separator, " ");
        text.write_fmt(fmt!("{before}{item}"))
    })
}
