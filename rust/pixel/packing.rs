// SPDX-License-Identifier: GPL-2.0

//! Pixels of the formats that are not plain: bit fields, deep samples, Bayer mosaics and HSV.

use crate::{
    color::{
        Codes,
        Coding,
        NO_CHROMA, //
    },
    format::{
        Component,
        Endian,
        Model,
        Plane,
        Sample, //
    },
    memory,
    Colorimetry,
    Format,
    HueRange, //
};

/// A byte for each of [`Component::ALL`]. Bayer and HSV pixels are red, green and blue.
pub(crate) type Unpacked = [u8; 4];

/// Where one component lies in a pixel.
#[derive(Clone, Copy, Default)]
struct Bits {
    shift: u8,
    /// Zero if the format lacks the component.
    len: u8,
    /// Whether the highest code means full intensity at any depth, so that widening repeats the
    /// bits. Chroma and limited-range codes are only shifted.
    repeats_bits: bool,
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "the table of formats has at most 16 bits in a field"
)]
impl Bits {
    /// Keeps the top bits of `code`.
    fn place(self, code: u16) -> u32 {
        u32::from(code) >> (16 - self.len) << self.shift
    }

    /// Returns the component as eight bits, or `missing`.
    fn level(self, word: u32, missing: u8) -> u8 {
        let mut code = ((word & self.place(u16::MAX)) >> self.shift) << (16 - self.len);

        if self.len == 0 {
            return missing;
        }
        if self.repeats_bits {
            code |= code >> self.len;
            code |= code.checked_shr((2 * self.len).into()).unwrap_or(0);
            code |= code.checked_shr((4 * self.len).into()).unwrap_or(0);
        }
        (code >> 8) as u8
    }

    fn widen(self, level: u8) -> u16 {
        u16::from_be_bytes([level, if self.repeats_bits { level } else { 0 }])
    }
}

/// How the pixels of a format that is not plain are stored.
#[derive(Clone, Copy)]
pub(crate) struct Packing {
    plane: &'static Plane,
    model: Model,
    hue_range: HueRange,
    components: [Bits; 4],
    fillers: u32,
}

impl Packing {
    /// Returns [`None`] for a plain format.
    pub(crate) fn new(format: Format, colorimetry: Colorimetry) -> Option<Self> {
        let plane = format.planes().next().filter(|_| !format.is_plain())?;
        let is_full_range = Coding::new(format, colorimetry).is_full_range();
        let mut components = [Bits::default(); 4];
        let mut fillers = 0;
        let mut shift = 0u8;

        for field in plane.fields.iter().rev() {
            let bits = Bits {
                shift,
                len: field.bits,
                repeats_bits: match field.sample {
                    Sample::Left(Component::Alpha) => true,
                    Sample::Left(_) => is_full_range,
                    _ => false,
                },
            };

            match field.sample.component() {
                Some(component) => *component.of(components.each_mut()) = bits,
                None if field.sample == Sample::Filler => fillers |= bits.place(u16::MAX),
                None => {}
            }
            shift = shift.saturating_add(field.bits);
        }

        Some(Self {
            plane,
            model: format.model(),
            hue_range: colorimetry.hue_range,
            components,
            fillers,
        })
    }

    /// Returns the bytes in a pixel.
    pub(crate) fn pixel_len(&self) -> usize {
        self.plane.block_len()
    }

    fn load(&self, pixel: &[u8]) -> u32 {
        let append = |word: u32, byte: &u8| (word << 8) | u32::from(*byte);

        match self.plane.endian {
            Endian::Little => pixel.iter().rfold(0, append),
            Endian::Big => pixel.iter().fold(0, append),
        }
    }

    fn store(&self, word: u32, pixel: &mut [u8]) {
        let bytes = match self.plane.endian {
            Endian::Little => word.to_le_bytes(),
            Endian::Big => word
                .rotate_right((self.pixel_len() as u32) << 3)
                .to_be_bytes(),
        };

        for (byte, value) in pixel.iter_mut().zip(bytes) {
            *byte = value;
        }
    }

    /// Returns the bits for column `x` of row `y` of the buffer.
    fn encode(&self, codes: Codes, x: usize, y: usize) -> u32 {
        let [r, g, b, alpha] = codes;
        let codes = match self.model {
            Model::Bayer(mosaic) => [mosaic.component(x, y).of(codes); 4],
            Model::Hsv => {
                let [h, s, v] = self.hue_range.hsv_from([r, g, b]);
                [h, s, v, (alpha >> 8) as u8].map(|level| u16::from(level) << 8)
            }
            _ => codes,
        };
        let fields = self.components.iter().zip(codes);

        fields.fold(self.fillers, |word, (bits, code)| word | bits.place(code))
    }

    fn widen(&self, [a, b, c, alpha]: Unpacked) -> Codes {
        let [first, .., last] = self.components;

        // Only formats with one field for colour, and HSV, use the low bits.
        [
            first.widen(a),
            first.widen(b),
            first.widen(c),
            last.widen(alpha),
        ]
    }

    /// Unpacks one pixel without its neighbours, so a Bayer pixel comes out gray.
    pub(crate) fn unpack(&self, pixel: &[u8]) -> Unpacked {
        let word = self.load(pixel);
        let [first, second, third, alpha] = self.components;
        let color = [
            first.level(word, 0),
            second.level(word, NO_CHROMA),
            third.level(word, NO_CHROMA),
        ];
        let [a, b, c] = match (self.model, color) {
            (Model::Bayer(_), [level, ..]) => [level; 3],
            (Model::Hsv, _) => self.hue_range.rgb_from(color),
            _ => color,
        };

        [a, b, c, alpha.level(word, u8::MAX)]
    }

    /// Changes the colour of the pixel at (`x`, `y`) of the buffer, and none of its other bits.
    pub(crate) fn set_color(&self, color: Unpacked, x: usize, y: usize, pixel: &mut [u8]) {
        let [colors @ .., _] = self.components;
        let mask = colors.iter().fold(0, |all, c| all | c.place(u16::MAX));
        let new = self.encode(self.widen(color), x, y);

        self.store((new & mask) | (self.load(pixel) & !mask), pixel);
    }

    /// Stores `pixels` as part of row `y` of the buffer, from an even column if that matters.
    pub(crate) fn pack(&self, pixels: impl Iterator<Item = Codes>, y: usize, bytes: &mut [u8]) {
        let places = bytes.chunks_exact_mut(self.pixel_len()).enumerate();

        for ((x, pixel), codes) in places.zip(pixels) {
            self.store(self.encode(codes, x, y), pixel);
        }
    }

    /// Like [`Self::pack`], for a row of [`Unpacked`] pixels.
    pub(crate) fn pack_row(&self, unpacked: &[u8], y: usize, bytes: &mut [u8]) {
        let pixels = unpacked.chunks_exact(size_of::<Unpacked>());
        let codes = pixels.map(|pixel| self.widen(pixel.try_into().unwrap_or_default()));

        self.pack(codes, y, bytes);
    }

    /// Passes each pixel of `row`, which is part of row `y` of the buffer, to `put`.
    ///
    /// A Bayer pixel takes the colours that it lacks from its own cell, whose other half is in
    /// `partner`: the same part of row `y ^ 1`. No other format looks at that.
    pub(crate) fn unpack_row(
        &self,
        row: &[u8],
        partner: &[u8],
        y: usize,
        mut put: impl FnMut(Unpacked),
    ) {
        let len = self.pixel_len();
        let Model::Bayer(mosaic) = self.model else {
            row.chunks_exact(len).for_each(|p| put(self.unpack(p)));
            return;
        };

        for halves in row
            .chunks_exact(len.saturating_mul(2))
            .zip(partner.chunks_exact(len.saturating_mul(2)))
        {
            let mut sums = [0u16; 4];
            let mut own = [0; 2];

            for (half, y) in [(halves.1, y ^ 1), (halves.0, y)] {
                for ((x, pixel), level) in half.chunks_exact(len).enumerate().zip(&mut own) {
                    [*level, ..] = self.unpack(pixel);
                    let sum = mosaic.component(x, y).of(sums.each_mut());
                    *sum = sum.wrapping_add((*level).into());
                }
            }

            let [red, greens, blue, _] = sums;
            for (x, level) in own.into_iter().enumerate() {
                let mut pixel = [red as u8, greens.div_ceil(2) as u8, blue as u8, u8::MAX];

                *mosaic.component(x, y).of(pixel.each_mut()) = level;
                put(pixel);
            }
        }
    }
}

/// Fills `bytes`, which are whole blocks of `plane` in row `y` of the buffer, with one colour.
pub(crate) fn fill(
    packing: Option<&Packing>,
    plane: &Plane,
    codes: Codes,
    y: usize,
    bytes: &mut [u8],
) {
    let done = match packing {
        Some(packing) => {
            packing.pack([codes; 2].into_iter(), y, bytes);
            packing.pixel_len().saturating_mul(2)
        }
        None => {
            for (byte, sample) in bytes.iter_mut().zip(plane.samples()) {
                *byte = sample
                    .component()
                    .map_or(u8::MAX, |component| (component.of(codes) >> 8) as u8);
            }
            plane.block_len()
        }
    };

    memory::repeat(bytes, done);
}
