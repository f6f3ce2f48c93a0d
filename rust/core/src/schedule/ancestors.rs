//! Which activities are sure to have finished when another starts.

/// For one position of an order, a set of the 64 positions before it. Forgetting the rest keeps
/// memory linear and does no harm: what lies further back finished long ago.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ancestors(u64);

impl Ancestors {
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
