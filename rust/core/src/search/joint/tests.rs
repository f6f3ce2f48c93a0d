//! What must hold for every operator: undoing it restores the solution, and running from the change equals
//! running in full.

use super::operators::Operator;
use super::state::{State, Tolls};
use crate::budgets;
use crate::calendar::Calendar;
use crate::control::Control;
use crate::evaluate::{Decoder, Evaluator, Freedom, Reference, Scenarios};
use crate::ledger::Balance;
use crate::objective::Goal;
use crate::problem::{Candidate, Problem, Requirement, Solution, TeamMode};
use crate::project::{Parts, Price};
use crate::scenarios::{Dice, Purpose, Random, Seed};
use crate::search::anneal::Neighbourhood;
use crate::search::testing::{parts, with_mitigation};
use crate::solve::{WarmStart, complete};

/// Beside each mode's own demands, its work needs one of three people, of whom one has leave.
fn problem(kind: u64, random: &mut Random) -> Problem {
    let mut parts: Parts = parts(kind, false, random);
    let modes = parts.activities.iter().flat_map(|activity| &activity.modes);
    parts.prices.modes = modes.map(|_| Price { fixed: random.below(50) as f64, each_step: 1.0 }).collect();
    with_mitigation(&mut parts, vec![3, 7]);
    parts.calendars =
        vec![Calendar::new(&[(0, 1)], 1, 1).unwrap(), Calendar::new(&[(0, 9), (20, 21)], 21, 1).unwrap()];
    let first = parts.capacities.len();
    parts.capacities.extend([1; 3]);
    let person =
        |at: usize| Candidate { band: first + at, calendar: at / 2, paces: vec![(0, 1.0)], rate: at as f64 };
    let needed = Requirement { candidates: (0..3).map(person).collect(), units: 1, grain: 1 };
    let mode = |mode| TeamMode { requirements: vec![needed.clone()], ..TeamMode::plain(mode, 0) };
    let modes =
        parts.activities.iter().map(|activity| (0..activity.modes.len()).map(mode).collect()).collect();
    Problem::new(parts, Some(modes)).unwrap()
}

/// The solution in hand and its cost. Its run from the change must be its run in full.
fn checked(state: &mut State<u16>) -> (Solution, f64) {
    let Evaluator { problem, scenarios, .. } = *state.evaluator;
    let ends = [0, 1].map(|slot| state.run(slot, scenarios.set.block(slot)));
    let mut solution = state.decoder.solution();
    let mut in_full = Decoder::of(problem, scenarios, &solution, true);
    let mut times = in_full.new_times();
    for (slot, ends) in ends.into_iter().enumerate() {
        assert_eq!(in_full.run(&mut times, scenarios.set.block(slot)), ends);
        assert_eq!(times.finishes, state.times(slot).finishes);
    }
    let fixed = problem.fixed(&solution, None).unwrap();
    let policy = crate::policy::Policy { modes: vec![0; fixed.size()], ..solution.policy.clone() };
    assert!(budgets::fits(&fixed, &policy.modes));
    assert!(
        !problem.project.activities.iter().all(|a| a.progress.is_none())
            || Balance::of(&fixed, &policy).is_some()
    );
    solution.policy.handoffs.sort_by_key(|handoff| (handoff.receiver, handoff.giver, handoff.resource));
    (solution, in_full.cost())
}

#[test]
fn each_operator_runs_from_its_change_and_can_be_undone() {
    for operator in Operator::ALL {
        let mut moved = 0;
        for number in 0..3 {
            let seed = Seed::new(number, Purpose::Other);
            let (mut random, goal) = (seed.random(), Goal { beta: 0.9, ..Goal::default() });
            let problem = problem(number, &mut random);
            let scenarios = Scenarios::new(&problem, goal, true, seed, 2, 0);
            let first = complete(&problem, &WarmStart::default(), &Control::new(1, None)).unwrap();
            let reference =
                Reference::new(&problem, &scenarios, &first, &vec![Freedom::Kept; first.assignments.len()]);
            let evaluator =
                Evaluator { problem: &problem, scenarios: &scenarios, reference: Some(&reference) };
            let mut decoder = Decoder::of(&problem, &scenarios, &first, true);
            let mut state = State::new(&evaluator, &mut decoder, Tolls::default());
            let mut current = checked(&mut state);
            for _ in 0..80 {
                // Other moves in between give each operator something to do.
                let (j, is_tested) = (random.below(state.position.len()), random.chance(0.6));
                let is_made = match is_tested {
                    true => operator.weight(&state, j) > 0.0 && state.attempt(operator, j, &mut random),
                    false => state.propose(&mut random),
                };
                if is_made {
                    let trial = checked(&mut state);
                    assert!((trial.1 - current.1 - state.added_cost()).abs() < 1e-6);
                    moved += usize::from(is_tested && trial.0 != current.0);
                    if random.chance(0.4) {
                        state.keep();
                        current = trial;
                        continue;
                    }
                }
                state.undo();
                state.decoder.solution();
                assert_eq!(checked(&mut state), current);
            }
        }
        assert!(moved > 3, "{operator:?} changed a solution only {moved} times");
    }
}
