//! Which risks happen in a block of scenarios, and the durations that they leave. `project/risks.rs` has the rules.

use std::ops::Range;

use super::Uniforms;
use crate::distribution::maths::{clamp, nearest};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Effect, Portion, Project, Risk, TIE_MARGIN};

pub struct Strikes<T> {
    /// By risk: the uniform that is below its probability where it happens.
    events: Vec<Row<f32>>,
    /// By risk: the steps that it adds, if it only delays.
    delays: Vec<Row<T>>,
    /// By risk, if any activity needs that: what it adds or, for a driver, its factor.
    values: Vec<Row<f32>>,
    /// A risk that is taken not to happen.
    pub ignored: Option<usize>,
}

impl<T: Step> Strikes<T> {
    pub fn new(project: &Project) -> Self {
        let rows = vec![Row::splat(0.0); project.risks.len()];
        let are_all_plain = project.exposed.iter().all(|&j| project.nodes[j].exposure.is_plain);
        let values = if are_all_plain { vec![] } else { rows.clone() };
        Strikes { delays: vec![Row::ZERO; rows.len()], events: rows, values, ignored: None }
    }

    /// Each risk takes two rows of uniforms whatever its probability, so that a mitigation meets the same luck.
    #[inline(always)]
    pub fn draw(&mut self, project: &Project, uniforms: &mut impl Uniforms) {
        let (mut size, mut drawn, mut delay) = (Row::splat(0.0), Row::<u32>::ZERO, Row::ZERO);
        for (r, risk) in project.risks.iter().enumerate() {
            let event = &mut self.events[r];
            for row in [&mut size, &mut *event] {
                if risk.effect == Effect::Multiplies {
                    uniforms.fill_roughly(row)
                } else {
                    uniforms.fill(row)
                }
            }
            risk.impact.shape.draw_row(&size, &mut drawn);
            if risk.only_delays() {
                (0..LANES).for_each(|l| delay[l] = T::narrow(drawn[l]));
                keep_below(&mut delay, event, risk.probability);
                self.delays[r] = delay;
            }
            if let Some(values) = self.values.get_mut(r) {
                evaluate(risk, &drawn, event, values);
            }
        }
    }

    fn probability(&self, project: &Project, risk: usize) -> f32 {
        if self.ignored == Some(risk) { 0.0 } else { project.risks[risk].probability }
    }

    /// Where a risk happens, a uniform that is independent of its impact. Elsewhere it is 1 or more.
    #[inline(always)]
    pub fn luck(&self, project: &Project, risk: usize) -> Row<f32> {
        let (mut luck, probability) = (self.events[risk], self.probability(project, risk));
        for l in 0..LANES {
            luck[l] =
                clamp(luck[l] / probability, 0.0, if luck[l] < probability { 0.999_999_9 } else { 1.0 });
        }
        luck
    }

    /// Applies the risks to some activities, whose durations are in the `rows` of `out`. It is quickest
    /// if activities with the same drivers stand together.
    #[inline(never)]
    pub fn apply(&self, project: &Project, activities: &[usize], by_mode: bool, out: &mut [Row<T>]) {
        let rows = |j: usize| match by_mode {
            true => {
                project.nodes[j].first_mode..project.nodes[j].first_mode + project.activities[j].modes.len()
            }
            false => j..j + 1,
        };
        kernel!(self.apply_to(project, activities, rows, out))
    }

    #[inline(always)]
    fn apply_to(
        &self,
        project: &Project,
        activities: &[usize],
        rows: impl Fn(usize) -> Range<usize>,
        out: &mut [Row<T>],
    ) {
        let (mut drivers, mut product) = (&[][..], Row::splat(TIE_MARGIN));
        for &j in activities {
            let (exposure, rows) = (&project.nodes[j].exposure, &mut out[rows(j)]);
            let portions = exposure.portions.iter().filter(|portion| self.ignored != Some(portion.0));
            if exposure.is_plain {
                for &(r, _) in portions {
                    for row in &mut *rows {
                        row.add(&self.delays[r]);
                    }
                }
                continue;
            }
            if !drivers.iter().eq(&exposure.drivers) {
                (drivers, product) = (&exposure.drivers, Row::splat(TIE_MARGIN));
                for &r in drivers.iter().filter(|&&r| self.ignored != Some(r)) {
                    multiply(&mut product, &self.values[r]);
                }
            }
            for row in rows {
                if exposure.portions.is_empty() {
                    change(row, &product, None);
                } else {
                    let mut added = Row::splat(0.0);
                    for &(r, portion) in portions.clone() {
                        add_portion(&mut added, &self.values[r], portion);
                    }
                    change(row, &product, Some(&added));
                }
                if let Some(r) = exposure.condition {
                    keep_below(row, &self.events[r], self.probability(project, r));
                }
            }
        }
    }
}

// These are functions of their own, so that the compiler knows that the rows do not overlap, and vectorises them.

#[inline(always)]
fn keep_below<T: Step>(row: &mut Row<T>, event: &Row<f32>, probability: f32) {
    for l in 0..LANES {
        row[l] = row[l] & T::mask(event[l] < probability);
    }
}

#[inline(always)]
fn evaluate(risk: &Risk, drawn: &Row<u32>, event: &Row<f32>, values: &mut Row<f32>) {
    let (neutral, least) = if risk.effect == Effect::Multiplies { (1.0, 0.0) } else { (0.0, f32::MIN) };
    // In one loop, the compiler would work out an impact only where it happens, lane by lane.
    for l in 0..LANES {
        values[l] = risk.impact.value(drawn[l]);
    }
    for l in 0..LANES {
        let impact = values[l].to_bits() & u32::mask(event[l] < risk.probability);
        values[l] = clamp(neutral + f32::from_bits(impact), least, f32::MAX);
    }
}

#[inline(always)]
fn multiply(product: &mut Row<f32>, factors: &Row<f32>) {
    for l in 0..LANES {
        product[l] *= factors[l];
    }
}

#[inline(always)]
fn add_portion(added: &mut Row<f32>, impacts: &Row<f32>, portion: Portion) {
    let is_whole = portion == Portion::WHOLE;
    for l in 0..LANES {
        added[l] += if is_whole { impacts[l] } else { portion.of(impacts[l]) };
    }
}

/// The project has made sure that no result is past the limit of a duration.
#[inline(always)]
fn change<T: Step>(row: &mut Row<T>, product: &Row<f32>, added: Option<&Row<f32>>) {
    let mut changed = Row::ZERO;
    for l in 0..LANES {
        let mut steps = nearest(row[l].get() as i32 as f32 * product[l]);
        if let Some(added) = added {
            steps = nearest(clamp(steps as i32 as f32 + added[l], 0.0, f32::MAX));
        }
        changed[l] = T::narrow(steps);
    }
    for l in 0..LANES {
        row[l] = changed[l].max(row[l].min(T::of(1)));
    }
}
