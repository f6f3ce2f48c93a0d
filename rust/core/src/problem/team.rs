//! Who can do what, and at which pace.

use super::Pacing;
use crate::project::Parts;

/// A capacity band that can meet a requirement. A band is the units of a resource that come and go
/// together, and each is a resource of the engine. A person is a band of their own.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub band: usize,
    /// The time in which the band is there.
    pub calendar: usize,
    /// (the step from which, pace), rising from step 0. Where a mode is effort, a pace is that of one unit.
    pub paces: Vec<(u32, f64)>,
    /// What a unit costs for each working step, beyond the mode's own price.
    pub rate: f64,
}

/// Units that any of the candidates can give, in multiples of `grain`.
#[derive(Clone, Debug)]
pub struct Requirement {
    pub candidates: Vec<Candidate>,
    pub units: u32,
    pub grain: u32,
}

/// A mode whose people are still to be chosen. With each size of its team, a mode is another of these.
#[derive(Clone, Debug)]
pub struct TeamMode {
    /// (pace, the engine's mode at that pace), from the quickest. Those modes' demands are held too.
    pub paced: Vec<(f64, usize)>,
    pub calendar: usize,
    pub requirements: Vec<Requirement>,
    /// Whether its people's paces add up, so that it goes on while one is away. Otherwise they all work
    /// together, at the pace of the slowest.
    pub is_effort: bool,
}

/// Units that one candidate gives to one requirement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pick {
    pub requirement: usize,
    pub candidate: usize,
    pub units: u32,
}

/// How an activity is done, and by whom.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assignment {
    /// A position among the activity's team modes.
    pub mode: usize,
    pub picks: Vec<Pick>,
}

impl Candidate {
    fn top_pace(&self) -> f64 {
        self.paces.iter().map(|pace| pace.1).fold(0.0, f64::max)
    }
}

impl TeamMode {
    /// A mode that needs nobody beyond its own demands.
    pub fn plain(mode: usize, calendar: usize) -> Self {
        TeamMode { paced: vec![(1.0, mode)], calendar, requirements: vec![], is_effort: false }
    }

    /// Whether every position in it is one that an activity of the project has.
    pub(super) fn suits(&self, parts: &Parts, activity: usize) -> bool {
        let has_calendar = |calendar: usize| calendar < parts.calendars.len().max(1);
        let exists = |c: &Candidate| {
            let has_pace = c.paces.first().is_some_and(|first| first.0 == 0);
            c.band < parts.capacities.len() && has_calendar(c.calendar) && has_pace
        };
        let is_valid = |r: &Requirement| {
            r.grain > 0 && r.units > 0 && r.units.is_multiple_of(r.grain) && r.candidates.iter().all(exists)
        };
        !self.paced.is_empty()
            && self.paced.iter().all(|&(pace, m)| pace > 0.0 && m < parts.activities[activity].modes.len())
            && has_calendar(self.calendar)
            && self.requirements.iter().all(is_valid)
    }

    #[inline]
    pub fn candidate(&self, pick: &Pick) -> &Candidate {
        &self.requirements[pick.requirement].candidates[pick.candidate]
    }

    /// Every (requirement, candidate, band).
    pub fn candidates(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let requirements = self.requirements.iter().enumerate();
        requirements
            .flat_map(|(r, needed)| needed.candidates.iter().enumerate().map(move |(c, x)| (r, c, x.band)))
    }

    /// The slowest of `paced` that is as quick as some people are at their best.
    pub fn pace_of(&self, picks: &[Pick]) -> (f64, usize) {
        if self.paced.len() == 1 {
            return self.paced[0];
        }
        let paces = picks.iter().map(|pick| self.candidate(pick).top_pace() * self.weight(pick));
        let top = if self.is_effort { paces.sum() } else { paces.fold(self.paced[0].0, f64::min) };
        *self.paced.iter().rfind(|paced| paced.0 >= top * (1.0 - 1e-9)).unwrap_or(&self.paced[0])
    }

    /// Whether all who can do it go at exactly one of the paces in `paced`, all the time.
    pub fn has_even_pace(&self) -> bool {
        let is_even = |needed: &Requirement| {
            needed.candidates.iter().all(|c| {
                c.paces.len() == 1
                    && (self.paced.len() > 1 && !self.is_effort || c.paces == needed.candidates[0].paces)
            })
        };
        self.requirements.iter().all(is_even)
    }

    /// When some people work on it, and at which share of the pace of its engine's mode.
    pub fn pacing(&self, picks: &[Pick], pacing: &mut Pacing) {
        let pace = self.pace_of(picks).0;
        pacing.begin(self.calendar, self.is_effort && !picks.is_empty());
        for pick in picks {
            let Candidate { calendar, paces, .. } = self.candidate(pick);
            pacing.add(*calendar, paces.iter().map(|&(from, own)| (from, own * self.weight(pick) / pace)));
        }
    }

    fn weight(&self, pick: &Pick) -> f64 {
        if self.is_effort { pick.units.into() } else { 1.0 }
    }
}
