use super::pace::Pace;
use crate::evaluate::Evaluator;
use crate::problem::Solution;
use crate::scenarios::Random;
pub struct Skills;
impl Skills {
    pub fn new<T>(_: &Evaluator<T>, _: &Solution) -> Option<Self> {
        None
    }
    pub fn anneal(&self, _: Pace, _: &mut Random) -> (Solution, u64) {
        unreachable!()
    }
}
