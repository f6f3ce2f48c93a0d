//! Who can do what, and filling an activity's needs with people.

use super::timetable::Timetables;
use crate::project::Project;

/// A lot that can meet a need. A lot is a resource of the engine: units that come and go together.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub lot: usize,
    /// When it works.
    pub calendar: usize,
    /// The position in `Way::modes` that it slows the work down to.
    pub pace: usize,
}

/// Units that any of the candidates can give, in multiples of `grain`.
#[derive(Clone, Debug)]
pub struct Need {
    pub candidates: Vec<Candidate>,
    pub units: u32,
    pub grain: u32,
}

/// A mode as the planner stated it.
#[derive(Clone, Debug)]
pub struct Way {
    /// The engine's mode at each pace, from the quickest. Their demands are held beside the needs.
    pub modes: Vec<usize>,
    pub calendar: usize,
    pub needs: Vec<Need>,
}

/// What a staffing has to choose from.
#[derive(Clone, Debug)]
pub struct Team {
    /// By activity.
    pub ways: Vec<Vec<Way>>,
    /// Those who leave for good are back at this step in their calendars, which is later than any sound
    /// plan ends. Work that reaches it is stranded.
    pub never: u32,
}

/// Units that one candidate gives to one need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pick {
    pub need: usize,
    pub candidate: usize,
    pub units: u32,
}

impl Team {
    /// Whether every position in it is one that the project has.
    pub fn suits(&self, project: &Project) -> bool {
        let has_calendar = |calendar: usize| calendar < project.calendars.len().max(1);
        let suits = |j: usize, way: &Way| {
            let exists = |c: &Candidate| {
                c.lot < project.capacities.len() && has_calendar(c.calendar) && c.pace < way.modes.len()
            };
            let is_whole =
                |need: &Need| need.grain > 0 && need.units > 0 && need.units.is_multiple_of(need.grain);
            !way.modes.is_empty()
                && way.modes.iter().all(|&m| m < project.activities[j].modes.len())
                && has_calendar(way.calendar)
                && way.needs.iter().all(|need| is_whole(need) && need.candidates.iter().all(exists))
        };
        let all_suit = |(j, ways): (usize, &Vec<Way>)| !ways.is_empty() && ways.iter().all(|w| suits(j, w));
        self.ways.len() == project.size() && self.ways.iter().enumerate().all(all_suit)
    }

    /// The way that an engine's mode belongs to.
    pub fn way_of(&self, activity: usize, mode: usize) -> usize {
        self.ways[activity].iter().position(|way| way.modes.contains(&mode)).unwrap_or(0)
    }
}

impl Way {
    #[inline]
    pub fn candidate(&self, pick: &Pick) -> &Candidate {
        &self.needs[pick.need].candidates[pick.candidate]
    }

    /// Every (need, candidate, lot).
    pub fn places(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let needs = self.needs.iter().enumerate();
        needs.flat_map(|(n, need)| need.candidates.iter().enumerate().map(move |(c, own)| (n, c, own.lot)))
    }

    /// The engine's mode at the pace of the slowest.
    pub fn mode(&self, picks: &[Pick]) -> usize {
        self.modes[picks.iter().map(|pick| self.candidate(pick).pace).max().unwrap_or(0)]
    }

    /// The calendars that must all work for the activity to go on.
    pub fn calendars(&self, picks: &[Pick]) -> impl Iterator<Item = usize> {
        picks.iter().map(|pick| self.candidate(pick).calendar).chain([self.calendar])
    }
}

/// The picks of one activity while they are being chosen.
pub struct Filling<'a> {
    way: &'a Way,
    capacities: &'a [u32],
    demands: &'a [(usize, u32)],
    /// If any, no other units than these (lot, units) may be taken.
    only: &'a [(usize, u32)],
    picks: Vec<Pick>,
}

impl<'a> Filling<'a> {
    pub fn new(project: &'a Project, activity: usize, way: &'a Way, picks: Vec<Pick>) -> Self {
        let demands = &project.mode(activity, way.modes[0]).demands;
        Filling { way, capacities: &project.capacities, demands, only: &[], picks }
    }

    pub fn within(project: &'a Project, activity: usize, way: &'a Way, only: &'a [(usize, u32)]) -> Self {
        Filling { only, ..Filling::new(project, activity, way, vec![]) }
    }

    /// Takes what is still needed from a candidate, until the activity holds `most` of its lot.
    pub fn offer(&mut self, need: usize, candidate: usize, most: u32, tables: &mut Timetables) {
        let (own, lacking) = (&self.way.needs[need], self.lacking(need));
        let lot = own.candidates[candidate].lot;
        let units = lacking.min(most.min(self.capacity(lot)).saturating_sub(self.held(lot)));
        if units >= own.grain {
            self.add(Pick { need, candidate, units: units - units % own.grain }, tables);
        }
    }

    /// Meets the needs that are left, if necessary by moving people from one need to another.
    pub fn complete(mut self, tables: &mut Timetables) -> Option<Vec<Pick>> {
        for need in 0..self.way.needs.len() {
            let count = self.way.needs[need].candidates.len();
            (0..count).for_each(|candidate| self.offer(need, candidate, u32::MAX, tables));
            while self.lacking(need) > 0 {
                self.make_room(need, &mut vec![], tables).then_some(())?;
            }
        }
        Some(self.picks)
    }

    /// Adds a pick, unless its lot lacks the units or never works when the others do.
    fn add(&mut self, pick: Pick, tables: &mut Timetables) -> bool {
        let Candidate { lot, calendar, .. } = *self.way.candidate(&pick);
        if self.held(lot) + pick.units > self.capacity(lot)
            || tables.shared(self.way.calendars(&self.picks).chain([calendar])).is_none()
        {
            return false;
        }
        match self.picks.iter_mut().find(|own| (own.need, own.candidate) == (pick.need, pick.candidate)) {
            Some(own) => own.units += pick.units,
            None => self.picks.push(pick),
        }
        true
    }

    /// Gives back some of the units of the pick at a position.
    pub fn release(&mut self, at: usize, units: u32) {
        self.picks[at].units -= units;
        if self.picks[at].units == 0 {
            self.picks.remove(at);
        }
    }

    /// One augmenting path of a bipartite matching: it finds one more grain for a need.
    fn make_room(&mut self, need: usize, seen: &mut Vec<usize>, tables: &mut Timetables) -> bool {
        let Need { candidates, grain, .. } = &self.way.needs[need];
        let pick = |candidate| Pick { need, candidate, units: *grain };
        if (0..candidates.len()).any(|candidate| self.add(pick(candidate), tables)) {
            return true;
        }
        for (candidate, &Candidate { lot, .. }) in candidates.iter().enumerate() {
            if seen.contains(&lot) {
                continue;
            }
            seen.push(lot);
            let before = self.picks.clone();
            for (at, other) in before.iter().enumerate() {
                if other.need != need && self.way.candidate(other).lot == lot {
                    self.release(at, self.way.needs[other.need].grain);
                    if self.add(pick(candidate), tables) && self.make_room(other.need, seen, tables) {
                        return true;
                    }
                    self.picks.clone_from(&before);
                }
            }
        }
        false
    }

    fn capacity(&self, lot: usize) -> u32 {
        let allowed = self.only.iter().filter(|share| share.0 == lot).map(|share| share.1).sum();
        self.capacities[lot].min(if self.only.is_empty() { u32::MAX } else { allowed })
    }

    fn lacking(&self, need: usize) -> u32 {
        let met: u32 = self.picks.iter().filter(|pick| pick.need == need).map(|pick| pick.units).sum();
        self.way.needs[need].units - met
    }

    fn held(&self, lot: usize) -> u32 {
        let picked = self.picks.iter().filter(|pick| self.way.candidate(pick).lot == lot);
        let demanded = self.demands.iter().filter(|demand| demand.0 == lot);
        picked.map(|pick| pick.units).chain(demanded.map(|demand| demand.1)).sum()
    }
}
