//! Limits, cancellation, progress and threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::prelude::*;

/// Shared between a method and whoever watches it.
#[derive(Debug)]
pub struct Control {
    pub threads: usize,
    began: Instant,
    limit: Option<Duration>,
    /// The shares of the whole call's progress at which this part of it begins and ends.
    span: (f64, f64),
    state: Arc<State>,
}

#[derive(Debug, Default)]
struct State {
    cancelled: AtomicBool,
    done: AtomicU32,
}

impl Control {
    /// The clock starts now. Without `seconds`, nothing that a method does depends on it.
    pub fn new(threads: usize, seconds: Option<f64>) -> Self {
        Control {
            threads: threads.max(1),
            began: Instant::now(),
            limit: seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or_default()),
            span: (0.0, 1.0),
            state: Arc::default(),
        }
    }

    /// The control of a stage that begins now and lasts until a share of this one is over. A stage that
    /// ends early thus leaves its time to the next.
    pub fn until(&self, share: f64) -> Self {
        let end = self.span.0 + share * (self.span.1 - self.span.0);
        Control {
            threads: self.threads,
            began: Instant::now(),
            limit: self.limit.map(|limit| limit.mul_f64(share).saturating_sub(self.began.elapsed())),
            span: (self.reported().clamp(self.span.0, end), end),
            state: self.state.clone(),
        }
    }

    pub fn cancel(&self) {
        self.state.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.state.cancelled.load(Relaxed)
    }

    pub fn seconds(&self) -> Option<f64> {
        self.limit.map(|limit| limit.as_secs_f64())
    }

    /// The share of the time limit that is used, if there is one.
    pub fn time_used(&self) -> Option<f64> {
        self.seconds().map(|limit| if limit > 0.0 { self.began.elapsed().as_secs_f64() / limit } else { 1.0 })
    }

    pub fn must_stop(&self) -> bool {
        self.is_cancelled() || self.time_used().is_some_and(|used| used >= 1.0)
    }

    /// Notes the share of the work that is done.
    pub fn report(&self, done: f64) {
        let whole = self.span.0 + done.clamp(0.0, 1.0) * (self.span.1 - self.span.0);
        // The bits of positive floats are ordered as the floats are.
        self.state.done.fetch_max((whole as f32).to_bits(), Relaxed);
    }

    pub fn progress(&self) -> f64 {
        self.reported().max(self.time_used().unwrap_or(0.0).min(1.0))
    }

    fn reported(&self) -> f64 {
        f32::from_bits(self.state.done.load(Relaxed)).into()
    }

    /// Does the jobs on a pool of this call's own: the global one would hang in a forked child.
    pub fn spread<J: Send, R: Send>(&self, jobs: Vec<J>, work: impl Fn(J) -> R + Sync + Send) -> Vec<R> {
        let threads = self.threads.min(jobs.len());
        match (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build()) {
            Some(Ok(pool)) => pool.install(|| jobs.into_par_iter().with_max_len(1).map(work).collect()),
            _ => jobs.into_iter().map(work).collect(),
        }
    }
}
