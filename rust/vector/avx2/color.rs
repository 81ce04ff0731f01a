// SPDX-License-Identifier: GPL-2.0

//! The AVX2 loops that apply a [`Matrix`].

use super::NONE as X;
use crate::Matrix;

/// The pixels in a batch: one register of words.
const BATCH: usize = 16;

/// Leaves the three outputs for a batch in `ymm4`, `ymm5` and `ymm6`, as unclipped words.
///
/// The inputs are pairs of words. `ymm0` has the first and third components of pixels 0 to 3 and 8
/// to 11, and `ymm1` their second beside anything. `ymm2` and `ymm3` have the other pixels.
/// It reads the 36 bytes of the matrix, and overwrites `ymm7` to `ymm9`.
macro_rules! apply_matrix {
    () => {
        r"
        .irp output, 4, 5, 6
        vpbroadcastd ymm7, dword ptr [{matrix} + 12 * (\output - 4)]
        vpmaddwd ymm\output, ymm7, ymm0
        vpmaddwd ymm7, ymm7, ymm2
        vpbroadcastd ymm8, dword ptr [{matrix} + 12 * (\output - 4) + 4]
        vpmaddwd ymm9, ymm8, ymm1
        vpmaddwd ymm8, ymm8, ymm3
        vpaddd ymm\output, ymm\output, ymm9
        vpaddd ymm7, ymm7, ymm8
        vpbroadcastd ymm8, dword ptr [{matrix} + 12 * (\output - 4) + 8]
        .irp sum, ymm\output, ymm7
        vpaddd \sum, \sum, ymm8
        vpsrad \sum, \sum, 11
        .endr
        vpackssdw ymm\output, ymm\output, ymm7
        .endr"
    };
}

const _: () = assert!(size_of::<Matrix>() == 36 && Matrix::FRACTION_BITS == 11);

pub(crate) fn transform(matrix: &Matrix, [first, second, third]: &mut [&mut [u8]; 3]) -> usize {
    // SAFETY: A batch changes `BATCH` bytes of each row.
    let batches = unsafe {
        run! {
            first.len().min(second.len()).min(third.len()) / BATCH,
            setup: "",
            each: [r"
                vpmovzxbw ymm4, xmmword ptr [{first} + {at}]
                vpmovzxbw ymm5, xmmword ptr [{second} + {at}]
                vpmovzxbw ymm6, xmmword ptr [{third} + {at}]
                vpunpcklwd ymm0, ymm4, ymm6
                vpunpcklwd ymm1, ymm5, ymm5
                vpunpckhwd ymm2, ymm4, ymm6
                vpunpckhwd ymm3, ymm5, ymm5",
                apply_matrix!(), r"
                vpackuswb ymm4, ymm4, ymm5
                vpackuswb ymm6, ymm6, ymm6
                vpermq ymm4, ymm4, 0xd8
                vpermq ymm6, ymm6, 0xd8
                vmovdqu [{first} + {at}], xmm4
                vextracti128 [{second} + {at}], ymm4, 1
                vmovdqu [{third} + {at}], xmm6
                add {at}, 16"],
            matrix = in(reg) matrix,
            first = in(reg) first.as_mut_ptr(),
            second = in(reg) second.as_mut_ptr(),
            third = in(reg) third.as_mut_ptr(),
            at = inout(reg) 0usize => _,
        }
    };
    batches.saturating_mul(BATCH)
}

pub(crate) fn rgb_to_yuyv(matrix: &Matrix, rgb: &[u8], yuyv: &mut [u8]) -> usize {
    static MASKS: [[u8; 16]; 5] = [
        // ymm10, ymm11: red and blue, and green, of the four pixels that start a lane.
        [0, X, 2, X, 3, X, 5, X, 6, X, 8, X, 9, X, 11, X],
        [1, X, X, X, 4, X, X, X, 7, X, X, X, 10, X, X, X],
        // ymm12, ymm13: the same of the four that end it.
        [4, X, 6, X, 7, X, 9, X, 10, X, 12, X, 13, X, 15, X],
        [5, X, X, X, 8, X, X, X, 11, X, X, X, 14, X, X, X],
        // ymm14: every other Cb and Cr, in turn.
        [0, 8, 2, 10, 4, 12, 6, 14, X, X, X, X, X, X, X, X],
    ];

    // SAFETY: A batch reads `3 * BATCH` bytes and writes `2 * BATCH`. There are five masks.
    let batches = unsafe {
        run! {
            (rgb.len() / 3).min(yuyv.len() / 2) / BATCH,
            setup: r"
                .irp mask, 0, 1, 2, 3, 4
                vbroadcasti128 ymm1\mask, [{masks} + 16 * \mask]
                .endr",
            each: [r"
                vmovdqu xmm1, [{rgb}]
                vmovdqu xmm3, [{rgb} + 8]
                vinserti128 ymm1, ymm1, [{rgb} + 24], 1
                vinserti128 ymm3, ymm3, [{rgb} + 32], 1
                vpshufb ymm0, ymm1, ymm10
                vpshufb ymm1, ymm1, ymm11
                vpshufb ymm2, ymm3, ymm12
                vpshufb ymm3, ymm3, ymm13",
                apply_matrix!(), r"
                vpackuswb ymm4, ymm4, ymm4
                vpackuswb ymm5, ymm5, ymm6
                vpsrlw ymm6, ymm5, 8
                vpavgb ymm5, ymm5, ymm6
                vpshufb ymm5, ymm5, ymm14
                vpunpcklbw ymm4, ymm4, ymm5
                vmovdqu [{yuyv}], ymm4
                add {rgb}, 48
                add {yuyv}, 32"],
            matrix = in(reg) matrix,
            masks = in(reg) &MASKS,
            rgb = inout(reg) rgb.as_ptr() => _,
            yuyv = inout(reg) yuyv.as_mut_ptr() => _,
        }
    };
    batches.saturating_mul(BATCH)
}

pub(crate) fn blend_into_yuyv(matrix: &Matrix, bgra: &[u8], yuyv: &mut [u8]) -> usize {
    static MASKS: [[u8; 16]; 5] = [
        // ymm10: red and blue of four pixels.
        [2, X, 0, X, 6, X, 4, X, 10, X, 8, X, 14, X, 12, X],
        // ymm11, ymm12: the luma under each of eight pixels, and the Cb and then the Cr.
        [0, 2, 4, 6, 8, 10, 12, 14, X, X, X, X, X, X, X, X],
        [1, 1, 5, 5, 9, 9, 13, 13, 3, 3, 7, 7, 11, 11, 15, 15],
        // ymm13: from eight of luma, four of Cb and four of Cr back to YUYV.
        [0, 8, 1, 12, 2, 9, 3, 13, 4, 10, 5, 14, 6, 11, 7, 15],
        // ymm14: the second byte of each pair, twice.
        [1, 1, 3, 3, 5, 5, 7, 7, 9, 9, 11, 11, 13, 13, 15, 15],
    ];
    static WORDS: [[u16; 16]; 5] = [
        // 0: turns the second of two alphas into 255 minus alpha.
        [0xff00; 16],
        // 32: makes samples signed, as `vpmaddubsw` needs them. 64 removes that bias.
        [0x8080; 16],
        [255 * 0x80; 16],
        // 96: adds neighbours.
        [1; 16],
        // 128: 2^23 / 255, rounded up.
        [0x8081; 16],
    ];

    // SAFETY: A batch reads `4 * BATCH` bytes, and changes `2 * BATCH`. There are five masks, and
    // five rows of words. A prefetch may name any address.
    let batches = unsafe {
        run! {
            (bgra.len() / 4).min(yuyv.len() / 2) / BATCH,
            setup: r"
                .irp mask, 0, 1, 2, 3, 4
                vbroadcasti128 ymm1\mask, [{masks} + 16 * \mask]
                .endr
                vmovdqu ymm15, [{words} + 32]",
            each: [r"
                prefetcht0 [{yuyv} + 2 * {at} + 2048]
                vmovdqu xmm1, [{bgra} + 4 * {at}]
                vmovdqu xmm3, [{bgra} + 4 * {at} + 16]
                vinserti128 ymm1, ymm1, [{bgra} + 4 * {at} + 32], 1
                vinserti128 ymm3, ymm3, [{bgra} + 4 * {at} + 48], 1
                vpshufb ymm0, ymm1, ymm10
                vpshufb ymm2, ymm3, ymm10
                vpsrlw ymm1, ymm1, 8
                vpsrlw ymm3, ymm3, 8",
                apply_matrix!(),
                // Give each pixel the weights of its code and of the sample under it.
                r"
                vpackuswb ymm2, ymm1, ymm3
                vpshufb ymm2, ymm2, ymm14
                vpxor ymm2, ymm2, [{words}]",
                // Put each code beside the sample under it.
                r"
                vmovdqu ymm0, [{yuyv} + 2 * {at}]
                vpshufb ymm1, ymm0, ymm11
                vpshufb ymm0, ymm0, ymm12
                vpackuswb ymm4, ymm4, ymm4
                vpackuswb ymm5, ymm5, ymm6
                vpunpcklbw ymm4, ymm4, ymm1
                vpunpckhbw ymm6, ymm5, ymm0
                vpunpcklbw ymm5, ymm5, ymm0",
                // Weigh the two.
                r"
                .irp pairs, ymm4, ymm5, ymm6
                vpxor \pairs, \pairs, ymm15
                vpmaddubsw \pairs, ymm2, \pairs
                .endr",
                // Take the means of chroma, and divide all by 255.
                r"
                .irp chroma, ymm5, ymm6
                vpmaddwd \chroma, \chroma, [{words} + 96]
                vpsrad \chroma, \chroma, 1
                .endr
                vpackssdw ymm5, ymm5, ymm6
                .irp sums, ymm4, ymm5
                vpaddw \sums, \sums, [{words} + 64]
                vpmulhuw \sums, \sums, [{words} + 128]
                vpsrlw \sums, \sums, 7
                .endr
                vpackuswb ymm4, ymm4, ymm5
                vpshufb ymm4, ymm4, ymm13
                vmovdqu [{yuyv} + 2 * {at}], ymm4
                add {at}, 16"],
            matrix = in(reg) matrix,
            masks = in(reg) &MASKS,
            words = in(reg) &WORDS,
            bgra = in(reg) bgra.as_ptr(),
            yuyv = in(reg) yuyv.as_mut_ptr(),
            at = inout(reg) 0usize => _,
        }
    };
    batches.saturating_mul(BATCH)
}
