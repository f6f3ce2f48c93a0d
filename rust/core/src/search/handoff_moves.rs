//! Moves on the handoffs themselves, which leave the rest of a flow policy as it is.
//!
//! Each unit of a resource runs along a path: from the pool, through some activities, and back. The order
//! of the activities respects all the paths, so at any *cut* of the order exactly a resource's capacity is
//! on its way from an activity before the cut to one after it. Every move rests on that:
//!
//! - To *take out* B from a path A → B → C leaves A → C. To *put it in* at another place, it takes units
//!   that cross the cut there, so that D → E becomes D → B → E. There are always enough.
//! - To *reroute* A → C, it swaps receivers with another flow across one cut: A → C and D → E become
//!   A → E and D → C. All arcs still point down the order, so no circle can form.
//!
//! Which flows to use follows a rough model. An activity's *head* is its mean finish, and its *tail* is the
//! mean time from its start to the end. A new arc from a to b harms in proportion to
//! `exp(head of a + tail of b)`, and one that is there already harms nothing. Noise on those choices
//! keeps the moves varied, and only simulation decides whether a move is kept.

use std::hint::select_unpredictable;

use super::Context;
use super::anneal::Neighbourhood;
use super::flows::{Flow, Flows};
use super::list::List;
use super::modes::Modes;
use super::prices::Prices;
use super::slots::Slots;
use super::tuning::handoff_moves::*;
use crate::distribution::maths::exp;
use crate::lanes::{Row, Step};
use crate::policy::Policy;
use crate::project::Times;
use crate::scenarios::{Dice, Random};

#[derive(Clone, Copy, Debug)]
enum Move {
    Mode,
    Exchange,
    Reroute,
    Relocate,
}

#[derive(Clone)]
pub struct HandoffMoves<'a, T> {
    context: &'a Context<'a>,
    modes: Modes<'a>,
    list: List,
    flows: Flows,
    /// The mean finish of each activity, and the mean time from its start to the end. Both go stale
    /// during a sweep, and both have entries for the pool.
    heads: Vec<f32>,
    tails: Vec<f32>,
    prices: Prices,
    end: f32,
    /// The inverse of the time over which an arc's harm falls by a factor of e.
    sharpness: f32,
    /// Moves sweep the order from its end, so that each leaves the times before it valid.
    focus: usize,
    shifts: Vec<(usize, usize)>,
    /// The flows across the cut in hand, less the units that the move has taken.
    crossing: Vec<Flow>,
    /// Places in `crossing`, each with its noise.
    candidates: Vec<(usize, f32)>,
    /// For each activity, the last `visit` of `put_in` in which it had an arc to or from the one put in.
    joined: Vec<u64>,
    visit: u64,
    /// Buffers of `take_out`.
    spare: [Vec<Flow>; 2],
    slots: Slots<T>,
    /// The first position that the trial has changed.
    changed: usize,
}

impl<'a, T: Step> HandoffMoves<'a, T> {
    pub fn new(context: &'a Context<'a>, start: &Policy, deviation: f32) -> Self {
        let (project, count) = (context.project, context.project.size());
        let mut list = List::new(&start.order);
        list.position.extend([0, count]);
        let modes = Modes::new(context, &start.modes);
        HandoffMoves {
            context,
            prices: Prices::new(&modes),
            modes,
            list,
            flows: Flows::new(project, start),
            heads: vec![0.0; count + 2],
            tails: vec![0.0; count + 2],
            end: 0.0,
            sharpness: 1.0
                / (BLUR
                    * deviation.clamp(DEVIATION_RANGE.0 * context.unit, DEVIATION_RANGE.1 * context.unit)),
            focus: 0,
            shifts: vec![],
            crossing: vec![],
            candidates: vec![],
            joined: vec![0; count + 2],
            visit: 0,
            spare: Default::default(),
            slots: Slots::new(project),
            changed: count,
        }
    }

    /// Measures heads and tails, and draws a new order among those that the arcs allow.
    fn survey(&mut self, random: &mut Random) {
        let (project, count) = (self.context.project, self.context.project.size());
        self.tails.fill(0.0);
        self.end = 0.0;
        for &j in self.list.order.iter().rev() {
            let tail = self.tails[j] + self.modes.mean(j);
            self.tails[j] = tail;
            self.flows.waits_for[j]
                .iter()
                .for_each(|&i| self.tails[i as usize] = self.tails[i as usize].max(tail));
            for link in &project.nodes[j].other_links {
                self.tails[link.predecessor] = self.tails[link.predecessor].max(tail + self.modes.gap(link));
            }
        }
        for &j in &self.list.order {
            let (earliest, mean) = (self.modes.earliest_by_other_links(j, &self.heads), self.modes.mean(j));
            let start =
                self.flows.waits_for[j].iter().fold(earliest, |time, &i| time.max(self.heads[i as usize]));
            self.heads[j] = start + mean;
            self.end = self.end.max(start + mean);
        }
        // Moves only reach what is near in the order, so each sweep sorts by another time between the
        // earliest and the latest start. No key is below those of the activity's givers and predecessors.
        let (lateness, mut keys) = (random.share(), vec![0.0f32; count + 1]);
        for &j in &self.list.order {
            let (early, late) = (self.heads[j] - self.modes.mean(j), self.end - self.tails[j]);
            let key = early + lateness * (late - early) + random.share() * self.modes.mean(j);
            let key = self.flows.incoming[j].iter().fold(key, |key, flow| key.max(keys[flow.from as usize]));
            keys[j] = project.nodes[j].predecessors.iter().fold(key, |key, &i| key.max(keys[i as usize]));
        }
        self.list.order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        self.list.reindex();
        if !self.context.flexible.is_empty() {
            self.prices.update(&self.modes, &self.list.order, &self.flows.waits_for, self.end);
        }
        self.slots.hold_until(0);
    }

    /// The rough harm of a path of this length.
    #[inline(always)]
    fn harm(&self, length: f32) -> f32 {
        exp((length - self.end) * self.sharpness)
    }

    #[inline(always)]
    fn arc_harm(&self, from: u32, to: u32) -> f32 {
        if self.flows.is_free(from, to) {
            0.0
        } else {
            self.harm(self.heads[from as usize] + self.tails[to as usize])
        }
    }

    /// Lets an activity's units pass it by: the earliest giver serves the most urgent receiver.
    fn take_out(&mut self, j: usize) {
        let [mut givers, mut receivers] = std::mem::take(&mut self.spare);
        givers.clone_from(&self.flows.incoming[j]);
        receivers.clone_from(&self.flows.outgoing[j]);
        givers.iter().chain(&receivers).for_each(|&flow| self.flows.remove(flow));
        givers.sort_unstable_by_key(|f| (f.resource, self.heads[f.from as usize].to_bits(), f.from));
        receivers.sort_unstable_by_key(|f| (f.resource, !self.tails[f.to as usize].to_bits(), f.to));
        let (mut g, mut r) = (0, 0);
        while g < givers.len() {
            let units = givers[g].units.min(receivers[r].units);
            self.flows.add(Flow { to: receivers[r].to, units, ..givers[g] });
            givers[g].units -= units;
            receivers[r].units -= units;
            (g, r) = (g + usize::from(givers[g].units == 0), r + usize::from(receivers[r].units == 0));
        }
        self.spare = [givers, receivers];
    }

    /// Collects the flows of some resources that leave before position `cut` and arrive at it or later.
    /// It goes back from the cut, and stops once it has seen the `units` that those resources have in all.
    fn cross(&mut self, cut: usize, wanted: impl Fn(u32) -> bool, mut units: u32) {
        self.crossing.clear();
        let givers =
            std::iter::once(self.flows.source as usize).chain(self.list.order[..cut].iter().rev().copied());
        for giver in givers {
            for flow in &self.flows.outgoing[giver] {
                if (self.list.position[flow.to as usize] >= cut) & wanted(flow.resource) {
                    self.crossing.push(*flow);
                    units = units.wrapping_sub(flow.units);
                }
            }
            if units == 0 {
                return;
            }
        }
    }

    /// Routes units through an activity that holds none, at its place in the order.
    fn put_in(&mut self, j: usize, random: &mut Random) {
        let project = self.context.project;
        let (node, demands) = (&project.nodes[j], &project.mode(j, self.modes.chosen[j]).demands);
        if demands.is_empty() {
            return;
        }
        let units = demands.iter().fold(0u32, |sum, demand| sum.wrapping_add(project.capacities[demand.0]));
        let mask = demands.iter().fold(0u64, |mask, demand| mask | 1 << (demand.0 % 64));
        if project.capacities.len() <= 64 {
            self.cross(self.list.position[j], |k| mask >> k & 1 == 1, units);
        } else {
            self.cross(self.list.position[j], |k| demands.iter().any(|demand| demand.0 == k as usize), units);
        }
        // Its start and the time after its finish, as far as links set them. Each flow can raise both.
        let (earliest, (successors, others)) =
            (self.modes.earliest_by_other_links(j, &self.heads), &self.context.leaving[j]);
        let mut head =
            node.plain_predecessors.iter().fold(earliest, |time, &i| time.max(self.heads[i as usize]));
        let tail = successors.iter().fold(0.0f32, |time, &i| time.max(self.tails[i as usize]));
        let mut tail = others
            .iter()
            .fold(tail, |time, link| time.max(self.tails[link.successor] + self.modes.gap(link)));
        let (noise, first) = (ROUTING_NOISE * random.share(), random.below(demands.len()));
        self.visit += 1;
        let (j, visit) = (j as u32, self.visit);
        let linked = node.plain_predecessors.iter().chain(successors);
        linked.chain(&[self.flows.source, self.flows.sink]).for_each(|&i| self.joined[i as usize] = visit);
        for &(k, mut need) in demands[first..].iter().chain(&demands[..first]) {
            // The flows of this resource are gathered without a branch: the next overwrites any other.
            let mut count = 0;
            self.candidates.resize(self.crossing.len(), (0, 0.0));
            for (at, flow) in self.crossing.iter().enumerate() {
                self.candidates[count].0 = at;
                count += usize::from(flow.resource == k as u32);
            }
            self.candidates[..count].iter_mut().for_each(|candidate| candidate.1 = noise * random.share());
            // Again and again it takes the flow that lengthens its head and its tail least.
            while need > 0 {
                let (mut best, per_unit) = ((f32::MAX, 0), SHORTFALL_COST / need as f32);
                for &(at, noise) in &self.candidates[..count] {
                    let flow = &self.crossing[at];
                    let (from, to) = (flow.from as usize, flow.to as usize);
                    let grows = |by: f32, i: usize| {
                        softplus(by * self.sharpness) * f32::from(self.joined[i] != visit)
                    };
                    let cost = grows(self.heads[from] - head, from) + grows(self.tails[to] - tail, to);
                    let cost = cost + per_unit * need.saturating_sub(flow.units) as f32 + noise;
                    best = select_unpredictable((cost < best.0) & (flow.units > 0), (cost, at), best);
                }
                let flow = Flow { units: need.min(self.crossing[best.1].units), ..self.crossing[best.1] };
                self.crossing[best.1].units -= flow.units;
                need -= flow.units;
                (head, tail) =
                    (head.max(self.heads[flow.from as usize]), tail.max(self.tails[flow.to as usize]));
                (self.joined[flow.from as usize], self.joined[flow.to as usize]) = (visit, visit);
                self.flows.remove(flow);
                self.flows.add(Flow { to: j, ..flow });
                self.flows.add(Flow { from: j, ..flow });
            }
        }
    }

    fn shift(&mut self, j: usize, to: usize) {
        let from = self.list.position[j];
        self.list.shift(from, to);
        self.shifts.push((from, to));
        self.changed = self.changed.min(from).min(to);
    }

    /// Takes an activity out, and puts it in again about `reach` positions away.
    fn relocate(&mut self, j: usize, reach: f32, random: &mut Random) {
        self.take_out(j);
        let to = self.list.somewhere(self.context.project, j, reach, random);
        self.shift(j, to);
        self.put_in(j, random);
    }

    fn change_modes(&mut self, j: usize, random: &mut Random) -> bool {
        if !self.prices.change(&mut self.modes, j, random) {
            return false;
        }
        for change in 0..self.modes.changes.len() {
            self.relocate(self.modes.changes[change].0, MODE_REACH, random);
        }
        true
    }

    /// Two activities take each other's place.
    fn exchange(&mut self, j: usize, random: &mut Random) -> bool {
        let (project, at) = (self.context.project, self.list.position[j]);
        let to = self.list.somewhere(self.context.project, j, REACH, random);
        let other = self.list.order[to];
        let (first, last) = self.list.window(project, other, false);
        if other == j || at < first || at > last {
            return false;
        }
        self.take_out(j);
        self.take_out(other);
        self.shift(j, to);
        self.shift(other, at);
        self.put_in(j, random);
        self.put_in(other, random);
        true
    }

    /// Dissolves an arc into `j`: its units go to other receivers, whose givers then serve `j`.
    fn reroute(&mut self, j: usize, random: &mut Random) -> bool {
        let givers = &self.flows.waits_for[j][self.context.project.nodes[j].plain_predecessors.len()..];
        if givers.is_empty() {
            return false;
        }
        // The later of two givers, since a late one is more likely to hold it up.
        let (a, b) = (givers[random.below(givers.len())], givers[random.below(givers.len())]);
        let giver = if self.heads[a as usize] > self.heads[b as usize] { a } else { b };
        let (first, last) = (self.list.position[giver as usize] + 1, self.list.position[j]);
        let cut = first + random.below(last - first + 1);
        while let Some(&flow) = self.flows.incoming[j].iter().find(|flow| flow.from == giver) {
            self.cross(cut, |k| k == flow.resource, self.context.project.capacities[flow.resource as usize]);
            let mut need = flow.units;
            while need > 0 {
                let mut best = (f32::MAX, None);
                for (at, other) in self.crossing.iter().enumerate() {
                    if other.units > 0 && other.from != giver && other.to != flow.to {
                        let harm =
                            self.arc_harm(other.from, flow.to) + self.arc_harm(giver, other.to) + LEAST_HARM;
                        let cost =
                            harm * exp(REROUTING_NOISE * random.share()) / other.units.min(need) as f32;
                        if cost < best.0 {
                            best = (cost, Some(at));
                        }
                    }
                }
                let Some(at) = best.1 else { return false };
                let other = Flow { units: need.min(self.crossing[at].units), ..self.crossing[at] };
                self.crossing[at].units -= other.units;
                need -= other.units;
                self.flows.remove(other);
                self.flows.remove(Flow { units: other.units, ..flow });
                self.flows.add(Flow { to: flow.to, ..other });
                self.flows.add(Flow { from: giver, ..other });
            }
        }
        true
    }

    /// The activity whose turn it is. Each sweep begins with a survey.
    fn next_focus(&mut self, random: &mut Random) -> usize {
        if self.focus == 0 {
            self.survey(random);
            self.focus = self.list.order.len();
        }
        self.focus -= 1;
        self.list.order[self.focus]
    }

    /// Puts a move of an activity on trial, and tells whether one came of it.
    fn attempt(&mut self, kind: Move, j: usize, random: &mut Random) -> bool {
        let moved = match kind {
            Move::Mode => self.change_modes(j, random),
            Move::Exchange => self.exchange(j, random),
            Move::Reroute => self.reroute(j, random),
            Move::Relocate if self.flows.incoming[j].is_empty() => false,
            Move::Relocate => {
                self.relocate(j, REACH, random);
                true
            }
        };
        self.changed =
            self.flows.receivers().fold(self.changed, |first, to| first.min(self.list.position[to as usize]));
        moved
    }
}

/// A smooth `max(x, 0)` that still tells a near miss from a wide one.
#[inline(always)]
fn softplus(x: f32) -> f32 {
    0.5 * (x + (x * x + SOFTNESS).sqrt())
}

impl<T: Step> Neighbourhood<T> for HandoffMoves<'_, T> {
    fn propose(&mut self, random: &mut Random) -> bool {
        let j = self.next_focus(random);
        let kind = match random.share() {
            ..MODES_BELOW if self.modes.has_choice(j) => Move::Mode,
            MODES_BELOW..EXCHANGES_BELOW => Move::Exchange,
            ..REROUTINGS_BELOW => Move::Reroute,
            _ => Move::Relocate,
        };
        self.attempt(kind, j, random)
    }

    fn run(&mut self, slot: usize, durations: &[Row<T>]) -> Row<T> {
        self.slots.run(slot, self.changed, &self.list.order, &self.flows.waits_for, &self.modes, durations)
    }

    fn times(&self, slot: usize) -> &Times<T> {
        self.slots.times(slot)
    }

    fn forget_scenarios(&mut self) {
        self.slots.hold_until(0);
    }

    fn keep(&mut self) {
        self.flows.keep();
        self.modes.keep();
        self.shifts.clear();
        self.changed = self.list.order.len();
        self.slots.hold_until(self.changed);
    }

    fn undo(&mut self) {
        self.flows.undo();
        self.modes.undo();
        while let Some((from, to)) = self.shifts.pop() {
            self.list.shift(to, from);
        }
        self.changed = self.list.order.len();
    }
}

impl<T: Step> From<HandoffMoves<'_, T>> for Policy {
    fn from(state: HandoffMoves<T>) -> Policy {
        let handoffs = state.flows.handoffs(&state.list.order);
        Policy::by_flow(state.modes.chosen, state.list.order, handoffs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::rule;
    use crate::search::testing::{check_moves, on_projects};

    #[test]
    fn each_move_runs_from_its_change_and_can_be_undone() {
        for kind in [Move::Mode, Move::Exchange, Move::Reroute, Move::Relocate] {
            let mut moved = 0;
            on_projects(false, |trial| {
                let start = rule(trial.context.project, trial.context.budgets);
                moved += check_moves(
                    trial,
                    HandoffMoves::new(trial.context, &start, 3.0),
                    |handoff_moves, random| {
                        let j = handoff_moves.next_focus(random);
                        handoff_moves.attempt(kind, j, random)
                    },
                );
            });
            assert!(moved > 10, "{kind:?} changed a policy only {moved} times");
        }
    }
}
