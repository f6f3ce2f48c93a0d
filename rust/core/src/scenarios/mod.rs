//! Drawing durations.
//!
//! A block of scenarios uses its uniforms in an order that no policy changes, and the modes of an
//! activity share one, so that any two policies meet the same luck.

mod random;
mod set;

pub use random::{Dice, Purpose, Random, Seed, Stratified, Streams, Uniforms};
pub use set::ScenarioSet;

use crate::distribution::table::{self, Way};
use crate::distribution::{Shape, maths};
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
                true => shelf.push(&project.tables[node.first_mode + m]),
                false => shelf.ways.push(node.pair.map_or(Way::Inverse, Way::Pair)),
            }
        }
        Chosen { modes, shelf }
    }
}

/// The uniforms that decide how large a risk's impact is, and whether it happens.
#[derive(Clone, Copy)]
pub struct RiskLuck {
    pub size: Row<f32>,
    pub event: Row<f32>,
}

impl RiskLuck {
    /// What a risk of this probability and size adds to its activities.
    #[inline(always)]
    pub fn draw<T: Step>(&self, probability: f32, size: &Shape, impact: &mut Row<T>) {
        size.draw_row(&self.size, impact);
        for l in 0..LANES {
            impact[l] = impact[l] & T::mask(self.event[l] < probability);
        }
    }
}

/// Draws blocks of scenarios for one project.
pub struct Drawer<'a, T> {
    project: &'a Project,
    /// The normal factor of each common cause.
    factors: Vec<Row<f32>>,
    /// What each risk adds to each of its activities, in the block drawn last.
    pub impacts: Vec<Row<T>>,
    /// A common cause whose factor is held at its mean.
    pub calm_cause: Option<usize>,
    /// By risk, the luck that this came from. Empty unless it is kept.
    pub lucks: Vec<RiskLuck>,
}

impl<'a, T: Step> Drawer<'a, T> {
    pub fn new(project: &'a Project) -> Self {
        let factors = vec![Row::splat(0.0); project.causes.len()];
        Drawer {
            project,
            factors,
            impacts: vec![Row::ZERO; project.risks.len()],
            calm_cause: None,
            lucks: vec![],
        }
    }

    pub fn keeping_luck(project: &'a Project) -> Self {
        let none = RiskLuck { size: Row::splat(0.0), event: Row::splat(0.0) };
        Drawer { lucks: vec![none; project.risks.len()], ..Self::new(project) }
    }

    /// Block number `block` of a stream: one row for each activity, in its mode.
    pub fn chosen(&mut self, seed: Seed, block: u64, chosen: &Chosen, out: &mut [Row<T>]) {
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
                Way::Table(least, count) => {
                    streams.fill_bits(&mut bits);
                    table::draw(
                        least,
                        thresholds.split_off(..usize::from(count)).unwrap_or_default(),
                        &bits,
                        row,
                    );
                }
                Way::Pair(pair) => pair.draw(&streams.two_rows(), row),
                Way::Inverse => {
                    streams.fill(&mut luck);
                    self.correlate(j, &mut luck);
                    self.project.mode(j, chosen.modes[j]).shape.draw_row(&luck, row);
                }
            }
        }
        for (risk, impact) in self.project.risks.iter().zip(&self.impacts) {
            for &j in &risk.activities {
                out[j].add(impact);
            }
        }
    }

    /// One row for each mode of each activity.
    pub fn all(&mut self, uniforms: &mut impl Uniforms, out: &mut [Row<T>]) {
        kernel!(self.draw_all(uniforms, out))
    }

    #[inline(always)]
    fn draw_all(&mut self, uniforms: &mut impl Uniforms, out: &mut [Row<T>]) {
        let (project, mut luck, mut bits) = (self.project, Row::splat(0.0), Row::splat(0));
        self.draw_shared(uniforms);
        for (j, (node, activity)) in project.nodes.iter().zip(&project.activities).enumerate() {
            let rows = &mut out[node.first_mode..][..activity.modes.len()];
            if node.has_tables {
                uniforms.fill_bits(&mut bits);
                for (table, row) in project.tables[node.first_mode..].iter().zip(&mut *rows) {
                    table.draw(&bits, row);
                }
            } else if let Some(pair) = node.pair
                && let Some(lucks) = uniforms.pair()
            {
                pair.draw(&lucks, &mut rows[0]);
            } else {
                uniforms.fill(&mut luck);
                self.correlate(j, &mut luck);
                for (mode, row) in activity.modes.iter().zip(&mut *rows) {
                    mode.shape.draw_row(&luck, row);
                }
            }
            for &risk in &node.risks {
                for row in &mut *rows {
                    row.add(&self.impacts[risk]);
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
        let mut unkept = RiskLuck { size: luck, event: luck };
        for (r, (risk, impact)) in project.risks.iter().zip(&mut self.impacts).enumerate() {
            let luck = self.lucks.get_mut(r).unwrap_or(&mut unkept);
            uniforms.fill(&mut luck.size);
            uniforms.fill(&mut luck.event);
            luck.draw(risk.probability, &risk.impact, impact);
        }
    }

    /// Mixes an activity's own luck with its causes' factors. The result is uniform again.
    #[inline(always)]
    fn correlate(&self, activity: usize, luck: &mut Row<f32>) {
        let Luck { ref causes, own } = self.project.nodes[activity].luck;
        if causes.is_empty() {
            return;
        }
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

/// How many lanes of a block belong to the first `scenarios`.
pub fn lanes_of(block: u64, scenarios: u64) -> usize {
    (scenarios - block * LANES as u64).min(LANES as u64) as usize
}
