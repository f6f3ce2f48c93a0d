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
use crate::policy::Wait;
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

#[cfg(test)]
mod tests;
