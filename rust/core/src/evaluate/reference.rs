//! The plan that people know already, and how far a solution has moved from it.

use super::{Decoder, Scenarios, Staffed};
use crate::lanes::Step;
use crate::problem::{Problem, Solution};
use crate::project::positions;

/// Another place in the order counts as this share of another mode or other people.
const WEIGHT_OF_REORDERING: f64 = 0.5;

/// What a search may do with the decisions that it starts from, for one activity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    /// It is new, so nothing about it is a change.
    Free,
    /// A change counts against a solution.
    Kept,
    /// Its mode, its people and its place among the other fixed activities stay.
    Fixed,
}

/// Vectors are by activity.
pub struct Reference {
    pub solution: Solution,
    pub freedoms: Vec<Freedom>,
    demands: Vec<Vec<(usize, u32)>>,
    places: Vec<usize>,
    waits_for: Vec<Vec<u32>>,
}

impl Reference {
    pub fn new<T: Step>(
        problem: &Problem,
        scenarios: &Scenarios<T>,
        solution: &Solution,
        freedoms: &[Freedom],
    ) -> Self {
        let decoder = Decoder::of(problem, scenarios, solution, true);
        let demands = decoder.staffed.into_iter().map(|staffed| staffed.demands).collect();
        Reference {
            solution: solution.clone(),
            freedoms: freedoms.to_vec(),
            demands,
            places: positions(&decoder.order),
            waits_for: decoder.waits_for,
        }
    }

    pub fn has_kept(&self) -> bool {
        self.freedoms.contains(&Freedom::Kept)
    }

    /// Whether an activity has another mode or other people.
    pub fn is_reassigned(&self, j: usize, staffed: &Staffed) -> bool {
        self.freedoms[j] != Freedom::Free
            && (staffed.assignment.mode != self.solution.assignments[j].mode
                || staffed.demands != self.demands[j])
    }

    /// Whether one that an activity waits for came after it.
    pub fn has_overtaken(&self, giver: usize, j: usize) -> bool {
        self.places[giver] > self.places[j] && self.are_known(giver, j)
    }

    fn are_known(&self, i: usize, j: usize) -> bool {
        self.freedoms[i] != Freedom::Free && self.freedoms[j] != Freedom::Free
    }

    pub fn changes<T: Step>(&self, decoder: &Decoder<T>) -> f64 {
        let changes = decoder.staffed.iter().enumerate().map(|(j, staffed)| {
            // A person's next task follows whichever they did last, but a crew's has its own givers.
            let has_crew = || {
                staffed.demands.iter().any(|&(band, units)| units < decoder.problem.project.capacities[band])
            };
            let is_new =
                |i: u32| self.are_known(i as usize, j) && !self.waits_for[j].contains(&i) && has_crew();
            let is_reordered = !decoder.is_priority()
                && decoder.givers(j).iter().any(|&i| self.has_overtaken(i as usize, j) || is_new(i));
            f64::from(self.is_reassigned(j, staffed)) + WEIGHT_OF_REORDERING * f64::from(is_reordered)
        });
        changes.sum()
    }
}
