// SPDX-License-Identifier: GPL-2.0

//! Tuners, modulators and their frequencies.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use kernel::prelude::*;
use kernel_ext::fill_name;

use super::{
    Call,
    Operations, //
};
use crate::{
    bindings,
    tuner::{
        Tuner, //
        TunerType,
    }, //
};

/// Returns the `V4L2_TUNER_CAP_*` bits.
fn capability(tuner: &Tuner) -> u32 {
    bindings::V4L2_TUNER_CAP_FREQ_BANDS
        | match tuner.tuner_type {
            TunerType::Television => bindings::V4L2_TUNER_CAP_NORM,
            TunerType::SampleRate | TunerType::Radio => bindings::V4L2_TUNER_CAP_1HZ,
        }
}

/// Returns the lowest and the highest frequency.
fn range(tuner: &Tuner) -> Result<(u32, u32)> {
    tuner.nearest(0).zip(tuner.nearest(u32::MAX)).ok_or(EINVAL)
}

impl<T: Operations> Call<'_, T> {
    fn tuner(&self, index: u32) -> Result<Tuner> {
        self.state.tuners().ok_or(ENOTTY)?.tuner(index as usize)
    }

    /// Fails with `EINVAL` unless the tuner has the type `tuner_type`.
    fn tuner_for(&self, index: u32, tuner_type: u32) -> Result<Tuner> {
        let tuner = self.tuner(index)?;
        let has_purpose = tuner.tuner_type as u32 == tuner_type;
        has_purpose.then_some(tuner).ok_or(EINVAL)
    }

    pub(super) fn g_tuner(&self, raw: &mut bindings::v4l2_tuner) -> Result {
        let tuner = self.tuner(raw.index)?;
        fill_name(&mut raw.name, tuner.name);
        raw.type_ = tuner.tuner_type as u32;
        raw.capability = capability(&tuner);
        (raw.rangelow, raw.rangehigh) = range(&tuner)?;
        raw.signal = tuner.signal.into();
        raw.afc = tuner.offset;
        Ok(())
    }

    /// All that can be set is the mode of the sound, which is always mono.
    pub(super) fn s_tuner(&self, raw: &bindings::v4l2_tuner) -> Result {
        self.tuner(raw.index).map(drop)
    }

    pub(super) fn g_modulator(&self, raw: &mut bindings::v4l2_modulator) -> Result {
        let tuner = self.tuner(raw.index)?;
        fill_name(&mut raw.name, tuner.name);
        raw.type_ = tuner.tuner_type as u32;
        raw.capability = capability(&tuner);
        (raw.rangelow, raw.rangehigh) = range(&tuner)?;
        Ok(())
    }

    pub(super) fn s_modulator(&self, raw: &bindings::v4l2_modulator) -> Result {
        self.tuner(raw.index).map(drop)
    }

    pub(super) fn g_frequency(&self, raw: &mut bindings::v4l2_frequency) -> Result {
        let tuner = self.tuner(raw.tuner)?;
        raw.type_ = tuner.tuner_type as u32;
        raw.frequency = tuner.frequency;
        Ok(())
    }

    pub(super) fn s_frequency(&self, raw: &bindings::v4l2_frequency) -> Result {
        let frequency = self.tuner_for(raw.tuner, raw.type_)?.nearest(raw.frequency);
        let tuners = self.state.tuners().ok_or(ENOTTY)?;
        tuners.tune(raw.tuner as usize, frequency.ok_or(EINVAL)?)
    }

    pub(super) fn enum_freq_bands(&self, raw: &mut bindings::v4l2_frequency_band) -> Result {
        let tuner = self.tuner_for(raw.tuner, raw.type_)?;
        let band = tuner.bands.get(raw.index as usize).ok_or(EINVAL)?;
        raw.capability = capability(&tuner);
        (raw.rangelow, raw.rangehigh) = (*band.start(), *band.end());
        if tuner.tuner_type == TunerType::Television {
            raw.modulation = bindings::V4L2_BAND_MODULATION_VSB;
        }
        Ok(())
    }
}
