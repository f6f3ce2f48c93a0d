//! The engine of ccbm: scenarios, schedules, simulation, and the methods that choose a policy.
//!
//! Times are whole steps from day 0. With one seed, every result is the same on any number of
//! threads and any instruction set, unless a time limit is set.

pub mod bound;
pub mod budgets;
pub mod calendar;
pub mod control;
pub mod distribution;
pub mod evaluate;
pub mod exact;
pub mod lanes;
pub mod ledger;
pub mod mcc;
mod multipliers;
pub mod objective;
pub mod policy;
pub mod problem;
pub mod project;
pub mod scenarios;
pub mod schedule;
pub mod search;
pub mod simulate;
pub mod solve;
