//! What must hold for any project, checked one scenario at a time in plain code.

mod common;

use ccbm_core::bound::lower_bound;
use ccbm_core::budgets::Budgets;
use ccbm_core::control::Control;
use ccbm_core::exact::{Limits, exact};
use ccbm_core::objective::Goal;
use ccbm_core::policy::Policy;
use ccbm_core::project::Project;
use ccbm_core::scenarios::{Purpose, Seed};
use ccbm_core::schedule::rule;
use ccbm_core::search::search;
use ccbm_core::simulate::{sample, simulate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SCENARIOS: usize = 150;

/// In each scenario links and capacities hold, and 16-bit lanes give the ends that 32-bit ones do.
fn assert_runs_validly(project: &Project, policy: &Policy) {
    assert_eq!(policy.check(project), Ok(()));
    let (seed, size) = (Seed::new(1, Purpose::Fresh), project.size());
    let table = sample(project, policy, seed, SCENARIOS);
    let mut ends = vec![];
    for scenario in 0..SCENARIOS {
        let [duration, start, finish]: [Vec<u32>; 3] = [0, 1, 2]
            .map(|part| (0..size).map(|j| table[(part * size + j) * SCENARIOS + scenario]).collect());
        assert!((0..size).all(|j| finish[j] == start[j] + duration[j]));
        assert!(project.links.iter().all(|link| finish[link.predecessor] <= start[link.successor]));
        for (k, &capacity) in project.capacities.iter().enumerate() {
            for &time in &start {
                let running = (0..size).filter(|&j| (start[j]..finish[j]).contains(&time));
                assert!(running.map(|j| project.mode(j, policy.modes[j]).demand(k)).sum::<u32>() <= capacity);
            }
        }
        ends.push(*finish.iter().max().unwrap());
    }
    ends.sort_unstable();
    let counted = simulate(project, policy, seed, SCENARIOS as u64, &Control::new(1, None));
    assert_eq!(counted.bins().flat_map(|(end, count)| vec![end; count as usize]).collect::<Vec<_>>(), ends);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn searched_policies_keep_links_and_capacities(size in 1..40usize, seed: u64, priority: bool, deterministic: bool) {
        let (project, control) = (common::generated(size, seed), Control::new(1, None));
        let budgets = Budgets::settle(&project, &control).unwrap();
        let goal = Goal { beta: 0.9, deterministic, priority, ..Goal::default() };
        assert_runs_validly(&project, &rule(&project, &budgets));
        assert_runs_validly(&project, &search(&project, &budgets, goal, (&[], false), 0.02, seed, &control).policy);
    }

    /// This much work makes children, and a debug build checks each of them.
    #[test]
    fn a_long_search_keeps_links_and_capacities(size in 2..11usize, seed: u64) {
        let (project, control) = (common::generated(size, seed), Control::new(2, None));
        let budgets = Budgets::settle(&project, &control).unwrap();
        let goal = Goal { beta: 0.9, ..Goal::default() };
        assert_runs_validly(&project, &search(&project, &budgets, goal, (&[], false), 12.0, seed, &control).policy);
    }

    #[test]
    fn the_proved_worst_case_lies_between_the_bound_and_the_search(size in 1..9usize, seed: u64) {
        let (project, control) = (common::generated(size, seed), Control::new(1, None));
        let budgets = Budgets::settle(&project, &control).unwrap();
        let (goal, limits) = (Goal { beta: 1.0, ..Goal::default() }, Limits { scenarios: 1, work: None });
        let best = exact(&project, &budgets, goal, &rule(&project, &budgets), limits, 0, &control).unwrap();
        prop_assert!(best.proved);
        assert_runs_validly(&project, &best.policy);
        prop_assert!(lower_bound(&project, &budgets, goal, 0, &control) <= best.delivery);
        prop_assert!(best.delivery <= search(&project, &budgets, goal, (&[], false), 0.2, seed, &control).delivery);
    }
}
