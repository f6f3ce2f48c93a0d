//! Annealing the length of one schedule, over modes and an activity list.
//!
//! Where all links are plain, each accepted schedule is read from its other end for the next move,
//! which justifies it at no cost. The resources' work breaks ties between equal lengths. Under
//! uncertainty the nearly critical `paths` count too.

use super::Context;
use super::list::List;
use super::modes::Modes;
use super::pace::{Cooling, Pace};
use super::packer::Packer;
use super::paths::Paths;
use crate::policy::Policy;
use crate::scenarios::{Dice, Random};
use crate::schedule::{Profile, Schedule, Serial, hand_off};

const WEIGHT_OF_WORK: f32 = 0.7;
/// A share of all moves.
const MODE_MOVES: f32 = 0.6;
const COOLING: Cooling = Cooling { from: 0.1, to: 0.01 };
/// The positions by which a move may shift an activity.
const REACH: usize = 60;

pub struct Packing<'a> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    /// Whether the list runs from the project's end.
    backward: bool,
    packer: Option<Packer>,
    paths: Option<Paths>,
    profiles: Vec<Profile>,
    serial: Serial<'a>,
    finishes: Vec<u32>,
    /// The longest chain of links after each activity, by direction.
    tails: [Vec<u32>; 2],
    /// The steps of work for each resource.
    loads: Vec<f64>,
    trial_loads: Vec<f64>,
    is_simple: bool,
    scratch: Vec<u32>,
    counts: Vec<usize>,
    pub evaluations: u64,
}

/// Modes and a list, with their (length, work).
#[derive(Clone)]
pub struct Packed {
    pub quality: (u32, f32),
    pub modes: Vec<usize>,
    pub list: Vec<usize>,
    backward: bool,
}

impl Packed {
    pub fn new(modes: &[usize], list: &[usize]) -> Self {
        Packed { quality: (u32::MAX, 0.0), modes: modes.to_vec(), list: list.to_vec(), backward: false }
    }
}

impl<'a> Packing<'a> {
    pub fn new(context: &'a Context<'a>, start: &Packed) -> Self {
        let project = context.project;
        let zeros = vec![0; project.size()];
        let mut loads = vec![0.0; project.capacities.len()];
        start.modes.iter().enumerate().for_each(|(j, &m)| add_load(context, &mut loads, j, m, 1.0));
        let modes = Modes::new(context, &start.modes);
        Packing {
            context,
            paths: context.is_sampled.then(|| Paths::new(&modes)).flatten(),
            modes,
            list: List::new(&start.list),
            backward: start.backward,
            packer: Packer::new(project, &context.packed_durations),
            profiles: vec![Profile::default(); project.capacities.len()],
            serial: Serial::new(project),
            finishes: zeros.clone(),
            tails: [zeros.clone(), zeros.clone()],
            trial_loads: loads.clone(),
            loads,
            is_simple: project.is_simple(),
            scratch: zeros,
            counts: vec![],
            evaluations: 0,
        }
    }

    /// The best schedule that it meets.
    pub fn anneal(&mut self, mut pace: Pace, random: &mut Random) -> Packed {
        let project = self.context.project;
        let cooling = COOLING.scaled(self.context.packed_unit, &pace);
        self.measure_tails();
        let (mut length, mut work) = (self.decode(u32::MAX).unwrap_or(u32::MAX), self.work());
        let mut smooth = 0.0;
        let mut best_score = length as f32 + WEIGHT_OF_WORK * work;
        let mut best = self.snapshot(length, work);
        self.turn();
        let batch = (2_000 / project.size()).max(1);
        let mut spent = 0.0;
        while let Some(done) = pace.advance(std::mem::take(&mut spent)) {
            let temperature = cooling.at(done);
            for _ in 0..batch {
                spent += 0.02;
                let limit = length as f32 + WEIGHT_OF_WORK * work + temperature * random.exponential();
                let j = random.below(project.size());
                let changes_mode = random.chance(MODE_MOVES) && self.change_modes(j, length, random);
                let new_work = if changes_mode { self.work() } else { work };
                let growth = match &mut self.paths {
                    Some(paths) if changes_mode => paths.growth(&self.modes),
                    _ => 0.0,
                };
                let most = (limit - WEIGHT_OF_WORK * new_work - growth).max(0.0) as u32;
                // More work is hardly ever repaid by more than a step or two.
                if most + (0.15 * self.context.packed_unit) as u32 + 1 < length || self.is_too_long(most) {
                    self.modes.undo();
                    continue;
                }
                let from = self.list.position[j];
                let (first, last) = self.list.window(project, j, self.backward);
                let stays = changes_mode && random.chance(0.5);
                let (first, last) = (first.max(from.saturating_sub(REACH)), last.min(from + REACH));
                let to = if stays { from } else { first + random.below(last - first + 1) };
                self.list.shift(from, to);
                spent += if self.packer.is_some() { 0.15 } else { 1.0 };
                let Some(new_length) = self.decode(most) else {
                    self.list.shift(to, from);
                    self.modes.undo();
                    continue;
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
                self.turn();
            }
        }
        best
    }

    /// The flow policy of this state.
    pub fn policy(&mut self) -> Policy {
        if self.backward {
            self.decode(u32::MAX);
            self.turn();
        }
        let (project, modes) = (self.context.project, &self.modes.chosen);
        let durations: Vec<u32> = (0..project.size()).map(|j| self.duration(j)).collect();
        let schedule: &Schedule = self.serial.generate(modes, &self.list.order, &durations);
        hand_off(project, modes, &self.list.order, schedule)
    }

    fn snapshot(&self, length: u32, work: f32) -> Packed {
        let (modes, list) = (self.modes.chosen.clone(), self.list.order.clone());
        Packed { quality: (length, work), modes, list, backward: self.backward }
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
        let too_long =
            |&(j, _): &(usize, usize)| self.tails[0][j] + self.tails[1][j] + self.duration(j) > most;
        self.modes.changes.len() == 1 && self.modes.changes.iter().any(too_long)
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

    fn measure_tails(&mut self) {
        let project = self.context.project;
        if !self.is_simple {
            return;
        }
        for &j in project.order.iter().rev() {
            let after =
                project.nodes[j].successors.iter().fold(0, |tail, &i| self.scratch[i as usize].max(tail));
            (self.tails[0][j], self.scratch[j]) = (after, after + self.duration(j));
        }
        for &j in &project.order {
            let before =
                project.nodes[j].predecessors.iter().fold(0, |tail, &i| self.scratch[i as usize].max(tail));
            (self.tails[1][j], self.scratch[j]) = (before, before + self.duration(j));
        }
    }

    /// The length of the list's schedule, unless it is above `most`.
    fn decode(&mut self, most: u32) -> Option<u32> {
        let project = self.context.project;
        self.evaluations += 1;
        if !self.is_simple {
            (0..project.size()).for_each(|j| self.scratch[j] = self.duration(j));
            let length = self.serial.generate(&self.modes.chosen, &self.list.order, &self.scratch).length();
            return (length <= most).then_some(length);
        }
        match &mut self.packer {
            Some(packer) => packer.reset(),
            None => self.profiles.iter_mut().zip(&project.capacities).for_each(|(p, &units)| p.reset(units)),
        }
        // The tails are those of the modes before the trial, so they hold only if none got shorter.
        let shortened = |&(j, before): &(usize, usize)| {
            self.context.packed_durations[project.nodes[j].first_mode + before]
                .saturating_sub(self.duration(j))
        };
        let hopeless = most.saturating_add(self.modes.changes.iter().map(shortened).sum());
        let (tails, mut length) = (&self.tails[usize::from(self.backward)], 0);
        for &j in &self.list.order {
            let (node, duration) = (&project.nodes[j], self.duration(j));
            let before = if self.backward { &node.successors } else { &node.predecessors };
            let earliest = before.iter().fold(0, |time, &i| self.finishes[i as usize].max(time));
            let start = match &mut self.packer {
                Some(packer) => packer.place(self.modes.row(j), earliest, duration),
                None => place(
                    &mut self.profiles,
                    &project.mode(j, self.modes.chosen[j]).demands,
                    earliest,
                    duration,
                ),
            };
            self.finishes[j] = start + duration;
            length = length.max(start + duration);
            if start + duration + tails[j] > hopeless {
                return None;
            }
        }
        (length <= most).then_some(length)
    }

    /// Lists the schedule decoded last from its other end, which cannot make it longer.
    fn turn(&mut self) {
        if !self.is_simple {
            return;
        }
        self.backward = !self.backward;
        let List { order, position } = &mut self.list;
        if self.packer.is_some() {
            // A counting sort, from the latest finish down; the positions serve as scratch.
            self.counts.clear();
            self.counts.resize(self.finishes.iter().max().map_or(0, |&last| last as usize + 1), 0);
            self.finishes.iter().for_each(|&finish| self.counts[finish as usize] += 1);
            self.counts.iter_mut().rev().fold(0, |sum, count| sum + std::mem::replace(count, sum));
            for &j in order.iter().rev() {
                position[j] = self.counts[self.finishes[j] as usize];
                self.counts[self.finishes[j] as usize] += 1;
            }
            position.iter().enumerate().for_each(|(j, &at)| order[at] = j);
        } else {
            order.reverse();
            order.sort_by_key(|&j| std::cmp::Reverse(self.finishes[j]));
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

fn place(profiles: &mut [Profile], demands: &[(usize, u32)], mut start: u32, duration: u32) -> u32 {
    let length = duration.max(1);
    while let Some(later) =
        demands.iter().find_map(|&(k, units)| profiles[k].next_try(start, start + length, units))
    {
        start = later;
    }
    demands.iter().for_each(|&(k, units)| profiles[k].book(start, start + length, units));
    start
}
