//! The free units of one resource over time.

/// A step function: each entry holds from its time until the next entry's, and the last for ever.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    steps: Vec<(u32, u32)>,
    /// For each small demand, no time before this has that many units free.
    full_until: [u32; 16],
}

impl Profile {
    pub fn reset(&mut self, capacity: u32) {
        self.steps.clear();
        self.steps.push((0, capacity));
        self.full_until.fill(0);
    }

    /// `None` if `units` are free from `start` to `finish`, and else a later start that may do.
    pub fn next_try(&mut self, start: u32, finish: u32, units: u32) -> Option<u32> {
        let level = (units as usize - 1).min(self.full_until.len() - 1);
        if start < self.full_until[level] {
            return Some(self.full_until[level]);
        }
        let first = self.holding(start);
        let within = self.steps[first..].iter().take_while(|step| step.0 < finish);
        let short = first + within.into_iter().position(|step| step.1 < units)?;
        // The last entry has the whole capacity.
        let enough = short + self.steps[short..].iter().position(|step| step.1 >= units)?;
        if short == first && start == self.full_until[level] && units as usize == level + 1 {
            self.full_until[level] = self.steps[enough].0;
        }
        Some(self.steps[enough].0)
    }

    pub fn book(&mut self, start: u32, finish: u32, units: u32) {
        let (first, last) = (self.split(start), self.split(finish));
        self.steps[first..last].iter_mut().for_each(|step| step.1 -= units);
    }

    fn holding(&self, time: u32) -> usize {
        self.steps.partition_point(|step| step.0 <= time) - 1
    }

    fn split(&mut self, time: u32) -> usize {
        let at = self.holding(time);
        if self.steps[at].0 == time {
            return at;
        }
        self.steps.insert(at + 1, (time, self.steps[at].1));
        at + 1
    }
}
