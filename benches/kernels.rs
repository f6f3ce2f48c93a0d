//! The engine's kernels at 10, 50, 100 and 300 activities, on one thread: `cargo bench -p ccbm-benches`.

#[path = "../rust/core/tests/common/mod.rs"]
mod common;

use std::time::Duration;

use ccbm_core::budgets::Budgets;
use ccbm_core::control::Control;
use ccbm_core::distribution::{Estimate, Shapes};
use ccbm_core::lanes::Row;
use ccbm_core::mcc::{Settings, learn};
use ccbm_core::objective::Goal;
use ccbm_core::project::{Cause, Effect, Impact, Parts, Project, Risk, Weather, WeatherGroup};
use ccbm_core::scenarios::{Chosen, Drawer, Purpose, Seed};
use ccbm_core::schedule::{Serial, by_latest_start, rule};
use ccbm_core::simulate::analysis::{Question, analyse};
use ccbm_core::simulate::{Prepared, Runner, simulate};
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};

fn kernels(criterion: &mut Criterion) {
    let (control, seed) = (Control::new(1, None), Seed::new(0, Purpose::Other));
    let goal = Goal { beta: 0.95, ..Goal::default() };
    for size in [10, 50, 100, 300] {
        let project = common::generated(size, 0);
        let budgets = Budgets::settle(&project, &control).unwrap();
        let policy = rule(&project, &budgets);
        let (prepared, likely) = (Prepared::new(&project, &policy), project.likely(&policy.modes));
        let (mut runner, mut drawer) = (Runner::<u16>::new(&project, false, false), Drawer::new(&project));
        let mut durations = vec![Row::ZERO; size];
        let mut serial = Serial::new(&project);
        let train = |max_episodes| {
            learn(&project, &budgets, goal, Settings { max_episodes, ..Settings::default() }, 0, &control)
        };
        let mut group = criterion.benchmark_group("kernels");
        let mut bench = |name: &str, job: &mut dyn FnMut() -> u32| {
            group.bench_function(BenchmarkId::new(name, size), |bencher| bencher.iter(&mut *job));
        };
        let chosen = Chosen::new(&project, &policy.modes);
        drawer.chosen(seed, 0, &chosen, &mut durations);
        bench("path, 128 scenarios", &mut || runner.run(&prepared, &durations)[0].into());
        bench("drawing, 128 scenarios", &mut || {
            drawer.chosen(seed, 0, &chosen, &mut durations);
            durations[0][0].into()
        });
        bench("serial generation", &mut || serial.generate(&policy.modes, &policy.order, &likely).length());
        bench("100 episodes", &mut || train(Some(100)).delivery);
        bench("training", &mut || train(None).delivery);
    }
}

/// A simulation of 300 activities with each kind of uncertainty, and the analysis of one without any.
fn uncertainties(criterion: &mut Criterion) {
    let (control, seed, plain) =
        (Control::new(1, None), Seed::new(0, Purpose::Other), common::generated(300, 0));
    let policy = rule(&plain, &Budgets::settle(&plain, &control).unwrap());
    let every = |first: usize, step: usize| (first..300).step_by(step).collect::<Vec<_>>();
    let driver = |r: usize| Risk {
        probability: 0.3,
        impact: Impact {
            shape: Shapes::triangular([0.0, 700.0, 2_000.0]).unwrap(),
            origin: 500.0,
            scale: 1e-4,
        },
        effect: Effect::Multiplies,
        activities: every(r % 8, 8),
        switches: vec![],
    };
    let weather = Weather {
        day_ends: (1..=14).collect(),
        first_month: 0,
        month_ends: (1..=1_200).map(|month| 22 * month).collect(),
        groups: vec![WeatherGroup { chances: vec![(0, [0.2; 12])], activities: every(0, 3) }],
    };
    let long = |kind: &str| {
        let estimate = Estimate { kind, points: &[30.0, 50.0, 90.0], likely: 50, percentiles: false };
        let (mut parts, shape) = (Parts::clone(&plain), Shapes::default().build(estimate).unwrap());
        parts.activities.iter_mut().flat_map(|a| &mut a.modes).for_each(|mode| mode.shape = shape.clone());
        parts
    };
    let causes = vec![Cause { correlation: 0.3, activities: every(0, 1) }];
    let mut group = criterion.benchmark_group("12,800 scenarios");
    for (name, parts) in [
        ("plain", Parts::clone(&plain)),
        ("50 drivers", Parts { risks: (0..50).map(driver).collect(), ..Parts::clone(&plain) }),
        ("weather", Parts { weather, ..Parts::clone(&plain) }),
        ("a common cause", Parts { causes, ..Parts::clone(&plain) }),
        ("PERT", long("pert")),
        ("lognormal", long("lognormal")),
    ] {
        let project = Project::new(parts).unwrap();
        group.bench_function(name, |bencher| {
            bencher.iter(|| simulate(&project, &policy, seed, 12_800, &control))
        });
    }
    let question = Question { target: None, shares: &[0.5], allowance: None };
    group.bench_function("analysis", |bencher| {
        bencher.iter(|| analyse(&plain, &policy, (seed, 12_800), question, &control))
    });
}

/// One block of a priority policy, which is scanned in the smallest project and queued in the largest.
fn dispatching(criterion: &mut Criterion) {
    let (control, seed) = (Control::new(1, None), Seed::new(0, Purpose::Other));
    for size in [40, 400, 4_000] {
        let mut parts = Parts::clone(&common::generated(size, 0));
        // With no links and one unit for each activity, all the work stands in a long queue.
        parts.links.clear();
        let modes = parts.activities.iter_mut().flat_map(|activity| &mut activity.modes);
        modes.for_each(|mode| mode.demands = vec![(0, 1)]);
        let project = Project::new(parts).unwrap();
        let policy = by_latest_start(&project, &vec![0; size]);
        criterion.bench_function(&format!("priority, 128 scenarios/{size}"), |bencher| {
            bencher.iter(|| simulate(&project, &policy, seed, 128, &control))
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    targets = kernels, uncertainties, dispatching
}
criterion_main!(benches);
