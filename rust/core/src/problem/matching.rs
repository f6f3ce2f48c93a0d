//! Meeting the requirements of one activity with people.

use super::{Pick, Problem, Requirement, TeamMode, Timetables};
use crate::scenarios::{Dice, Random};

/// The picks of one activity while they are being chosen.
pub struct Matching<'a> {
    mode: &'a TeamMode,
    capacities: &'a [u32],
    demands: &'a [(usize, u32)],
    /// If any, no other units than these (band, units) may be taken.
    only: &'a [(usize, u32)],
    picks: Vec<Pick>,
}

impl<'a> Matching<'a> {
    pub fn new(problem: &'a Problem, activity: usize, mode: usize, picks: Vec<Pick>) -> Self {
        let (project, mode) = (&problem.project, &problem.modes[activity][mode]);
        let demands = &project.mode(activity, mode.paced[0].1).demands;
        Matching { mode, capacities: &project.capacities, demands, only: &[], picks }
    }

    /// One that may take only these (band, units).
    pub fn among(self, only: &'a [(usize, u32)]) -> Self {
        Matching { only, ..self }
    }

    /// Takes what is still needed from a candidate, until the activity holds `most` of its band.
    pub fn offer(&mut self, requirement: usize, candidate: usize, most: u32, tables: &mut Timetables) {
        let (needed, lacking) = (&self.mode.requirements[requirement], self.lacking(requirement));
        let band = needed.candidates[candidate].band;
        let units = lacking.min(most.min(self.capacity(band)).saturating_sub(self.held(band)));
        if units >= needed.grain {
            self.add(Pick { requirement, candidate, units: units - units % needed.grain }, tables);
        }
    }

    /// Takes these (band, units) as far as they meet a requirement.
    pub fn prefer(&mut self, holds: &[(usize, u32)], tables: &mut Timetables) {
        for (requirement, candidate, band) in self.mode.candidates() {
            let units = holds.iter().find(|held| held.0 == band).map_or(0, |held| held.1);
            self.offer(requirement, candidate, units, tables);
        }
    }

    /// Meets the requirements that are left with people who are drawn by chance.
    pub fn complete_by_chance(mut self, tables: &mut Timetables, random: &mut Random) -> Option<Vec<Pick>> {
        let mut candidates: Vec<_> = self.mode.candidates().collect();
        while !candidates.is_empty() {
            let (requirement, candidate, _) = candidates.swap_remove(random.below(candidates.len()));
            self.offer(requirement, candidate, u32::MAX, tables);
        }
        self.complete(tables)
    }

    /// Meets the requirements that are left, if necessary by moving people from one to another.
    pub fn complete(mut self, tables: &mut Timetables) -> Option<Vec<Pick>> {
        for requirement in 0..self.mode.requirements.len() {
            let count = self.mode.requirements[requirement].candidates.len();
            (0..count).for_each(|candidate| self.offer(requirement, candidate, u32::MAX, tables));
            while self.lacking(requirement) > 0 {
                self.make_room(requirement, &mut vec![], tables).then_some(())?;
            }
        }
        Some(self.picks)
    }

    /// Gives back some of the units of the pick at a position.
    pub fn release(&mut self, at: usize, units: u32) {
        self.picks[at].units -= units;
        if self.picks[at].units == 0 {
            self.picks.remove(at);
        }
    }

    /// Adds a pick, unless its band lacks the units or never works when the others do.
    fn add(&mut self, pick: Pick, tables: &mut Timetables) -> bool {
        let candidate = self.mode.candidate(&pick);
        let others = self.picks.iter().filter(|_| !self.mode.is_effort);
        let calendars = others.map(|other| self.mode.candidate(other).calendar).chain([candidate.calendar]);
        if self.held(candidate.band) + pick.units > self.capacity(candidate.band)
            || !tables.ever_work_together(self.mode.calendar, calendars)
        {
            return false;
        }
        let is_same =
            |other: &&mut Pick| (other.requirement, other.candidate) == (pick.requirement, pick.candidate);
        match self.picks.iter_mut().find(is_same) {
            Some(same) => same.units += pick.units,
            None => self.picks.push(pick),
        }
        true
    }

    /// One augmenting path of a bipartite matching: it finds one more grain for a requirement.
    fn make_room(&mut self, requirement: usize, seen: &mut Vec<usize>, tables: &mut Timetables) -> bool {
        let Requirement { candidates, grain, .. } = &self.mode.requirements[requirement];
        let pick = |candidate| Pick { requirement, candidate, units: *grain };
        if (0..candidates.len()).any(|candidate| self.add(pick(candidate), tables)) {
            return true;
        }
        for (candidate, band) in candidates.iter().map(|candidate| candidate.band).enumerate() {
            if seen.contains(&band) {
                continue;
            }
            seen.push(band);
            let before = self.picks.clone();
            for (at, other) in before.iter().enumerate() {
                if other.requirement != requirement && self.mode.candidate(other).band == band {
                    self.release(at, self.mode.requirements[other.requirement].grain);
                    if self.add(pick(candidate), tables) && self.make_room(other.requirement, seen, tables) {
                        return true;
                    }
                    self.picks.clone_from(&before);
                }
            }
        }
        false
    }

    fn capacity(&self, band: usize) -> u32 {
        let allowed = self.only.iter().filter(|share| share.0 == band).map(|share| share.1).sum();
        self.capacities[band].min(if self.only.is_empty() { u32::MAX } else { allowed })
    }

    fn lacking(&self, requirement: usize) -> u32 {
        let picks = self.picks.iter().filter(|pick| pick.requirement == requirement);
        self.mode.requirements[requirement].units - picks.map(|pick| pick.units).sum::<u32>()
    }

    fn held(&self, band: usize) -> u32 {
        let picked = self.picks.iter().filter(|pick| self.mode.candidate(pick).band == band);
        let demanded = self.demands.iter().filter(|demand| demand.0 == band);
        picked.map(|pick| pick.units).chain(demanded.map(|demand| demand.1)).sum()
    }
}
