// SPDX-License-Identifier: GPL-2.0

//! The pixel formats of a framebuffer.

/// How a framebuffer stores a pixel: as a little-endian number, with blue in its lowest bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FramebufferFormat {
    /// `V4L2_PIX_FMT_RGB565`, which is always opaque.
    Rgb565,
    /// `V4L2_PIX_FMT_ARGB555`.
    Argb1555,
    /// `V4L2_PIX_FMT_ABGR32`, whose bytes are blue, green, red and alpha.
    Argb8888,
}

/// The bits of a pixel that hold one colour.
#[derive(Clone, Copy)]
struct BitField {
    shift: u32,
    /// From 4 to 8.
    bits: u32,
}

#[expect(clippy::arithmetic_side_effects, reason = "a field has at most 8 bits")]
impl BitField {
    /// Widens the field by repeating its top bits, so that full intensity stays full.
    fn level(self, pixel: u32) -> u8 {
        let top = (pixel >> self.shift << (u8::BITS - self.bits)) & 0xff;
        (top | (top >> self.bits)) as u8
    }

    fn place(self, level: u8) -> u32 {
        u32::from(level) >> (u8::BITS - self.bits) << self.shift
    }
}

impl FramebufferFormat {
    /// The most bytes that a pixel takes.
    pub(crate) const MAX_BYTES_PER_PIXEL: usize = size_of::<u32>();

    /// Looks up a `V4L2_PIX_FMT_*` code.
    pub fn from_fourcc(fourcc: u32) -> Option<Self> {
        match &fourcc.to_le_bytes() {
            b"RGBP" => Some(Self::Rgb565),
            b"AR15" => Some(Self::Argb1555),
            b"AR24" => Some(Self::Argb8888),
            _ => None,
        }
    }

    /// Returns the bytes that a pixel takes.
    pub fn bytes_per_pixel(self) -> usize {
        match self {
            Self::Rgb565 | Self::Argb1555 => 2,
            Self::Argb8888 => 4,
        }
    }

    /// Returns red, green and blue of the pixel that starts `bytes`. Missing bytes count as zero.
    pub fn color(self, bytes: &[u8]) -> [u8; 3] {
        self.decode(load(bytes))
    }

    /// Writes an opaque pixel at the start of `bytes`, or as much of it as fits.
    ///
    /// Of each of red, green and blue, the top bits are kept.
    pub fn pack(self, rgb: [u8; 3], bytes: &mut [u8]) {
        let pixel = (self.encode(rgb) | !self.color_bits()).to_le_bytes();

        for (byte, value) in bytes.iter_mut().zip(pixel).take(self.bytes_per_pixel()) {
            *byte = value;
        }
    }

    pub(crate) fn decode(self, pixel: u32) -> [u8; 3] {
        let [red, green, blue] = self.fields();
        [red.level(pixel), green.level(pixel), blue.level(pixel)]
    }

    /// Returns the colour bits of a pixel. All others are clear.
    pub(crate) fn encode(self, [r, g, b]: [u8; 3]) -> u32 {
        let [red, green, blue] = self.fields();
        red.place(r) | green.place(g) | blue.place(b)
    }

    pub(crate) fn color_bits(self) -> u32 {
        self.encode([u8::MAX; 3])
    }

    pub(crate) fn alpha(self, pixel: u32) -> u8 {
        match self {
            Self::Argb1555 if pixel & (1 << 15) == 0 => 0,
            Self::Rgb565 | Self::Argb1555 => u8::MAX,
            Self::Argb8888 => (pixel >> 24) as u8,
        }
    }

    /// Returns where red, green and blue are.
    fn fields(self) -> [BitField; 3] {
        let field = |shift, bits| BitField { shift, bits };

        match self {
            Self::Rgb565 => [field(11, 5), field(5, 6), field(0, 5)],
            Self::Argb1555 => [field(10, 5), field(5, 5), field(0, 5)],
            Self::Argb8888 => [field(16, 8), field(8, 8), field(0, 8)],
        }
    }
}

/// Returns the little-endian number in the first four of `bytes`, or in all if there are fewer.
pub(crate) fn load(bytes: &[u8]) -> u32 {
    match *bytes {
        [] => 0,
        [a] => u32::from(a),
        [a, b] => u32::from_le_bytes([a, b, 0, 0]),
        [a, b, c] => u32::from_le_bytes([a, b, c, 0]),
        [a, b, c, d, ..] => u32::from_le_bytes([a, b, c, d]),
    }
}
