//! The estimates of the work that is left, given what has been seen.
//!
//! Risks keep their stated probabilities and apply to the work that remains. Finished work moves the
//! durations that share a cause with it, and leaves their spread and the baseline as they are.

use super::evidence::{centres, mean};
use super::{Node, Parts};
use crate::distribution::{Shape, Shapes};

/// Work that has outrun its estimate most likely needs this share of the time gone again, and at most this.
const OVERDUE: [f64; 2] = [0.1, 0.5];
/// The equally likely values from which the drift of a duration's mean is worked out.
const DRIFT_SAMPLES: usize = 256;
/// A smaller drift, in steps, is left out.
const LEAST_DRIFT: f64 = 0.02;

/// What progress has done to the estimates, so that users can be told.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The running activities that have reached their pessimistic durations, or outrun their estimates.
    pub overdue: Vec<usize>,
    /// The running activities of whose estimates nothing is left.
    pub outrun: Vec<usize>,
    /// The unfinished activities whose estimates a common cause has moved.
    pub moved: Vec<usize>,
    /// The risks that may have happened, each with an activity that has taken longer than its estimate allows.
    pub suspected: Vec<(usize, usize)>,
}

/// Writes the estimates of what is left into the parts.
pub fn revise(parts: &mut Parts, nodes: &[Node]) -> Findings {
    let (centres, mut findings) = (centres(parts, nodes), Findings::default());
    for (j, node) in nodes.iter().enumerate() {
        if parts.time_gone(j) > parts.activities[j].modes[0].shape.pessimistic() {
            findings
                .suspected
                .extend(node.exposure.risks().filter(|&r| parts.risks[r].worst() > 0.0).map(|r| (r, j)));
        }
        if parts.is_running(j) {
            leave_rest(parts, j, &mut findings);
        }
        let score: f64 = node.luck.causes.iter().map(|&(c, loading)| f64::from(loading) * centres[c]).sum();
        // Whoever stated the work that is left has seen the finished work too.
        let is_settled =
            parts.progress(j).is_some_and(|done| done.finish.is_some() || done.remaining.is_some());
        if score != 0.0 && !is_settled && follow_causes(parts, j, score as f32) {
            findings.moved.push(j);
        }
    }
    let is_open: Vec<bool> = (0..nodes.len()).map(|j| !parts.is_finished(j)).collect();
    parts.risks.iter_mut().for_each(|risk| risk.activities.retain(|&j| is_open[j]));
    findings
}

/// Moves each mode by as much as this normal score moves its mean, and tells whether any has moved.
fn follow_causes(parts: &mut Parts, activity: usize, score: f32) -> bool {
    let mut has_moved = false;
    for mode in &mut parts.activities[activity].modes {
        let [before, after] = [0.0, score].map(|score| mean(&mode.shape.quantiles(DRIFT_SAMPLES, score)));
        if (after - before).abs() >= LEAST_DRIFT {
            (mode.shape, has_moved) = (mode.shape.moved((after - before) as f32), true);
        }
    }
    has_moved
}

/// Gives a running activity the shape of what is left of it.
fn leave_rest(parts: &mut Parts, j: usize, findings: &mut Findings) {
    let (activity, (gone, since)) = (&parts.activities[j], parts.work_done(j));
    let (planned, Some(progress)) = (&activity.modes[0].shape, &activity.progress) else { return };
    let left = match &progress.remaining {
        // An estimate that was made before the status date has aged.
        Some(remaining) if since > 0 && remaining.longest() > 0 => remaining.after(since),
        Some(remaining) => Some(remaining.clone()),
        None if planned.longest() == 0 => return,
        None => planned.after(gone),
    };
    if left.is_none() {
        findings.outrun.push(j);
    }
    if left.is_none() || gone >= planned.pessimistic().max(1) {
        findings.overdue.push(j);
    }
    parts.activities[j].modes[0].shape = left.unwrap_or_else(|| overdue_rule(gone));
}

fn overdue_rule(gone: u32) -> Shape {
    let [likely, most] = OVERDUE.map(|share| share * f64::from(gone.min(Shape::MOST_STEPS)));
    Shapes::triangular([1.0, likely.max(1.0), most.max(2.0)])
        .expect("the points rise and are within the limit")
}
