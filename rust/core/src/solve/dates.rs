//! The first half of planning: the search for the earliest dates.

use super::{Failure, Solver, WarmStart, draft, has_crews};
use crate::budgets::{self, Budgets};
use crate::control::Control;
use crate::evaluate::Evaluator;
use crate::lanes::Step;
use crate::objective::{Goal, Kind, Objective};
use crate::policy::Policy;
use crate::problem::Solution;
use crate::project::Project;
use crate::search::tuning::solve::*;

impl<T: Step> Solver<'_, T> {
    /// The reference, unless a solution near it is clearly better, or one that is found afresh is better still.
    pub(super) fn earliest_from(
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
    pub(super) fn earliest(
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
        let Policy { modes, order, handoffs, .. } = start.policy;
        let start = Solution { policy: Policy::by_flow(modes, order, handoffs), ..start };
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
}

/// Whether the budget pays for the dearest modes and every offer together.
fn affords_everything(project: &Project) -> bool {
    let offers: f64 = project.prices.offers.iter().map(|offer| offer.price).sum();
    project.prices.budget.filter(|_| offers > 0.0).is_none_or(|budget| {
        let spent = |mode: &crate::project::Mode| {
            mode.costs.iter().filter(|cost| cost.0 == budget).map(|cost| cost.1).sum()
        };
        let dearest =
            project.activities.iter().map(|activity| activity.modes.iter().map(spent).fold(0.0, f64::max));
        offers + dearest.sum::<f64>() <= project.budgets[budget]
    })
}
