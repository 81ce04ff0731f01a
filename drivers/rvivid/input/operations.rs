// SPDX-License-Identifier: GPL-2.0

//! The ioctls that both video nodes pass on to their port.

/// Implements those functions of [`media::node::Operations`] that a video node leaves to its port.
///
/// It wraps the whole `impl`, as `#[vtable]` must see each function.
macro_rules! video_operations {
    (impl $node:ty { $($own:item)* }) => {
        const _: () = {
            use ::media::{
                buffer::Direction,
                clock::{Interval, Intervals},
                connector::Connectors,
                format::{Format, PixelFormat},
                geometry::{Rect, SelectionRequest, Size, Sizes, Target},
                node,
            };
            use $crate::input::Rate;

            impl $node {
                fn file_id(&self) -> Option<node::FileId> {
                    self.file.as_ref().map(|file| file.id)
                }
            }

            #[vtable]
            impl node::Operations for $node {
                const TAKES_REQUESTS: bool = true;

                $($own)*

                fn queue(&self, _: Direction) -> &dyn node::Streaming {
                    &*self.queue
                }

                fn connectors(&self) -> Option<&dyn Connectors> {
                    Some(&*self.port)
                }

                fn format(&self, _: Direction) -> Result<Format> {
                    Ok(self.port.video(self.file_id()).to_format())
                }

                fn try_format(&self, _: Direction, requested: &Format) -> Result<Format> {
                    self.port.try_format(self.file_id(), requested)
                }

                fn set_format(&self, _: Direction, requested: &Format) -> Result<Format> {
                    self.port.set_format(self.file_id(), requested)
                }

                fn pixel_format(&self, _: Direction, index: usize) -> Result<PixelFormat> {
                    self.port.pixel_format(index)
                }

                fn sizes(&self, _: Direction, fourcc: u32, index: usize) -> Result<Sizes> {
                    self.port.sizes(self.file_id(), fourcc, index)
                }

                fn intervals(&self, _: Direction, size: Size, index: usize) -> Result<Intervals> {
                    self.port.intervals(size, index)
                }

                fn interval(&self, _: Direction) -> Result<Interval> {
                    Ok(self.port.interval(self.file_id()))
                }

                fn set_interval(&self, _: Direction, requested: Option<Interval>) -> Result<Interval> {
                    self.port.set_rate(self.file_id(), requested.map_or(Rate::Unstated, Rate::Stated))
                }

                fn set_no_interval(&self, _: Direction) -> Result<Interval> {
                    self.port.set_rate(self.file_id(), Rate::Variable)
                }

                fn selection(&self, _: Direction, target: Target) -> Result<Rect> {
                    self.port.selection(self.file_id(), target)
                }

                fn set_selection(&self, _: Direction, target: Target, requested: SelectionRequest) -> Result<Rect> {
                    self.port.set_selection(self.file_id(), target, requested)
                }

                fn pixel_aspect(&self) -> (u32, u32) {
                    self.port.video(None).signal.pixel_aspect()
                }
            }
        };
    };
}
pub(crate) use video_operations;
