// SPDX-License-Identifier: GPL-2.0

//! Parsing the sequence parameter set.
//!
//! One outside the subset is parsed to its end too: clients wait for the size before they accept
//! any buffer, even one that reports an error.

use super::{
    reader::Reader,
    Fault,
    Sequence, //
};
use crate::{
    macroblock::{
        Grid,
        SIDE, //
    },
    Colorimetry,
    Matrix,
    Primaries,
    Rect,
    Size,
    Transfer, //
};

/// The profiles whose SPS states a sample format.
const HIGH_PROFILES: [u32; 13] = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];

/// A bound on any side, in macroblocks, far beyond what a level allows.
const MAX_SIDE: u32 = 1 << 12;

const EXTENDED_SAR: u32 = 255;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Sps {
    pub(super) id: u32,
    pub(super) profile: u32,
    pub(super) sequence: Sequence,
    pub(super) frame_num_bits: u32,
    /// The width of `pic_order_cnt_lsb`; `None` if pictures are displayed as they are coded.
    pub(super) order_bits: Option<u32>,
    /// Whether motion vectors may be longer than zero.
    pub(super) allows_motion: bool,
    /// Why no picture of the sequence can be decoded.
    pub(super) unsupported: Option<Fault>,
}

impl Sps {
    /// 7.3.2.1.1.
    pub(super) fn parse(reader: &mut Reader<'_>) -> Result<Self, Fault> {
        let profile = reader.bits(8)?;
        reader.bits(16)?; // constraint_set0_flag to level_idc
        let id = reader.golomb_to(31)?;
        let (chroma_format, is_8_bit) = if HIGH_PROFILES.contains(&profile) {
            sample_format(reader)?
        } else {
            (1, true)
        };

        let frame_num_bits = reader.golomb_in(4..=16)?;
        let order_type = reader.golomb_to(2)?;
        let mut order_bits = None;
        match order_type {
            0 => order_bits = Some(reader.golomb_in(4..=16)?),
            1 => skip_order_cycle(reader)?,
            _ => {}
        }
        let reference_frames = reader.golomb_to(16)?;
        reader.flag()?; // gaps_in_frame_num_value_allowed_flag

        let columns = reader.golomb_in(1..=MAX_SIDE)?;
        let rows = reader.golomb_in(1..=MAX_SIDE)?;
        let progressive = reader.flag()?;
        if !progressive {
            reader.flag()?; // mb_adaptive_frame_field_flag
        }
        reader.flag()?; // direct_8x8_inference_flag

        let fields: u32 = if progressive { 1 } else { 2 };
        let size = Size {
            width: columns.saturating_mul(SIDE),
            height: rows.saturating_mul(SIDE).saturating_mul(fields),
        };
        let crop_unit = Size {
            width: if matches!(chroma_format, 1 | 2) { 2 } else { 1 },
            height: fields.saturating_mul(if chroma_format == 1 { 2 } else { 1 }),
        };
        let mut sequence = Sequence::plain(Grid::covering(size));
        let fits = sequence.coded_size() == size;

        if reader.flag()? {
            let (left, width) = crop(reader, size.width, crop_unit.width)?;
            let (top, height) = crop(reader, size.height, crop_unit.height)?;
            if fits {
                let size = Size { width, height };
                sequence.visible = Rect { left, top, size };
            }
        }
        sequence.reorders = order_bits.is_some() && reference_frames >= 2;
        let is_motionless = reader.flag()? && vui_parameters(reader, &mut sequence)?;
        reader.end_unit()?;

        let support = Fault::TooLarge
            .unless(fits)
            .and(Fault::SampleFormat.unless(chroma_format == 1 && is_8_bit))
            .and(Fault::Interlaced.unless(progressive))
            .and(Fault::ReferenceStructure.unless(order_type != 1));
        Ok(Self {
            id,
            profile,
            sequence,
            frame_num_bits,
            order_bits,
            allows_motion: !is_motionless,
            unsupported: support.err(),
        })
    }
}

/// Returns `chroma_format_idc`, and whether all samples have 8 bits.
fn sample_format(reader: &mut Reader<'_>) -> Result<(u32, bool), Fault> {
    let chroma_format = reader.golomb_to(3)?;
    if chroma_format == 3 {
        reader.flag()?; // separate_colour_plane_flag
    }
    let depths = [reader.golomb_in(8..=14)?, reader.golomb_in(8..=14)?];
    reader.flag()?; // qpprime_y_zero_transform_bypass_flag

    if reader.flag()? {
        for list in 0..if chroma_format == 3 { 12 } else { 8 } {
            if reader.flag()? {
                skip_scaling_list(reader, if list < 6 { 16 } else { 64 })?;
            }
        }
    }
    Ok((chroma_format, depths == [8, 8]))
}

/// 7.3.2.1.1.1. A scale of zero ends the list.
fn skip_scaling_list(reader: &mut Reader<'_>, len: usize) -> Result<(), Fault> {
    let mut scale = 8u8;
    for _ in 0..len {
        let code = reader.golomb_to(256)?;
        let magnitude = code.div_ceil(2) as u8;
        scale = match code % 2 {
            1 => scale.wrapping_add(magnitude),
            _ => scale.wrapping_sub(magnitude),
        };
        if scale == 0 {
            break;
        }
    }
    Ok(())
}

fn skip_order_cycle(reader: &mut Reader<'_>) -> Result<(), Fault> {
    reader.flag()?; // delta_pic_order_always_zero_flag
    reader.golomb()?; // offset_for_non_ref_pic
    reader.golomb()?; // offset_for_top_to_bottom_field
    for _ in 0..reader.golomb_to(255)? {
        reader.golomb()?; // offset_for_ref_frame
    }
    Ok(())
}

/// Returns the start and the length of what two margins leave of a side.
fn crop(reader: &mut Reader<'_>, side: u32, unit: u32) -> Result<(u32, u32), Fault> {
    let before = reader.golomb()?.saturating_mul(unit);
    let after = reader.golomb()?.saturating_mul(unit);
    let len = side.saturating_sub(before).saturating_sub(after);
    Fault::Malformed.unless(len > 0)?;
    Ok((before, len))
}

/// E.1.1. Returns whether the stream promises to have no motion.
fn vui_parameters(reader: &mut Reader<'_>, sequence: &mut Sequence) -> Result<bool, Fault> {
    if reader.flag()? && reader.bits(8)? == EXTENDED_SAR {
        reader.bits(32)?; // sar_width, sar_height
    }
    if reader.flag()? {
        reader.flag()?; // overscan_appropriate_flag
    }
    if reader.flag()? {
        sequence.colorimetry = signal_type(reader)?;
    }
    if reader.flag()? {
        reader.golomb()?; // chroma_sample_loc_type_top_field
        reader.golomb()?; // chroma_sample_loc_type_bottom_field
    }
    if reader.flag()? {
        reader.bits(32)?; // num_units_in_tick
        reader.bits(32)?; // time_scale
        reader.flag()?; // fixed_frame_rate_flag
    }
    let (nal_hrd, vcl_hrd) = (skip_hrd(reader)?, skip_hrd(reader)?);
    if nal_hrd || vcl_hrd {
        reader.flag()?; // low_delay_hrd_flag
    }
    reader.flag()?; // pic_struct_present_flag

    if !reader.flag()? {
        return Ok(false);
    }
    reader.flag()?; // motion_vectors_over_pic_boundaries_flag
    reader.golomb()?; // max_bytes_per_pic_denom
    reader.golomb()?; // max_bits_per_mb_denom
    let log2_max_mv_lengths = [reader.golomb()?, reader.golomb()?];
    sequence.reorders &= reader.golomb_to(16)? > 0; // max_num_reorder_frames
    reader.golomb_to(16)?; // max_dec_frame_buffering
    Ok(log2_max_mv_lengths == [0, 0])
}

fn signal_type(reader: &mut Reader<'_>) -> Result<Colorimetry, Fault> {
    let mut colorimetry = Colorimetry::UNSPECIFIED;

    reader.bits(3)?; // video_format
    colorimetry.full_range = reader.flag()?;
    if reader.flag()? {
        colorimetry.primaries = Primaries(reader.bits(8)? as u8);
        colorimetry.transfer = Transfer(reader.bits(8)? as u8);
        colorimetry.matrix = Matrix(reader.bits(8)? as u8);
    }
    Ok(colorimetry)
}

/// E.1.2. Returns whether the parameters were present.
fn skip_hrd(reader: &mut Reader<'_>) -> Result<bool, Fault> {
    if !reader.flag()? {
        return Ok(false);
    }

    let schedules = reader.golomb_in(1..=32)?;
    reader.bits(8)?; // bit_rate_scale, cpb_size_scale
    for _ in 0..schedules {
        reader.golomb()?; // bit_rate_value_minus1
        reader.golomb()?; // cpb_size_value_minus1
        reader.flag()?; // cbr_flag
    }
    reader.bits(20)?; // initial_cpb_removal_delay_length_minus1 to time_offset_length
    Ok(true)
}
