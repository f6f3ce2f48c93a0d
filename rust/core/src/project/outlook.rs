//! The estimates of the work that is left, given what has been seen.

use super::evidence::{Evidence, Normal, added_by, mean};
use super::{Node, Parts, Risk};
use crate::distribution::{Shape, Shapes};

/// Work that has outrun its estimate most likely needs this share of the time gone again, and at most this.
const OVERDUE: [f64; 2] = [0.1, 0.5];
/// The equally likely values from which the rest of a running activity is worked out, and those kept.
const SAMPLES: usize = 65_536;
const KEPT: usize = 2_048;
/// Those from which the drift of a likely duration is worked out.
const DRIFT_SAMPLES: usize = 256;
/// Once this share of a running activity's durations are behind it, its risks are drawn with what is
/// left of it. A risk that others share waits longer, since drawing it apart loses its tie to them.
const TELLING_SHARE: f32 = 1e-6;
const TELLING_SHARE_IF_SHARED: f32 = 0.1;

/// What progress has done to the estimates, so that users can be told.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The running activities that have reached their pessimistic durations, or outrun their estimates.
    pub overdue: Vec<usize>,
    /// The running activities of whose estimates nothing is left.
    pub outrun: Vec<usize>,
    /// The unstarted activities whose estimates a common cause has moved.
    pub moved: Vec<usize>,
}

pub struct Outlook {
    /// (activity, mode, its shape from here on).
    shapes: Vec<(usize, usize, Shape)>,
    risks: Vec<Risk>,
    /// What is now believed of each cause's factor.
    pub factors: Vec<Normal>,
    pub findings: Findings,
}

impl Outlook {
    pub fn new(parts: &Parts, nodes: &[Node]) -> Self {
        let evidence = Evidence::new(parts, nodes);
        let (risks, borne) = split_risks(parts, &evidence);
        let factors = evidence.factors.clone();
        let mut outlook = Outlook { shapes: vec![], risks, factors, findings: Findings::default() };
        for (j, seen) in evidence.seen.iter().enumerate() {
            match seen {
                None => outlook.shift_likely(parts, j, evidence.score(j)),
                Some(seen) if seen.finished => {}
                Some(seen) => outlook.leave_rest(parts, j, seen.steps, evidence.score(j), &borne[j]),
            }
        }
        outlook
    }

    /// Writes the new estimates into the parts.
    pub fn revise(&mut self, parts: &mut Parts) {
        self.shapes.drain(..).for_each(|(j, m, shape)| parts.activities[j].modes[m].shape = shape);
        parts.risks = std::mem::take(&mut self.risks);
    }

    /// The draws of unstarted work follow its causes by themselves. Its baseline moves as its mean does.
    fn shift_likely(&mut self, parts: &Parts, j: usize, score: Normal) {
        let modes = &parts.activities[j].modes;
        if score == Normal::STANDARD || modes.iter().all(|mode| mode.shape.shortest() == mode.shape.longest())
        {
            return;
        }
        self.findings.moved.push(j);
        for (m, shape) in modes.iter().map(|mode| &mode.shape).enumerate() {
            let [before, after] =
                [Normal::STANDARD, score].map(|score| mean(&values(shape, DRIFT_SAMPLES, score)));
            let likely = (f64::from(shape.likely()) + after - before + 0.5) as u32;
            self.shapes.push((j, m, shape.with_likely(likely)));
        }
    }

    /// What is left of a running activity, of which `gone` steps have been worked.
    fn leave_rest(&mut self, parts: &Parts, j: usize, gone: u32, score: Normal, risks: &[Risk]) {
        let activity = &parts.activities[j];
        let (planned, Some(progress)) = (&activity.modes[0].shape, &activity.progress) else { return };
        let left = match &progress.remaining {
            // An estimate that was made before the status date has aged.
            Some(remaining) => {
                match parts.worked_between(
                    activity.calendar,
                    progress.resume.unwrap_or(u32::MAX),
                    parts.status,
                ) {
                    since if since == 0 || remaining.longest() == 0 => Some(remaining.clone()),
                    since => remaining.after(since),
                }
            }
            None if planned.longest() == 0 => return,
            None if risks.is_empty() && score == Normal::STANDARD => planned.after(gone),
            None => rest_with_risks(planned, gone, score, risks),
        };
        if left.is_none() {
            self.findings.outrun.push(j);
        }
        if left.is_none() || gone >= planned.pessimistic().max(1) {
            self.findings.overdue.push(j);
        }
        self.shapes.push((j, 0, left.unwrap_or_else(|| overdue_rule(gone))));
    }
}

/// The risks from here on and, by activity, those that are drawn with what is left of it instead.
fn split_risks(parts: &Parts, evidence: &Evidence) -> (Vec<Risk>, Vec<Vec<Risk>>) {
    let (mut risks, mut borne) = (vec![], vec![vec![]; parts.activities.len()]);
    for (r, risk) in parts.risks.iter().enumerate() {
        let open: Vec<usize> = risk.activities.iter().copied().filter(|&j| !parts.is_finished(j)).collect();
        let share = if open.len() == 1 { TELLING_SHARE } else { TELLING_SHARE_IF_SHARED };
        let could_be_over = |&j: &usize| {
            let shape = &parts.activities[j].modes[0].shape;
            let is_unestimated = parts.progress(j).is_some_and(|progress| progress.remaining.is_none());
            let is_work = risk.probability > 0.0 && shape.longest() > 0;
            is_unestimated && is_work && evidence.seen[j].is_some_and(|seen| shape.at(share) <= seen.steps)
        };
        let (telling, activities): (Vec<usize>, Vec<usize>) = open.into_iter().partition(could_be_over);
        telling.into_iter().for_each(|j| borne[j].push(evidence.risk(r, Some(j))));
        risks.push(Risk { activities, ..evidence.risk(r, None) });
    }
    (risks, borne)
}

/// What is left of a duration and its risks given that they exceed `gone`, or `None` if they hardly can.
fn rest_with_risks(planned: &Shape, gone: u32, score: Normal, risks: &[Risk]) -> Option<Shape> {
    let (mut totals, mut longest) = (values(planned, SAMPLES, score), planned.longest());
    for (number, risk) in risks.iter().enumerate() {
        let added = added_by(risk, SAMPLES, number);
        totals.iter_mut().zip(added).for_each(|(total, added)| *total = total.saturating_add(added));
        longest = longest.saturating_add(risk.impact.longest());
    }
    let mut left: Vec<u32> =
        totals.into_iter().filter(|&total| total > gone).map(|total| total - gone).collect();
    if left.len() as f32 <= (1.0 - Shape::FAR_TAIL) * SAMPLES as f32 {
        return None;
    }
    left.sort_unstable();
    let likely = if planned.likely() > gone { planned.likely() - gone } else { left[left.len() / 2] };
    let kept: Vec<u32> = (0..KEPT).map(|at| left[(2 * at + 1) * left.len() / (2 * KEPT)]).collect();
    let is_bounded = planned.is_bounded() && risks.iter().all(|risk| risk.impact.is_bounded());
    Some(Shape::of_values(&kept, likely).reaching(longest.saturating_sub(gone), is_bounded))
}

fn overdue_rule(gone: u32) -> Shape {
    let [likely, most] = OVERDUE.map(|share| share * f64::from(gone.min(Shape::MOST_STEPS)));
    Shapes::triangular([1.0, likely.max(1.0), most.max(2.0)])
        .expect("the points rise and are within the limit")
}

fn values(shape: &Shape, count: usize, score: Normal) -> Vec<u32> {
    shape.quantiles(count, score.mean as f32, score.variance.sqrt() as f32)
}
