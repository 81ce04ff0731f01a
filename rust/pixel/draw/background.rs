// SPDX-License-Identifier: GPL-2.0

//! The rows of the pattern, scaled and moved, as the bytes of a plane.

use super::{
    layer::Layer,
    noise::{
        self,
        Noise, //
    },
    palette::Palette,
    view::{
        next_edge,
        Lines,
        Ruler,
        View, //
    },
    Stage, //
};
use crate::{
    format::Plane,
    memory::{
        part,
        shifted,
        total,
        Scratch, //
    },
    Error,
    Layout,
    Movement,
    Pattern, //
};

/// The packed rows that are kept: enough for two that alternate, in each field or Bayer phase.
const SLOTS: usize = 4;

/// All that decides the bytes of a row of the pattern, within one plane of one frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Key {
    Levels {
        /// The level of the upper line, and of the lower.
        rises: [u8; 2],
        is_later: bool,
        phase: u8,
    },
    /// The pixel of the strip where the row starts.
    Noise(u32),
}

/// The pattern of one frame.
pub(super) enum Background<'a> {
    Levels(Levels<'a>),
    Noise(Noise, Layer<'a>),
}

impl<'a> Background<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let strip = noise::strip_len(layout.width(), layout.height());

        Layer::scratch_len(layout.format(), strip).max(Levels::scratch_len(layout))
    }

    #[inline(never)]
    pub(super) fn new(stage: &'a Stage<'a>, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let Stage { scene, layout, .. } = stage;
        let encoder = stage.encoder(scene.adjustments);
        let inks = scene.pattern.inks(scene.colorimetry);
        let palette = Palette::new(scratch, stage.packing.as_ref(), &encoder, inks)?;

        if scene.pattern != Pattern::Noise {
            return Levels::new(stage, palette, scratch).map(Self::Levels);
        }

        let noise = Noise::new(scene.frame, layout.height());
        let pixels = noise::strip_len(stage.view.across.len(), layout.height());
        let mut strip = Layer::new(scratch, layout.format(), pixels, palette)?;

        strip.paint(scene.flips.horizontal, |inks| noise.paint(inks));
        Ok(Self::Noise(noise, strip))
    }

    /// Gets ready for the rows of `plane`.
    pub(super) fn start(&mut self, plane: &Plane) {
        match self {
            Self::Levels(levels) => levels.keys = [None; SLOTS],
            Self::Noise(_, strip) => strip.pack(plane),
        }
    }

    /// Finds the row that shows in `lines`, if they are composed.
    pub(super) fn key(&self, view: &View, lines: &Lines) -> Option<Key> {
        let [upper, lower] = lines.both;

        match self {
            Self::Levels(levels) => {
                let down = levels.field(lines.is_later).down;
                let level = |y: usize| down.get(y.checked_sub(view.down.composed().start)?);

                Some(Key::Levels {
                    rises: [*level(upper)?, *level(lower)?],
                    is_later: lines.is_later,
                    phase: lines.phase as u8,
                })
            }
            // Grays all have the same chroma, so one line stands for both.
            Self::Noise(noise, _) => {
                Some(Key::Noise(noise.window(view.down.upright(upper)?) as u32))
            }
        }
    }

    /// Returns the first line after the upper of `lines` that may differ from it, in their field.
    ///
    /// The search goes line by line, so it ends at `limit`.
    pub(super) fn next_edge(&self, view: &View, lines: &Lines, limit: usize) -> usize {
        let [upper, _] = lines.both;
        let composed = view.down.composed();

        match self {
            _ if !composed.contains(&upper) => next_edge(&composed, upper).min(limit),
            Self::Levels(levels) => {
                let down = levels.field(lines.is_later).down;
                let rest = down
                    .get(upper.saturating_sub(composed.start)..)
                    .unwrap_or_default();
                let searched = rest.iter().take(limit.saturating_sub(upper));

                upper.saturating_add(searched.take_while(|l| Some(*l) == rest.first()).count())
            }
            Self::Noise(..) => upper.saturating_add(1),
        }
    }

    /// Returns the `len` bytes of a row that are composed.
    pub(super) fn row(&mut self, plane: &Plane, key: Key, len: usize) -> Result<&[u8], Error> {
        match (self, key) {
            (Self::Levels(levels), _) => levels.row(plane, key, len),
            (Self::Noise(_, strip), Key::Noise(start)) => {
                strip.window(plane.bytes_for(start as usize), len)
            }
            (Self::Noise(..), Key::Levels { .. }) => Err(Error::OutOfBounds),
        }
    }
}

/// The level of each composed column and line, at one time.
#[derive(Clone, Copy)]
struct Moment<'a> {
    across: &'a [u8],
    down: &'a [u8],
}

impl<'a> Moment<'a> {
    fn new(stage: &Stage<'_>, time_ns: u64, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let [across, down] = stage.scene.pattern.profiles();
        let motion = stage.scene.motion;
        let mut paint = |ruler: &Ruler, profile, movement: Movement| {
            let levels = scratch.take(ruler.len())?;

            ruler.paint(profile, movement.shift(ruler.side(), time_ns), levels);
            Ok(&*levels)
        };

        Ok(Self {
            across: paint(&stage.view.across, across, motion.horizontal)?,
            down: paint(&stage.view.down, down, motion.vertical)?,
        })
    }
}

/// A pattern that is the sum of two profiles.
pub(super) struct Levels<'a> {
    palette: Palette<'a>,
    earlier: Moment<'a>,
    later: Moment<'a>,
    /// [`SLOTS`] packed rows, end to end.
    rows: &'a mut [u8],
    keys: [Option<Key>; SLOTS],
    /// The slot that was filled last.
    newest: usize,
}

impl<'a> Levels<'a> {
    fn scratch_len(layout: &Layout) -> usize {
        // Two moments of a frame, or one of a frame that is twice as high as its buffer.
        let levels = layout
            .width()
            .saturating_add(layout.height())
            .saturating_mul(2);

        total([Palette::LEN, levels, Self::rows_len(layout)])
    }

    fn rows_len(layout: &Layout) -> usize {
        SLOTS.saturating_mul(layout.format().max_bytes_for(layout.width()))
    }

    fn new(
        stage: &Stage<'_>,
        palette: Palette<'a>,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let Stage { scene, layout, .. } = stage;
        let earlier = Moment::new(stage, scene.time_ns, scratch)?;
        let later_ns = scene.time_ns.wrapping_add(scene.field_interval_ns);

        Ok(Self {
            palette,
            earlier,
            later: match scene.scan.later() {
                Some(_) => Moment::new(stage, later_ns, scratch)?,
                None => earlier,
            },
            rows: scratch.take(Self::rows_len(layout))?,
            keys: [None; SLOTS],
            newest: 0,
        })
    }

    fn field(&self, is_later: bool) -> Moment<'a> {
        if is_later {
            self.later
        } else {
            self.earlier
        }
    }

    fn row(&mut self, plane: &Plane, key: Key, len: usize) -> Result<&[u8], Error> {
        let found = self.keys.iter().position(|held| *held == Some(key));
        let slot = found.unwrap_or(self.newest.saturating_add(1) % SLOTS);
        let place = shifted(0..len, slot.saturating_mul(len));

        if let (
            None,
            Some(held),
            Key::Levels {
                rises,
                is_later,
                phase,
            },
        ) = (found, self.keys.get_mut(slot), key)
        {
            *held = Some(key);
            self.newest = slot;

            let across = self.field(is_later).across;
            let bytes = part(self.rows, place.clone())?;
            self.palette
                .pack_runs(across, rises, plane, phase.into(), bytes)?;
        }
        self.rows.get(place).ok_or(Error::OutOfBounds)
    }
}
