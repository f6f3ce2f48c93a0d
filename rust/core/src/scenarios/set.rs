//! Scenarios that are kept, for comparing many policies.

use super::{Drawer, Seed, Stratified, Streams, weather_seed};
use crate::lanes::{LANES, Row, Step};
use crate::objective::Goal;
use crate::project::Project;

/// The duration of every mode in some blocks of scenarios.
#[derive(Clone)]
pub struct ScenarioSet<T> {
    /// By block, and then by the mode's position among those of all activities. If the project has weather,
    /// a block ends with one more row, which holds the seed of its lost days.
    pub rows: Vec<Row<T>>,
    /// The rows of a block, and how many of them are for the weather.
    width: usize,
    seeds: usize,
}

impl<T: Step> ScenarioSet<T> {
    /// The scenarios that a simulation with this seed runs.
    pub fn drawn(project: &Project, seed: Seed, scenarios: usize) -> Self {
        let mut set = Self::empty(project, seed, scenarios.div_ceil(LANES));
        let mut drawer = Drawer::new(project);
        for (block, rows) in set.rows.chunks_mut(set.width).enumerate() {
            drawer.all(&mut Streams::new(seed.child(block as u64)), rows);
        }
        set
    }

    /// Each block is a Latin hypercube.
    pub fn stratified(project: &Project, seed: Seed, blocks: usize) -> Self {
        let mut set = Self::empty(project, seed, blocks);
        let (mut drawer, mut uniforms) = (Drawer::new(project), Stratified::new(seed));
        set.rows.chunks_mut(set.width).for_each(|rows| drawer.all(&mut uniforms, rows));
        set
    }

    /// One block in which every scenario is the single run of a goal that is not sampled.
    pub fn fixed(project: &Project, goal: &Goal) -> Self {
        let modes =
            project.activities.iter().enumerate().flat_map(|(j, a)| (0..a.modes.len()).map(move |m| (j, m)));
        let rows = modes.map(|(j, m)| Row::splat(T::of(goal.fixed_duration(project, j, m))));
        let seeds = usize::from(project.has_weather());
        ScenarioSet {
            rows: rows.chain(vec![Row::ZERO; seeds]).collect(),
            width: project.mode_count + seeds,
            seeds,
        }
    }

    /// Each block has the durations of the same block of all these sets, one set after another.
    pub fn side_by_side(sets: impl Iterator<Item = Self>) -> Self {
        let mut sets: Vec<Self> = sets.collect();
        if sets.len() == 1 {
            return sets.swap_remove(0);
        }
        let (blocks, seeds, mut rows) = (sets[0].blocks(), sets[0].seeds, vec![]);
        for block in 0..blocks {
            sets.iter().for_each(|set| rows.extend_from_slice(&set.block(block)[..set.width - seeds]));
            rows.extend_from_slice(&sets[0].block(block)[sets[0].width - seeds..]);
        }
        ScenarioSet { width: rows.len() / blocks, rows, seeds }
    }

    fn empty(project: &Project, seed: Seed, blocks: usize) -> Self {
        let (seeds, mut rows) = (usize::from(project.has_weather()), vec![]);
        rows.reserve_exact(blocks * (project.mode_count + seeds));
        for block in 0..blocks {
            rows.resize(rows.len() + project.mode_count, Row::ZERO);
            rows.extend(weather_seed(project, seed, block as u64).map(Seed::as_row));
        }
        ScenarioSet { rows, width: project.mode_count + seeds, seeds }
    }

    pub fn blocks(&self) -> usize {
        self.rows.len() / self.width
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &[Row<T>] {
        &self.rows[block * self.width..][..self.width]
    }
}
