//! A whole solution with at most one move on trial.
//!
//! A move is first tried on mean durations, where most are seen to delay the end and go no further.
//! The others are simulated, and only the activities whose times can have changed are run again.

use super::operators::Operator;
use crate::evaluate::{Claim, Decoder, Evaluator, Freedom, Staffed};
use crate::lanes::{Row, Step, kernel};
use crate::ledger::Ledger;
use crate::problem::Assignment;
use crate::project::{Times, positions};
use crate::scenarios::{Dice, Random};
use crate::search::anneal::Neighbourhood;
use crate::search::tuning::joint::moves::*;

/// What a move pays beside its dates, in steps, and how freely moves are drawn.
#[derive(Clone, Copy, Default)]
pub struct Tolls {
    /// For a step of the activities' mean finish, for a unit of money, and for a change from the reference.
    pub delay: f32,
    pub cost: f64,
    pub change: f64,
    /// Whether only the end counts, so that a move which clearly delays it need not be simulated, and work
    /// with much float needs few moves.
    pub is_for_the_end: bool,
}

pub struct State<'a, 'b, T> {
    pub evaluator: &'a Evaluator<'a, T>,
    pub decoder: &'b mut Decoder<'a, T>,
    pub tolls: Tolls,
    pub operators: Vec<Operator>,
    pub position: Vec<usize>,
    /// What is spent of each budget, and by how much the start passed them.
    spent: Vec<f64>,
    first_excess: f64,
    /// Moves sweep the list from its end, so that each leaves the decoding before it valid.
    focus: usize,
    /// The decoding holds up to here. `saved` is the ledger before another position, which is no later.
    entered: usize,
    saved: (usize, Ledger),
    /// Of the current solution, whatever is on trial.
    pub kept_waits_for: Vec<Vec<u32>>,
    kept_order: Vec<usize>,
    kept_finishes: Vec<u32>,
    kept_changes: f64,
    latest: Vec<u32>,
    /// The move on trial: the first and last position that it touches, and what it replaced.
    touched: (usize, usize),
    old_staffed: Vec<(usize, Staffed)>,
    old_claims: Vec<(usize, Vec<Claim>)>,
    flipped: Vec<usize>,
    added_cost: f64,
    old_rows: Vec<(usize, usize, Row<T>, Row<T>)>,
    /// By slot: the times, and whether they are of the current solution.
    slots: Vec<(Times<T>, bool)>,
    pub is_marked: Vec<bool>,
}

impl<'a, 'b, T: Step> State<'a, 'b, T> {
    /// It starts from the solution that the decoder has loaded.
    pub fn new(evaluator: &'a Evaluator<'a, T>, decoder: &'b mut Decoder<'a, T>, tolls: Tolls) -> Self {
        let (project, count) = (&evaluator.problem.project, decoder.order.len());
        let mut state = State {
            evaluator,
            tolls,
            operators: Operator::ALL
                .into_iter()
                .filter(|operator| operator.supports(evaluator, decoder))
                .collect(),
            position: positions(&decoder.order),
            spent: vec![0.0; project.budgets.len()],
            first_excess: 0.0,
            focus: 0,
            entered: count,
            saved: (0, Ledger::new(project)),
            kept_waits_for: decoder.waits_for.clone(),
            kept_order: decoder.order.clone(),
            kept_finishes: decoder.finishes.clone(),
            kept_changes: evaluator.changes(decoder),
            latest: vec![0; count],
            touched: (count, 0),
            old_staffed: vec![],
            old_claims: vec![],
            flipped: vec![],
            added_cost: 0.0,
            old_rows: vec![],
            slots: vec![],
            is_marked: vec![false; count],
            decoder,
        };
        (0..count).for_each(|j| state.spend(j, state.decoder.staffed[j].mode, 1.0));
        for offer in 0..state.decoder.bought.len() {
            state.pay(offer, f64::from(state.decoder.bought[offer]));
        }
        state.first_excess = state.excess();
        state.decoder.latest_finishes(&mut state.latest);
        state
    }

    pub fn freedom(&self, j: usize) -> Freedom {
        self.evaluator.reference.map_or(Freedom::Free, |reference| reference.freedoms[j])
    }

    /// By how much the budgets are passed, each as a share of itself.
    pub fn excess(&self) -> f64 {
        let budgets = self.spent.iter().zip(&self.evaluator.problem.project.budgets);
        budgets.map(|(spent, budget)| ((spent - budget) / budget.abs().max(1e-9) - ROUNDING).max(0.0)).sum()
    }

    pub fn is_affordable(&self) -> bool {
        self.excess() <= self.first_excess
    }

    /// What the move on trial adds to the mean cost, overhead aside, and to the changes from the reference.
    pub fn added(&self) -> (f64, f64) {
        (self.added_cost, self.evaluator.changes(self.decoder) - self.kept_changes)
    }

    pub fn added_cost(&self) -> f64 {
        self.added_cost
    }

    /// Gives an activity another assignment, as part of the move on trial.
    pub fn assign(&mut self, j: usize, assignment: Assignment) {
        let staffed = self.decoder.staff(j, assignment);
        self.added_cost += staffed.cost - self.decoder.staffed[j].cost;
        let old = self.exchange(j, staffed);
        self.old_staffed.push((j, old));
        self.touch(self.position[j]);
    }

    /// Buys an offer or gives it back, as part of the move on trial.
    pub fn flip(&mut self, offer: usize) {
        let sign = self.toggle(offer);
        self.added_cost += sign * self.decoder.scenarios.net_prices[offer];
        self.flipped.push(offer);
        self.touch(self.position.len() - 1);
        for j in (0..self.position.len()).filter(|&j| self.evaluator.scenarios.is_touched_by(j, offer)) {
            self.assign(j, self.decoder.staffed[j].assignment.clone());
        }
    }

    /// Lets an activity choose its givers afresh, as part of the move on trial.
    pub fn drop_claims(&mut self, j: usize) {
        let may_change = self.freedom(j) != Freedom::Fixed;
        if let Some(claims) = self.decoder.claims.get_mut(j).filter(|_| may_change) {
            self.old_claims.push((j, std::mem::take(claims)));
            self.touch(self.position[j]);
        }
    }

    pub fn touch(&mut self, at: usize) {
        self.touched = (self.touched.0.min(at), self.touched.1.max(at));
    }

    /// Puts one operator's move of an activity on trial, and tells whether it is worth simulating.
    pub fn attempt(&mut self, operator: Operator, j: usize, random: &mut Random) -> bool {
        operator.apply(self, j, random) && self.finish_move(random)
    }

    /// Mends the budgets if the move on trial breaks them, and decodes it.
    fn finish_move(&mut self, random: &mut Random) -> bool {
        while !self.is_affordable() {
            if !random.chance(REPAIRING) {
                return false;
            }
            self.save_on_budgets(random);
        }
        self.entered = self.entered.min(self.touched.0);
        let unit = self.decoder.scenarios.unit;
        self.enter(if self.tolls.is_for_the_end { (TOLERANCE * unit).ceil() as u32 } else { u32::MAX })
    }

    fn exchange(&mut self, j: usize, staffed: Staffed) -> Staffed {
        self.spend(j, self.decoder.staffed[j].mode, -1.0);
        self.spend(j, staffed.mode, 1.0);
        std::mem::replace(&mut self.decoder.staffed[j], staffed)
    }

    /// Gives 1 if the offer is now bought, and else -1.
    fn toggle(&mut self, offer: usize) -> f64 {
        self.decoder.bought[offer] ^= true;
        let sign = if self.decoder.bought[offer] { 1.0 } else { -1.0 };
        self.pay(offer, sign);
        sign
    }

    fn spend(&mut self, j: usize, mode: usize, sign: f64) {
        let costs = &self.evaluator.problem.project.mode(j, mode).costs;
        costs.iter().for_each(|&(budget, amount)| self.spent[budget] += sign * amount);
    }

    fn pay(&mut self, offer: usize, sign: f64) {
        let prices = &self.evaluator.problem.project.prices;
        prices.budget.into_iter().for_each(|budget| self.spent[budget] += sign * prices.offers[offer].price);
    }

    /// Decodes what is not valid. Past the move on trial, it gives up on an activity that finishes too late.
    fn enter(&mut self, tolerance: u32) -> bool {
        let count = self.position.len();
        if self.entered == count {
            return true;
        }
        if self.saved.0 > self.entered {
            self.saved = (0, Ledger::new(&self.evaluator.problem.project));
        }
        let to_save = self.entered / STRIDE * STRIDE;
        self.decoder.ledger.restore(&self.saved.1);
        for at in self.saved.0..count {
            if at == to_save && at > self.saved.0 {
                self.saved.0 = at;
                self.saved.1.restore(&self.decoder.ledger);
            }
            let j = self.decoder.order[at];
            self.decoder.enter(j);
            if at > self.touched.1 && self.decoder.finishes[j] > self.latest[j].saturating_add(tolerance) {
                self.entered = at;
                return false;
            }
        }
        self.entered = count;
        true
    }

    /// Sorts the list by a time between each activity's earliest and latest start, so that neighbours in
    /// it are neighbours in time. Every link and handoff keeps its direction.
    fn sort(&mut self) {
        let (project, decoder) = (&self.evaluator.problem.project, &mut *self.decoder);
        // The sum of the finishes serves as a number that changes from one call to the next.
        let share = decoder.finishes.iter().fold(0u32, |sum, &time| sum.wrapping_add(time)) % 4;
        let mut keys = vec![0u64; decoder.order.len()];
        for &j in &decoder.order {
            let float = self.latest[j].saturating_sub(decoder.finishes[j]);
            let time = 4 * u64::from(decoder.starts[j]) + u64::from(share) * u64::from(float);
            let before = project.nodes[j].predecessors.iter().chain(decoder.givers(j));
            keys[j] = before.fold(time, |key, &i| key.max(keys[i as usize]));
        }
        decoder.order.sort_by_key(|&j| keys[j]);
        (self.position, self.entered, self.touched) = (positions(&decoder.order), 0, (0, keys.len() - 1));
    }

    /// The activity whose turn it is. Where only the end counts, work with little float gets most turns.
    fn next_focus(&mut self, random: &mut Random) -> Option<usize> {
        for _ in 0..MOST_PASSED * self.position.len() {
            self.focus = self.focus.checked_sub(1).unwrap_or(self.position.len() - 1);
            let j = self.decoder.order[self.focus];
            let float =
                self.latest[j].saturating_sub(self.kept_finishes[j]) as f32 / self.decoder.scenarios.unit;
            let is_heeded =
                |random: &mut Random| random.chance(LEAST_ATTENTION + 1.0 / (1.0 + NEGLECT * float * float));
            if self.freedom(j) != Freedom::Fixed && (!self.tolls.is_for_the_end || is_heeded(random)) {
                return Some(j);
            }
        }
        None
    }

    /// One of the operators that can move an activity, by their weights.
    fn operator_for(&self, j: usize, random: &mut Random) -> Option<Operator> {
        let weights = || self.operators.iter().map(|&operator| (operator, operator.weight(self, j)));
        let mut left = random.share() * weights().map(|pair| pair.1).sum::<f32>();
        let is_drawn = |&(_, weight): &(Operator, f32)| {
            left -= weight;
            left < 0.0
        };
        weights().find(is_drawn).map(|pair| pair.0)
    }

    /// Runs again what the move can have changed, and notes the rows that it replaces.
    #[inline(always)]
    fn run_changes(&mut self, slot: usize, block: &[Row<T>]) {
        let (project, decoder, times) =
            (&self.evaluator.problem.project, &*self.decoder, &mut self.slots[slot].0);
        let has_moved = &mut self.is_marked;
        has_moved.fill(false);
        self.old_staffed.iter().for_each(|&(j, _)| has_moved[j] = true);
        for &j in &decoder.order[self.touched.0.min(decoder.order.len())..] {
            let (givers, node) = (decoder.givers(j), &project.nodes[j]);
            let is_stale = has_moved[j]
                || node.predecessors.iter().chain(givers).any(|&i| has_moved[i as usize])
                || !givers.iter().eq(&self.kept_waits_for[j][node.plain_predecessors.len()..]);
            if is_stale {
                let (start, finish) =
                    (if node.start_is_read { times.starts[j] } else { Row::ZERO }, times.finishes[j]);
                decoder.place(j, times, block);
                has_moved[j] = finish != times.finishes[j] || node.start_is_read && start != times.starts[j];
                if has_moved[j] {
                    self.old_rows.push((slot, j, start, finish));
                }
            }
        }
    }
}

impl<T: Step> Neighbourhood<T> for State<'_, '_, T> {
    fn propose(&mut self, random: &mut Random) -> bool {
        let Some(j) = self.next_focus(random) else { return false };
        let Some(operator) = self.operator_for(j, random) else { return false };
        if self.tolls.cost == 0.0 || !random.chance(TRADES) {
            return self.attempt(operator, j, random);
        }
        // What one activity saves, another may have to make up for.
        let other = random.below(self.position.len());
        operator.apply(self, j, random)
            && self.freedom(other) != Freedom::Fixed
            && self.operator_for(other, random).is_some_and(|second| self.attempt(second, other, random))
    }

    fn run(&mut self, slot: usize, block: &[Row<T>]) -> Row<T> {
        if slot == self.slots.len() {
            self.slots.push((self.decoder.new_times(), false));
        }
        if !std::mem::replace(&mut self.slots[slot].1, true) || self.decoder.is_priority() {
            return self.decoder.run(&mut self.slots[slot].0, block);
        }
        kernel!({
            self.run_changes(slot, block);
            self.slots[slot].0.latest(&self.evaluator.problem.project, &self.decoder.last)
        })
    }

    fn times(&self, slot: usize) -> &Times<T> {
        &self.slots[slot].0
    }

    /// Most moves leave the end as it is. Those that get work done sooner make room for later ones.
    fn waste(&self) -> f32 {
        let finishes = self.decoder.finishes.iter().zip(&self.kept_finishes);
        let delay: i64 = finishes.map(|(&new, &old)| i64::from(new) - i64::from(old)).sum();
        let (cost, changes) = self.added();
        let tolls = (self.tolls.cost * cost + self.tolls.change * changes) as f32;
        tolls + self.tolls.delay * delay as f32 / self.position.len() as f32
    }

    fn forget_scenarios(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.1 = false);
        self.enter(u32::MAX);
        if !self.decoder.is_priority() {
            self.sort();
            self.enter(u32::MAX);
        }
        self.keep();
    }

    fn keep(&mut self) {
        let decoder = &mut *self.decoder;
        for &j in &decoder.order[self.touched.0.min(self.position.len())..] {
            self.kept_waits_for[j].clone_from(&decoder.waits_for[j]);
            if let Some(claims) = decoder.claims.get_mut(j) {
                claims.clone_from(&decoder.taken[j]);
            }
        }
        self.kept_order.copy_from_slice(&decoder.order);
        self.kept_finishes.copy_from_slice(&decoder.finishes);
        self.kept_changes = self.evaluator.changes(decoder);
        decoder.latest_finishes(&mut self.latest);
        self.old_staffed.clear();
        self.old_claims.clear();
        self.flipped.clear();
        self.old_rows.clear();
        (self.added_cost, self.touched) = (0.0, (self.position.len(), 0));
    }

    fn undo(&mut self) {
        while let Some((j, staffed)) = self.old_staffed.pop() {
            self.exchange(j, staffed);
        }
        while let Some(offer) = self.flipped.pop() {
            self.toggle(offer);
        }
        self.old_claims.drain(..).rev().for_each(|(j, claims)| self.decoder.claims[j] = claims);
        for (slot, j, start, finish) in self.old_rows.drain(..) {
            let times = &mut self.slots[slot].0;
            times.finishes[j] = finish;
            if self.evaluator.problem.project.nodes[j].start_is_read {
                times.starts[j] = start;
            }
        }
        let (first, last) = std::mem::replace(&mut self.touched, (self.position.len(), 0));
        for at in first..=last {
            self.decoder.order[at] = self.kept_order[at];
            self.position[self.kept_order[at]] = at;
        }
        (self.added_cost, self.entered) = (0.0, self.entered.min(first));
    }
}
