// SPDX-License-Identifier: GPL-2.0

//! The pictures that a composition makes, against its formulas applied to one pixel at a time.

use pixel::{
    Composition,
    Error,
    Key,
    LocalAlpha,
    Mask,
    Picture, //
};
use proptest::{
    collection::vec,
    prelude::*, //
};

use crate::{
    arbitrary,
    frame::{
        Codes,
        Frame,
        Image, //
    },
    framebuffer,
    reference,
    v4l2::{
        self,
        Definition, //
    }, //
};

/// How far the crate's fixed point may be from an exact code, before rounding.
const MATRIX_ERROR: f64 = 0.1;

/// A surface and its mask, which repeat a few values along slopes so that they suit any size.
#[derive(Clone, Debug)]
struct Tiles {
    pixels: Vec<u32>,
    shown: Vec<bool>,
}

fn tile<T: Copy>(values: &[T], x: usize, y: usize) -> T {
    values[(x + 7 * y) % values.len()]
}

impl Mask for Tiles {
    fn row(&self, left: u32, top: u32, shown: &mut [bool]) {
        for (x, shown) in (left as usize..).zip(shown) {
            *shown = tile(&self.shown, x, top as usize);
        }
    }
}

#[derive(Clone, Debug)]
struct Case {
    composition: Composition,
    tiles: Tiles,
    seed: u64,
}

impl Picture for &Case {
    fn read(&mut self, _plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        let stride = self.composition.bytes_per_line as usize;
        let size = framebuffer::bytes_per_pixel(self.composition.format);

        for (offset, byte) in (offset..).zip(bytes) {
            let (column, y) = (offset % stride, offset / stride);
            *byte = tile(&self.tiles.pixels, column / size, y).to_le_bytes()[column % size];
        }
        Ok(())
    }
}

impl Case {
    /// Returns the pixel of the surface that the mask lets show at a place in the video.
    fn pixel_over(&self, x: usize, y: usize) -> Option<u32> {
        let (x, y) = framebuffer::place_over(&self.composition, x, y)?;
        tile(&self.tiles.shown, x, y).then(|| tile(&self.tiles.pixels, x, y))
    }

    /// Returns whether video has the colour of `key`, unless rounding could decide either way.
    fn video_matches(&self, key: u32, codes: Codes) -> Option<bool> {
        let Composition {
            video,
            colorimetry,
            format,
            ..
        } = self.composition;
        let exact = reference::decode(codes, video.format(), colorimetry);
        let [low, high] = [-MATRIX_ERROR, MATRIX_ERROR].map(|error| {
            let rgb = exact.map(|level| (255.0 * level + error).round() as u8);
            framebuffer::color(format, framebuffer::pack(format, rgb))
        });
        let key = framebuffer::color(format, key);

        if (0..3).any(|index| key[index] != low[index] && key[index] != high[index]) {
            return Some(false);
        }
        (low == high).then_some(true)
    }

    /// Returns the weight of `pixel` over `video`, if that is certain.
    fn weight(&self, pixel: u32, video: Codes) -> Option<u32> {
        let Composition { format, blend, .. } = self.composition;
        let color = |pixel| framebuffer::color(format, pixel);
        let alpha = u32::from(framebuffer::alpha(format, pixel));
        let local = match blend.local_alpha {
            None => 255,
            Some(LocalAlpha::Plain) => alpha,
            Some(LocalAlpha::Inverted) => 255 - alpha,
        };

        Some(match blend.key {
            Some(Key::Surface(key)) if color(key) == color(pixel) => 0,
            Some(Key::Video(key)) if !self.video_matches(key, video)? => 0,
            _ => local * u32::from(blend.global_alpha.unwrap_or(255)) / 255,
        })
    }

    /// Returns the codes of the video's format for a pixel of the surface.
    fn codes(&self, pixel: u32) -> Codes {
        let Composition {
            video,
            colorimetry,
            format,
            ..
        } = self.composition;
        let color = framebuffer::color(format, pixel).map(|level| f64::from(level) / 255.0);

        reference::codes_for(color, video.format(), colorimetry).map(|code| code.round() as u8)
    }

    /// Returns the sample of the block that starts at a pixel, and by how much it may be off.
    fn sample(&self, video: &Image, component: usize, left: usize, top: usize) -> (u8, u8) {
        let definition = Definition::of(self.composition.video.format());
        let (across, down) = definition.block(component);
        let (mut sum, mut tolerance) = (0, 0);

        for (x, y) in (top..top + down).flat_map(|y| (left..left + across).map(move |x| (x, y))) {
            let under = video.at(x, y);
            let (over, weight) = match self.pixel_over(x, y) {
                Some(pixel) => (self.codes(pixel), self.weight(pixel, under)),
                None => (under, Some(0)),
            };
            let Some(weight) = weight else {
                return (0, u8::MAX);
            };

            sum += u32::from(over[component]) * weight;
            sum += u32::from(under[component]) * (255 - weight);
            tolerance |= u8::from(weight > 0 && !definition.is_rgb() && self.is_colorful());
        }
        ((sum / (255 * (across * down) as u32)) as u8, tolerance)
    }

    /// Returns whether any colour is neither black nor white, whose codes need no rounding.
    fn is_colorful(&self) -> bool {
        self.tiles
            .pixels
            .iter()
            .any(|&pixel| pixel != 0 && pixel != u32::MAX)
    }

    /// Checks every byte of the video: those that hold no sample must stay as they were.
    fn check(&self) {
        let composition = &self.composition;
        let layout = &composition.video;
        let definition = Definition::of(layout.format());
        let regions = v4l2::regions(layout);
        let mut frame = Frame::noise(layout, self.seed);
        let video = frame.unpack();
        let mut expected = frame.planes.clone();
        let mut scratch = vec![self.seed as u8; composition.scratch_len()];

        composition
            .run(&mut scratch, &mut &*self, &self.tiles, &mut frame.planes)
            .unwrap();

        for (component, x, y) in definition.samples(layout.size()) {
            if let Some((memory, offset)) = definition.find(&regions, component, x, y) {
                let (sample, tolerance) = self.sample(&video, component, x, y);
                let found = frame.planes[memory][offset];

                assert!(
                    found.abs_diff(sample) <= tolerance,
                    "component {component} at ({x}, {y}) is {found}, not {sample}"
                );
                expected[memory][offset] = found;
            }
        }
        assert!(frame.planes == expected, "a filler or padding changed");
    }
}

/// Any case with pixels from `pixel`. A key is usually a colour that occurs under the surface.
fn case(pixel: impl Strategy<Value = u32>) -> impl Strategy<Value = Case> {
    let shown = prop_oneof![Just(vec![true]), vec(any::<bool>(), 1..40)];
    let tiles = (vec(pixel, 1..40), shown).prop_map(|(pixels, shown)| Tiles { pixels, shown });

    (arbitrary::composition(), tiles, any::<(u64, u32)>()).prop_map(
        |(mut composition, tiles, (seed, junk))| {
            let Composition { video, format, .. } = composition;
            let [white, black] = [[255; 3], [0; 3]].map(|color| framebuffer::pack(format, color));
            // Alpha, and the bits beyond the pixel, must not count.
            let junk = junk & !(white ^ black);
            let video_pixel = |index: u32| {
                let image = Frame::noise(&video, seed).unpack();
                let codes = image.pixels[index as usize % image.pixels.len()];
                let color = reference::decode(codes, video.format(), composition.colorimetry);

                framebuffer::pack(format, color.map(|level| (255.0 * level).round() as u8))
            };

            composition.blend.key = composition.blend.key.map(|key| match key {
                Key::Surface(index) => Key::Surface(tile(&tiles.pixels, index as usize, 0) ^ junk),
                Key::Video(index) => Key::Video(video_pixel(index) ^ junk),
            });
            Case {
                composition,
                tiles,
                seed,
            }
        },
    )
}

proptest! {
    #![proptest_config(support::config(2000))]

    #[test]
    fn rgb_is_exact_and_ycbcr_is_within_one_level(case in case(any::<u32>())) {
        case.check();
    }

    #[test]
    fn black_and_white_are_exact_in_every_format(
        case in case(prop_oneof![Just(0), Just(u32::MAX)]),
    ) {
        case.check();
    }
}
