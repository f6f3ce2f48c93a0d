//! A solution made in one pass: each activity of a list gets the people with whom it finishes first.
//!
//! "First" is the mean over a block of scenarios. It thus counts the leave that a slip would run into, and
//! prefers someone whose last work the activity waits for anyway.

use crate::evaluate::{Decoder, Staffed};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::problem::{Assignment, Matching, Pick};
use crate::project::Times;
use crate::scenarios::{Dice, Random};
use crate::search::tuning::joint::draft::*;

/// What a draft starts from.
#[derive(Clone, Default)]
pub struct Outline {
    pub order: Vec<usize>,
    /// By activity: the team modes that it may take. It takes the one that finishes first.
    pub modes: Vec<Vec<usize>>,
    /// By activity, if at all: (band, units) that it keeps where they still meet its requirements.
    pub holds: Vec<Vec<(usize, u32)>>,
    /// The steps by which chance may move a candidate's finish.
    pub noise: f32,
}

pub struct Drafter<'a, 'b, T> {
    pub decoder: &'b mut Decoder<'a, T>,
    pub random: &'b mut Random,
    /// The block of scenarios by which people are chosen.
    pub block: &'b [Row<T>],
}

impl<T: Step> Drafter<'_, '_, T> {
    /// Leaves the draft in the decoder, or gives an activity whose requirements cannot be met.
    pub fn draft(&mut self, outline: &Outline) -> Result<(), usize> {
        self.decoder.restart(&outline.order);
        let mut times = self.decoder.new_times();
        for &j in &outline.order {
            let holds = outline.holds.get(j).map_or(&[][..], |holds| holds);
            let (modes, noise) = (outline.modes[j].iter(), outline.noise);
            let mut options: Vec<Staffed> =
                modes.clone().filter_map(|&mode| self.exactly(j, mode, holds)).collect();
            if options.is_empty() {
                options = modes.filter_map(|&mode| self.staff(&times, (j, mode), holds, noise)).collect();
            }
            let finish =
                |option: &Staffed| if options.len() > 1 { self.finish(&times, j, option) } else { 0.0 };
            let best = options.iter().map(finish).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).ok_or(j)?.0;
            self.decoder.staffed[j] = options.swap_remove(best);
            self.decoder.enter(j);
            kernel!(self.decoder.place(j, &mut times, self.block));
        }
        Ok(())
    }

    /// The assignment that holds just these (band, units), if a mode has one. The same people may fit its
    /// requirements in one arrangement only, which the matching finds.
    fn exactly(&mut self, j: usize, mode: usize, holds: &[(usize, u32)]) -> Option<Staffed> {
        let problem = self.decoder.problem;
        let matching = (!holds.is_empty()).then(|| Matching::new(problem, j, mode, vec![]).among(holds))?;
        let assignment = Assignment { mode, picks: matching.complete(&mut self.decoder.tables)? };
        let held = problem.holds(j, &assignment);
        holds.iter().all(|wished| held.contains(wished)).then(|| self.decoder.staff(j, assignment))
    }

    /// The people with whom an activity finishes first in one mode.
    fn staff(
        &mut self,
        times: &Times<T>,
        (j, mode): (usize, usize),
        holds: &[(usize, u32)],
        noise: f32,
    ) -> Option<Staffed> {
        let problem = self.decoder.problem;
        let mut matching = Matching::new(problem, j, mode, vec![]);
        matching.prefer(holds, &mut self.decoder.tables);
        for requirement in 0..problem.modes[j][mode].requirements.len() {
            let mut offers = self.offers(times, (j, mode), requirement, noise);
            offers.sort_by(|a, b| a.0.total_cmp(&b.0));
            offers
                .iter()
                .for_each(|offer| matching.offer(requirement, offer.1, offer.2, &mut self.decoder.tables));
        }
        let tables = &mut self.decoder.tables;
        let picks = matching.complete(tables).or_else(|| {
            (0..TRIES)
                .find_map(|_| Matching::new(problem, j, mode, vec![]).complete_by_chance(tables, self.random))
        })?;
        Some(self.decoder.staff(j, Assignment { mode, picks }))
    }

    /// (mean finish, candidate, units): what each candidate alone could do with so many of its units.
    fn offers(
        &mut self,
        times: &Times<T>,
        (j, mode): (usize, usize),
        requirement: usize,
        noise: f32,
    ) -> Vec<(f32, usize, u32)> {
        let (problem, mut offers) = (self.decoder.problem, vec![]);
        let (project, team_mode) = (&problem.project, &problem.modes[j][mode]);
        let needed = &team_mode.requirements[requirement];
        if needed.candidates.len() == 1 {
            return vec![(0.0, 0, u32::MAX)];
        }
        let mut alone =
            Assignment { mode, picks: vec![Pick { requirement, candidate: 0, units: needed.units }] };
        kernel!({
            let (ready, finish_bound) = times.bounds(project, j);
            for (at, candidate) in needed.candidates.iter().enumerate() {
                alone.picks[0].candidate = at;
                let Some(table) = self.decoder.tables.of(problem, j, &alone) else { continue };
                let paced = team_mode.pace_of(&alone.picks).1;
                let durations = &self.block[project.nodes[j].first_mode + paced];
                let (mut start, mut units, chance) = (ready, 0, noise * self.random.share());
                for holding in self.decoder.ledger.holdings(candidate.band) {
                    if let Some(holder) = holding.holder {
                        start.raise(&times.finishes[holder]);
                    }
                    let finish =
                        table.run(project, (j, paced), &mut { start }, finish_bound.as_ref(), durations);
                    units += holding.units;
                    offers.push((
                        mean(&finish) + chance - WEIGHT_OF_IDLING * holding.free_at as f32,
                        at,
                        units,
                    ));
                    if units >= needed.units {
                        break;
                    }
                }
            }
        });
        offers
    }

    /// The mean finish of an activity that takes the first units that are free.
    fn finish(&self, times: &Times<T>, j: usize, staffed: &Staffed) -> f32 {
        let (project, durations) = (&self.decoder.problem.project, &self.block[staffed.row]);
        let Some(table) = &staffed.timetable else { return mean(durations) };
        let (mut start, finish_bound) = times.bounds(project, j);
        for &(band, mut lacking) in &staffed.demands {
            for holding in self.decoder.ledger.holdings(band) {
                if let Some(holder) = holding.holder.filter(|_| lacking > 0) {
                    start.raise(&times.finishes[holder]);
                }
                lacking = lacking.saturating_sub(holding.units);
            }
        }
        mean(&table.run(project, (j, staffed.mode), &mut start, finish_bound.as_ref(), durations))
    }
}

#[inline(always)]
fn mean<T: Step>(row: &Row<T>) -> f32 {
    row.iter().map(|time| u64::from(time.get())).sum::<u64>() as f32 / LANES as f32
}
