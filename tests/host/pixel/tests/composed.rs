// SPDX-License-Identifier: GPL-2.0

//! The pictures that a composition makes, against its formulas applied to one pixel at a time.

use pixel::{
    Colorimetry,
    Error,
    FrameSource, //
    Key,
    LocalAlpha,
    Mask,
    OverlayBlend,
};
use proptest::{
    collection::vec,
    prelude::*, //
};

use crate::{
    arbitrary::{
        self,
        Filter,
        PLAIN, //
    },
    frame::{
        Codes,
        Frame,
        Image, //
    },
    framebuffer,
    reference,
    unpacked,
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
    composition: OverlayBlend,
    tiles: Tiles,
    seed: u64,
}

impl FrameSource for &Case {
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
        let OverlayBlend {
            video,
            colorimetry,
            format,
            ..
        } = self.composition;
        let rgb = (
            v4l2::format("RGB3"),
            Colorimetry::usual_for(v4l2::format("RGB3")),
        );
        let exact = reference::recode(codes, (video.format(), colorimetry), rgb);
        let [low, high] = [-MATRIX_ERROR, MATRIX_ERROR].map(|error| {
            let rgb = exact.map(|level| (level + error).round() as u8);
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
        let OverlayBlend { format, blend, .. } = self.composition;
        let color = |pixel| framebuffer::color(format, pixel);
        let alpha = u32::from(framebuffer::alpha(format, pixel));
        let local = match blend.local_alpha {
            None => 255,
            Some(LocalAlpha::Plain) => alpha,
            Some(LocalAlpha::Inverted) => 255 - alpha,
        };

        Some(match blend.key {
            Some(Key::Framebuffer(key)) if color(key) == color(pixel) => 0,
            Some(Key::Video(key)) if !self.video_matches(key, video)? => 0,
            _ => local * u32::from(blend.global_alpha.unwrap_or(255)) / 255,
        })
    }

    /// Returns the codes of the video's format for a pixel of the surface.
    fn codes(&self, pixel: u32) -> Codes {
        let OverlayBlend {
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
        let is_recoded = !definition.is_rgb() || self.is_limited();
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
            tolerance |= u8::from(weight > 0 && is_recoded && self.is_colorful());
        }
        ((sum / (255 * (across * down) as u32)) as u8, tolerance)
    }

    fn is_limited(&self) -> bool {
        !reference::is_full_range(
            self.composition.video.format(),
            self.composition.colorimetry,
        )
    }

    /// Returns whether any colour is neither black nor white, whose codes need no rounding.
    fn is_colorful(&self) -> bool {
        self.tiles
            .pixels
            .iter()
            .any(|&pixel| pixel != 0 && pixel != u32::MAX)
    }

    fn run(&self, frame: &mut Frame) {
        let mut scratch = vec![self.seed as u8; self.composition.scratch_len()];

        self.composition
            .run(&mut scratch, &mut &*self, &self.tiles, &mut frame.planes)
            .unwrap();
    }

    /// Checks a format that is not plain against its unpacked form.
    fn check_packed(&self) {
        let OverlayBlend {
            video, colorimetry, ..
        } = self.composition;
        let before = Frame::noise(&video, self.seed);
        let mut after = Frame::noise(&video, self.seed);
        let mut unpacked = unpacked::unpack(&before, colorimetry);
        let under = unpacked.unpack();
        let plain = Self {
            composition: OverlayBlend {
                video: unpacked.layout,
                colorimetry: unpacked::colorimetry(video.format(), colorimetry),
                ..self.composition
            },
            ..self.clone()
        };
        let mut expected = Frame::noise(&video, self.seed);

        self.run(&mut after);
        plain.run(&mut unpacked);

        for (_, x, y) in Definition::of(video.format())
            .samples(video.size())
            .filter(|s| s.0 == 0)
        {
            let weight = self
                .pixel_over(x, y)
                .map_or(Some(0), |p| plain.weight(p, under.at(x, y)));

            // Where the weight is zero, even the bits that unpacking loses must stay.
            if weight == Some(0) {
                continue;
            }
            if weight.is_some() {
                unpacked::assert_packs(&unpacked, &after, colorimetry, x, y);
            }
            for component in 0..3 {
                expected.set_sample(component, x, y, after.sample(component, x, y));
            }
        }
        assert!(
            after.planes == expected.planes,
            "bits changed that are not under the surface"
        );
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

        self.run(&mut frame);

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
fn case(filter: Filter, pixel: impl Strategy<Value = u32>) -> impl Strategy<Value = Case> {
    let shown = prop_oneof![Just(vec![true]), vec(any::<bool>(), 1..40)];
    let tiles = (vec(pixel, 1..40), shown).prop_map(|(pixels, shown)| Tiles { pixels, shown });

    (arbitrary::composition(filter), tiles, any::<(u64, u32)>()).prop_map(
        |(mut composition, tiles, (seed, junk))| {
            let OverlayBlend { video, format, .. } = composition;
            let [white, black] = [[255; 3], [0; 3]].map(|color| framebuffer::pack(format, color));
            // Alpha, and the bits beyond the pixel, must not count.
            let junk = junk & !(white ^ black);
            let video_pixel = |index: u32| {
                let unpacked =
                    unpacked::unpack(&Frame::noise(&video, seed), composition.colorimetry);
                let colorimetry = unpacked::colorimetry(video.format(), composition.colorimetry);
                let image = unpacked.unpack();
                let codes = image.pixels[index as usize % image.pixels.len()];
                let color = reference::decode(codes, unpacked.layout.format(), colorimetry);

                framebuffer::pack(format, color.map(|level| (255.0 * level).round() as u8))
            };

            composition.blend.key = composition.blend.key.map(|key| match key {
                Key::Framebuffer(index) => {
                    Key::Framebuffer(tile(&tiles.pixels, index as usize, 0) ^ junk)
                }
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
    #![proptest_config(support::config(1500))]

    #[test]
    fn full_range_rgb_is_exact_and_all_else_within_one_level(case in case(PLAIN, any::<u32>())) {
        case.check();
    }

    #[test]
    fn black_and_white_are_exact_in_every_plain_format(
        case in case(PLAIN, prop_oneof![Just(0), Just(u32::MAX)]),
    ) {
        case.check();
    }

    #[test]
    fn other_formats_are_blended_as_eight_bits(case in case(|d| !d.is_plain(), any::<u32>())) {
        case.check_packed();
    }
}
