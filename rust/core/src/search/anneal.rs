//! Simulated annealing on a simulated score.
//!
//! A move is compared with the current policy on the same scenarios, a block at a time, and dropped
//! as soon as it is clearly behind. The blocks change often, so that no policy is fitted to them.

use super::pace::{Cooling, Pace};
use super::score::{Scorer, Tally};
use super::tuning::anneal::*;
use crate::lanes::{Row, Step};
use crate::policy::Policy;
use crate::project::Times;
use crate::scenarios::{Dice, Random, ScenarioSet};

/// A policy with at most one move on trial.
pub trait Landscape<T> {
    /// A factor on the usual cost of drawing and making a move, beside that of running a block.
    const OVERHEAD: f64 = 1.0;
    /// Puts a random move on trial. If none came of it, `undo` must follow.
    fn propose(&mut self, random: &mut Random) -> bool;
    /// The ends of a block. A slot gets the same block until `forget_scenarios`.
    fn run(&mut self, slot: usize, durations: &[Row<T>]) -> Row<T>;
    /// The times that the last `run` of a slot gave.
    fn times(&self, slot: usize) -> &Times<T>;
    /// What the move on trial adds to the score for wasting resources, in steps.
    fn waste(&self) -> f32 {
        0.0
    }
    /// Whether the move on trial is worth keeping even if the first block does not notice it.
    fn may_tie(&self) -> bool {
        true
    }
    fn forget_scenarios(&mut self) {}
    /// Follows a run of every slot.
    fn keep(&mut self);
    fn undo(&mut self);
    fn policy(self) -> Policy;
}

pub struct Annealing<'a, T> {
    pub scenarios: &'a ScenarioSet<T>,
    pub scorer: Scorer<'a>,
    /// The blocks on which a move must hold up.
    pub blocks: usize,
    /// By how much one block may overstate the harm of a move.
    pub doubt: f32,
    pub cooling: Cooling,
    /// The work of a move that is run on one block.
    pub cost: f64,
    /// Moves between two looks at the pace.
    pub batch: usize,
}

impl<T: Step> Annealing<'_, T> {
    /// The policy at which it ends, and how many it tried.
    pub fn run<L: Landscape<T>>(
        &self,
        mut landscape: L,
        mut pace: Pace,
        random: &mut Random,
    ) -> (Policy, u64) {
        let count = self.blocks.min(self.scenarios.blocks());
        let mut tally = Tally::new(&self.scorer, count);
        let (mut first, mut moves_left, mut runs, mut tried) = (0, 0, 0.0, 0);
        let block =
            |first: usize, slot: usize| self.scenarios.block((first + slot) % self.scenarios.blocks());
        // The mean over the blocks so far strays from the mean over all by a multiple of this root.
        let margins: Vec<f32> =
            (1..=count).map(|done| self.doubt * (1.0 / done as f32 - 1.0 / count as f32).sqrt()).collect();
        while let Some(done) = pace.advance(std::mem::take(&mut runs) * self.cost) {
            let temperature = self.cooling.at(done);
            for _ in 0..self.batch {
                if moves_left == 0 {
                    (first, moves_left) = (random.below(self.scenarios.blocks()), MOVES_ON_THE_SAME_BLOCKS);
                    landscape.forget_scenarios();
                    for slot in 0..count {
                        let ends = landscape.run(slot, block(first, slot));
                        tally.harm(slot, &ends, landscape.times(slot));
                    }
                    tally.keep();
                }
                moves_left -= 1;
                runs += L::OVERHEAD * COST_OF_DRAWING;
                let mut allowed = temperature * random.exponential();
                let holds_up = landscape.propose(random) && {
                    (tried, runs, allowed) =
                        (tried + 1, runs + L::OVERHEAD * COST_OF_MAKING, allowed - landscape.waste());
                    (0..count).all(|slot| {
                        runs += COST_OF_A_BLOCK;
                        let ends = landscape.run(slot, block(first, slot));
                        let harm = tally.harm(slot, &ends, landscape.times(slot));
                        harm <= allowed + margins[slot] && (harm != 0.0 || slot > 0 || landscape.may_tie())
                    })
                };
                if holds_up {
                    landscape.keep();
                    tally.keep();
                } else {
                    landscape.undo();
                }
            }
        }
        (landscape.policy(), tried)
    }
}
