//! The core's calendar on its own, so that Python counts working minutes as the engine counts steps.

use ccbm_core::calendar::Calendar as CoreCalendar;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pyclass(frozen, module = "ccbm._core")]
pub struct Calendar(CoreCalendar);

#[pymethods]
impl Calendar {
    #[new]
    fn new(periods: Vec<(u32, u32)>, span: u32, cycle: u32) -> PyResult<Self> {
        crate::convert::calendar((periods, span, cycle)).map(Calendar).map_err(PyValueError::new_err)
    }

    fn worked(&self, time: u32) -> u32 {
        self.0.worked(time)
    }

    fn start_of(&self, worked: u32) -> u32 {
        self.0.start_of(worked)
    }
}
