//! Running a priority policy.
//!
//! At day 0, at every finish and whenever a lag runs out, the policy goes down its order and starts what
//! links, waits and free resources allow. Two algorithms give the same times, which a test holds them to.
//! `scan` is the quicker while little work is ready or running at once, but its time grows with the square
//! of that. `queues` takes about the same time for each activity, however many there are.

mod queue;
mod queues;
mod scan;
mod stock;
mod wheel;

use crate::lanes::{Row, Step};
use crate::policy::{Policy, Wait};
use crate::project::{Project, Times};
use queues::Queues;
use scan::Scan;
use stock::Stock;

/// The modes, the order and the waits of a priority policy.
pub type Rules<'a> = (&'a [usize], &'a [usize], &'a [Wait]);

/// The lanes that `queues` runs together. With more, their state would not stay in the fastest cache.
const GROUP: usize = 16;
type Group<T> = [T; GROUP];

/// The durations of a block, and the row that holds each activity's.
type Durations<'a, T> = (&'a [Row<T>], &'a [usize]);

/// The state of one block, reused from run to run.
#[derive(Clone)]
pub struct Dispatcher<T> {
    stock: Stock<T>,
    scan: Scan<T>,
    /// They take over from the first scan that takes longer than they would.
    queues: Option<Queues<T>>,
    can_queue: bool,
    /// The work of the last run, in looks at one activity on a block of 16-bit lanes.
    pub visits: u64,
}

impl<T: Step> Dispatcher<T> {
    pub fn new(project: &Project) -> Self {
        let (stock, scan) = (Stock::new(project), Scan::new(project));
        Dispatcher { stock, scan, queues: None, can_queue: queues::supports::<T>(project), visits: 0 }
    }

    /// Gives a mode the demands of the people who were chosen for it. `row` is its position among all modes.
    pub fn set_demands(&mut self, row: usize, demands: &[(usize, u32)]) {
        self.stock.set_demands(row, demands);
    }

    /// The end of each scenario, in which activity `j` takes `durations[rows[j]]`. `times` must keep starts.
    pub fn run(
        &mut self,
        project: &Project,
        rules: Rules,
        durations: &[Row<T>],
        rows: &[usize],
        times: &mut Times<T>,
    ) -> Row<T> {
        self.visits = queues::cost_in_visits(project, &self.stock);
        if self.queues.is_none() {
            let width = size_of::<T>() as u64 / 2;
            let most = if self.can_queue { self.visits / width } else { u64::MAX };
            if let Some((end, visits)) =
                self.scan.run(project, rules, (durations, rows), &self.stock, times, most)
            {
                self.visits = visits * width;
                return end;
            }
        }
        let queues = self.queues.get_or_insert_with(|| Queues::new(project));
        queues.run(project, rules, (durations, rows), &self.stock, times)
    }
}

/// No scenario of a priority policy ends later.
///
/// Some chain of links and waits leads to the end. Whenever none of it runs or waits out a lag, one of its
/// activities lacks a resource. That resource is then nearly full, which its work can keep up only so long.
pub fn latest_end(project: &Project, policy: &Policy) -> u32 {
    if project.has_weather() {
        return project.horizon;
    }
    let mut awaited = vec![vec![]; project.size()];
    policy.waits.iter().for_each(|wait| awaited[wait.waiter].push(wait.awaited));
    // By resource: its work, and the largest demand.
    let (mut finishes, mut loads) = (vec![0u64; project.size()], vec![(0u64, 1); project.capacities.len()]);
    for &j in &policy.order {
        let (node, mode) = (&project.nodes[j], policy.modes[j]);
        let plain = node.plain_predecessors.iter().map(|&i| i as usize).chain(awaited[j].iter().copied());
        let lagged = node.other_links.iter().map(|link| finishes[link.predecessor] + link.lag.max(0) as u64);
        let start = plain.map(|i| finishes[i]).chain(lagged).fold(project.release(j, mode).into(), u64::max);
        let lasting = u64::from(project.longest(j, mode).max(project.mode(j, mode).shape.likely()));
        finishes[j] = start + lasting;
        for &(k, units) in &project.mode(j, mode).demands {
            loads[k] = (loads[k].0 + lasting * u64::from(units), loads[k].1.max(units));
        }
    }
    let nearly_full = loads.iter().zip(&project.capacities);
    let blocked: u64 =
        nearly_full.map(|(&(work, most), &units)| work / u64::from(units.max(most) - most + 1)).sum();
    (finishes.into_iter().max().unwrap_or(0) + blocked).min(project.horizon.into()) as u32
}

#[cfg(test)]
mod tests;
