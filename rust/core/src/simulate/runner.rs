//! Running a policy of either kind on one block after another.

use super::{Dispatcher, Histogram, Network};
use crate::lanes::{LANES, Row, Step};
use crate::policy::Policy;
use crate::project::{Project, Times};
use crate::scenarios::{Chosen, Drawer, Seed, lanes_of, weather_seed};

/// Runs policies of either kind on blocks of durations.
pub struct Runner<'a, T> {
    project: &'a Project,
    pub times: Times<T>,
    dispatcher: Option<Dispatcher<T>>,
}

/// A policy made ready to run.
pub struct Prepared<'a> {
    pub policy: &'a Policy,
    pub network: Network,
    /// The row that holds each activity's duration.
    rows: Vec<usize>,
    /// Empty where the blocks are drawn already.
    pub(super) chosen: Chosen<'a>,
}

impl<'a> Prepared<'a> {
    /// For blocks with a row for each activity.
    pub fn new(project: &Project, policy: &'a Policy) -> Self {
        let (rows, chosen) = ((0..project.size()).collect(), Chosen::new(project, &policy.modes));
        Prepared { policy, network: Network::new(project, policy), rows, chosen }
    }

    /// For the blocks of a `ScenarioSet`.
    pub fn for_set(project: &Project, policy: &'a Policy) -> Self {
        let rows = project.nodes.iter().zip(&policy.modes).map(|(node, m)| node.first_mode + m).collect();
        Prepared { policy, network: Network::new(project, policy), rows, chosen: Chosen::default() }
    }
}

impl<'a, T: Step> Runner<'a, T> {
    pub fn new(project: &'a Project, priority: bool, keeps_starts: bool) -> Self {
        let times = if priority || keeps_starts { Times::with_starts(project) } else { Times::new(project) };
        Runner { project, times, dispatcher: priority.then(|| Dispatcher::new(project)) }
    }

    /// The end of each scenario.
    pub fn run(&mut self, prepared: &Prepared, durations: &[Row<T>]) -> Row<T> {
        let Prepared { policy, network, rows, chosen } = prepared;
        if chosen.is_empty() {
            self.times.enter_block(self.project, durations);
        }
        match &mut self.dispatcher {
            Some(dispatcher) => {
                let rules = (&policy.modes[..], &policy.order[..], &policy.waits[..]);
                dispatcher.run(self.project, rules, durations, rows, &mut self.times)
            }
            None => network.run(self.project, durations, rows, &mut self.times),
        }
    }

    /// After a run: the last finish of a target or, without one, the project's `end`.
    pub fn outcome(&self, target: Option<usize>, end: &Row<T>) -> Row<T> {
        target
            .map_or(*end, |target| self.times.latest(self.project, &self.project.targets[target].activities))
    }
}

/// Draws blocks and runs policies on them.
pub struct Simulator<'a, T> {
    pub runner: Runner<'a, T>,
    pub drawer: Drawer<'a, T>,
    /// Empty for a flow policy that keeps no starts, whose finishes take the place of its durations.
    pub durations: Vec<Row<T>>,
}

impl<'a, T: Step> Simulator<'a, T> {
    pub fn new(project: &'a Project, priority: bool, keeps_starts: bool) -> Self {
        let runner = Runner::new(project, priority, keeps_starts);
        let durations = vec![Row::ZERO; if priority || keeps_starts { project.size() } else { 0 }];
        Simulator { runner, drawer: Drawer::new(project), durations }
    }

    /// The ends of a block. If starts are kept, all the times are on the axis afterwards.
    pub fn block(&mut self, prepared: &Prepared, seed: Seed, block: u64) -> Row<T> {
        self.runner.times.lost_days.choose(weather_seed(self.runner.project, seed, block), None);
        if self.durations.is_empty() {
            self.drawer.chosen(seed, block, &prepared.chosen, &mut self.runner.times.finishes);
            return prepared.network.run_in_place(self.runner.project, &mut self.runner.times);
        }
        self.drawer.chosen(seed, block, &prepared.chosen, &mut self.durations);
        let ends = self.runner.run(prepared, &self.durations);
        self.runner.times.move_to_axis(self.runner.project);
        ends
    }

    /// On this thread.
    pub fn ends(&mut self, policy: &Policy, seed: Seed, scenarios: u64) -> Histogram {
        let (prepared, mut ends) = (Prepared::new(self.runner.project, policy), Histogram::default());
        for block in 0..scenarios.div_ceil(LANES as u64) {
            ends.count(&self.block(&prepared, seed, block)[..lanes_of(block, scenarios)]);
        }
        ends
    }
}
