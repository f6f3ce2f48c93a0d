//! Which risks happen in a block of scenarios, and the durations that they leave. `project/risks.rs` has the rules.

use std::ops::Range;

use super::Uniforms;
use crate::distribution::Shape;
use crate::distribution::maths::{clamp, nearest};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Portion, Project, factor, multiplied};

pub struct Strikes<T> {
    /// By risk: the uniform that is below its probability where it happens.
    events: Vec<Row<f32>>,
    /// By risk: its impact where it happens and else 0, as it was drawn and, if any activity needs that, as a value.
    draws: Vec<Row<T>>,
    values: Vec<Row<f32>>,
    /// A risk that is taken not to happen.
    pub ignored: Option<usize>,
}

impl<T: Step> Strikes<T> {
    pub fn new(project: &Project) -> Self {
        let rows = vec![Row::splat(0.0); project.risks.len()];
        let are_all_plain = project.exposed.iter().all(|&j| project.nodes[j].exposure.is_plain);
        let values = if are_all_plain { vec![] } else { rows.clone() };
        Strikes { draws: vec![Row::ZERO; rows.len()], events: rows, values, ignored: None }
    }

    /// Each risk takes two rows of uniforms whatever its probability, so that a mitigation meets the same luck.
    #[inline(always)]
    pub fn draw(&mut self, project: &Project, uniforms: &mut impl Uniforms) {
        let (mut size, mut drawn) = (Row::splat(0.0), Row::<u32>::ZERO);
        for (r, risk) in project.risks.iter().enumerate() {
            let (event, draw) = (&mut self.events[r], &mut self.draws[r]);
            uniforms.fill(&mut size);
            uniforms.fill(event);
            risk.impact.shape.draw_row(&size, &mut drawn);
            if risk.only_delays() {
                (0..LANES)
                    .for_each(|l| draw[l] = T::narrow(drawn[l] & u32::mask(event[l] < risk.probability)));
            }
            if let Some(value) = self.values.get_mut(r) {
                for l in 0..LANES {
                    value[l] = if event[l] < risk.probability { risk.impact.value(drawn[l]) } else { 0.0 };
                }
            }
        }
    }

    /// Where a risk happens, a uniform that is independent of its impact. Elsewhere it is 1 or more.
    #[inline(always)]
    pub fn luck(&self, project: &Project, risk: usize) -> Row<f32> {
        let (event, probability) = (&self.events[risk], project.risks[risk].probability);
        let probability = if self.ignored == Some(risk) { 0.0 } else { probability };
        Row(std::array::from_fn(|l| {
            if event[l] < probability { (event[l] / probability).min(0.999_999_9) } else { 1.0 }
        }))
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
        let (mut drivers, mut product) = (&[][..], Row::splat(1.0f32));
        for &j in activities {
            let (exposure, rows) = (&project.nodes[j].exposure, &mut out[rows(j)]);
            let portions = exposure.portions.iter().filter(|portion| self.ignored != Some(portion.0));
            if exposure.is_plain {
                for &(r, _) in portions {
                    for row in &mut *rows {
                        row.add(&self.draws[r]);
                    }
                }
                continue;
            }
            if drivers != exposure.drivers {
                (drivers, product) = (&exposure.drivers, Row::splat(1.0));
                for &r in drivers.iter().filter(|&&r| self.ignored != Some(r)) {
                    let value = &self.values[r];
                    (0..LANES).for_each(|l| product[l] *= factor(value[l]));
                }
            }
            let mut added = Row::splat(0.0f32);
            for &(r, portion) in portions {
                let value = &self.values[r];
                match portion == Portion::WHOLE {
                    true => (0..LANES).for_each(|l| added[l] += value[l]),
                    false => (0..LANES).for_each(|l| added[l] += portion.of(value[l])),
                }
            }
            for row in &mut *rows {
                change(row, &product, &added);
            }
            if let Some(r) = exposure.condition {
                let luck = self.luck(project, r);
                for row in rows {
                    (0..LANES).for_each(|l| row[l] = row[l] & T::mask(luck[l] < 1.0));
                }
            }
        }
    }
}

#[inline(always)]
fn change<T: Step>(row: &mut Row<T>, product: &Row<f32>, added: &Row<f32>) {
    for l in 0..LANES {
        let steps = multiplied(row[l].get() as i32 as f32, product[l]) + added[l];
        row[l] = T::narrow(nearest(clamp(steps, 0.0, Shape::MOST_STEPS as f32))).max(row[l].min(T::of(1)));
    }
}
