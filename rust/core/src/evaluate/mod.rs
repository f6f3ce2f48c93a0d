//! The one evaluator: it runs a solution on blocks of scenarios, and gives every term's ends and the cost.

mod decoder;
mod reference;
mod scenarios;

pub use decoder::{Claim, Decoder, Staffed};
pub use reference::{Freedom, Reference};
pub use scenarios::{Scenarios, mean_costs};

use crate::lanes::Step;
use crate::objective::{Kind, Objective, Outcomes, Standing};
use crate::problem::{Problem, Solution};
use crate::project::Times;

/// For a priority policy: the activities times the blocks of one judgement, and the fewest blocks.
const DISPATCHED_ROWS: usize = 8_192;
const FEWEST_DISPATCHED_BLOCKS: usize = 32;

/// A solution with what it gives.
#[derive(Clone)]
pub struct Judged {
    pub solution: Solution,
    pub outcomes: Outcomes,
    pub standing: Standing,
}

impl Judged {
    pub fn or_better(self, other: Judged) -> Judged {
        if other.standing < self.standing { other } else { self }
    }

    /// The same solution under another objective with the same terms.
    pub fn under(self, objective: &Objective) -> Judged {
        Judged { standing: objective.standing(&self.outcomes), ..self }
    }
}

pub struct Evaluator<'a, T> {
    pub problem: &'a Problem,
    pub scenarios: &'a Scenarios<T>,
    pub reference: Option<&'a Reference>,
}

impl<T: Step> Evaluator<'_, T> {
    /// The most blocks that a solution is judged on. A priority policy is far dearer to run, so it gets fewer.
    pub fn blocks(&self, is_priority: bool) -> usize {
        let affordable = (DISPATCHED_ROWS / self.problem.project.size()).max(FEWEST_DISPATCHED_BLOCKS);
        self.scenarios.set.blocks().min(if is_priority { affordable } else { usize::MAX })
    }

    /// On the first blocks.
    pub fn judge(&self, objective: &Objective, solution: &Solution, blocks: usize) -> Judged {
        let mut decoder = Decoder::of(self.problem, self.scenarios, solution, true);
        let outcomes = self.outcomes(objective, &mut decoder, blocks);
        Judged { solution: decoder.solution(), standing: objective.standing(&outcomes), outcomes }
    }

    /// The same for a solution that is decoded already.
    pub fn outcomes(&self, objective: &Objective, decoder: &mut Decoder<T>, blocks: usize) -> Outcomes {
        let (project, set) = (&self.problem.project, &self.scenarios.set);
        let (mut outcomes, mut times) = (Outcomes::new(objective), decoder.new_times());
        for block in 0..blocks.min(self.blocks(decoder.is_priority())) {
            let ends = decoder.run(&mut times, set.block(block));
            outcomes.count(objective, &ends, &times);
        }
        if objective.has(Kind::Mandatory) {
            let mut times = Times::with_starts(project);
            decoder.run(&mut times, self.scenarios.likely());
            times.move_to_axis(project);
            outcomes.baseline = times.finishes.iter().map(|row| row[0].get()).collect();
        }
        if self.scenarios.is_priced() {
            outcomes.cost = decoder.cost() + self.scenarios.stretch * objective.cost_of_time(&outcomes);
        }
        outcomes.changes = self.changes(decoder);
        outcomes
    }

    pub fn changes(&self, decoder: &Decoder<T>) -> f64 {
        self.reference.map_or(0.0, |reference| reference.changes(decoder))
    }
}
