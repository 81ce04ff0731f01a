// SPDX-License-Identifier: GPL-2.0

//! Hue, saturation and value: the hexagonal cone over full-range R'G'B'.

use crate::HueRange;

/// The sides of the hexagon of hues.
const SECTORS: u32 = 6;

#[expect(
    clippy::arithmetic_side_effects,
    reason = "it multiplies 16 bits by at most 11"
)]
impl HueRange {
    /// Returns the codes in a whole turn.
    fn turn(self) -> u32 {
        match self {
            Self::To180 => 180,
            Self::To256 => 256,
        }
    }

    /// Returns the nearest hue, saturation and value. Grays have the hue 0.
    pub(crate) fn hsv_from(self, rgb: [u16; 3]) -> [u8; 3] {
        let [r, g, b] = rgb.map(u32::from);
        let value = r.max(g).max(b);
        let chroma = value - r.min(g).min(b);

        // In sectors, times `chroma`. Red counts from a whole turn, to stay positive.
        let angle = if value == r {
            SECTORS * chroma + g - b
        } else if value == g {
            2 * chroma + b - r
        } else {
            4 * chroma + r - g
        };
        let hue = nearest(angle * self.turn(), SECTORS * chroma);

        [
            hue.checked_sub(self.turn()).unwrap_or(hue) as u8,
            nearest(255 * chroma, value) as u8,
            nearest(255 * value, u16::MAX.into()) as u8,
        ]
    }

    /// Returns the nearest red, green and blue. A hue beyond the range wraps around.
    pub(crate) fn rgb_from(self, hsv: [u8; 3]) -> [u8; 3] {
        let [hue, saturation, value] = hsv.map(u32::from);
        // Angles are in sectors, times `side`.
        let side = self.turn();
        let angle = SECTORS * hue.checked_sub(side).unwrap_or(hue);

        // A primary is full within one sector of its own hue, and fades through the next.
        [0, 2, 4].map(|own: u32| {
            let apart = angle.abs_diff(own * side);
            let fade = apart.min(SECTORS * side - apart).clamp(side, 2 * side) - side;

            nearest(value * (255 * side - saturation * fade), 255 * side) as u8
        })
    }
}

/// Divides and rounds. Division by zero gives zero.
fn nearest(dividend: u32, divisor: u32) -> u32 {
    dividend
        .saturating_add(divisor / 2)
        .checked_div(divisor)
        .unwrap_or(0)
}
