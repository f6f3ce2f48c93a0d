//! Prices, the costs of scenarios, and the search for cheap plans.

use ccbm_core::project::Project;
use ccbm_core::search::economy::{self, Brief, Choice, Limit};
use ccbm_core::simulate::{self, Histogram};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::Loaded;
use crate::control::Control;
use crate::convert::{self, Counts, PolicyData};

type ChoiceData = (PolicyData, Vec<bool>);
type BriefData = (Vec<(Option<Vec<u32>>, u32, f64)>, bool, Option<u32>, f64, f64);

/// The cost and the end of each scenario of a policy.
#[pyclass(frozen, module = "ccbm._core")]
pub struct Costs {
    scenarios: simulate::Costs,
    #[pyo3(get)]
    baseline: f64,
    #[pyo3(get)]
    worst: f64,
}

#[pymethods]
impl Costs {
    #[new]
    fn new(
        loaded: &Loaded,
        policy: PolicyData,
        scenarios: u64,
        seed: u64,
        stream: usize,
        control: PyRef<Control>,
    ) -> PyResult<Self> {
        let project = priced(loaded)?;
        let (policy, seed) = (convert::policy(project, policy)?, convert::seed(seed, stream));
        let scenarios =
            control.run(control.py(), |c| simulate::costs(project, &policy, seed, scenarios.max(1), c))?;
        let (baseline, worst) = simulate::cost_range(project, &policy);
        Ok(Costs { scenarios, baseline, worst })
    }

    fn mean(&self) -> f64 {
        self.scenarios.mean()
    }

    fn quantiles(&self, py: Python<'_>, shares: Vec<f64>) -> Vec<f64> {
        py.detach(|| self.scenarios.quantiles(&shares))
    }

    fn ends_within(&self, most: f64) -> Counts {
        let mut ends = Histogram::default();
        ends.count(&self.scenarios.ends_within(most).collect::<Vec<_>>());
        convert::counts(&ends)
    }

    fn first(&self, count: usize) -> Vec<(u32, f64)> {
        self.scenarios.ends.iter().copied().zip(self.scenarios.amounts.iter().copied()).take(count).collect()
    }
}

#[pyfunction]
pub fn mean_costs(py: Python<'_>, loaded: &Loaded, seed: u64) -> PyResult<Vec<f64>> {
    let project = priced(loaded)?;
    Ok(py.detach(|| economy::mean_costs(project, seed)))
}

#[pyfunction]
pub fn economise(
    loaded: &Loaded,
    brief: BriefData,
    start: ChoiceData,
    seed: u64,
    control: PyRef<Control>,
) -> PyResult<Option<ChoiceData>> {
    let (project, (limits, is_certain, hasten_to, effort, heat), (policy, bought)) =
        (priced(loaded)?, brief, start);
    let is_foreign =
        limits.iter().flat_map(|limit| &limit.0).flatten().any(|&j| j as usize >= project.size());
    if limits.is_empty() || is_foreign || bought.len() != project.prices.offers.len() {
        return Err(PyValueError::new_err("the limits or the purchases do not fit the project"));
    }
    let limits =
        limits.into_iter().map(|(activities, step, room)| Limit { activities, step, room }).collect();
    let brief = Brief { limits, is_certain, hasten_to, effort, heat };
    let start = Choice { policy: convert::policy(project, policy)?, bought };
    let found = control.run(control.py(), |c| economy::economise(project, &brief, &start, seed, c))?;
    Ok(found.map(|choice| (convert::policy_data(choice.policy), choice.bought)))
}

fn priced(loaded: &Loaded) -> PyResult<&Project> {
    Some(&loaded.project)
        .filter(|p| p.is_priced())
        .ok_or_else(|| PyValueError::new_err("the project has no costs"))
}
