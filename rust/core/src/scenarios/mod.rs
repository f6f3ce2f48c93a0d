//! Drawing durations.
//!
//! A block of scenarios uses its uniforms in an order that no policy changes, and the modes of an
//! activity share one, so that any two policies meet the same luck.

pub mod maths;
mod random;
mod set;
mod shape;
mod table;

pub use random::{Dice, Purpose, Random, Seed, Stratified, Streams, Uniforms};
pub use set::ScenarioSet;
pub use shape::{Shape, Shapes};
pub use table::Table;

use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::Project;

/// Draws blocks of scenarios for one project.
pub struct Drawer<'a, T> {
    project: &'a Project,
    /// The normal factor of each common cause.
    factors: Vec<Row<f32>>,
    /// What each risk adds to each of its activities, in the block drawn last.
    pub impacts: Vec<Row<T>>,
}

impl<'a, T: Step> Drawer<'a, T> {
    pub fn new(project: &'a Project) -> Self {
        let factors = vec![Row::splat(0.0); project.causes.len()];
        Drawer { project, factors, impacts: vec![Row::ZERO; project.risks.len()] }
    }

    /// Block number `block` of a stream: one row for each activity, in its mode.
    pub fn chosen(&mut self, seed: Seed, block: u64, modes: &[usize], out: &mut [Row<T>]) {
        let mut streams = Streams::new(seed.child(block));
        kernel!(self.draw(&mut streams, Some(modes), out))
    }

    /// One row for each mode of each activity.
    pub fn all(&mut self, uniforms: &mut impl Uniforms, out: &mut [Row<T>]) {
        kernel!(self.draw(uniforms, None, out))
    }

    #[inline(always)]
    fn draw(&mut self, uniforms: &mut impl Uniforms, modes: Option<&[usize]>, out: &mut [Row<T>]) {
        let project = self.project;
        let (mut luck, mut bits) = (Row::splat(0.0), Row::splat(0));
        for factor in &mut self.factors {
            uniforms.fill(&mut luck);
            for l in 0..LANES {
                factor[l] = maths::normal_quantile(luck[l]);
            }
        }
        for (risk, impact) in project.risks.iter().zip(&mut self.impacts) {
            uniforms.fill(&mut luck);
            invert(&risk.impact, &luck, impact);
            uniforms.fill(&mut luck);
            for l in 0..LANES {
                impact[l] = impact[l] & T::mask(luck[l] < risk.probability);
            }
        }
        for (j, (node, activity)) in project.nodes.iter().zip(&project.activities).enumerate() {
            let (drawn, rows) = match modes {
                Some(modes) => (modes[j]..modes[j] + 1, &mut out[j..=j]),
                None => (0..activity.modes.len(), &mut out[node.first_mode..][..activity.modes.len()]),
            };
            if !node.has_tables {
                uniforms.fill(&mut luck);
                if !node.causes.is_empty() {
                    self.correlate(&node.causes, &mut luck);
                }
                activity.modes[drawn]
                    .iter()
                    .zip(&mut *rows)
                    .for_each(|(mode, row)| invert(&mode.shape, &luck, row));
            } else {
                uniforms.fill_bits(&mut bits);
                for (table, row) in project.tables[node.first_mode..][drawn].iter().zip(&mut *rows) {
                    table.draw(&bits, row);
                }
            }
            for &risk in &node.risks {
                for row in &mut *rows {
                    row.add(&self.impacts[risk]);
                }
            }
        }
    }

    /// Mixes an activity's own luck with its causes' factors. The result is uniform again.
    #[inline(always)]
    fn correlate(&self, causes: &[(usize, f32)], luck: &mut Row<f32>) {
        let own = (1.0 - causes.iter().map(|cause| cause.1 * cause.1).sum::<f32>()).max(0.0).sqrt();
        for l in 0..LANES {
            luck[l] = own * maths::normal_quantile(luck[l]);
        }
        for &(cause, loading) in causes {
            let factor = &self.factors[cause];
            for l in 0..LANES {
                luck[l] += loading * factor[l];
            }
        }
        for l in 0..LANES {
            luck[l] = maths::normal_share(luck[l]);
        }
    }
}

/// A kernel of its own: inlined, its copies would double the time to compile.
#[inline(never)]
fn invert<T: Step>(shape: &Shape, luck: &Row<f32>, out: &mut Row<T>) {
    kernel!(shape.draw(luck, out))
}

/// How many lanes of a block belong to the first `scenarios`.
pub fn lanes_of(block: u64, scenarios: u64) -> usize {
    (scenarios - block * LANES as u64).min(LANES as u64) as usize
}
