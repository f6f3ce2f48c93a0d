//! Drawing durations.
//!
//! A block of scenarios uses its uniforms in an order that no policy changes, and the modes of an
//! activity share one, so that any two policies meet the same luck.

mod lost_days;
mod random;
mod set;
mod strikes;

pub use lost_days::LostDays;
pub use random::{Dice, Purpose, Random, Seed, Stratified, Streams, Uniforms};
pub use set::ScenarioSet;
pub use strikes::Strikes;

use crate::distribution::maths;
use crate::distribution::table::{self, Way};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Luck, Project};

/// A mode for each activity, made ready to be drawn.
#[derive(Default)]
pub struct Chosen<'a> {
    modes: &'a [usize],
    shelf: table::Shelf,
}

impl<'a> Chosen<'a> {
    pub fn new(project: &Project, modes: &'a [usize]) -> Self {
        let mut shelf = table::Shelf::default();
        for (node, m) in project.nodes.iter().zip(modes) {
            match node.has_tables {
                true => shelf.push(&project.tables[node.first_mode + m], !node.luck.causes.is_empty()),
                false if node.has_score => shelf.ways.push(Way::Score),
                false => shelf.ways.push(node.pair.map_or(Way::Inverse, Way::Pair)),
            }
        }
        Chosen { modes, shelf }
    }

    pub fn is_empty(&self) -> bool {
        self.modes.is_empty()
    }
}

/// The luck of the weather in block number `block` of a stream, if the project has any.
pub fn weather_seed(project: &Project, seed: Seed, block: u64) -> Option<Seed> {
    project.has_weather().then(|| seed.child(block).child(0))
}

/// Draws blocks of scenarios for one project.
pub struct Drawer<'a, T> {
    project: &'a Project,
    /// The normal factor of each common cause.
    factors: Vec<Row<f32>>,
    /// The risks of the block drawn last.
    pub strikes: Strikes<T>,
    /// A common cause whose factor is held at its mean.
    pub calm_cause: Option<usize>,
}

impl<'a, T: Step> Drawer<'a, T> {
    pub fn new(project: &'a Project) -> Self {
        let factors = vec![Row::splat(0.0); project.causes.len()];
        Drawer { project, factors, strikes: Strikes::new(project), calm_cause: None }
    }

    /// Block number `block` of a stream: one row for each activity, in its mode.
    pub fn chosen(&mut self, seed: Seed, block: u64, chosen: &Chosen, out: &mut [Row<T>]) {
        self.before_risks(seed, block, chosen, out);
        self.strikes.apply(self.project, &self.project.exposed, false, out);
    }

    /// The same, with the risks drawn but not yet applied.
    pub fn before_risks(&mut self, seed: Seed, block: u64, chosen: &Chosen, out: &mut [Row<T>]) {
        let mut streams = Streams::new(seed.child(block));
        kernel!(self.draw_chosen(&mut streams, chosen, out))
    }

    #[inline(always)]
    fn draw_chosen(&mut self, streams: &mut Streams, chosen: &Chosen, out: &mut [Row<T>]) {
        let (mut luck, mut bits) = (Row::splat(0.0), Row::splat(0));
        self.draw_shared(streams);
        let mut thresholds = &chosen.shelf.thresholds[..];
        for (j, (&way, row)) in chosen.shelf.ways.iter().zip(&mut *out).enumerate() {
            match way {
                Way::Table(least, count) | Way::TableOfScores(least, count) => {
                    self.fill_bits(streams, j, matches!(way, Way::TableOfScores(..)), &mut bits);
                    table::draw(
                        least,
                        thresholds.split_off(..usize::from(count)).unwrap_or_default(),
                        &bits,
                        row,
                    );
                }
                Way::Pair(pair) => pair.draw(&streams.two_rows(), row),
                Way::Score => {
                    streams.fill_scores(&mut luck);
                    self.correlate(j, &mut luck);
                    self.project.mode(j, chosen.modes[j]).shape.draw_scores(&luck, row);
                }
                Way::Inverse => {
                    streams.fill(&mut luck);
                    self.project.mode(j, chosen.modes[j]).shape.draw_row(&luck, row);
                }
            }
        }
    }

    /// One row for each mode of each activity.
    pub fn all(&mut self, uniforms: &mut impl Uniforms, out: &mut [Row<T>]) {
        kernel!(self.draw_all(uniforms, out));
        self.strikes.apply(self.project, &self.project.exposed, true, out);
    }

    #[inline(always)]
    fn draw_all(&mut self, uniforms: &mut impl Uniforms, out: &mut [Row<T>]) {
        let (project, mut luck, mut bits) = (self.project, Row::splat(0.0), Row::splat(0));
        self.draw_shared(uniforms);
        for (j, (node, activity)) in project.nodes.iter().zip(&project.activities).enumerate() {
            let rows = &mut out[node.first_mode..][..activity.modes.len()];
            if node.has_tables {
                self.fill_bits(uniforms, j, !node.luck.causes.is_empty(), &mut bits);
                for (table, row) in project.tables[node.first_mode..].iter().zip(&mut *rows) {
                    table.draw(&bits, row);
                }
            } else if let Some(pair) = node.pair
                && let Some(lucks) = uniforms.pair()
            {
                pair.draw(&lucks, &mut rows[0]);
            } else if node.has_score {
                uniforms.fill_scores(&mut luck);
                self.correlate(j, &mut luck);
                for (mode, row) in activity.modes.iter().zip(&mut *rows) {
                    mode.shape.draw_scores(&luck, row);
                }
            } else {
                uniforms.fill(&mut luck);
                for (mode, row) in activity.modes.iter().zip(&mut *rows) {
                    mode.shape.draw_row(&luck, row);
                }
            }
        }
    }

    /// The common causes and the risks.
    #[inline(always)]
    fn draw_shared(&mut self, uniforms: &mut impl Uniforms) {
        let (project, mut luck) = (self.project, Row::splat(0.0));
        for factor in &mut self.factors {
            uniforms.fill(&mut luck);
            for l in 0..LANES {
                factor[l] = maths::normal_quantile(luck[l]);
            }
        }
        if let Some(factor) = self.calm_cause.and_then(|cause| self.factors.get_mut(cause)) {
            *factor = Row::splat(0.0);
        }
        self.strikes.draw(project, uniforms);
    }

    /// The luck of an activity that has tables.
    #[inline(always)]
    fn fill_bits(
        &self,
        uniforms: &mut impl Uniforms,
        activity: usize,
        has_causes: bool,
        bits: &mut Row<i16>,
    ) {
        if !has_causes {
            return uniforms.fill_bits(bits);
        }
        let mut scores = Row::splat(0.0);
        uniforms.fill_scores(&mut scores);
        self.correlate(activity, &mut scores);
        table::bits_of(&scores, bits);
    }

    /// Mixes an activity's own score with its causes' factors. The result is a standard normal again.
    #[inline(always)]
    fn correlate(&self, activity: usize, luck: &mut Row<f32>) {
        let Luck { ref causes, own } = self.project.nodes[activity].luck;
        if causes.is_empty() {
            return;
        }
        for l in 0..LANES {
            luck[l] *= own;
        }
        for &(cause, loading) in causes {
            let factor = &self.factors[cause];
            for l in 0..LANES {
                luck[l] += loading * factor[l];
            }
        }
    }
}

/// How many lanes of a block belong to the first `scenarios`.
pub fn lanes_of(block: u64, scenarios: u64) -> usize {
    (scenarios - block * LANES as u64).min(LANES as u64) as usize
}
