//! Booking resources for serial schedule generation on one calendar.
//!
//! The *packer* does that fastest, for short durations and few resources. Other projects get profiles.

use super::Context;
use super::modes::Modes;
use super::tuning::packer::*;
use crate::project::Project;
use crate::schedule::Profile;

const MOST_RESOURCES: usize = 4;
/// The top bit of each resource's 16. It survives a subtraction that leaves no debt.
const GUARDS: u64 = 0x8000_8000_8000_8000;

/// What one schedule has booked so far, in packed steps.
pub struct Bookings<'a> {
    project: &'a Project,
    packer: Option<Packer>,
    profiles: Vec<Profile>,
}

impl<'a> Bookings<'a> {
    pub fn new(Context { project, mirrored, packed_durations, .. }: &Context<'a>) -> Self {
        let packer =
            mirrored.as_ref().and_then(|mirrored| Packer::new(project, packed_durations, mirrored.idle));
        Bookings { project, packer, profiles: vec![Profile::default(); project.capacities.len()] }
    }

    pub fn has_packer(&self) -> bool {
        self.packer.is_some()
    }

    pub fn reset(&mut self) {
        let profiles = self.profiles.iter_mut().zip(&self.project.capacities);
        match &mut self.packer {
            Some(packer) => packer.reset(),
            None => profiles.for_each(|(profile, &units)| profile.reset(units)),
        }
    }

    /// Books an activity at the first time from `earliest` that has room, and gives that time.
    #[inline(always)]
    pub fn place(&mut self, modes: &Modes, j: usize, earliest: u32, duration: u32) -> u32 {
        match &mut self.packer {
            Some(packer) => packer.place(modes.row(j), earliest, duration),
            None => {
                place(&mut self.profiles, &self.project.mode(j, modes.chosen[j]).demands, earliest, duration)
            }
        }
    }
}

fn place(profiles: &mut [Profile], demands: &[(usize, u32)], mut start: u32, duration: u32) -> u32 {
    let length = duration.max(1);
    while let Some(later) =
        demands.iter().find_map(|&(k, units)| profiles[k].next_try(start, start + length, units))
    {
        start = later;
    }
    demands.iter().for_each(|&(k, units)| profiles[k].book(start, start + length, units));
    start
}

/// Keeps the free units of all resources at each step in one word.
struct Packer {
    capacities: u64,
    /// By the mode's position among all modes.
    demands: Vec<u64>,
    free: Vec<u64>,
    used: usize,
}

impl Packer {
    /// `None` for a project that does not suit it. Lags and release dates add at most `idle` steps.
    fn new(project: &Project, durations: &[u32], idle: u64) -> Option<Self> {
        let total = idle + durations.iter().map(|&duration| u64::from(duration.max(1))).sum::<u64>();
        let small = project.capacities.len() <= MOST_RESOURCES
            && project.capacities.iter().all(|&units| units < 0x8000);
        let short = total <= MOST_MEAN_DURATION * durations.len() as u64 && project.size() <= MOST_ACTIVITIES;
        (small && short).then(|| {
            let capacities = pack(project.capacities.iter().copied().enumerate()) | GUARDS;
            let modes = project.activities.iter().flat_map(|activity| &activity.modes);
            let demands = modes.map(|mode| pack(mode.demands.iter().copied())).collect();
            // Read backwards, a target's work may begin as much as a whole schedule from the end.
            Packer { capacities, demands, free: vec![capacities; 2 * total as usize + 2], used: 0 }
        })
    }

    fn reset(&mut self) {
        self.free[..self.used].fill(self.capacities);
        self.used = 0;
    }

    #[inline(always)]
    fn place(&mut self, row: usize, earliest: u32, duration: u32) -> u32 {
        let demand = self.demands[row];
        if demand == 0 {
            return earliest;
        }
        let (length, mut time, mut run) = (duration.max(1) as usize, earliest as usize, 0);
        while run < length {
            run = if (self.free[time] - demand) & GUARDS == GUARDS { run + 1 } else { 0 };
            time += 1;
        }
        self.free[time - length..time].iter_mut().for_each(|free| *free -= demand);
        self.used = self.used.max(time);
        (time - length) as u32
    }
}

fn pack(units: impl Iterator<Item = (usize, u32)>) -> u64 {
    units.map(|(resource, units)| u64::from(units) << (16 * resource)).sum()
}
