//! Which activities are sure to have finished when another starts.

use crate::project::Node;

/// For one position of an order, a set of the 64 positions before it. Forgetting the rest keeps
/// memory linear and does no harm: what lies further back finished long ago.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ancestors(u64);

impl Ancestors {
    /// Those that links give the activity at position `at`. `earlier` has those of the positions before it.
    #[inline(always)]
    pub fn by_links(node: &Node, at: usize, position: &[usize], earlier: &[Ancestors]) -> Self {
        let mut ancestors = Ancestors::default();
        for before in node.plain_predecessors.iter().map(|&i| position[i as usize]) {
            ancestors.add(at - before, earlier[before]);
        }
        for link in node.other_links.iter().filter(|link| !link.to_finish && link.lag >= 0) {
            let before = position[link.predecessor];
            match link.from_start {
                true => ancestors.inherit(at - before, earlier[before]),
                false => ancestors.add(at - before, earlier[before]),
            }
        }
        ancestors
    }

    /// `distance` counts positions back, from 1.
    #[inline(always)]
    pub fn has(self, distance: usize) -> bool {
        self.0.unbounded_shr(distance as u32 - 1) & 1 == 1
    }

    /// It starts after the start of an earlier activity, and so after all that that one waited for.
    #[inline(always)]
    pub fn inherit(&mut self, distance: usize, earlier: Ancestors) {
        self.0 |= earlier.0.unbounded_shl(distance as u32);
    }

    /// It starts after the finish of an earlier activity.
    #[inline(always)]
    pub fn add(&mut self, distance: usize, earlier: Ancestors) {
        self.0 |= (earlier.0 << 1 | 1).unbounded_shl(distance as u32 - 1);
    }
}
