//! The first stage where several dates count: one schedule on mean durations, annealed for the objective.
//!
//! Which target goes first matters most, and no shift of one activity can change that. So each term first
//! gets a wished date, from which a whole list follows: the activity that must start soonest goes first.
//! Wishes that lie far apart stagger the targets, and close ones interleave them. After the wishes,
//! the list itself and the modes are annealed.

use std::cmp::Reverse;

use super::Context;
use super::list::List;
use super::modes::Modes;
use super::pace::Pace;
use super::packer::Packer;
use super::tuning::score::WEIGHT_OF_LATENESS;
use super::tuning::staggering::*;
use crate::objective::Term;
use crate::policy::Policy;
use crate::project::order_by;
use crate::scenarios::{Dice, Random};
use crate::schedule::{Serial, hand_off};

struct Staggering<'a> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    /// With it, schedules are made faster and are justified.
    packer: Option<Packer>,
    serial: Serial<'a>,
    durations: Vec<u32>,
    finishes: Vec<u32>,
    /// Packed steps for each real one.
    scale: f32,
    /// A finish at `t` needs a buffer of this times the root of `t`.
    buffer: f32,
    evaluations: u64,
}

/// A flow policy, and the number of schedules that were tried.
pub fn stagger(context: &Context, pace: Pace, random: &mut Random) -> (Policy, u64) {
    let mut state = Staggering::new(context, BUFFERS.0 + (BUFFERS.1 - BUFFERS.0) * random.share());
    state.anneal_wishes(pace.part(0.0, WISHING), random);
    state.anneal_list(pace.part(WISHING, 1.0), random);
    state.take_durations();
    let (modes, order) = (&state.modes.chosen, &state.list.order);
    let schedule = state.serial.generate(modes, order, &state.durations);
    (hand_off(context.project, modes, order, schedule), state.evaluations)
}

impl<'a> Staggering<'a> {
    fn new(context: &'a Context<'a>, deviations: f32) -> Self {
        let (project, scale) = (context.project, context.packed_unit / context.unit);
        // Work of no length holds its units for a step, so reading its schedule backwards could lengthen it.
        let modes = project.activities.iter().flat_map(|activity| &activity.modes);
        let turns = modes.zip(&context.packed_durations).all(|(mode, &d)| d > 0 || mode.demands.is_empty());
        Staggering {
            context,
            modes: Modes::new(context, &context.promising),
            list: List::new(&project.order),
            packer: Packer::new(project, &context.packed_durations, 0)
                .filter(|_| turns && project.is_simple()),
            serial: Serial::new(project),
            durations: vec![0; project.size()],
            finishes: vec![0; project.size()],
            scale,
            buffer: deviations * (context.variance_a_step * scale).sqrt(),
            evaluations: 0,
        }
    }

    fn terms(&self) -> &'a [Term] {
        &self.context.objective.terms
    }

    /// The work of making one schedule, as the pace counts it.
    fn cost(&self) -> f64 {
        if self.packer.is_some() { COST_OF_DECODING.0 } else { COST_OF_DECODING.1 }
    }

    /// A due date is wished as it is. The projects follow each other, the least work for its weight first.
    fn first_wishes(&mut self) -> Vec<f32> {
        self.decode();
        let (terms, end) = (self.terms(), self.finishes.iter().max().map_or(0.0, |&end| end as f32));
        let work: Vec<f32> = terms.iter().map(|term| self.work_for(term)).collect();
        let mut dates: Vec<usize> = (0..terms.len()).filter(|&t| terms[t].due.is_none()).collect();
        dates.sort_by_key(|&t| (work[t] / terms[t].weight as f32).to_bits());
        let total = dates.iter().map(|&t| work[t]).sum::<f32>().max(1e-6);
        let (mut wishes, mut done) =
            (terms.iter().map(|term| self.safe_finish(term)).collect::<Vec<_>>(), 0.0);
        for t in dates {
            done += work[t];
            wishes[t] = end * done / total;
        }
        wishes
    }

    /// The resources' work on everything that a term waits for.
    fn work_for(&self, term: &Term) -> f32 {
        if term.due.is_some() {
            return 0.0;
        }
        let project = self.context.project;
        let (mut is_needed, mut work) = (vec![false; project.size()], 1e-3);
        term.activities.iter().for_each(|&j| is_needed[j as usize] = true);
        for &j in project.order.iter().rev() {
            if is_needed[j] {
                project.nodes[j].predecessors.iter().for_each(|&i| is_needed[i as usize] = true);
                work += self.context.work[self.modes.row(j)];
            }
        }
        work
    }

    /// The latest finish whose buffer still fits before a term's due date.
    fn safe_finish(&self, term: &Term) -> f32 {
        let (half, due) = (self.buffer / 2.0, term.due.unwrap_or(0) as f32 * self.scale);
        ((half * half + due).sqrt() - half).powi(2)
    }

    fn anneal_wishes(&mut self, mut pace: Pace, random: &mut Random) {
        let cooling = WISH_COOLING.scaled(self.context.packed_unit, &pace);
        let mut wishes = self.first_wishes();
        let mut score = self.follow(&wishes);
        let mut best = (score, self.list.clone());
        while let Some(done) = pace.advance(COST_OF_LISTING + SCHEDULES_A_WISH * self.cost()) {
            let mut trial = wishes.clone();
            let (a, b) = (random.below(trial.len()), random.below(trial.len()));
            let reach = (trial[a] - trial[b]).abs().max(LEAST_WISH_REACH * self.context.packed_unit);
            match random.share() {
                ..SWAPS if a != b => trial.swap(a, b),
                _ => trial[a] += reach * random.exponential() * (random.share() - 0.5) * 2.0,
            }
            let new_score = self.follow(&trial);
            if new_score <= score + cooling.at(done) * random.exponential() {
                (wishes, score) = (trial, new_score);
            }
            if new_score < best.0 {
                best = (new_score, self.list.clone());
            }
        }
        self.list = best.1;
    }

    /// Lists the activities by the latest start that meets the wishes, and gives the score of that.
    fn follow(&mut self, wishes: &[f32]) -> f32 {
        let project = self.context.project;
        let mut latest = vec![wishes.iter().fold(0.0, |last, wish| wish.max(last)); project.size()];
        for (term, &wish) in self.terms().iter().zip(wishes) {
            term.activities.iter().for_each(|&j| latest[j as usize] = latest[j as usize].min(wish));
        }
        for &j in project.order.iter().rev() {
            latest[j] -= self.durations[j] as f32;
            for &i in &project.nodes[j].plain_predecessors {
                latest[i as usize] = latest[i as usize].min(latest[j]);
            }
            for link in &project.nodes[j].other_links {
                let gap = link.rough_gap(|i| self.durations[i] as f32);
                latest[link.predecessor] = latest[link.predecessor].min(latest[j] - gap);
            }
        }
        self.list = List::new(&order_by(&project.nodes, |j| (4.0 * latest[j]) as i64));
        self.decode();
        self.justify()
    }

    fn anneal_list(&mut self, mut pace: Pace, random: &mut Random) {
        let (context, project) = (self.context, self.context.project);
        let cooling = LIST_COOLING.scaled(context.packed_unit, &pace);
        let dates = self.terms().iter().filter(|term| term.due.is_none()).count() as f32;
        let price_of_work = WEIGHT_OF_WORK * (dates + 1.0) * self.scale;
        let (mut score, mut work, mut spent) = (self.decode(), 0.0, 0.0);
        let mut best = (score, self.modes.clone(), self.list.clone());
        while let Some(done) = pace.advance(std::mem::take(&mut spent)) {
            spent += COST_OF_DRAWING;
            let (j, allowed) = (random.below(project.size()), cooling.at(done) * random.exponential());
            let harm = |j: usize, from: usize, to: usize| {
                let first = project.nodes[j].first_mode;
                context.work[first + to] - context.work[first + from]
            };
            let other = self.modes.other(j, random).filter(|_| random.chance(MODE_MOVES));
            let changes_mode = other.is_some_and(|mode| self.modes.change(j, mode, random, harm));
            let (from, stays) = (self.list.position[j], changes_mode && random.chance(STAYING));
            let to = if stays { from } else { self.list.somewhere(project, j, REACH, random) };
            if from == to && !changes_mode {
                continue;
            }
            self.list.shift(from, to);
            spent += self.cost();
            let (new_score, added) = (self.decode(), price_of_work * self.modes.added_work());
            if new_score + added > score + allowed {
                self.list.shift(to, from);
                self.modes.undo();
                continue;
            }
            self.modes.keep();
            (score, work) = (new_score, work + added);
            if self.packer.is_some() && (changes_mode || random.chance(JUSTIFYING)) {
                spent += SCHEDULES_TO_JUSTIFY * self.cost();
                score = self.justify();
            }
            if score + work < best.0 {
                best = (score + work, self.modes.clone(), self.list.clone());
            }
        }
        (self.modes, self.list) = (best.1, best.2);
    }

    fn take_durations(&mut self) {
        let packed = &self.context.packed_durations;
        self.durations.iter_mut().enumerate().for_each(|(j, duration)| *duration = packed[self.modes.row(j)]);
    }

    /// Makes the list's schedule, and gives its score.
    fn decode(&mut self) -> f32 {
        self.evaluations += 1;
        self.take_durations();
        let (nodes, order) = (&self.context.project.nodes, &self.list.order);
        if let Some(packer) = &mut self.packer {
            packer.reset();
            for &j in order {
                let ready =
                    nodes[j].predecessors.iter().fold(0, |time, &i| self.finishes[i as usize].max(time));
                self.finishes[j] =
                    packer.place(self.modes.row(j), ready, self.durations[j]) + self.durations[j];
            }
        } else {
            self.finishes
                .clone_from(&self.serial.generate(&self.modes.chosen, order, &self.durations).finishes);
        }
        self.score()
    }

    fn finish_of(&self, term: &Term) -> u32 {
        term.activities.iter().fold(0, |finish, &j| self.finishes[j as usize].max(finish))
    }

    fn score(&self) -> f32 {
        let cost = |term: &Term| {
            let finish = self.finish_of(term) as f32;
            let steps = term.due.map_or(finish, |due| {
                let date = finish + self.buffer * finish.sqrt();
                WEIGHT_OF_LATENESS * (date - due as f32 * self.scale).max(0.0)
            });
            term.weight as f32 * steps
        };
        self.terms().iter().map(cost).sum()
    }

    /// Moves all the work of the last schedule as late as its terms allow, and then as early as it can go.
    /// That closes gaps, and makes no term worse. Gives the new score.
    fn justify(&mut self) -> f32 {
        if self.packer.is_none() {
            return self.score();
        }
        let (nodes, end) = (&self.context.project.nodes, self.finishes.iter().copied().max().unwrap_or(0));
        // Times count back from the end here: first when each may finish, and then when it starts.
        let mut before_end = vec![0; nodes.len()];
        for term in self.terms() {
            let room = end.saturating_sub(self.finish_of(term).max(self.safe_finish(term) as u32));
            term.activities.iter().for_each(|&j| before_end[j as usize] = before_end[j as usize].max(room));
        }
        let (order, packer) = (&mut self.list.order, self.packer.as_mut().expect("it is there"));
        order.sort_by_key(|&j| self.finishes[j]);
        packer.reset();
        for &j in order.iter().rev() {
            let ready =
                nodes[j].successors.iter().fold(before_end[j], |time, &i| before_end[i as usize].max(time));
            before_end[j] = packer.place(self.modes.row(j), ready, self.durations[j]) + self.durations[j];
        }
        order.sort_by_key(|&j| Reverse(before_end[j]));
        self.list.reindex();
        self.decode()
    }
}
