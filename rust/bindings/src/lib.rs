//! `ccbm._core`: converts, releases the GIL and calls the core. `_core.pyi` has the signatures.

mod analysis;
mod calendar;
mod control;
mod convert;
mod money;
mod problem;
mod workbook;

use std::sync::OnceLock;

use ccbm_core::budgets::{self, Budgets};
use ccbm_core::project::Project;
use ccbm_core::{bound, exact, lanes, mcc, policy, schedule, simulate};
use control::Control;
use convert::{Counts, GoalData, LearningData, LinkData, PolicyData, ProjectData};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    _core,
    Infeasible,
    PyException,
    "No modes fit the budgets. Its argument says if that is proved."
);

pyo3::create_exception!(
    _core,
    TooLong,
    PyException,
    "A duration is past the limit. Its arguments are \"activity\" or \"risk\", and the position of that."
);

type Baseline = (Vec<u32>, Vec<u32>, Vec<u32>, Vec<u32>, Vec<bool>, Vec<Option<LinkData>>, Vec<Vec<usize>>);
type Findings = (Vec<usize>, Vec<usize>, Vec<usize>, Vec<(usize, usize)>);
type OpenActivity = (u32, u32, Vec<(usize, u32)>);

#[pyclass(frozen, get_all, module = "ccbm._core")]
struct Found {
    policy: PolicyData,
    delivery: u32,
    evaluations: u64,
    curve: Vec<(u64, u32)>,
    proved: bool,
    bound: Option<u32>,
}

impl From<policy::Found> for Found {
    fn from(policy::Found { policy, delivery, evaluations, curve, proved, bound }: policy::Found) -> Self {
        Found { policy: convert::policy_data(policy), delivery, evaluations, curve, proved, bound }
    }
}

#[pyclass(frozen, name = "Project", module = "ccbm._core")]
pub struct Loaded {
    project: Project,
    budgets: OnceLock<Result<Budgets, budgets::Infeasible>>,
}

impl Loaded {
    fn settled(&self, control: &ccbm_core::control::Control) -> PyResult<&Budgets> {
        let settled = self.budgets.get_or_init(|| Budgets::settle(&self.project, control));
        settled.as_ref().map_err(|infeasible| Infeasible::new_err(infeasible.proved))
    }
}

#[pymethods]
impl Loaded {
    #[new]
    fn new(py: Python<'_>, data: ProjectData, most_steps: u32) -> PyResult<Self> {
        let project = py.detach(|| convert::project(data, most_steps))?;
        Ok(Loaded { project, budgets: OnceLock::new() })
    }

    fn open_work(&self) -> (Vec<OpenActivity>, Vec<LinkData>) {
        let activities = self.project.activities.iter();
        (
            activities.map(|a| (a.earliest_start, a.earliest_finish, a.modes[0].demands.clone())).collect(),
            self.project.links.iter().map(convert::link_data).collect(),
        )
    }

    fn extents(&self) -> Vec<Vec<(u32, u32)>> {
        let project = &self.project;
        let extent = |j, m| (project.mode(j, m).shape.likely(), project.longest(j, m));
        let of_modes = |j: usize| (0..project.activities[j].modes.len()).map(|m| extent(j, m)).collect();
        (0..project.size()).map(of_modes).collect()
    }

    fn findings(&self) -> Findings {
        let found = self.project.findings.clone();
        (found.overdue, found.outrun, found.moved, found.suspected)
    }

    fn is_bounded(&self) -> bool {
        self.project.is_bounded()
    }

    fn settle_budgets(&self, py: Python<'_>, control: &Control) -> PyResult<()> {
        control.run(py, |control| self.settled(control).map(drop))?
    }

    fn fits_budgets(&self, modes: Vec<usize>) -> PyResult<bool> {
        let policy = convert::list(&self.project, modes, self.project.order.clone())?;
        Ok(budgets::fits(&self.project, &policy.modes))
    }

    fn schedule(&self, py: Python<'_>, modes: Vec<usize>, order: Vec<usize>) -> PyResult<PolicyData> {
        let list = convert::list(&self.project, modes, order)?;
        Ok(convert::policy_data(py.detach(|| schedule::flow_policy(&self.project, &list.modes, &list.order))))
    }

    fn along(
        &self,
        modes: Vec<usize>,
        order: Vec<usize>,
        tiers: Vec<schedule::Givers>,
    ) -> PyResult<Option<PolicyData>> {
        let list = convert::list(&self.project, modes, order)?;
        if tiers.iter().any(|givers| givers.len() != self.project.size()) {
            return Err(PyValueError::new_err("each tier needs the givers of every activity"));
        }
        Ok(schedule::along(&self.project, &list.modes, &list.order, &tiers).map(convert::policy_data))
    }

    fn carry_over(
        &self,
        py: Python<'_>,
        old: PolicyData,
        pooled: Vec<(usize, usize, u32)>,
    ) -> PyResult<PolicyData> {
        let old = convert::earlier_policy(&self.project, old, &pooled)?;
        Ok(convert::policy_data(py.detach(|| schedule::carry_over(&self.project, &old, &pooled))))
    }

    fn rule(&self, py: Python<'_>) -> PyResult<PolicyData> {
        let unlimited = ccbm_core::control::Control::new(1, None);
        py.detach(|| Ok(convert::policy_data(schedule::rule(&self.project, self.settled(&unlimited)?))))
    }

    fn learn(
        &self,
        goal: GoalData,
        learning: LearningData,
        most: Option<u64>,
        seed: u64,
        control: PyRef<Control>,
    ) -> PyResult<Found> {
        let (goal, settings) = (convert::goal(goal), convert::settings(learning, most));
        control.run(control.py(), |c| {
            Ok(mcc::learn(&self.project, self.settled(c)?, goal, settings, seed, c).into())
        })?
    }

    fn exact(
        &self,
        goal: GoalData,
        start: PolicyData,
        scenarios: usize,
        work: Option<u64>,
        seed: u64,
        control: PyRef<Control>,
    ) -> PyResult<Found> {
        let (goal, start) = (convert::goal(goal), convert::policy(&self.project, start)?);
        control.run(control.py(), |c| {
            let found = exact::exact(
                &self.project,
                self.settled(c)?,
                goal,
                &start,
                exact::Limits { scenarios, work },
                seed,
                c,
            );
            Ok(found.map_err(PyValueError::new_err)?.into())
        })?
    }

    fn lower_bound(&self, goal: GoalData, seed: u64, control: PyRef<Control>) -> PyResult<u32> {
        control.run(control.py(), |c| {
            Ok(bound::lower_bound(&self.project, self.settled(c)?, convert::goal(goal), seed, c))
        })?
    }

    fn baseline(&self, py: Python<'_>, policy: PolicyData) -> PyResult<Baseline> {
        let policy = convert::policy(&self.project, policy)?;
        let baseline = py.detach(|| schedule::baseline(&self.project, &policy));
        Ok((
            baseline.schedule.starts,
            baseline.schedule.finishes,
            baseline.total_floats,
            baseline.feeding_buffers,
            baseline.critical,
            baseline.tightest.iter().map(|link| link.as_ref().map(convert::link_data)).collect(),
            baseline.drivers,
        ))
    }

    fn worst_finishes(&self, policy: PolicyData) -> PyResult<Vec<u32>> {
        let (project, policy) = (&self.project, convert::policy(&self.project, policy)?);
        let longest: Vec<u32> =
            policy.modes.iter().enumerate().map(|(j, &m)| project.longest(j, m)).collect();
        Ok(simulate::run_once(project, &policy, &longest).1)
    }

    fn simulate(
        &self,
        policy: PolicyData,
        scenarios: u64,
        seed: u64,
        stream: usize,
        with_targets: bool,
        control: PyRef<Control>,
    ) -> PyResult<Vec<Counts>> {
        let (policy, seed) = (convert::policy(&self.project, policy)?, convert::seed(seed, stream));
        let count = if with_targets { simulate::outcome_count(&self.project) } else { 1 };
        let outcomes = control
            .run(control.py(), |c| simulate::outcomes(&self.project, &policy, seed, scenarios, count, c))?;
        Ok(outcomes.iter().map(convert::counts).collect())
    }

    fn lost_days<'py>(
        &self,
        py: Python<'py>,
        days: usize,
        scenarios: usize,
        seed: u64,
        stream: usize,
    ) -> Bound<'py, PyArray1<u32>> {
        py.detach(|| simulate::lost_days(&self.project, convert::seed(seed, stream), scenarios, days))
            .into_pyarray(py)
    }

    fn draw<'py>(
        &self,
        py: Python<'py>,
        scenarios: usize,
        seed: u64,
        stream: usize,
    ) -> Bound<'py, PyArray1<u32>> {
        py.detach(|| simulate::draw(&self.project, convert::seed(seed, stream), scenarios)).into_pyarray(py)
    }

    fn sample<'py>(
        &self,
        py: Python<'py>,
        policy: PolicyData,
        scenarios: usize,
        seed: u64,
        stream: usize,
    ) -> PyResult<Bound<'py, PyArray1<u32>>> {
        let (policy, seed) = (convert::policy(&self.project, policy)?, convert::seed(seed, stream));
        Ok(py.detach(|| simulate::sample(&self.project, &policy, seed, scenarios)).into_pyarray(py))
    }
}

#[pyfunction]
fn vector_level() -> &'static str {
    lanes::Level::chosen().name()
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("ON_TIME", simulate::ON_TIME)?;
    module.add("Infeasible", module.py().get_type::<Infeasible>())?;
    module.add("TooLong", module.py().get_type::<TooLong>())?;
    module.add("Unstaffed", module.py().get_type::<problem::Unstaffed>())?;
    module.add_class::<problem::Problem>()?;
    module.add_function(wrap_pyfunction!(problem::working_time, module)?)?;
    module.add_class::<calendar::Calendar>()?;
    module.add_class::<Control>()?;
    module.add_class::<Found>()?;
    module.add_class::<money::Costs>()?;
    module.add_function(wrap_pyfunction!(money::mean_costs, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::analyse, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::as_planned, module)?)?;
    module.add_function(wrap_pyfunction!(workbook::workbook, module)?)?;
    module.add_class::<Loaded>()?;
    module.add_function(wrap_pyfunction!(vector_level, module)?)
}
