// SPDX-License-Identifier: GPL-2.0

//! The AVX2 loops that move [`Blocks`]. A batch is one block.
//!
//! A block spans more rows than the hardware prefetcher tracks. So each batch also prefetches its
//! share of the rows below, which a caller that goes through a picture wants next.

use crate::Blocks;

pub(crate) fn pack<const SIDE: usize>(
    blocks: Blocks<SIDE>,
    plane: &[u8],
    packed: &mut [u8],
) -> usize {
    // SAFETY: `Blocks::count` says how many lie inside both slices, and that `SIDE` is 8 or 16. A
    // batch reads `SIDE` bytes of `SIDE` rows, and writes as many. A prefetch may name any address.
    unsafe {
        run! {
            blocks.count(plane, packed),
            setup: "",
            each: [r"
                mov {row}, {plane}
                .irp pair, 0, 1, 2, 3, 4, 5, 6, 7
                .if {side} == 16
                vmovdqu xmm0, [{row}]
                vinserti128 ymm0, ymm0, [{row} + {stride}], 1
                vmovdqu [{packed} + 32 * \pair], ymm0
                .elseif \pair < 4
                vmovq xmm0, qword ptr [{row}]
                vmovhps xmm0, xmm0, qword ptr [{row} + {stride}]
                vmovdqu [{packed} + 16 * \pair], xmm0
                .endif
                .if 2 * \pair < {side}
                lea {row}, [{row} + 2 * {stride}]
                .endif
                .if 64 * \pair < {side} * {side}
                prefetcht1 [{below} + 64 * \pair]
                .endif
                .endr
                add {plane}, {side}
                add {below}, {side} * {side}
                add {packed}, {pitch}"],
            side = const SIDE,
            stride = in(reg) blocks.stride,
            pitch = in(reg) blocks.pitch,
            below = inout(reg) plane.as_ptr().wrapping_add(blocks.below()) => _,
            plane = inout(reg) plane.as_ptr() => _,
            packed = inout(reg) packed.as_mut_ptr() => _,
            row = out(reg) _,
        }
    }
}

pub(crate) fn unpack<const SIDE: usize>(
    blocks: Blocks<SIDE>,
    packed: &[u8],
    plane: &mut [u8],
) -> usize {
    // SAFETY: As in `pack`, with reading and writing the other way round.
    unsafe {
        run! {
            blocks.count(plane, packed),
            setup: "",
            each: [r"
                mov {row}, {plane}
                .irp pair, 0, 1, 2, 3, 4, 5, 6, 7
                .if {side} == 16
                vmovdqu ymm0, [{packed} + 32 * \pair]
                vmovdqu [{row}], xmm0
                vextracti128 [{row} + {stride}], ymm0, 1
                .elseif \pair < 4
                vmovdqu xmm0, [{packed} + 16 * \pair]
                vmovq qword ptr [{row}], xmm0
                vmovhps qword ptr [{row} + {stride}], xmm0
                .endif
                .if 2 * \pair < {side}
                lea {row}, [{row} + 2 * {stride}]
                .endif
                .if 64 * \pair < {side} * {side}
                prefetcht1 [{below} + 64 * \pair]
                .endif
                .endr
                add {plane}, {side}
                add {below}, {side} * {side}
                add {packed}, {pitch}"],
            side = const SIDE,
            stride = in(reg) blocks.stride,
            pitch = in(reg) blocks.pitch,
            below = inout(reg) plane.as_ptr().wrapping_add(blocks.below()) => _,
            plane = inout(reg) plane.as_mut_ptr() => _,
            packed = inout(reg) packed.as_ptr() => _,
            row = out(reg) _,
        }
    }
}
