// SPDX-License-Identifier: GPL-2.0

//! The media controller: `/dev/mediaN`, which shows a device's nodes and makes its requests.
//!
//! C header: `include/media/media-device.h`

mod entities;
mod ioctl;
mod reservation;

pub(crate) use self::reservation::Reservation;

use core::ptr;

use kernel::{
    container_of,
    error::to_result,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Acquire,
            Atomic,
            Release, //
        },
        new_mutex,
        Arc,
        Mutex, //
    },
    types::Opaque, //
};
use kernel_ext::{
    deferred_release::{
        DeferredObject,
        DeferredRelease, //
    },
    fill_name,
    limit::Charge,
    module::THIS_MODULE, //
};

use self::{
    entities::Entities,
    ioctl::FileOperations,
    reservation::Reserved, //
};
use crate::{
    bindings,
    control::AnyHandler,
    device,
    node,
    request, //
};

/// Each with the place of its context, if it is a context's.
type Handlers = KVec<(Arc<dyn AnyHandler>, Option<Arc<Charge>>)>;

/// Frees the handlers that no request has.
fn sweep(handlers: &Mutex<Handlers>) {
    handlers
        .lock()
        .retain(|(handler, _)| handler.is_in_requests());
}

/// A `struct media_device`, and what must last as long.
///
/// # Invariants
///
/// - `raw` is initialised, with the operations of [`request`].
/// - `devnode` is null, or holds a reference to the device node that `raw` was registered with.
#[pin_data(PinnedDrop)]
pub(crate) struct Graph {
    #[pin]
    raw: Opaque<bindings::media_device>,
    devnode: Atomic<*mut bindings::media_devnode>,
    #[pin]
    file_operations: Opaque<FileOperations>,
    #[pin]
    entities: Mutex<Entities>,
    /// The controls of files and nodes that have gone, of which requests still have values.
    #[pin]
    retired: Mutex<Handlers>,
    /// The same, of nodes that take no requests. Their locks can be outside those of a queue.
    #[pin]
    retired_direct: Mutex<Handlers>,
    #[pin]
    reserved: Mutex<Reserved>,
    /// Whether no video node can lead here any more.
    is_abandoned: Atomic<bool>,
    _parent: ARef<kernel::device::Device>,
}

// SAFETY: A media device can be used and cleaned up from any task.
unsafe impl Send for Graph {}
// SAFETY: The media core locks what it changes, and the other fields have locks or are atomic.
unsafe impl Sync for Graph {}

impl Graph {
    fn new(device: &device::Device) -> Result<Arc<Self>> {
        let graph = pin_init!(Self {
            devnode: Atomic::new(ptr::null_mut()),
            file_operations: Opaque::zeroed(),
            entities <- new_mutex!(Entities::default()),
            retired <- new_mutex!(KVec::new()),
            retired_direct <- new_mutex!(KVec::new()),
            reserved <- new_mutex!(Reserved::new(&device.budget.uncharged)),
            is_abandoned: Atomic::new(false),
            _parent: device.parent.clone(),
            // INVARIANT: Initialised here.
            raw <- Opaque::ffi_init(|slot: *mut bindings::media_device| {
                // SAFETY: `slot` is valid for writes and pinned, and the graph holds the parent.
                unsafe {
                    slot.write_bytes(0, 1);
                    (*slot).dev = device.raw_parent();
                    (*slot).ops = request::DEVICE_OPERATIONS;
                    fill_name(&mut (*slot).driver_name, device.driver);
                    fill_name(&mut (*slot).model, &device.card);
                    fill_name(&mut (*slot).bus_info, &device.bus_info);
                    bindings::media_device_init(slot);
                }
            }),
        });
        Arc::pin_init(graph, GFP_KERNEL)
    }

    /// # Safety
    ///
    /// `raw` is that of a graph, and has a request during `'a`.
    pub(crate) unsafe fn from_raw<'a>(raw: *mut bindings::media_device) -> &'a Self {
        // SAFETY: By the requirements of this function. A `DeferredRelease` keeps a graph that is in use.
        unsafe { &*container_of!(Opaque::cast_from(raw).cast_mut(), Self, raw) }
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::media_device {
        self.raw.get()
    }

    /// Lets a wait not hold up each `close` and `VIDIOC_STREAMON` on the device.
    ///
    /// # Safety
    ///
    /// The calling task holds `req_queue_mutex`, and relies on nothing that it has protected so far.
    pub(crate) unsafe fn without_request_lock(&self, wait: impl FnOnce()) {
        // SAFETY: The graph is initialised, and the caller holds the lock.
        unsafe { bindings::mutex_unlock(&raw mut (*self.as_raw()).req_queue_mutex) };
        wait();
        // SAFETY: The graph is initialised.
        unsafe { bindings::mutex_lock(&raw mut (*self.as_raw()).req_queue_mutex) };
    }

    /// Removes `/dev/mediaN`, if that is still there, and unlinks all that it showed.
    pub(crate) fn unregister(&self) {
        let _one_at_a_time = self.entities.lock();
        // SAFETY: The graph is initialised. This does nothing to one that is not registered.
        unsafe { bindings::media_device_unregister(self.as_raw()) }
    }

    pub(crate) fn abandon(&self) {
        self.is_abandoned.store(true, Release);
    }

    /// Keeps `handler`, and the place of its `context`, until no request has it.
    pub(crate) fn retire(
        &self,
        handler: Arc<dyn AnyHandler>,
        context: Option<Arc<Charge>>,
        takes_requests: bool,
    ) {
        let mut retired = if takes_requests {
            &self.retired
        } else {
            &self.retired_direct
        }
        .lock();
        if retired
            .push((handler.clone(), context), GFP_KERNEL)
            .is_err()
        {
            // Freeing it now would not be safe.
            core::mem::forget(handler);
        }
    }

    /// Frees what a request that has ended may have kept. The caller may hold a queue's locks.
    pub(crate) fn sweep_after_request(&self) {
        sweep(&self.retired);
        self.release_unused_room();
    }

    /// Frees all handlers that no request has.
    pub(crate) fn sweep(&self) {
        sweep(&self.retired);
        sweep(&self.retired_direct);
    }
}

#[pinned_drop]
impl PinnedDrop for Graph {
    fn drop(self: Pin<&mut Self>) {
        *self.entities.lock() = Entities::default();
        let devnode = self.devnode.load(Acquire);

        // SAFETY: By the invariants. It is not registered, and has no entities or users left.
        unsafe {
            if !devnode.is_null() {
                bindings::put_device(&raw mut (*devnode).dev);
            }
            bindings::media_device_cleanup(self.as_raw());
        }
    }
}

impl DeferredObject for Graph {
    fn is_unused(&self) -> bool {
        self.is_abandoned.load(Acquire)
            // SAFETY: By the invariants.
            && unsafe {
                bindings::media_helper_graph_is_unused(self.as_raw(), self.devnode.load(Acquire))
            }
    }
}

/// A media device. It is registered until this, or any node that it shows, is dropped.
///
/// # Invariants
///
/// `graph` is in a [`DeferredRelease`].
pub struct Registration {
    graph: Arc<Graph>,
    number: u32,
}

impl Registration {
    /// Shows `nodes`, which belong to `device`, and lets them take requests. A device has one graph.
    pub fn new<'a>(
        store: &DeferredRelease,
        device: &device::Registration,
        nodes: impl Iterator<Item = &'a node::Registration>,
    ) -> Result<Self> {
        let device = &device.device;
        let (graph, mut added) = (Graph::new(device)?, KVec::new());
        for node in nodes {
            graph.entities.lock().add(&graph, node)?;
            added.push(node, GFP_KERNEL)?;
        }

        // First, as even a registration that fails can have let an application make a request.
        store.keep(graph.clone())?;
        device
            .set_graph(graph.clone(), &added)
            .inspect_err(|_| graph.abandon())?;
        // SAFETY: The graph is initialised, and the store keeps it.
        to_result(unsafe {
            bindings::__media_device_register(graph.as_raw(), THIS_MODULE.as_ptr())
        })?;

        // SAFETY: It has just been registered, and so has a device node. The store keeps the graph
        // for as long as that has open files.
        // INVARIANT: This is the reference to that.
        let number = unsafe {
            let devnode = (*graph.as_raw()).devnode;
            FileOperations::install(graph.file_operations.get(), devnode);
            bindings::get_device(&raw mut (*devnode).dev);
            graph.devnode.store(devnode, Release);
            (*devnode).minor as u32
        };

        // SAFETY: These are the nodes that were added, in that order, and the device's only ones.
        // The device holds the graph.
        unsafe {
            graph.entities.lock().hand_interfaces_to(&added);
            device.show_graph(&graph);
        }
        // INVARIANT: It has just been stored.
        Ok(Self { graph, number })
    }

    /// Returns the N of `/dev/mediaN`.
    pub fn number(&self) -> u32 {
        self.number
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        self.graph.unregister();
    }
}
