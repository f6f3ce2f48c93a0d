//! Moves on an activity list, from which all later handoffs are chosen afresh.
//!
//! The state is the modes, a list, and a *margin* for each activity. Decoding goes down the list on mean
//! durations, and keeps for each resource its *holders*: those who have units that they have not passed on.
//! An activity starts once its links allow and enough units are free. It then takes its units
//!
//! 1. from its ancestors, for whom it waits in any case, so that no arc is added;
//! 2. from the latest holders that are free a margin before its start, which leaves the early ones to others;
//! 3. from the remaining holders, the earliest first.
//!
//! Say that A is free on day 3 and B on day 9, and that C starts on day 10. With a margin of 0, C takes B's
//! units, and A's stay free for someone who needs them sooner. With a margin of 2, C takes A's, and is safe
//! from an overrun of B. Which is better depends on how critical C is, so each margin is searched too.
//!
//! A move changes nothing before its first position. So the holders are saved every few positions, and
//! decoding resumes from there. They are a quicker copy of `Ledger`, and a test holds the two together.

use std::hint::select_unpredictable;

use super::Context;
use super::anneal::Neighbourhood;
use super::list::List;
use super::modes::Modes;
use super::prices::Prices;
use super::slots::Slots;
use super::tuning::list_moves::*;
use crate::lanes::{Row, Step, kernel};
use crate::policy::{Handoff, Policy};
use crate::project::Times;
use crate::scenarios::{Dice, Random};
use crate::schedule::ancestors::Ancestors;

/// The pool's position: so far back that it is nobody's ancestor.
const POOL: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Holder {
    free_at: f32,
    /// Its position, or `POOL`.
    at: u32,
    units: u32,
}

#[derive(Clone, Copy, Debug)]
enum Move {
    Mode,
    Margin,
    Shift,
}

#[derive(Clone)]
pub struct ListMoves<'a, T> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    margins: Vec<f32>,
    /// Moves sweep the list from its end, so that each leaves the decoding before it valid.
    focus: usize,
    /// The trial: its shifts as (from, to), the margin that it replaced, and the first position that it changed.
    shifts: Vec<(usize, usize)>,
    old_margin: Option<(usize, f32)>,
    changed: usize,
    /// The position up to which the fields below are valid.
    decoded: usize,
    /// By resource, the earliest free first.
    holders: Vec<Vec<Holder>>,
    /// The holders of each resource in turn, and how many each has.
    checkpoints: Vec<(Vec<Holder>, Vec<usize>)>,
    /// By position. The next two are by activity.
    ancestors: Vec<Ancestors>,
    finishes: Vec<f32>,
    waits_for: Vec<Vec<u32>>,
    handoffs: Vec<Handoff>,
    /// The end on mean durations, and each activity's latest finish, in the current policy.
    length: f32,
    latest: Vec<f32>,
    prices: Prices,
    slots: Slots<T>,
}

impl<'a, T: Step> ListMoves<'a, T> {
    pub fn new(context: &'a Context<'a>, start: &Policy) -> Self {
        let (project, count) = (context.project, context.project.size());
        let pools =
            project.capacities.iter().map(|&units| Holder { free_at: -f32::MAX, at: POOL, units }).collect();
        let mut checkpoints = vec![(vec![], vec![]); count.div_ceil(STRIDE)];
        checkpoints[0] = (pools, vec![1; project.capacities.len()]);
        let modes = Modes::new(context, &start.modes);
        ListMoves {
            context,
            prices: Prices::new(&modes),
            modes,
            list: List::new(&start.order),
            margins: vec![FIRST_MARGIN * context.unit; count],
            focus: 0,
            shifts: vec![],
            old_margin: None,
            changed: count,
            decoded: 0,
            holders: vec![vec![]; project.capacities.len()],
            checkpoints,
            ancestors: vec![Ancestors::default(); count],
            finishes: vec![0.0; count],
            waits_for: vec![vec![]; count],
            handoffs: vec![],
            length: 0.0,
            latest: vec![0.0; count],
            slots: Slots::new(project),
        }
    }

    fn restore(&mut self, checkpoint: usize) {
        let (saved, counts) = &self.checkpoints[checkpoint];
        let mut rest = &saved[..];
        for (holders, &count) in self.holders.iter_mut().zip(counts) {
            holders.clear();
            holders.extend_from_slice(rest.split_off(..count).unwrap_or_default());
        }
    }

    /// Decodes what is not valid. From position `settled` on, it gives up once an activity
    /// finishes too late for the current end.
    fn decode(&mut self, settled: usize) -> bool {
        let (count, first) = (self.list.order.len(), self.decoded / STRIDE);
        if self.decoded == count {
            return true;
        }
        self.restore(first);
        let tolerance = MOST_DELAY * self.context.unit;
        kernel!({
            for stride in first..count.div_ceil(STRIDE) {
                if stride > first {
                    let (saved, counts) = &mut self.checkpoints[stride];
                    saved.clear();
                    counts.clear();
                    for holders in &self.holders {
                        saved.extend_from_slice(holders);
                        counts.push(holders.len());
                    }
                }
                let mut delay = f32::MIN;
                for at in stride * STRIDE..count.min((stride + 1) * STRIDE) {
                    delay = delay.max(self.decode_one::<false>(at));
                }
                if delay > tolerance && stride * STRIDE > settled {
                    return false;
                }
            }
            self.decoded = count;
            true
        })
    }

    /// Serves the activity at a position, and gives how much later than its latest finish it now finishes.
    /// With `RECORD` it notes the handoffs, which only the final policy needs.
    #[inline(always)]
    fn decode_one<const RECORD: bool>(&mut self, at: usize) -> f32 {
        let j = self.list.order[at];
        let demands = &self.context.project.mode(j, self.modes.chosen[j]).demands;
        let (mut start, mut ancestors) = self.follow_links(at);
        // The resource that is free last is served first. Its givers are unavoidable, and as ancestors
        // they can then supply the other resources too.
        let mut binding = 0;
        for (d, &(k, mut need)) in demands.iter().enumerate() {
            for holder in &self.holders[k] {
                if holder.units >= need {
                    (start, binding) =
                        if holder.free_at > start { (holder.free_at, d) } else { (start, binding) };
                    break;
                }
                need -= holder.units;
            }
        }
        let (safe, finish) = (start - self.margins[j], start + self.modes.mean(j));
        for &(resource, units) in demands[binding..].iter().chain(&demands[..binding]) {
            self.take::<RECORD>(at, (resource, units), safe, &mut ancestors);
            replace_spent(&mut self.holders[resource], Holder { free_at: finish, at: at as u32, units });
        }
        (self.ancestors[at], self.finishes[j]) = (ancestors, finish);
        finish - self.latest[j]
    }

    /// The start that links allow the activity at a position, and the ancestors that they give it.
    #[inline(always)]
    fn follow_links(&mut self, at: usize) -> (f32, Ancestors) {
        let (j, position) = (self.list.order[at], &self.list.position);
        let node = &self.context.project.nodes[j];
        let mut start = self.modes.earliest_by_other_links(j, &self.finishes);
        for &i in &node.plain_predecessors {
            let finish = self.finishes[i as usize];
            start = if finish > start { finish } else { start };
        }
        self.waits_for[j].clear();
        self.waits_for[j].extend_from_slice(&node.plain_predecessors);
        (start, Ancestors::by_links(node, at, position, &self.ancestors))
    }

    /// Takes a demand's units for the activity at a position. Holders that are free by `safe` keep its margin.
    #[inline(always)]
    fn take<const RECORD: bool>(
        &mut self,
        at: usize,
        (resource, mut need): (usize, u32),
        safe: f32,
        ancestors: &mut Ancestors,
    ) {
        let (order, holders) = (&self.list.order, &mut self.holders[resource]);
        let receiver = order[at];
        let mut note = |holder: &Holder, units: u32| {
            if RECORD && units > 0 && holder.at != POOL {
                self.handoffs.push(Handoff { giver: order[holder.at as usize], receiver, resource, units });
            }
        };
        // One pass takes from the ancestors and counts the early holders. A mask stands in for a branch,
        // which the processor could not predict.
        let mut early = 0;
        for holder in holders.iter_mut().rev() {
            let is_ancestor = ancestors.has((at as u32).wrapping_sub(holder.at) as usize);
            let taken = need.min(holder.units & u32::mask(is_ancestor));
            (need, holder.units) = (need - taken, holder.units - taken);
            early += usize::from(holder.free_at <= safe);
            note(holder, taken);
        }
        // Then come the early holders from the latest down, and the others from the earliest up.
        let mut step = 0;
        while need > 0 {
            let holder = &mut holders[if step < early { early - 1 - step } else { step }];
            let taken = need.min(holder.units);
            (need, holder.units, step) = (need - taken, holder.units - taken, step + 1);
            note(holder, taken);
            let earlier = holder.at as usize;
            if taken > 0 && holder.at != POOL && !ancestors.has(at - earlier) {
                ancestors.add(at - earlier, self.ancestors[earlier]);
                self.waits_for[receiver].push(order[earlier] as u32);
            }
        }
    }

    /// Measures the current policy's end and latest finishes, by which hopeless moves are told early.
    fn survey(&mut self) {
        self.decode(usize::MAX);
        // Where other dates count too, a move may be right though it delays the end.
        self.length = self.end() + if self.context.objective.is_the_end() { 0.0 } else { 1e9 };
        self.latest.fill(self.length);
        for &j in self.list.order.iter().rev() {
            let start = self.latest[j] - self.modes.mean(j);
            for &i in &self.waits_for[j] {
                let latest = &mut self.latest[i as usize];
                *latest = if start < *latest { start } else { *latest };
            }
            for link in &self.context.project.nodes[j].other_links {
                let latest = &mut self.latest[link.predecessor];
                *latest = latest.min(start - self.modes.gap(link));
            }
        }
    }

    fn end(&self) -> f32 {
        self.finishes.iter().fold(0.0, |end, &finish| if finish > end { finish } else { end })
    }

    fn shift(&mut self, j: usize, reach: f32, random: &mut Random) -> bool {
        let (from, to) = (self.list.position[j], self.list.somewhere(self.context.project, j, reach, random));
        self.list.shift(from, to);
        self.shifts.push((from, to));
        self.changed = self.changed.min(from).min(to);
        from != to
    }

    /// The activity whose turn it is. Each sweep begins with new prices.
    fn next_focus(&mut self) -> usize {
        if self.focus == 0 {
            self.survey();
            self.prices.update(&self.modes, &self.list.order, &self.waits_for, self.end());
            self.focus = self.list.order.len();
        }
        self.focus -= 1;
        self.list.order[self.focus]
    }

    /// Puts a move of the activity in focus on trial, and tells whether it is worth simulating.
    fn attempt(&mut self, kind: Move, j: usize, random: &mut Random) -> bool {
        match kind {
            Move::Mode => {
                if !self.prices.change(&mut self.modes, j, random) {
                    return false;
                }
                let positions = self.modes.changes.iter().map(|change| self.list.position[change.0]);
                self.changed = positions.fold(self.focus, usize::min);
                if random.chance(SHIFTING) {
                    self.shift(j, REACH, random);
                }
            }
            Move::Margin => {
                self.old_margin = Some((j, self.margins[j]));
                self.margins[j] = self.context.unit * MARGINS[random.below(MARGINS.len())];
                self.changed = self.focus;
            }
            Move::Shift => {
                if !self.shift(j, REACH, random) {
                    return false;
                }
            }
        }
        self.decoded = self.decoded.min(self.changed);
        let touched = self.shifts.iter().map(|shift| shift.0.max(shift.1));
        let settled =
            touched.chain(self.modes.changes.iter().map(|change| self.list.position[change.0])).max();
        self.decode(settled.unwrap_or(0)) && self.end() <= self.length + MOST_LENGTHENING * self.context.unit
    }
}

/// Drops the holders that have nothing left, and adds a new one in its place by time.
///
/// It is one pass of insertion sort: the later of two holders is carried on, and the earlier is written
/// back, where the next overwrites it if it is spent. No branch depends on the holders.
#[inline(always)]
fn replace_spent(holders: &mut Vec<Holder>, new: Holder) {
    let (mut carried, mut kept) = (new, 0);
    for h in 0..holders.len() {
        let holder = holders[h];
        let first;
        (first, carried) =
            select_unpredictable(holder.free_at <= new.free_at, (holder, carried), (carried, holder));
        holders[kept] = first;
        kept += usize::from(first.units > 0);
    }
    holders.truncate(kept + 1);
    match holders.get_mut(kept) {
        Some(last) => *last = carried,
        None => holders.push(carried),
    }
    holders.truncate(kept + usize::from(carried.units > 0));
}

impl<T: Step> Neighbourhood<T> for ListMoves<'_, T> {
    fn propose(&mut self, random: &mut Random) -> bool {
        let (j, draw) = (self.next_focus(), random.share());
        let kind = match draw {
            ..MODE_MOVES if self.modes.has_choice(j) => Move::Mode,
            _ if draw > 1.0 - MARGIN_MOVES => Move::Margin,
            _ => Move::Shift,
        };
        self.attempt(kind, j, random)
    }

    fn run(&mut self, slot: usize, durations: &[Row<T>]) -> Row<T> {
        self.decode(usize::MAX);
        self.slots.run(slot, self.changed, &self.list.order, &self.waits_for, &self.modes, durations)
    }

    fn waste(&self) -> f32 {
        WEIGHT_OF_WORK * self.prices.pressure * self.modes.added_work()
    }

    fn times(&self, slot: usize) -> &Times<T> {
        self.slots.times(slot)
    }

    fn forget_scenarios(&mut self) {
        self.slots.hold_until(0);
    }

    fn keep(&mut self) {
        self.modes.keep();
        self.shifts.clear();
        (self.old_margin, self.changed) = (None, self.list.order.len());
        self.slots.hold_until(self.changed);
        self.survey();
    }

    fn undo(&mut self) {
        self.modes.undo();
        self.shifts.drain(..).rev().for_each(|(from, to)| self.list.shift(to, from));
        if let Some((j, margin)) = self.old_margin.take() {
            self.margins[j] = margin;
        }
        self.decoded = self.decoded.min(std::mem::replace(&mut self.changed, self.list.order.len()));
    }
}

impl<T: Step> From<ListMoves<'_, T>> for Policy {
    fn from(mut state: ListMoves<T>) -> Policy {
        state.restore(0);
        (0..state.list.order.len()).for_each(|at| _ = state.decode_one::<true>(at));
        Policy::by_flow(state.modes.chosen, state.list.order, state.handoffs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ledger::{Holding, Ledger};
    use crate::schedule::rule;
    use crate::search::testing::{check_moves, on_projects};

    #[test]
    fn each_move_decodes_from_its_change_and_can_be_undone() {
        for kind in [Move::Mode, Move::Margin, Move::Shift] {
            let mut moved = 0;
            on_projects(false, |trial| {
                let list_moves =
                    ListMoves::new(trial.context, &rule(trial.context.project, trial.context.budgets));
                moved += check_moves(trial, list_moves, |list_moves, random| {
                    let j = list_moves.next_focus();
                    list_moves.attempt(kind, j, random)
                });
            });
            assert!(moved > 3, "{kind:?} changed a policy only {moved} times");
        }
    }

    /// The rule of this file's heading, written plainly on the general ledger.
    fn by_the_ledger(list_moves: &ListMoves<u16>) -> Vec<Handoff> {
        let (project, List { order, position }) = (list_moves.context.project, &list_moves.list);
        let (mut ledger, mut all) = (Ledger::new(project), vec![]);
        let (mut starts, mut finishes) = (vec![0; order.len()], vec![0; order.len()]);
        for (at, &j) in order.iter().enumerate() {
            let (duration, mut demands) = (
                list_moves.modes.mean(j) as u32,
                project.mode(j, list_moves.modes.chosen[j]).demands.clone(),
            );
            let mut start = project.span(j, project.link_bounds(j, &starts, &finishes), duration).0;
            let mut binding = 0;
            for (d, &(k, need)) in demands.iter().enumerate() {
                let mut units = ledger
                    .holdings(k)
                    .iter()
                    .flat_map(|holding| vec![holding.free_at; holding.units as usize]);
                if let Some(free_at) = units.nth(need as usize - 1).filter(|&free_at| free_at > start) {
                    (start, binding) = (free_at, d);
                }
            }
            demands.rotate_left(binding);
            let mut ancestors = Ancestors::by_links(&project.nodes[j], at, position, &all);
            for (k, units) in demands {
                let (known, safe) = (ancestors, start as f32 - list_moves.margins[j]);
                ledger.serve(j, k, units, |holdings| {
                    let is_ancestor = |h: &Holding| h.holder.is_some_and(|i| known.has(at - position[i]));
                    let is_early = |h: &Holding| h.holder.is_none() || h.free_at as f32 <= safe;
                    let chosen = holdings
                        .iter()
                        .rposition(is_ancestor)
                        .or(holdings.iter().rposition(is_early))
                        .unwrap_or(0);
                    holdings[chosen].holder.inspect(|&i| ancestors.add(at - position[i], all[position[i]]));
                    chosen
                });
                ledger.hold(j, k, units, start + duration);
            }
            (starts[j], finishes[j]) = (start, start + duration);
            all.push(ancestors);
        }
        ledger.handoffs
    }

    #[test]
    fn the_holders_give_the_handoffs_of_the_general_ledger() {
        on_projects(true, |trial| {
            let mut list_moves =
                ListMoves::new(trial.context, &rule(trial.context.project, trial.context.budgets));
            for _ in 0..100 {
                if list_moves.propose(&mut trial.random) {
                    list_moves.keep()
                } else {
                    list_moves.undo()
                }
                assert_eq!(Policy::from(list_moves.clone()).handoffs, by_the_ledger(&list_moves));
            }
        });
    }
}
