//! Simulated annealing: the one loop that every stage runs, and its use on a simulated score.

use super::pace::{Cooling, Pace};
use super::score::{Scorer, Tally};
use super::tuning::anneal::*;
use crate::lanes::{Row, Step};
use crate::project::Times;
use crate::scenarios::{Dice, Random, ScenarioSet};

/// Calls `step` until the pace has run out, and looks at the clock after each `batch` of calls.
///
/// A step tries one random move, and keeps it if it does no more harm than the step is allowed. That
/// allowance is drawn at a falling temperature. The step gives the work that it took.
#[inline(always)]
pub fn anneal(
    cooling: Cooling,
    batch: usize,
    mut pace: Pace,
    random: &mut Random,
    mut step: impl FnMut(f32, &mut Random) -> f64,
) {
    let mut work = 0.0;
    while let Some(done) = pace.advance(std::mem::take(&mut work)) {
        let temperature = cooling.at(done);
        for _ in 0..batch {
            work += step(temperature * random.exponential(), random);
        }
    }
}

/// A solution with at most one move on trial.
pub trait Neighbourhood<T> {
    /// A factor on the usual cost of drawing and making a move, beside that of running a block.
    const OVERHEAD: f64 = 1.0;
    /// Puts a random move on trial. If none came of it, `undo` must follow.
    fn propose(&mut self, random: &mut Random) -> bool;
    /// The ends of a block. A slot gets the same block until `forget_scenarios`.
    fn run(&mut self, slot: usize, durations: &[Row<T>]) -> Row<T>;
    /// The times that the last `run` of a slot gave.
    fn times(&self, slot: usize) -> &Times<T>;
    /// What the move on trial adds to the score in any scenario, in steps: for wasting resources or money.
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
}

/// A move is compared with the current solution on the same scenarios, a block at a time, and dropped
/// as soon as it is clearly behind. The blocks change often, so that no solution is fitted to them.
pub struct Annealing<'a, T> {
    pub scenarios: &'a ScenarioSet<T>,
    pub scorer: &'a Scorer<'a>,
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
    /// Tells how many solutions it tried.
    pub fn run<N: Neighbourhood<T>>(&self, state: &mut N, pace: Pace, random: &mut Random) -> u64 {
        let count = self.blocks.min(self.scenarios.blocks());
        let mut tally = Tally::new(self.scorer, count);
        let (mut first, mut moves_left, mut tried) = (0, 0, 0);
        let block =
            |first: usize, slot: usize| self.scenarios.block((first + slot) % self.scenarios.blocks());
        // The mean over the blocks so far strays from the mean over all by a multiple of this root.
        let margins: Vec<f32> =
            (1..=count).map(|done| self.doubt * (1.0 / done as f32 - 1.0 / count as f32).sqrt()).collect();
        anneal(self.cooling, self.batch, pace, random, |mut allowed, random| {
            if moves_left == 0 {
                (first, moves_left) = (random.below(self.scenarios.blocks()), MOVES_ON_THE_SAME_BLOCKS);
                state.forget_scenarios();
                for slot in 0..count {
                    let ends = state.run(slot, block(first, slot));
                    tally.harm(slot, &ends, state.times(slot));
                }
                tally.begin();
            }
            moves_left -= 1;
            let mut runs = N::OVERHEAD * COST_OF_DRAWING;
            let holds_up = state.propose(random) && {
                (tried, runs, allowed) =
                    (tried + 1, runs + N::OVERHEAD * COST_OF_MAKING, allowed - state.waste());
                (0..count).all(|slot| {
                    runs += COST_OF_A_BLOCK;
                    let ends = state.run(slot, block(first, slot));
                    let harm = tally.harm(slot, &ends, state.times(slot));
                    harm <= allowed + margins[slot] && (harm != 0.0 || slot > 0 || state.may_tie())
                })
            };
            if holds_up {
                state.keep();
                tally.keep();
            } else {
                state.undo();
            }
            runs * self.cost
        });
        tried
    }
}
