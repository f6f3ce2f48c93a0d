//! Planning modes and order alone, once the people and the purchases are chosen.

use super::{Failure, Solver};
use crate::budgets::Budgets;
use crate::control::Control;
use crate::evaluate::Evaluator;
use crate::lanes::Step;
use crate::objective::{Goal, Objective};
use crate::policy::Policy;
use crate::problem::{Assignment, Solution};
use crate::schedule::carry_over;
use crate::search::tuning::solve::*;
use crate::{exact, mcc, search};

impl<T: Step> Solver<'_, T> {
    /// The learner, the stages for a sequence, and a proof, on the project that a solution's people and
    /// purchases make. With `keeps_cost`, the modes together may cost no more than they do.
    pub(super) fn sequence(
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
}
