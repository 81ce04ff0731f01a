// SPDX-License-Identifier: GPL-2.0

//! What a device gives each of its nodes.

use fbdev::Screen;
use kernel::sync::Arc;

use crate::{
    instrument::Injector,
    remote::Remote, //
};

/// What a node is built from.
#[derive(Clone)]
pub(crate) struct NodeConfig {
    pub(crate) multiplanar: bool,
    pub(crate) is_vivid: bool,
    pub(crate) injects_errors: bool,
    pub(crate) queue: videobuf::Config,
    pub(crate) remote: Remote,
    pub(crate) faults: Arc<Injector>,
    pub(crate) screen: Option<Arc<Screen>>,
}
