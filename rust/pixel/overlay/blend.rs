// SPDX-License-Identifier: GPL-2.0

//! Chroma keys and alpha: the weight of the framebuffer in each pixel.

use super::row::Row;
use crate::{
    framebuffer,
    FramebufferFormat, //
};

/// The weight at which the framebuffer hides the video.
const OPAQUE: u32 = u8::MAX as u32;

/// Where the alpha is in a pixel of [`FramebufferFormat::Argb8888`].
pub(super) const ALPHA: usize = 3;

/// A chroma key: a pixel in the format of the framebuffer, of which only the colour bits count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// The framebuffer is hidden where it has this colour.
    Framebuffer(u32),
    /// The framebuffer shows only where the video, packed in that format, has this colour.
    Video(u32),
}

/// What the alpha of a framebuffer's pixel means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalAlpha {
    /// The highest value is opaque.
    Plain,
    /// Zero is opaque.
    Inverted,
}

/// The rules that give each framebuffer pixel a weight, from 0 to 255. The default is opaque.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blend {
    /// Makes the weight 0 where it hides the framebuffer.
    pub key: Option<Key>,
    /// Takes the weight from the pixel's alpha, instead of 255.
    pub local_alpha: Option<LocalAlpha>,
    /// Multiplies the weight by this many 255ths, rounding down.
    pub global_alpha: Option<u8>,
}

impl Blend {
    /// Returns whether [`Self::weigh`] depends on the video.
    pub(super) fn needs_video(&self) -> bool {
        matches!(self.key, Some(Key::Video(_)))
    }

    /// Returns whether each weight is the pixel's alpha, as it is.
    pub(super) fn is_plain_alpha(&self) -> bool {
        matches!(
            (self.key, self.local_alpha, self.global_alpha),
            (None, Some(LocalAlpha::Plain), None | Some(u8::MAX))
        )
    }

    /// Sets the weight of each of `pixels`, over the red, green and blue of the video in `row`.
    pub(super) fn weigh(&self, format: FramebufferFormat, pixels: &[u8], row: &mut Row<'_>) {
        match (format, self.key, self.local_alpha) {
            (_, None, None) => row.weights.fill(self.global_alpha.unwrap_or(u8::MAX)),
            (FramebufferFormat::Argb8888, ..) if self.is_plain_alpha() => {
                vector::gather::<4>(pixels.get(ALPHA..).unwrap_or_default(), row.weights);
            }
            _ => {
                let [red, green, blue] = &row.colors;
                let colors = red.iter().zip(&**green).zip(&**blue);
                let pixels = pixels.chunks_exact(format.bytes_per_pixel());

                for ((weight, bytes), ((r, g), b)) in row.weights.iter_mut().zip(pixels).zip(colors)
                {
                    *weight = self.weight(format, framebuffer::load(bytes), [*r, *g, *b]);
                }
            }
        }
    }

    /// Returns the weight of `pixel`, over the red, green and blue of `video`.
    fn weight(&self, format: FramebufferFormat, pixel: u32, video: [u8; 3]) -> u8 {
        let same_color = |a: u32, b: u32| (a ^ b) & format.color_bits() == 0;
        let is_hidden = match self.key {
            None => false,
            Some(Key::Framebuffer(key)) => same_color(key, pixel),
            Some(Key::Video(key)) => !same_color(key, format.encode(video)),
        };
        if is_hidden {
            return 0;
        }

        let local = match self.local_alpha {
            None => u8::MAX,
            Some(LocalAlpha::Plain) => format.alpha(pixel),
            Some(LocalAlpha::Inverted) => !format.alpha(pixel),
        };
        self.global_alpha.map_or(local, |global| {
            (u32::from(local).wrapping_mul(global.into()) / OPAQUE) as u8
        })
    }
}

/// The contribution of some framebuffer pixels to one sample of the video.
#[derive(Clone, Copy, Default)]
pub(super) struct WeightedSum {
    /// The sum of their codes, each times its weight.
    weighted: u32,
    /// The sum of their weights.
    weight: u32,
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "it sums up to four products of bytes"
)]
impl WeightedSum {
    pub(super) fn new(code: u8, weight: u8) -> Self {
        Self {
            weighted: u32::from(code) * u32::from(weight),
            weight: weight.into(),
        }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            weighted: self.weighted + other.weighted,
            weight: self.weight + other.weight,
        }
    }

    /// Blends it into a sample, given the number of pixels that were summed.
    pub(super) fn blend<const PIXELS: u32>(self, sample: &mut u8) {
        let whole = OPAQUE * PIXELS;
        *sample = ((self.weighted + u32::from(*sample) * (whole - self.weight)) / whole) as u8;
    }
}
