//! Where a priority policy lost time in one scenario, which is where a wait may pay.

use super::modes::Modes;
use super::tuning::blocking::*;
use crate::lanes::{LANES, Step};
use crate::policy::Wait;
use crate::project::Times;
use crate::scenarios::{Dice, Random};

/// An activity on the chain that set the end was ready, but another had taken resources that it needed.
pub struct Blocking {
    pub blocked: usize,
    pub blocker: usize,
    /// Whether the blocker started only after the other was ready, so that the order alone can cure it.
    pub overtook: bool,
}

/// A random blocking in a late scenario. `times` are those of a run of this policy, or of one close to it.
pub fn find<T: Step>(
    modes: &Modes,
    waits: &[Wait],
    position: &[usize],
    times: &Times<T>,
    random: &mut Random,
) -> Option<Blocking> {
    let (project, terms) = (modes.context.project, &modes.context.objective.terms);
    let all = || 0..project.size();
    let ends = &terms[random.below(terms.len())].activities;
    let latest = times.latest(project, ends);
    let lane = (0..SCENARIOS_DRAWN).map(|_| random.below(LANES)).max_by_key(|&lane| latest[lane])?;
    let (start, finish) = (|j: usize| times.starts[j][lane].get(), |j: usize| times.finishes[j][lane].get());
    let compete = |i: usize, j: usize| {
        let other = project.mode(j, modes.chosen[j]);
        i != j && project.mode(i, modes.chosen[i]).demands.iter().any(|&(k, _)| other.demand(k) > 0)
    };

    // The walk goes back along the chain, and notes each activity that started later than it was ready.
    let (mut next, mut delayed) = (ends.iter().map(|&j| j as usize).max_by_key(|&j| finish(j)), vec![]);
    for _ in all() {
        let Some(j) = next else { break };
        let event = |wait: &Wait| {
            (if wait.for_start { start(wait.awaited) } else { finish(wait.awaited) }, wait.awaited)
        };
        let by_waits = waits.iter().filter(|wait| wait.waiter == j).map(event).max();
        let by_links = times.ready(project, j, modes.chosen[j])[lane].get();
        let ready = by_waits.map_or(by_links, |(time, _)| time.max(by_links));
        next = if start(j) > ready {
            delayed.push((j, ready));
            all().find(|&i| finish(i) == start(j) && start(i) < start(j) && compete(i, j))
        } else if ready > by_links {
            by_waits.map(|(_, awaited)| awaited)
        } else {
            project.nodes[j].predecessors.iter().map(|&i| i as usize).max_by_key(|&i| finish(i))
        };
    }
    let &(blocked, ready) = delayed.get(random.below(delayed.len().max(1)))?;
    let is_in_the_way = |&i: &usize| start(i) < start(blocked) && finish(i) > ready && compete(i, blocked);
    let blockers: Vec<usize> = all().filter(is_in_the_way).collect();
    // The least urgent of a few is the most likely to bear being held back.
    let drawn = (0..BLOCKERS_DRAWN).filter_map(|_| blockers.get(random.below(blockers.len().max(1))));
    let &blocker = drawn.max_by_key(|&&i| position[i])?;
    Some(Blocking { blocked, blocker, overtook: start(blocker) >= ready })
}
