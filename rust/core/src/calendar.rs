//! When an activity can work, on the axis of steps in which any calendar does.

/// A count of working steps stands for a whole pause, if one follows. This says which end of it is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// When work goes on.
    Start,
    /// When the work before is done.
    Finish,
    /// When work goes on, but day 0 for a count of 0: a lead that reaches before day 0 holds nothing back.
    Lead,
}

/// The most steps to tabulate. Later ones are computed, more slowly.
const MOST_TABULATED: u32 = 1 << 22;

/// Working periods within the first `span` steps, whose last `cycle` steps repeat for ever.
#[derive(Clone, Debug)]
pub struct Calendar {
    begins: Vec<u32>,
    /// The working steps before each period, and after the last.
    before: Vec<u32>,
    span: u32,
    cycle: u32,
    per_cycle: u32,
    worked: Vec<u32>,
    starts: Vec<u32>,
}

impl Calendar {
    /// `None` unless the periods are in order and the cycle has work in it.
    pub fn new(periods: &[(u32, u32)], span: u32, cycle: u32) -> Option<Self> {
        let (mut before, mut last) = (vec![0], 0);
        for &(begin, end) in periods {
            if begin < last || end <= begin || end > span {
                return None;
            }
            before.push(before[before.len() - 1] + end - begin);
            last = end;
        }
        let begins = periods.iter().map(|period| period.0).collect();
        let mut calendar =
            Calendar { begins, before, span, cycle, per_cycle: 0, worked: vec![], starts: vec![] };
        calendar.per_cycle = calendar.worked(span) - calendar.worked(span.checked_sub(cycle)?);
        (calendar.per_cycle > 0).then_some(calendar)
    }

    /// Makes look-ups up to `steps` a single read.
    pub fn tabulate(&mut self, steps: u32) {
        let steps = steps.min(MOST_TABULATED) as usize;
        let (mut worked, mut starts) = (Vec::with_capacity(steps), vec![]);
        while worked.len() < steps {
            let done = starts.len() as u32;
            let begin = self.start_of(done);
            let period = self.before.partition_point(|&b| b <= self.fold(done).0);
            let length = self.before[period] - self.fold(done).0;
            worked.resize((begin as usize).min(steps), done);
            let length = length.min((steps - worked.len()) as u32);
            worked.extend(done..done + length);
            starts.extend(begin..begin + length);
        }
        (self.worked, self.starts) = (worked, starts);
    }

    /// The working steps before `time`.
    #[inline(always)]
    pub fn worked(&self, time: u32) -> u32 {
        match self.worked.get(time as usize) {
            Some(&worked) => worked,
            None => self.compute_worked(time),
        }
    }

    /// When work goes on after `worked` steps.
    #[inline(always)]
    pub fn start_of(&self, worked: u32) -> u32 {
        match self.starts.get(worked as usize) {
            Some(&start) => start,
            None => self.compute_start(worked),
        }
    }

    /// When `worked` steps are done.
    #[inline(always)]
    pub fn finish_of(&self, worked: u32) -> u32 {
        if worked == 0 { 0 } else { self.start_of(worked - 1).saturating_add(1) }
    }

    #[inline(always)]
    pub fn time_of(&self, worked: u32, edge: Edge) -> u32 {
        match edge {
            Edge::Start => self.start_of(worked),
            Edge::Lead if worked > 0 => self.start_of(worked),
            _ => self.finish_of(worked),
        }
    }

    /// No stretch of `work` steps after the listed periods lasts longer than this.
    pub fn longest_stretch(&self, work: u32) -> u64 {
        (u64::from(work.div_ceil(self.per_cycle)) + 1) * u64::from(self.cycle)
    }

    pub fn span(&self) -> u32 {
        self.span
    }

    #[inline(never)]
    fn compute_worked(&self, time: u32) -> u32 {
        let cycles = time.saturating_sub(self.span).div_ceil(self.cycle.max(1));
        let time = time.wrapping_sub(cycles.wrapping_mul(self.cycle));
        let listed = match self.begins.partition_point(|&begin| begin <= time) {
            0 => 0,
            next => (self.before[next - 1] + (time - self.begins[next - 1])).min(self.before[next]),
        };
        listed + cycles * self.per_cycle
    }

    #[inline(never)]
    fn compute_start(&self, worked: u32) -> u32 {
        let (worked, cycles) = self.fold(worked);
        let period = self.before.partition_point(|&before| before <= worked) - 1;
        (self.begins[period] + (worked - self.before[period]))
            .saturating_add(cycles.saturating_mul(self.cycle))
    }

    /// The same place within the listed periods, and how many cycles earlier that is.
    fn fold(&self, worked: u32) -> (u32, u32) {
        let listed = self.before[self.before.len() - 1];
        let cycles = worked.checked_sub(listed).map_or(0, |beyond| beyond / self.per_cycle + 1);
        (worked.wrapping_sub(cycles.wrapping_mul(self.per_cycle)), cycles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tables and arithmetic both agree with counting step by step, far past the listed periods.
    #[test]
    fn look_ups_equal_counting() {
        let works = |t: u32| if t < 7 { t == 2 } else { t % 7 < 5 };
        let computed = Calendar::new(&[(2, 3), (7, 12)], 14, 7).unwrap();
        let mut tabulated = computed.clone();
        tabulated.tabulate(31);
        for calendar in [computed, tabulated] {
            let mut worked = 0;
            for time in 0..100 {
                assert_eq!(calendar.worked(time), worked);
                if works(time) {
                    assert_eq!(calendar.start_of(worked), time);
                    worked += 1;
                }
            }
        }
    }
}
