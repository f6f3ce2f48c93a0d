//! Annealing the length of one schedule, over modes and an activity list.
//!
//! With one calendar, each accepted schedule is read from its other end for the next move, which
//! justifies it at no cost. The resources' work breaks ties between equal lengths. Under uncertainty
//! the nearly critical `paths` count too.

use super::Context;
use super::anneal::anneal;
use super::list::List;
use super::modes::Modes;
use super::pace::Pace;
use super::packer::Bookings;
use super::paths::Paths;
use super::tuning::makespan::*;
use super::tuning::pace::VISITS_IN_A_BATCH;
use crate::policy::Policy;
use crate::scenarios::{Dice, Random};
use crate::schedule::{Schedule, Serial, hand_off};

pub struct MakespanSearch<'a> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    /// Whether the list runs from the project's end.
    backward: bool,
    /// While it does, the list that it was turned from.
    forward: Vec<usize>,
    bookings: Bookings<'a>,
    paths: Option<Paths>,
    serial: Serial<'a>,
    /// As it was decoded last, in the list's direction.
    schedule: Schedule,
    /// The longest chain of links after each activity, by direction.
    tails: [Vec<u32>; 2],
    /// The steps of work for each resource.
    loads: Vec<f64>,
    trial_loads: Vec<f64>,
    scratch: Schedule,
    counts: Vec<usize>,
    pub evaluations: u64,
}

/// Modes and a list, with their (length, work).
#[derive(Clone)]
pub struct Packed {
    pub quality: (u32, f32),
    pub modes: Vec<usize>,
    pub list: Vec<usize>,
}

impl Packed {
    pub fn new(modes: &[usize], list: &[usize]) -> Self {
        Packed { quality: (u32::MAX, 0.0), modes: modes.to_vec(), list: list.to_vec() }
    }
}

impl<'a> MakespanSearch<'a> {
    pub fn new(context: &'a Context<'a>, start: &Packed) -> Self {
        let project = context.project;
        let zeros = vec![0; project.size()];
        let mut loads = vec![0.0; project.capacities.len()];
        start.modes.iter().enumerate().for_each(|(j, &m)| add_load(context, &mut loads, j, m, 1.0));
        let modes = Modes::new(context, &start.modes);
        MakespanSearch {
            context,
            paths: context.is_sampled.then(|| Paths::new(&modes)).flatten(),
            modes,
            list: List::new(&start.list),
            backward: false,
            forward: vec![],
            bookings: Bookings::new(context),
            serial: Serial::new(project),
            schedule: Schedule { starts: zeros.clone(), finishes: zeros.clone() },
            tails: [zeros.clone(), zeros.clone()],
            trial_loads: loads.clone(),
            loads,
            scratch: Schedule { starts: zeros.clone(), finishes: zeros },
            counts: vec![],
            evaluations: 0,
        }
    }

    /// The best schedule that it meets.
    pub fn anneal(&mut self, pace: Pace, random: &mut Random) -> Packed {
        let project = self.context.project;
        let cooling = COOLING.scaled(self.context.packed_unit, &pace);
        self.measure_tails();
        let (mut length, mut work) = (self.decode(u32::MAX).unwrap_or(u32::MAX), self.work());
        let mut smooth = 0.0;
        let mut best_score = length as f32 + WEIGHT_OF_WORK * work;
        let mut best = self.snapshot(length, work);
        self.turn(length, length);
        let batch = (VISITS_IN_A_BATCH / project.size()).max(1);
        anneal(cooling, batch, pace, random, |allowed, random| {
            let limit = length as f32 + WEIGHT_OF_WORK * work + allowed;
            let j = random.below(project.size());
            let changes_mode = random.chance(MODE_MOVES) && self.change_modes(j, length, random);
            let new_work = if changes_mode { self.work() } else { work };
            let growth = match &mut self.paths {
                Some(paths) if changes_mode => paths.growth(&self.modes),
                _ => 0.0,
            };
            let most = (limit - WEIGHT_OF_WORK * new_work - growth).max(0.0) as u32;
            let is_hopeless =
                most.saturating_add((MOST_REPAID * self.context.packed_unit) as u32 + 1) < length;
            if is_hopeless || self.is_too_long(most) {
                self.modes.undo();
                return COST_OF_DRAWING;
            }
            let decoding = if self.bookings.has_packer() { COST_OF_DECODING.0 } else { COST_OF_DECODING.1 };
            let spent = COST_OF_DRAWING + decoding;
            let Some(new_length) = self.try_shift(j, changes_mode && random.chance(STAYING), most, random)
            else {
                self.modes.undo();
                return spent;
            };
            (length, work) = (new_length, new_work);
            if changes_mode {
                self.modes.keep();
                self.loads.copy_from_slice(&self.trial_loads);
                self.measure_tails();
                self.paths.iter_mut().for_each(|paths| paths.keep(&self.modes));
                smooth += growth;
            }
            let score = length as f32 + WEIGHT_OF_WORK * work + smooth;
            let is_best =
                if self.paths.is_some() { score < best_score } else { (length, work) < best.quality };
            if is_best {
                best_score = score;
                best = self.snapshot(length, work);
            }
            spent
        });
        best
    }

    /// Moves an activity in the list, unless it `stays`, and gives the new length. If that is above
    /// `most`, the list is the old one again, from one end or the other.
    fn try_shift(&mut self, activity: usize, stays: bool, most: u32, random: &mut Random) -> Option<u32> {
        let from = self.list.position[activity];
        let (first, last) = self.list.window(self.context.project, activity, self.backward);
        let (first, last) = (first.max(from.saturating_sub(REACH)), last.min(from + REACH));
        let to = if stays { from } else { first + random.below(last - first + 1) };
        self.list.shift(from, to);
        let Some(length) = self.decode(most) else {
            self.list.shift(to, from);
            return None;
        };
        self.turn(length, most)
    }

    /// The flow policy of a state that has not been annealed.
    pub fn policy(&mut self) -> Policy {
        self.decode(u32::MAX);
        hand_off(self.context.project, &self.modes.chosen, &self.list.order, &self.schedule)
    }

    fn snapshot(&self, length: u32, work: f32) -> Packed {
        let list = if self.backward { &self.forward } else { &self.list.order };
        Packed { quality: (length, work), modes: self.modes.chosen.clone(), list: list.clone() }
    }

    #[inline(always)]
    fn duration(&self, activity: usize) -> u32 {
        self.context.packed_durations[self.modes.row(activity)]
    }

    fn change_modes(&mut self, activity: usize, length: u32, random: &mut Random) -> bool {
        let (context, tails, paths) = (self.context, &self.tails, &self.paths);
        let harm = |j: usize, from: usize, to: usize| {
            let first = context.project.nodes[j].first_mode;
            let through = tails[0][j] + tails[1][j] + context.packed_durations[first + to];
            (context.work[first + to] - context.work[first + from])
                + through.saturating_sub(length) as f32
                + paths.as_ref().map_or(0.0, |paths| paths.harm(j, first + from, first + to))
        };
        self.modes.other(activity, random).is_some_and(|mode| self.modes.change(activity, mode, random, harm))
    }

    /// Whether the links alone make a single change of mode end after `most`.
    fn is_too_long(&self, most: u32) -> bool {
        let too_long = |&(j, _): &(usize, usize)| {
            self.has_own_tails(j) && self.tails[0][j] + self.tails[1][j] + self.duration(j) > most
        };
        self.modes.changes.len() == 1 && self.modes.changes.iter().any(too_long)
    }

    /// Whether its own duration has no bearing on its tails, as it has through an SS or FF link.
    fn has_own_tails(&self, activity: usize) -> bool {
        self.context
            .mirrored
            .iter()
            .flat_map(|mirrored| &mirrored.entries)
            .all(|entries| entries[activity].is_plain)
    }

    /// The steps that the busiest resource needs after the changes on trial, with some of the others'.
    fn work(&mut self) -> f32 {
        self.trial_loads.copy_from_slice(&self.loads);
        for &(j, before) in &self.modes.changes {
            add_load(self.context, &mut self.trial_loads, j, before, -1.0);
            add_load(self.context, &mut self.trial_loads, j, self.modes.chosen[j], 1.0);
        }
        let (most, sum) =
            self.trial_loads.iter().fold((0.0, 0.0), |(most, sum), &load| (load.max(most), sum + load));
        (most + sum / self.loads.len().max(1) as f64) as f32 / 2.0
    }

    /// An activity's tail in one direction is its earliest start in the other.
    fn measure_tails(&mut self) {
        let (order, Some(mirrored)) = (&self.context.project.order, &self.context.mirrored) else { return };
        for backward in [false, true] {
            for at in 0..order.len() {
                let j = order[if backward { order.len() - 1 - at } else { at }];
                let duration = self.duration(j);
                let start =
                    mirrored.entries[usize::from(backward)][j].room(&self.scratch, duration, backward).0;
                (self.scratch.starts[j], self.scratch.finishes[j]) = (start, start + duration);
            }
            self.tails[usize::from(!backward)].copy_from_slice(&self.scratch.starts);
        }
    }

    /// The length of the list's schedule, unless it is above `most`.
    fn decode(&mut self, most: u32) -> Option<u32> {
        let project = self.context.project;
        self.evaluations += 1;
        let Some(mirrored) = &self.context.mirrored else {
            let durations: Vec<u32> = (0..project.size()).map(|j| self.duration(j)).collect();
            self.schedule = self.serial.generate(&self.modes.chosen, &self.list.order, &durations).clone();
            return Some(self.schedule.length()).filter(|&length| length <= most);
        };
        self.bookings.reset();
        // The tails are those of the modes before the trial, and each change can shorten them by this much.
        let shortening = |&(j, before): &(usize, usize)| {
            let old = self.context.packed_durations[project.nodes[j].first_mode + before];
            if self.has_own_tails(j) {
                old.saturating_sub(self.duration(j))
            } else {
                old.abs_diff(self.duration(j))
            }
        };
        let hopeless = most.saturating_add(self.modes.changes.iter().map(shortening).sum());
        let direction = usize::from(self.backward);
        let (entries, tails, mut length) = (&mirrored.entries[direction], &self.tails[direction], 0);
        for &j in &self.list.order {
            let duration = self.duration(j);
            let (earliest, after) = entries[j].room(&self.schedule, duration, self.backward);
            let start = self.bookings.place(&self.modes, j, earliest, duration);
            (self.schedule.starts[j], self.schedule.finishes[j]) = (start, start + duration);
            length = length.max(start + duration + after);
            if start + duration + tails[j] > hopeless {
                return None;
            }
        }
        (length <= most).then_some(length)
    }

    /// Lists the schedule decoded last, which has this `length`, from its other end, and gives its new length.
    ///
    /// A list by falling finish cannot make it longer. But a list must also keep the links, and after an SS
    /// link or a lead the successor can finish first. The turned list is then decoded to see. If it is
    /// longer, a forward list stays as it is. A backward one that would be longer than `most` is of no use,
    /// so the forward list that it came from returns, and the result is `None`.
    fn turn(&mut self, length: u32, most: u32) -> Option<u32> {
        let Some(mirrored) = &self.context.mirrored else { return Some(length) };
        let (was_backward, finishes) = (self.backward, &mut self.schedule.finishes);
        let overtakes = |&(i, j): &(usize, usize)| {
            if was_backward { finishes[j] > finishes[i] } else { finishes[i] > finishes[j] }
        };
        let is_safe = !mirrored.others.iter().any(overtakes);
        if !is_safe {
            for &j in &self.list.order {
                let node = &self.context.project.nodes[j];
                let before = if was_backward { &node.successors } else { &node.predecessors };
                finishes[j] = before.iter().fold(finishes[j], |time, &i| finishes[i as usize].max(time));
            }
        }
        if !was_backward {
            self.forward.clone_from(&self.list.order);
        }
        self.list_by_falling_finish();
        self.backward = !was_backward;
        if is_safe {
            return Some(length);
        }
        match self.decode(if was_backward { most } else { length }) {
            Some(turned) => Some(if was_backward { turned } else { length }),
            None => {
                (self.list, self.backward) = (List::new(&self.forward), false);
                (!was_backward).then_some(length)
            }
        }
    }

    /// Of equal finishes, the one that was later in the list comes first.
    fn list_by_falling_finish(&mut self) {
        let (List { order, position }, finishes) = (&mut self.list, &self.schedule.finishes);
        if self.bookings.has_packer() {
            // A counting sort, since the packer's times are small. It writes the positions first.
            self.counts.clear();
            self.counts.resize(finishes.iter().max().map_or(0, |&last| last as usize + 1), 0);
            finishes.iter().for_each(|&finish| self.counts[finish as usize] += 1);
            self.counts.iter_mut().rev().fold(0, |sum, count| sum + std::mem::replace(count, sum));
            for &j in order.iter().rev() {
                position[j] = self.counts[finishes[j] as usize];
                self.counts[finishes[j] as usize] += 1;
            }
            position.iter().enumerate().for_each(|(j, &at)| order[at] = j);
        } else {
            order.reverse();
            order.sort_by_key(|&j| std::cmp::Reverse(finishes[j]));
            self.list.reindex();
        }
    }
}

fn add_load(context: &Context, loads: &mut [f64], activity: usize, mode: usize, sign: f64) {
    let project = context.project;
    let duration = sign * f64::from(context.packed_durations[project.nodes[activity].first_mode + mode]);
    for &(k, units) in &project.mode(activity, mode).demands {
        loads[k] += duration * f64::from(units) / f64::from(project.capacities[k]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::on_projects;

    /// The length by the general rules, from the status date.
    fn in_full(context: &Context, packed: &Packed) -> u32 {
        let (project, mut serial) = (context.project, Serial::new(context.project));
        serial.generate(&packed.modes, &packed.list, &project.likely(&packed.modes)).length() - project.status
    }

    #[test]
    fn a_move_is_no_longer_than_it_claims_and_a_refused_one_changes_nothing() {
        let (mut kept, mut refused) = (0, 0);
        on_projects(true, |trial| {
            let (context, random) = (trial.context, &mut trial.random);
            let mut current = Packed::new(&context.promising, &context.project.order);
            let (mut makespan, mut length) =
                (MakespanSearch::new(context, &current), in_full(context, &current));
            makespan.measure_tails();
            for _ in 0..400 {
                let (j, most) = (random.below(context.project.size()), length + random.below(2) as u32);
                let changes_mode = random.chance(0.5) && makespan.change_modes(j, length, random);
                let Some(claimed) = makespan.try_shift(j, changes_mode, most, random) else {
                    makespan.modes.undo();
                    let restored = makespan.snapshot(length, 0.0);
                    assert_eq!((&restored.modes, &restored.list), (&current.modes, &current.list));
                    refused += 1;
                    continue;
                };
                makespan.modes.keep();
                makespan.measure_tails();
                (current, length, kept) = (makespan.snapshot(claimed, 0.0), claimed, kept + 1);
                assert_eq!(Policy::by_priority(&current.modes, &current.list).check(context.project), Ok(()));
                assert!(in_full(context, &current) <= claimed && claimed <= most);
            }
        });
        assert!(kept > 100 && refused > 100);
    }

    #[test]
    fn the_quick_decoding_has_the_length_of_serial_generation_and_gives_up_only_above_it() {
        on_projects(true, |trial| {
            let (context, project) = (trial.context, trial.context.project);
            for _ in 0..30 {
                let keys: Vec<usize> = (0..project.size()).map(|_| trial.random.below(100)).collect();
                let packed =
                    Packed::new(&context.promising, &crate::project::order_by(&project.nodes, |j| keys[j]));
                let (mut makespan, length) =
                    (MakespanSearch::new(context, &packed), in_full(context, &packed));
                makespan.measure_tails();
                assert_eq!((makespan.decode(length), makespan.decode(length - 1)), (Some(length), None));
            }
        });
    }
}
