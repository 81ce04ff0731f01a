// SPDX-License-Identifier: GPL-2.0

//! Parsing a slice that holds a whole picture.

use super::{
    pps::Pps,
    reader::Reader,
    sps::Sps,
    Fault, //
};
use crate::{
    macroblock::{
        Grid,
        Prediction, //
    },
    syntax::{
        unit,
        UnitHeader,
        DEBLOCKING_OFF, //
    },
    PictureType, //
};

#[derive(Clone, Copy)]
pub(super) struct SliceHeader {
    pub(super) picture_type: PictureType,
    pub(super) frame_num: u32,
    /// `pic_order_cnt_lsb`, or zero if the stream has none.
    pub(super) order: u32,
}

impl SliceHeader {
    /// 7.3.3, from after `first_mb_in_slice`.
    pub(super) fn parse(
        reader: &mut Reader<'_>,
        unit: UnitHeader,
        sps: &Sps,
        pps: &Pps,
    ) -> Result<Self, Fault> {
        let picture_type = match (unit.unit_type(), unit.is_reference()) {
            (unit::IDR_SLICE, true) => PictureType::Key,
            (unit::SLICE, true) => PictureType::Predicted,
            (unit::SLICE, false) => PictureType::Bidirectional,
            (unit::IDR_SLICE, false) => return Err(Fault::Malformed),
            _ => return Err(Fault::SliceStructure),
        };
        let slice_type = reader.golomb_to(9)? % 5;
        Fault::SliceStructure.unless(slice_type <= PictureType::Key.slice_type())?;
        Fault::ReferenceStructure.unless(slice_type == picture_type.slice_type())?;
        Fault::MissingParameterSet.unless(reader.golomb()? == pps.id && pps.sps_id == sps.id)?;

        let frame_num = reader.bits(sps.frame_num_bits)?;
        if picture_type == PictureType::Key {
            Fault::Malformed.unless(frame_num == 0)?;
            reader.golomb_to(u16::MAX.into())?; // idr_pic_id
        }
        let order = reader.bits(sps.order_bits.unwrap_or(0))?;

        Fault::ReferenceStructure.unless(has_default_references(reader, picture_type)?)?;
        reader.golomb()?; // slice_qp_delta
        Fault::Deblocking.unless(reader.golomb_to(2)? == DEBLOCKING_OFF)?;

        Ok(Self {
            picture_type,
            frame_num,
            order,
        })
    }
}

/// Reads how the reference lists are made and kept, as far as they are the default ones. Skipped
/// macroblocks use only the first entry of a list, so its length does not matter.
fn has_default_references(reader: &mut Reader<'_>, kind: PictureType) -> Result<bool, Fault> {
    let lists = match kind {
        PictureType::Key => {
            reader.flag()?; // no_output_of_prior_pics_flag
            return Ok(!reader.flag()?); // long_term_reference_flag
        }
        PictureType::Predicted => 1,
        PictureType::Bidirectional if reader.flag()? => 2, // direct_spatial_mv_pred_flag
        PictureType::Bidirectional => return Ok(false),
    };

    if reader.flag()? {
        for _ in 0..lists {
            reader.golomb_to(31)?; // num_ref_idx_lX_active_minus1
        }
    }
    // ref_pic_list_modification_flag_l0, and that of l1 or adaptive_ref_pic_marking_mode_flag
    Ok(reader.bits(2)? == 0)
}

/// 7.3.4. Without a `prediction`, skipped macroblocks keep what `picture` holds.
pub(super) fn decode(
    reader: &mut Reader<'_>,
    picture_type: PictureType,
    grid: Grid,
    picture: &mut [u8],
    prediction: Option<Prediction<'_>>,
) -> Result<(), Fault> {
    let pcm_type = picture_type.pcm_type();
    let mut macroblocks = grid.macroblocks();
    let mut remaining = grid.count();

    while remaining > 0 {
        if picture_type != PictureType::Key {
            let skipped = reader.golomb()? as usize;
            remaining = remaining.checked_sub(skipped).ok_or(Fault::Malformed)?;
            for macroblock in macroblocks.by_ref().take(skipped) {
                if let Some(prediction) = prediction {
                    macroblock.predict(prediction, picture);
                }
            }
        }

        let Some(macroblock) = macroblocks.next() else {
            break;
        };
        if picture_type == PictureType::Key {
            let count = reader.pcm_run(macroblock, picture);
            if let Some(others) = count.checked_sub(1) {
                macroblocks.by_ref().take(others).for_each(drop);
                remaining = remaining.saturating_sub(count);
                continue;
            }
        }
        if reader.golomb()? != pcm_type {
            // The stop bit of a slice that ends here reads as a type.
            Fault::Truncated.unless(!reader.only_zeros_remain())?;
            return Err(Fault::MacroblockType);
        }
        reader.pcm(macroblock, picture)?;
        remaining = remaining.saturating_sub(1);
    }
    reader.end_unit()
}
