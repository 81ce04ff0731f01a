// SPDX-License-Identifier: GPL-2.0

//! Video nodes: `/dev/videoN`.

mod file;
mod ioctl;
mod offset;
mod operations;
mod streaming;

pub use self::{
    operations::{
        Command,
        Kind,
        Operations, //
    },
    streaming::{
        Caller,
        FileId,
        Method,
        Poller,
        Readiness,
        Streaming,
        Support, //
    }, //
};

use core::ptr::NonNull;

use kernel::{
    container_of,
    error::to_result,
    module::this_module,
    prelude::*,
    sync::{
        atomic::Atomic,
        Arc, //
    },
    types::Opaque, //
};

use crate::{
    bindings,
    buffer::Direction,
    control::Handler,
    device::{
        self,
        Device, //
    },
    event::Events,
    fill_name, //
};

/// How a node presents itself.
#[derive(Clone, Copy)]
pub struct Config<'a> {
    /// The name in sysfs.
    pub name: &'a CStr,
    /// Whether the node has the multi-planar API rather than the single-planar one.
    pub multiplanar: bool,
    /// The N to try first for `/dev/videoN`.
    pub number: Option<u8>,
}

impl<'a> Config<'a> {
    /// Describes a single-planar node with the first free number.
    pub fn new(name: &'a CStr) -> Self {
        Self {
            name,
            multiplanar: false,
            number: None,
        }
    }
}

/// A `T` and its controls.
struct Instance<T: Operations> {
    controls: Option<Pin<KBox<Handler<T>>>>,
    state: Arc<T>,
}

impl<T: Operations> Instance<T> {
    fn new(state: Arc<T>) -> Result<Arc<Self>> {
        let controls = Handler::new(T::CONTROLS, &state)?;
        Ok(Arc::new(Self { controls, state }, GFP_KERNEL_ACCOUNT)?)
    }

    fn raw_controls(&self) -> *mut bindings::v4l2_ctrl_handler {
        let controls = self.controls.as_ref();
        controls.map_or(core::ptr::null_mut(), |controls| controls.as_raw())
    }
}

type Opener<T> = KBox<dyn Fn(Events) -> Result<Arc<T>> + Send + Sync>;

/// Where an open file gets its instance from.
enum Source<T: Operations> {
    Shared(Arc<Instance<T>>),
    PerFile(Opener<T>),
}

/// A node. The V4L2 core frees it once it is unregistered and its last file is closed.
struct Node<T: Operations> {
    raw: Opaque<bindings::video_device>,
    source: Source<T>,
    multiplanar: bool,
    /// The number of open files that have an instance of their own.
    contexts: Atomic<usize>,
    device: Arc<Device>,
}

impl<T: Operations> Node<T> {
    /// # Safety
    ///
    /// `raw` is the `video_device` of a `Node<T>`.
    unsafe fn container_of(raw: *mut bindings::video_device) -> *mut Self {
        // SAFETY: By the requirements of this function.
        unsafe { container_of!(Opaque::cast_from(raw).cast_mut(), Self, raw) }
    }

    /// # Safety
    ///
    /// Only the V4L2 core calls this, once, when nothing refers to the node.
    unsafe extern "C" fn release(raw: *mut bindings::video_device) {
        // SAFETY: Only a `Node<T>` has this callback, and `register` gave its box to the core.
        drop(unsafe { KBox::from_raw(Self::container_of(raw)) });
    }

    /// Returns the `V4L2_BUF_TYPE_*` of the queue for `direction`.
    fn buffer_type(&self, direction: Direction) -> u32 {
        match (direction, self.multiplanar) {
            (Direction::Capture, false) => bindings::V4L2_BUF_TYPE_VIDEO_CAPTURE,
            (Direction::Capture, true) => bindings::V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE,
            (Direction::Output, false) => bindings::V4L2_BUF_TYPE_VIDEO_OUTPUT,
            (Direction::Output, true) => bindings::V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE,
        }
    }

    /// Finds the queue that has this `V4L2_BUF_TYPE_*`, or fails with `EINVAL`.
    fn direction_of(&self, buffer_type: u32) -> Result<Direction> {
        let mut directions = T::KIND.directions().iter().copied();
        let found = directions.find(|direction| self.buffer_type(*direction) == buffer_type);
        found.ok_or(EINVAL)
    }
}

/// A registered node. Files that are open when it is dropped get `ENODEV` from then on.
///
/// # Invariants
///
/// The pointer is to a registered `video_device`.
pub struct Registration(NonNull<bindings::video_device>);

// SAFETY: A node can be unregistered from any task, and all that it owns is `Send` and `Sync`.
unsafe impl Send for Registration {}

// SAFETY: A shared reference gives access to nothing.
unsafe impl Sync for Registration {}

impl Registration {
    /// The most files that a node from [`Self::per_file`] has open. More get `EMFILE`.
    pub const MAX_CONTEXTS: usize = 256;

    /// Registers a node whose open files all share `state`.
    pub fn new<T: Operations>(
        device: &device::Registration,
        config: Config<'_>,
        state: Arc<T>,
    ) -> Result<Self> {
        Self::register(device, config, Source::Shared(Instance::new(state)?))
    }

    /// Registers a node where each open file has a state and controls of its own, made by `open`.
    pub fn per_file<T: Operations>(
        device: &device::Registration,
        config: Config<'_>,
        open: impl Fn(Events) -> Result<Arc<T>> + Send + Sync + 'static,
    ) -> Result<Self> {
        let open: Opener<T> = KBox::new(open, GFP_KERNEL)?;
        Self::register(device, config, Source::PerFile(open))
    }

    fn register<T: Operations>(
        device: &device::Registration,
        config: Config<'_>,
        source: Source<T>,
    ) -> Result<Self> {
        let node = try_init!(Node {
            raw <- pin_init::init_zeroed(),
            source,
            multiplanar: config.multiplanar,
            contexts: Atomic::new(0),
            device: device.device.clone(),
        });
        let node = KBox::init(node, GFP_KERNEL)?;

        // SAFETY: All zeros are a valid `video_device`, and nothing else refers to this one.
        let raw = unsafe { &mut *node.raw.get() };
        fill_name(&mut raw.name, config.name);
        raw.device_caps = T::KIND.capabilities(config.multiplanar);
        raw.vfl_dir = T::KIND.raw_direction();
        raw.fops = file::OpenFile::<T>::OPERATIONS;
        raw.ioctl_ops = file::OpenFile::<T>::IOCTLS;
        raw.release = Some(Node::<T>::release);
        if let Source::Shared(instance) = &node.source {
            raw.ctrl_handler = instance.raw_controls();
            if let Some((_, (_, capability))) = instance.state.overlay().zip(T::KIND.overlay()) {
                raw.device_caps |= capability;
            }
        }
        node.device.adopt(raw);

        let node = KBox::into_raw(node);
        // SAFETY: `node` is valid.
        let raw = unsafe { (*node).raw.get() };
        // SAFETY: The `video_device` is filled in, and what it points to is static or held by the
        // node. On success the core owns the node, until it calls `release`.
        to_result(unsafe {
            bindings::__video_register_device(
                raw,
                bindings::VFL_TYPE_VIDEO,
                config.number.map_or(-1, c_int::from),
                1,
                this_module::<T::OwnerModule>().as_ptr(),
            )
        })
        // SAFETY: After a failure the core has forgotten the node, and does not call `release`.
        .inspect_err(|_| drop(unsafe { KBox::from_raw(node) }))?;

        // INVARIANT: It has just been registered.
        NonNull::new(raw).map(Self).ok_or(EINVAL)
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: By the invariant, the node is registered.
        unsafe { bindings::video_unregister_device(self.0.as_ptr()) }
    }
}
