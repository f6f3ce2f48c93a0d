//! The joint search that keeps a solution's dates, and looks for fewer changes and less cost.
//!
//! Each date is a limit here, and has a price for each step. That price rises while the walk is late and
//! falls while it is early, as in the method of multipliers. The walk thus keeps to the edge of what is
//! allowed, where the cheapest plans lie. Only a solution that keeps every date on all scenarios counts.

use super::state::{State, Tolls};
use super::{Island, Joint, Round, dearness};
use crate::distribution::maths::exp;
use crate::evaluate::{Decoder, Judged};
use crate::lanes::Step;
use crate::objective::{Aim, Limit};
use crate::policy::Found;
use crate::problem::Solution;
use crate::scenarios::Dice;
use crate::search::anneal::{Neighbourhood, anneal};
use crate::search::pace::{Cooling, Pace};
use crate::search::score::Scorer;
use crate::search::tuning::joint::economise::*;
use crate::search::tuning::joint::stages::{EXACT_BLOCKS, EXACT_COST, EXACT_SHARE};

/// What the stages of one search share.
struct Terms<'a> {
    limits: &'a [Option<Limit>],
    tolls: Tolls,
    /// The price of a step of the mean end, for its overhead and so that nobody waits for nothing.
    weight_of_end: f32,
}

impl<T: Step> Joint<'_, T> {
    /// The best solution found, which is no worse than `start`. The objective must be `keeping` its dates.
    /// `heat` is a factor on the first temperature, where 1 forgets most of the start.
    pub fn economise(&self, start: &Judged, limits: &[Option<Limit>], heat: f32) -> (Judged, Found) {
        let (pace, mut randoms, mut found) = (self.pace(), self.randoms(), Found::default());
        if start.solution.policy.priority && pace.work() < FEWEST_DISPATCHED_MOVES * dearness(&start.solution)
        {
            return (start.clone(), found);
        }
        let (mut best, price) = (start.clone(), self.price_of_a_step(&start.solution));
        let (project, unit) = (&self.evaluator.problem.project, f64::from(self.evaluator.scenarios.unit));
        let is_for_cost = self.objective.goal.aim == Aim::Cost;
        let tolls = Tolls {
            delay: WEIGHT_OF_DELAY,
            cost: 1.0 / price,
            change: unit * if is_for_cost { PRICE_OF_A_CHANGE.0 } else { PRICE_OF_A_CHANGE.1 },
            is_for_the_end: false,
        };
        let terms = &Terms {
            limits,
            tolls,
            weight_of_end: WEIGHT_OF_END + (project.prices.overhead() / price) as f32,
        };
        let exact = if self.is_tiny() { 1.0 - EXACT_SHARE } else { 1.0 };
        let at = |share: f64| share * exact * (1.0 - DESCENT_SHARE);
        let mut stage = |job: &(dyn Fn(&mut Island<T>, &Judged) -> Judged + Sync)| {
            self.on_islands((&mut best, &mut found), &mut randoms, usize::MAX, job);
        };
        stage(&|island, best| island.walk(best, terms, heat, pace.part(0.0, at(WALK_END))));
        stage(&|island, best| island.creep(best, terms, pace.part(at(WALK_END), at(1.0))));
        if self.is_tiny() {
            stage(&|island, best| {
                island.anneal_exactly(best, price, pace.part(at(1.0), 1.0 - DESCENT_SHARE))
            });
        }
        stage(&|island, best| island.descend(best, terms, pace.part(1.0 - DESCENT_SHARE, 1.0)));
        (best, found)
    }

    /// What a typical change of mode or people costs, for each step of a typical duration.
    pub(super) fn price_of_a_step(&self, solution: &Solution) -> f64 {
        let (problem, scenarios) = (self.evaluator.problem, self.evaluator.scenarios);
        let mut decoder = Decoder::of(problem, scenarios, solution, false);
        let mut state = State::new(self.evaluator, &mut decoder, Tolls::default());
        let (mut random, mut costs) = (self.seed.random(), vec![]);
        for _ in 0..if scenarios.is_priced() { PRICED_MOVES } else { 0 } {
            let (j, operator) =
                (random.below(state.position.len()), state.operators.get(random.below(6)).copied());
            if operator.is_some_and(|operator| {
                operator.weight(&state, j) > 0.0 && operator.apply(&mut state, j, &mut random)
            }) {
                costs.extend(Some(state.added_cost().abs()).filter(|&cost| cost > 1e-6));
            }
            state.undo();
        }
        costs.sort_by(f64::total_cmp);
        let typical = costs.get(costs.len() / 2).map(|cost| cost / f64::from(scenarios.unit));
        typical.unwrap_or(problem.project.prices.overhead()).max(1e-9)
    }
}

impl<T: Step> Island<'_, T> {
    /// Anneals with prices on the limits, and gives the best solution at the end of any round.
    fn walk(&mut self, start: &Judged, terms: &Terms, heat: f32, pace: Pace) -> Judged {
        let (project, unit) = (&self.evaluator.problem.project, self.evaluator.scenarios.unit);
        let cooling = Cooling { from: (heat * HEAT.0).max(HEAT.1) * unit, to: HEAT.1 * unit };
        let rounds =
            (pace.work() / (WORK_OF_A_ROUND * dearness(&start.solution))).clamp(ROUNDS.0, ROUNDS.1) as u32;
        let mut priced: Vec<_> = terms.limits.iter().map(|&limit| (limit, FIRST_PRICE)).collect();
        let (mut best, mut current) = (start.clone(), start.clone());
        for (pace, cooling) in
            pace.rounds(rounds).zip(cooling.rounds(rounds)).take_while(|round| !round.0.must_stop())
        {
            let setting = (project, self.objective, unit);
            let scorer = Scorer::within(setting, &current.outcomes, &priced, false, terms.weight_of_end);
            let round = Round { tolls: terms.tolls, cooling, is_fine: false, keeps_handoffs: true };
            current = self.anneal(&current.solution, &scorer, round, pace);
            let scorer = Scorer::within(setting, &current.outcomes, &priced, false, terms.weight_of_end);
            for ((_, price), excess) in
                priced.iter_mut().filter(|pair| pair.0.is_some()).zip(scorer.excesses())
            {
                let factor = exp((PRICE_STEP * (excess + SAFETY)).clamp(-MOST_PRICE_STEP, MOST_PRICE_STEP));
                *price = (*price * factor).clamp(PRICES.0, PRICES.1);
            }
            if current.standing < best.standing {
                best = current.clone();
            }
        }
        best
    }

    /// Short, cold rounds from the best solution, in which no limit may be crossed.
    fn creep(&mut self, start: &Judged, terms: &Terms, pace: Pace) -> Judged {
        let (project, unit) = (&self.evaluator.problem.project, self.evaluator.scenarios.unit);
        let rounds =
            (pace.work() / (WORK_OF_A_ROUND * dearness(&start.solution))).clamp(1.0, ROUNDS.1) as u32;
        let (mut best, cooling) = (start.clone(), Cooling { from: HEAT.1 * unit, to: HEAT.1 * unit / 4.0 });
        let mut priced: Vec<_> = terms.limits.iter().map(|&limit| (limit, 1.0)).collect();
        for pace in pace.rounds(rounds).take_while(|pace| !pace.must_stop()) {
            let setting = (project, self.objective, unit);
            let scorer = Scorer::within(setting, &best.outcomes, &priced, true, terms.weight_of_end);
            let round = Round { tolls: terms.tolls, cooling, is_fine: true, keeps_handoffs: true };
            let judged = self.anneal(&best.solution, &scorer, round, pace);
            // The smooth score errs on the hopeful side, so a round that ends late makes the next more careful.
            let after = Scorer::within(setting, &judged.outcomes, &priced, true, terms.weight_of_end);
            for (limit, passed) in priced.iter_mut().flat_map(|pair| &mut pair.0).zip(after.steps_passed()) {
                limit.time -= f64::from(CREEPING * passed.clamp(0.0, LARGEST_CREEP * unit));
            }
            best = best.or_better(judged);
        }
        best
    }

    /// Takes each move that saves a change or money, if it keeps every date on all the scenarios.
    fn descend(&mut self, start: &Judged, terms: &Terms, pace: Pace) -> Judged {
        let (evaluator, objective, mut best) = (self.evaluator, self.objective, start.clone());
        self.decoder.load(&start.solution, true);
        let mut state = State::new(evaluator, &mut self.decoder, terms.tolls);
        let is_for_cost = objective.goal.aim == Aim::Cost;
        let screening = EXACT_COST.1 * dearness(&start.solution);
        let confirming = screening * (evaluator.blocks(start.solution.policy.priority) / EXACT_BLOCKS) as f64;
        anneal(Cooling { from: 1.0, to: 1.0 }, 1, pace, self.random, |_, random| {
            let mut work = EXACT_COST.0;
            let saves = state.propose(random) && {
                let (cost, changes) = state.added();
                if is_for_cost { (cost, changes) < (0.0, 0.0) } else { (changes, cost) < (0.0, 0.0) }
            };
            let is_within_reach = saves && {
                work += screening;
                self.evaluations += 1;
                objective.may_keep(&evaluator.outcomes(objective, state.decoder, EXACT_BLOCKS), terms.limits)
            };
            if is_within_reach {
                work += confirming;
                let outcomes = evaluator.outcomes(objective, state.decoder, usize::MAX);
                let standing = objective.standing(&outcomes);
                if standing < best.standing {
                    best = Judged { solution: state.decoder.solution(), outcomes, standing };
                    state.keep();
                    return work;
                }
            }
            state.undo();
            work
        });
        best
    }
}
