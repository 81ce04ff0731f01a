// SPDX-License-Identifier: GPL-2.0

//! Each AVX2 loop gives the same bytes as its portable version, and touches no others.

mod guarded;

use proptest::{
    collection::vec,
    prelude::*, //
};
use vector::{
    portable,
    Blocks,
    Matrix, //
};

use crate::guarded::Guarded;

const ONE: i32 = 1 << Matrix::FRACTION_BITS;

/// Up to some batches of samples that are `step` bytes apart, with many extremes.
fn row(step: usize) -> impl Strategy<Value = Vec<u8>> {
    let byte = prop_oneof![4 => any::<u8>(), 1 => Just(0), 1 => Just(255)];
    vec(byte, 0..130 * step)
}

/// Any matrix whose outputs stay within the headroom.
fn matrix() -> impl Strategy<Value = Matrix> {
    let weight = -(ONE as i16 * 9 / 4)..=ONE as i16 * 9 / 4;
    let output = [weight.clone(), weight.clone(), weight]
        .prop_filter_map("too wide", |weights| {
            let reach = |side: fn(i16, i16) -> i16| -> i32 {
                weights.iter().map(|&w| 255 * i32::from(side(w, 0))).sum()
            };
            let offsets = -Matrix::HEADROOM * ONE - reach(i16::min)
                ..(256 + Matrix::HEADROOM) * ONE - reach(i16::max);

            (!offsets.is_empty()).then_some((Just(weights), offsets))
        })
        .prop_flat_map(|output| output);

    [output.clone(), output.clone(), output].prop_map(Matrix::new)
}

/// Calls a function and its portable version with the same inputs, and compares their `$output`.
macro_rules! assert_same_as_portable {
    ($name:ident$(::<$step:literal>)?($($input:expr),*; $output:expr)) => {{
        let (mut fast, mut plain) = (Guarded::new(&$output), $output.to_vec());

        vector::$name$(::<$step>)?($($input,)* &mut fast);
        portable::$name$(::<$step>)?($($input,)* &mut plain);
        assert_eq!(*fast, *plain);
    }};
}

#[test]
fn the_kernels_run_wherever_the_processor_has_avx2() {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap();
    let has_avx2 = processors.split_whitespace().any(|flag| flag == "avx2");

    assert_eq!(vector::is_accelerated(), has_avx2);
}

proptest! {
    #![proptest_config(support::config(500))]

    #[test]
    fn gather(bytes in row(4), samples in row(1)) {
        let bytes = Guarded::new(&bytes);

        assert_same_as_portable!(gather::<2>(&bytes; samples));
        assert_same_as_portable!(gather::<3>(&bytes; samples));
        assert_same_as_portable!(gather::<4>(&bytes; samples));
    }

    #[test]
    fn scatter(samples in row(1), bytes in row(4)) {
        let samples = Guarded::new(&samples);

        assert_same_as_portable!(scatter::<2>(&samples; bytes));
        assert_same_as_portable!(scatter::<3>(&samples; bytes));
        assert_same_as_portable!(scatter::<4>(&samples; bytes));
    }

    #[test]
    fn split(pairs in row(3), [mut even, mut odd] in [row(2), row(2)]) {
        let (mut fast_even, mut fast_odd) = (Guarded::new(&even), Guarded::new(&odd));

        vector::split(&Guarded::new(&pairs), &mut fast_even, &mut fast_odd);
        portable::split(&pairs, &mut even, &mut odd);
        prop_assert_eq!((&*fast_even, &*fast_odd), (&*even, &*odd));
    }

    #[test]
    fn join([even, odd] in [row(2), row(2)], pairs in row(3)) {
        assert_same_as_portable!(join(&Guarded::new(&even), &Guarded::new(&odd); pairs));
    }

    #[test]
    fn pack_and_unpack(
        [plane, packed] in [row(12), row(12)],
        stride in prop_oneof![9 => 0..100usize, 1 => any::<usize>()],
        pitch in prop_oneof![9 => 0..400usize, 1 => any::<usize>()],
        column: usize,
    ) {
        let large = Blocks::<16> { stride, pitch, column };
        let small = Blocks::<8> { stride, pitch, column };

        assert_same_as_portable!(pack(large, &Guarded::new(&plane); packed));
        assert_same_as_portable!(pack(small, &Guarded::new(&plane); packed));
        assert_same_as_portable!(unpack(large, &Guarded::new(&packed); plane));
        assert_same_as_portable!(unpack(small, &Guarded::new(&packed); plane));
    }

    #[test]
    fn mix([upper, lower, mixed] in [row(2), row(2), row(2)], weight: u8) {
        let (upper, lower) = (Guarded::new(&upper), Guarded::new(&lower));

        for weight in [weight, 0, 1, 128, 255] {
            assert_same_as_portable!(mix(&upper, &lower, weight; mixed));
        }
    }

    #[test]
    fn average([upper, lower, means] in [row(3), row(3), row(2)]) {
        assert_same_as_portable!(average(&Guarded::new(&upper), &Guarded::new(&lower); means));
    }

    #[test]
    fn find_zero_pair(bytes in vec(prop_oneof![9 => any::<u8>(), 1 => 0..2u8], 0..400)) {
        let first = bytes.windows(2).position(|pair| pair == [0, 0]);

        prop_assert_eq!(vector::find_zero_pair(&Guarded::new(&bytes)), first);
        prop_assert_eq!(portable::find_zero_pair(&bytes), first);
    }

    #[test]
    fn transform(matrix in matrix(), mut rows in [row(1), row(1), row(1)]) {
        let mut fast = rows.each_ref().map(|row| Guarded::new(row));

        vector::transform(&matrix, &mut fast.each_mut().map(|row| &mut **row));
        portable::transform(&matrix, &mut rows.each_mut().map(|row| &mut **row));
        prop_assert_eq!(fast.map(|row| row.to_vec()), rows);
    }

    #[test]
    fn rgb_to_yuyv(matrix in matrix(), rgb in row(3), yuyv in row(2)) {
        assert_same_as_portable!(rgb_to_yuyv(&matrix, &Guarded::new(&rgb); yuyv));
    }

    #[test]
    fn blend_into_yuyv(matrix in matrix(), bgra in row(4), yuyv in row(2)) {
        assert_same_as_portable!(blend_into_yuyv(&matrix, &Guarded::new(&bgra); yuyv));
    }

    #[test]
    fn copy(len in prop_oneof![0..400usize, 0..200_000usize], slack in 0..64usize) {
        let bytes: Vec<u8> = (0..len).map(|at| (at % 251) as u8).collect();
        let (from, mut to) = (Guarded::new(&bytes), Guarded::new(&vec![255; len + slack]));

        // SAFETY: Both have at least `len` bytes.
        let done = unsafe { vector::copy(from.as_ptr(), to.as_mut_ptr(), len) };

        prop_assert!(len - done < 64 || !vector::is_accelerated());
        prop_assert_eq!(&to[..done], &bytes[..done]);
        prop_assert!(to[done..].iter().all(|&byte| byte == 255));
    }

    #[test]
    fn repeat(row in row(3), count in 0..400usize, slack in 0..2usize) {
        let mut to = Guarded::new(&vec![255; row.len() * count + slack]);

        // SAFETY: There is room for `count` rows.
        let done = unsafe { vector::repeat(&Guarded::new(&row), to.as_mut_ptr(), count) };
        let (written, rest) = to.split_at(done * row.len());

        prop_assert!(done == count || row.len() < 64 || !vector::is_accelerated());
        prop_assert_eq!(written, row.repeat(done));
        prop_assert!(rest.iter().all(|&byte| byte == 255));
    }
}

#[test]
fn blending_divides_exactly_for_every_code_weight_and_sample() {
    let identity = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|row| (row.map(|w| w * ONE as i16), 0));

    for (weight, under) in (0..=u16::MAX).map(|both| both.to_le_bytes().into()) {
        let sum = |code| code * u32::from(weight) + u32::from(under) * u32::from(u8::MAX - weight);
        let expected = (0..256).step_by(2).flat_map(|code| {
            let (left, right) = (sum(code), sum(code + 1));
            let chroma = (left + right) / 510;
            [left / 255, chroma, right / 255, chroma].map(|sample| sample as u8)
        });
        let bgra: Vec<u8> = (0..=255).flat_map(|c| [c, c, c, weight]).collect();
        let mut yuyv: [u8; 512] = [under; 512];

        vector::blend_into_yuyv(&Matrix::new(identity), &bgra, &mut yuyv);
        assert!(expected.eq(yuyv), "weight {weight} over {under}");
    }
}

#[test]
fn a_row_too_long_for_one_section_is_finished() {
    let bytes: Vec<u8> = (0..200_000).map(|at| (at % 251) as u8).collect();

    assert_same_as_portable!(gather::<2>(&bytes; vec![0; 100_000]));
}
