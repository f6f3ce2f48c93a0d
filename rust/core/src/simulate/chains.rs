//! The chains that set the end of each scenario, traced back along whatever made an activity wait.

use std::cmp::Reverse;

use super::drivers::Run;
use super::{Prepared, Simulator};
use crate::lanes::{LANES, Row, Step};
use crate::project::{Project, Times};

pub struct Chains<T> {
    /// By activity: the scenarios so far in which it happens and is on a chain.
    pub critical: Vec<u64>,
    /// By activity: the lanes of the block at hand in which it is on a chain.
    marked: Vec<Row<T>>,
}

impl<T: Step> Chains<T> {
    pub fn new(project: &Project) -> Self {
        Chains { critical: vec![0; project.size()], marked: vec![Row::ZERO; project.size()] }
    }

    /// Takes in the first `lanes` of the block that a simulator has just run. Its chains end with those of the
    /// activities `last` that finish at `ends`.
    #[inline(always)]
    pub fn trace(
        &mut self,
        project: &Project,
        prepared: &Prepared,
        simulator: &Simulator<T>,
        (last, ends): (&[u32], &Row<T>),
        lanes: usize,
    ) {
        let (times, durations) = (&simulator.runner.times, &simulator.durations[..]);
        self.marked.fill(Row::ZERO);
        let used = Row(std::array::from_fn(|l| T::mask(l < lanes)));
        for j in last.iter().map(|&j| j as usize) {
            mark(&mut self.marked[j], &mut { used }, &used, &times.finishes[j], ends);
        }
        if prepared.policy.priority {
            self.trace_dispatched(project, prepared, times, durations, lanes);
        } else {
            self.trace_flows(project, prepared, times, durations);
        }
        for (j, marked) in self.marked.iter().enumerate() {
            let happens = if project.may_be_skipped(j) { &durations[j] } else { &used };
            self.critical[j] += u64::from(count_both(marked, happens));
        }
    }

    /// An activity waits only for those before it in the order, so one pass serves all lanes.
    #[inline(always)]
    fn trace_flows(
        &mut self,
        project: &Project,
        prepared: &Prepared,
        times: &Times<T>,
        durations: &[Row<T>],
    ) {
        let (Prepared { policy, network, .. }, mut drivers) = (prepared, vec![]);
        for &j in policy.order.iter().rev() {
            let mut open = self.marked[j];
            let is_plain = project.nodes[j].has_plain_start;
            if !open.any() || is_plain && network.waits_for(j).is_empty() {
                continue;
            } else if is_plain {
                // Most often it simply starts when one of those that it waits for finishes.
                let mut unexplained = open;
                for i in network.waits_for(j).iter().map(|&i| i as usize) {
                    mark(&mut self.marked[i], &mut unexplained, &open, &times.finishes[i], &times.starts[j]);
                }
                // Across a pause in a calendar, an earlier finish can be just as binding.
                if project.calendars.is_empty() {
                    open = unexplained;
                }
            }
            for lane in (0..if open.any() { LANES } else { 0 }).filter(|&l| open[l] != T::ZERO) {
                let run = Run { project, policy, network, time: in_lane(times, lane) };
                run.push_drivers(j, durations[j][lane].get(), &mut drivers);
                drivers.drain(..).for_each(|i| self.marked[i][lane] = T::MAX);
            }
        }
    }

    /// An activity that no link held back waited for all the work that freed one of its resources just then.
    /// That work can be anywhere in the order, so each lane is traced by itself, from its last start down.
    fn trace_dispatched(
        &mut self,
        project: &Project,
        Prepared { policy, network, .. }: &Prepared,
        times: &Times<T>,
        durations: &[Row<T>],
        lanes: usize,
    ) {
        // By resource: the falling times at which an activity on a chain got it after a wait.
        let mut awaited = vec![Vec::<Reverse<u32>>::new(); project.capacities.len()];
        let (mut by_start, mut drivers) = (vec![], vec![]);
        for lane in 0..lanes {
            let run = Run { project, policy, network, time: in_lane(times, lane) };
            awaited.iter_mut().for_each(Vec::clear);
            by_start.clear();
            let key = |(at, &j): (usize, &usize)| u64::from(times.starts[j][lane].get()) << 32 | at as u64;
            by_start.extend(policy.order.iter().enumerate().map(key));
            by_start.sort_unstable();
            for &key in by_start.iter().rev() {
                let (j, start) = (policy.order[key as u32 as usize], (key >> 32) as u32);
                let (demands, finish) =
                    (&project.mode(j, policy.modes[j]).demands, times.finishes[j][lane].get());
                let frees = |&(k, _): &(usize, u32)| awaited[k].binary_search(&Reverse(finish)).is_ok();
                if self.marked[j][lane] == T::ZERO && !(start < finish && demands.iter().any(frees)) {
                    continue;
                }
                self.marked[j][lane] = T::MAX;
                run.push_drivers(j, durations[j][lane].get(), &mut drivers);
                if drivers.is_empty() {
                    demands.iter().for_each(|&(k, _)| awaited[k].push(Reverse(start)));
                }
                drivers.drain(..).for_each(|i| self.marked[i][lane] = T::MAX);
            }
        }
    }
}

fn in_lane<T: Step>(times: &Times<T>, lane: usize) -> impl Fn(usize, bool) -> u32 {
    move |j, is_start| (if is_start { &times.starts } else { &times.finishes })[j][lane].get()
}

// These are functions of their own, so that the compiler knows that the rows do not overlap, and vectorises them.

/// Marks the lanes of a mask in which two times are equal, and takes them out of `unexplained`.
#[inline(always)]
fn mark<T: Step>(
    marked: &mut Row<T>,
    unexplained: &mut Row<T>,
    mask: &Row<T>,
    finish: &Row<T>,
    time: &Row<T>,
) {
    for l in 0..LANES {
        marked[l] = marked[l] | (mask[l] & T::mask(finish[l] == time[l]));
        unexplained[l] = unexplained[l] & T::mask(finish[l] != time[l]);
    }
}

/// The lanes of a mask in which a row is not zero.
#[inline(always)]
fn count_both<T: Step>(mask: &Row<T>, row: &Row<T>) -> u32 {
    let mut count = T::ZERO;
    for l in 0..LANES {
        count = count.plus((mask[l] & row[l]).min(T::of(1)));
    }
    count.get()
}
