//! How a duration is distributed: the one place that turns an estimate and a uniform into steps.

mod estimate;
pub mod maths;
mod pair;
mod score;
mod shape;
pub mod table;

pub use estimate::{Estimate, Shapes};
pub use pair::Pair;
pub use shape::Shape;
pub use table::Table;
