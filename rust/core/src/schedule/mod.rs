//! Schedules on one set of durations, and the policies that they lead to.

pub mod ancestors;
mod carry;
mod floats;
mod handoffs;
mod profile;
mod rule;
mod serial;
mod transport;

pub use carry::carry_over;
pub use floats::{Baseline, baseline};
pub use handoffs::{by_start, hand_off};
pub use profile::Profile;
pub use rule::{by_latest_start, longest_first, rule};
pub use serial::{Schedule, Serial};
pub use transport::{Givers, along};

use crate::policy::Policy;
use crate::project::Project;

/// The flow policy that serial generation makes of a list, on the likely durations.
pub fn flow_policy(project: &Project, modes: &[usize], list: &[usize]) -> Policy {
    let mut serial = Serial::new(project);
    hand_off(project, modes, list, serial.generate(modes, list, &project.likely(modes)))
}
