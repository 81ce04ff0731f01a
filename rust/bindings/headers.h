/* SPDX-License-Identifier: GPL-2.0 */
/* The input of bindgen. */

#include <linux/dma-buf.h>
#include <linux/fb.h>
#include <linux/font.h>
#include <linux/freezer.h>
#include <linux/kthread.h>
#include <linux/vmalloc.h>
#include <media/media-device.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-dev.h>
#include <media/v4l2-device.h>
#include <media/v4l2-dv-timings.h>
#include <media/v4l2-event.h>
#include <media/v4l2-fh.h>
#include <media/v4l2-ioctl.h>

/* Macros and inline functions, which Rust cannot call. */
#include "helpers/cgroup.h"
#include "helpers/debugfs.h"
#include "helpers/dma_buf.h"
#include "helpers/framebuffer.h"
#include "helpers/memory.h"
#include "helpers/task.h"
#include "helpers/uaccess.h"
#include "helpers/v4l2.h"
