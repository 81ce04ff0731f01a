// SPDX-License-Identifier: GPL-2.0

//! `VIDIOC_G_EXT_CTRLS`, `VIDIOC_S_EXT_CTRLS` and `VIDIOC_TRY_EXT_CTRLS`.
//!
//! The control framework copies arrays and strings under its lock, where no page fault may wait.
//! So these three take their argument in and out here, and call the framework themselves.
//!
//! C header: [`include/media/v4l2-ctrls.h`](srctree/include/media/v4l2-ctrls.h)

use core::{
    mem::offset_of,
    slice, //
};

use kernel::{
    error::to_result,
    prelude::*,
    uaccess::UserSlice, //
};
use kernel_ext::uaccess::{
    fault_in,
    read_pointer,
    without_page_faults,
    ATTEMPTS, //
};

use super::{
    numbers::{
        G_EXT_CTRLS,
        S_EXT_CTRLS, //
    },
    Call,
    Operations, //
};
use crate::{
    bindings::{
        self,
        v4l2_ext_control,
        v4l2_ext_controls, //
    },
    device::ControlHandler, //
};

/// The fields of `struct v4l2_ext_controls` that are the same for 32-bit programs.
type Header = [u32; 5];

/// Returns the bytes of a list of controls, which are laid out alike for 32-bit programs.
fn bytes_of(list: &mut [v4l2_ext_control]) -> &mut [u8] {
    // SAFETY: The structure is packed, and consists of integers and raw pointers.
    unsafe { slice::from_raw_parts_mut(list.as_mut_ptr().cast(), size_of_val(list)) }
}

impl<T: Operations> Call<'_, T> {
    /// Answers one of the three ioctls. `command` is the native number, even if `is_compat`.
    pub(super) fn ext_ctrls(&self, command: u32, data: UserPtr, is_compat: bool) -> Result {
        let mut argument = UserSlice::new(data, size_of::<v4l2_ext_controls>()).reader();
        let [which, count, error_idx, request, reserved]: Header = argument.read()?;
        if !is_compat {
            argument
                .skip(const { offset_of!(v4l2_ext_controls, controls) - size_of::<Header>() })?;
        }
        let array = read_pointer(&mut argument, is_compat)?;
        if count > bindings::V4L2_CID_MAX_CTRLS {
            return Err(EINVAL);
        }

        let mut list = KVVec::with_capacity(count as usize, GFP_KERNEL_ACCOUNT)?;
        for _ in 0..count {
            list.push(pin_init::zeroed(), GFP_KERNEL_ACCOUNT)?;
        }
        let len = bytes_of(&mut list).len();
        let (mut reader, mut writer) = UserSlice::new(array, len).reader_writer();
        reader.read_slice(bytes_of(&mut list))?;
        let controls = self.controls().ok_or(ENOTTY)?;
        if command == S_EXT_CTRLS {
            self.check_priority()?;
        }
        let fills_request =
            command == S_EXT_CTRLS && which == bindings::V4L2_CTRL_WHICH_REQUEST_VAL;
        let _reservation = fills_request
            .then(|| self.reserve_in_request())
            .transpose()?;

        let has_short_pointer =
            |item: &&mut v4l2_ext_control| is_compat && controls.payload_size(item.id).is_some();
        for item in list.iter_mut().filter(has_short_pointer) {
            // SAFETY: The union is initialised, and this member is an integer.
            let address = unsafe { item.__bindgen_anon_1.value } as u32;
            item.__bindgen_anon_1.ptr = UserPtr::from_addr(address as usize).as_mut_ptr();
        }

        let mut raw: v4l2_ext_controls = pin_init::zeroed();
        raw.__bindgen_anon_1.which = which;
        (raw.error_idx, raw.request_fd) = (error_idx, request as i32);
        let result = self.call_with_retries(controls, command, &mut raw, &mut list);

        // The API has a reply even after an error: `error_idx`, and the sizes that are needed.
        for item in list.iter_mut().filter(has_short_pointer) {
            // SAFETY: The union is initialised, and the pointer is not followed.
            item.__bindgen_anon_1.value = unsafe { item.__bindgen_anon_1.ptr }.addr() as i32;
        }
        // SAFETY: Both members of the union are integers of one size.
        let which = unsafe { raw.__bindgen_anon_1.which };
        let header: Header = [which, count, raw.error_idx, request, reserved];
        writer.write_slice(bytes_of(&mut list))?;
        let mut argument = UserSlice::new(data, size_of::<Header>()).writer();
        argument.write(&header).and(result)
    }

    /// Hands `list` to the framework, which checks all of it and then goes through it in order.
    ///
    /// After a page fault it resumes at the faulting control, so that no button is pressed twice.
    fn call_with_retries(
        &self,
        controls: &ControlHandler,
        command: u32,
        raw: &mut v4l2_ext_controls,
        mut list: &mut [v4l2_ext_control],
    ) -> Result {
        let (which, mut done, mut attempts) = (raw.__bindgen_anon_1, 0u32, 1usize);
        loop {
            raw.__bindgen_anon_1 = which;
            (raw.count, raw.controls) = (list.len() as u32, list.as_mut_ptr());
            let shape = controls.lock_shape()?;
            raw.error_idx = raw.count;
            // SAFETY: `raw` has just been pointed to the list, with its length.
            let result = without_page_faults(|| unsafe { self.call_framework(command, raw) });
            drop(shape);

            let failed = raw.error_idx as usize;
            raw.error_idx = raw.error_idx.saturating_add(done);
            if failed > 0 {
                (done, attempts) = (raw.error_idx, 1);
            }
            list = list.get_mut(failed..).unwrap_or_default();
            // An array that is too short gives `EFAULT` too, but at no control.
            if result != Err(EFAULT) || list.is_empty() || attempts == ATTEMPTS {
                return result;
            }

            for item in list.iter() {
                let len = controls.payload_size(item.id).unwrap_or(0);
                // SAFETY: The union is initialised, and the pointer is taken as the application's.
                let payload = UserPtr::from_ptr(unsafe { item.__bindgen_anon_1.ptr });
                fault_in(payload, len.min(item.size as usize));
            }
            attempts = attempts.saturating_add(1);
        }
    }

    /// # Safety
    ///
    /// `raw` points to as many controls as it counts, which nothing else uses meanwhile.
    unsafe fn call_framework(&self, command: u32, raw: &mut v4l2_ext_controls) -> Result {
        let (fh, node) = (self.fh(), self.node.raw.get());
        let mdev = self.node.device.raw_mdev();
        // SAFETY: The handle, its controls and its node last as long as the file, and so does
        // `mdev` unless it is null. `raw` is valid by the requirements of this function.
        to_result(unsafe {
            let handler = (*fh).ctrl_handler;
            match command {
                G_EXT_CTRLS => bindings::v4l2_g_ext_ctrls(handler, node, mdev, raw),
                S_EXT_CTRLS => bindings::v4l2_s_ext_ctrls(fh, handler, node, mdev, raw),
                _ => bindings::v4l2_try_ext_ctrls(handler, node, mdev, raw),
            }
        })
    }
}
