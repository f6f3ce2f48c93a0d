//! The one call that plans: a problem, a goal and perhaps a plan to start from go in, and a solution comes out.
//!
//! It first looks for the earliest dates, and then keeps those while it takes out changes and cost. The joint
//! search can do all of that. Where a stage of `search` that is made for one kind of decision supports the
//! problem, it gets its turn too. Every result is judged by the same evaluator and the same objective.

mod dates;
mod draft;
mod savings;
mod sequence;

use crate::budgets;
use crate::control::Control;
use crate::evaluate::{Decoder, Evaluator, Freedom, Judged, Reference, Scenarios};
use crate::exact::Limits;
use crate::lanes::Step;
use crate::mcc;
use crate::objective::{Aim, Goal, Kind, Objective};
use crate::policy::{Found, Policy};
use crate::problem::{Problem, Solution};
use crate::scenarios::{Purpose, Seed};
use crate::search::joint::Joint;
use crate::search::tuning::solve::*;
use draft::draft;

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
        ((MOST_BLOCKS as f64 * settings.effort.sqrt()) as usize).clamp(USUAL_BLOCKS, MOST_BLOCKS)
    } else {
        USUAL_BLOCKS
    };
    let seed = Seed::new(settings.seed, Purpose::Other);
    let mut scenarios = Scenarios::<T>::new(problem, goal, heeds_money, seed, blocks, SCENARIO_BYTES);
    let is_unset = start.modes.is_empty() && !problem.has_people;
    let first = draft(problem, &scenarios, start, control)?;
    if problem.has_people {
        let end = Decoder::of(problem, &scenarios, &first, false).finishes.into_iter().max().unwrap_or(0);
        let reach = REACH.0 * f64::from(end) + REACH.1 * f64::from(scenarios.unit);
        scenarios.reach = problem.project.horizon.min(reach as u32);
    }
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
