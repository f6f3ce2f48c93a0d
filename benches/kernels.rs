//! The engine's kernels at 10, 50, 100 and 300 activities, on one thread: `cargo bench -p ccbm-benches`.

#[path = "../rust/core/tests/common/mod.rs"]
mod common;

use std::time::Duration;

use ccbm_core::budgets::Budgets;
use ccbm_core::control::Control;
use ccbm_core::lanes::Row;
use ccbm_core::mcc::{Settings, learn};
use ccbm_core::objective::Goal;
use ccbm_core::scenarios::{Chosen, Drawer, Purpose, Seed};
use ccbm_core::schedule::{Serial, rule};
use ccbm_core::simulate::{Prepared, Runner};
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

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    targets = kernels
}
criterion_main!(benches);
