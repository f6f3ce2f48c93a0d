//! Random projects for the tests of the moves, and what must hold for every move.

use super::Context;
use super::anneal::Neighbourhood;
use crate::budgets::{self, Budgets};
use crate::control::Control;
use crate::distribution::{Shape, Shapes};
use crate::ledger::Balance;
use crate::objective::Goal;
use crate::policy::Policy;
use crate::project::{Activity, Effect, Impact, Link, Mode, Offer, Parts, Progress, Project, Risk};
use crate::scenarios::{Dice, Purpose, Random, ScenarioSet, Seed};
use crate::simulate::{Prepared, Runner};

const PROJECTS: u64 = 6;
const MOVES: usize = 100;

pub struct Trial<'a> {
    pub context: &'a Context<'a>,
    pub scenarios: &'a ScenarioSet<u16>,
    pub random: Random,
}

/// Runs a check on some projects. `is_certain` gives them fixed durations, and the goal of the baseline.
pub fn on_projects(is_certain: bool, mut check: impl FnMut(&mut Trial)) {
    for number in 0..PROJECTS {
        let seed = Seed::new(number, Purpose::Other);
        let mut random = seed.random();
        let project = Project::new(parts(number % 3, is_certain, &mut random)).unwrap();
        let budgets = Budgets::settle(&project, &Control::new(1, None)).unwrap();
        let goal = Goal { beta: 0.9, deterministic: is_certain, ..Goal::default() };
        let scenarios = ScenarioSet::stratified(&project, seed, 2);
        let context = Context::new(&project, &budgets, goal, &scenarios);
        check(&mut Trial { context: &context, scenarios: &scenarios, random });
    }
}

/// Three modes, five resources or three, and a budget. Kind 0 has plain links. Kind 1 has all kinds of links,
/// leads and release dates, and kind 2 has running work too.
pub fn parts(kind: u64, is_certain: bool, random: &mut Random) -> Parts {
    let (size, resources) = (12 + random.below(30), 3 + 2 * random.below(2));
    let capacities = (0..resources).map(|_| 4 + random.below(60) as u32).collect();
    let mut parts = Parts { capacities, budgets: vec![4.5 * size as f64], ..Parts::default() };
    for j in 0..size {
        let mut activity = Activity::default();
        for _ in 0..3 {
            let likely = 1 + random.below(9) as u32;
            let points = [0.5, 1.0, 2.25].map(|factor| factor * f64::from(likely));
            let shape = if is_certain { Shape::fixed(likely) } else { Shapes::triangular(points).unwrap() };
            let units = parts.capacities.iter().map(|&most| random.below(most as usize * 2 / 3 + 1) as u32);
            let demands = units.enumerate().filter(|demand| demand.1 > 0).collect();
            activity.modes.push(Mode { shape, demands, costs: vec![(0, f64::from(10 - likely))] });
        }
        if kind > 0 && random.chance(0.15) {
            (activity.earliest_start, activity.earliest_finish) =
                (random.below(20) as u32, random.below(30) as u32);
        }
        if kind == 2 && j < 2 {
            activity.modes.truncate(1);
            activity.progress =
                Some(Progress { start: 2, remaining: Some(Shape::fixed(4)), ..Progress::default() });
            parts.status = 3;
        }
        parts.activities.push(activity);
        for _ in 0..random.below(3).min(j) {
            let mut link = Link::plain(j - 1 - random.below(j.min(10)), j);
            if kind > 0 && random.chance(0.4) {
                (link.from_start, link.to_finish, link.lag) =
                    (random.chance(0.5), random.chance(0.3), random.below(7) as i32 - 2);
            }
            parts.links.push(link);
        }
    }
    parts
}

/// Adds a risk to some activities, and an offer that halves its chance.
pub fn with_mitigation(parts: &mut Parts, activities: Vec<usize>) {
    let impact = Impact { shape: Shape::fixed(6), origin: 0.0, scale: 1.0 };
    let (risk, effect) = (parts.risks.len(), Effect::Adds);
    parts.risks.push(Risk { probability: 0.5, impact: impact.clone(), effect, activities, switches: vec![] });
    parts.prices.risks.push([0.0; 3]);
    parts.prices.offers.push(Offer { risk, price: 5.0, probability: 0.25, impact });
}

/// Makes many moves of one kind, keeps some and undoes the others, and tells how many came of them.
///
/// A trial is a valid policy, and its run from where it changed is that policy's run in full. Undoing it
/// brings back the policy, and its ends.
pub fn check_moves<L: Neighbourhood<u16> + Clone + Into<Policy>>(
    Trial { context, scenarios, random }: &mut Trial,
    mut state: L,
    mut attempt: impl FnMut(&mut L, &mut Random) -> bool,
) -> usize {
    let project = context.project;
    let checked = |state: &mut L| {
        let mut policy: Policy = state.clone().into();
        assert_eq!(policy.check(project), Ok(()));
        assert!(budgets::fits(project, &policy.modes));
        assert!(policy.priority || Balance::of(project, &policy).is_some());
        for slot in 0..scenarios.blocks() {
            let in_full = Runner::new(project, policy.priority, false)
                .run(&Prepared::for_set(project, &policy), scenarios.block(slot));
            assert_eq!(state.run(slot, scenarios.block(slot)), in_full);
        }
        // A flow policy is the same in any order that respects its handoffs.
        if !policy.priority {
            policy.order.clear();
            policy.handoffs.sort_by_key(|handoff| (handoff.receiver, handoff.giver, handoff.resource));
        }
        policy
    };
    let (mut current, mut moved): (Policy, _) = (checked(&mut state), 0);
    for _ in 0..MOVES {
        if attempt(&mut state, random) {
            let trial = checked(&mut state);
            moved += usize::from(trial != current);
            if random.chance(0.3) {
                state.keep();
                current = trial;
                continue;
            }
        }
        state.undo();
        // Only now and then, since a run in between would hide what the undoing left stale.
        if random.chance(0.3) {
            assert_eq!(checked(&mut state), current);
        }
    }
    assert_eq!(checked(&mut state), current);
    moved
}
