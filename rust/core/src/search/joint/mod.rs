//! The search over every decision at once: modes, people, mitigations and the order.
//!
//! It serves any problem, and has two aims. `earliest` looks for early dates. `economise` keeps the dates
//! that a solution has, and looks for fewer changes and less cost. Both anneal with the same `operators`,
//! first on a smooth score and then on the objective itself.

mod draft;
mod earliest;
mod economise;
mod operators;
mod state;
#[cfg(test)]
mod tests;

pub use draft::{Drafter, Outline};

use super::anneal::{Annealing, Neighbourhood, anneal};
use super::pace::{Cooling, Pace};
use super::score::Scorer;
use super::tuning::joint::stages::*;
use super::tuning::pace::{COST_OF_A_LINK, VISITS_IN_A_BATCH};
use super::tuning::plan::ISLANDS;
use crate::control::Control;
use crate::evaluate::{Decoder, Evaluator, Judged};
use crate::lanes::Step;
use crate::objective::{Aim, CHANCE_UNIT, Objective, Standing};
use crate::policy::Found;
use crate::problem::Solution;
use crate::scenarios::{Random, Seed};
use state::{State, Tolls};

/// One stage of the joint search, on all its islands.
pub struct Joint<'a, T> {
    pub evaluator: &'a Evaluator<'a, T>,
    pub objective: &'a Objective<'a>,
    pub control: &'a Control,
    /// A factor on the default work.
    pub effort: f64,
    pub seed: Seed,
}

/// What one island works with.
struct Island<'a, T> {
    evaluator: &'a Evaluator<'a, T>,
    objective: &'a Objective<'a>,
    decoder: Decoder<'a, T>,
    random: &'a mut Random,
    /// The blocks on which it judges a solution.
    blocks: usize,
    evaluations: u64,
}

/// How one round anneals on a smooth score.
#[derive(Clone, Copy)]
struct Round {
    tolls: Tolls,
    /// In steps.
    cooling: Cooling,
    /// On many scenarios, with less doubt of each.
    is_fine: bool,
    keeps_handoffs: bool,
}

impl<T: Step> Joint<'_, T> {
    /// The default work is more for each activity as projects grow, until its cost sets a limit.
    fn pace(&self) -> Pace<'_> {
        let (problem, project) = (self.evaluator.problem, &self.evaluator.problem.project);
        let size = project.size() as f64;
        let mut cost = COST_OF_A_MOVE + size + COST_OF_A_LINK * project.links.len() as f64;
        if !problem.has_one_calendar() {
            let efforts = problem.modes.iter().filter(|modes| modes.iter().any(|mode| mode.is_effort));
            cost += COST_OF_UNEVEN_EFFORT * efforts.count() as f64;
        }
        let default =
            (LEAST_WORK + WORK_A_PAIR * size * size).min(WORK_AN_ACTIVITY * size).min(MOST_COST / cost);
        let work =
            self.control.seconds().map_or(self.effort * default, |seconds| seconds * COST_A_SECOND / cost);
        Pace::of(self.control, work)
    }

    fn is_tiny(&self) -> bool {
        let project = &self.evaluator.problem.project;
        (0..project.size()).filter(|&j| !project.is_finished(j)).count() <= MOST_TINY
    }

    fn randoms(&self) -> Vec<Random> {
        let islands = if self.control.seconds().is_some() { self.control.threads } else { ISLANDS };
        (1..=islands as u64).map(|island| self.seed.child(island).random()).collect()
    }

    /// Lets every island do a job, and takes the best result if it is better than `best`.
    fn on_islands(
        &self,
        (best, found): (&mut Judged, &mut Found),
        randoms: &mut [Random],
        blocks: usize,
        job: impl Fn(&mut Island<T>, &Judged) -> Judged + Sync,
    ) {
        if self.control.must_stop() {
            return;
        }
        let Joint { evaluator, objective, .. } = *self;
        let results = self.control.spread(randoms.iter_mut().collect(), |random| {
            let decoder = Decoder::new(evaluator.problem, evaluator.scenarios, best.solution.bought.clone());
            let mut island = Island { evaluator, objective, decoder, random, blocks, evaluations: 0 };
            (job(&mut island, best), island.evaluations)
        });
        for (judged, evaluations) in results {
            found.evaluations += evaluations;
            if judged.standing < best.standing {
                *best = judged;
                found.curve.push((found.evaluations, objective.delivery(&best.outcomes)));
            }
        }
        found.delivery = objective.delivery(&best.outcomes);
    }
}

/// The factor on the work of running a solution.
fn dearness(solution: &Solution) -> f64 {
    let (least, each, most) = COST_OF_DISPATCHING;
    if solution.policy.priority { (least + each * solution.assignments.len() as f64).min(most) } else { 1.0 }
}

impl<T: Step> Island<'_, T> {
    /// The solution that the decoder has.
    fn judged(&mut self, blocks: usize) -> Judged {
        let solution = self.decoder.solution();
        let outcomes = self.evaluator.outcomes(self.objective, &mut self.decoder, blocks);
        Judged { solution, standing: self.objective.standing(&outcomes), outcomes }
    }

    /// The solution at which a round ends.
    fn anneal(&mut self, start: &Solution, scorer: &Scorer, round: Round, pace: Pace) -> Judged {
        let size = start.assignments.len();
        let (blocks, doubt) = if round.is_fine { (BLOCKS.1, DOUBT.1) } else { (BLOCKS.0, DOUBT.0) };
        let annealing = Annealing {
            scenarios: &self.evaluator.scenarios.set,
            scorer,
            blocks,
            doubt: doubt * scorer.deviation(),
            cooling: round.cooling,
            cost: dearness(start),
            batch: (VISITS_IN_A_BATCH / size / if start.policy.priority { 16 } else { 1 }).max(1),
        };
        self.decoder.load(start, round.keeps_handoffs);
        let mut state = State::new(self.evaluator, &mut self.decoder, round.tolls);
        self.evaluations += annealing.run(&mut state, pace, self.random);
        self.judged(self.blocks)
    }

    /// Anneals on the objective itself, and gives the best solution that it meets. The ends of a few
    /// activities have jumps and gaps, which the smooth scores do not follow. `price` is that of a step.
    fn anneal_exactly(&mut self, start: &Judged, price: f64, pace: Pace) -> Judged {
        let (evaluator, objective, unit) =
            (self.evaluator, self.objective, f64::from(self.evaluator.scenarios.unit));
        let height = |standing: &Standing| {
            let value = if objective.goal.aim == Aim::Cost { standing.value / price } else { standing.value };
            let dues = EXACT.breach * standing.breach
                + EXACT.chance * unit * CHANCE_UNIT * standing.shortfall
                + EXACT.lateness * standing.lateness;
            dues + value + EXACT.tie * (standing.fine + unit * standing.changes + standing.cost / price)
        };
        let (mut best, blocks) = (start.clone(), self.blocks);
        let cooling = Cooling { from: EXACT_HEAT.0 * unit as f32, to: EXACT_HEAT.1 * unit as f32 };
        for pace in pace.rounds(EXACT_ROUNDS) {
            self.decoder.load(&best.solution, true);
            let mut record =
                objective.standing(&evaluator.outcomes(objective, &mut self.decoder, EXACT_BLOCKS));
            let tolls = Tolls { cost: 1.0 / price, ..Tolls::default() };
            let (mut state, mut now) = (State::new(evaluator, &mut self.decoder, tolls), height(&record));
            anneal(cooling, 4, pace, self.random, |allowed, random| {
                if !state.propose(random) {
                    state.undo();
                    return EXACT_COST.0;
                }
                self.evaluations += 1;
                let standing =
                    objective.standing(&evaluator.outcomes(objective, state.decoder, EXACT_BLOCKS));
                if standing < record {
                    let outcomes = evaluator.outcomes(objective, state.decoder, blocks);
                    let confirmed = objective.standing(&outcomes);
                    if confirmed < best.standing {
                        (record, best) = (
                            standing,
                            Judged { solution: state.decoder.solution(), outcomes, standing: confirmed },
                        );
                    }
                }
                if height(&standing) <= now + f64::from(allowed) {
                    state.keep();
                    now = height(&standing);
                } else {
                    state.undo();
                }
                EXACT_COST.1
            });
        }
        best
    }
}
