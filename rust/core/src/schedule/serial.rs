//! The serial schedule generation scheme.

use super::profile::Profile;
use crate::project::Project;

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub starts: Vec<u32>,
    pub finishes: Vec<u32>,
}

impl Schedule {
    pub fn length(&self) -> u32 {
        self.finishes.iter().copied().max().unwrap_or(0)
    }
}

pub struct Serial<'a> {
    project: &'a Project,
    profiles: Vec<Profile>,
    schedule: Schedule,
}

impl<'a> Serial<'a> {
    pub fn new(project: &'a Project) -> Self {
        let schedule = Schedule { starts: vec![0; project.size()], finishes: vec![0; project.size()] };
        Serial { project, profiles: vec![Profile::default(); project.capacities.len()], schedule }
    }

    /// Puts each activity of the list at the earliest time that its links and the resources allow.
    pub fn generate(&mut self, modes: &[usize], list: &[usize], durations: &[u32]) -> &Schedule {
        let (project, Schedule { starts, finishes }) = (self.project, &mut self.schedule);
        self.profiles.iter_mut().zip(&project.capacities).for_each(|(profile, &units)| profile.reset(units));
        for &j in list {
            let demands = &project.mode(j, modes[j]).demands;
            let mut bounds = project.link_bounds(j, starts, finishes);
            loop {
                let (start, finish) = project.span(j, bounds, durations[j]);
                // What takes no time here but has demands may take time in a scenario, so it needs its units.
                let until = finish.max(start + 1);
                match demands.iter().find_map(|&(k, units)| self.profiles[k].next_try(start, until, units)) {
                    Some(later) => bounds.0 = later,
                    None => {
                        demands.iter().for_each(|&(k, units)| self.profiles[k].book(start, until, units));
                        (starts[j], finishes[j]) = (start, finish);
                        break;
                    }
                }
            }
        }
        &self.schedule
    }
}
