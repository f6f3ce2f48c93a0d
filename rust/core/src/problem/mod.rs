//! A project with all that is still to be decided: its modes, its people and its mitigations.
//!
//! An activity's calendar is the working time of its people, so it changes with the choice. Where there are
//! people, all times therefore stay on the axis, and each assignment brings its `Timetable`. Once the
//! people and the purchases are chosen, `fixed` gives the ordinary project that they make.

mod matching;
mod pacing;
mod team;
mod timetable;

pub use matching::Matching;
pub use pacing::Pacing;
pub use team::{Assignment, Candidate, Pick, Requirement, TeamMode};
pub use timetable::{Timetable, Timetables};

use crate::calendar::Calendar;
use crate::policy::Policy;
use crate::project::{Parts, Prices, Project};

/// A band with this many units limits nothing, and is there only for its calendar or to be chosen.
const UNLIMITED: u32 = 1 << 30;

pub struct Problem {
    /// As they were stated, before progress was taken out of them.
    parts: Parts,
    pub project: Project,
    /// By activity.
    pub modes: Vec<Vec<TeamMode>>,
    pub has_people: bool,
}

/// Every decision.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solution {
    /// By activity.
    pub assignments: Vec<Assignment>,
    /// By offer.
    pub bought: Vec<bool>,
    /// The sequencing. Its modes are the engine's, at the pace of each assignment.
    pub policy: Policy,
}

impl Problem {
    /// Without `modes`, every activity has its own modes, and needs nobody beyond their demands.
    pub fn new(parts: Parts, modes: Option<Vec<Vec<TeamMode>>>) -> Result<Self, String> {
        let (project, has_people) = (Project::new(parts.clone())?, modes.is_some());
        let plain = |j: usize| {
            let activity = &parts.activities[j];
            (0..activity.modes.len()).map(|mode| TeamMode::plain(mode, activity.calendar)).collect()
        };
        let modes = modes.unwrap_or_else(|| (0..project.size()).map(plain).collect());
        let suit = |(j, modes): (usize, &Vec<TeamMode>)| {
            !modes.is_empty() && modes.iter().all(|m| m.suits(&parts, j))
        };
        if modes.len() != project.size() || !modes.iter().enumerate().all(suit) {
            return Err("the team refers to something that the project does not have".into());
        }
        let project = if has_people { project.on_the_axis() } else { project };
        Ok(Problem { parts, project, modes, has_people })
    }

    /// Whether an activity's calendar or pace depends on who does it.
    pub fn is_staffed(&self, activity: usize) -> bool {
        self.modes[activity].iter().any(|mode| !mode.requirements.is_empty())
    }

    /// Whether an activity that depends on people can be done in more than one way.
    pub fn has_choice_of_people(&self, activity: usize) -> bool {
        let modes = &self.modes[activity];
        self.is_staffed(activity)
            && (modes.len() > 1 || modes[0].requirements.iter().any(|r| r.candidates.len() > 1))
    }

    /// The first team mode that an engine's mode belongs to.
    pub fn team_mode_of(&self, activity: usize, mode: usize) -> usize {
        self.modes[activity]
            .iter()
            .position(|team| team.paced.iter().any(|paced| paced.1 == mode))
            .unwrap_or(0)
    }

    /// Whether all work has the same working time whoever does it, as a priority policy needs.
    pub fn has_one_calendar(&self) -> bool {
        let works_always = |at: usize| self.parts.calendar(at).is_none_or(|c| c.pauses().next().is_none());
        let is_steady = |mode: &TeamMode| {
            let mut candidates = mode.requirements.iter().flat_map(|requirement| &requirement.candidates);
            works_always(mode.calendar)
                && mode.has_even_pace()
                && candidates.all(|c| works_always(c.calendar))
        };
        // Running work has one mode, so it takes a calendar to slow it down.
        let changes_hands = |j: usize| self.parts.is_running(j) && self.is_staffed(j);
        let links = &self.parts.links;
        self.modes.iter().flatten().all(is_steady)
            && !(0..self.modes.len()).any(changes_hands)
            && links.iter().all(|link| works_always(link.calendar))
    }

    pub fn is_limited(&self, band: usize) -> bool {
        self.project.capacities[band] < UNLIMITED
    }

    /// The (band, units) of an assignment, each band once: its mode's demands and its picks.
    pub fn holds(&self, activity: usize, assignment: &Assignment) -> Vec<(usize, u32)> {
        let mode = &self.modes[activity][assignment.mode];
        let mut holds = self.project.mode(activity, mode.paced[0].1).demands.clone();
        for pick in &assignment.picks {
            let band = mode.candidate(pick).band;
            match holds.iter_mut().find(|held| held.0 == band) {
                Some(held) => held.1 += pick.units,
                None => holds.push((band, pick.units)),
            }
        }
        holds
    }

    /// Sets all that decides the calendar of an assignment.
    pub fn pacing(&self, activity: usize, assignment: &Assignment, pacing: &mut Pacing) {
        self.modes[activity][assignment.mode].pacing(&assignment.picks, pacing);
    }

    /// The calendar of an assignment. The problem must have people, and they must work together.
    pub fn calendar(&self, activity: usize, assignment: &Assignment) -> Option<Calendar> {
        let mut pacing = Pacing::default();
        self.pacing(activity, assignment, &mut pacing);
        (!self.parts.calendars.is_empty()).then(|| pacing.calendar(&self.parts.calendars)).flatten()
    }

    /// The project in which some offers are bought.
    pub fn mitigated(&self, offers: &[usize]) -> Project {
        let mut parts = self.parts.clone();
        offers.iter().for_each(|&offer| parts.buy(offer));
        Project::new(parts).expect("a mitigation makes nothing longer")
    }

    /// The ordinary project that a solution's people and purchases make, without its prices. Activities
    /// that depend on nobody keep all their modes. With `spending`, the modes have one more budget: what each
    /// costs, by its position among all modes, and the most that they may cost together.
    pub fn fixed(&self, solution: &Solution, spending: Option<(&[f64], f64)>) -> Result<Project, String> {
        let mut parts = self.parts.clone();
        (0..solution.bought.len()).filter(|&offer| solution.bought[offer]).for_each(|offer| parts.buy(offer));
        parts.prices = Prices::default();
        if let Some((costs, most)) = spending {
            let (budget, modes) =
                (parts.budgets.len(), parts.activities.iter_mut().flat_map(|a| &mut a.modes));
            modes.zip(costs).for_each(|(mode, &cost)| mode.costs.push((budget, cost)));
            parts.budgets.push(most);
        }
        for (j, assignment) in solution.assignments.iter().enumerate().filter(|pair| self.is_staffed(pair.0))
        {
            let mut mode = parts.activities[j].modes.swap_remove(solution.policy.modes[j]);
            mode.demands = self.holds(j, assignment);
            mode.demands.retain(|demand| self.is_limited(demand.0));
            parts.activities[j].modes = vec![mode];
            if let Some(calendar) = self.calendar(j, assignment) {
                parts.activities[j].calendar = parts.calendars.len();
                parts.calendars.push(calendar);
            }
            parts.queued.extend(parts.is_running(j).then_some(j));
        }
        if self.has_people {
            parts.capacities.iter_mut().filter(|units| **units >= UNLIMITED).for_each(|units| *units = 1);
            keep_used_calendars(&mut parts);
        }
        Project::new(parts)
    }
}

/// Leaves each calendar that is in use once, and none at all if everything works at every step.
fn keep_used_calendars(parts: &mut Parts) {
    let (all, mut used) = (std::mem::take(&mut parts.calendars), vec![]);
    let mut positions = vec![None; all.len()];
    let of_links = parts.links.iter_mut().map(|link| &mut link.calendar);
    let of_activities = parts.activities.iter_mut().map(|activity| &mut activity.calendar);
    for at in [&mut 0].into_iter().chain(of_links).chain(of_activities).filter(|_| !all.is_empty()) {
        *at = *positions[*at].get_or_insert_with(|| {
            used.iter().position(|other: &Calendar| other.works_like(&all[*at])).unwrap_or_else(|| {
                used.push(all[*at].clone());
                used.len() - 1
            })
        });
    }
    if used.len() > 1 || used.iter().any(|calendar| calendar.pauses().next().is_some()) {
        parts.calendars = used;
    }
}
