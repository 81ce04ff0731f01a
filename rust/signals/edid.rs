// SPDX-License-Identifier: GPL-2.0

//! The EDID of the HDMI input: E-EDID 1.3, as HDMI requires, with one CTA-861 extension.

// The compiler evaluates all of it, so a mistake stops the build.
#![expect(clippy::arithmetic_side_effects, clippy::indexing_slicing)]

mod block;
mod timing;

use self::{
    block::Block,
    timing::{
        standard_timing,
        Aspect,
        Axis,
        Timing, //
    }, //
};

/// A sink named `rvivid` at physical address 1.0.0.0.
///
/// It takes from 640x480 to 3840x2160 at 60 Hz, interlaced formats too, and prefers 1080p60.
pub const DEFAULT: [u8; 2 * Block::LEN] = {
    let mut edid = [0; 2 * Block::LEN];
    let mut index = 0;

    while index < Block::LEN {
        edid[index] = BASE[index];
        edid[Block::LEN + index] = EXTENSION[index];
        index += 1;
    }
    edid
};

const SCREEN_MM: [u16; 2] = [960, 540];
const MAX_CLOCK_MHZ: u16 = 600;

const FULL_HD: Timing = Timing {
    clock_khz: 148_500,
    across: Axis {
        active: 1920,
        front_porch: 88,
        sync: 44,
        back_porch: 148,
    },
    down: Axis {
        active: 1080,
        front_porch: 4,
        sync: 5,
        back_porch: 36,
    },
};

const BASE: [u8; Block::LEN] = {
    const HEADER: [u8; 8] = [0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0];
    const PRODUCT: [u8; 2] = *b"rv";
    const NO_SERIAL_NUMBER: [u8; 4] = [0; 4];
    const WEEK_AND_YEAR: [u8; 2] = [0, (2022 - 1990) as u8];
    const VERSION: [u8; 2] = [1, 3];

    const DIGITAL_INPUT: u8 = 0x80;
    const SCREEN_CM: [u8; 2] = [(SCREEN_MM[0] / 10) as u8, (SCREEN_MM[1] / 10) as u8];
    const GAMMA_PERCENT: u8 = 220;
    const RGB_COLOR: u8 = 0x08;
    const SRGB_BY_DEFAULT: u8 = 0x04;
    const FIRST_TIMING_PREFERRED: u8 = 0x02;
    /// The x and y of red, green, blue and white.
    const SRGB: [f64; 8] = [0.64, 0.33, 0.30, 0.60, 0.15, 0.06, 0.3127, 0.3290];

    const VGA_60: u8 = 0x20;
    const SVGA_60: u8 = 0x01;
    const XGA_60: u8 = 0x08;
    const NO_STANDARD_TIMING: [u8; 2] = [1, 1];

    const RANGE_LIMITS: u8 = 0xfd;
    const FIELD_RATES_HZ: [u8; 2] = [23, 61];
    const LINE_RATES_KHZ: [u8; 2] = [15, 136];
    const NO_SECONDARY_FORMULA: u8 = 0;
    const PRODUCT_NAME: u8 = 0xfc;
    const UNUSED: u8 = 0x10;
    const EXTENSIONS: u8 = 1;

    Block::new()
        .put(&HEADER)
        .put(&manufacturer(*b"LNX"))
        .put(&PRODUCT)
        .put(&NO_SERIAL_NUMBER)
        .put(&WEEK_AND_YEAR)
        .put(&VERSION)
        .put(&[DIGITAL_INPUT])
        .put(&SCREEN_CM)
        .put(&[GAMMA_PERCENT - 100])
        .put(&[RGB_COLOR | SRGB_BY_DEFAULT | FIRST_TIMING_PREFERRED])
        .put(&chromaticities(SRGB))
        .put(&[VGA_60 | SVGA_60, XGA_60, 0])
        .put(&standard_timing(1280, Aspect::R16x10))
        .put(&standard_timing(1280, Aspect::R5x4))
        .put(&standard_timing(1440, Aspect::R16x10))
        .put(&standard_timing(1600, Aspect::R16x9))
        .put(&standard_timing(1600, Aspect::R4x3))
        .put(&standard_timing(1680, Aspect::R16x10))
        .put(&standard_timing(1920, Aspect::R16x10))
        .put(&NO_STANDARD_TIMING)
        .put(FULL_HD.descriptor(SCREEN_MM).bytes())
        .descriptor(RANGE_LIMITS)
        .put(&FIELD_RATES_HZ)
        .put(&LINE_RATES_KHZ)
        .put(&[(MAX_CLOCK_MHZ / 10) as u8, NO_SECONDARY_FORMULA])
        .text(b"", 7)
        .descriptor(PRODUCT_NAME)
        .text(b"rvivid", 13)
        .descriptor(UNUSED)
        .put(&[0; 13])
        .put(&[EXTENSIONS])
        .finish()
};

const EXTENSION: [u8; Block::LEN] = {
    const CTA_861: u8 = 2;
    const REVISION: u8 = 3;
    const HEADER_LEN: u8 = 4;
    const UNDERSCANS: u8 = 0x80;
    const YCBCR_444: u8 = 0x20;
    const YCBCR_422: u8 = 0x10;
    const NATIVE_TIMINGS: u8 = 1;

    Block::new()
        .put(&[CTA_861, REVISION, HEADER_LEN + DATA_BLOCKS.len() as u8])
        .put(&[UNDERSCANS | YCBCR_444 | YCBCR_422 | NATIVE_TIMINGS])
        .put(DATA_BLOCKS.bytes())
        .finish()
};

const DATA_BLOCKS: Block = {
    const VIDEO: u8 = 2;
    /// The video identification codes of CTA-861, the preferred one first.
    const VICS: &[u8] = &[
        16, 31, 34, 33, 32, // 1080p at 60, 50, 30, 25 and 24 Hz
        97, 96, 95, 94, 93, // 2160p likewise
        5, 20, // 1080i at 60 and 50 Hz
        4, 19, // 720p likewise
        2, 3, 17, 18, // 480p and 576p, in 4:3 and 16:9
        1,  // 640x480
    ];

    const VENDOR: u8 = 3;
    const HDMI: [u8; 3] = [0x03, 0x0c, 0x00];
    const PHYSICAL_ADDRESS: u16 = 0x1000;
    const NO_DEEP_COLOR: u8 = 0;
    const MAX_HDMI_1_CLOCK_MHZ: u16 = 340;
    const HDMI_VIDEO_PRESENT: u8 = 0x20;
    const NO_3D: u8 = 0;
    /// What HDMI 1.4 calls 2160p at 30, 25 and 24 Hz.
    const HDMI_VICS: [u8; 3] = [1, 2, 3];

    const HDMI_FORUM: [u8; 3] = [0xd8, 0x5d, 0xc4];
    const HDMI_FORUM_VERSION: u8 = 1;
    const SCDC_PRESENT: u8 = 0x80;

    const EXTENDED: u8 = 7;
    const VIDEO_CAPABILITY: u8 = 0;
    const SELECTABLE_QUANTIZATION: u8 = 0xc0;
    const ALWAYS_UNDERSCANS: u8 = 0x0a;

    let hdmi = Block::new()
        .put(&HDMI)
        .put(&PHYSICAL_ADDRESS.to_be_bytes())
        .put(&[NO_DEEP_COLOR, (MAX_HDMI_1_CLOCK_MHZ / 5) as u8])
        .put(&[HDMI_VIDEO_PRESENT, NO_3D, (HDMI_VICS.len() as u8) << 5])
        .put(&HDMI_VICS);
    let hdmi_forum = Block::new()
        .put(&HDMI_FORUM)
        .put(&[HDMI_FORUM_VERSION, (MAX_CLOCK_MHZ / 5) as u8])
        .put(&[SCDC_PRESENT, NO_DEEP_COLOR]);
    let capability = [
        VIDEO_CAPABILITY,
        SELECTABLE_QUANTIZATION | ALWAYS_UNDERSCANS,
    ];

    Block::new()
        .data_block(VIDEO, VICS)
        .data_block(VENDOR, hdmi.bytes())
        .data_block(VENDOR, hdmi_forum.bytes())
        .data_block(EXTENDED, &capability)
};

/// Packs three capital letters in five bits each.
const fn manufacturer([a, b, c]: [u8; 3]) -> [u8; 2] {
    let (a, b, c) = (a as u16 & 0x1f, b as u16 & 0x1f, c as u16 & 0x1f);

    ((a << 10) | (b << 5) | c).to_be_bytes()
}

/// Packs coordinates in ten bits each: the low two of all, then the high eight of each.
#[allow(clippy::float_arithmetic, reason = "evaluated at compile time")]
const fn chromaticities(coordinates: [f64; 8]) -> [u8; 10] {
    let mut bytes = [0; 10];
    let mut index = 0;

    while index < coordinates.len() {
        let code = (coordinates[index] * 1024.0 + 0.5) as u16;

        bytes[index / 4] = (bytes[index / 4] << 2) | (code & 3) as u8;
        bytes[2 + index] = (code >> 2) as u8;
        index += 1;
    }
    bytes
}
