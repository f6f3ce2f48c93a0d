//! The joint search for early dates. Each island drafts many solutions, and anneals the best of them.

use super::state::Tolls;
use super::{Drafter, Island, Joint, Outline, Round};
use crate::evaluate::Judged;
use crate::lanes::Step;
use crate::objective::Kind;
use crate::policy::Found;
use crate::problem::Solution;
use crate::project::order_by;
use crate::scenarios::Dice;
use crate::search::pace::{Cooling, Pace};
use crate::search::score::Scorer;
use crate::search::skills::Skills;
use crate::search::tuning::joint::earliest::*;
use crate::search::tuning::joint::stages::{BLOCKS, EXACT_SHARE, JUDGED_BLOCKS};

impl<T: Step> Joint<'_, T> {
    /// The best solution found, which is no worse than `start`. With `are_modes_free`, no choice of modes
    /// can break a budget.
    pub fn earliest(&self, start: &Solution, are_modes_free: bool) -> (Solution, Found) {
        let (pace, mut randoms, mut found) = (self.pace(), self.randoms(), Found::default());
        let first = self.evaluator.judge(self.objective, start, JUDGED_BLOCKS);
        let (mut best, skills) =
            (first.clone(), Skills::new(self.evaluator, start).filter(|_| self.objective.is_the_end()));
        let exact = if self.is_tiny() { 1.0 - EXACT_SHARE } else { 1.0 };
        let fine = exact - FINISHING_SHARE;
        let size = start.assignments.len() as f64;
        let starts = (pace.work() / (MOVES_FOR_A_START * size)).clamp(1.0, MOST_STARTS);
        // One schedule's length is what the skills stage itself minimises.
        let is_for_makespan = skills.is_some() && !self.objective.goal.is_sampled();
        let has_modes = self.evaluator.problem.modes.iter().any(|modes| modes.len() > 1);
        for pace in pace.part(0.0, fine).rounds(starts as u32) {
            self.on_islands((&mut best, &mut found), &mut randoms, JUDGED_BLOCKS, |island, _| {
                let skills = skills.as_ref().filter(|_| is_for_makespan || island.random.chance(BY_SKILLS));
                let (share, opening) = match skills {
                    Some(skills) => {
                        let share = if is_for_makespan && !has_modes { 1.0 } else { SKILLS_SHARE };
                        let (solution, schedules) = skills.anneal(pace.part(0.0, share), island.random);
                        island.evaluations += schedules;
                        island.decoder.load(&solution, false);
                        (share, island.judged(island.blocks))
                    }
                    None => (
                        DRAFTING_SHARE,
                        island.redraft(&first, are_modes_free, pace.part(0.0, DRAFTING_SHARE)),
                    ),
                };
                if share == 1.0 {
                    return opening;
                }
                let annealed = island.improve(&opening, Heat::Warm, pace.part(share, 1.0));
                opening.or_better(annealed)
            });
        }
        self.on_islands((&mut best, &mut found), &mut randoms, JUDGED_BLOCKS, |island, best| {
            island.improve(best, Heat::Fine, pace.part(fine, exact))
        });
        self.finish_exactly((&mut best, &mut found), &mut randoms, pace.part(exact, 1.0));
        (best.solution, found)
    }

    /// The same from a plan that people know already. It stays near that plan, since each change has a price.
    pub fn adapt(&self, start: &Solution) -> (Solution, Found) {
        let (pace, mut randoms, mut found) = (self.pace(), self.randoms(), Found::default());
        let mut best = self.evaluator.judge(self.objective, start, JUDGED_BLOCKS);
        let exact = if self.is_tiny() { 1.0 - EXACT_SHARE } else { 1.0 };
        for pace in pace.part(0.0, exact).rounds(ADAPTING_ROUNDS) {
            self.on_islands((&mut best, &mut found), &mut randoms, JUDGED_BLOCKS, |island, best| {
                island.improve(best, Heat::Adapting, pace)
            });
        }
        self.finish_exactly((&mut best, &mut found), &mut randoms, pace.part(exact, 1.0));
        (best.solution, found)
    }

    fn finish_exactly(
        &self,
        result: (&mut Judged, &mut Found),
        randoms: &mut [crate::scenarios::Random],
        pace: Pace,
    ) {
        if self.is_tiny() {
            let price = self.price_of_a_step(&result.0.solution);
            self.on_islands(result, randoms, JUDGED_BLOCKS, |island, best| {
                island.anneal_exactly(best, price, pace)
            });
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Heat {
    Warm,
    /// On many scenarios, at a low temperature, and on a score close to the quantile itself.
    Fine,
    /// With a price on each change from the reference.
    Adapting,
}

impl<T: Step> Island<'_, T> {
    /// Drafts again and again, each time in an order that the best so far suggests: work that was late
    /// there comes sooner.
    fn redraft(&mut self, first: &Judged, are_modes_free: bool, mut pace: Pace) -> Judged {
        let (problem, set) = (self.evaluator.problem, &self.evaluator.scenarios.set);
        let (project, unit) = (&problem.project, self.evaluator.scenarios.unit);
        self.decoder.load(&first.solution, false);
        let (mut best, mut times) = (self.judged(BLOCKS.0), self.floats());
        while pace.advance(DRAFT_COST).is_some() {
            let random = &mut *self.random;
            let (share, noise) = (random.share(), unit * random.share().powi(2));
            let keys: Vec<f32> =
                times.iter().map(|(start, float)| start + share * float + noise * random.share()).collect();
            let are_modes_open = are_modes_free && random.chance(OPEN_MODES);
            let modes = |j: usize| match are_modes_open {
                true => (0..problem.modes[j].len()).collect(),
                false => vec![best.solution.assignments[j].mode],
            };
            let outline = Outline {
                order: order_by(&project.nodes, |j| keys[j].to_bits()),
                modes: (0..project.size()).map(modes).collect(),
                holds: vec![],
                noise: noise * NOISE_IN_CHOICE,
            };
            let block = set.block(random.below(set.blocks()));
            if (Drafter { decoder: &mut self.decoder, random, block }).draft(&outline).is_err() {
                continue;
            }
            self.evaluations += 1;
            let outcomes = self.evaluator.outcomes(self.objective, &mut self.decoder, BLOCKS.0);
            let standing = self.objective.standing(&outcomes);
            if standing <= best.standing {
                (best, times) =
                    (Judged { solution: self.decoder.solution(), outcomes, standing }, self.floats());
            }
        }
        self.decoder.load(&best.solution, true);
        self.judged(self.blocks)
    }

    /// Each activity's start and float on mean durations.
    fn floats(&self) -> Vec<(f32, f32)> {
        let (decoder, mut latest) = (&self.decoder, vec![0; self.decoder.order.len()]);
        decoder.latest_finishes(&mut latest);
        let times =
            |j: usize| (decoder.starts[j] as f32, latest[j].saturating_sub(decoder.finishes[j]) as f32);
        (0..latest.len()).map(times).collect()
    }

    fn improve(&mut self, start: &Judged, heat: Heat, pace: Pace) -> Judged {
        let (project, objective, unit) =
            (&self.evaluator.problem.project, self.objective, self.evaluator.scenarios.unit);
        // In a larger project each move matters less.
        let scale = unit * (USUAL_SIZE / project.size() as f32).min(MOST_HEAT);
        let (from, to) = match heat {
            Heat::Warm => HEAT,
            Heat::Fine => FINISHING_HEAT,
            Heat::Adapting => ADAPTING_HEAT,
        };
        let cooling = Cooling { from: from * scale, to: to * scale };
        // A score is fitted to where the due dates stand, so with those it is fitted again now and then.
        let rounds = if objective.is_the_end() { 1 } else { ROUNDS_WITH_DUE_DATES };
        let (mut best, mut current) = (None::<Judged>, start.clone());
        for (pace, cooling) in pace.rounds(rounds).zip(cooling.rounds(rounds)) {
            let is_one_date = objective.terms[0].is_the_end
                && !objective.terms.iter().skip(1).any(|t| t.kind == Kind::Date);
            let tolls = Tolls {
                delay: WEIGHT_OF_DELAY,
                cost: 0.0,
                change: if heat == Heat::Adapting { PRICE_OF_A_CHANGE * f64::from(scale) } else { 0.0 },
                is_for_the_end: is_one_date && current.standing.keeps_all(),
            };
            let is_fine = heat == Heat::Fine;
            let scorer = Scorer::new(
                project,
                objective,
                unit,
                &current.outcomes,
                is_fine && objective.goal.is_sampled(),
            );
            let round = Round { tolls, cooling, is_fine, keeps_handoffs: heat != Heat::Warm };
            current = self.anneal(&current.solution, &scorer, round, pace);
            best = best.into_iter().chain([current.clone()]).reduce(Judged::or_better);
        }
        best.unwrap_or(current)
    }
}
