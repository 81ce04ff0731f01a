// SPDX-License-Identifier: GPL-2.0

//! A framebuffer's `struct fb_ops`.
//!
//! "One of ours" is an `info` with [`OPERATIONS`], whose `par` is a [`Screen`] that outlives it.
//!
//! C header: [`include/linux/fb.h`](srctree/include/linux/fb.h)

use kernel::{
    error::from_result,
    page::PAGE_SIZE,
    prelude::*,
    sync::atomic::Relaxed,
    uaccess::UserSlice, //
};
use kernel_ext::module::THIS_MODULE;
use media::memory::{
    NewMapping,
    Region, //
};

use crate::{
    bindings::{
        self,
        fb_info,
        loff_t, //
    },
    Mode,
    Screen, //
};

pub(super) const OPERATIONS: &bindings::fb_ops = &bindings::fb_ops {
    owner: THIS_MODULE.as_ptr(),
    fb_open: Some(open),
    fb_release: Some(release),
    fb_read: Some(read),
    fb_write: Some(write),
    fb_mmap: Some(mmap),
    fb_check_var: Some(check_var),
    fb_set_par: Some(set_par),
    fb_fillrect: Some(ignore),
    fb_copyarea: Some(ignore),
    fb_imageblit: Some(ignore),
    ..pin_init::zeroed()
};

/// # Safety
///
/// `info` is one of ours, and is not destroyed during `'a`.
unsafe fn screen_of<'a>(info: *mut fb_info) -> &'a Screen {
    // SAFETY: By the requirements of this function.
    unsafe { &*(*info).par.cast() }
}

/// # Safety
///
/// `info` is one of ours. Unless `is_user`, the caller holds the console's lock.
unsafe extern "C" fn open(info: *mut fb_info, is_user: c_int) -> c_int {
    // SAFETY: By the requirements of this function.
    let screen = unsafe { screen_of(info) };
    if is_user != 0 {
        return from_result(|| screen.memory().map(|_| 0));
    }

    // SAFETY: By the requirements of this function, the console's lock is held.
    let result = unsafe { bindings::media_helper_fb_console_open(info) };
    if result == 0 {
        screen.had_console.store(true, Relaxed);
    }
    result
}

/// # Safety
///
/// Unless `is_user`, the caller holds the console's lock, and [`open`] has let the console in.
unsafe extern "C" fn release(_: *mut fb_info, is_user: c_int) -> c_int {
    if is_user == 0 {
        // SAFETY: By the requirements of this function.
        unsafe { bindings::media_helper_fb_console_release() }
    }
    0
}

/// Frees `all` of `info->modelist`, or the modes that the core can spare. Does nothing once the
/// console has opened `info`.
///
/// # Safety
///
/// `info` is one of ours and is or was registered. The caller holds the console's lock, and the
/// lock of `info` unless the console has opened it.
pub(super) unsafe fn trim_modes(info: *mut fb_info, all: bool) {
    // SAFETY: By the requirements of this function. The helper allows for sysfs, and otherwise only
    // the console keeps pointers to the modes.
    unsafe {
        if !screen_of(info).had_console.load(Relaxed) {
            bindings::media_helper_fb_trim_modes(info, all);
        }
    }
}

/// Ignores what the console draws in the moment before it is unbound.
extern "C" fn ignore<T>(_: *mut fb_info, _: *const T) {}

/// Copies at most `len` bytes at `position`, up to the end of the mode, and moves past them.
///
/// A call that starts at the end gets the result `at_end`.
fn transfer(
    screen: &Screen,
    position: &mut loff_t,
    len: usize,
    at_end: Result<isize>,
    copy: impl FnOnce(&Region, usize, usize) -> Result<usize>,
) -> isize {
    from_result(|| {
        let start = usize::try_from(*position)?;
        let count = len.min((screen.mode().bytes() as usize).saturating_sub(start));
        if count == 0 {
            return if len == 0 { Ok(0) } else { at_end };
        }

        let count = copy(&*screen.memory()?, start, count)?;
        *position = loff_t::saturating_add(*position, count as loff_t);
        Ok(count as isize)
    })
}

/// # Safety
///
/// `info` is one of ours, and `position` is the caller's own.
unsafe extern "C" fn read(
    info: *mut fb_info,
    to: *mut c_char,
    len: usize,
    position: *mut loff_t,
) -> isize {
    // SAFETY: By the requirements of this function.
    let (screen, position) = unsafe { (screen_of(info), &mut *position) };
    transfer(screen, position, len, Ok(0), |memory, start, count| {
        memory.copy_to_user(start, UserPtr::from_addr(to.addr()), count)?;
        Ok(count)
    })
}

/// # Safety
///
/// `info` is one of ours, and `position` is the caller's own.
unsafe extern "C" fn write(
    info: *mut fb_info,
    from: *const c_char,
    len: usize,
    position: *mut loff_t,
) -> isize {
    // SAFETY: By the requirements of this function.
    let (screen, position) = unsafe { (screen_of(info), &mut *position) };
    let from = UserPtr::from_addr(from.addr());
    let copy = |memory: &Region, start, count| write_from_user(memory, start, from, count);
    transfer(screen, position, len, Err(ENOSPC), copy)
}

/// Returns the bytes written. A direct `copy_from_user()` would zero the pixels after a fault.
fn write_from_user(memory: &Region, start: usize, from: UserPtr, len: usize) -> Result<usize> {
    let mut reader = UserSlice::new(from, len).reader();
    let mut page = KVec::from_elem(0, PAGE_SIZE, GFP_KERNEL_ACCOUNT)?;

    for done in (0..len).step_by(PAGE_SIZE) {
        page.truncate(len.saturating_sub(done));
        match reader.read_slice(&mut page) {
            Ok(()) => memory.write(start.saturating_add(done), &page)?,
            Err(error) if done == 0 => return Err(error),
            Err(_) => return Ok(done),
        }
    }
    Ok(len)
}

/// # Safety
///
/// `info` is one of ours, and `vma` is being set up.
unsafe extern "C" fn mmap(info: *mut fb_info, vma: *mut bindings::vm_area_struct) -> c_int {
    // SAFETY: By the requirements of this function.
    let (screen, mapping) = unsafe { (screen_of(info), NewMapping::from_raw(vma)) };
    from_result(|| mapping.fill_from_offset(screen.memory()?).map(|()| 0))
}

/// # Safety
///
/// `requested` is the caller's own.
unsafe extern "C" fn check_var(
    requested: *mut bindings::fb_var_screeninfo,
    _: *mut fb_info,
) -> c_int {
    // SAFETY: By the requirements of this function.
    let requested = unsafe { &mut *requested };
    from_result(|| {
        Mode::from_var(requested)?.fill_var(requested);
        Ok(0)
    })
}

/// # Safety
///
/// `info` is one of ours, and the caller holds the console's lock. Unless the caller is the
/// console, it also holds the lock of `info`.
unsafe extern "C" fn set_par(info: *mut fb_info) -> c_int {
    // The core lists each mode that was ever set, in memory that no cgroup is charged for.
    // SAFETY: By the requirements of this function.
    unsafe { trim_modes(info, false) };

    // SAFETY: By the requirements of this function.
    let (screen, var) = unsafe { (screen_of(info), &(*info).var) };
    from_result(|| {
        let mode = Mode::from_var(var)?;
        // SAFETY: By the requirements of this function. No reference is made to `fix`, as sysfs
        // reads it with no lock.
        unsafe {
            (&raw mut (*info).fix.line_length).write_volatile(mode.bytes_per_line());
            (&raw mut (*info).fix.smem_len).write_volatile(mode.bytes());
        }
        screen.state.lock().mode = mode;
        Ok(0)
    })
}
