//! An order of activities that respects the links.

use crate::project::Project;
use crate::project::positions;
use crate::scenarios::{Dice, Random};

#[derive(Clone)]
pub struct List {
    pub order: Vec<usize>,
    pub position: Vec<usize>,
}

impl List {
    pub fn new(order: &[usize]) -> Self {
        List { order: order.to_vec(), position: positions(order) }
    }

    /// The first and last position that its links allow an activity. A `backward` list has successors first.
    #[inline]
    pub fn window(&self, project: &Project, activity: usize, backward: bool) -> (usize, usize) {
        let node = &project.nodes[activity];
        let (before, after) = if backward {
            (&node.successors, &node.predecessors)
        } else {
            (&node.predecessors, &node.successors)
        };
        let first = before.iter().fold(0, |first, &i| first.max(self.position[i as usize] + 1));
        (first, after.iter().fold(self.order.len(), |end, &i| end.min(self.position[i as usize])) - 1)
    }

    /// A position that the links allow, on average within `reach` of where the activity is.
    #[inline]
    pub fn somewhere(&self, project: &Project, activity: usize, reach: f32, random: &mut Random) -> usize {
        let (first, last) = self.window(project, activity, false);
        let (at, reach) = (self.position[activity], 1 + (reach * random.exponential()) as usize);
        let (first, last) = (first.max(at.saturating_sub(reach)), last.min(at + reach));
        first + random.below(last - first + 1)
    }

    #[inline]
    pub fn shift(&mut self, from: usize, to: usize) {
        let (low, high) = (from.min(to), from.max(to));
        if from < to {
            self.order[low..=high].rotate_left(1)
        } else {
            self.order[low..=high].rotate_right(1)
        }
        (low..=high).for_each(|at| self.position[self.order[at]] = at);
    }

    pub fn reindex(&mut self) {
        self.order.iter().enumerate().for_each(|(at, &j)| self.position[j] = at);
    }
}
