//! How each stage anneals.

use super::Context;
use super::anneal::{Annealing, Neighbourhood};
use super::handoff_moves::HandoffMoves;
use super::list_moves::ListMoves;
use super::pace::{Cooling, Pace};
use super::priority_moves::PriorityMoves;
use super::score::Scorer;
use super::tuning::anneal::COST_OF_A_BLOCK;
use super::tuning::pace::VISITS_IN_A_BATCH;
use super::tuning::stage::*;
use crate::lanes::Step;
use crate::objective::Goal;
use crate::objective::Outcomes;
use crate::policy::Policy;
use crate::scenarios::{Random, ScenarioSet};

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    ListMoves,
    HandoffMoves,
    /// Handoff moves on many scenarios, at a low temperature, and on a score close to the quantile itself.
    Finishing,
    PriorityMoves,
    /// Priority moves on more scenarios and at a low temperature, which is what it takes to find good waits.
    Waiting,
    /// Priority moves that only drop waits.
    Pruning,
}

/// What a stage needs to know, on any island.
#[derive(Clone, Copy)]
pub struct Setting<'a, T> {
    pub context: &'a Context<'a>,
    pub goal: Goal,
    pub scenarios: &'a ScenarioSet<T>,
}

impl Stage {
    fn recipe(self) -> Recipe {
        match self {
            Stage::ListMoves => LIST_MOVES,
            Stage::HandoffMoves => HANDOFF_MOVES,
            Stage::Finishing => FINISHING,
            Stage::PriorityMoves => PRIORITY_MOVES,
            Stage::Waiting => WAITING,
            Stage::Pruning => PRUNING,
        }
    }

    pub fn rounds(self) -> u32 {
        self.recipe().rounds
    }

    pub fn cooling(self) -> Cooling {
        self.recipe().cooling
    }

    /// The work of a move that is run on one block.
    fn cost(self, context: &Context) -> f64 {
        match self {
            Stage::ListMoves | Stage::HandoffMoves | Stage::Finishing => self.recipe().cost,
            _ => self.recipe().cost * context.dispatching.cost / COST_OF_A_BLOCK,
        }
    }

    /// Anneals from a policy with these ends. Gives the policy at which it stops, and how many it tried.
    pub fn anneal<T: Step>(
        self,
        setting: Setting<T>,
        start: &Policy,
        ends: &Outcomes,
        cooling: Cooling,
        pace: Pace,
        random: &mut Random,
    ) -> (Policy, u64) {
        let Setting { context, goal, scenarios } = setting;
        let (finely, size) = (self == Stage::Finishing, context.project.size());
        let deviation = ends.end.moments().1 as f32;
        let cost = self.cost(context);
        let annealing = Annealing {
            scenarios,
            scorer: &Scorer::new(
                context.project,
                &context.objective,
                context.unit,
                ends,
                finely && goal.is_sampled(),
            ),
            blocks: self.recipe().blocks,
            doubt: self.recipe().doubt * deviation,
            cooling: cooling.scaled(context.unit, &pace),
            cost,
            batch: (VISITS_IN_A_BATCH as f64 / (cost * size as f64)).ceil() as usize,
        };
        match self {
            Stage::ListMoves => run(&annealing, ListMoves::new(context, start), pace, random),
            Stage::HandoffMoves | Stage::Finishing => {
                run(&annealing, HandoffMoves::new(context, start, deviation), pace, random)
            }
            Stage::PriorityMoves | Stage::Waiting | Stage::Pruning => {
                let end = ends.end.moments().0 as f32;
                run(&annealing, PriorityMoves::new(context, start, end, self), pace, random)
            }
        }
    }
}

fn run<T: Step>(
    annealing: &Annealing<T>,
    mut state: impl Neighbourhood<T> + Into<Policy>,
    pace: Pace,
    random: &mut Random,
) -> (Policy, u64) {
    let tried = annealing.run(&mut state, pace, random);
    (state.into(), tried)
}
