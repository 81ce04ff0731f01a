// SPDX-License-Identifier: GPL-2.0

//! Writing the parameter sets. Each comment names the syntax element on its line.

use super::writer::Writer;
use crate::{
    syntax::{
        unit,
        UnitHeader,
        COUNTER_BITS,
        PROFILE_HIGH, //
    },
    Config,
    Error, //
};

const CHROMA_420: u32 = 1;
const VIDEO_FORMAT_UNSPECIFIED: u32 = 5;

pub(super) fn write(out: &mut Writer<'_>, config: &Config) -> Result<(), Error> {
    out.begin_unit(UnitHeader::new(unit::SPS, true))?;
    sps(out, config);
    out.begin_unit(UnitHeader::new(unit::PPS, true))?;
    pps(out);
    Ok(())
}

/// 7.3.2.1.1.
fn sps(out: &mut Writer<'_>, config: &Config) {
    let grid = config.grid();
    let (coded, visible) = (grid.size(), config.size);
    let cropped = coded != visible;

    out.bits(8, PROFILE_HIGH);
    out.bits(8, 0); // constraint_set0_flag to reserved_zero_2bits
    out.bits(8, config.level_idc().into());
    out.golomb(0); // seq_parameter_set_id
    out.golomb(CHROMA_420);
    out.golomb(0); // bit_depth_luma_minus8
    out.golomb(0); // bit_depth_chroma_minus8
    out.flag(false); // qpprime_y_zero_transform_bypass_flag
    out.flag(false); // seq_scaling_matrix_present_flag
    out.golomb(COUNTER_BITS - 4); // log2_max_frame_num_minus4
    out.golomb(0); // pic_order_cnt_type
    out.golomb(COUNTER_BITS - 4); // log2_max_pic_order_cnt_lsb_minus4
    out.golomb(config.reference_frames());
    out.flag(false); // gaps_in_frame_num_value_allowed_flag
    out.golomb(grid.columns.saturating_sub(1).into());
    out.golomb(grid.rows.saturating_sub(1).into());
    out.flag(true); // frame_mbs_only_flag
    out.flag(true); // direct_8x8_inference_flag
    out.flag(cropped);
    if cropped {
        out.golomb(0); // frame_crop_left_offset
        out.golomb(coded.width.abs_diff(visible.width) / 2);
        out.golomb(0); // frame_crop_top_offset
        out.golomb(coded.height.abs_diff(visible.height) / 2);
    }
    out.flag(true); // vui_parameters_present_flag
    vui_parameters(out, config);
    out.end_unit();
}

/// E.1.1.
fn vui_parameters(out: &mut Writer<'_>, config: &Config) {
    out.flag(false); // aspect_ratio_info_present_flag
    out.flag(false); // overscan_info_present_flag

    out.flag(true); // video_signal_type_present_flag
    out.bits(3, VIDEO_FORMAT_UNSPECIFIED);
    out.flag(config.colorimetry.full_range);
    out.flag(true); // colour_description_present_flag
    out.bits(8, config.colorimetry.primaries.0.into());
    out.bits(8, config.colorimetry.transfer.0.into());
    out.bits(8, config.colorimetry.matrix.0.into());
    out.flag(false); // chroma_loc_info_present_flag

    out.flag(true); // timing_info_present_flag
    out.bits(32, config.interval.numerator); // num_units_in_tick
    out.bits(32, config.interval.denominator.saturating_mul(2)); // time_scale
    out.flag(true); // fixed_frame_rate_flag
    out.flag(false); // nal_hrd_parameters_present_flag
    out.flag(false); // vcl_hrd_parameters_present_flag
    out.flag(false); // pic_struct_present_flag

    out.flag(true); // bitstream_restriction_flag
    out.flag(true); // motion_vectors_over_pic_boundaries_flag
    out.golomb(0); // max_bytes_per_pic_denom: no limit
    out.golomb(0); // max_bits_per_mb_denom: no limit
    out.golomb(0); // log2_max_mv_length_horizontal
    out.golomb(0); // log2_max_mv_length_vertical
    out.golomb(config.reorder_depth()); // max_num_reorder_frames
    out.golomb(config.reference_frames()); // max_dec_frame_buffering
}

/// 7.3.2.2.
fn pps(out: &mut Writer<'_>) {
    out.golomb(0); // pic_parameter_set_id
    out.golomb(0); // seq_parameter_set_id
    out.flag(false); // entropy_coding_mode_flag
    out.flag(false); // bottom_field_pic_order_in_frame_present_flag
    out.golomb(0); // num_slice_groups_minus1
    out.golomb(0); // num_ref_idx_l0_default_active_minus1
    out.golomb(0); // num_ref_idx_l1_default_active_minus1
    out.flag(false); // weighted_pred_flag
    out.bits(2, 0); // weighted_bipred_idc
    out.golomb(0); // pic_init_qp_minus26
    out.golomb(0); // pic_init_qs_minus26
    out.golomb(0); // chroma_qp_index_offset
    out.flag(true); // deblocking_filter_control_present_flag
    out.flag(false); // constrained_intra_pred_flag
    out.flag(false); // redundant_pic_cnt_present_flag
    out.end_unit();
}
