//! Serial schedule generation at its fastest: one calendar, short durations and few resources.

use super::tuning::packer::*;
use crate::project::Project;

const MOST_RESOURCES: usize = 4;
/// The top bit of each resource's 16. It survives a subtraction that leaves no debt.
const GUARDS: u64 = 0x8000_8000_8000_8000;

/// Keeps the free units of all resources at each step in one word.
pub struct Packer {
    capacities: u64,
    /// By the mode's position among all modes.
    demands: Vec<u64>,
    free: Vec<u64>,
    used: usize,
}

impl Packer {
    /// `None` for a project that does not suit it. Lags and release dates add at most `idle` steps.
    pub fn new(project: &Project, durations: &[u32], idle: u64) -> Option<Self> {
        let total = idle + durations.iter().map(|&duration| u64::from(duration.max(1))).sum::<u64>();
        let small = project.capacities.len() <= MOST_RESOURCES
            && project.capacities.iter().all(|&units| units < 0x8000);
        let short = total <= MOST_MEAN_DURATION * durations.len() as u64 && project.size() <= MOST_ACTIVITIES;
        (small && short).then(|| {
            let capacities = pack(project.capacities.iter().copied().enumerate()) | GUARDS;
            let modes = project.activities.iter().flat_map(|activity| &activity.modes);
            let demands = modes.map(|mode| pack(mode.demands.iter().copied())).collect();
            Packer { capacities, demands, free: vec![capacities; total as usize + 2], used: 0 }
        })
    }

    pub fn reset(&mut self) {
        self.free[..self.used].fill(self.capacities);
        self.used = 0;
    }

    /// Books a mode at the first time from `earliest` that has room, and gives that time.
    #[inline(always)]
    pub fn place(&mut self, row: usize, earliest: u32, duration: u32) -> u32 {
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
