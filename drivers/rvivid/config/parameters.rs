// SPDX-License-Identifier: GPL-2.0

//! The module's parameters.

use kernel::prelude::*;
use kernel_ext::parameter::Parameter;

use super::{
    default_framebuffer,
    with_settings,
    DeviceConfig,
    Setting,
    MAX_DEVICES, //
};
use crate::text::Token;

/// The V4L2 core has no more minor numbers.
const MAX_NODES: usize = 256;

fn n_devs() -> &'static Parameter {
    kernel_ext::text_parameter!(
        "n_devs",
        "number of devices, 0 to 64 (default 1). \
         The other parameters take a value for each, with commas"
    )
}

macro_rules! declare {
    ($($index:literal $variant:ident $name:ident $limits:tt $help:literal;)*) => {
        fn parameter(setting: Setting) -> &'static Parameter {
            match setting {
                $(Setting::$variant => kernel_ext::text_parameter!(
                    stringify!($name),
                    $help,
                    // It is a `bool` in vivid.
                    is_flag: matches!(Setting::$variant, Setting::NoErrorInjection)
                ),)*
            }
        }
    };
}

with_settings!(declare);

/// Returns the configuration of each device. A wrong value is logged, and gives `EINVAL`.
pub(crate) fn read() -> Result<KVec<DeviceConfig>> {
    default_framebuffer()?;
    let count = Token::new("n_devs", n_devs().text().unwrap_or(b"1"));
    let mut configs = KVec::new();
    for _ in 0..count.within(0..=MAX_DEVICES.into())? {
        configs.push(DeviceConfig::default(), GFP_KERNEL)?;
    }

    for setting in Setting::ALL.iter().copied() {
        if let Some(text) = parameter(setting).text() {
            distribute(setting, text, &mut configs)?;
        }
    }

    let nodes = configs.iter().flat_map(DeviceConfig::nodes);
    check_total(nodes.count(), "nodes", MAX_NODES)?;
    let screens = configs
        .iter()
        .filter(|config| config.node_types().has_framebuffer());
    check_total(screens.count(), "framebuffers", fbdev::MAX_DEVICES)?;
    Ok(configs)
}

/// Gives each device its item of a list. Devices beyond the end of the list keep the default.
fn distribute(setting: Setting, text: &[u8], configs: &mut [DeviceConfig]) -> Result {
    let whole = Token::new(setting.name(), text);
    setting.check_commas(whole)?;
    let items = whole.bytes().split(|byte| *byte == b',');
    // With one device, `1,500` must not pass for 1.
    let count = configs.len();
    if items.clone().count() > count {
        return Err(whole.refuse(fmt!("at most one value for each of n_devs={count}")));
    }

    if !text.contains(&b',') {
        let count = match setting {
            Setting::Compat | Setting::NoErrorInjection => count,
            _ => 1,
        };
        let mut configs = configs.iter_mut().take(count);
        return configs.try_for_each(|config| config.set(setting, text));
    }
    let mut pairs = configs.iter_mut().zip(items);
    pairs.try_for_each(|(config, item)| config.set(setting, unquoted(item)))
}

/// Of `"a b","c d"`, the kernel takes off only the first quote and the last.
fn unquoted(item: &[u8]) -> &[u8] {
    let item = item.strip_prefix(b"\"").unwrap_or(item);
    item.strip_suffix(b"\"").unwrap_or(item)
}

fn check_total(total: usize, of: &str, max: usize) -> Result {
    if total > max {
        pr_err!("n_devs and node_types give {total} {of}, but must give at most {max}\n");
        return Err(EINVAL);
    }
    Ok(())
}
