//! One walk: take the savings that cost no date, anneal, and take what savings are left.

use std::borrow::Cow;

use super::market::Market;
use super::moves::{Change, Moves};
use super::{Brief, Choice};
use crate::control::Control;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::scenarios::{Dice, Random};
use crate::search::tuning::economy::walk::*;
use crate::simulate::{Prepared, Runner};

const ROUNDING: f64 = 1e-9;

/// Sums over scenarios, for one limit.
#[derive(Clone, Copy, Default)]
struct Tally {
    late: f64,
    overshoot: f64,
    overhead: f64,
}

/// A choice that has been run on every block.
#[derive(Clone)]
pub struct Tried {
    pub choice: Choice,
    /// Of the first limit, which it was tried against.
    pub step: u32,
    pub cost: f64,
    /// By block and then by limit: the sums up to and with that block.
    tallies: Vec<Tally>,
}

pub struct Walk<'a, T: Step> {
    market: &'a Market<'a, T>,
    moves: Moves<'a, T>,
    brief: &'a Brief,
    control: &'a Control,
    runner: Runner<'a, T>,
    /// The market's durations, with the offers in `applied` bought.
    durations: Cow<'a, [Row<T>]>,
    applied: Vec<bool>,
    /// By limit: its step, and how many scenarios may pass it.
    steps: Vec<u32>,
    allowed: Vec<f64>,
    steepness: f64,
    work: f64,
    current: Tried,
    best: Option<Tried>,
}

impl<'a, T: Step> Walk<'a, T> {
    pub fn new(market: &'a Market<'a, T>, brief: &'a Brief, start: &Choice, control: &'a Control) -> Self {
        let mut walk = Walk {
            market,
            moves: Moves::new(market),
            brief,
            control,
            runner: Runner::new(market.project, start.policy.priority, false),
            durations: Cow::Borrowed(&market.durations),
            applied: vec![false; start.bought.len()],
            steps: brief.limits.iter().map(|limit| limit.step).collect(),
            allowed: vec![],
            steepness: 0.0,
            work: 0.0,
            current: Tried { choice: start.clone(), step: 0, cost: 0.0, tallies: vec![] },
            best: None,
        };
        walk.retry();
        let scenarios = (market.blocks * LANES) as f64;
        let allowed = |(tally, limit): (&Tally, &super::Limit)| match brief.is_certain {
            true => 0.0,
            false => (tally.late + limit.room * scenarios).max(0.0),
        };
        walk.allowed = walk.totals(&walk.current).iter().zip(&brief.limits).map(allowed).collect();
        let ends = walk.runner.run(&Prepared::for_set(market.project, &start.policy), &walk.durations);
        let mean = ends.iter().map(|end| f64::from(end.get())).sum::<f64>() / LANES as f64;
        let square = |end: &T| (f64::from(end.get()) - mean) * (f64::from(end.get()) - mean);
        walk.steepness = STEEPNESS * (ends.iter().map(square).sum::<f64>() / LANES as f64).sqrt();
        walk.note();
        walk
    }

    /// The best choice that keeps the limits, if any does.
    pub fn run(mut self, random: &mut Random) -> Option<Tried> {
        self.save();
        self.anneal(random);
        self.save();
        self.best
    }

    /// From the best choice, takes every single saving that keeps the limits.
    fn save(&mut self) {
        let Some(best) = self.best.clone().filter(|_| self.brief.hasten_to.is_none()) else { return };
        let ((harmless, others), until) = (
            self.moves.savings(&best.choice),
            self.work + self.brief.effort.max(LEAST_SAVING_EFFORT) * WORK_OF_SAVING,
        );
        self.current = best;
        self.save_by(&harmless, until);
        others.chunks(1).for_each(|change| self.save_by(change, until));
    }

    /// Tries changes together, and by halves if that fails.
    fn save_by(&mut self, changes: &[Change], until: f64) {
        // The first try is made however short time is, since it often wins most of what there is to win.
        if self.work > until || self.control.must_stop() && self.work > self.work_of_a_run() * RUNS_OF_GRACE {
            return;
        }
        let before = self.current.cost;
        self.work += self.work_of_sequencing();
        let cheaper = self.moves.cheaper(&self.current.choice, changes);
        match cheaper.and_then(|choice| self.try_out(choice, |cost, late| cost < before && late == 0.0)) {
            Some(tried) => {
                self.current = tried;
                self.note();
            }
            None if changes.len() > 1 => {
                changes.chunks(changes.len().div_ceil(2)).for_each(|half| self.save_by(half, until))
            }
            None => {}
        }
    }

    fn anneal(&mut self, random: &mut Random) {
        use crate::distribution::maths::{exp, ln};
        let (project, is_hasty) = (self.market.project, self.brief.hasten_to.is_some());
        let (unit, usual) = self.scales();
        let mut weight = usual * if is_hasty || self.best.is_none() { HASTE } else { 1.0 };
        let thrift = if is_hasty { HASTY_THRIFT } else { 1.0 };
        let (sweep, began) = (self.moves.count().max(LEAST_SWEEP), self.work);
        let work = self.brief.effort * (WORK_A_DECISION * self.moves.count() as f64).clamp(WORK.0, WORK.1);
        for tried in 1.. {
            let done = self.control.time_used().map_or((self.work - began) / work, |used| used / ANNEALING);
            self.control.report(done);
            let is_there = self.best.as_ref().is_some_and(|best| Some(best.step) <= self.brief.hasten_to);
            if done >= 1.0 || is_there || self.control.is_cancelled() {
                return;
            }
            let late = self.lateness(self.totals(&self.current));
            if tried % sweep == 0 && !is_hasty {
                weight *= if late > 0.0 { WEIGHT_STEP } else { 1.0 / WEIGHT_STEP };
                weight = weight.clamp(usual / WEIGHT_RANGE, usual * WEIGHT_RANGE);
            }
            let first = (HEAT.0 * self.brief.heat).max(HEAT.1);
            let heat = unit * first * f64::from(exp(done as f32 * ln((HEAT.1 / first) as f32)));
            let most = thrift * self.current.cost + weight * late + heat * f64::from(random.exponential());
            self.work += MOVE * project.size() as f64 + MOVE_OVERHEAD;
            let is_worth = |choice: &Choice| thrift * self.market.cost(choice) <= most;
            let Some(choice) = self.moves.random(&self.current.choice, random, is_worth) else { continue };
            self.work += self.work_of_sequencing();
            if let Some(tried) = self.try_out(choice, |cost, late| thrift * cost + weight * late <= most) {
                self.current = tried;
                self.note();
            }
        }
    }

    /// The cost of a typical change, and what such changes pay for a step.
    fn scales(&self) -> (f64, f64) {
        let (project, choice) = (self.market.project, &self.current.choice);
        let effects: Vec<_> =
            self.moves.all(choice).into_iter().map(|c| self.moves.effect(choice, c)).collect();
        let typical = |values: Vec<f64>| {
            let mut values: Vec<f64> =
                values.into_iter().map(f64::abs).filter(|&value| value > 0.0).collect();
            values.sort_by(f64::total_cmp);
            values.get(values.len() / 2).copied()
        };
        let (costs, steps) = effects.into_iter().unzip();
        let steps = typical(steps).unwrap_or(1.0);
        let cost = typical(costs).unwrap_or(project.prices.overhead * steps).max(ROUNDING);
        (cost, cost / steps)
    }

    /// Keeps the current choice if it is the best that is on time. In haste, the limit then moves past it.
    fn note(&mut self) {
        let mut stride = 1;
        while self.lateness(self.totals(&self.current)) == 0.0
            && self.market.is_affordable(&self.current.choice)
        {
            let Tried { step, cost, .. } = self.current;
            let is_better = |best: &Tried| step < best.step || cost < best.cost - ROUNDING * best.cost.abs();
            if self.best.as_ref().is_none_or(is_better) {
                self.best = Some(self.current.clone());
            }
            let Some(wish) = self.brief.hasten_to.filter(|&wish| wish < step) else { return };
            self.steps[0] = step.saturating_sub(stride).max(wish);
            self.retry();
            if stride > 1 && self.lateness(self.totals(&self.current)) > 0.0 {
                (self.steps[0], stride) = (step - 1, 0);
                self.retry();
            }
            stride = (2 * stride).max(1);
        }
    }

    /// Runs the current choice again, against the limits as they now are.
    fn retry(&mut self) {
        self.current.tallies.clear();
        self.current = self.try_out(self.current.choice.clone(), |_, _| true).expect("nothing refuses it");
    }

    /// Runs a choice block by block, for as long as its (cost, lateness) may yet be acceptable.
    fn try_out(&mut self, choice: Choice, accepts: impl Fn(f64, f64) -> bool) -> Option<Tried> {
        let (market, project, limits) = (self.market, self.market.project, &self.brief.limits);
        for (offer, &is_bought) in choice.bought.iter().enumerate() {
            if std::mem::replace(&mut self.applied[offer], is_bought) != is_bought {
                market.apply(self.durations.to_mut(), offer, is_bought);
                self.work += (market.blocks
                    * project.risks[project.prices.offers[offer].risk].activities.len())
                    as f64;
            }
        }
        let (prepared, direct) = (Prepared::for_set(project, &choice.policy), market.cost(&choice));
        let scenarios = (market.blocks * LANES) as f64;
        let (mut sums, mut tallies) = (vec![Tally::default(); limits.len()], vec![]);
        let mut hoped = sums.clone();
        for block in 0..market.blocks {
            let ends = self.runner.run(&prepared, &self.durations[block * project.mode_count..]);
            self.work += self.work_of_a_run() / market.blocks as f64;
            for ((sum, limit), &step) in sums.iter_mut().zip(limits).zip(&self.steps) {
                let (late, overshoot) = kernel!({
                    let own = limit.activities.as_ref().map(|group| self.runner.times.latest(project, group));
                    beyond(own.as_ref().unwrap_or(&ends), T::of(step))
                });
                (sum.late, sum.overshoot) = (sum.late + late, sum.overshoot + overshoot);
            }
            if project.prices.overhead != 0.0 {
                sums[0].overhead += ends.iter().map(|end| project.overhead(end.get())).sum::<f64>();
            }
            tallies.extend_from_slice(&sums);
            if block + 1 < market.blocks && !self.current.tallies.is_empty() {
                self.hope(&sums, block, &mut hoped);
                if !accepts(direct + hoped[0].overhead / scenarios, self.lateness(&hoped)) {
                    return None;
                }
            }
        }
        let cost = direct + sums[0].overhead / scenarios;
        let is_accepted = self.current.tallies.is_empty() || accepts(cost, self.lateness(&sums));
        is_accepted.then_some(Tried { choice, step: self.steps[0], cost, tallies })
    }

    /// The least totals that are still likely, from how the sums up to a block differ from the current ones.
    fn hope(&self, sums: &[Tally], block: usize, hoped: &mut [Tally]) {
        let (before, totals) = (&self.current.tallies[block * sums.len()..], self.totals(&self.current));
        let rest = self.market.blocks as f64 / (block + 1) as f64 - 1.0;
        let doubt = DOUBT / (4.0 * (block + 1) as f64).sqrt();
        for (at, sum) in sums.iter().enumerate() {
            let least = |of: fn(&Tally) -> f64, error: &dyn Fn(f64) -> f64| {
                let more = of(sum) - of(&before[at]);
                (of(&totals[at]) + more + rest * (more - error(more.abs()))).max(of(sum))
            };
            hoped[at] = Tally {
                late: least(|tally| tally.late, &|more| DOUBT * (more + 0.25).sqrt()),
                overshoot: least(|tally| tally.overshoot, &|more| doubt * more),
                overhead: least(|tally| tally.overhead, &|more| doubt * more),
            };
        }
    }

    fn totals<'t>(&self, tried: &'t Tried) -> &'t [Tally] {
        &tried.tallies[tried.tallies.len() - self.steps.len()..]
    }

    /// Roughly the steps by which the limits are missed. It is 0 exactly when they are kept.
    fn lateness(&self, totals: &[Tally]) -> f64 {
        let of = |(tally, &allowed): (&Tally, &f64)| match tally.late > allowed {
            true => (tally.late - allowed) * (self.steepness + tally.overshoot / tally.late),
            false => 0.0,
        };
        totals.iter().zip(&self.allowed).map(of).sum::<f64>() / (self.market.blocks * LANES) as f64
    }

    fn work_of_sequencing(&self) -> f64 {
        let (size, handoffs) =
            (self.market.project.size() as f64, self.current.choice.policy.handoffs.len() as f64);
        if self.market.project.capacities.is_empty() {
            size
        } else {
            SEQUENCING * size * (1.0 + handoffs / HANDOFFS)
        }
    }

    fn work_of_a_run(&self) -> f64 {
        let (project, size) = (self.market.project, self.market.project.size() as f64);
        let factor = match self.current.choice.policy.priority {
            true => PRIORITY_RUN.0 + size / PRIORITY_RUN.1,
            false if project.calendars.is_empty() => 1.0,
            false => CALENDARS_RUN,
        };
        self.market.blocks as f64 * (factor * size + TALLYING * (1 + self.steps.len()) as f64)
    }
}

/// How many times pass a step, and by how much in all.
#[inline(always)]
fn beyond<T: Step>(times: &Row<T>, step: T) -> (f64, f64) {
    let (mut late, mut overshoot) = (0u32, 0u64);
    for l in 0..LANES {
        late += u32::from(times[l] > step);
        overshoot += u64::from(times[l].floored_minus(step).get());
    }
    (late.into(), overshoot as f64)
}
