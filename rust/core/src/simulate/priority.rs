//! A priority policy, with each lane on its own clock.
//!
//! At day 0, at every finish and whenever a lag runs out, it goes down the order and starts what
//! links, waits and free resources allow.

use crate::lanes::{LANES, Row, Step, kernel};
use crate::policy::Wait;
use crate::project::{Project, Times};

/// The modes, the order and the waits of a priority policy.
pub type Rules<'a> = (&'a [usize], &'a [usize], &'a [Wait]);

/// The state of one block, reused from run to run.
pub struct Dispatcher<T> {
    /// When links and waits let each activity start. "Never" until that is known, and again once it has started.
    ready: Vec<Row<T>>,
    free: Vec<Row<T>>,
    position: Vec<u32>,
    /// By activity: its own waits, and who waits for it.
    waits: Vec<Vec<Wait>>,
    waiters: Vec<Vec<u32>>,
    /// How many of those that an activity follows or awaits have not started in any lane.
    unbegun: Vec<u32>,
    stale: Vec<bool>,
    begun: Vec<bool>,
    /// By position in the order, a bit for each activity that may yet start in some lane.
    pending: Vec<u64>,
    running: Vec<usize>,
}

impl<T: Step> Dispatcher<T> {
    pub fn new(project: &Project) -> Self {
        let count = project.size();
        Dispatcher {
            ready: vec![Row::ZERO; count],
            free: vec![Row::ZERO; project.capacities.len()],
            position: vec![0; count],
            waits: vec![vec![]; count],
            waiters: vec![vec![]; count],
            unbegun: vec![0; count],
            stale: vec![true; count],
            begun: vec![false; count],
            pending: vec![0; count.div_ceil(64)],
            running: vec![],
        }
    }

    /// The end of each scenario, in which activity `j` takes `durations[rows[j]]`. `times` must keep starts.
    pub fn run(
        &mut self,
        project: &Project,
        (modes, order, waits): Rules,
        durations: &[Row<T>],
        rows: &[usize],
        times: &mut Times<T>,
    ) -> Row<T> {
        kernel!({
            self.reset(project, order, waits, times);
            let (mut now, mut end) = (Row::ZERO, Row::ZERO);
            loop {
                let mut wait = Row::splat(T::MAX);
                for word in 0..self.pending.len() {
                    let mut seen = 0;
                    while self.pending[word] & !seen != 0 {
                        let bit = (self.pending[word] & !seen).trailing_zeros();
                        seen |= u64::MAX >> (63 - bit);
                        let j = order[word * 64 + bit as usize];
                        if self.try_start(project, j, modes[j], &durations[rows[j]], &now, times) {
                            self.pending[word] &= !(1 << bit);
                            end.raise(&times.finishes[j]);
                        } else if !project.nodes[j].has_plain_start {
                            shorten(&mut wait, &self.ready[j], &now);
                        }
                    }
                }
                if self.pending.iter().all(|&word| word == 0) {
                    return end;
                }
                self.advance(project, modes, &mut now, wait, times);
            }
        })
    }

    #[inline(always)]
    fn reset(&mut self, project: &Project, order: &[usize], waits: &[Wait], times: &mut Times<T>) {
        for (free, &capacity) in self.free.iter_mut().zip(&project.capacities) {
            *free = Row::splat(T::of(capacity));
        }
        self.running.clear();
        self.pending.fill(0);
        self.waits.iter_mut().for_each(Vec::clear);
        self.waiters.iter_mut().for_each(Vec::clear);
        for &wait in waits {
            self.waits[wait.waiter].push(wait);
            self.waiters[wait.awaited].push(wait.waiter as u32);
        }
        for (at, &j) in order.iter().enumerate() {
            (times.starts[j], times.finishes[j]) = (Row::splat(T::MAX), Row::splat(T::MAX));
            (self.position[j], self.stale[j], self.begun[j]) = (at as u32, true, false);
            self.unbegun[j] = (project.nodes[j].predecessors.len() + self.waits[j].len()) as u32;
            self.pending[at / 64] |= u64::from(self.unbegun[j] == 0) << (at % 64);
        }
    }

    /// Starts an activity in the lanes where it can, and tells whether it has now started in all.
    #[inline(always)]
    fn try_start(
        &mut self,
        project: &Project,
        j: usize,
        mode: usize,
        duration: &Row<T>,
        now: &Row<T>,
        times: &mut Times<T>,
    ) -> bool {
        if std::mem::take(&mut self.stale[j]) {
            let (mut ready, start) = (times.ready(project, j, mode), &times.starts[j]);
            for wait in &self.waits[j] {
                // What it awaits is earlier in the order, so a start is seen in the same pass.
                ready.raise(&(if wait.for_start { &times.starts } else { &times.finishes })[wait.awaited]);
            }
            (0..LANES).for_each(|l| ready[l] = ready[l] | T::mask(start[l] != T::MAX));
            self.ready[j] = ready;
        }
        let demands = &project.mode(j, mode).demands;
        let mut go = Row::ZERO;
        let ready = &mut self.ready[j];
        for l in 0..LANES {
            go[l] = T::mask(ready[l] <= now[l]);
        }
        for &(k, units) in demands {
            let (free, units) = (&self.free[k], T::narrow(units));
            for l in 0..LANES {
                go[l] = go[l] & T::mask(free[l] >= units);
            }
        }
        if !go.any() {
            return false;
        }
        let (start, finish) = (&mut times.starts[j], &mut times.finishes[j]);
        let mut latest = T::ZERO;
        for l in 0..LANES {
            let idle = T::MAX.minus(go[l]);
            ready[l] = ready[l] | go[l];
            start[l] = start[l] & (now[l] | idle);
            finish[l] = finish[l] & (now[l].plus(duration[l]) | idle);
            latest = latest.max(start[l]);
            go[l] = go[l] & T::mask(duration[l] != T::ZERO);
        }
        for &(k, units) in demands {
            let (free, units) = (&mut self.free[k], T::narrow(units));
            for l in 0..LANES {
                free[l] = free[l].minus(go[l] & units);
            }
        }
        let first = !std::mem::replace(&mut self.begun[j], true);
        if first {
            self.running.push(j);
        }
        for &next in project.nodes[j].successors.iter().chain(&self.waiters[j]) {
            let (next, at) = (next as usize, self.position[next as usize] as usize);
            self.stale[next] = true;
            if first {
                self.unbegun[next] -= 1;
                self.pending[at / 64] |= u64::from(self.unbegun[next] == 0) << (at % 64);
            }
        }
        latest != T::MAX
    }

    /// Moves each lane to its next event, and frees what finishes then.
    #[inline(always)]
    fn advance(
        &mut self,
        project: &Project,
        modes: &[usize],
        now: &mut Row<T>,
        mut wait: Row<T>,
        times: &Times<T>,
    ) {
        for &j in &self.running {
            shorten(&mut wait, &times.finishes[j], now);
        }
        let (one, last) = (T::of(1), T::MAX.minus(T::of(1)));
        for l in 0..LANES {
            now[l] = now[l].plus(one).capped_plus(wait[l]).min(last);
        }
        let mut at = 0;
        while let Some(&j) = self.running.get(at) {
            let finish = &times.finishes[j];
            let (mut done, mut left) = (Row::<T>::ZERO, T::ZERO);
            for l in 0..LANES {
                done[l] = T::mask(finish[l] == now[l]);
                left = left | finish[l].floored_minus(now[l]);
            }
            for &(k, units) in &project.mode(j, modes[j]).demands {
                let (free, units) = (&mut self.free[k], T::narrow(units));
                for l in 0..LANES {
                    free[l] = free[l].plus(done[l] & units);
                }
            }
            if left == T::ZERO {
                self.running.swap_remove(at);
            } else {
                at += 1;
            }
        }
    }
}

/// Lowers `wait` to one less than the time until `event`. A past event wraps round to a long wait.
#[inline(always)]
fn shorten<T: Step>(wait: &mut Row<T>, event: &Row<T>, now: &Row<T>) {
    for l in 0..LANES {
        wait[l] = wait[l].min(event[l].minus(now[l]).minus(T::of(1)));
    }
}
