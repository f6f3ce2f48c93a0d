//! The ends of the same scenarios if one activity, or one common cause, went as planned.

use super::{Histogram, Prepared, Simulator, over_blocks};
use crate::control::Control;
use crate::lanes::Row;
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::Seed;

/// The ends as they are, then with each of `activities` at its likely duration, and then with the
/// factor of each of `causes` at its mean. Risks strike in all of them.
pub fn as_planned(
    project: &Project,
    policy: &Policy,
    (seed, scenarios): (Seed, u64),
    (activities, causes): (&[usize], &[usize]),
    control: &Control,
) -> Vec<Histogram> {
    let prepared = Prepared::new(project, policy);
    let empty = || vec![Histogram::default(); 1 + activities.len() + causes.len()];
    let new_state = || (Simulator::<u32>::new(project, policy.priority, true), empty());
    let parts = over_blocks(project, scenarios, control, new_state, |(simulator, ends), block, lanes| {
        ends[0].count(&simulator.block(&prepared, seed, block)[..lanes]);
        let Simulator { runner, drawer, durations } = simulator;
        for (&j, ends) in activities.iter().zip(&mut ends[1..]) {
            let mut planned = Row::splat(project.mode(j, policy.modes[j]).shape.likely());
            project.nodes[j].risks.iter().for_each(|&risk| planned.add(&drawer.impacts[risk]));
            let drawn = std::mem::replace(&mut durations[j], planned);
            ends.count(&runner.run(&prepared, durations)[..lanes]);
            durations[j] = drawn;
        }
        for (&cause, ends) in causes.iter().zip(&mut ends[1 + activities.len()..]) {
            simulator.drawer.calm_cause = Some(cause);
            ends.count(&simulator.block(&prepared, seed, block)[..lanes]);
        }
        simulator.drawer.calm_cause = None;
    });
    let mut all = empty();
    for (_, ends) in &parts {
        all.iter_mut().zip(ends).for_each(|(sum, part)| sum.merge(part));
    }
    all
}
