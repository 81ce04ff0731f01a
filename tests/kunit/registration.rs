// SPDX-License-Identifier: GPL-2.0

//! Registrations, which a driver can drop in any order.

use kernel::{
    prelude::*,
    sync::atomic::Relaxed,
    time::{
        delay::fsleep,
        Delta, //
    }, //
};
use media::device;

use crate::control::{
    new_node,
    HAS_STREAMED,
    NAME,
    SOUND, //
};

/// Registers a node, and fails when an application reads it. `run` is that application.
pub(crate) fn fail_once_read() -> Result {
    let _node = new_node(&device::Registration::new(NAME, NAME)?, SOUND)?;
    while !HAS_STREAMED.load(Relaxed) {
        fsleep(Delta::from_millis(1));
    }
    Err(EIO)
}

#[kunit_tests(rvivid_registration)]
mod tests {
    use kernel::prelude::*;
    use media::{
        device,
        graph, //
    };

    use crate::control::{
        new_node,
        NAME,
        SOUND, //
    };

    fn is_registered(parent: &kernel::device::Device) -> bool {
        // SAFETY: `Device` is a transparent wrapper of a valid `struct device`.
        unsafe {
            (*core::ptr::from_ref(parent).cast::<kernel::bindings::device>())
                .kobj
                .state_in_sysfs()
                != 0
        }
    }

    #[test]
    fn device_stays_until_its_node_and_graph_have_gone() -> Result {
        for is_node_first in [false, true] {
            let device = device::Registration::new(NAME, NAME)?;
            let parent = kernel::sync::aref::ARef::from(device.parent());
            let mut node = Some(new_node(&device, SOUND)?);
            let mut graph = Some(graph::Registration::new(&device, node.iter())?);
            drop(device);
            assert!(is_registered(&parent));
            node.take_if(|_| is_node_first);
            graph.take_if(|_| !is_node_first);
            assert!(is_registered(&parent));
            drop((node, graph));
            assert!(!is_registered(&parent));
        }
        Ok(())
    }
}
