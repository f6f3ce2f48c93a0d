//! Moves on a roster: other people, another way, or another place in the list.
//!
//! A move is first tried on mean durations, where most are seen to delay the end and go no further.
//! The others are simulated, and only the activities whose times can have changed are run again.

use super::Ceiling;
use super::draft::any_picks;
use super::roster::{Desk, Roster, Seat, Staffing};
use super::team::{Filling, Pick};
use crate::budgets::excess;
use crate::lanes::{Row, Step, kernel};
use crate::ledger::Ledger;
use crate::policy::Policy;
use crate::project::{Times, positions};
use crate::scenarios::{Dice, Random};
use crate::search::anneal::Landscape;
use crate::search::tuning::staffing::moves::*;

pub struct Moves<'a, 'b, T> {
    desk: &'b mut Desk<'a>,
    roster: Roster,
    position: Vec<usize>,
    /// What is spent beyond each budget.
    balance: Vec<f64>,
    ceiling: Ceiling,
    /// How much later than its latest finish a move may make an activity, on mean durations.
    tolerance: u32,
    weight_of_delay: f32,
    attention: f32,
    /// Moves sweep the list from its end, so that each leaves the roster before it valid.
    focus: usize,
    /// The roster holds up to here. `saved` is the ledger before another position, which is no later.
    entered: usize,
    saved: (usize, Ledger),
    /// Of the current staffing, whatever is on trial.
    kept_givers: Vec<Vec<u32>>,
    kept_order: Vec<usize>,
    kept_finishes: Vec<u32>,
    latest: Vec<u32>,
    /// The move on trial: the positions that it touches, the seats that it replaced, and their old rows.
    touched: (usize, usize),
    old_seats: Vec<(usize, Seat)>,
    old_rows: Vec<(usize, usize, Row<T>, Row<T>)>,
    /// By slot: the times, and whether they are of the current staffing.
    slots: Vec<(Times<T>, bool)>,
    last: Vec<u32>,
    is_marked: Vec<bool>,
}

impl<'a, 'b, T: Step> Moves<'a, 'b, T> {
    pub fn new(desk: &'b mut Desk<'a>, start: &Staffing, ceiling: Ceiling) -> Self {
        let (roster, count, context) = (Roster::of(desk, start), start.order.len(), desk.context);
        let modes: Vec<usize> = roster.seats.iter().map(|seat| seat.mode).collect();
        let tolerance = (TOLERANCE * context.unit).ceil() as u32;
        let mut moves = Moves {
            position: positions(&roster.order),
            balance: context.budgets.balance(&modes),
            ceiling,
            // A due date may be worth a later end.
            tolerance: if context.objective.is_the_end() { tolerance } else { u32::MAX },
            weight_of_delay: WEIGHT_OF_DELAY / count as f32,
            attention: if context.objective.is_the_end() { LEAST_ATTENTION } else { 1.0 },
            focus: 0,
            entered: count,
            saved: (0, Ledger::new(desk.project)),
            kept_givers: roster.givers.clone(),
            kept_order: roster.order.clone(),
            kept_finishes: roster.finishes.clone(),
            latest: vec![0; count],
            touched: (count, 0),
            old_seats: vec![],
            old_rows: vec![],
            slots: vec![],
            last: desk.project.last(),
            is_marked: vec![false; count],
            roster,
            desk,
        };
        moves.roster.latest_finishes(moves.desk.project, &mut moves.latest);
        moves
    }

    /// Every activity gets its share of the moves, and no move is dropped for its delay.
    pub fn unfiltered(self) -> Self {
        Moves { tolerance: u32::MAX, attention: 1.0, ..self }
    }

    /// Its givers and times hold only after a move has been proposed with success.
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// Enters what is not valid. Past the move on trial, it gives up on an activity that finishes too late.
    fn enter(&mut self, tolerance: u32) -> bool {
        let (project, count) = (self.desk.project, self.position.len());
        if self.entered == count {
            return true;
        }
        if self.saved.0 > self.entered {
            self.saved = (0, Ledger::new(project));
        }
        let to_save = self.entered / STRIDE * STRIDE;
        self.roster.ledger.restore(&self.saved.1);
        for at in self.saved.0..count {
            if at == to_save && at > self.saved.0 {
                self.saved.0 = at;
                self.saved.1.restore(&self.roster.ledger);
            }
            let j = self.roster.order[at];
            self.roster.enter(project, j);
            if at > self.touched.1 && self.roster.finishes[j] > self.latest[j].saturating_add(tolerance) {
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
        let (project, roster) = (self.desk.project, &mut self.roster);
        // The sum of the finishes serves as a number that changes from one call to the next.
        let share = roster.finishes.iter().fold(0u32, |sum, &time| sum.wrapping_add(time)) % 4;
        let mut keys = vec![0u64; roster.order.len()];
        for &j in &roster.order {
            let float = self.latest[j].saturating_sub(roster.finishes[j]);
            let own = 4 * u64::from(roster.starts[j]) + u64::from(share) * u64::from(float);
            let before = project.nodes[j].predecessors.iter().chain(&roster.givers[j]);
            keys[j] = before.fold(own, |key, &i| key.max(keys[i as usize]));
        }
        roster.order.sort_by_key(|&j| keys[j]);
        (self.position, self.entered, self.touched) = (positions(&roster.order), 0, (0, keys.len() - 1));
    }

    fn touch(&mut self, at: usize) {
        self.touched = (self.touched.0.min(at), self.touched.1.max(at));
    }

    fn reseat(&mut self, j: usize, way: usize, picks: Vec<Pick>) {
        let seat = self.desk.seat(j, way, picks);
        self.desk.context.budgets.switch(&mut self.balance, j, self.roster.seats[j].mode, seat.mode);
        self.old_seats.push((j, std::mem::replace(&mut self.roster.seats[j], seat)));
        self.touch(self.position[j]);
    }

    /// Another way, and if that breaks a budget, a cheaper one somewhere else.
    fn change_way(&mut self, j: usize, random: &mut Random) -> bool {
        let (team, budgets) = (self.desk.team, self.desk.context.budgets);
        let mut next = Some(j);
        while let Some(i) = next {
            let (count, old) = (team.ways[i].len(), self.roster.seats[i].way);
            let is_cheaper = |way: usize| {
                let (from, to) = (self.roster.seats[i].mode, team.ways[i][way].modes[0]);
                budgets.excess_after(&self.balance, i, from, to) < excess(&self.balance)
            };
            let way = (old + 1 + random.below(count.max(2) - 1)) % count;
            if way != old && (i == j || is_cheaper(way)) {
                let Some(picks) = any_picks(self.desk, i, way, random) else { return false };
                self.reseat(i, way, picks);
            }
            let goes_on = excess(&self.balance) > 0.0 && random.chance(REPAIRING);
            next = goes_on.then(|| random.below(team.ways.len()));
        }
        excess(&self.balance) <= 0.0
    }

    /// Gives the work of one pick to another candidate, who may give up other work in return.
    fn change_people(&mut self, j: usize, random: &mut Random) -> bool {
        let seat = &self.roster.seats[j];
        let (way, pick) = (self.desk.way(j, seat.way), seat.picks[random.below(seat.picks.len())]);
        let candidates = &way.needs[pick.need].candidates;
        if candidates.len() == 1 {
            return false;
        }
        let other = (pick.candidate + 1 + random.below(candidates.len() - 1)) % candidates.len();
        let (old, new) = (candidates[pick.candidate].lot, candidates[other].lot);
        let (at, is_later) = (self.position[j], random.chance(0.5));
        let neighbour = self.next_holder(new, at, is_later);
        if !self.replace(j, old, new, random) {
            return false;
        }
        let Some(i) = neighbour else { return true };
        if !random.chance(EXCHANGES) {
            return random.chance(STAYING) || self.pass(j, i, true);
        }
        if random.chance(LONG_EXCHANGES) {
            self.exchange_from(at.min(self.position[i]), j, (old, new), random);
        } else if random.chance(PASSING_ON) || !self.replace(i, new, old, random) {
            let own = self.desk.way(i, self.roster.seats[i].way);
            let lots: Vec<usize> = own.places().map(|place| place.2).collect();
            return !lots.is_empty() && self.replace(i, new, lots[random.below(lots.len())], random);
        }
        true
    }

    /// Lets two lots do each other's work from a position on, until one of them cannot or chance ends it.
    fn exchange_from(&mut self, first: usize, done: usize, lots: (usize, usize), random: &mut Random) {
        let goes_on = if random.chance(0.5) { EXCHANGE_GOES_ON } else { 1.0 };
        for at in first..self.position.len() {
            let i = self.roster.order[at];
            let (from, to) = match (self.holds(i, lots.0), self.holds(i, lots.1)) {
                (true, false) if i != done => lots,
                (false, true) if i != done => (lots.1, lots.0),
                _ => continue,
            };
            if !self.replace(i, from, to, random) || !random.chance(goes_on) {
                return;
            }
        }
    }

    /// Takes units of an activity from one lot and not another, if its needs allow that.
    fn replace(&mut self, j: usize, old: usize, new: usize, random: &mut Random) -> bool {
        let seat = &self.roster.seats[j];
        let (way, own) = (seat.way, self.desk.way(j, seat.way));
        let Some(at) = seat.picks.iter().position(|pick| own.candidate(pick).lot == old) else {
            return false;
        };
        let (pick, need) = (seat.picks[at], &own.needs[seat.picks[at].need]);
        let Some(candidate) = need.candidates.iter().position(|c| c.lot == new && new != old) else {
            return false;
        };
        let grains = (pick.units / need.grain) as usize;
        let moved = if grains > 1 && random.chance(0.5) { 1 + random.below(grains) } else { grains };
        let mut filling = Filling::new(self.desk.project, j, own, seat.picks.clone());
        filling.release(at, moved as u32 * need.grain);
        filling.offer(pick.need, candidate, u32::MAX, &mut self.desk.tables);
        // What the new lot has no room for stays where it was, or a person changes to another need.
        match filling.complete(&mut self.desk.tables).filter(|picks| *picks != seat.picks) {
            Some(picks) => self.reseat(j, way, picks),
            None => return false,
        }
        true
    }

    fn holds(&self, j: usize, lot: usize) -> bool {
        self.roster.seats[j].holds.iter().any(|held| held.0 == lot)
    }

    /// The nearest activity after or before a position that holds a lot.
    fn next_holder(&self, lot: usize, at: usize, is_later: bool) -> Option<usize> {
        let holds = |i: &usize| self.holds(*i, lot);
        match is_later {
            true => self.roster.order[at + 1..].iter().copied().find(holds),
            false => self.roster.order[..at].iter().copied().rfind(holds),
        }
    }

    /// Lets an activity pass one or a few others that share a lot with it.
    fn change_place(&mut self, j: usize, random: &mut Random) -> bool {
        let holds = &self.roster.seats[j].holds;
        let (lot, is_later) = (holds[random.below(holds.len())].0, random.chance(0.5));
        let Some(mut other) = self.next_holder(lot, self.position[j], is_later) else { return false };
        while random.chance(PASSING_MORE) {
            other = self.next_holder(lot, self.position[other], is_later).unwrap_or(other);
        }
        self.pass(j, other, random.chance(0.5))
    }

    /// Moves `j` to the other side of `other` in the list. What must stay on its far side by a link goes
    /// with it, and if `keeps_handoffs`, what is tied to that by a handoff.
    fn pass(&mut self, j: usize, other: usize, keeps_handoffs: bool) -> bool {
        let (nodes, is_later) = (&self.desk.project.nodes, self.position[other] > self.position[j]);
        let (first, last) =
            (self.position[j].min(self.position[other]), self.position[j].max(self.position[other]));
        let (stretch, marked) = (&mut self.roster.order[first..=last], &mut self.is_marked);
        let before = |i: usize| {
            let givers = if keeps_handoffs { &self.kept_givers[i][..] } else { &[] };
            let tied = givers.iter().filter(move |&&giver| giver as usize != j && i != j);
            nodes[i].predecessors.iter().chain(tied).map(|&k| k as usize)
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
        true
    }

    /// Runs again what the move can have changed, and notes the rows that it replaces.
    #[inline(always)]
    fn run_changes(&mut self, slot: usize, durations: &[Row<T>]) {
        let (project, roster, times) = (self.desk.project, &self.roster, &mut self.slots[slot].0);
        let has_moved = &mut self.is_marked;
        has_moved.fill(false);
        self.old_seats.iter().for_each(|&(j, _)| has_moved[j] = true);
        for &j in &roster.order[self.touched.0.min(roster.order.len())..] {
            let (givers, node) = (&roster.givers[j], &project.nodes[j]);
            let is_stale = has_moved[j]
                || node.predecessors.iter().chain(givers).any(|&i| has_moved[i as usize])
                || !givers.iter().eq(&self.kept_givers[j]);
            if is_stale {
                let (start, finish) = roster.rows(project, j, times, durations);
                has_moved[j] = finish != times.finishes[j] || node.start_is_read && start != times.starts[j];
                if has_moved[j] {
                    self.old_rows.push((slot, j, times.starts[j], times.finishes[j]));
                    (times.starts[j], times.finishes[j]) = (start, finish);
                }
            }
        }
    }
}

impl<T: Step> Landscape<T> for &mut Moves<'_, '_, T> {
    fn propose(&mut self, random: &mut Random) -> bool {
        // Work with little float gets most of the moves.
        let j = loop {
            self.focus = self.focus.checked_sub(1).unwrap_or(self.position.len() - 1);
            let j = self.roster.order[self.focus];
            let float = self.latest[j].saturating_sub(self.kept_finishes[j]) as f32 / self.desk.context.unit;
            if random.chance(self.attention + 1.0 / (1.0 + NEGLECT * float * float)) {
                break j;
            }
        };
        let seat = &self.roster.seats[j];
        let is_made = if self.desk.team.ways[j].len() > 1 && random.chance(WAY_MOVES) {
            self.change_way(j, random)
        } else if !seat.picks.is_empty() && random.chance(PEOPLE_MOVES) {
            self.change_people(j, random)
        } else {
            !seat.holds.is_empty() && self.change_place(j, random)
        };
        is_made && {
            self.entered = self.entered.min(self.touched.0);
            self.enter(self.tolerance)
        }
    }

    fn run(&mut self, slot: usize, durations: &[Row<T>]) -> Row<T> {
        let project = self.desk.project;
        if slot == self.slots.len() {
            self.slots.push((Times::with_starts(project), false));
        }
        if std::mem::replace(&mut self.slots[slot].1, true) {
            kernel!(self.run_changes(slot, durations));
        } else {
            self.roster.run(project, &mut self.slots[slot].0, durations);
        }
        kernel!(self.ceiling.lower(self.slots[slot].0.latest(project, &self.last)))
    }

    fn times(&self, slot: usize) -> &Times<T> {
        &self.slots[slot].0
    }

    /// Most moves leave the end as it is. Those that get work done sooner make room for later ones.
    fn waste(&self) -> f32 {
        let finishes = self.roster.finishes.iter().zip(&self.kept_finishes);
        let delay: i64 = finishes.map(|(&new, &old)| i64::from(new) - i64::from(old)).sum();
        self.weight_of_delay * delay as f32
    }

    fn forget_scenarios(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.1 = false);
        self.enter(u32::MAX);
        self.sort();
        self.enter(u32::MAX);
        self.keep();
    }

    fn keep(&mut self) {
        let first = self.touched.0.min(self.position.len());
        for &j in &self.roster.order[first..] {
            self.kept_givers[j].clone_from(&self.roster.givers[j]);
        }
        self.kept_order.copy_from_slice(&self.roster.order);
        self.kept_finishes.copy_from_slice(&self.roster.finishes);
        self.roster.latest_finishes(self.desk.project, &mut self.latest);
        self.old_seats.clear();
        self.old_rows.clear();
        self.touched = (self.position.len(), 0);
    }

    fn undo(&mut self) {
        let this = &mut **self;
        for (j, seat) in this.old_seats.drain(..).rev() {
            this.desk.context.budgets.switch(&mut this.balance, j, this.roster.seats[j].mode, seat.mode);
            this.roster.seats[j] = seat;
        }
        for (slot, j, start, finish) in this.old_rows.drain(..) {
            (this.slots[slot].0.starts[j], this.slots[slot].0.finishes[j]) = (start, finish);
        }
        let (first, last) = std::mem::replace(&mut this.touched, (this.position.len(), 0));
        for at in first..=last {
            this.roster.order[at] = this.kept_order[at];
            this.position[this.kept_order[at]] = at;
        }
        this.entered = this.entered.min(first);
    }

    fn policy(self) -> Policy {
        Roster::of(self.desk, &self.roster.staffing()).policy()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::staffing::draft::{Brief, Drafter};
    use crate::search::staffing::{Candidate, Need, Team, Way};
    use crate::search::testing::{Trial, on_projects};

    /// Beside each mode's own demands, its work needs one more unit, of any resource.
    fn team(trial: &Trial) -> Team {
        let project = trial.context.project;
        let candidates = (0..project.capacities.len()).map(|lot| Candidate { lot, calendar: 0, pace: 0 });
        let need = Need { candidates: candidates.collect(), units: 1, grain: 1 };
        let way = |mode: usize| Way { modes: vec![mode], calendar: 0, needs: vec![need.clone()] };
        let ways = project.activities.iter().map(|activity| (0..activity.modes.len()).map(way).collect());
        Team { ways: ways.collect(), never: u32::MAX }
    }

    /// The decisions in hand, whose run from the change must be their run in full.
    fn checked(mut moves: &mut Moves<u16>, trial: &Trial) -> (Vec<usize>, Vec<usize>, Vec<Vec<Pick>>) {
        let (project, staffing) = (trial.context.project, moves.roster.staffing());
        let (in_full, mut times) = (Roster::of(moves.desk, &staffing), Times::with_starts(project));
        for slot in 0..trial.scenarios.blocks() {
            moves.run(slot, trial.scenarios.block(slot));
            in_full.run(project, &mut times, trial.scenarios.block(slot));
            assert_eq!(moves.times(slot).finishes, times.finishes);
        }
        (staffing.order, staffing.ways, staffing.picks)
    }

    #[test]
    fn each_move_runs_from_its_change_and_can_be_undone() {
        let mut changed = [0; 3];
        on_projects(false, |trial| {
            let (context, team) = (trial.context, team(trial));
            let mut desk = Desk::new(context, &team);
            let (order, ways) = (context.project.order.clone(), context.promising.clone());
            let durations = trial.scenarios.block(0);
            let drafted = Drafter { desk: &mut desk, random: &mut trial.random, durations }.draft(&Brief {
                order,
                ways,
                ..Brief::default()
            });
            let ceiling = Ceiling { never: 0, drop: 0 };
            let mut moves = &mut Moves::new(&mut desk, &drafted.unwrap().staffing(), ceiling);
            let mut current = checked(moves, trial);
            for _ in 0..300 {
                if moves.propose(&mut trial.random) {
                    let new = checked(moves, trial);
                    let differs = [new.0 != current.0, new.1 != current.1, new.2 != current.2];
                    changed.iter_mut().zip(differs).for_each(|(count, own)| *count += usize::from(own));
                    if trial.random.chance(0.3) {
                        moves.keep();
                        current = new;
                        continue;
                    }
                }
                moves.undo();
                let Staffing { order, ways, picks } = moves.roster.staffing();
                assert_eq!((order, ways, picks), current);
            }
        });
        assert!(changed.iter().all(|&count| count > 10), "orders, ways and people changed {changed:?} times");
    }
}
