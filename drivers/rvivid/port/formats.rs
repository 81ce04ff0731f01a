// SPDX-License-Identifier: GPL-2.0

//! The formats, the rates and the rectangles of a port's video node.

use kernel::prelude::*;
use media::{
    buffer::Direction,
    clock::{
        Interval,
        Intervals, //
    },
    connector::Timings,
    errno::ENODATA,
    format::{
        Field,
        Format,
        PixelFormat, //
    },
    geometry::{
        Rect,
        Selection,
        Size,
        Sizes,
        Target, //
    }, //
};
use pixel::Layout;

use super::{
    Colors,
    Port,
    Role,
    State, //
};
use crate::{
    coding::Coding,
    picture::{
        from_pixel_size,
        Picture, //
    },
    rates,
    signal::Signal,
    view::{
        round_size,
        Abilities,
        Place,
        View, //
    }, //
};

impl Port {
    /// Only a webcam has compressed formats.
    fn code(&self, signal: &Signal, wanted: impl FnMut(&(usize, u32)) -> bool) -> Option<u32> {
        let is_free = matches!(signal, Signal::Free);
        let offered = self.offer.iter().flat_map(|offer| offer.formats());
        let offered = offered.filter(|code| is_free || Coding::of(*code).is_none());
        let all = offered
            .clone()
            .next()
            .is_none()
            .then(|| self.catalog.iter());

        let codes = Iterator::chain(
            offered,
            all.into_iter().flatten().map(|format| format.fourcc()),
        );
        codes.enumerate().find(wanted).map(|(_, code)| code)
    }

    /// Returns the possible view that is nearest to `wish`.
    pub(super) fn nearest(&self, state: &State, wish: &Format) -> Result<View> {
        let (signal, before) = (state.view.signal, state.view.picture);
        let fourcc = self
            .code(&signal, |code| code.1 == wish.fourcc)
            .or_else(|| self.code(&signal, |_| true));
        let wish = Format {
            fourcc: fourcc.ok_or(EINVAL)?,
            ..*wish
        };

        let mut view = match (signal.size(), &self.offer) {
            (Some(size), _) => self.nearest_for_signal(state, size, &wish)?,
            (None, None) => View::whole(signal, before.as_sent(self.catalog, &wish)?),
            (None, Some(offer)) => {
                let coding = Coding::of(wish.fourcc);
                let raw = coding.map_or(wish, Coding::raw_format);
                let picture = Picture {
                    field: Field::NONE,
                    ..before.laid_out(self.catalog, &raw, offer.nearest_size(wish.size))?
                };
                View {
                    coding,
                    ..View::whole(signal, picture)
                }
            }
        };
        if self.direction == Direction::Capture {
            let is_asked = wish.asks_for_colorimetry && view.coding.is_none();
            let asked = if is_asked {
                wish.colorimetry
            } else {
                Default::default()
            };
            view.picture.colorimetry = state.colors.overridden(asked).of(&view);
        }
        Ok(view)
    }

    /// Returns the smallest and the largest buffer, and the step between sizes.
    fn limits(&self, state: &State, frame: Size, fourcc: u32, field: Field) -> (Size, Size, Size) {
        let whole = Size::new(frame.width, frame.height >> u32::from(field.is_single()));
        let (min, max) = state.abilities.buffer_limits(whole);
        let step = from_pixel_size(Layout::granule(
            self.catalog.nearest(fourcc),
            state.view.signal.scan(field),
        ));
        (round_size(min, step), round_size(max, step), step)
    }

    fn nearest_for_signal(&self, state: &State, frame: Size, wish: &Format) -> Result<View> {
        let signal = state.view.signal;
        let field = match (signal.usual_field(), wish.field) {
            (Field::NONE, _) => Field::NONE,
            (_, Field::NONE) if self.direction == Direction::Output => Field::NONE,
            (_, field)
                if field == Field::ALTERNATE
                    || (field != Field::NONE && field.describes_a_buffer()) =>
            {
                field
            }
            (usual, _) => usual,
        };
        let (min, max, step) = self.limits(state, frame, wish.fourcc, field);
        let size = round_size(wish.size.clamp(min, max), step);

        let catalog = self
            .catalog
            .for_signal(Timings::MAX_SIZE, signal.colorspace());
        let picture = Picture {
            field,
            colorimetry: catalog.stated_colorimetry(wish),
            ..state.view.picture.laid_out(catalog, wish, size)?
        };
        let view = View {
            in_signal: state.view.in_signal,
            ..View::whole(signal, picture.with_known_coding())
        };
        Ok(view.settled(Place::Signal, state.abilities))
    }

    pub(crate) fn format(&self) -> Format {
        self.view().to_format()
    }

    pub(crate) fn try_format(&self, wish: &Format) -> Result<Format> {
        self.nearest(&self.state.lock(), wish).map(View::to_format)
    }

    pub(crate) fn set_format(&self, wish: &Format) -> Result<Format> {
        let mut state = self.state.lock();
        state.check_idle(Some(Role::Video))?;
        let view = self.nearest(&state, wish)?;
        self.put_in_force(&mut state, view);
        Ok(view.to_format())
    }

    /// Makes a change that the video buffers depend on, unless it changes nothing.
    fn reshape<T: Copy + PartialEq>(
        &self,
        part: fn(&mut State) -> &mut T,
        change: impl FnOnce(&mut T),
        then: impl FnOnce(&mut State) -> Result,
    ) -> Result {
        let mut state = self.state.lock();
        let before = *part(&mut state);
        let mut after = before;
        change(&mut after);
        if after == before {
            return Ok(());
        }

        state.check_idle(Some(Role::Video))?;
        *part(&mut state) = after;
        then(&mut state).inspect_err(|_| *part(&mut state) = before)
    }

    pub(crate) fn change_colors(&self, change: impl FnOnce(&mut Colors)) -> Result {
        self.reshape(
            |state| &mut state.colors,
            change,
            |state| {
                state.view.picture.colorimetry = state.colors.of(&state.view);
                Ok(())
            },
        )
    }

    pub(crate) fn change_abilities(&self, change: impl FnOnce(&mut Abilities)) -> Result {
        self.reshape(
            |state| &mut state.abilities,
            change,
            |state| {
                let view = self.nearest(state, &state.view.to_format())?;
                self.put_in_force(state, view);
                Ok(())
            },
        )
    }

    pub(crate) fn set_stamps_exposure(&self, on: bool) -> Result {
        self.reshape(
            |state| &mut state.stamps_exposure,
            |value| *value = on,
            |_| Ok(()),
        )
    }

    pub(crate) fn pixel_format(&self, index: usize) -> Result<PixelFormat> {
        let signal = self.state.lock().view.signal;
        let code = self.code(&signal, |code| code.0 == index).ok_or(EINVAL)?;
        let plain = PixelFormat::new(code);
        let raw = pixel::Format::from_fourcc(code).filter(|_| self.direction == Direction::Capture);

        Ok(match (raw, plain.with_choice_of_colorspace()) {
            (None, _) => plain,
            (Some(raw), open) if raw.is_hsv() => open.with_choice_of_encoding(),
            (Some(raw), open) if raw.is_rgb() => open.with_choice_of_range(),
            (Some(_), open) => open.with_choice_of_range().with_choice_of_encoding(),
        })
    }

    pub(crate) fn sizes(&self, fourcc: u32, index: usize) -> Result<Sizes> {
        let state = self.state.lock();
        match (state.view.signal.size(), &self.offer) {
            (None, None) => self.catalog.sizes(fourcc, index),
            (None, Some(offer)) => offer.sizes().nth(index).map(Sizes::Discrete).ok_or(EINVAL),
            (Some(frame), _) => {
                match self.limits(&state, frame, fourcc, state.view.picture.field) {
                    _ if index > 0 => Err(EINVAL),
                    (min, max, _) if min == max => Ok(Sizes::Discrete(min)),
                    (min, max, step) => Ok(Sizes::Stepwise { min, max, step }),
                }
            }
        }
    }

    pub(crate) fn intervals(&self, size: Size, index: usize) -> Result<Intervals> {
        let listed = match (self.view().signal.interval(), &self.offer) {
            (None, None) => return rates::intervals(index),
            (None, Some(offer)) => offer.intervals(size).nth(index),
            (only, _) => only.filter(|_| index == 0),
        };
        listed.map(Intervals::Discrete).ok_or(EINVAL)
    }

    pub(crate) fn interval(&self) -> Interval {
        self.state.lock().interval()
    }

    /// No buffer depends on the interval, so it can change during a stream.
    pub(crate) fn set_interval(&self, wish: Option<Interval>) -> Interval {
        let mut state = self.state.lock();
        if let Signal::Free = state.view.signal {
            state.requested_interval = wish;
            self.retime(&mut state);
        }
        state.interval()
    }

    /// Finds which rectangle a target belongs to.
    fn place(&self, state: &State, target: Target) -> Result<Place> {
        let Abilities {
            part_of_signal,
            part_of_buffer,
            ..
        } = state.abilities;
        if state.view.signal.size().is_none() || !(part_of_signal || part_of_buffer) {
            return Err(ENODATA);
        }
        let is_crop = matches!(
            target,
            Target::Crop | Target::CropDefault | Target::CropBounds
        );
        match is_crop == (self.direction == Direction::Capture) {
            true if part_of_signal => Ok(Place::Signal),
            false if part_of_buffer => Ok(Place::Buffer),
            _ => Err(EINVAL),
        }
    }

    pub(crate) fn selection(&self, target: Target) -> Result<Rect> {
        let state = self.state.lock();
        let place = self.place(&state, target)?;
        Ok(match target {
            Target::Crop | Target::Compose => state.view.rect(place),
            _ => state.view.bounds(place).into(),
        })
    }

    /// No buffer depends on the rectangles, so they can change during a stream.
    pub(crate) fn set_selection(&self, target: Target, wish: Selection) -> Result<Rect> {
        let mut state = self.state.lock();
        let place = self.place(&state, target)?;
        if !matches!(target, Target::Crop | Target::Compose) {
            return Err(EINVAL);
        }
        state.view = state.view.select(place, wish, state.abilities)?;
        Ok(state.view.rect(place))
    }
}
