//! The first stage where several dates count: one schedule on mean durations, annealed for the objective.
//!
//! Which target goes first matters most, and no shift of one activity can change that. So each term first
//! gets a wished date, from which a whole list follows: the activity that must start soonest goes first.
//! Wishes that lie far apart put the targets one after another, and close ones interleave them. After the wishes,
//! the list itself and the modes are annealed.

use std::cmp::Reverse;

use super::Context;
use super::anneal::anneal;
use super::list::List;
use super::modes::Modes;
use super::pace::Pace;
use super::packer::Bookings;
use super::tuning::score::WEIGHT_OF_LATENESS;
use super::tuning::target_schedule::*;
use crate::objective::Term;
use crate::policy::Policy;
use crate::project::order_by;
use crate::scenarios::{Dice, Random};
use crate::schedule::{Schedule, Serial, hand_off};

struct TargetSchedule<'a> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    /// With one calendar these make the schedules, and with several `serial` does.
    bookings: Bookings<'a>,
    serial: Serial<'a>,
    durations: Vec<u32>,
    /// As it was decoded last. With one calendar its times count from the status date.
    schedule: Schedule,
    /// Packed steps for each real one.
    scale: f32,
    /// A finish at `t` needs a buffer of this times the root of `t`.
    buffer: f32,
    evaluations: u64,
}

/// A flow policy, and the number of schedules that were tried.
pub fn schedule_targets(context: &Context, pace: Pace, random: &mut Random) -> (Policy, u64) {
    let mut state = TargetSchedule::new(context, BUFFERS.0 + (BUFFERS.1 - BUFFERS.0) * random.share());
    state.anneal_wishes(pace.part(0.0, DUE_DATE_SHARE), random);
    state.anneal_list(pace.part(DUE_DATE_SHARE, 1.0), random);
    state.decode();
    (hand_off(context.project, &state.modes.chosen, &state.list.order, &state.schedule), state.evaluations)
}

impl<'a> TargetSchedule<'a> {
    fn new(context: &'a Context<'a>, deviations: f32) -> Self {
        let (project, scale) = (context.project, context.packed_unit / context.unit);
        let zeros = vec![0; project.size()];
        TargetSchedule {
            context,
            modes: Modes::new(context, &context.promising),
            list: List::new(&project.order),
            bookings: Bookings::new(context),
            serial: Serial::new(project),
            durations: zeros.clone(),
            schedule: Schedule { starts: zeros.clone(), finishes: zeros },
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
        if self.bookings.has_packer() { COST_OF_DECODING.0 } else { COST_OF_DECODING.1 }
    }

    /// A due date is wished as it is. The projects follow each other, the least work for its weight first.
    fn first_wishes(&mut self) -> Vec<f32> {
        self.decode();
        let (terms, end) = (self.terms(), self.schedule.length() as f32);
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

    /// A due date in the times of the schedules.
    fn packed(&self, due: u32) -> f32 {
        let origin = if self.context.mirrored.is_some() { self.context.project.status } else { 0 };
        due.saturating_sub(origin) as f32 * self.scale
    }

    /// The latest finish whose buffer still fits before a term's due date.
    fn safe_finish(&self, term: &Term) -> f32 {
        let (half, due) = (self.buffer / 2.0, self.packed(term.due.unwrap_or(0)));
        ((half * half + due).sqrt() - half).powi(2)
    }

    fn anneal_wishes(&mut self, pace: Pace, random: &mut Random) {
        let cooling = WISH_COOLING.scaled(self.context.packed_unit, &pace);
        let mut wishes = self.first_wishes();
        let mut score = self.follow(&wishes);
        let mut best = (score, self.list.clone());
        anneal(cooling, 1, pace, random, |allowed, random| {
            let mut trial = wishes.clone();
            let (a, b) = (random.below(trial.len()), random.below(trial.len()));
            let reach = (trial[a] - trial[b]).abs().max(LEAST_WISH_REACH * self.context.packed_unit);
            match random.share() {
                ..SWAPS if a != b => trial.swap(a, b),
                _ => trial[a] += reach * random.exponential() * (random.share() - 0.5) * 2.0,
            }
            let new_score = self.follow(&trial);
            if new_score <= score + allowed {
                (wishes, score) = (trial, new_score);
            }
            if new_score < best.0 {
                best = (new_score, self.list.clone());
            }
            COST_OF_SORTING + SCHEDULES_A_WISH * self.cost()
        });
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
                let gap = self.scale * link.rough_gap(|i| self.durations[i] as f32 / self.scale);
                latest[link.predecessor] = latest[link.predecessor].min(latest[j] - gap);
            }
        }
        self.list = List::new(&order_by(&project.nodes, |j| (4.0 * latest[j]) as i64));
        self.decode();
        self.justify()
    }

    fn anneal_list(&mut self, pace: Pace, random: &mut Random) {
        let (context, project) = (self.context, self.context.project);
        let cooling = LIST_COOLING.scaled(context.packed_unit, &pace);
        let dates = self.terms().iter().filter(|term| term.due.is_none()).count() as f32;
        let price_of_work = WEIGHT_OF_WORK * (dates + 1.0) * self.scale;
        let (mut score, mut work) = (self.decode(), 0.0);
        let mut best = (score, self.modes.clone(), self.list.clone());
        anneal(cooling, 1, pace, random, |allowed, random| {
            let (j, mut spent) = (random.below(project.size()), COST_OF_DRAWING);
            let harm = |j: usize, from: usize, to: usize| {
                let first = project.nodes[j].first_mode;
                context.work[first + to] - context.work[first + from]
            };
            let other = self.modes.other(j, random).filter(|_| random.chance(MODE_MOVES));
            let changes_mode = other.is_some_and(|mode| self.modes.change(j, mode, random, harm));
            let (from, stays) = (self.list.position[j], changes_mode && random.chance(STAYING));
            let to = if stays { from } else { self.list.somewhere(project, j, REACH, random) };
            if from == to && !changes_mode {
                return spent;
            }
            self.list.shift(from, to);
            spent += self.cost();
            let (new_score, added) = (self.decode(), price_of_work * self.modes.added_work());
            if new_score + added > score + allowed {
                self.list.shift(to, from);
                self.modes.undo();
                return spent;
            }
            self.modes.keep();
            (score, work) = (new_score, work + added);
            if context.mirrored.is_some() && (changes_mode || random.chance(JUSTIFYING)) {
                spent += SCHEDULES_TO_JUSTIFY * self.cost();
                score = self.justify();
            }
            if score + work < best.0 {
                best = (score + work, self.modes.clone(), self.list.clone());
            }
            spent
        });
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
        let Some(mirrored) = &self.context.mirrored else {
            self.schedule =
                self.serial.generate(&self.modes.chosen, &self.list.order, &self.durations).clone();
            return self.score();
        };
        self.bookings.reset();
        for &j in &self.list.order {
            let (duration, schedule) = (self.durations[j], &mut self.schedule);
            let ready = mirrored.entries[0][j].room(schedule, duration, false).0;
            let start = self.bookings.place(&self.modes, j, ready, duration);
            (schedule.starts[j], schedule.finishes[j]) = (start, start + duration);
        }
        self.score()
    }

    fn finish_of(&self, term: &Term) -> u32 {
        term.activities.iter().fold(0, |finish, &j| self.schedule.finishes[j as usize].max(finish))
    }

    fn score(&self) -> f32 {
        let cost = |term: &Term| {
            let finish = self.finish_of(term) as f32;
            let steps = term.due.map_or(finish, |due| {
                let date = finish + self.buffer * finish.sqrt();
                WEIGHT_OF_LATENESS * (date - self.packed(due)).max(0.0)
            });
            term.weight as f32 * steps
        };
        self.terms().iter().map(cost).sum()
    }

    /// Moves all the work of the last schedule as late as its terms allow, and then as early as it can go,
    /// which closes gaps. Gives the new score.
    ///
    /// A list must keep the links, even where a successor finishes first. That can make the new schedule
    /// worse, and the old one then stays.
    fn justify(&mut self) -> f32 {
        let (nodes, old_score) = (&self.context.project.nodes, self.score());
        let Some(mirrored) = &self.context.mirrored else { return old_score };
        // Times count back from the end here, so an activity's `finish` in `backwards` is its real start.
        let (end, mut room) = (self.schedule.length(), vec![0; nodes.len()]);
        for term in self.terms() {
            let own = end.saturating_sub(self.finish_of(term).max(self.safe_finish(term) as u32));
            term.activities.iter().for_each(|&j| room[j as usize] = room[j as usize].max(own));
        }
        let (mut backwards, mut keys) = (self.schedule.clone(), vec![0; nodes.len()]);
        let mut order = self.list.order.clone();
        for &j in &order {
            let before = nodes[j].predecessors.iter().map(|&i| keys[i as usize]);
            keys[j] = before.fold(self.schedule.finishes[j], u32::max);
        }
        order.sort_by_key(|&j| keys[j]);
        self.bookings.reset();
        for &j in order.iter().rev() {
            let duration = self.durations[j];
            let ready = mirrored.entries[1][j].room(&backwards, duration, true).0.max(room[j]);
            let start = self.bookings.place(&self.modes, j, ready, duration);
            (backwards.starts[j], backwards.finishes[j]) = (start, start + duration);
            keys[j] = nodes[j].successors.iter().map(|&i| keys[i as usize]).fold(start + duration, u32::max);
        }
        order.sort_by_key(|&j| Reverse(keys[j]));
        let old = std::mem::replace(&mut self.list, List::new(&order));
        let score = self.decode();
        if score <= old_score {
            return score;
        }
        self.list = old;
        self.decode()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::on_projects;

    #[test]
    fn a_justified_list_keeps_its_links_and_has_the_schedule_of_serial_generation() {
        on_projects(true, |trial| {
            let (project, mut state) = (trial.context.project, TargetSchedule::new(trial.context, 0.0));
            for _ in 0..100 {
                let j = trial.random.below(project.size());
                let to = state.list.somewhere(project, j, REACH, &mut trial.random);
                state.list.shift(state.list.position[j], to);
                state.decode();
                state.justify();
                let position = &state.list.position;
                assert!(
                    project.links.iter().all(|link| position[link.predecessor] < position[link.successor])
                );
                let in_full = state.serial.generate(&state.modes.chosen, &state.list.order, &state.durations);
                assert_eq!(state.schedule.length() + project.status, in_full.length());
            }
        });
    }
}
