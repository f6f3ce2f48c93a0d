//! The one call that plans: a problem, a goal and perhaps a plan to start from go in, and a solution comes out.
//!
//! It first looks for the earliest dates, and then keeps those while it takes out changes and cost. The joint
//! search can do all of that. Where a stage of `search` that is made for one kind of decision supports the
//! problem, it gets its turn too. Every result is judged by the same evaluator and the same objective.

use std::cmp::Reverse;

use crate::budgets::{self, Budgets};
use crate::control::Control;
use crate::evaluate::{Decoder, Evaluator, Freedom, Judged, Reference, Scenarios};
use crate::exact::{self, Limits};
use crate::lanes::Step;
use crate::mcc;
use crate::objective::{Aim, Goal, Kind, Objective};
use crate::policy::{Found, Policy};
use crate::problem::{Assignment, Problem, Solution};
use crate::project::{Project, order_by, positions};
use crate::scenarios::{Purpose, Seed};
use crate::schedule::carry_over;
use crate::search::joint::{Drafter, Joint, Outline};
use crate::search::tuning::solve::*;
use crate::search::{self, promising_modes};

/// Decisions to start from. What they leave open is chosen in one pass.
#[derive(Clone, Debug, Default)]
pub struct WarmStart {
    /// Its order may leave activities out, and need not respect the links. Its modes are not read.
    pub policy: Policy,
    /// By activity: the team modes that it may take. If there are none at all, they are chosen to keep the budgets.
    pub modes: Vec<Vec<usize>>,
    /// By activity, if at all: (band, units).
    pub holds: Vec<Vec<(usize, u32)>>,
    /// By offer, as far as it goes.
    pub bought: Vec<bool>,
    /// By activity. It is empty unless the start is a plan that people know, and should be kept to.
    pub freedoms: Vec<Freedom>,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// A factor on the default work, if there is no time limit.
    pub effort: f64,
    /// Whether the start is a good solution of much the same problem, so that no search begins afresh.
    pub is_warm: bool,
    /// Whether it only completes a known plan: it moves what is not fixed, and buys nothing.
    pub is_forecast: bool,
    /// With these, a start that has no more faults is the answer, and no savings are sought.
    pub is_enough: Option<Faults>,
    pub seed: u64,
    /// The paper's learner gives the search for a sequence one of its starts.
    pub learning: Option<mcc::Settings>,
    /// Branch and bound follows that search, where it can take the project.
    pub proof: Option<Limits>,
    /// An order that is worth a try in each activity's first mode, such as the planner's own.
    pub hint: Option<Policy>,
}

#[derive(Clone, Debug, Default)]
pub struct Solved {
    pub solution: Solution,
    /// What each stage did. If the last has a proof or a bound, that holds for the solution.
    pub phases: Vec<(&'static str, Found)>,
    /// The steps by which keeping the due dates delays the date, if they steered the search.
    pub due_cost: Option<f64>,
    pub faults: Faults,
}

/// The first three parts of a `Standing`, the first refined by the deadline's chance. They are all 0 unless
/// the goal has a deadline.
pub type Faults = (f64, f64, f64);

#[derive(Clone, Debug)]
pub enum Failure {
    /// No people can do this activity together.
    Unstaffed(usize),
    OverBudget(budgets::Infeasible),
    Invalid(String),
}

/// The warm start, completed in one pass. It is the same for every seed.
pub fn complete(problem: &Problem, start: &WarmStart, control: &Control) -> Result<Solution, Failure> {
    let (goal, seed) = (Goal { beta: 0.95, ..Goal::default() }, Seed::new(0, Purpose::Search));
    draft(problem, &Scenarios::<u32>::new(problem, goal, false, seed, 2, 0), start, control)
}

/// The best solution that is found. It runs to the time limit or, without one, for the work of `effort`.
pub fn solve(
    problem: &Problem,
    goal: Goal,
    start: &WarmStart,
    settings: &Settings,
    control: &Control,
) -> Result<Solved, Failure> {
    let run = if problem.project.fits_16_bits() { in_lanes::<u16> } else { in_lanes::<u32> };
    run(problem, Goal { either: goal.either && problem.has_one_calendar(), ..goal }, start, settings, control)
}

fn in_lanes<T: Step>(
    problem: &Problem,
    goal: Goal,
    start: &WarmStart,
    settings: &Settings,
    control: &Control,
) -> Result<Solved, Failure> {
    let heeds_money = goal.steered
        && !goal.deterministic
        && !settings.is_forecast
        && has_choice_of_cost(problem)
        && (settings.is_enough.is_none() || !problem.project.prices.offers.is_empty());
    let has_due_dates = Objective::new(&problem.project, goal).has(Kind::Due);
    let is_plain = !(problem.has_people
        || heeds_money
        || has_due_dates
        || goal.deadline.is_some()
        || !start.freedoms.is_empty());
    // A plain project needs no judging here, and a date that is to be kept to the day needs many scenarios.
    let blocks = if is_plain {
        2
    } else if settings.is_forecast {
        FORECAST_BLOCKS
    } else if heeds_money || !start.freedoms.is_empty() {
        MOST_BLOCKS
    } else {
        USUAL_BLOCKS
    };
    let seed = Seed::new(settings.seed, Purpose::Other);
    let scenarios = Scenarios::<T>::new(problem, goal, heeds_money, seed, blocks, SCENARIO_BYTES);
    let is_unset = start.modes.is_empty() && !problem.has_people;
    let first = draft(problem, &scenarios, start, control)?;
    let reference =
        (!start.freedoms.is_empty()).then(|| Reference::new(problem, &scenarios, &first, &start.freedoms));
    let evaluator = Evaluator { problem, scenarios: &scenarios, reference: reference.as_ref() };
    let mut solver =
        Solver { evaluator: &evaluator, goal, settings, seed, is_unset, solved: Solved::default() };
    solver.solved.solution = if is_plain {
        solver.sequence(goal, &first, settings.effort, false, control)?
    } else {
        solver.run(first, control)?
    };
    if goal.deadline.is_some() {
        solver.solved.faults = solver.faults(&solver.solved.solution);
    }
    Ok(solver.solved)
}

struct Solver<'a, T> {
    evaluator: &'a Evaluator<'a, T>,
    goal: Goal,
    settings: &'a Settings,
    seed: Seed,
    /// Whether the first solution is only a placeholder, which no search should start from.
    is_unset: bool,
    solved: Solved,
}

impl<T: Step> Solver<'_, T> {
    fn run(&mut self, first: Solution, control: &Control) -> Result<Solution, Failure> {
        let Evaluator { problem, scenarios, reference } = *self.evaluator;
        let is_for_cost = scenarios.is_priced() && self.goal.aim == Aim::Cost;
        if let Some(enough) = self.settings.is_enough {
            let faults = self.faults(&first);
            if faults.0 <= enough.0
                && faults.1 <= enough.1
                && faults.2 <= enough.2
                && !self.is_unset
                && budgets::fits(&problem.project, &first.policy.modes)
            {
                return Ok(first);
            }
            return self.earliest(self.goal, first, self.settings.effort, control);
        }
        let economises = if self.settings.is_forecast {
            reference.is_some_and(Reference::has_kept)
        } else {
            scenarios.is_priced() || reference.is_some()
        };
        let stage = control.until(if is_for_cost {
            EARLIEST_END.1
        } else if economises {
            EARLIEST_END.0
        } else {
            1.0
        });
        let mut earliest = match reference {
            Some(_) => self.earliest_from(first, is_for_cost, &stage)?,
            None if is_for_cost => {
                // Handoffs are far quicker to make cheap, and any plan that keeps the deadline is a start.
                let goal = Goal { either: false, ..self.goal };
                self.earliest(goal, first, EFFORT_BEFORE_COST * self.settings.effort, &stage)?
            }
            None => self.earliest(self.goal, first, self.settings.effort, &stage)?,
        };
        let mut objective = Objective::new(&problem.project, self.goal);
        if is_for_cost && reference.is_none() && self.breaks_deadline(&objective, &earliest) {
            earliest =
                self.earliest(self.goal, earliest, self.settings.effort, &control.until(EARLIEST_END.0))?;
        }
        if is_for_cost && self.breaks_deadline(&objective, &earliest) {
            objective = Objective::earliest(&problem.project, self.goal);
        }
        if economises { self.economise(&objective, &earliest, control) } else { Ok(earliest) }
    }

    fn faults(&self, solution: &Solution) -> Faults {
        let objective = Objective::new(&self.evaluator.problem.project, self.goal);
        let judged = self.judge(&objective, solution);
        let (standing, missed) = (judged.standing, objective.deadline_shortfall(&judged.outcomes));
        (standing.breach + missed, standing.shortfall, standing.lateness)
    }

    fn breaks_deadline(&self, objective: &Objective, solution: &Solution) -> bool {
        let outcomes = self.judge(objective, solution).outcomes;
        objective.keeping(&outcomes).standing(&outcomes).breach > 0.0
    }

    /// The reference, unless a solution near it is clearly better, or one that is found afresh is better still.
    fn earliest_from(
        &mut self,
        first: Solution,
        is_for_cost: bool,
        control: &Control,
    ) -> Result<Solution, Failure> {
        let (problem, effort) = (self.evaluator.problem, self.settings.effort);
        let is_restricted = self.settings.is_forecast;
        let objective = Objective::earliest(&problem.project, self.goal);
        let start = self.judge(&objective, &first);
        let is_allowed = start.solution.policy.priority == self.goal.priority || self.goal.either;
        let may_stay = is_allowed && budgets::fits(&problem.project, &first.policy.modes);
        if !(is_restricted || may_stay) {
            let start = WarmStart {
                policy: Policy::by_flow(vec![], first.policy.order, vec![]),
                ..WarmStart::default()
            };
            let first = draft(problem, self.evaluator.scenarios, &start, control)?;
            return self.earliest(self.goal, first, effort, control);
        }
        let whole = Objective::new(&problem.project, self.goal);
        if is_for_cost && start.standing.shortfall == 0.0 && !self.breaks_deadline(&whole, &first) {
            self.note("search", &objective, &start);
            return Ok(first);
        }
        let (share, adapting) =
            if is_restricted { (1.0, effort) } else { (ADAPTING_END, ADAPTING_EFFORT * effort) };
        let (near, found) = self.joint(&objective, adapting, &control.until(share)).adapt(&first);
        self.solved.phases.push(("search", found));
        if is_restricted {
            let near = self.judge(&objective, &near);
            let gain = start.standing.fine - near.standing.fine;
            let is_better = near.standing.clearly_beats(&start.standing, gain, 0.0);
            return Ok(if is_better || near.standing.changes == 0.0 && gain > 0.0 {
                near.solution
            } else {
                first
            });
        }
        let is_done = self.settings.is_warm && problem.has_people;
        let afresh =
            if is_done { near.clone() } else { self.earliest(self.goal, near.clone(), effort, control)? };
        let objective = objective.keeping(&start.outcomes);
        let mut best = start.under(&objective);
        for other in [near, afresh].map(|solution| self.judge(&objective, &solution)) {
            let left = best.standing.fine - f64::from(problem.project.status);
            let least_gain = (WORTH_A_CHANGE.0 * self.goal.steps_a_unit).max(WORTH_A_CHANGE.1 * left);
            if other.standing.clearly_beats(
                &best.standing,
                best.standing.fine - other.standing.fine,
                least_gain,
            ) {
                best = other;
            }
        }
        self.solved.due_cost = None;
        self.note("search", &objective, &best);
        Ok(best.solution)
    }

    /// The due dates steer a second search, unless the plan that ignores them keeps them all. The stages
    /// are far quicker for the end alone, and the two plans tell what the due dates cost.
    fn earliest(
        &mut self,
        goal: Goal,
        mut start: Solution,
        effort: f64,
        control: &Control,
    ) -> Result<Solution, Failure> {
        let project = &self.evaluator.problem.project;
        if self.evaluator.scenarios.is_priced() && affords_everything(project) {
            start.bought.fill(true);
        }
        let objective = Objective::earliest(project, goal);
        if !objective.has(Kind::Due) || self.settings.is_warm || self.evaluator.reference.is_some() {
            return self.search(goal, start, effort, control);
        }
        let free =
            self.search(Goal { ignore_due: true, ..goal }, start, effort, &control.until(UNSTEERED_END))?;
        let (free, is_proved) =
            (self.judge(&objective, &free), self.solved.phases.last().is_some_and(|phase| phase.1.proved));
        self.solved.due_cost = Some(0.0);
        if free.standing.keeps_all() && (is_proved || control.seconds().is_none()) || control.is_cancelled() {
            return Ok(free.solution);
        }
        let steered = self.search(goal, free.solution.clone(), effort, control)?;
        let best = self.judge(&objective, &steered).or_better(free.clone());
        self.solved.due_cost =
            Some((objective.mean_date(&best.outcomes) - objective.mean_date(&free.outcomes)).max(0.0));
        self.note("search", &objective, &best);
        Ok(best.solution)
    }

    /// The joint search chooses the people and the purchases, and then the stages for a sequence have their turn.
    fn search(
        &mut self,
        goal: Goal,
        start: Solution,
        effort: f64,
        control: &Control,
    ) -> Result<Solution, Failure> {
        let Evaluator { problem, scenarios, .. } = *self.evaluator;
        let (project, objective) = (&problem.project, Objective::earliest(&problem.project, goal));
        let has_people = (0..project.size()).any(|j| problem.has_choice_of_people(j));
        let has_purchases = scenarios.is_priced() && !affords_everything(project);
        let is_tiny = project.size() <= MOST_TINY && !objective.is_the_end();
        if !(has_people || has_purchases || is_tiny) {
            return self.sequence(goal, &start, effort, false, control);
        }
        let has_crews = has_crews(problem, &start);
        let dispatches = goal.priority || goal.either;
        let (share, sequencing) = match (has_crews, dispatches) {
            (true, _) => (JOINT_END.0, effort),
            (false, true) => (JOINT_END.1, effort * SEQUENCING_OF_PEOPLE),
            (false, false) => (1.0, 0.0),
        };
        let start = self.as_flow(start);
        let are_modes_free =
            project.budgets.is_empty() || Budgets::settle(project, control).is_ok_and(|b| b.are_loose());
        let (is_warm, control_of_joint) = (self.settings.is_warm, control.until(share));
        let joint = self.joint(&objective, effort, &control_of_joint);
        let (chosen, found) =
            if is_warm { joint.adapt(&start) } else { joint.earliest(&start, are_modes_free) };
        self.solved.phases.push((if has_people { "staffing" } else { "search" }, found));
        self.is_unset = false;
        if sequencing == 0.0 {
            return Ok(chosen);
        }
        let sequenced = self.sequence(goal, &chosen, sequencing, false, control)?;
        let [chosen, sequenced] = [chosen, sequenced].map(|solution| self.judge(&objective, &solution));
        let best = if goal.priority { sequenced } else { sequenced.or_better(chosen) };
        // A proof is for these people and these purchases alone.
        self.note("search", &objective, &best);
        Ok(best.solution)
    }

    /// The learner, the stages for a sequence, and a proof, on the project that a solution's people and
    /// purchases make. With `keeps_cost`, the modes together may cost no more than they do.
    fn sequence(
        &mut self,
        goal: Goal,
        start: &Solution,
        effort: f64,
        keeps_cost: bool,
        control: &Control,
    ) -> Result<Solution, Failure> {
        let Evaluator { problem, scenarios, .. } = *self.evaluator;
        let costs = keeps_cost.then(|| scenarios.mode_costs(problem, &start.bought));
        let rows =
            problem.project.nodes.iter().zip(&start.policy.modes).map(|(node, mode)| node.first_mode + mode);
        let spending =
            costs.as_ref().map(|costs| (&costs[..], rows.map(|row| costs[row]).sum::<f64>() * (1.0 + 1e-9)));
        let is_changed = problem.has_people || keeps_cost || start.bought.contains(&true);
        let fixed =
            is_changed.then(|| problem.fixed(start, spending)).transpose().map_err(Failure::Invalid)?;
        let project = fixed.as_ref().unwrap_or(&problem.project);
        let budgets = Budgets::settle(project, control).map_err(Failure::OverBudget)?;

        let modes =
            (0..project.size()).map(|j| if problem.is_staffed(j) { 0 } else { start.policy.modes[j] });
        let given = (!std::mem::take(&mut self.is_unset))
            .then(|| Policy { modes: modes.collect(), ..start.policy.clone() });
        let mut starts: Vec<Policy> =
            given.iter().chain(&self.settings.hint).map(|old| carry_over(project, old, &[])).collect();
        let is_first = !self.solved.phases.iter().any(|phase| phase.0 == "mcc");
        if let Some(learning) = self.settings.learning.filter(|_| is_first) {
            let learnt = mcc::learn(
                project,
                &budgets,
                goal,
                learning,
                self.settings.seed,
                &control.until(LEARNER_END),
            );
            starts.push(learnt.policy.clone());
            self.solved.phases.push(("mcc", learnt));
        }
        let is_for_the_end = !keeps_cost && Objective::earliest(project, goal).is_the_end();
        let proof = self
            .settings
            .proof
            .filter(|_| is_for_the_end && !problem.modes.iter().flatten().any(|m| m.paced.len() > 1));
        let searching = control.until(if proof.is_some() { SEARCH_END_BEFORE_PROOF } else { 1.0 });
        let seed =
            self.settings.seed.wrapping_add(if keeps_cost { self.solved.phases.len() as u64 } else { 0 });
        let mut found = search::search(
            project,
            &budgets,
            goal,
            (&starts, self.settings.is_warm),
            effort,
            seed,
            &searching,
        );
        self.solved.phases.push(("search", found.clone()));
        if let Some(limits) = proof
            && let Ok(proved) =
                exact::exact(project, &budgets, goal, &found.policy, limits, seed, &control.until(1.0))
        {
            found = proved;
            self.solved.phases.push(("exact", found.clone()));
        }

        let mut solution = Solution { policy: found.policy, ..start.clone() };
        for (j, mode) in solution.policy.modes.iter_mut().enumerate() {
            match problem.is_staffed(j) {
                true => *mode = start.policy.modes[j],
                false => {
                    solution.assignments[j] =
                        Assignment { mode: problem.team_mode_of(j, *mode), picks: vec![] }
                }
            }
        }
        Ok(solution)
    }

    /// The solution with the fewest changes and the least cost that keeps the dates of `start`.
    fn economise(
        &mut self,
        objective: &Objective,
        start: &Solution,
        control: &Control,
    ) -> Result<Solution, Failure> {
        let (problem, effort) = (self.evaluator.problem, self.settings.effort);
        let start = self.judge(objective, start);
        let objective = objective.keeping(&start.outcomes);
        let (limits, start) = (objective.limits(&start.outcomes), start.under(&objective));
        let is_for_cost = objective.goal.aim == Aim::Cost;
        if !self.evaluator.scenarios.is_priced() && start.standing.changes == 0.0 {
            return Ok(start.solution);
        }
        // Once the modes are cheaper, another sequence may win time that buys further savings.
        let resequences =
            is_for_cost && has_crews(problem, &start.solution) && self.evaluator.reference.is_none();
        let rounds: &[_] = if resequences {
            &COST_ROUNDS
        } else if is_for_cost {
            &[COST_ROUND]
        } else {
            &[TRIMMING_ROUND]
        };
        let (mut best, mut evaluations) = (start.clone(), 0);
        let (left, last) = (control.until(1.0), self.solved.phases.pop());
        for (done, &(heat, work)) in rounds.iter().enumerate() {
            let (round, before) = (left.until((done + 1) as f64 / rounds.len() as f64), best.standing.value);
            if done > 0 {
                let goal = Goal { priority: best.solution.policy.priority, either: false, ..self.goal };
                let other = self.sequence(
                    goal,
                    &best.solution,
                    RESEQUENCING * effort,
                    true,
                    &round.until(RESEQUENCING_END),
                )?;
                self.solved.phases.pop();
                best = best.or_better(self.judge(&objective, &other));
            }
            let found;
            (best, found) =
                self.joint(&objective, work * effort, &round.until(1.0)).economise(&best, &limits, heat);
            evaluations += found.evaluations;
            if done > 0 && control.seconds().is_none() && best.standing.value > (1.0 - WORTH_A_ROUND) * before
            {
                break;
            }
        }
        let saving = start.standing.value - best.standing.value;
        if is_for_cost
            && self.evaluator.reference.is_some()
            && saving < WORTH_A_CHANGE.1 * start.standing.value
        {
            best = start.clone();
        }
        // A proof and a bound are of the date, so they hold for as long as that stays.
        let (delivery, last) = (objective.delivery(&best.outcomes), last.unwrap_or_default());
        let holds = !is_for_cost && delivery <= objective.delivery(&start.outcomes);
        let (proved, bound) = (last.1.proved && holds, last.1.bound);
        self.solved.phases.extend((!last.0.is_empty()).then_some(last));
        self.solved.phases.push(("cost", Found { delivery, evaluations, proved, bound, ..Found::default() }));
        Ok(best.solution)
    }

    fn joint<'a>(&'a mut self, objective: &'a Objective, effort: f64, control: &'a Control) -> Joint<'a, T> {
        self.seed = self.seed.child(0);
        Joint { evaluator: self.evaluator, objective, control, effort, seed: self.seed }
    }

    fn judge(&self, objective: &Objective, solution: &Solution) -> Judged {
        self.evaluator.judge(objective, solution, usize::MAX)
    }

    /// Notes that the last stages came to this.
    fn note(&mut self, name: &'static str, objective: &Objective, best: &Judged) {
        self.solved
            .phases
            .push((name, Found { delivery: objective.delivery(&best.outcomes), ..Found::default() }));
    }

    fn as_flow(&self, solution: Solution) -> Solution {
        let Policy { modes, order, handoffs, .. } = solution.policy;
        Solution { policy: Policy::by_flow(modes, order, handoffs), ..solution }
    }
}

fn draft<T: Step>(
    problem: &Problem,
    scenarios: &Scenarios<T>,
    start: &WarmStart,
    control: &Control,
) -> Result<Solution, Failure> {
    let (project, mut modes) = (&problem.project, start.modes.clone());
    if modes.is_empty() {
        let budgets = Budgets::settle(project, control).map_err(Failure::OverBudget)?;
        let promising = promising_modes(project, &budgets, &scenarios.means).into_iter().enumerate();
        let options = |(j, mode): (usize, usize)| match budgets.are_loose() && problem.has_people {
            true => (0..problem.modes[j].len()).collect(),
            false => vec![problem.team_mode_of(j, mode)],
        };
        modes = promising.map(options).collect();
    }
    let mean = |j: usize| {
        scenarios.means[project.nodes[j].first_mode + problem.modes[j][modes[j][0]].paced[0].1] as f32
    };
    let tails = project.rough_tails(&project.order, |j| &project.nodes[j].plain_predecessors, mean);
    let mut rank = vec![None; project.size()];
    start.policy.order.iter().enumerate().for_each(|(at, &j)| rank[j] = Some(at));
    // Work that the start does not know comes as soon as its links allow, with the longest chains first.
    let order = order_by(&project.nodes, |j| (rank[j], Reverse(tails[j].to_bits())));
    let outline = Outline { order, modes, holds: start.holds.clone(), noise: 0.0 };
    let bought = (0..project.prices.offers.len()).map(|offer| start.bought.get(offer) == Some(&true));
    let mut decoder = Decoder::new(problem, scenarios, bought.collect());
    let (random, block) = (&mut Seed::new(0, Purpose::Search).random(), scenarios.set.block(0));
    Drafter { decoder: &mut decoder, random, block }.draft(&outline).map_err(Failure::Unstaffed)?;
    let mut solution = decoder.solution();
    if start.policy.priority || !start.policy.handoffs.is_empty() || !start.freedoms.is_empty() {
        let (place, modes) = (positions(&outline.order), solution.policy.modes.clone());
        let waits = start.policy.waits.iter().filter(|wait| place[wait.awaited] < place[wait.waiter]);
        solution.policy =
            Policy { modes, order: outline.order, waits: waits.copied().collect(), ..start.policy.clone() };
        decoder.load(&solution, true);
        solution = decoder.solution();
    }
    Ok(solution)
}

/// Whether a decision can change what a project costs, other than through its end.
fn has_choice_of_cost(problem: &Problem) -> bool {
    let mut requirements = problem.modes.iter().flatten().flat_map(|mode| &mode.requirements);
    problem.project.is_priced()
        && (!problem.project.prices.offers.is_empty()
            || problem.modes.iter().any(|modes| modes.len() > 1)
            || requirements
                .any(|needed| needed.candidates.iter().any(|c| c.rate != needed.candidates[0].rate)))
}

/// Whether the budget pays for the dearest modes and every offer together.
fn affords_everything(project: &Project) -> bool {
    let offers: f64 = project.prices.offers.iter().map(|offer| offer.price).sum();
    project.prices.purse.filter(|_| offers > 0.0).is_none_or(|purse| {
        let spent = |mode: &crate::project::Mode| {
            mode.costs.iter().filter(|cost| cost.0 == purse).map(|cost| cost.1).sum()
        };
        let dearest =
            project.activities.iter().map(|activity| activity.modes.iter().map(spent).fold(0.0, f64::max));
        offers + dearest.sum::<f64>() <= project.budgets[purse]
    })
}

/// Whether the stages for a sequence have something to decide that each person's order of work does not.
fn has_crews(problem: &Problem, solution: &Solution) -> bool {
    solution.assignments.iter().enumerate().any(|(j, assignment)| {
        let is_shared = |&(band, units): &(usize, u32)| {
            problem.is_limited(band) && units < problem.project.capacities[band]
        };
        !problem.is_staffed(j) && problem.modes[j].len() > 1
            || problem.holds(j, assignment).iter().any(is_shared)
    })
}
