// SPDX-License-Identifier: GPL-2.0

//! Property tests of the rules for buffer states and for drains.

#[path = "../../../../rust/videobuf/m2m/drain.rs"]
mod drain;
#[path = "../../../../rust/videobuf/states.rs"]
mod states;

mod drain_rules;
mod state_rules;
