use super::*;
use crate::budgets::Budgets;
use crate::control::Control;
use crate::distribution::Shape;
use crate::project::{Activity, Effect, Impact, Link, Mode, Parts, Risk};
use crate::scenarios::{Dice, Purpose, ScenarioSet, Seed};
use crate::schedule::rule;
use crate::search::testing::parts;

/// With all kinds of links, earliest times, running work, waits, and work that takes no time or may not happen.
#[test]
fn queues_and_the_scan_give_the_same_times_within_the_bound() {
    for number in 0..60 {
        let seed = Seed::new(number, Purpose::Other);
        let mut random = seed.random();
        let mut parts = parts(number % 3, number % 10 == 0, &mut random);
        parts.activities[5].modes.iter_mut().for_each(|mode| mode.shape = Shape::fixed(0));
        let impact = Impact { shape: Shape::fixed(0), origin: 0.0, scale: 1.0 };
        let (effect, switches) = (Effect::Adds, vec![4, 9]);
        parts.risks.push(Risk { probability: 0.5, impact, effect, activities: vec![], switches });
        let project = Project::new(parts).unwrap();
        let policy = rule(&project, &Budgets::settle(&project, &Control::new(1, None)).unwrap());
        let mut wait = |at: usize| {
            let (awaited, waiter) = (policy.order[random.below(at)], policy.order[at]);
            Wait { awaited, waiter, for_start: random.chance(0.5) }
        };
        let waits: Vec<Wait> = (3..project.size()).step_by(4).map(&mut wait).collect();
        let rules = (&policy.modes[..], &policy.order[..], &waits[..]);
        let rows: Vec<usize> =
            project.nodes.iter().zip(rules.0).map(|(node, m)| node.first_mode + m).collect();
        let scenarios = ScenarioSet::<u16>::stratified(&project, seed, 2);
        let (stock, mut queues) = (Stock::new(&project), Queues::new(&project));
        for block in 0..2 {
            let durations = (scenarios.block(block), &rows[..]);
            let (mut scanned, mut queued) = (Times::with_starts(&project), Times::with_starts(&project));
            let scan = Scan::new(&project).run(&project, rules, durations, &stock, &mut scanned, u64::MAX);
            assert_eq!(queues.run(&project, rules, durations, &stock, &mut queued), scan.unwrap().0);
            let latest = latest_end(&project, &Policy { waits: waits.clone(), ..policy.clone() });
            assert!(scanned.finishes.iter().flat_map(|row| row.iter()).all(|&end| u32::from(end) <= latest));
            assert_eq!((queued.starts, queued.finishes), (scanned.starts, scanned.finishes));
        }
    }
}

#[test]
fn the_bound_counts_the_chain_and_the_time_that_a_pool_is_full() {
    let mode = Mode { shape: Shape::fixed(10), demands: vec![(0, 1)], costs: vec![] };
    let activities = vec![Activity { modes: vec![mode], ..Activity::default() }; 100];
    let links = vec![Link { lag: 3, ..Link::plain(0, 1) }];
    let project =
        Project::new(Parts { activities, links, capacities: vec![20], ..Parts::default() }).unwrap();
    let policy = Policy::by_priority(&[0; 100], &project.order);
    assert_eq!((latest_end(&project, &policy), project.horizon), (23 + 50, 1_003));
}
