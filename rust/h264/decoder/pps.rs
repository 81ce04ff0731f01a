// SPDX-License-Identifier: GPL-2.0

//! Parsing the picture parameter set.

use super::{
    reader::Reader,
    Fault, //
};

/// A picture parameter set within the subset, which leaves it nothing to choose.
#[derive(Clone, Copy)]
pub(super) struct Pps {
    pub(super) id: u32,
    pub(super) sps_id: u32,
}

impl Pps {
    /// 7.3.2.2. What the High profiles append concerns only transforms, and is not read.
    pub(super) fn parse(reader: &mut Reader<'_>) -> Result<Self, Fault> {
        let id = reader.golomb_to(255)?;
        let sps_id = reader.golomb_to(31)?;

        Fault::Cabac.unless(!reader.flag()?)?;
        Fault::Interlaced.unless(!reader.flag()?)?; // bottom_field_pic_order_in_frame_present_flag
        Fault::SliceStructure.unless(reader.golomb()? == 0)?; // num_slice_groups_minus1
        reader.golomb_to(31)?; // num_ref_idx_l0_default_active_minus1
        reader.golomb_to(31)?; // num_ref_idx_l1_default_active_minus1
        Fault::WeightedPrediction.unless(reader.bits(3)? == 0)?;
        for _ in 0..3 {
            reader.golomb()?; // pic_init_qp_minus26 to chroma_qp_index_offset
        }
        Fault::Deblocking.unless(reader.flag()?)?; // deblocking_filter_control_present_flag
        reader.flag()?; // constrained_intra_pred_flag
        Fault::SliceStructure.unless(!reader.flag()?)?; // redundant_pic_cnt_present_flag

        Ok(Self { id, sps_id })
    }
}
