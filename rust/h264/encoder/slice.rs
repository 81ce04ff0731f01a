// SPDX-License-Identifier: GPL-2.0

//! Writing a picture as one slice.

use super::{
    schedule::Plan,
    writer::Writer, //
};
use crate::{
    macroblock::{
        Grid,
        Prediction, //
    },
    syntax::{
        unit,
        UnitHeader,
        COUNTER_BITS,
        DEBLOCKING_OFF, //
    },
    Error,
    PictureType, //
};

/// Added to `slice_type`, says that the picture has no slice of another type.
const ALL_SLICES_ALIKE: u32 = 5;

/// 7.3.4. Only a key frame has no `prediction`.
pub(super) fn write(
    out: &mut Writer<'_>,
    plan: &Plan,
    grid: Grid,
    picture: &[u8],
    prediction: Option<Prediction<'_>>,
) -> Result<(), Error> {
    let pcm_type = plan.picture_type.pcm_type();
    let mut macroblocks = grid.macroblocks();
    let mut skipped = 0u32;
    let is_key = plan.picture_type == PictureType::Key;
    let unit_type = if is_key { unit::IDR_SLICE } else { unit::SLICE };

    out.begin_unit(UnitHeader::new(unit_type, plan.picture_type.is_reference()))?;
    header(out, plan);
    while let Some(macroblock) = macroblocks.next() {
        if let Some(prediction) = prediction {
            if macroblock.matches(prediction, picture) {
                skipped = skipped.saturating_add(1);
                continue;
            }
            out.golomb(skipped);
            skipped = 0;
        } else if let Some(others) = out.pcm_run(macroblock, picture)?.checked_sub(1) {
            macroblocks.by_ref().take(others).for_each(drop);
            continue;
        }
        out.golomb(pcm_type);
        out.pcm(macroblock, picture)?;
    }
    if skipped > 0 {
        out.golomb(skipped);
    }
    out.end_unit();
    Ok(())
}

/// 7.3.3.
fn header(out: &mut Writer<'_>, plan: &Plan) {
    out.golomb(0); // first_mb_in_slice
    out.golomb(
        plan.picture_type
            .slice_type()
            .saturating_add(ALL_SLICES_ALIKE),
    );
    out.golomb(0); // pic_parameter_set_id
    out.bits(COUNTER_BITS, plan.frame_num.into());
    if plan.picture_type == PictureType::Key {
        out.golomb(plan.key_id.into());
    }
    out.bits(COUNTER_BITS, plan.order.into());

    match plan.picture_type {
        PictureType::Key => {
            out.flag(false); // no_output_of_prior_pics_flag
            out.flag(false); // long_term_reference_flag
        }
        PictureType::Predicted => {
            out.flag(false); // num_ref_idx_active_override_flag
            out.flag(false); // ref_pic_list_modification_flag_l0
            out.flag(false); // adaptive_ref_pic_marking_mode_flag
        }
        PictureType::Bidirectional => {
            out.flag(true); // direct_spatial_mv_pred_flag
            out.flag(false); // num_ref_idx_active_override_flag
            out.flag(false); // ref_pic_list_modification_flag_l0
            out.flag(false); // ref_pic_list_modification_flag_l1
        }
    }
    out.golomb(0); // slice_qp_delta
    out.golomb(DEBLOCKING_OFF);
}
