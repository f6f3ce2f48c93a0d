//! Moves on an activity list, from which all later handoffs are chosen afresh.
//!
//! Down the list, on mean durations, an activity takes its units from its ancestors, which adds no
//! arc; then from the latest holders that are free a `margin` before it can start, which leaves the
//! early ones to others; and then from the earliest. Each activity's margin is searched too.

use std::hint::select_unpredictable;

use super::Context;
use super::anneal::Landscape;
use super::list::List;
use super::modes::Modes;
use super::prices::Prices;
use super::slots::Slots;
use crate::lanes::{Row, Step, kernel};
use crate::policy::{Handoff, Policy};
use crate::project::Times;
use crate::scenarios::{Dice, Random};
use crate::schedule::ancestors::Ancestors;

/// Shares of all moves. The rest shift an activity by about `REACH` positions.
const MODE_MOVES: f32 = 0.7;
const MARGIN_MOVES: f32 = 0.1;
const REACH: f32 = 5.0;
/// Work that is saved pays off only after many more moves, so it is rewarded at once.
const WEIGHT_OF_WORK: f32 = 0.6;
/// These are in typical durations. A move that delays an activity or the end by more is not simulated.
const MOST_DELAY: f32 = 0.22;
const MOST_LENGTHENING: f32 = 0.5;
const FIRST_MARGIN: f32 = 0.25;
const MARGINS: [f32; 8] = [0.0, 0.0, 0.15, 0.3, 0.6, 1.0, 2.0, 1e9];
/// Positions between two saved states of the holders.
const STRIDE: usize = 8;
/// The pool's position: so far back that it is nobody's ancestor.
const POOL: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Holder {
    free_at: f32,
    /// Its position, or `POOL`.
    at: u32,
    units: u32,
}

pub struct Listing<'a, T> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    margins: Vec<f32>,
    /// Moves sweep the list from its end, so that each leaves the decoding before it valid.
    focus: usize,
    shifts: Vec<(usize, usize)>,
    old_margin: Option<(usize, f32)>,
    changed: usize,
    /// The position up to which the rest holds.
    decoded: usize,
    /// By resource, the earliest free first.
    holders: Vec<Vec<Holder>>,
    /// The holders of each resource in turn, and how many each has.
    checkpoints: Vec<(Vec<Holder>, Vec<usize>)>,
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

impl<'a, T: Step> Listing<'a, T> {
    pub fn new(context: &'a Context<'a>, start: &Policy) -> Self {
        let (project, count) = (context.project, context.project.size());
        let pools =
            project.capacities.iter().map(|&units| Holder { free_at: -f32::MAX, at: POOL, units }).collect();
        let mut checkpoints = vec![(vec![], vec![]); count.div_ceil(STRIDE)];
        checkpoints[0] = (pools, vec![1; project.capacities.len()]);
        let modes = Modes::new(context, &start.modes);
        Listing {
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

    /// Gives how much later than its latest finish the activity now finishes.
    #[inline(always)]
    fn decode_one<const RECORD: bool>(&mut self, at: usize) -> f32 {
        let (project, List { order, position }) = (self.context.project, &self.list);
        let (j, mean) = (order[at], self.modes.mean(order[at]));
        let (node, demands) = (&project.nodes[j], &project.mode(j, self.modes.chosen[j]).demands);
        let mut start = self.modes.earliest_by_other_links(j, &self.finishes);
        let mut ancestors = Ancestors::default();
        let waits_for = &mut self.waits_for[j];
        waits_for.clear();
        for &i in &node.plain_predecessors {
            let (earlier, finish) = (position[i as usize], self.finishes[i as usize]);
            ancestors.add(at - earlier, self.ancestors[earlier]);
            start = if finish > start { finish } else { start };
        }
        waits_for.extend_from_slice(&node.plain_predecessors);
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
        let (safe, finish) = (start - self.margins[j], start + mean);
        for &(resource, units) in demands[binding..].iter().chain(&demands[..binding]) {
            let (holders, mut need) = (&mut self.holders[resource], units);
            let mut note = |holder: &Holder, units: u32| {
                if RECORD && units > 0 && holder.at != POOL {
                    self.handoffs.push(Handoff {
                        giver: order[holder.at as usize],
                        receiver: j,
                        resource,
                        units,
                    });
                }
            };
            let mut early = 0;
            for holder in holders.iter_mut().rev() {
                let is_ancestor = ancestors.has((at as u32).wrapping_sub(holder.at) as usize);
                let taken = need.min(holder.units & u32::mask(is_ancestor));
                (need, holder.units) = (need - taken, holder.units - taken);
                early += usize::from(holder.free_at <= safe);
                note(holder, taken);
            }
            let mut step = 0;
            while need > 0 {
                let holder = &mut holders[if step < early { early - 1 - step } else { step }];
                let taken = need.min(holder.units);
                (need, holder.units, step) = (need - taken, holder.units - taken, step + 1);
                note(holder, taken);
                let earlier = holder.at as usize;
                if taken > 0 && holder.at != POOL && !ancestors.has(at - earlier) {
                    ancestors.add(at - earlier, self.ancestors[earlier]);
                    waits_for.push(order[earlier] as u32);
                }
            }
            // Drops the spent holders and adds the new one, with no branch that depends on them.
            let mut carried = Holder { free_at: finish, at: at as u32, units };
            let mut kept = 0;
            for h in 0..holders.len() {
                let holder = holders[h];
                let first;
                (first, carried) =
                    select_unpredictable(holder.free_at <= finish, (holder, carried), (carried, holder));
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
        (self.ancestors[at], self.finishes[j]) = (ancestors, finish);
        finish - self.latest[j]
    }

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
}

impl<T: Step> Landscape<T> for Listing<'_, T> {
    fn propose(&mut self, random: &mut Random) -> bool {
        if self.focus == 0 {
            self.survey();
            self.prices.update(&self.modes, &self.list.order, &self.waits_for, self.end());
            self.focus = self.list.order.len();
        }
        self.focus -= 1;
        let (j, kind) = (self.list.order[self.focus], random.share());
        if kind < MODE_MOVES && self.modes.has_choice(j) {
            if !self.prices.change(&mut self.modes, j, random) {
                return false;
            }
            self.changed = self
                .modes
                .changes
                .iter()
                .fold(self.focus, |first, change| first.min(self.list.position[change.0]));
            if random.chance(0.3) {
                self.shift(j, REACH, random);
            }
        } else if kind > 1.0 - MARGIN_MOVES {
            self.old_margin = Some((j, self.margins[j]));
            self.margins[j] = self.context.unit * MARGINS[random.below(MARGINS.len())];
            self.changed = self.focus;
        } else if !self.shift(j, REACH, random) {
            return false;
        }
        self.decoded = self.decoded.min(self.changed);
        let touched = self.shifts.iter().map(|shift| shift.0.max(shift.1));
        let settled =
            touched.chain(self.modes.changes.iter().map(|change| self.list.position[change.0])).max();
        self.decode(settled.unwrap_or(0)) && self.end() <= self.length + MOST_LENGTHENING * self.context.unit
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

    fn policy(mut self) -> Policy {
        self.restore(0);
        (0..self.list.order.len()).for_each(|at| _ = self.decode_one::<true>(at));
        Policy::by_flow(self.modes.chosen, self.list.order, self.handoffs)
    }
}
