//! Running the core without the GIL, while the calling thread stays awake for signals.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use ccbm_core::control::Control as CoreControl;
use pyo3::prelude::*;

const POLL_EVERY: Duration = Duration::from_millis(25);

/// Threads, a time limit, and a function that is told the progress and answers whether to stop.
#[pyclass(frozen, module = "ccbm._core")]
pub struct Control {
    threads: usize,
    seconds: Option<f64>,
    poll: Py<PyAny>,
}

#[pymethods]
impl Control {
    #[new]
    fn new(threads: usize, seconds: Option<f64>, poll: Py<PyAny>) -> Self {
        Control { threads, seconds, poll }
    }
}

impl Control {
    /// An exception from a signal handler or from `poll` cancels the work, and is raised once it has stopped.
    pub fn run<R: Send>(&self, py: Python<'_>, work: impl FnOnce(&CoreControl) -> R + Send) -> PyResult<R> {
        let control = &CoreControl::new(self.threads, self.seconds);
        let (finished, finish) = channel::<()>();
        let finish = Mutex::new(finish);
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
                let _finished = finished;
                work(control)
            })?;
            let mut polled = Ok(());
            let is_running =
                || finish.lock().is_ok_and(|f| f.recv_timeout(POLL_EVERY) == Err(RecvTimeoutError::Timeout));
            while py.detach(is_running) {
                polled = polled.and_then(|()| self.poll(py, control)).inspect_err(|_| control.cancel());
            }
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            polled.map(|()| result)
        })
    }

    fn poll(&self, py: Python<'_>, control: &CoreControl) -> PyResult<()> {
        py.check_signals()?;
        if self.poll.bind(py).call1((control.progress(),))?.is_truthy()? {
            control.cancel();
        }
        Ok(())
    }
}
