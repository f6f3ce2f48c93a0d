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
    /// Whether its pauses are absences, which can be long. Work that may not finish before a time within
    /// such a pause finishes after it. In other calendars Friday evening is as good as Sunday.
    pub has_absences: bool,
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
        let mut calendar = Calendar {
            begins,
            before,
            span,
            cycle,
            per_cycle: 0,
            has_absences: false,
            worked: vec![],
            starts: vec![],
        };
        calendar.per_cycle = calendar.worked(span) - calendar.worked(span.checked_sub(cycle)?);
        (calendar.per_cycle > 0).then_some(calendar)
    }

    pub fn with_absences(self, has_absences: bool) -> Self {
        Calendar { has_absences, ..self }
    }

    /// Whether another is sure to be the same calendar.
    pub fn works_like(&self, other: &Calendar) -> bool {
        let is_always = |calendar: &Calendar| calendar.pauses().next().is_none();
        is_always(self) && is_always(other)
            || (&self.begins, &self.before, self.span, self.cycle, self.has_absences)
                == (&other.begins, &other.before, other.span, other.cycle, other.has_absences)
    }

    pub fn works_at(&self, step: u32) -> bool {
        self.worked(step + 1) > self.worked(step)
    }

    /// When all of some calendars work, or `None` if in the long run they never do. Their cycles must
    /// divide the longest.
    pub fn shared(calendars: &[&Calendar]) -> Option<Self> {
        let cycle = calendars.iter().map(|calendar| calendar.cycle).max()?;
        let span =
            calendars.iter().map(|calendar| calendar.span - calendar.cycle).max()?.checked_add(cycle)?;
        let listed = |own: &&Calendar| own.pauses().take_while(|pause| pause.0 < span).collect::<Vec<_>>();
        let mut pauses: Vec<(u32, u32)> = calendars.iter().flat_map(listed).collect();
        pauses.sort_unstable();
        let periods: Vec<_> = between(pauses.into_iter(), span).collect();
        let has_absences = calendars.iter().any(|calendar| calendar.has_absences);
        Some(Calendar { has_absences, ..Calendar::new(&periods, span, cycle)? })
    }

    /// The times in which it does not work, in order. They may go on for as long as a step can count.
    pub fn pauses(&self) -> impl Iterator<Item = (u32, u32)> {
        let mut worked = Some(0);
        let steps = std::iter::from_fn(move || {
            let done = worked?;
            let (pause, listed) = ((self.finish_of(done), self.start_of(done)), self.fold(done).0);
            let length = self.before[self.before.partition_point(|&b| b <= listed)] - listed;
            let goes_on = pause.1 < self.span || self.per_cycle < self.cycle && pause.1 < u32::MAX / 2;
            worked = goes_on.then(|| done + length);
            Some(pause)
        });
        steps.filter(|pause| pause.0 < pause.1)
    }

    /// Its working periods up to a time.
    pub fn periods_before(&self, end: u32) -> impl Iterator<Item = (u32, u32)> {
        between(self.pauses(), end)
    }

    /// Makes look-ups up to `steps` a single read.
    pub fn tabulate(&mut self, steps: u32) {
        let steps = steps.min(MOST_TABULATED) as usize;
        let (mut worked, mut starts) = (Vec::with_capacity(steps), Vec::with_capacity(steps));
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

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let lists = [&self.begins, &self.before, &self.worked, &self.starts];
        size_of::<Self>() + size_of::<u32>() * lists.iter().map(|list| list.capacity()).sum::<usize>()
    }

    pub fn span(&self) -> u32 {
        self.span
    }

    pub fn cycle(&self) -> u32 {
        self.cycle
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

/// The stretches before `end` that no pause covers. The pauses are in the order of their beginnings.
fn between(pauses: impl Iterator<Item = (u32, u32)>, end: u32) -> impl Iterator<Item = (u32, u32)> {
    let mut free = 0;
    pauses.take_while(move |pause| pause.0 < end).chain([(end, end)]).filter_map(move |(begin, finish)| {
        let period = (free < begin).then_some((free, begin));
        free = free.max(finish);
        period
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shared time is the time in which each works, also long after the periods that they list.
    #[test]
    fn shared_time_equals_counting() {
        let week = Calendar::new(&[(2, 3), (7, 12)], 14, 7).unwrap();
        let leave = Calendar::new(&[(0, 8), (10, 17), (30, 31)], 31, 1).unwrap();
        let shared = Calendar::shared(&[&week, &leave]).unwrap();
        assert!((0..100).all(|t| shared.works_at(t) == (week.works_at(t) && leave.works_at(t))));
        assert!(Calendar::shared(&[&week, &Calendar::new(&[(5, 7)], 7, 7).unwrap()]).is_none());
    }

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
