// SPDX-License-Identifier: GPL-2.0

//! The constant-luminance encoding of ITU-R BT.2020. It clips signals to their range.

use super::{
    curve::Curve,
    divide,
    Encoding,
    Signals,
    Transfer,
    ONE,
    WEIGHT_ONE, //
};

/// What B' - Y' is divided by if it is negative, and if it is positive.
const BLUE_SPANS: [i64; 2] = [19_404, 15_816];

/// The same for R' - Y'.
const RED_SPANS: [i64; 2] = [17_184, 9_936];

fn span([negative, positive]: [i64; 2], difference: i64) -> i64 {
    if difference <= 0 {
        negative
    } else {
        positive
    }
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "a signal has 32 bits, and a weight 15"
)]
pub(super) fn ypbpr_from(rgb: Signals) -> Signals {
    let [kr, kg, kb] = Encoding::Bt2020Constant.weights();
    let curve = Curve::new(Transfer::Bt709);
    let [r, _, b] = rgb.map(|signal| signal.clamp(0, ONE));
    let [red, green, blue] = rgb.map(|signal| curve.light_from(signal));
    let y = curve.signal_from((kr * red + kg * green + kb * blue) / WEIGHT_ONE);
    let chroma = |difference, spans| divide(difference * WEIGHT_ONE, span(spans, difference));

    [y, chroma(b - y, BLUE_SPANS), chroma(r - y, RED_SPANS)]
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "a signal has 32 bits, and a weight 15"
)]
pub(super) fn rgb_from([y, pb, pr]: Signals) -> Signals {
    let [kr, kg, kb] = Encoding::Bt2020Constant.weights();
    let curve = Curve::new(Transfer::Bt709);
    let primary = |chroma, spans| (y + chroma * span(spans, chroma) / WEIGHT_ONE).clamp(0, ONE);
    let (r, b) = (primary(pr, RED_SPANS), primary(pb, BLUE_SPANS));
    let [luminance, red, blue] = [y, r, b].map(|signal| curve.light_from(signal));
    let green = divide(luminance * WEIGHT_ONE - kr * red - kb * blue, kg);

    [r, curve.signal_from(green), b]
}
