//! The moves on a whole solution. Each operator says which problems it supports.

use super::state::State;
use crate::evaluate::{Decoder, Evaluator, Freedom};
use crate::lanes::Step;
use crate::problem::{Assignment, Matching};
use crate::scenarios::{Dice, Random};
use crate::search::tuning::joint::operators::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// Another mode, or another size of the team.
    Mode,
    /// Someone else does the work, and may give up other work in return.
    Reassign,
    /// Another place in the order of work of its people or crews.
    Shift,
    /// A crew's units come from other activities.
    Handoff,
    /// A mitigation is bought, or given back.
    Buy,
    /// A change from the reference plan is taken back.
    Revert,
}

impl Operator {
    pub const ALL: [Operator; 6] = [
        Operator::Mode,
        Operator::Reassign,
        Operator::Shift,
        Operator::Handoff,
        Operator::Buy,
        Operator::Revert,
    ];

    pub fn supports<T: Step>(self, evaluator: &Evaluator<T>, decoder: &Decoder<T>) -> bool {
        let Evaluator { problem, scenarios, reference } = evaluator;
        match self {
            Operator::Mode => problem.modes.iter().any(|modes| modes.len() > 1),
            Operator::Reassign => problem.has_people,
            Operator::Shift => !decoder.is_priority() && !problem.project.capacities.is_empty(),
            Operator::Handoff => !decoder.claims.is_empty(),
            Operator::Buy => scenarios.is_priced() && !decoder.bought.is_empty(),
            Operator::Revert => reference.is_some(),
        }
    }

    /// How often it moves an activity, beside the other operators. It is 0 if it cannot.
    pub fn weight<T: Step>(self, state: &State<T>, j: usize) -> f32 {
        let (problem, staffed) = (state.evaluator.problem, &state.decoder.staffed[j]);
        let is_shared = |&(band, units): &(usize, u32)| units < problem.project.capacities[band];
        let (applies, weight) = match self {
            Operator::Mode if state.tolls.cost > 0.0 => (problem.modes[j].len() > 1, MODE_FOR_COST),
            Operator::Mode => (problem.modes[j].len() > 1, MODE),
            Operator::Reassign => (!staffed.assignment.picks.is_empty(), REASSIGN),
            Operator::Shift => (!staffed.demands.is_empty(), SHIFT),
            Operator::Handoff => (staffed.demands.iter().any(is_shared), HANDOFF),
            Operator::Buy => {
                (true, BUY * (state.decoder.bought.len() as f32 / state.position.len() as f32).min(1.0))
            }
            Operator::Revert => (state.is_reassigned(j) || state.overtaker(j).is_some(), REVERT),
        };
        if applies { weight } else { 0.0 }
    }

    /// Adds a move of an activity to the one on trial, and tells whether it could be made.
    pub fn apply<T: Step>(self, state: &mut State<T>, j: usize, random: &mut Random) -> bool {
        match self {
            Operator::Mode => {
                let (count, old) =
                    (state.evaluator.problem.modes[j].len(), state.decoder.staffed[j].assignment.mode);
                state.change_mode(j, (old + 1 + random.below(count - 1)) % count, random)
            }
            Operator::Reassign => state.reassign(j, random),
            Operator::Shift => state.shift(j, random),
            Operator::Handoff => {
                let first = state.position[j];
                let count = 1 + (HANDOFF_REACH * random.exponential()) as usize;
                (first..state.position.len().min(first + count))
                    .for_each(|at| state.drop_claims(state.decoder.order[at]));
                true
            }
            Operator::Buy => {
                state.flip(random.below(state.decoder.bought.len()));
                true
            }
            Operator::Revert => state.revert(j, random),
        }
    }
}

impl<T: Step> State<'_, '_, T> {
    /// As many of its people as still suit stay with it, unless chance draws them all afresh.
    fn change_mode(&mut self, j: usize, mode: usize, random: &mut Random) -> bool {
        let (problem, tables) = (self.evaluator.problem, &mut self.decoder.tables);
        let (mut matching, staffed) = (Matching::new(problem, j, mode, vec![]), &self.decoder.staffed[j]);
        if !staffed.assignment.picks.is_empty() && random.chance(KEEPING_PEOPLE) {
            // Any of them may be the one to leave a team that shrinks.
            let mut holds = problem.holds(j, &staffed.assignment);
            let first = random.below(holds.len());
            holds.swap(0, first);
            holds.chunks(1).for_each(|held| matching.prefer(held, tables));
        }
        let Some(picks) = matching.complete_by_chance(tables, random) else { return false };
        self.assign(j, Assignment { mode, picks });
        true
    }

    /// Tries one change that spends less of the budgets that are passed.
    pub fn save_on_budgets(&mut self, random: &mut Random) {
        let (problem, j) = (self.evaluator.problem, random.below(self.position.len()));
        let offer = random.below(self.decoder.bought.len().max(1));
        if self.operators.contains(&Operator::Buy)
            && self.decoder.bought[offer]
            && random.chance(SAVING_ON_OFFERS)
        {
            return self.flip(offer);
        }
        let (old, before) = (self.decoder.staffed[j].assignment.clone(), self.excess());
        let mode = random.below(problem.modes[j].len());
        let may_change = mode != old.mode && self.freedom(j) != Freedom::Fixed;
        if may_change && self.change_mode(j, mode, random) && self.excess() >= before {
            self.assign(j, old);
        }
    }

    fn reassign(&mut self, j: usize, random: &mut Random) -> bool {
        let (modes, assignment) = (&self.evaluator.problem.modes, &self.decoder.staffed[j].assignment);
        let pick = assignment.picks[random.below(assignment.picks.len())];
        let candidates = &modes[j][assignment.mode].requirements[pick.requirement].candidates;
        if candidates.len() == 1 {
            return false;
        }
        let other = (pick.candidate + 1 + random.below(candidates.len() - 1)) % candidates.len();
        let (old, new) = (candidates[pick.candidate].band, candidates[other].band);
        let (at, is_later) = (self.position[j], random.chance(0.5));
        let neighbour = self.next_holder(new, at, is_later);
        if !self.replace(j, old, new, random) {
            return false;
        }
        let Some(i) = neighbour else { return true };
        if !random.chance(EXCHANGES) || self.freedom(i) == Freedom::Fixed {
            return random.chance(STAYING) || self.decoder.is_priority() || self.pass(j, i, true);
        }
        if random.chance(LONG_EXCHANGES) {
            self.exchange_from(at.min(self.position[i]), j, (old, new), random);
        } else if random.chance(PASSING_ON) || !self.replace(i, new, old, random) {
            let mode = &modes[i][self.decoder.staffed[i].assignment.mode];
            let bands: Vec<usize> = mode.candidates().map(|candidate| candidate.2).collect();
            return !bands.is_empty() && self.replace(i, new, bands[random.below(bands.len())], random);
        }
        true
    }

    /// Lets two bands do each other's work from a position on, until one of them cannot or chance ends it.
    fn exchange_from(&mut self, first: usize, done: usize, bands: (usize, usize), random: &mut Random) {
        let goes_on = if random.chance(0.5) { EXCHANGE_GOES_ON } else { 1.0 };
        for at in first..self.position.len() {
            let i = self.decoder.order[at];
            let (from, to) = match (self.holds(i, bands.0), self.holds(i, bands.1)) {
                (true, false) if i != done => bands,
                (false, true) if i != done => (bands.1, bands.0),
                _ => continue,
            };
            if !self.replace(i, from, to, random) || !random.chance(goes_on) {
                return;
            }
        }
    }

    /// Takes units of an activity from one band and not another, if its requirements allow that.
    fn replace(&mut self, j: usize, old: usize, new: usize, random: &mut Random) -> bool {
        let (problem, is_fixed) = (self.evaluator.problem, self.freedom(j) == Freedom::Fixed);
        let Assignment { mode, ref picks } = self.decoder.staffed[j].assignment;
        let team_mode = &problem.modes[j][mode];
        let Some(at) = picks.iter().position(|pick| team_mode.candidate(pick).band == old && !is_fixed)
        else {
            return false;
        };
        let (pick, needed) = (picks[at], &team_mode.requirements[picks[at].requirement]);
        let Some(candidate) = needed.candidates.iter().position(|c| c.band == new && new != old) else {
            return false;
        };
        let grains = (pick.units / needed.grain) as usize;
        let moved = if grains > 1 && random.chance(0.5) { 1 + random.below(grains) } else { grains };
        let mut matching = Matching::new(problem, j, mode, picks.clone());
        matching.release(at, moved as u32 * needed.grain);
        matching.offer(pick.requirement, candidate, u32::MAX, &mut self.decoder.tables);
        // What the new band has no room for stays where it was, or a person changes to another requirement.
        match matching.complete(&mut self.decoder.tables).filter(|completed| completed != picks) {
            Some(picks) => self.assign(j, Assignment { mode, picks }),
            None => return false,
        }
        true
    }

    fn holds(&self, j: usize, band: usize) -> bool {
        self.decoder.staffed[j].demands.iter().any(|held| held.0 == band)
    }

    /// The nearest activity after or before a position that holds a band.
    fn next_holder(&self, band: usize, at: usize, is_later: bool) -> Option<usize> {
        let holds = |i: &usize| self.holds(*i, band);
        match is_later {
            true => self.decoder.order[at + 1..].iter().copied().find(holds),
            false => self.decoder.order[..at].iter().copied().rfind(holds),
        }
    }

    /// Lets an activity pass one or a few others that share a band with it.
    fn shift(&mut self, j: usize, random: &mut Random) -> bool {
        let demands = &self.decoder.staffed[j].demands;
        let (band, is_later) = (demands[random.below(demands.len())].0, random.chance(0.5));
        let Some(mut other) = self.next_holder(band, self.position[j], is_later) else { return false };
        // The only activity that may move must be able to go far.
        let goes_on = if self.freedom(other) == Freedom::Fixed { PASSING_MORE_FIXED } else { PASSING_MORE };
        while random.chance(goes_on) {
            other = self.next_holder(band, self.position[other], is_later).unwrap_or(other);
        }
        self.pass(j, other, random.chance(0.5))
    }

    /// Moves `j` to the other side of `other` in the list. What must stay on its far side by a link goes
    /// with it, and if `keeps_handoffs`, what is tied to that by a handoff.
    fn pass(&mut self, j: usize, other: usize, keeps_handoffs: bool) -> bool {
        let (nodes, is_later) =
            (&self.evaluator.problem.project.nodes, self.position[other] > self.position[j]);
        let (first, last) =
            (self.position[j].min(self.position[other]), self.position[j].max(self.position[other]));
        let is_fixed =
            |i: usize| self.evaluator.reference.is_some_and(|old| old.freedoms[i] == Freedom::Fixed);
        let (stretch, marked) = (&mut self.decoder.order[first..=last], &mut self.is_marked);
        let before = |i: usize| {
            let is_tied = move |&&giver: &&u32| match keeps_handoffs {
                true => giver as usize != j && i != j,
                false => is_fixed(giver as usize) && is_fixed(i),
            };
            nodes[i]
                .predecessors
                .iter()
                .chain(self.kept_waits_for[i].iter().filter(is_tied))
                .map(|&k| k as usize)
        };
        marked.fill(false);
        marked[j] = true;
        if is_later {
            stretch[1..].iter().for_each(|&i| marked[i] = before(i).any(|k| marked[k]));
        } else {
            for &i in stretch.iter().rev() {
                if marked[i] {
                    before(i).for_each(|k| marked[k] = true);
                }
            }
        }
        if marked[other] {
            return false;
        }
        stretch.sort_by_key(|&i| marked[i] == is_later);
        stretch.iter().zip(first..).for_each(|(&i, at)| self.position[i] = at);
        self.touch(first);
        self.touch(last);
        self.drop_claims(j);
        self.drop_claims(other);
        true
    }

    pub fn is_reassigned(&self, j: usize) -> bool {
        self.evaluator.reference.is_some_and(|reference| reference.is_reassigned(j, &self.decoder.staffed[j]))
    }

    /// One that an activity waits for, though it came after that in the reference.
    pub fn overtaker(&self, j: usize) -> Option<usize> {
        let reference = self.evaluator.reference.filter(|_| !self.decoder.is_priority())?;
        self.kept_waits_for[j].iter().map(|&i| i as usize).find(|&i| reference.has_overtaken(i, j))
    }

    /// Gives an activity its old assignment or its old place. A neighbour in the list may go back with it,
    /// since two people who have exchanged work can only exchange it again together.
    fn revert(&mut self, j: usize, random: &mut Random) -> bool {
        let Some(reference) = self.evaluator.reference else { return false };
        if !self.is_reassigned(j) {
            return self
                .overtaker(j)
                .is_some_and(|i| self.position[i] < self.position[j] && self.pass(j, i, true));
        }
        self.assign(j, reference.solution.assignments[j].clone());
        let (at, order) = (self.position[j], &self.decoder.order);
        let mut others: Vec<usize> = (0..order.len()).filter(|&i| self.is_reassigned(i)).collect();
        others.sort_by_key(|&i| self.position[i].abs_diff(at));
        for i in others.into_iter().take((REVERTING_REACH * random.exponential()) as usize) {
            self.assign(i, reference.solution.assignments[i].clone());
        }
        true
    }
}
