// SPDX-License-Identifier: GPL-2.0

//! The module's parameters.

use core::ops::RangeInclusive;

use kernel::{
    fmt,
    prelude::*,
    str::{
        parse_int::ParseInt,
        BStr, //
    }, //
};
use media::{
    framebuffer,
    parameter::Parameter, //
};

use crate::{
    config::{
        DeviceConfig,
        NodeType,
        NodeTypes, //
    },
    LocalModule, //
};

media::text_parameters! {
    N_DEVS: "n_devs" = "1",
        "number of devices, 1 to 64. The other parameters take a value for each, with commas";
    NODE_TYPES: "node_types" = "0x7010101",
        "sum of 0x1 vid-cap, 0x100 vid-out, 0x10000 framebuffer, \
         0x1000000 convert, 0x2000000 encode, 0x4000000 decode";
    MULTIPLANAR: "multiplanar" = "1", "1: the single-planar API (default), 2: the multi-planar API";
    LEGACY: "legacy" = "0", "1: VIDIOC_REQBUFS follows the older API (default 0)";
    CACHE_HINTS: "cache_hints" = "1", "1: MMAP buffers take cache hints (default 1)";
    VID_CAP_NR: "vid_cap_nr" = "-1", "N for vid-cap's /dev/videoN, or -1 for any (default)";
    VID_OUT_NR: "vid_out_nr" = "-1", "N for vid-out's /dev/videoN, or -1 for any (default)";
    MAX_BUFFERS: "max_buffers" = "64", "most buffers in a queue, 2 to 1024 (default 64)";
    MAX_MEMORY_MB: "max_memory_mb" = "1024", "most MiB that a device holds (default 1024)";
}

const MAX_DEVICES: usize = 64;

/// The V4L2 core has no more minor numbers.
const MAX_NODES: usize = 256;

/// Returns the configuration of each device. A wrong value is logged, and gives `EINVAL`.
pub(crate) fn read() -> Result<KVec<DeviceConfig>> {
    let count = Value::whole(&N_DEVS).within(1..=MAX_DEVICES)?;
    let mut configs = KVec::new();

    for device in 0..count {
        configs.push(read_device(device, count)?, GFP_KERNEL)?;
    }

    let kinds = || configs.iter().flat_map(|config| config.node_types.iter());
    let screens = kinds()
        .filter(|kind| *kind == NodeType::Framebuffer)
        .count();
    check_total(kinds().count() - screens, "nodes", MAX_NODES)?;
    check_total(screens, "framebuffers", framebuffer::Registration::MAX)?;
    Ok(configs)
}

fn check_total(total: usize, of: &str, most: usize) -> Result {
    if total > most {
        pr_err!("n_devs and node_types give {total} {of}, but must give at most {most}\n");
        return Err(EINVAL);
    }
    Ok(())
}

fn read_device(device: usize, count: usize) -> Result<DeviceConfig> {
    let value = |parameter| Value::of_device(parameter, device, count);
    let node_number =
        |parameter| -> Result<_> { Ok(u8::try_from(value(parameter)?.within(-1..=255)?).ok()) };

    Ok(DeviceConfig {
        node_types: value(&NODE_TYPES)?.node_types()?,
        multiplanar: value(&MULTIPLANAR)?.within(1..=2)? == 2,
        legacy: value(&LEGACY)?.within(0..=1)? == 1,
        cache_hints: value(&CACHE_HINTS)?.within(0..=1)? == 1,
        vid_cap_nr: node_number(&VID_CAP_NR)?,
        vid_out_nr: node_number(&VID_OUT_NR)?,
        max_buffers: value(&MAX_BUFFERS)?.within(videobuf::Config::BUFFER_LIMITS)?,
        max_memory_mb: value(&MAX_MEMORY_MB)?.within(1..=1 << 20)?,
    })
}

/// One value, as the user typed it.
struct Value {
    name: &'static CStr,
    text: &'static BStr,
}

impl Value {
    fn new(parameter: &Parameter, text: &'static [u8]) -> Self {
        Self {
            name: parameter.name(),
            text: BStr::from_bytes(text.trim_ascii()),
        }
    }

    fn whole(parameter: &'static Parameter) -> Self {
        Self::new(parameter, parameter.text().to_bytes())
    }

    /// Picks from a list. A device beyond its end gets the default.
    fn of_device(parameter: &'static Parameter, device: usize, count: usize) -> Result<Self> {
        let mut items = parameter.text().to_bytes().split(|byte| *byte == b',');
        // With one device, `1,500` must not pass for 1.
        if items.clone().count() > count {
            return Err(
                Self::whole(parameter).refuse(fmt!("at most one value for each of n_devs={count}"))
            );
        }
        let text = items.nth(device).unwrap_or(parameter.default().to_bytes());
        Ok(Self::new(parameter, text))
    }

    fn within<T: ParseInt + PartialOrd + fmt::Display>(
        self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let number = T::from_str(self.text).ok();
        number
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.refuse(fmt!("{} to {}", range.start(), range.end())))
    }

    fn node_types(self) -> Result<NodeTypes> {
        let types = u32::from_str(self.text).ok().and_then(NodeTypes::from_bits);
        types.ok_or_else(|| {
            self.refuse(fmt!(
                "one or more of the bits in {:#x}",
                NodeTypes::all_bits()
            ))
        })
    }

    fn refuse(&self, allowed: fmt::Arguments<'_>) -> Error {
        pr_err!(
            "{} is '{}', but must be {}\n",
            self.name,
            self.text,
            allowed
        );
        EINVAL
    }
}
