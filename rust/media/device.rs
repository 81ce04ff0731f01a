// SPDX-License-Identifier: GPL-2.0

//! A V4L2 device with no hardware behind it: the parent of one or more nodes.

use kernel::{
    device,
    error::to_result,
    faux,
    prelude::*,
    str::CString,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    types::Opaque, //
};

use crate::{
    bindings,
    fill_name, //
};

/// What the nodes of a device share. It lasts until the last of them is closed.
///
/// # Invariants
///
/// `v4l2` is registered.
#[pin_data(PinnedDrop)]
pub(crate) struct Device {
    parent: ARef<device::Device>,
    driver: &'static CStr,
    name: CString,
    bus_info: CString,
    /// The `V4L2_CAP_*` bits of all nodes together.
    capabilities: Atomic<u32>,
    #[pin]
    v4l2: Opaque<bindings::v4l2_device>,
}

// SAFETY: A `v4l2_device` can be unregistered from any task.
unsafe impl Send for Device {}

// SAFETY: The V4L2 core locks what it changes in a `v4l2_device`.
unsafe impl Sync for Device {}

impl Device {
    pub(crate) fn raw_parent(&self) -> *mut bindings::device {
        // `device::Device` is a transparent wrapper.
        core::ptr::from_ref(&*self.parent).cast_mut().cast()
    }

    /// Makes `node` a child of this device.
    pub(crate) fn adopt(&self, node: &mut bindings::video_device) {
        node.v4l2_dev = self.v4l2.get();
        node.dev_parent = self.raw_parent();

        let mut known = self.capabilities.load(Relaxed);
        while let Err(newer) = self
            .capabilities
            .cmpxchg(known, known | node.device_caps, Relaxed)
        {
            known = newer;
        }
    }

    /// Answers `VIDIOC_QUERYCAP`.
    pub(crate) fn describe(&self, reply: &mut bindings::v4l2_capability) {
        fill_name(&mut reply.driver, self.driver);
        fill_name(&mut reply.card, &self.name);
        fill_name(&mut reply.bus_info, &self.bus_info);
        reply.capabilities |= self.capabilities.load(Relaxed);
    }
}

#[pinned_drop]
impl PinnedDrop for Device {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: It is registered by the invariant. Each node holds a reference, so none is left.
        unsafe { bindings::v4l2_device_unregister(self.v4l2.get()) }
    }
}

/// A device on the faux bus. Drop its nodes first.
pub struct Registration {
    pub(crate) device: Arc<Device>,
    _faux: faux::Registration,
}

impl Registration {
    /// Registers a device. `name` is its card name too, and gives the `bus_info` `platform:NAME`.
    pub fn new(driver: &'static CStr, name: &CStr) -> Result<Self> {
        if name.is_empty() {
            return Err(EINVAL);
        }
        let faux = faux::Registration::new(name, None)?;
        let parent: &device::Device = faux.as_ref().as_ref();

        let bus_info = CString::try_from_fmt(fmt!("platform:{name}"))?;
        let owned_name = name.to_cstring()?;

        let device = try_pin_init!(Device {
            parent: parent.into(),
            driver,
            name: owned_name,
            bus_info,
            capabilities: Atomic::new(0),
            // INVARIANT: Registered here, after all else that can fail.
            v4l2 <- Opaque::try_ffi_init(|slot: *mut bindings::v4l2_device| {
                // SAFETY: `slot` is valid for writes, and stays where it is. Without a parent, the
                // core requires only a name, and leaves the faux device's driver data alone.
                unsafe {
                    slot.write_bytes(0, 1);
                    fill_name(&mut (*slot).name, name);
                    to_result(bindings::v4l2_device_register(core::ptr::null_mut(), slot))
                }
            }),
        });

        Ok(Self {
            device: Arc::pin_init(device, GFP_KERNEL)?,
            _faux: faux,
        })
    }

    /// Returns the name.
    pub fn name(&self) -> &CStr {
        &self.device.name
    }
}

/// Waits until no file, mapping or dma-buf holds the module. Its nodes must be unregistered.
///
/// A node can be opened while its module still initialises, and the kernel frees a module whose
/// `init` fails without regard to its users. So an `init` that fails after it has registered a node
/// must call this before it returns.
pub fn wait_until_unused() {
    // SAFETY: The function can be called wherever sleeping is allowed.
    unsafe { bindings::media_helper_wait_until_unused() }
}
