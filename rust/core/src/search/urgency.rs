//! How critical each activity is, for the prices of modes, where several dates count.
//!
//! Prices judge an activity by how close it is to setting the end. With several terms it is judged by how
//! close it is to setting the date of any term that presses: every project, and each due date that is tight.

use super::Context;
use super::tuning::urgency::*;
use crate::distribution::maths::exp;

/// Sets each activity's share in the terms that it can finish last, and gives the share of a whole date.
/// A share falls by a factor of e for each `blur` that the activity finishes before it would delay the term.
pub fn seed_shares(context: &Context, finishes: &[f32], blur: f32, shares: &mut [f32]) -> f32 {
    shares.fill(0.0);
    let mut total = 0.0;
    for term in &context.objective.terms {
        let finish = term.activities.iter().fold(0.0f32, |last, &j| last.max(finishes[j as usize]));
        let due = term.due.unwrap_or(0) as f32;
        let limit = finish.max(due - BUFFER * (context.variance_a_step * due).sqrt());
        let share = |j: u32| exp((finishes[j as usize] - limit) / blur);
        let sum: f32 = term.activities.iter().map(|&j| share(j)).sum();
        let weight = term.weight as f32 * if term.due.is_some() { WEIGHT_OF_DUE } else { 1.0 };
        term.activities.iter().for_each(|&j| shares[j as usize] += weight * share(j) / sum.max(1.0));
        total += weight * sum.min(1.0);
    }
    total
}
