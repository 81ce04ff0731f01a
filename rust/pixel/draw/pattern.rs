// SPDX-License-Identifier: GPL-2.0

//! The rows of the pattern, scaled and moved, as the bytes of a plane.

use super::{
    geometry::{
        next_edge,
        Axis,
        Geometry,
        Lines, //
    },
    noise::{
        self,
        Noise, //
    },
    palette::Palette,
    strip::Strip,
    Context, //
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

/// Identifies a row of the pattern: within one plane of one frame, equal keys mean equal bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PatternKey {
    Levels {
        /// The level of the upper line, and of the lower.
        line_levels: [u8; 2],
        is_later: bool,
        phase: u8,
    },
    /// The pixel of the strip where the row starts.
    Noise(u32),
}

/// The pattern of one frame.
pub(super) enum PatternLayer<'a> {
    Levels(Levels<'a>),
    Noise(Noise, Strip<'a>),
}

impl<'a> PatternLayer<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let strip = noise::strip_len(layout.width(), layout.height());

        Strip::scratch_len(layout.format(), strip).max(Levels::scratch_len(layout))
    }

    #[inline(never)]
    pub(super) fn new(context: &'a Context<'a>, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let Context { params, layout, .. } = context;
        let encoder = context.encoder(params.adjustments);
        let colors = params.pattern.palette(params.colorimetry);
        let palette = Palette::new(scratch, context.packing.as_ref(), &encoder, colors)?;

        if params.pattern != Pattern::Noise {
            return Levels::new(context, palette, scratch).map(Self::Levels);
        }

        let noise = Noise::new(params.frame, layout.height());
        let pixels = noise::strip_len(context.geometry.across.len(), layout.height());
        let mut strip = Strip::new(scratch, layout.format(), pixels, palette)?;

        strip.paint(params.flips.horizontal, |indices| noise.paint(indices));
        Ok(Self::Noise(noise, strip))
    }

    /// Gets ready for the rows of `plane`.
    pub(super) fn start(&mut self, plane: &Plane) {
        match self {
            Self::Levels(levels) => levels.keys = [None; SLOTS],
            Self::Noise(_, strip) => strip.pack(plane),
        }
    }

    /// Returns the key of the row in `lines`, if they are inside the compose rectangle.
    pub(super) fn key(&self, geometry: &Geometry, lines: &Lines) -> Option<PatternKey> {
        let [upper, lower] = lines.both;

        match self {
            Self::Levels(levels) => {
                let down = levels.field(lines.is_later).down;
                let level = |y: usize| down.get(y.checked_sub(geometry.down.composed().start)?);

                Some(PatternKey::Levels {
                    line_levels: [*level(upper)?, *level(lower)?],
                    is_later: lines.is_later,
                    phase: lines.phase as u8,
                })
            }
            // Grays all have the same chroma, so one line stands for both.
            Self::Noise(noise, _) => Some(PatternKey::Noise(
                noise.window(geometry.down.unflipped(upper)?) as u32,
            )),
        }
    }

    /// Returns the first line after the upper of `lines` that may differ from it, in their field.
    ///
    /// The search goes line by line, so it ends at `limit`.
    pub(super) fn next_edge(&self, geometry: &Geometry, lines: &Lines, limit: usize) -> usize {
        let [upper, _] = lines.both;
        let composed = geometry.down.composed();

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

    /// Returns the `len` bytes of a row that are inside the compose rectangle.
    pub(super) fn row(
        &mut self,
        plane: &Plane,
        key: PatternKey,
        len: usize,
    ) -> Result<&[u8], Error> {
        match (self, key) {
            (Self::Levels(levels), _) => levels.row(plane, key, len),
            (Self::Noise(_, strip), PatternKey::Noise(start)) => {
                strip.window(plane.bytes_for(start as usize), len)
            }
            (Self::Noise(..), PatternKey::Levels { .. }) => Err(Error::OutOfBounds),
        }
    }
}

/// The level of each column and line of the compose rectangle, at the time of one field.
#[derive(Clone, Copy)]
struct FieldLevels<'a> {
    across: &'a [u8],
    down: &'a [u8],
}

impl<'a> FieldLevels<'a> {
    fn new(context: &Context<'_>, time_ns: u64, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let [across, down] = context.params.pattern.profiles();
        let motion = context.params.motion;
        let mut paint = |axis: &Axis, profile, movement: Movement| {
            let levels = scratch.take(axis.len())?;

            axis.paint(profile, movement.shift(axis.side(), time_ns), levels);
            Ok(&*levels)
        };

        Ok(Self {
            across: paint(&context.geometry.across, across, motion.horizontal)?,
            down: paint(&context.geometry.down, down, motion.vertical)?,
        })
    }
}

/// A pattern that is the sum of two profiles.
pub(super) struct Levels<'a> {
    palette: Palette<'a>,
    earlier: FieldLevels<'a>,
    later: FieldLevels<'a>,
    /// [`SLOTS`] packed rows, end to end.
    rows: &'a mut [u8],
    keys: [Option<PatternKey>; SLOTS],
    /// The slot that was filled last.
    newest: usize,
}

impl<'a> Levels<'a> {
    fn scratch_len(layout: &Layout) -> usize {
        // Levels for two fields, or for one whose frame is twice as high as its buffer.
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
        context: &Context<'_>,
        palette: Palette<'a>,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let Context { params, layout, .. } = context;
        let earlier = FieldLevels::new(context, params.time_ns, scratch)?;
        let later_ns = params.time_ns.wrapping_add(params.field_interval_ns);

        Ok(Self {
            palette,
            earlier,
            later: match params.scan.later() {
                Some(_) => FieldLevels::new(context, later_ns, scratch)?,
                None => earlier,
            },
            rows: scratch.take(Self::rows_len(layout))?,
            keys: [None; SLOTS],
            newest: 0,
        })
    }

    fn field(&self, is_later: bool) -> FieldLevels<'a> {
        if is_later {
            self.later
        } else {
            self.earlier
        }
    }

    fn row(&mut self, plane: &Plane, key: PatternKey, len: usize) -> Result<&[u8], Error> {
        let found = self.keys.iter().position(|held| *held == Some(key));
        let slot = found.unwrap_or(self.newest.saturating_add(1) % SLOTS);
        let place = shifted(0..len, slot.saturating_mul(len));

        if let (
            None,
            Some(held),
            PatternKey::Levels {
                line_levels,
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
                .pack_runs(across, line_levels, plane, phase.into(), bytes)?;
        }
        self.rows.get(place).ok_or(Error::OutOfBounds)
    }
}
