//! The second half of planning: keeping the dates, and taking out changes and cost.

use super::{Failure, Solver, has_crews};
use crate::control::Control;
use crate::lanes::Step;
use crate::objective::{Aim, Goal, Objective};
use crate::policy::Found;
use crate::problem::Solution;
use crate::search::tuning::solve::*;

impl<T: Step> Solver<'_, T> {
    /// The solution with the fewest changes and the least cost that keeps the dates of `start`.
    pub(super) fn economise(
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
}
