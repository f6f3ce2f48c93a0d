//! A solution as a list, and the handoffs and times that follow from it.
//!
//! Down the list, each activity takes the units of its bands from those who had them last. For a person
//! that leaves no choice, so the list is each person's order of work. For a crew, an activity first follows
//! its *claims*, which are the handoffs that it had before. A list with all its claims is thus exactly one
//! flow policy, and a move changes only the handoffs that it must.

use std::rc::Rc;

use super::Scenarios;
use crate::lanes::{Row, Step, kernel};
use crate::ledger::{Holding, Ledger};
use crate::policy::{Policy, Wait};
use crate::problem::{Assignment, Problem, Solution, Timetable, Timetables};
use crate::project::{Times, order_with, positions};
use crate::simulate::Dispatcher;

/// A crew's units are taken from those who are free this long before they are needed, in typical durations.
const MARGIN: f32 = 0.3;

/// (band, a giver or the pool, units).
pub type Claim = (usize, Option<usize>, u32);

/// An activity's assignment, and what follows from it.
#[derive(Clone, Default)]
pub struct Staffed {
    pub assignment: Assignment,
    /// The engine's mode, and its position among the modes of all activities.
    pub mode: usize,
    pub row: usize,
    /// The mean duration, and the mean cost.
    pub mean: u32,
    pub cost: f64,
    /// (band, units) of all that it holds of limited bands, rising.
    pub demands: Vec<(usize, u32)>,
    /// `None` if the problem has no people, and the project's own clocks count its times.
    pub timetable: Option<Rc<Timetable>>,
}

/// Vectors are by activity, and times are on mean durations.
pub struct Decoder<'a, T> {
    pub problem: &'a Problem,
    pub scenarios: &'a Scenarios<T>,
    pub tables: Timetables<'a>,
    pub order: Vec<usize>,
    pub staffed: Vec<Staffed>,
    pub bought: Vec<bool>,
    /// What each activity is to take, and what it took. Both are empty if all handoffs are chosen afresh.
    pub claims: Vec<Vec<Claim>>,
    pub taken: Vec<Vec<Claim>>,
    /// Those whose finish each activity waits for: its plain predecessors, and then its givers.
    pub waits_for: Vec<Vec<u32>>,
    pub starts: Vec<u32>,
    pub finishes: Vec<u32>,
    pub ledger: Ledger,
    /// For a priority policy: what runs it, and its waits.
    dispatch: Option<(Dispatcher<T>, Vec<Wait>)>,
    pub last: Vec<u32>,
}

impl<'a, T: Step> Decoder<'a, T> {
    /// Nothing is staffed or entered yet.
    pub fn new(problem: &'a Problem, scenarios: &'a Scenarios<T>, bought: Vec<bool>) -> Self {
        let (project, count) = (&problem.project, problem.project.size());
        Decoder {
            problem,
            scenarios,
            tables: Timetables::new(project, scenarios.reach),
            order: project.order.clone(),
            staffed: vec![Staffed::default(); count],
            bought,
            claims: vec![],
            taken: vec![],
            waits_for: project.nodes.iter().map(|node| node.plain_predecessors.clone()).collect(),
            starts: vec![0; count],
            finishes: vec![0; count],
            ledger: Ledger::new(project),
            dispatch: None,
            last: project.last(),
        }
    }

    /// Without `keeps_handoffs`, those of crews are chosen afresh.
    pub fn of(
        problem: &'a Problem,
        scenarios: &'a Scenarios<T>,
        solution: &Solution,
        keeps_handoffs: bool,
    ) -> Self {
        let mut decoder = Decoder::new(problem, scenarios, vec![]);
        decoder.load(solution, keeps_handoffs);
        decoder
    }

    /// Takes up another solution, and keeps the timetables that are known.
    pub fn load(&mut self, Solution { assignments, bought, policy }: &Solution, keeps_handoffs: bool) {
        let (project, place) = (&self.problem.project, positions(&policy.order));
        self.order = order_with(&project.nodes, policy.waits.iter().map(|wait| wait.link()), |j| place[j]);
        self.bought.clone_from(bought);
        self.staffed =
            assignments.iter().enumerate().map(|(j, chosen)| self.staff(j, chosen.clone())).collect();
        self.dispatch = policy.priority.then(|| (Dispatcher::new(project), policy.waits.clone()));
        (self.claims, self.taken) = (vec![], vec![]);
        if keeps_handoffs && !policy.priority {
            self.claims = self.claims_of(policy);
            self.taken = vec![vec![]; self.order.len()];
        }
        self.enter_all();
    }

    /// Makes ready for a flow policy whose activities are staffed and entered one by one, in this order.
    pub fn restart(&mut self, order: &[usize]) {
        self.order.copy_from_slice(order);
        (self.claims, self.taken, self.dispatch) = (vec![], vec![], None);
        self.ledger = Ledger::new(&self.problem.project);
    }

    /// What an activity is not handed comes from the pool.
    fn claims_of(&self, policy: &Policy) -> Vec<Vec<Claim>> {
        let mut claims = vec![vec![]; self.order.len()];
        policy.handoffs.iter().for_each(|h| claims[h.receiver].push((h.resource, Some(h.giver), h.units)));
        for (claims, staffed) in claims.iter_mut().zip(&self.staffed) {
            for &(band, units) in &staffed.demands {
                let handed: u32 = claims.iter().filter(|claim| claim.0 == band).map(|claim| claim.2).sum();
                claims.extend((handed < units).then(|| (band, None, units - handed)));
            }
        }
        claims
    }

    /// The picks must come from a `Matching`, which has made sure that they share some working time.
    pub fn staff(&mut self, j: usize, assignment: Assignment) -> Staffed {
        let (problem, team_mode) = (self.problem, &self.problem.modes[j][assignment.mode]);
        let mode = team_mode.pace_of(&assignment.picks).1;
        let row = problem.project.nodes[j].first_mode + mode;
        let mut demands = problem.holds(j, &assignment);
        demands.retain(|demand| problem.is_limited(demand.0));
        demands.sort_unstable();
        let (mean, cost) = self.scenarios.mean_and_cost(j, row, &self.bought);
        let rates =
            assignment.picks.iter().map(|pick| team_mode.candidate(pick).rate * f64::from(pick.units));
        let cost = cost + rates.sum::<f64>() * mean * self.scenarios.stretch;
        let timetable = problem
            .has_people
            .then(|| self.tables.of(problem, j, &assignment).expect("they can work together"));
        Staffed { assignment, mode, row, mean: mean.round() as u32, cost, demands, timetable }
    }

    pub fn is_priority(&self) -> bool {
        self.dispatch.is_some()
    }

    #[inline(always)]
    pub fn givers(&self, j: usize) -> &[u32] {
        &self.waits_for[j][self.problem.project.nodes[j].plain_predecessors.len()..]
    }

    /// The mean cost without overhead.
    pub fn cost(&self) -> f64 {
        let prices =
            self.scenarios.net_prices.iter().zip(&self.bought).filter(|pair| *pair.1).map(|pair| pair.0);
        self.scenarios.fixed_cost
            + prices.chain(self.staffed.iter().map(|staffed| &staffed.cost)).sum::<f64>()
    }

    pub fn solution(&mut self) -> Solution {
        let modes: Vec<usize> = self.staffed.iter().map(|staffed| staffed.mode).collect();
        let policy = match &self.dispatch {
            Some((_, waits)) => Policy { waits: waits.clone(), ..Policy::by_priority(&modes, &self.order) },
            None => {
                self.enter_all();
                Policy::by_flow(modes, self.order.clone(), self.ledger.handoffs.clone())
            }
        };
        let assignments = self.staffed.iter().map(|staffed| staffed.assignment.clone()).collect();
        Solution { assignments, bought: self.bought.clone(), policy }
    }

    fn enter_all(&mut self) {
        self.ledger = Ledger::new(&self.problem.project);
        (0..self.order.len()).for_each(|at| self.enter(self.order[at]));
    }

    /// Gives an activity its units and its times. All that is before it in the list must be in the ledger.
    #[inline]
    pub fn enter(&mut self, j: usize) {
        let (project, staffed, waits_for) = (&self.problem.project, &self.staffed[j], &mut self.waits_for[j]);
        let mut bounds = project.link_bounds(j, &self.starts, &self.finishes);
        let margin = (MARGIN * self.scenarios.unit) as u32;
        waits_for.truncate(project.nodes[j].plain_predecessors.len());
        let (claims, mut taken) =
            (self.claims.get(j).map_or(&[][..], |claims| claims), self.taken.get_mut(j));
        taken.iter_mut().for_each(|taken| taken.clear());
        for &(band, units) in &staffed.demands {
            let (mut lacking, mut claims) = (units, claims.iter().filter(|claim| claim.0 == band));
            while lacking > 0 {
                let holdings = self.ledger.holdings(band);
                let claimed = claims.find_map(|&(_, giver, units)| {
                    holdings.iter().position(|holding| holding.holder == giver).map(|at| (at, units))
                });
                // Units that it waits for anyway cost nothing. The latest that are safely free leave the
                // early ones to others.
                let is_awaited =
                    |holding: &Holding| holding.holder.is_some_and(|i| waits_for.contains(&(i as u32)));
                let (at, most) = claimed.unwrap_or_else(|| {
                    let safe = || holdings.partition_point(|h| h.free_at.saturating_add(margin) <= bounds.0);
                    (
                        holdings.iter().rposition(is_awaited).unwrap_or_else(|| safe().saturating_sub(1)),
                        lacking,
                    )
                });
                let holding = holdings[at];
                if let Some(giver) = holding.holder.filter(|_| !is_awaited(&holding)) {
                    waits_for.push(giver as u32);
                    bounds.0 = bounds.0.max(holding.free_at);
                }
                let units = self.ledger.take(j, band, at, most.min(lacking));
                taken.iter_mut().for_each(|taken| taken.push((band, holding.holder, units)));
                lacking -= units;
            }
        }
        let (start, finish) = match &staffed.timetable {
            Some(table) => table.span(project.activities[j].starts_work, bounds, staffed.mean),
            None => project.span(j, bounds, staffed.mean),
        };
        (self.starts[j], self.finishes[j]) = (start, finish);
        staffed.demands.iter().for_each(|&(band, units)| self.ledger.hold(j, band, units, finish));
    }

    /// The latest finish of each activity that keeps the end, by plain links and handoffs.
    pub fn latest_finishes(&self, latest: &mut [u32]) {
        let project = &self.problem.project;
        latest.fill(self.finishes.iter().copied().max().unwrap_or(0));
        for &j in self.order.iter().rev() {
            let Staffed { mean, timetable, .. } = &self.staffed[j];
            let calendar = match timetable {
                Some(table) => table.calendar(),
                None => project.calendar(project.activities[j].calendar),
            };
            let start = match calendar.filter(|_| *mean > 0) {
                Some(calendar) => {
                    calendar.worked(latest[j]).checked_sub(*mean).map_or(0, |w| calendar.start_of(w))
                }
                None => latest[j].saturating_sub(*mean),
            };
            self.waits_for[j].iter().for_each(|&i| latest[i as usize] = latest[i as usize].min(start));
        }
    }

    pub fn new_times(&self) -> Times<T> {
        let project = &self.problem.project;
        if self.is_priority() { Times::with_starts(project) } else { Times::new(project) }
    }

    /// Runs an activity of a flow policy on a block.
    #[inline(always)]
    pub fn place(&self, j: usize, times: &mut Times<T>, block: &[Row<T>]) {
        let (project, staffed) = (&self.problem.project, &self.staffed[j]);
        let durations = self.scenarios.durations(block, j, staffed.row, &self.bought);
        times.enter_block(project, block);
        let Some(table) = &staffed.timetable else {
            return times.place(project, j, staffed.mode, &self.waits_for[j], &durations);
        };
        let (mut start, finish) = times.bounds(project, j);
        self.givers(j).iter().for_each(|&i| start.raise(&times.finishes[i as usize]));
        // The days are counted in the activity's own calendar, which is close enough for choosing its people.
        let durations = times.with_weather(project, j, &start, &durations);
        times.finishes[j] = table.run(project, (j, staffed.mode), &mut start, finish.as_ref(), &durations);
        if project.nodes[j].start_is_read {
            times.starts[j] = start;
        }
    }

    /// The ends of a block.
    pub fn run(&mut self, times: &mut Times<T>, block: &[Row<T>]) -> Row<T> {
        let project = &self.problem.project;
        let Some((dispatcher, waits)) = &mut self.dispatch else {
            return kernel!({
                for &j in &self.order {
                    self.place(j, times, block);
                }
                times.latest(project, &self.last)
            });
        };
        let (mut modes, mut durations) = (vec![], vec![]);
        for (j, staffed) in self.staffed.iter().enumerate() {
            if !staffed.assignment.picks.is_empty() {
                dispatcher.set_demands(staffed.row, &staffed.demands);
            }
            modes.push(staffed.mode);
            durations.push(self.scenarios.durations(block, j, staffed.row, &self.bought));
        }
        let rows: Vec<usize> = (0..modes.len()).collect();
        times.enter_block(project, block);
        dispatcher.run(project, (&modes, &self.order, waits), &durations, &rows, times)
    }
}
