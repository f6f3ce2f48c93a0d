//! Scenarios that are kept, for comparing many policies.

use super::{Drawer, Seed, Stratified, Streams};
use crate::lanes::{LANES, Row, Step};
use crate::objective::Goal;
use crate::project::Project;

/// The duration of every mode in some blocks of scenarios.
#[derive(Clone)]
pub struct ScenarioSet<T> {
    /// By block, and then by the mode's position among those of all activities.
    pub rows: Vec<Row<T>>,
    modes: usize,
}

impl<T: Step> ScenarioSet<T> {
    /// The scenarios that a simulation with this seed runs.
    pub fn drawn(project: &Project, seed: Seed, scenarios: usize) -> Self {
        let mut set = Self::empty(project, scenarios.div_ceil(LANES));
        let mut drawer = Drawer::new(project);
        for (block, rows) in set.rows.chunks_mut(set.modes).enumerate() {
            drawer.all(&mut Streams::new(seed.child(block as u64)), rows);
        }
        set
    }

    /// Each block is a Latin hypercube.
    pub fn stratified(project: &Project, seed: Seed, blocks: usize) -> Self {
        let mut set = Self::empty(project, blocks);
        let (mut drawer, mut uniforms) = (Drawer::new(project), Stratified::new(seed));
        set.rows.chunks_mut(set.modes).for_each(|rows| drawer.all(&mut uniforms, rows));
        set
    }

    /// One block in which every scenario is the single run of a goal that is not sampled.
    pub fn fixed(project: &Project, goal: &Goal) -> Self {
        let modes =
            project.activities.iter().enumerate().flat_map(|(j, a)| (0..a.modes.len()).map(move |m| (j, m)));
        let rows = modes.map(|(j, m)| Row::splat(T::of(goal.fixed_duration(project, j, m)))).collect();
        ScenarioSet { rows, modes: project.mode_count }
    }

    /// Each block has the rows of the same block of all these sets, one set after another.
    pub fn side_by_side(sets: impl Iterator<Item = Self>) -> Self {
        let mut sets: Vec<Self> = sets.collect();
        if sets.len() == 1 {
            return sets.swap_remove(0);
        }
        let blocks =
            (0..sets[0].blocks()).flat_map(|block| sets.iter().flat_map(move |set| set.block(block)));
        ScenarioSet { rows: blocks.copied().collect(), modes: sets.iter().map(|set| set.modes).sum() }
    }

    fn empty(project: &Project, blocks: usize) -> Self {
        ScenarioSet { rows: vec![Row::ZERO; blocks * project.mode_count], modes: project.mode_count }
    }

    pub fn blocks(&self) -> usize {
        self.rows.len() / self.modes
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &[Row<T>] {
        &self.rows[block * self.modes..][..self.modes]
    }
}
