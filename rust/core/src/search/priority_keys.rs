//! Improving the whole order of a priority policy at once.
//!
//! One activity's place in the order moves the date by far less than the noise of a block, so trying one
//! move at a time learns slowly. Here each activity has a *key*, and the order is that of the keys. A step
//! adds noise to all the keys, and runs that order and its opposite, with the noise subtracted, on one
//! block. All the keys then move a little towards the better of the two. Over many steps the noise of the
//! others cancels, so each run teaches something about every activity. This is Spall's simultaneous
//! perturbation stochastic approximation.
//!
//! Part of the noise follows a few *traits*, such as an activity's demands. That finds a rule like "large
//! demands first" in far fewer steps than each activity would need to find it by itself.

use super::Context;
use super::islands::{Islands, Judged};
use super::list::List;
use super::pace::{Cooling, Pace};
use super::score::{Scorer, Tally};
use super::stage::Setting;
use super::tuning::priority_keys::*;
use super::tuning::score::LEAST_DEVIATION;
use crate::lanes::Step;
use crate::objective::Aim;
use crate::policy::Policy;
use crate::project::{Project, Times};
use crate::scenarios::{Dice, Random};
use crate::simulate::Dispatcher;

/// The policy with the order that it ends at, or `start` if that is better. `width` is a factor on the noise.
pub fn improve_keys<T: Step>(islands: &mut Islands<T>, start: Judged, width: f32, pace: Pace) -> Judged {
    let (setting, project) = (islands.setting, islands.context.project);
    let list = List::new(&start.policy.order);
    // Keys count positions, and the noise follows the room that the links leave an activity on average.
    let windows = (0..project.size()).map(|j| list.window(project, j, false));
    let mut room =
        width * windows.map(|(first, last)| last - first + 1).sum::<usize>() as f32 / project.size() as f32;
    let steps = pace.work() / (2.0 * islands.context.dispatching.cost);
    let rounds = (steps / (STEPS_A_JUDGED_BLOCK * setting.context.dispatching.blocks as f64))
        .clamp(1.0, MOST_ROUNDS) as u32;
    let rate = (RATE / steps.max(1.0).sqrt()).min(MOST_RATE) as f32;
    let rates = Cooling { from: rate, to: LAST_RATE * rate }.rounds(rounds);
    let noises = Cooling { from: NOISE.0, to: NOISE.1 }.rounds(rounds);
    let traits = traits(islands.context, &start.policy.modes);
    let mut keys: Vec<f32> = list.position.iter().map(|&at| at as f32).collect();
    let mut leader = start.clone();
    for (pace, (noise, rate)) in pace.rounds(rounds).zip(noises.zip(rates)) {
        if islands.control.must_stop() {
            break;
        }
        let noise = Cooling { from: room * noise.from, to: room * noise.to };
        let found = islands
            .each(|random| descend(setting, &start, keys.clone(), (noise, rate), &traits, pace, random));
        // Too much noise undoes more of a good order than it teaches, so half of the move is tried too.
        let moved = |share: f32| -> Vec<f32> {
            let mean = |j: usize| found.iter().map(|own| own[j]).sum::<f32>() / found.len() as f32;
            (0..keys.len()).map(|j| keys[j] + share * (mean(j) - keys[j])).collect()
        };
        let mut choices = vec![moved(1.0), moved(0.5), keys.clone()];
        let ordered = |keys: &Vec<f32>| Policy {
            order: Sorter::new(project, &start.policy).sort(|j| keys[j]).to_vec(),
            ..start.policy.clone()
        };
        let mut judged = islands.judge(choices[..2].iter().map(ordered).collect());
        judged.push(leader);
        let best = steadiest(islands.context, &start, &judged);
        (keys, leader, room) = (choices.swap_remove(best), judged.swap_remove(best), room * WIDENING[best]);
    }
    start.or_better(leader)
}

/// The place of the best of some policies. A round gains less than the noise of a quantile, so where only
/// the end counts, they are compared by its mean and its standard deviation, weighed as they are at `start`.
fn steadiest(context: &Context, start: &Judged, judged: &[Judged]) -> usize {
    let (mean, deviation) = start.ends.end.moments();
    let is_mean = context.objective.goal.aim == Aim::Mean;
    let z = if is_mean { 0.0 } else { context.objective.share_of_spread(&start.ends.end) }
        * (start.ends.end.quantile(context.objective.goal.beta).interpolated - mean)
        / deviation.max(LEAST_DEVIATION);
    let score = |one: &Judged| {
        let (mean, deviation) = one.ends.end.moments();
        mean + z * deviation
    };
    let compare = |&a: &usize, &b: &usize| match context.objective.is_the_end() {
        true => score(&judged[a]).total_cmp(&score(&judged[b])),
        false => judged[a].by_date(&judged[b]),
    };
    (0..judged.len()).min_by(compare).unwrap_or(0)
}

/// One island's keys after a round, and the orders that it ran. `rate` is a step's length over the noise.
fn descend<T: Step>(
    Setting { context, scenarios, .. }: Setting<T>,
    start: &Judged,
    mut keys: Vec<f32>,
    (noise, rate): (Cooling, Cooling),
    traits: &[Vec<f32>],
    mut pace: Pace,
    random: &mut Random,
) -> (Vec<f32>, u64) {
    let (project, policy) = (context.project, &start.policy);
    let scorer = Scorer::new(project, &context.objective, context.unit, &start.ends, false);
    let (mut tally, mut sorter) = (Tally::new(&scorer, 1), Sorter::new(project, policy));
    let (mut dispatcher, mut times) = (Dispatcher::new(project), Times::with_starts(project));
    let rows: Vec<usize> =
        project.nodes.iter().zip(&policy.modes).map(|(node, m)| node.first_mode + m).collect();
    let (mut offsets, mut squares, mut steps) = (vec![0.0; keys.len()], 0.0, 0u64);
    while let Some(done) = pace.advance(2.0 * context.dispatching.cost) {
        let (width, durations) = (noise.at(done), scenarios.block(random.below(scenarios.blocks())));
        offsets.iter_mut().for_each(|offset| *offset = width * (2.0 * random.share() - 1.0));
        for values in traits {
            let weight = WEIGHT_OF_TRAITS * width * (2.0 * random.share() - 1.0);
            offsets.iter_mut().zip(values).for_each(|(offset, value)| *offset += weight * value);
        }
        let [_, harm] = [-1.0, 1.0].map(|sign| {
            let rules = (&policy.modes[..], sorter.sort(|j| keys[j] + sign * offsets[j]), &policy.waits[..]);
            times.enter_block(project, durations);
            let ends = dispatcher.run(project, rules, durations, &rows, &mut times);
            let harm = tally.harm(0, &ends, &times);
            tally.begin();
            harm
        });
        // A harm counts by its size beside the others, so that a step's length is the same in any project.
        (squares, steps) = (squares + harm * harm, steps + 1);
        if harm != 0.0 {
            let pull = rate.at(done) * harm / (squares / steps as f32).sqrt();
            keys.iter_mut().zip(&offsets).for_each(|(key, offset)| *key -= pull * offset);
        }
    }
    (keys, 2 * steps)
}

/// What the textbook rules rank by, for each activity: the chain that follows it, its duration, and the
/// sum and the largest of its shares of the resources. Each has a mean of 0 and a standard deviation of 1, or is all 0.
fn traits(context: &Context, modes: &[usize]) -> Vec<Vec<f32>> {
    let (project, count) = (context.project, modes.len() as f32);
    let of_each =
        |value: &dyn Fn(usize, usize) -> f32| modes.iter().enumerate().map(|(j, &m)| value(j, m)).collect();
    let mean = |j: usize, m: usize| context.means[project.nodes[j].first_mode + m];
    let shares = |j: usize, m: usize| {
        project.mode(j, m).demands.iter().map(|&(k, units)| units as f32 / project.capacities[k] as f32)
    };
    let mut traits: Vec<Vec<f32>> = vec![
        context.tails(modes),
        of_each(&mean),
        of_each(&|j, m| shares(j, m).sum()),
        of_each(&|j, m| shares(j, m).fold(0.0, f32::max)),
    ];
    for values in &mut traits {
        let mean = values.iter().sum::<f32>() / count;
        let deviation =
            (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f32>() / count).sqrt();
        values.iter_mut().for_each(|value| *value = (*value - mean) / deviation.max(1e-3));
    }
    traits
}

/// Sorts by keys, as far as a policy's links and waits allow.
struct Sorter<'a> {
    /// An order that respects both.
    valid: &'a [usize],
    before: Vec<Vec<u32>>,
    keys: Vec<f32>,
    order: Vec<usize>,
}

impl<'a> Sorter<'a> {
    fn new(project: &Project, policy: &'a Policy) -> Self {
        let mut before: Vec<Vec<u32>> = project.nodes.iter().map(|node| node.predecessors.clone()).collect();
        policy.waits.iter().for_each(|wait| before[wait.waiter].push(wait.awaited as u32));
        Sorter { valid: &policy.order, before, keys: vec![0.0; project.size()], order: policy.order.clone() }
    }

    /// A key is raised to those of the activities that must come before, and ties keep the valid order.
    fn sort(&mut self, key: impl Fn(usize) -> f32) -> &[usize] {
        for &j in self.valid {
            self.keys[j] = self.before[j].iter().fold(key(j), |key, &i| key.max(self.keys[i as usize]));
        }
        self.order.copy_from_slice(self.valid);
        self.order.sort_by(|&a, &b| self.keys[a].total_cmp(&self.keys[b]));
        &self.order
    }
}
