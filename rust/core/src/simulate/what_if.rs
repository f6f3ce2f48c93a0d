//! The same scenarios if one thing went as planned.

use super::costs::Pricing;
use super::{Histogram, Prepared, Runner, is_narrow, over_blocks};
use crate::control::Control;
use crate::lanes::{Row, Step};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::{Drawer, Seed, weather_seed};

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Nothing,
    /// It takes its likely duration, and its risks strike all the same.
    Activity(usize),
    /// It does not happen.
    Risk(usize),
    /// Its factor is at its mean.
    Cause(usize),
    /// This kind takes no days.
    Weather(usize),
}

/// For each change: the ends of a target, or else of the project, and the project's mean cost.
pub fn as_planned(
    project: &Project,
    policy: &Policy,
    (seed, scenarios): (Seed, u64),
    (changes, target): (&[Change], Option<usize>),
    control: &Control,
) -> Vec<(Histogram, f64)> {
    let prepared = Prepared::new(project, policy);
    // Without a saving that is certain, work can take longer than its longest.
    let fits = is_narrow(project, &prepared) && project.risks.iter().all(|risk| risk.worst() >= 0.0);
    let run = if fits { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, &prepared, (seed, scenarios), (changes, target), control)
}

struct Trials<'a, T> {
    drawer: Drawer<'a, T>,
    runner: Runner<'a, T>,
    /// A block's durations before the risks, and after them.
    drawn: Vec<Row<T>>,
    durations: Vec<Row<T>>,
    /// By change.
    ends: Vec<Histogram>,
    /// (block, change, the sum of its costs).
    costs: Vec<(u64, usize, f64)>,
}

fn in_lanes<T: Step>(
    project: &Project,
    prepared: &Prepared,
    (seed, scenarios): (Seed, u64),
    (changes, target): (&[Change], Option<usize>),
    control: &Control,
) -> Vec<(Histogram, f64)> {
    let policy = prepared.policy;
    let pricing = project.is_priced().then(|| Pricing::new(project, &policy.modes));
    let touched: Vec<Vec<usize>> = changes.iter().map(|&change| touched_by(project, change)).collect();
    let new_state = || Trials::<T> {
        drawer: Drawer::new(project),
        runner: Runner::new(project, policy.priority, false),
        drawn: vec![Row::ZERO; project.size()],
        durations: vec![Row::ZERO; project.size()],
        ends: vec![Histogram::default(); changes.len()],
        costs: vec![],
    };
    let parts = over_blocks(project, scenarios, control, new_state, |trials, block, lanes| {
        let Trials { drawer, runner, drawn, durations, ends, costs } = trials;
        // The cause that is calm in the durations at hand, once there are any.
        let mut at_hand = None;
        for (at, (&change, touched)) in changes.iter().zip(&touched).enumerate() {
            drawer.calm_cause = if let Change::Cause(cause) = change { Some(cause) } else { None };
            if at_hand.replace(drawer.calm_cause) != Some(drawer.calm_cause) {
                drawer.before_risks(seed, block, &prepared.chosen, drawn);
                durations.copy_from_slice(drawn);
                drawer.strikes.apply(project, &project.exposed, false, durations);
            }
            let calm = if let Change::Weather(kind) = change { Some(kind) } else { None };
            runner.times.lost_days.choose(weather_seed(project, seed, block), calm);
            let kept: Vec<Row<T>> =
                touched.iter().map(|&j| std::mem::replace(&mut durations[j], drawn[j])).collect();
            match change {
                Change::Activity(j) => {
                    durations[j] = Row::splat(T::of(project.mode(j, policy.modes[j]).shape.likely()))
                }
                Change::Risk(risk) => drawer.strikes.ignored = Some(risk),
                _ => {}
            }
            drawer.strikes.apply(project, touched, false, durations);
            let end = runner.run(prepared, durations);
            ends[at].count(&runner.outcome(target, &end)[..lanes]);
            if let Some(pricing) = &pricing {
                costs.push((
                    block,
                    at,
                    pricing.amounts(&drawer.strikes, durations, &runner.times, &end)[..lanes].iter().sum(),
                ));
            }
            drawer.strikes.ignored = None;
            touched.iter().zip(kept).for_each(|(&j, row)| durations[j] = row);
        }
    });
    let mut all = vec![(Histogram::default(), 0.0); changes.len()];
    for trials in &parts {
        all.iter_mut().zip(&trials.ends).for_each(|(sum, part)| sum.0.merge(part));
    }
    // In the order of the blocks, so that the sums do not depend on the threads.
    let mut costs: Vec<_> = parts.iter().flat_map(|trials| &trials.costs).collect();
    costs.sort_by_key(|cost| cost.0);
    costs.into_iter().for_each(|&(_, at, sum)| all[at].1 += sum / scenarios as f64);
    all
}

/// The activities whose durations have to be worked out again.
fn touched_by(project: &Project, change: Change) -> Vec<usize> {
    let exposed = project.exposed.iter().copied();
    match change {
        Change::Activity(j) => vec![j],
        Change::Risk(r) => exposed
            .filter(|&j| {
                let exposure = &project.nodes[j].exposure;
                exposure.risks().chain(exposure.condition).any(|risk| risk == r)
            })
            .collect(),
        _ => vec![],
    }
}
