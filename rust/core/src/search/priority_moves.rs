//! Moves on a priority policy: its modes, its order and its waits.
//!
//! Any change can move every later start, so a trial is always run in full. Its copy of the order and the
//! waits costs little beside that, and makes undoing simple.

use super::Context;
use super::anneal::Neighbourhood;
use super::blocking::{self, Blocking};
use super::list::List;
use super::modes::Modes;
use super::prices::Prices;
use super::stage::Stage;
use super::tuning::priority_moves::*;
use crate::lanes::{Row, Step};
use crate::policy::{Policy, Wait};
use crate::project::{Times, order_with};
use crate::scenarios::{Dice, Random};
use crate::simulate::Dispatcher;

#[derive(Clone, Copy, Debug)]
enum Move {
    Mode,
    Shift,
    /// Puts a blocked activity before its blocker in the order and, if that is not enough, adds a wait.
    Unblock,
    /// Drops the next few waits.
    Drop,
    /// Turns a wait for a finish into one for a start, or the other way round.
    Switch,
}

#[derive(Clone)]
pub struct PriorityMoves<'a, T> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    waits: Vec<Wait>,
    /// The order and the waits of the current policy.
    kept: (List, Vec<Wait>),
    stage: Stage,
    /// The place of the next wait to drop, and how many go with it. Success doubles that, and failure halves it.
    next_drop: (usize, usize),
    /// The mean end of the policy that it began with.
    end: f32,
    prices: Prices,
    rows: Vec<usize>,
    dispatcher: Dispatcher<T>,
    times: Times<T>,
}

impl<'a, T: Step> PriorityMoves<'a, T> {
    pub fn new(context: &'a Context<'a>, start: &Policy, end: f32, stage: Stage) -> Self {
        let (project, modes) = (context.project, Modes::new(context, &start.modes));
        let mut priority_moves = PriorityMoves {
            context,
            prices: Prices::new(&modes),
            modes,
            list: List::new(&start.order),
            waits: start.waits.clone(),
            kept: (List::new(&start.order), start.waits.clone()),
            stage,
            next_drop: (0, 1),
            end,
            rows: vec![0; project.size()],
            dispatcher: Dispatcher::new(project),
            times: Times::with_starts(project),
        };
        priority_moves.price_modes();
        priority_moves
    }

    /// Prices follow the links and the waits. What resources add shows only in the price of work.
    fn price_modes(&mut self) {
        let mut waits_for: Vec<_> =
            self.context.project.nodes.iter().map(|node| node.plain_predecessors.clone()).collect();
        self.waits
            .iter()
            .filter(|wait| !wait.for_start)
            .for_each(|wait| waits_for[wait.waiter].push(wait.awaited as u32));
        self.prices.update(&self.modes, &self.list.order, &waits_for, self.end);
    }

    /// Puts a move on trial, and tells whether one came of it.
    fn attempt(&mut self, kind: Move, random: &mut Random) -> bool {
        match kind {
            Move::Mode => self.change_mode(random),
            Move::Shift => self.shift(random.below(self.rows.len()), random),
            Move::Unblock => {
                let blocking =
                    blocking::find(&self.modes, &self.waits, &self.list.position, &self.times, random);
                blocking.is_some_and(|blocking| self.unblock(blocking, random))
            }
            Move::Drop | Move::Switch if self.waits.is_empty() => false,
            Move::Drop => {
                let first = if self.prunes() {
                    self.next_drop.0 % self.waits.len()
                } else {
                    random.below(self.waits.len())
                };
                self.next_drop.0 = first;
                self.waits.drain(first..self.waits.len().min(first + self.next_drop.1));
                true
            }
            Move::Switch => {
                let at = random.below(self.waits.len());
                self.waits[at].for_start ^= true;
                self.waits[at].is_open(self.context.project)
            }
        }
    }

    fn change_mode(&mut self, random: &mut Random) -> bool {
        let context = self.context;
        let j = context.flexible[random.below(context.flexible.len())];
        let harm = |j: usize, from: usize, to: usize| {
            let (from, to) =
                (context.project.nodes[j].first_mode + from, context.project.nodes[j].first_mode + to);
            context.work[to] - context.work[from] + WEIGHT_OF_TIME * (context.means[to] - context.means[from])
        };
        let changed = if random.chance(PRICED) {
            self.prices.change(&mut self.modes, j, random)
        } else {
            self.modes.other(j, random).is_some_and(|mode| self.modes.change(j, mode, random, harm))
        };
        if changed && random.chance(SHIFTING) {
            self.shift(j, random);
        }
        changed
    }

    /// Moves an activity to any position that its links and the waits allow.
    fn shift(&mut self, j: usize, random: &mut Random) -> bool {
        let (first, last) = self.window(j);
        let (from, to) = (self.list.position[j], first + random.below(last - first + 1));
        self.list.shift(from, to);
        from != to
    }

    fn window(&self, j: usize) -> (usize, usize) {
        let ((mut first, mut last), position) =
            (self.list.window(self.context.project, j, false), &self.list.position);
        for wait in &self.waits {
            if wait.waiter == j {
                first = first.max(position[wait.awaited] + 1);
            } else if wait.awaited == j {
                last = last.min(position[wait.waiter] - 1);
            }
        }
        (first, last)
    }

    fn unblock(&mut self, Blocking { blocked, blocker, overtook }: Blocking, random: &mut Random) -> bool {
        let project = self.context.project;
        let (from, to) = (self.list.position[blocked], self.list.position[blocker]);
        let first = Wait { awaited: blocked, waiter: blocker, for_start: true };
        if to < from && random.chance(RAISING) {
            self.list.shift(from, to.max(self.window(blocked).0));
        }
        if !(overtook && to < from) {
            // It waits for the blocked activity to start or, more weakly, for one of its predecessors to finish.
            let before = &project.nodes[blocked].plain_predecessors;
            let wait = match !overtook && !before.is_empty() && random.chance(FOR_A_FINISH) {
                true => {
                    Wait { awaited: before[random.below(before.len())] as usize, for_start: false, ..first }
                }
                false => first,
            };
            if !wait.is_open(project) || self.waits.contains(&wait) {
                return false;
            }
            if random.chance(REPLACING) {
                self.waits.retain(|old| old.waiter != blocker);
            }
            self.waits.push(wait);
        }
        if to < from {
            // The blocker goes down the order to just after the other, and takes along what must follow it.
            let links = self.waits.iter().chain([&first]).map(|wait| wait.link());
            let order = order_with(&project.nodes, links, |j| self.list.position[j]);
            if order.len() < project.size() {
                return false;
            }
            self.list = List::new(&order);
        }
        true
    }

    fn prunes(&self) -> bool {
        self.stage == Stage::Pruning
    }

    fn drops(&self) -> bool {
        self.waits.len() < self.kept.1.len()
    }
}

impl<T: Step> Neighbourhood<T> for PriorityMoves<'_, T> {
    const OVERHEAD: f64 = OVERHEAD;

    fn propose(&mut self, random: &mut Random) -> bool {
        let kind = if self.prunes() {
            Move::Drop
        } else if !self.context.flexible.is_empty() && random.chance(MODE_MOVES) {
            Move::Mode
        } else if random.chance(if self.stage == Stage::PriorityMoves { SHIFTS.0 } else { SHIFTS.1 }) {
            Move::Shift
        } else if random.chance(UNBLOCKINGS) {
            Move::Unblock
        } else if random.chance(0.5) {
            Move::Drop
        } else {
            Move::Switch
        };
        self.attempt(kind, random)
    }

    fn run(&mut self, _: usize, durations: &[Row<T>]) -> Row<T> {
        self.rows.iter_mut().enumerate().for_each(|(j, row)| *row = self.modes.row(j));
        let rules = (&self.modes.chosen[..], &self.list.order[..], &self.waits[..]);
        self.times.enter_block(self.context.project, durations);
        self.dispatcher.run(self.context.project, rules, durations, &self.rows, &mut self.times)
    }

    fn times(&self, _: usize) -> &Times<T> {
        &self.times
    }

    fn waste(&self) -> f32 {
        let added = self.waits.len() as f32 - self.kept.1.len() as f32;
        added * self.context.price_of_a_wait(self.end)
            + WEIGHT_OF_WORK * self.prices.pressure * self.modes.added_work()
    }

    fn may_tie(&self) -> bool {
        self.drops() || !self.modes.changes.is_empty()
    }

    fn keep(&mut self) {
        if self.prunes() {
            self.next_drop.1 = (2 * self.next_drop.1).min(self.waits.len().max(1));
        }
        if !self.context.flexible.is_empty() {
            self.modes.keep();
            self.price_modes();
        }
        self.kept = (self.list.clone(), self.waits.clone());
    }

    fn undo(&mut self) {
        if self.prunes() {
            let (first, count) = self.next_drop;
            self.next_drop = if count > 1 { (first, count / 2) } else { (first + 1, 1) };
        }
        self.modes.undo();
        (self.list, self.waits) = self.kept.clone();
    }
}

impl<T: Step> From<PriorityMoves<'_, T>> for Policy {
    fn from(mut state: PriorityMoves<T>) -> Policy {
        state.waits.sort_by_key(|wait| (state.list.position[wait.waiter], state.list.position[wait.awaited]));
        Policy { waits: state.waits, ..Policy::by_priority(&state.modes.chosen, &state.list.order) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::rule;
    use crate::search::dispatching::as_waits;
    use crate::search::testing::{check_moves, on_projects};

    #[test]
    fn each_move_gives_a_valid_policy_and_can_be_undone() {
        let kinds = [Move::Mode, Move::Shift, Move::Unblock, Move::Drop, Move::Switch]
            .map(|kind| (kind, Stage::Waiting));
        for (kind, stage) in kinds.into_iter().chain([(Move::Drop, Stage::Pruning)]) {
            let mut moved = 0;
            on_projects(false, |trial| {
                let mut start = as_waits(trial.context, &rule(trial.context.project, trial.context.budgets));
                start.waits.retain(|_| trial.random.chance(0.3));
                let priority_moves = PriorityMoves::new(trial.context, &start, 100.0, stage);
                moved += check_moves(trial, priority_moves, |priority_moves, random| {
                    priority_moves.attempt(kind, random)
                });
            });
            assert!(moved > 10, "{kind:?} changed a policy only {moved} times");
        }
    }
}
