// SPDX-License-Identifier: GPL-2.0

//! The edge of the subset: the documented stream, with one thing changed at a time.

use h264::Fault::{
    self,
    *, //
};
use h264_harness::player::Player;

use crate::{
    assembler::{
        assemble,
        Nal, //
    },
    format::{
        assert_readable,
        clip,
        stream, //
    }, //
};

const SPS: usize = 0;
const PPS: usize = 1;
const KEY: usize = 2;
const P: usize = 3;
const B: usize = 4;

/// Returns the cause for the first picture, in decoding order, that fails.
fn first_fault(nals: &[Nal]) -> Option<Fault> {
    let mut player = Player::default();
    for (tag, nal) in nals.chunks(1).enumerate() {
        player.feed(&assemble(nal), tag);
    }
    let mut pictures = player.drain();
    pictures.sort_by_key(|&(tag, _)| tag);
    pictures.into_iter().find_map(|(_, frame)| frame.err())
}

fn assert_faults(unit: usize, changes: &[(&str, u64, Fault)]) {
    for &(name, value, fault) in changes {
        let mut nals = stream();
        nals[unit] = nals[unit].clone().with(name, value);
        assert_eq!(first_fault(&nals), Some(fault), "{name} = {value}");
    }
}

#[test]
fn faults_of_the_sps() {
    assert_faults(
        SPS,
        &[
            ("seq_parameter_set_id", 1, MissingParameterSet),
            ("seq_parameter_set_id", 32, Malformed),
            ("chroma_format_idc", 2, SampleFormat),
            ("bit_depth_chroma_minus8", 1, SampleFormat),
            ("log2_max_frame_num_minus4", 13, Malformed),
            ("log2_max_pic_order_cnt_lsb_minus4", 13, Malformed),
            ("max_num_ref_frames", 1, ReferenceStructure),
            ("max_num_reorder_frames", 0, ReferenceStructure),
            ("pic_width_in_mbs_minus1", 240, TooLarge),
            ("pic_width_in_mbs_minus1", (1 << 32) - 2, Malformed),
            ("pic_width_in_mbs_minus1", 1 << 32, Malformed),
            ("pic_height_in_map_units_minus1", 135, TooLarge),
            ("frame_crop_left_offset", 15, Malformed),
            ("frame_crop_bottom_offset", 1 << 31, Malformed),
        ],
    );
}

#[test]
fn faults_of_the_pps() {
    assert_faults(
        PPS,
        &[
            ("pic_parameter_set_id", 1, MissingParameterSet),
            ("entropy_coding_mode_flag", 1, Cabac),
            ("num_slice_groups_minus1", 1, SliceStructure),
            ("weighted_pred_flag", 1, WeightedPrediction),
            ("weighted_bipred_idc", 2, WeightedPrediction),
            ("deblocking_filter_control_present_flag", 0, Deblocking),
            ("redundant_pic_cnt_present_flag", 1, SliceStructure),
        ],
    );
}

#[test]
fn faults_of_key_frames() {
    assert_faults(
        KEY,
        &[
            ("forbidden_zero_bit", 1, Malformed),
            ("nal_ref_idc", 0, Malformed),
            ("nal_unit_type", 1, ReferenceStructure),
            ("nal_unit_type", 2, SliceStructure),
            ("first_mb_in_slice", 1, SliceStructure),
            ("slice_type", 9, SliceStructure),
            ("frame_num", 1, Malformed),
            ("long_term_reference_flag", 1, ReferenceStructure),
            ("disable_deblocking_filter_idc", 2, Deblocking),
            ("last_mb_type", 3, MacroblockType),
        ],
    );
}

#[test]
fn faults_of_p_frames() {
    assert_faults(
        P,
        &[
            ("nal_ref_idc", 0, ReferenceStructure),
            ("frame_num", 2, MissingReference),
            ("pic_order_cnt_lsb", 0, ReferenceStructure),
            ("pic_order_cnt_lsb", 65534, ReferenceStructure),
            ("ref_pic_list_modification_flag_l0", 1, ReferenceStructure),
            ("adaptive_ref_pic_marking_mode_flag", 1, ReferenceStructure),
            ("mb_skip_run", 2, Malformed),
            ("mb_skip_run", 3, Malformed),
            ("mb_type", 0, MacroblockType),
        ],
    );
}

#[test]
fn faults_of_b_frames() {
    assert_faults(
        B,
        &[
            ("nal_ref_idc", 1, ReferenceStructure),
            ("pic_order_cnt_lsb", 0, ReferenceStructure),
            ("pic_order_cnt_lsb", 6, ReferenceStructure),
            ("direct_spatial_mv_pred_flag", 0, ReferenceStructure),
            ("ref_pic_list_modification_flag_l1", 1, ReferenceStructure),
            ("mb_type", 30, MacroblockType),
        ],
    );
}

#[test]
fn one_difference_is_damage_and_two_are_another_encoder() {
    let unsupported = |nals: &[Nal]| {
        let mut player = Player::default();
        player.feed(&assemble(nals), 0);
        player.decoder.take_unsupported()
    };
    let [sps, pps, key, ..] = stream();
    let moving = sps.clone().with("log2_max_mv_length_vertical", 9);
    let cabac = pps.clone().with("entropy_coding_mode_flag", 1);
    let filtered = key.clone().with("disable_deblocking_filter_idc", 0);

    for (pps, key, fault) in [(&cabac, &key, Cabac), (&pps, &filtered, Deblocking)] {
        let with = |sps: &Nal| unsupported(&[sps.clone(), pps.clone(), key.clone()]);
        assert_eq!((with(&sps), with(&moving)), (None, Some(fault)));
    }
    assert_eq!(unsupported(&[moving, key]), None, "a lost PPS");
}

#[test]
fn a_feature_that_spoils_all_up_to_a_drain_is_unsupported() {
    let [sps, pps, key, ..] = stream();
    let cabac = pps.clone().with("entropy_coding_mode_flag", 1);
    let [good, bad] = [pps, cabac].map(|pps| assemble(&[sps.clone(), pps, key.clone()]));
    let unsupported = |buffers: &[&[u8]]| {
        let mut player = Player::default();
        buffers.iter().for_each(|bytes| player.feed(bytes, 0));
        player.drain();
        player.decoder.take_unsupported()
    };

    assert_eq!(unsupported(&[&bad, &bad]), Some(Cabac));
    assert_eq!(unsupported(&[&bad, &good]), None);
    assert_eq!(unsupported(&[&good, &bad]), None);
    assert_eq!(unsupported(&[&good[..good.len() - 9]]), None);
}

#[test]
fn a_slice_must_hold_the_whole_picture() {
    let [sps, pps, key, ..] = stream();
    let half = key.without("last_mb_type").without("last_samples");
    assert_eq!(first_fault(&[sps, pps, half]), Some(Truncated));
}

#[test]
fn picture_order_from_a_cycle_is_refused() {
    let [sps, pps, key, ..] = stream();
    let cycle = "1 always_zero:u1=1 non_ref:ue=2 to_bottom:ue=0 len:ue=2 first:ue=3 second:ue=3";
    let sps = sps
        .with("pic_order_cnt_type", cycle)
        .without("log2_max_pic_order_cnt_lsb_minus4");
    assert_eq!(first_fault(&[sps, pps, key]), Some(ReferenceStructure));
}

#[test]
fn elements_that_do_not_change_the_pictures_are_free() {
    // The first scaling list ends early, at 8 + 2 - 10. The seventh has all 64 entries.
    let lists = format!(
        "1 present:u1=1 delta:ue=3 delta:ue=20 absent:u5=0 present:u1=1 {} absent:u1=0",
        "delta:ue=1 ".repeat(64)
    );
    let [sps, pps, key, p, b] = stream();
    let nals = [
        sps.with("seq_parameter_set_id", 5)
            .with("seq_scaling_matrix_present_flag", lists),
        pps.with("seq_parameter_set_id", 5)
            .with("pic_init_qp_minus26", 7),
        key.with("slice_type", 2).with("nal_ref_idc", 1),
        p.with("pic_order_cnt_lsb", 100).with("slice_qp_delta", 4),
        b.with("num_ref_idx_active_override_flag", "1 l0:ue=1 l1:ue=1"),
    ];
    assert_readable(&nals, &clip());
}

#[test]
fn pictures_without_an_order_count_are_shown_as_they_are_coded() {
    let [sps, pps, key, p, _] = stream();
    let nals = [
        sps.with("pic_order_cnt_type", 2)
            .without("log2_max_pic_order_cnt_lsb_minus4"),
        pps,
        key.without("pic_order_cnt_lsb"),
        p.without("pic_order_cnt_lsb"),
    ];
    let [first, _, last] = clip();
    assert_readable(&nals, &[first, last]);
}
