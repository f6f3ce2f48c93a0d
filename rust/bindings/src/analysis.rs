//! What drives a plan's date.

use ccbm_core::objective::Allowance;
use ccbm_core::project::Project;
use ccbm_core::simulate::analysis::{self, Question};
use ccbm_core::simulate::what_if::{self, Change};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::Loaded;
use crate::control::Control;
use crate::convert::{self, Counts, PolicyData};

type Tallies = (Counts, Vec<f64>, Vec<f64>, Vec<Vec<u32>>, Vec<Vec<u32>>);
/// A target, the shares, and the allowance's sigma, median and origin.
type QuestionData = (Option<usize>, Vec<f64>, Option<(f32, f32, u32)>);

#[pyfunction]
pub fn analyse(
    loaded: &Loaded,
    policy: PolicyData,
    question: QuestionData,
    scenarios: u64,
    seed: u64,
    control: PyRef<Control>,
) -> PyResult<Tallies> {
    let (project, seed, (target, shares, allowance)) = (&loaded.project, convert::seed(seed, 0), question);
    let (policy, target) = (convert::policy(project, policy)?, checked(project, target)?);
    let allowance = allowance.map(|(sigma, median, origin)| Allowance { sigma, median, origin, held: 0 });
    let question = Question { target, shares: &shares, allowance };
    let found =
        control.run(control.py(), |c| analysis::analyse(project, &policy, (seed, scenarios), question, c))?;
    Ok((convert::counts(&found.ends), found.criticality, found.correlation, found.starts, found.finishes))
}

/// The first answer is for no change.
#[pyfunction]
pub fn as_planned(
    loaded: &Loaded,
    policy: PolicyData,
    question: (Option<usize>, Vec<(String, usize)>),
    scenarios: u64,
    seed: u64,
    control: PyRef<Control>,
) -> PyResult<Vec<(Counts, f64)>> {
    let (project, seed, (target, changes)) = (&loaded.project, convert::seed(seed, 0), question);
    let (policy, target) = (convert::policy(project, policy)?, checked(project, target)?);
    let change = |(kind, at): (String, usize)| match kind.as_str() {
        "activity" if at < project.size() => Ok(Change::Activity(at)),
        "risk" => Ok(Change::Risk(at)),
        "cause" => Ok(Change::Cause(at)),
        "weather" => Ok(Change::Weather(at)),
        _ => Err(PyValueError::new_err("a change refers to something that the project does not have")),
    };
    let changes: Vec<_> =
        [Ok(Change::Nothing)].into_iter().chain(changes.into_iter().map(change)).collect::<PyResult<_>>()?;
    let found = control.run(control.py(), |c| {
        what_if::as_planned(project, &policy, (seed, scenarios), (&changes, target), c)
    })?;
    Ok(found.iter().map(|(ends, cost)| (convert::counts(ends), *cost)).collect())
}

fn checked(project: &Project, target: Option<usize>) -> PyResult<Option<usize>> {
    match target.is_none_or(|target| target < project.targets.len()) {
        true => Ok(target),
        false => Err(PyValueError::new_err("the project has no such target")),
    }
}
