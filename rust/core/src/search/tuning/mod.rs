//! Every tuning value of the searches, with a module for each file that uses some.
//!
//! No value decides whether a plan is valid or its date true, only how early or how cheap it is.
//! Three units recur:
//!
//! - A *typical duration* is the mean over all modes that take time.
//! - A *share* is a part of a stage's time or work, or of its moves, from 0 to 1.
//! - *Work* counts list moves, each with its simulation of two blocks.

mod date;
pub mod joint;
pub mod solve;

pub use date::*;
