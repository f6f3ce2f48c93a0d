//! Between the tuples of `ccbm.engine.data` and the core's types.

use ccbm_core::calendar::Calendar;
use ccbm_core::distribution::{Estimate, Shapes};
use ccbm_core::mcc::Settings;
use ccbm_core::objective::{Aim, Goal};
use ccbm_core::policy::{Handoff, Policy, Wait};
use ccbm_core::project::{Activity, Cause, Link, Mode, Parts, Progress, Project, Risk, Target};
use ccbm_core::project::{Effect, Impact, Offer, Overhead, Price, Prices, Upkeep, Weather, WeatherGroup};
use ccbm_core::scenarios::{Purpose, Seed};
use ccbm_core::simulate::Histogram;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type ShapeData = (String, Vec<f64>, u32, bool);
type ProgressData = (u32, Option<u32>, Option<ShapeData>, Option<u32>, Option<(u32, u32)>);
type ModeData = (String, ShapeData, Vec<(usize, u32)>, Vec<(usize, f64)>);
type ActivityData = (Vec<ModeData>, u32, u32, usize, bool, Option<ProgressData>);
pub type LinkData = (usize, usize, bool, bool, i32, usize);
pub type CalendarData = (Vec<(u32, u32)>, u32, u32);
type HandoffData = (usize, usize, usize, u32);
pub type PolicyData = (bool, Vec<usize>, Vec<usize>, Vec<HandoffData>, Vec<(usize, usize, bool)>);
type ImpactData = (ShapeData, f32, f32);
type RiskData = (f32, ImpactData, String, Vec<usize>, Vec<usize>);
type WeatherData = (Vec<u32>, usize, Vec<usize>, Vec<(Vec<(usize, [f32; 12])>, Vec<usize>)>);
type OfferData = (usize, f64, f32, ImpactData);
type UpkeepData = (usize, Vec<u32>);
type OverheadData = (f64, u32, Option<usize>);
type PricesData =
    (Vec<(f64, f64)>, Vec<[f64; 3]>, Vec<OverheadData>, f64, Vec<OfferData>, Option<usize>, Vec<UpkeepData>);
pub type Counts = (Vec<u32>, Vec<u64>);

#[derive(FromPyObject)]
pub struct ProjectData {
    activities: Vec<ActivityData>,
    links: Vec<LinkData>,
    capacities: Vec<u32>,
    budgets: Vec<f64>,
    prices: Option<PricesData>,
    risks: Vec<RiskData>,
    weather: Option<WeatherData>,
    causes: Vec<(f32, Vec<usize>)>,
    calendars: Vec<CalendarData>,
    targets: Vec<(Vec<u32>, Option<u32>, f64, bool)>,
    status: u32,
    retained_logic: bool,
    with_absences: Vec<usize>,
    queued: Vec<usize>,
    mandatory: Vec<usize>,
}

#[derive(FromPyObject)]
pub struct GoalData {
    beta: f64,
    deterministic: bool,
    priority: bool,
    ignore_due: bool,
    steered: bool,
    either: bool,
    objective: String,
    deadline: Option<u32>,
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

/// A duration of more than `most_steps` raises `TooLong`, and any other fault `ValueError`.
pub fn project(data: ProjectData, most_steps: u32) -> PyResult<Project> {
    Project::new(parts(data, most_steps)?).map_err(PyValueError::new_err)
}

pub fn parts(data: ProjectData, most_steps: u32) -> PyResult<Parts> {
    let mut shapes = Shapes::default();
    let mut shape = |(kind, points, likely, percentiles): ShapeData, owner: (&'static str, usize)| {
        let shape = shapes.build(Estimate { kind: &kind, points: &points, likely, percentiles });
        shape.filter(|shape| shape.longest() <= most_steps).ok_or_else(|| crate::TooLong::new_err(owner))
    };
    let ProjectData { capacities, budgets, targets, status, retained_logic, .. } = data;
    let target = |(activities, due, weight, is_project)| Target { activities, due, weight, is_project };
    let targets = targets.into_iter().map(target).collect();
    let mut parts = Parts { capacities, budgets, targets, status, retained_logic, ..Parts::default() };
    for (modes, earliest_start, earliest_finish, calendar, starts_work, begun) in data.activities {
        let owner = ("activity", parts.activities.len());
        let modes = modes
            .into_iter()
            .map(|(_, data, demands, costs)| Ok(Mode { shape: shape(data, owner)?, demands, costs }));
        let modes = modes.collect::<PyResult<_>>()?;
        let mut progress = None;
        if let Some((start, finish, remaining, resume, worked)) = begun {
            let remaining = remaining.map(|data| shape(data, owner)).transpose()?;
            progress = Some(Progress { start, finish, remaining, resume, worked });
        }
        parts.activities.push(Activity {
            modes,
            earliest_start,
            earliest_finish,
            calendar,
            starts_work,
            progress,
        });
    }
    for (predecessor, successor, from_start, to_finish, lag, calendar) in data.links {
        parts.links.push(Link { predecessor, successor, from_start, to_finish, lag, calendar });
    }
    let mut impact = |(data, origin, scale): ImpactData, risk: usize| {
        shape(data, ("risk", risk)).map(|shape| Impact { shape, origin, scale })
    };
    for (probability, data, applies, activities, switches) in data.risks {
        let effect = match applies.as_str() {
            "relative" => Effect::Multiplies,
            "shared" => Effect::Splits,
            _ => Effect::Adds,
        };
        let impact = impact(data, parts.risks.len())?;
        parts.risks.push(Risk { probability, impact, effect, activities, switches });
    }
    if let Some((modes, mut risks, overheads, committed, offers, budget, upkeep)) = data.prices {
        let offer = |(risk, price, probability, data): OfferData| {
            Ok(Offer { risk, price, probability, impact: impact(data, risk)? })
        };
        let offers = offers.into_iter().map(offer).collect::<PyResult<_>>()?;
        let modes = modes.into_iter().map(|(fixed, each_step)| Price { fixed, each_step }).collect();
        let overhead = |(each_step, from, target)| Overhead { each_step, from, target };
        let overheads = overheads.into_iter().map(overhead).collect();
        let upkeep = upkeep.into_iter().map(|(activity, ends)| Upkeep { activity, ends }).collect();
        // The risks that stand for an activity's own probability come last, and cost nothing themselves.
        risks.resize(parts.risks.len(), [0.0; 3]);
        parts.prices = Prices { modes, risks, overheads, upkeep, committed, offers, budget };
    }
    if let Some((day_ends, first_month, month_ends, groups)) = data.weather {
        let groups =
            groups.into_iter().map(|(chances, activities)| WeatherGroup { chances, activities }).collect();
        parts.weather = Weather { day_ends, first_month, month_ends, groups };
    }
    parts
        .causes
        .extend(data.causes.into_iter().map(|(correlation, activities)| Cause { correlation, activities }));
    parts.calendars =
        data.calendars.into_iter().map(calendar).collect::<Result<_, _>>().map_err(PyValueError::new_err)?;
    for (at, calendar) in parts.calendars.iter_mut().enumerate() {
        calendar.has_absences = data.with_absences.contains(&at);
    }
    (parts.queued, parts.mandatory) = (data.queued, data.mandatory);
    Ok(parts)
}

pub fn calendar((periods, span, cycle): CalendarData) -> Result<Calendar, &'static str> {
    Calendar::new(&periods, span, cycle).ok_or("a calendar has no working time; give it some")
}

pub fn link_data(link: &Link) -> LinkData {
    (link.predecessor, link.successor, link.from_start, link.to_finish, link.lag, link.calendar)
}

/// A policy that may be of an earlier state of the project. Only its positions are checked.
pub fn earlier_policy(
    project: &Project,
    data: PolicyData,
    pooled: &[(usize, usize, u32)],
) -> PyResult<Policy> {
    let old = unchecked(data);
    list(project, old.modes.clone(), project.order.clone())?;
    let handed = old.handoffs.iter().map(|h| (h.giver.max(h.receiver), h.resource));
    let mut holders = handed.chain(pooled.iter().map(|share| (share.0, share.1)));
    let exists = holders.all(|(j, k)| j < project.size() && k < project.capacities.len());
    let waiting = old.waits.iter().map(|wait| wait.awaited.max(wait.waiter));
    match exists && old.order.iter().copied().chain(waiting).all(|j| j < project.size()) {
        true => Ok(old),
        false => Err(PyValueError::new_err("the policy refers to something that the project does not have")),
    }
}

fn unchecked((priority, modes, order, handoffs, waits): PolicyData) -> Policy {
    let handoff = |(giver, receiver, resource, units)| Handoff { giver, receiver, resource, units };
    let waits =
        waits.into_iter().map(|(awaited, waiter, for_start)| Wait { awaited, waiter, for_start }).collect();
    Policy { priority, modes, order, handoffs: handoffs.into_iter().map(handoff).collect(), waits }
}

/// Modes and an order that the project can run.
pub fn list(project: &Project, modes: Vec<usize>, order: Vec<usize>) -> PyResult<Policy> {
    policy(project, (false, modes, order, vec![], vec![]))
}

/// A policy that the project can run.
pub fn policy(project: &Project, data: PolicyData) -> PyResult<Policy> {
    let policy = unchecked(data);
    policy.check(project).map_err(PyValueError::new_err)?;
    Ok(policy)
}

pub fn policy_data(policy: Policy) -> PolicyData {
    let handoffs = policy.handoffs.iter().map(|h| (h.giver, h.receiver, h.resource, h.units)).collect();
    let waits = policy.waits.iter().map(|wait| (wait.awaited, wait.waiter, wait.for_start)).collect();
    (policy.priority, policy.modes, policy.order, handoffs, waits)
}

pub fn goal(data: GoalData) -> Goal {
    let GoalData { beta, deterministic, priority, ignore_due, steered, either, deadline, .. } = data;
    let aim = match data.objective.as_str() {
        "mean" => Aim::Mean,
        "cost" => Aim::Cost,
        _ => Aim::Date,
    };
    Goal { beta, aim, deadline, deterministic, priority, ignore_due, steered, either, ..Goal::default() }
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
