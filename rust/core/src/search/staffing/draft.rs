//! A staffing made in one pass: each activity of a list gets the people with whom it finishes first.
//!
//! "First" is the mean over a block of scenarios. It thus counts the leave that a slip would run into, and
//! prefers someone whose last work the activity waits for anyway.

use super::roster::{Desk, Roster, Seat};
use super::team::{Filling, Pick};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::Times;
use crate::scenarios::{Dice, Random};
use crate::search::tuning::staffing::draft::*;

/// What a draft starts from.
#[derive(Clone, Default)]
pub struct Brief {
    pub order: Vec<usize>,
    pub ways: Vec<usize>,
    /// Whether an activity may change to the way that finishes first.
    pub are_ways_open: bool,
    /// By activity, if at all: (lot, units) that it keeps where they still meet its needs.
    pub wishes: Vec<Vec<(usize, u32)>>,
    /// Whether a wish yields where it strands work that others could finish.
    pub relieves: bool,
    /// The steps by which chance may move a candidate's finish.
    pub noise: f32,
}

pub struct Drafter<'a, 'b, T> {
    pub desk: &'b mut Desk<'a>,
    pub random: &'b mut Random,
    /// The block of scenarios by which people are chosen.
    pub durations: &'b [Row<T>],
}

impl<T: Step> Drafter<'_, '_, T> {
    /// The roster, or an activity whose needs cannot be met.
    pub fn draft(&mut self, brief: &Brief) -> Result<Roster, usize> {
        let (project, team) = (self.desk.project, self.desk.team);
        let vacant = self.desk.seat(0, 0, vec![]);
        let mut roster = Roster::new(self.desk, brief.order.clone(), vec![vacant; project.size()]);
        let mut times = Times::with_starts(project);
        for &j in &brief.order {
            let (own, wishes) = (brief.ways[j], brief.wishes.get(j).map_or(&[][..], |wishes| wishes));
            let mut options = vec![(own, wishes)];
            if brief.are_ways_open {
                options.extend((0..team.ways[j].len()).filter(|&way| way != own).map(|way| (way, &[][..])));
            } else if brief.relieves && !wishes.is_empty() {
                options.push((own, &[]));
            }
            let mut seats: Vec<Seat> = options
                .into_iter()
                .filter_map(|(way, wishes)| self.seat(&roster, &times, (j, way), wishes, brief.noise))
                .collect();
            let cost = |seat: &Seat| {
                let finish = self.finish(&roster, &times, j, seat);
                let stranded = finish.iter().filter(|time| time.get() >= team.never).count();
                if brief.are_ways_open { mean(&finish) } else { stranded as f32 }
            };
            let costs: Vec<f32> = if seats.len() > 1 { seats.iter().map(cost).collect() } else { vec![0.0] };
            let best = (0..seats.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).ok_or(j)?;
            roster.seats[j] = seats.swap_remove(best);
            roster.enter(project, j);
            (times.starts[j], times.finishes[j]) = kernel!(roster.rows(project, j, &times, self.durations));
        }
        Ok(roster)
    }

    /// The people with whom an activity finishes first in one way.
    fn seat(
        &mut self,
        roster: &Roster,
        times: &Times<T>,
        (j, way): (usize, usize),
        wishes: &[(usize, u32)],
        noise: f32,
    ) -> Option<Seat> {
        let (project, own) = (self.desk.project, self.desk.way(j, way));
        let mut filling = Filling::new(project, j, own, vec![]);
        if !wishes.is_empty() {
            // The same people may fit the needs in one arrangement only, which the matching finds.
            if let Some(picks) = Filling::within(project, j, own, wishes).complete(&mut self.desk.tables) {
                return Some(self.desk.seat(j, way, picks));
            }
            for (need, candidate, lot) in own.places() {
                let wished = wishes.iter().find(|wish| wish.0 == lot).map_or(0, |wish| wish.1);
                filling.offer(need, candidate, wished, &mut self.desk.tables);
            }
        }
        for need in 0..own.needs.len() {
            let mut offers = self.offers(roster, times, (j, way), need, noise);
            offers.sort_by(|a, b| a.0.total_cmp(&b.0));
            offers.iter().for_each(|offer| filling.offer(need, offer.1, offer.2, &mut self.desk.tables));
        }
        let picks = filling.complete(&mut self.desk.tables);
        let picks = picks.or_else(|| (0..TRIES).find_map(|_| any_picks(self.desk, j, way, self.random)))?;
        Some(self.desk.seat(j, way, picks))
    }

    /// (mean finish, candidate, units): what each candidate alone could do with so many of its units.
    fn offers(
        &mut self,
        roster: &Roster,
        times: &Times<T>,
        (j, way): (usize, usize),
        need: usize,
        noise: f32,
    ) -> Vec<(f32, usize, u32)> {
        let (project, own) = (self.desk.project, self.desk.way(j, way));
        let (need, mut offers) = (&own.needs[need], vec![]);
        if need.candidates.len() == 1 {
            return vec![(0.0, 0, u32::MAX)];
        }
        kernel!({
            let (ready, finish_bound) = times.bounds(project, j);
            for (at, candidate) in need.candidates.iter().enumerate() {
                let calendars = [own.calendar, candidate.calendar].into_iter();
                let Some(table) = self.desk.tables.shared(calendars) else { continue };
                let duration = &self.durations[project.nodes[j].first_mode + own.modes[candidate.pace]];
                let (mut start, mut units, chance) = (ready, 0, noise * self.random.share());
                for holding in roster.ledger.holdings(candidate.lot) {
                    if let Some(holder) = holding.holder {
                        start.raise(&times.finishes[holder]);
                    }
                    let likely = project.mode(j, own.modes[candidate.pace]).shape.likely();
                    let finish =
                        table.run((false, false, likely), &mut { start }, finish_bound.as_ref(), duration);
                    units += holding.units;
                    let score = mean(&finish) + chance - WEIGHT_OF_IDLING * holding.free_at as f32;
                    offers.push((score, at, units));
                    if units >= need.units {
                        break;
                    }
                }
            }
        });
        offers
    }

    /// The finishes of an activity that takes the first units that are free.
    fn finish(&self, roster: &Roster, times: &Times<T>, j: usize, seat: &Seat) -> Row<T> {
        let (mut start, finish_bound) = times.bounds(self.desk.project, j);
        for &(lot, mut lacking) in &seat.holds {
            for holding in roster.ledger.holdings(lot) {
                if let Some(holder) = holding.holder.filter(|_| lacking > 0) {
                    start.raise(&times.finishes[holder]);
                }
                lacking = lacking.saturating_sub(holding.units);
            }
        }
        let likely = self.desk.project.mode(j, seat.mode).shape.likely();
        seat.table.run((false, false, likely), &mut start, finish_bound.as_ref(), &self.durations[seat.row])
    }
}

/// People who meet the needs of a way, drawn by chance.
pub fn any_picks(desk: &mut Desk, activity: usize, way: usize, random: &mut Random) -> Option<Vec<Pick>> {
    let own = desk.way(activity, way);
    let (mut filling, mut places) =
        (Filling::new(desk.project, activity, own, vec![]), own.places().collect::<Vec<_>>());
    while !places.is_empty() {
        let (need, candidate, _) = places.swap_remove(random.below(places.len()));
        filling.offer(need, candidate, u32::MAX, &mut desk.tables);
    }
    filling.complete(&mut desk.tables)
}

#[inline(always)]
fn mean<T: Step>(row: &Row<T>) -> f32 {
    row.iter().map(|time| u64::from(time.get())).sum::<u64>() as f32 / LANES as f32
}
