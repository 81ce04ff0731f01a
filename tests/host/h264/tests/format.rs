// SPDX-License-Identifier: GPL-2.0

//! The stream format of `Documentation/h264.rst`, element by element.
//!
//! Users keep these streams. Whatever becomes of the encoder, this one must stay readable.

use h264_harness::{
    frame::{
        size,
        Frame, //
    },
    player::Player,
    recorder::{
        encode,
        join, //
    }, //
};

use crate::{
    assembler::{
        assemble,
        Nal, //
    },
    ffmpeg, //
};

const SPS: &str = "
    forbidden_zero_bit:u1=0 nal_ref_idc:u2=3 nal_unit_type:u5=7
    profile_idc:u8=100 constraint_flags:u8=0 level_idc:u8=10 seq_parameter_set_id:ue=0
    chroma_format_idc:ue=1 bit_depth_luma_minus8:ue=0 bit_depth_chroma_minus8:ue=0
    qpprime_y_zero_transform_bypass_flag:u1=0 seq_scaling_matrix_present_flag:u1=0
    log2_max_frame_num_minus4:ue=12 pic_order_cnt_type:ue=0 log2_max_pic_order_cnt_lsb_minus4:ue=12
    max_num_ref_frames:ue=2 gaps_in_frame_num_value_allowed_flag:u1=0
    pic_width_in_mbs_minus1:ue=1 pic_height_in_map_units_minus1:ue=0
    frame_mbs_only_flag:u1=1 direct_8x8_inference_flag:u1=1
    frame_cropping_flag:u1=1 frame_crop_left_offset:ue=0 frame_crop_right_offset:ue=1
    frame_crop_top_offset:ue=0 frame_crop_bottom_offset:ue=0
    vui_parameters_present_flag:u1=1
    aspect_ratio_info_present_flag:u1=0 overscan_info_present_flag:u1=0
    video_signal_type_present_flag:u1=1 video_format:u3=5 video_full_range_flag:u1=0
    colour_description_present_flag:u1=1
    colour_primaries:u8=2 transfer_characteristics:u8=2 matrix_coefficients:u8=2
    chroma_loc_info_present_flag:u1=0
    timing_info_present_flag:u1=1 num_units_in_tick:u32=1 time_scale:u32=60
    fixed_frame_rate_flag:u1=1
    nal_hrd_parameters_present_flag:u1=0 vcl_hrd_parameters_present_flag:u1=0
    pic_struct_present_flag:u1=0
    bitstream_restriction_flag:u1=1 motion_vectors_over_pic_boundaries_flag:u1=1
    max_bytes_per_pic_denom:ue=0 max_bits_per_mb_denom:ue=0
    log2_max_mv_length_horizontal:ue=0 log2_max_mv_length_vertical:ue=0
    max_num_reorder_frames:ue=1 max_dec_frame_buffering:ue=2";

const PPS: &str = "
    forbidden_zero_bit:u1=0 nal_ref_idc:u2=3 nal_unit_type:u5=8
    pic_parameter_set_id:ue=0 seq_parameter_set_id:ue=0 entropy_coding_mode_flag:u1=0
    bottom_field_pic_order_in_frame_present_flag:u1=0 num_slice_groups_minus1:ue=0
    num_ref_idx_l0_default_active_minus1:ue=0 num_ref_idx_l1_default_active_minus1:ue=0
    weighted_pred_flag:u1=0 weighted_bipred_idc:u2=0
    pic_init_qp_minus26:ue=0 pic_init_qs_minus26:ue=0 chroma_qp_index_offset:ue=0
    deblocking_filter_control_present_flag:u1=1 constrained_intra_pred_flag:u1=0
    redundant_pic_cnt_present_flag:u1=0";

const KEY_HEADER: &str = "
    forbidden_zero_bit:u1=0 nal_ref_idc:u2=3 nal_unit_type:u5=5
    first_mb_in_slice:ue=0 slice_type:ue=7 pic_parameter_set_id:ue=0
    frame_num:u16=0 idr_pic_id:ue=1 pic_order_cnt_lsb:u16=0
    no_output_of_prior_pics_flag:u1=0 long_term_reference_flag:u1=0";

const P_HEADER: &str = "
    forbidden_zero_bit:u1=0 nal_ref_idc:u2=3 nal_unit_type:u5=1
    first_mb_in_slice:ue=0 slice_type:ue=5 pic_parameter_set_id:ue=0
    frame_num:u16=1 pic_order_cnt_lsb:u16=4
    num_ref_idx_active_override_flag:u1=0 ref_pic_list_modification_flag_l0:u1=0
    adaptive_ref_pic_marking_mode_flag:u1=0";

const B_HEADER: &str = "
    forbidden_zero_bit:u1=0 nal_ref_idc:u2=0 nal_unit_type:u5=1
    first_mb_in_slice:ue=0 slice_type:ue=6 pic_parameter_set_id:ue=0
    frame_num:u16=2 pic_order_cnt_lsb:u16=2
    direct_spatial_mv_pred_flag:u1=1 num_ref_idx_active_override_flag:u1=0
    ref_pic_list_modification_flag_l0:u1=0 ref_pic_list_modification_flag_l1:u1=0";

const HEADER_END: &str = "slice_qp_delta:ue=0 disable_deblocking_filter_idc:ue=1";

const KEY_DATA: &str = "mb_type:ue=25 samples:pcm=0 last_mb_type:ue=25 last_samples:pcm=20";
const P_DATA: &str = "mb_skip_run:ue=1 mb_type:ue=30 samples:pcm=31";
const B_DATA: &str = "mb_skip_run:ue=0 mb_type:ue=48 samples:pcm=99 last_mb_skip_run:ue=1";

/// Returns the SPS, the PPS, and the I, P and B slices of [`clip`].
pub(crate) fn stream() -> [Nal; 5] {
    [
        Nal::new(&[SPS]),
        Nal::new(&[PPS]),
        Nal::new(&[KEY_HEADER, HEADER_END, KEY_DATA]),
        Nal::new(&[P_HEADER, HEADER_END, P_DATA]),
        Nal::new(&[B_HEADER, HEADER_END, B_DATA]),
    ]
}

/// Returns three frames of two flat macroblocks.
pub(crate) fn clip() -> [Frame; 3] {
    [[0, 20], [99, 26], [0, 31]]
        .map(|values| Frame::from_fn(size(30, 16), |_, x, _| values[x as usize / 16]))
}

/// Checks that both decoders make `clip` of `nals`.
pub(crate) fn assert_readable(nals: &[Nal], clip: &[Frame]) {
    let stream = assemble(nals);
    ffmpeg::assert_decodes(&stream, clip);

    let mut player = Player::default();
    player.feed(&stream, 0);
    let frames: Result<Vec<_>, _> = player.drain().into_iter().map(|(_, frame)| frame).collect();
    assert_eq!(frames.as_deref(), Ok(clip));
}

#[test]
fn the_encoder_writes_the_documented_stream() {
    assert_eq!(join(&encode(&clip(), 0, 1)), assemble(&stream()));
}

#[test]
fn the_documented_stream_is_readable() {
    assert_readable(&stream(), &clip());
}

#[test]
fn adjacent_key_frames_differ_in_idr_pic_id() {
    let [sps, pps, key, ..] = stream();
    let sps = sps
        .with("max_num_ref_frames", 1)
        .with("max_num_reorder_frames", 0)
        .with("max_dec_frame_buffering", 1);
    let unit = |id| assemble(&[sps.clone(), pps.clone(), key.clone().with("idr_pic_id", id)]);

    let [frame, ..] = clip();
    let units = encode(&[frame.clone(), frame], 1, 0);
    assert_eq!(join(&units), [unit(1), unit(2)].concat());
}
