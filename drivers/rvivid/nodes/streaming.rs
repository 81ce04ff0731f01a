// SPDX-License-Identifier: GPL-2.0

//! What all nodes with a frame clock share.

use kernel::sync::Arc;
use media::{
    buffer::Direction,
    control::{
        Control,
        Shape, //
    }, //
};
use videobuf::{
    ClockSettings, //
    Driver,
    Monitor,
    Side,
};

use super::{
    context::NodeConfig,
    sample_controls, //
};
use crate::{
    controls::pixel_array,
    format::DEFAULT_SIZE,
    instrument::{
        instrument_controls,
        Injector, //
    },
    remote::Remote, //
};

/// What the common controls act on.
#[derive(Clone)]
pub(crate) struct Base {
    pub(crate) is_vivid: bool,
    pub(crate) injects_errors: bool,
    pub(crate) remote: Remote,
    pub(crate) faults: Arc<Injector>,
    pub(crate) monitor: Option<Arc<Monitor>>,
}

impl From<&NodeConfig> for Base {
    fn from(config: &NodeConfig) -> Self {
        Self {
            is_vivid: config.is_vivid,
            injects_errors: config.injects_errors,
            remote: config.remote.clone(),
            faults: config.faults.clone(),
            monitor: config.queue.monitor.clone(),
        }
    }
}

/// A node whose stream is a [`videobuf::Pacer`].
pub(crate) trait PacedNode: Sized + 'static {
    type Driver: Driver;

    /// A late frame of an output is a repeated one, which the application should see in `sequence`.
    const PATIENCE_MS: u32 = match <Self::Driver as Driver>::Side::DIRECTION {
        Direction::Capture => ClockSettings::DEFAULT_PATIENCE_MS,
        Direction::Output => 0,
    };

    const SAMPLE_CONTROLS: &'static [Control<Self>] = &sample_controls::table();

    /// They begin with the heading of the driver's own class.
    const STREAM_CONTROLS: &'static [Control<Self>] = &instrument_controls();

    fn base(&self) -> &Base;

    fn pixel_array(&self) -> Shape {
        pixel_array(DEFAULT_SIZE, 0)
    }
}

/// Implements [`PacedNode`] for a type with the field `base`.
macro_rules! paced_node {
    ($node:ty, $driver:ty $(, $more:item)*) => {
        impl $crate::nodes::streaming::PacedNode for $node {
            type Driver = $driver;

            fn base(&self) -> &$crate::nodes::streaming::Base {
                &self.base
            }

            $($more)*
        }
    };
}

pub(crate) use paced_node;
