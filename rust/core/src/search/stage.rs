//! How each stage anneals.

use super::Context;
use super::anneal::Annealing;
use super::listing::Listing;
use super::pace::{Cooling, Pace};
use super::ranking::Ranking;
use super::rewiring::Rewiring;
use super::score::Scorer;
use crate::lanes::Step;
use crate::objective::Outcomes;
use crate::policy::{Goal, Policy};
use crate::scenarios::{Random, ScenarioSet};

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Listing,
    Rewiring,
    /// Rewiring on many scenarios, at a low temperature, and on a score close to the quantile itself.
    Finishing,
    Ranking,
}

/// What a stage needs to know, on any island.
#[derive(Clone, Copy)]
pub struct Setting<'a, T> {
    pub context: &'a Context<'a>,
    pub goal: Goal,
    pub scenarios: &'a ScenarioSet<T>,
}

impl Stage {
    /// After each round the islands go on from the best of them.
    pub fn rounds(self) -> u32 {
        if self == Stage::Ranking { 4 } else { 2 }
    }

    /// In typical durations. Handoffs are many and each matters little, so heat ruins them quickly.
    pub fn cooling(self) -> Cooling {
        let (from, to) = match self {
            Stage::Listing => (0.008, 0.0015),
            Stage::Rewiring => (0.007, 0.001),
            Stage::Finishing => (0.002, 0.0001),
            Stage::Ranking => (0.01, 0.001),
        };
        Cooling { from, to }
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
        let cost = match self {
            Stage::Ranking => 2.0 + size as f64 / 20.0,
            Stage::Listing => 1.0,
            Stage::Rewiring | Stage::Finishing => 0.4,
        };
        let annealing = Annealing {
            scenarios,
            scorer: Scorer::new(context, ends, goal.beta, finely && goal.is_sampled()),
            blocks: if finely { 16 } else { 2 },
            doubt: if finely { 0.02 } else { 0.01 } * deviation,
            cooling: cooling.scaled(context.unit, &pace),
            cost,
            batch: (2_000.0 / (cost * size as f64)).ceil() as usize,
        };
        match self {
            Stage::Listing => annealing.run(Listing::new(context, start), pace, random),
            Stage::Rewiring | Stage::Finishing => {
                annealing.run(Rewiring::new(context, start, deviation), pace, random)
            }
            Stage::Ranking => annealing.run(Ranking::new(context, start), pace, random),
        }
    }
}
