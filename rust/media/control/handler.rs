// SPDX-License-Identifier: GPL-2.0

//! Hands a table of controls to the control framework.

use core::ptr;

use kernel::{
    error::{
        from_result,
        to_result, //
    },
    prelude::*,
    static_lock_class,
    sync::Arc,
    types::Opaque, //
};

use super::{
    Access,
    Control,
    Values, //
};
use crate::bindings;

/// The controls of a node, or of one open file.
///
/// # Invariants
///
/// - `raw` is initialised.
/// - Each control in it that has [`Self::OPS`] comes from `table`, and has this handler as its
///   private data.
#[pin_data(PinnedDrop)]
pub(crate) struct Handler<T: 'static> {
    #[pin]
    raw: Opaque<bindings::v4l2_ctrl_handler>,
    table: &'static [Control<T>],
    target: Arc<T>,
    /// The names of the items of all menus, which the framework does not copy.
    items: KVec<*const c_char>,
}

// SAFETY: A control handler can be freed from any task. `items` points to static strings.
unsafe impl<T: Send + Sync> Send for Handler<T> {}

// SAFETY: The framework has its own lock, and the other fields do not change.
unsafe impl<T: Send + Sync> Sync for Handler<T> {}

impl<T: Send + Sync> Handler<T> {
    const OPS: &'static bindings::v4l2_ctrl_ops = &bindings::v4l2_ctrl_ops {
        g_volatile_ctrl: Some(Self::get),
        try_ctrl: None,
        s_ctrl: Some(Self::set),
    };

    /// Sets up `table` for `target`. Returns `None` if it is empty.
    pub(crate) fn new(
        table: &'static [Control<T>],
        target: &Arc<T>,
    ) -> Result<Option<Pin<KBox<Self>>>> {
        if table.is_empty() {
            return Ok(None);
        }

        let handler = try_pin_init!(Self {
            table,
            target: target.clone(),
            items: Self::menu_items(table)?,
            // INVARIANT: A handler that failed to allocate is initialised too, with an error.
            raw <- Opaque::ffi_init(|slot: *mut bindings::v4l2_ctrl_handler| {
                let key = static_lock_class!().as_ptr();
                let name = c"controls".as_char_ptr();
                // SAFETY: `slot` is valid for writes and pinned. The key and the name are static.
                unsafe {
                    slot.write_bytes(0, 1);
                    bindings::v4l2_ctrl_handler_init_class(slot, table.len() as u32, key, name);
                }
            }),
        });
        let handler = KBox::pin_init(handler, GFP_KERNEL_ACCOUNT)?;

        handler.as_ref().add_controls()?;
        // SAFETY: The handler is initialised.
        to_result(unsafe { bindings::v4l2_ctrl_handler_setup(handler.as_raw()) })?;
        Ok(Some(handler))
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::v4l2_ctrl_handler {
        self.raw.get()
    }

    /// Lists the items of each menu in turn, with a null pointer after each menu.
    fn menu_items(table: &[Control<T>]) -> Result<KVec<*const c_char>> {
        let mut items = KVec::new();
        for control in table {
            if let Values::Menu(names) = control.values {
                for name in names.iter().map(|name| name.as_char_ptr()) {
                    items.push(name, GFP_KERNEL)?;
                }
                items.push(ptr::null(), GFP_KERNEL)?;
            }
        }
        Ok(items)
    }

    fn add_controls(self: Pin<&Self>) -> Result {
        let mut items = self.items.as_slice();

        for control in self.table {
            let mut config = Self::configure(control)?;
            if control.custom.is_none() {
                check_standard_menu(&config, &control.values)?;
            }
            if let Values::Menu(names) = control.values {
                config.qmenu = items.as_ptr();
                items = items.get(names.len() + 1..).ok_or(EINVAL)?;
            }

            let this = ptr::from_ref(self.get_ref()).cast_mut().cast();
            // SAFETY: The handler is initialised. What `config` points to is static or in
            // `self.items`, and so outlives the control.
            // INVARIANT: The control is from the table, and its private data is this handler.
            let added = unsafe { bindings::v4l2_ctrl_new_custom(self.as_raw(), &config, this) };
            if added.is_null() {
                // SAFETY: The handler is initialised, and nothing else knows it yet.
                return to_result(unsafe { (*self.as_raw()).error }).and(Err(EINVAL));
            }

            if let Access::Get(_) = control.access {
                let flags = bindings::V4L2_CTRL_FLAG_READ_ONLY | bindings::V4L2_CTRL_FLAG_VOLATILE;
                // SAFETY: The control exists, and nothing else knows it yet.
                unsafe { (*added).flags |= flags as c_ulong };
            }
        }
        Ok(())
    }

    fn configure(control: &Control<T>) -> Result<bindings::v4l2_ctrl_config> {
        let mut config: bindings::v4l2_ctrl_config = pin_init::zeroed();
        config.id = control.id;
        config.def = control.default.into();

        if let Some((name, kind)) = control.custom {
            config.name = name.as_char_ptr();
            config.type_ = kind;
        }
        if let Access::Heading = control.access {
            config.flags = bindings::V4L2_CTRL_FLAG_READ_ONLY | bindings::V4L2_CTRL_FLAG_WRITE_ONLY;
        } else {
            config.ops = Self::OPS;
        }

        let offered = match control.values {
            Values::Range(min, max) => {
                let has_value = ![
                    bindings::V4L2_CTRL_TYPE_BUTTON,
                    bindings::V4L2_CTRL_TYPE_CTRL_CLASS,
                ]
                .contains(&config.type_);
                (config.min, config.max, config.step) = (min, max, has_value.into());
                return Ok(config);
            }
            Values::StandardMenu(offered) => offered,
            Values::Menu(names) => (0..u64::BITS).zip(names).fold(0, |bits, (bit, name)| {
                bits | u64::from(!name.is_empty()) << bit
            }),
        };
        config.max = offered.checked_ilog2().ok_or(EINVAL)?.into();
        config.menu_skip_mask = !offered;
        Ok(config)
    }

    /// # Safety
    ///
    /// `raw` is a control with [`Self::OPS`], and stays valid for `'a`.
    unsafe fn look_up<'a>(raw: *mut bindings::v4l2_ctrl) -> Result<(&'a T, &'a Access<T>)> {
        // SAFETY: By the invariants, the private data is the handler, which outlives its controls.
        let (this, id) = unsafe { (&*(*raw).priv_.cast::<Self>(), (*raw).id) };
        let control = this.table.iter().find(|control| control.id == id);
        Ok((&this.target, &control.ok_or(EINVAL)?.access))
    }

    /// # Safety
    ///
    /// Only the framework calls this, with the handler's lock held.
    unsafe extern "C" fn set(raw: *mut bindings::v4l2_ctrl) -> c_int {
        from_result(|| {
            // SAFETY: The framework passes a control with our operations.
            let (target, Access::Set(set)) = unsafe { Self::look_up(raw) }? else {
                return Err(EACCES);
            };
            // SAFETY: The lock protects the new value. A control with a setter has 32 bits.
            set(target, unsafe { (*raw).val }).map(|()| 0)
        })
    }

    /// # Safety
    ///
    /// Only the framework calls this, with the handler's lock held.
    unsafe extern "C" fn get(raw: *mut bindings::v4l2_ctrl) -> c_int {
        from_result(|| {
            // SAFETY: The framework passes a control with our operations.
            let (target, Access::Get(get)) = unsafe { Self::look_up(raw) }? else {
                return Err(EACCES);
            };
            let value = get(target);

            // SAFETY: The lock protects the new value, which is kept where its type says.
            unsafe {
                if (*raw).type_ == bindings::V4L2_CTRL_TYPE_INTEGER64 {
                    *(*raw).p_new.p_s64 = value;
                } else {
                    (*raw).val = value.try_into()?;
                }
            }
            Ok(0)
        })
    }
}

/// The framework trusts that a standard menu's range stays within the kernel's list of items.
fn check_standard_menu(config: &bindings::v4l2_ctrl_config, values: &Values) -> Result {
    // SAFETY: The function takes any ID.
    let items = unsafe { bindings::v4l2_ctrl_get_menu(config.id) };

    let is_sound = match values {
        Values::StandardMenu(_) if !items.is_null() => {
            // SAFETY: The list ends with a null pointer, at which `all` stops.
            (0..=config.max as usize).all(|index| !unsafe { *items.add(index) }.is_null())
        }
        Values::Range(..) => items.is_null(),
        _ => false,
    };
    is_sound.then_some(()).ok_or(EINVAL)
}

#[pinned_drop]
impl<T> PinnedDrop for Handler<T> {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: The handler is initialised. Its owner drops it once no file refers to it.
        unsafe { bindings::v4l2_ctrl_handler_free(self.raw.get()) };
    }
}
