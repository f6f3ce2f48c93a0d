//! The costs of scenarios, and of modes.

use ccbm_core::evaluate;
use ccbm_core::objective::Allowance;
use ccbm_core::project::Project;
use ccbm_core::scenarios::{Purpose, Seed};
use ccbm_core::simulate::{self, Histogram};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::Loaded;
use crate::control::Control;
use crate::convert::{self, Counts, PolicyData};

type AllowanceData = (f32, f32, u32, u32);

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
        stretch: (Option<AllowanceData>, Option<u32>),
        scenarios: u64,
        seed: u64,
        stream: usize,
        control: PyRef<Control>,
    ) -> PyResult<Self> {
        let project = priced(loaded)?;
        let (policy, seed) = (convert::policy(project, policy)?, convert::seed(seed, stream));
        let allowance =
            stretch.0.map(|(sigma, median, origin, held)| Allowance { sigma, median, origin, held });
        let allowance = allowance.map(|allowance| (allowance, stretch.1.unwrap_or(u32::MAX)));
        let scenarios = control
            .run(control.py(), |c| simulate::costs(project, &policy, allowance, seed, scenarios.max(1), c))?;
        let (baseline, worst) = simulate::cost_range(project, &policy);
        Ok(Costs { scenarios, baseline, worst })
    }

    fn outcomes(&self) -> Vec<Counts> {
        self.scenarios.outcomes.iter().map(convert::counts).collect()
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
    Ok(py.detach(|| evaluate::mean_costs(project, Seed::new(seed, Purpose::Other))))
}

fn priced(loaded: &Loaded) -> PyResult<&Project> {
    Some(&loaded.project)
        .filter(|p| p.is_priced())
        .ok_or_else(|| PyValueError::new_err("the project has no costs"))
}
