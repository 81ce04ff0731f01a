// SPDX-License-Identifier: GPL-2.0

//! The table of pixel formats, in vivid's order.

use super::{
    plane::BitField,
    Component,
    Endian,
    Format,
    Model::{
        self,
        Bayer,
        Grey,
        Hsv,
        Rgb,
        YCbCr, //
    },
    Mosaic,
    Plane,
    Sample,
    BIG_ENDIAN, //
};
use crate::factor::Factor::{
    self,
    One,
    Two, //
};

#[rustfmt::skip]
pub(super) static FORMATS: [Format; 93] = [
    row(fourcc(b"YUYV"),    YCbCr, &[&[pairs(&[Y, CB, Y_RIGHT, CR])]]),             // YUYV
    row(fourcc(b"UYVY"),    YCbCr, &[&[pairs(&[CB, Y, CR, Y_RIGHT])]]),             // UYVY
    row(fourcc(b"YVYU"),    YCbCr, &[&[pairs(&[Y, CR, Y_RIGHT, CB])]]),             // YVYU
    row(fourcc(b"VYUY"),    YCbCr, &[&[pairs(&[CR, Y, CB, Y_RIGHT])]]),             // VYUY
    row(fourcc(b"422P"),    YCbCr, &[&[LUMA, CB_422, CR_422]]),                     // YUV422P
    row(fourcc(b"YU12"),    YCbCr, &[&[LUMA, CB_420, CR_420]]),                     // YUV420
    row(fourcc(b"YV12"),    YCbCr, &[&[LUMA, CR_420, CB_420]]),                     // YVU420
    row(fourcc(b"NV12"),    YCbCr, &[&[LUMA, CBCR_420]]),                           // NV12
    row(fourcc(b"NV21"),    YCbCr, &[&[LUMA, CRCB_420]]),                           // NV21
    row(fourcc(b"NV16"),    YCbCr, &[&[LUMA, CBCR_422]]),                           // NV16
    row(fourcc(b"NV61"),    YCbCr, &[&[LUMA, CRCB_422]]),                           // NV61
    row(fourcc(b"NV24"),    YCbCr, &[&[LUMA, CBCR_444]]),                           // NV24
    row(fourcc(b"NV42"),    YCbCr, &[&[LUMA, CRCB_444]]),                           // NV42
    row(fourcc(b"YUVO"),    YCbCr, &[&[le(&[a(1), y(5), cb(5), cr(5)])]]),          // YUV555
    row(fourcc(b"YUVP"),    YCbCr, &[&[le(&[y(5), cb(6), cr(5)])]]),                // YUV565
    row(fourcc(b"Y444"),    YCbCr, &[&[le(&[a(4), y(4), cb(4), cr(4)])]]),          // YUV444
    row(fourcc(b"YUV4"),    YCbCr, &[&[bytes(&[A, Y, CB, CR])]]),                   // YUV32
    row(fourcc(b"AYUV"),    YCbCr, &[&[bytes(&[A, Y, CB, CR])]]),                   // AYUV32
    row(fourcc(b"XYUV"),    YCbCr, &[&[bytes(&[X, Y, CB, CR])]]),                   // XYUV32
    row(fourcc(b"VUYA"),    YCbCr, &[&[bytes(&[CR, CB, Y, A])]]),                   // VUYA32
    row(fourcc(b"VUYX"),    YCbCr, &[&[bytes(&[CR, CB, Y, X])]]),                   // VUYX32
    row(fourcc(b"YUVA"),    YCbCr, &[&[bytes(&[Y, CB, CR, A])]]),                   // YUVA32
    row(fourcc(b"YUVX"),    YCbCr, &[&[bytes(&[Y, CB, CR, X])]]),                   // YUVX32
    row(fourcc(b"GREY"),    Grey,  &[&[LUMA]]),                                     // GREY
    row(fourcc(b"Y10 "),    Grey,  &[&[Y10]]),                                  // Y10
    row(fourcc(b"Y12 "),    Grey,  &[&[Y12]]),                                  // Y12
    row(fourcc(b"Y16 "),    Grey,  &[&[Y16]]),                                  // Y16
    row(fourcc_be(b"Y16 "), Grey,  &[&[be(&[y(16)])]]),                             // Y16_BE
    row(fourcc(b"RGB1"),    Rgb,   &[&[le(&[r(3), g(3), b(2)])]]),                  // RGB332
    row(fourcc(b"RGBP"),    Rgb,   &[&[le(&[r(5), g(6), b(5)])]]),                  // RGB565
    row(fourcc(b"RGBR"),    Rgb,   &[&[be(&[r(5), g(6), b(5)])]]),                  // RGB565X
    row(fourcc(b"R444"),    Rgb,   &[&[le(&[x(4), r(4), g(4), b(4)])]]),            // RGB444
    row(fourcc(b"XR12"),    Rgb,   &[&[le(&[x(4), r(4), g(4), b(4)])]]),            // XRGB444
    row(fourcc(b"AR12"),    Rgb,   &[&[le(&[a(4), r(4), g(4), b(4)])]]),            // ARGB444
    row(fourcc(b"RX12"),    Rgb,   &[&[le(&[r(4), g(4), b(4), x(4)])]]),            // RGBX444
    row(fourcc(b"RA12"),    Rgb,   &[&[le(&[r(4), g(4), b(4), a(4)])]]),            // RGBA444
    row(fourcc(b"XB12"),    Rgb,   &[&[le(&[x(4), b(4), g(4), r(4)])]]),            // XBGR444
    row(fourcc(b"AB12"),    Rgb,   &[&[le(&[a(4), b(4), g(4), r(4)])]]),            // ABGR444
    row(fourcc(b"BX12"),    Rgb,   &[&[le(&[b(4), g(4), r(4), x(4)])]]),            // BGRX444
    row(fourcc(b"GA12"),    Rgb,   &[&[le(&[b(4), g(4), r(4), a(4)])]]),            // BGRA444
    row(fourcc(b"RGBO"),    Rgb,   &[&[le(&[x(1), r(5), g(5), b(5)])]]),            // RGB555
    row(fourcc(b"XR15"),    Rgb,   &[&[le(&[x(1), r(5), g(5), b(5)])]]),            // XRGB555
    row(fourcc(b"AR15"),    Rgb,   &[&[le(&[a(1), r(5), g(5), b(5)])]]),            // ARGB555
    row(fourcc(b"RX15"),    Rgb,   &[&[le(&[r(5), g(5), b(5), x(1)])]]),            // RGBX555
    row(fourcc(b"RA15"),    Rgb,   &[&[le(&[r(5), g(5), b(5), a(1)])]]),            // RGBA555
    row(fourcc(b"XB15"),    Rgb,   &[&[le(&[x(1), b(5), g(5), r(5)])]]),            // XBGR555
    row(fourcc(b"AB15"),    Rgb,   &[&[le(&[a(1), b(5), g(5), r(5)])]]),            // ABGR555
    row(fourcc(b"BX15"),    Rgb,   &[&[le(&[b(5), g(5), r(5), x(1)])]]),            // BGRX555
    row(fourcc(b"BA15"),    Rgb,   &[&[le(&[b(5), g(5), r(5), a(1)])]]),            // BGRA555
    row(fourcc(b"RGBQ"),    Rgb,   &[&[be(&[x(1), r(5), g(5), b(5)])]]),            // RGB555X
    row(fourcc_be(b"XR15"), Rgb,   &[&[be(&[x(1), r(5), g(5), b(5)])]]),            // XRGB555X
    row(fourcc_be(b"AR15"), Rgb,   &[&[be(&[a(1), r(5), g(5), b(5)])]]),            // ARGB555X
    row(fourcc(b"RGB3"),    Rgb,   &[&[bytes(&[R, G, B])]]),                        // RGB24
    row(fourcc(b"BGR3"),    Rgb,   &[&[bytes(&[B, G, R])]]),                        // BGR24
    row(fourcc(b"BGRH"),    Rgb,   &[&[be(&[b(6), g(6), r(6), x(14)])]]),           // BGR666
    row(fourcc(b"RGB4"),    Rgb,   &[&[bytes(&[X, R, G, B])]]),                     // RGB32
    row(fourcc(b"BGR4"),    Rgb,   &[&[bytes(&[B, G, R, X])]]),                     // BGR32
    row(fourcc(b"BX24"),    Rgb,   &[&[bytes(&[X, R, G, B])]]),                     // XRGB32
    row(fourcc(b"XR24"),    Rgb,   &[&[bytes(&[B, G, R, X])]]),                     // XBGR32
    row(fourcc(b"BA24"),    Rgb,   &[&[bytes(&[A, R, G, B])]]),                     // ARGB32
    row(fourcc(b"AR24"),    Rgb,   &[&[bytes(&[B, G, R, A])]]),                     // ABGR32
    row(fourcc(b"XB24"),    Rgb,   &[&[bytes(&[R, G, B, X])]]),                     // RGBX32
    row(fourcc(b"RX24"),    Rgb,   &[&[bytes(&[X, B, G, R])]]),                     // BGRX32
    row(fourcc(b"AB24"),    Rgb,   &[&[bytes(&[R, G, B, A])]]),                     // RGBA32
    row(fourcc(b"RA24"),    Rgb,   &[&[bytes(&[A, B, G, R])]]),                     // BGRA32
    row(fourcc(b"BA81"),    BGGR,  &[&[LUMA]]),                                     // SBGGR8
    row(fourcc(b"GBRG"),    GBRG,  &[&[LUMA]]),                                     // SGBRG8
    row(fourcc(b"GRBG"),    GRBG,  &[&[LUMA]]),                                     // SGRBG8
    row(fourcc(b"RGGB"),    RGGB,  &[&[LUMA]]),                                     // SRGGB8
    row(fourcc(b"BG10"),    BGGR,  &[&[Y10]]),                                  // SBGGR10
    row(fourcc(b"GB10"),    GBRG,  &[&[Y10]]),                                  // SGBRG10
    row(fourcc(b"BA10"),    GRBG,  &[&[Y10]]),                                  // SGRBG10
    row(fourcc(b"RG10"),    RGGB,  &[&[Y10]]),                                  // SRGGB10
    row(fourcc(b"BG12"),    BGGR,  &[&[Y12]]),                                  // SBGGR12
    row(fourcc(b"GB12"),    GBRG,  &[&[Y12]]),                                  // SGBRG12
    row(fourcc(b"BA12"),    GRBG,  &[&[Y12]]),                                  // SGRBG12
    row(fourcc(b"RG12"),    RGGB,  &[&[Y12]]),                                  // SRGGB12
    row(fourcc(b"BYR2"),    BGGR,  &[&[Y16]]),                                  // SBGGR16
    row(fourcc(b"GB16"),    GBRG,  &[&[Y16]]),                                  // SGBRG16
    row(fourcc(b"GR16"),    GRBG,  &[&[Y16]]),                                  // SGRBG16
    row(fourcc(b"RG16"),    RGGB,  &[&[Y16]]),                                  // SRGGB16
    row(fourcc(b"HSV3"),    Hsv,   &[&[bytes(&[H, S, V])]]),                        // HSV24
    row(fourcc(b"HSV4"),    Hsv,   &[&[bytes(&[X, H, S, V])]]),                     // HSV32
    row(fourcc(b"NM16"),    YCbCr, &[&[LUMA], &[CBCR_422]]),                        // NV16M
    row(fourcc(b"NM61"),    YCbCr, &[&[LUMA], &[CRCB_422]]),                        // NV61M
    row(fourcc(b"YM12"),    YCbCr, &[&[LUMA], &[CB_420], &[CR_420]]),               // YUV420M
    row(fourcc(b"YM21"),    YCbCr, &[&[LUMA], &[CR_420], &[CB_420]]),               // YVU420M
    row(fourcc(b"NM12"),    YCbCr, &[&[LUMA], &[CBCR_420]]),                        // NV12M
    row(fourcc(b"NM21"),    YCbCr, &[&[LUMA], &[CRCB_420]]),                        // NV21M
    row(fourcc(b"YM16"),    YCbCr, &[&[LUMA], &[CB_422], &[CR_422]]),               // YUV422M
    row(fourcc(b"YM61"),    YCbCr, &[&[LUMA], &[CR_422], &[CB_422]]),               // YVU422M
    row(fourcc(b"YM24"),    YCbCr, &[&[LUMA], &[CB_444], &[CR_444]]),               // YUV444M
    row(fourcc(b"YM42"),    YCbCr, &[&[LUMA], &[CR_444], &[CB_444]]),               // YVU444M
];

/// A byte for each of [`Component::ALL`]: what formats that are not plain are unpacked to.
pub(super) const UNPACKED: &[&[Plane]] = &[&[bytes(&[R, G, B, A])]];

const fn row(fourcc: u32, model: Model, memory: &'static [&'static [Plane]]) -> Format {
    Format {
        fourcc,
        model,
        memory,
    }
}

const fn fourcc(name: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*name)
}

const fn fourcc_be(name: &[u8; 4]) -> u32 {
    fourcc(name) | BIG_ENDIAN
}

const RGGB: Model = Bayer(Mosaic::with_red_at(0, 0));
const GRBG: Model = Bayer(Mosaic::with_red_at(1, 0));
const GBRG: Model = Bayer(Mosaic::with_red_at(0, 1));
const BGGR: Model = Bayer(Mosaic::with_red_at(1, 1));

const LUMA: Plane = bytes(&[Y]);
const Y10: Plane = le(&[zero(6), y(10)]);
const Y12: Plane = le(&[zero(4), y(12)]);
const Y16: Plane = le(&[y(16)]);
const CB_444: Plane = bytes(&[CB]);
const CR_444: Plane = bytes(&[CR]);
const CBCR_444: Plane = bytes(&[CB, CR]);
const CRCB_444: Plane = bytes(&[CR, CB]);
const CB_422: Plane = pairs(&[CB]);
const CR_422: Plane = pairs(&[CR]);
const CBCR_422: Plane = pairs(&[CB, CR]);
const CRCB_422: Plane = pairs(&[CR, CB]);
const CB_420: Plane = squares(&[CB]);
const CR_420: Plane = squares(&[CR]);
const CBCR_420: Plane = squares(&[CB, CR]);
const CRCB_420: Plane = squares(&[CR, CB]);

const PIXEL: (Factor, Factor) = (One, One);

/// A pixel is these bytes, in memory order.
const fn bytes(fields: &'static [BitField]) -> Plane {
    be(fields)
}

/// Two pixels side by side share these bytes.
const fn pairs(fields: &'static [BitField]) -> Plane {
    Plane::new((Two, One), Endian::Big, fields)
}

/// Two by two pixels share these bytes.
const fn squares(fields: &'static [BitField]) -> Plane {
    Plane::new((Two, Two), Endian::Big, fields)
}

/// A pixel is a little-endian number with these fields, from the top bit down.
const fn le(fields: &'static [BitField]) -> Plane {
    Plane::new(PIXEL, Endian::Little, fields)
}

/// A pixel is a big-endian number with these fields, from the top bit down.
const fn be(fields: &'static [BitField]) -> Plane {
    Plane::new(PIXEL, Endian::Big, fields)
}

/// Names each kind of field twice: as a function of its bits, and as a whole byte.
macro_rules! fields {
    ($($name:ident $(, $byte:ident)* = $sample:expr;)*) => {$(
        const fn $name(bits: u8) -> BitField {
            BitField {
                sample: $sample,
                bits,
            }
        }
        $(const $byte: BitField = $name(8);)*
    )*};
}

fields! {
    y, Y = Sample::Left(Component::First);
    y_right, Y_RIGHT = Sample::Right(Component::First);
    cb, CB = Sample::Mean(Component::Second);
    cr, CR = Sample::Mean(Component::Third);
    r, R, H = Sample::Left(Component::First);
    g, G, S = Sample::Left(Component::Second);
    b, B, V = Sample::Left(Component::Third);
    a, A = Sample::Left(Component::Alpha);
    x, X = Sample::Filler;
    zero = Sample::Zero;
}
