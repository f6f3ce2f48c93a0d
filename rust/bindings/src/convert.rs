//! Between the tuples of `ccbm.engine.data` and the core's types.

use ccbm_core::calendar::Calendar;
use ccbm_core::mcc::Settings;
use ccbm_core::policy::{Goal, Handoff, Policy};
use ccbm_core::project::{Activity, Cause, Link, Mode, Parts, Project, Risk};
use ccbm_core::scenarios::{Purpose, Seed, Shape, Shapes};
use ccbm_core::simulate::Histogram;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type ShapeData = (String, Vec<f64>, u32, Option<u32>);
type ModeData = (String, ShapeData, Vec<(usize, u32)>, Vec<(usize, f64)>);
type CalendarData = (Vec<(u32, u32)>, u32, u32);
pub type PolicyData = (bool, Vec<usize>, Vec<usize>, Vec<(usize, usize, usize, u32)>);
pub type GoalData = (f64, bool, bool);
pub type Counts = (Vec<u32>, Vec<u64>);

#[derive(FromPyObject)]
pub struct ProjectData {
    activities: Vec<(Vec<ModeData>, u32, u32, usize, bool)>,
    links: Vec<(usize, usize, bool, bool, i32, usize)>,
    capacities: Vec<u32>,
    budgets: Vec<f64>,
    risks: Vec<(f32, ShapeData, Vec<usize>)>,
    causes: Vec<(f32, Vec<usize>)>,
    calendars: Vec<CalendarData>,
}

#[derive(FromPyObject)]
pub struct LearningData {
    update: String,
    epsilon: f64,
    alpha: f64,
    start_actions: usize,
    runs: u64,
    episodes: Option<u64>,
    max_episodes: Option<u64>,
}

pub fn project(data: ProjectData) -> Result<Project, String> {
    let mut shapes = Shapes::default();
    let mut shape = |(kind, points, likely, elapsed): ShapeData| -> Result<Shape, &str> {
        let shape =
            shapes.build(&kind, &points, likely).ok_or("a duration cannot be drawn; check its figures")?;
        Ok(if let Some(elapsed) = elapsed { shape.after(elapsed) } else { shape })
    };
    let mut parts = Parts { capacities: data.capacities, budgets: data.budgets, ..Parts::default() };
    for (modes, earliest_start, earliest_finish, calendar, starts_work) in data.activities {
        let modes = modes
            .into_iter()
            .map(|(_, data, demands, costs)| Ok(Mode { shape: shape(data)?, demands, costs }));
        let modes = modes.collect::<Result<_, &str>>()?;
        parts.activities.push(Activity { modes, earliest_start, earliest_finish, calendar, starts_work });
    }
    for (predecessor, successor, from_start, to_finish, lag, calendar) in data.links {
        parts.links.push(Link { predecessor, successor, from_start, to_finish, lag, calendar });
    }
    for (probability, impact, activities) in data.risks {
        parts.risks.push(Risk { probability, impact: shape(impact)?, activities });
    }
    parts
        .causes
        .extend(data.causes.into_iter().map(|(correlation, activities)| Cause { correlation, activities }));
    for (periods, span, cycle) in data.calendars {
        parts.calendars.push(
            Calendar::new(&periods, span, cycle).ok_or("a calendar has no working time; give it some")?,
        );
    }
    Project::new(parts)
}

/// A policy that the project can run.
pub fn policy(project: &Project, (priority, modes, order, handoffs): PolicyData) -> PyResult<Policy> {
    let handoff = |(giver, receiver, resource, units)| Handoff { giver, receiver, resource, units };
    let policy = Policy { priority, modes, order, handoffs: handoffs.into_iter().map(handoff).collect() };
    policy.check(project).map_err(PyValueError::new_err)?;
    Ok(policy)
}

pub fn policy_data(policy: Policy) -> PolicyData {
    let handoffs = policy.handoffs.iter().map(|h| (h.giver, h.receiver, h.resource, h.units)).collect();
    (policy.priority, policy.modes, policy.order, handoffs)
}

pub fn goal((beta, deterministic, priority): GoalData) -> Goal {
    Goal { beta, deterministic, priority }
}

pub fn settings(data: LearningData, most: Option<u64>) -> Settings {
    Settings {
        alpha: (data.update == "rl2").then_some(data.alpha),
        epsilon: data.epsilon,
        start_actions: data.start_actions,
        runs: data.runs,
        episodes: data.episodes,
        max_episodes: data.max_episodes.into_iter().chain(most).min(),
    }
}

pub fn seed(seed: u64, stream: usize) -> Seed {
    Seed::new(seed, [Purpose::Fresh, Purpose::Method, Purpose::Other][stream.min(2)])
}

pub fn counts(ends: &Histogram) -> Counts {
    ends.bins().unzip()
}
