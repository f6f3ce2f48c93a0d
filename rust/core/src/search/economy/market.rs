//! The scenarios on which choices are compared, and what each mode and mitigation costs on average.

use super::Choice;
use crate::lanes::{LANES, Row, Step};
use crate::project::Project;
use crate::scenarios::{Drawer, Seed, Stratified};
use crate::search::tuning::economy::market::*;

pub struct Market<'a, T> {
    pub project: &'a Project,
    pub blocks: usize,
    /// By block and then by mode, with no offer bought.
    pub durations: Vec<Row<T>>,
    /// By block and then by offer: the steps that it takes off each of its risk's activities.
    savings: Vec<Row<T>>,
    /// By the mode's position among all modes, with no offer bought.
    pub means: Vec<f64>,
    pub mode_costs: Vec<f64>,
    /// The mean of each offer's savings.
    pub reliefs: Vec<f64>,
}

impl<'a, T: Step> Market<'a, T> {
    /// `with_worst` makes the first scenario the worst case.
    pub fn new(project: &'a Project, priority: bool, with_worst: bool, seed: Seed) -> Self {
        let (modes, offers) = (project.mode_count, &project.prices.offers);
        let blocks =
            (ROWS / project.size() / if priority { PRIORITY_DIVISOR } else { 1 }).clamp(BLOCKS.0, BLOCKS.1);
        let blocks = blocks.min(MOST_BYTES / (modes * size_of::<Row<T>>())).max(2);
        let (mut durations, mut savings) = (vec![Row::<T>::ZERO; blocks * modes], vec![]);
        let (mut drawer, mut uniforms) = (Drawer::keeping_luck(project), Stratified::new(seed));
        for rows in durations.chunks_mut(modes) {
            drawer.all(&mut uniforms, rows);
            for offer in offers {
                let mut saving = Row::ZERO;
                drawer.lucks[offer.risk].draw(offer.probability, &offer.impact, &mut saving);
                (0..LANES).for_each(|l| saving[l] = drawer.impacts[offer.risk][l].minus(saving[l]));
                savings.push(saving);
            }
        }
        let mean = |rows: &[Row<T>], width: usize, at: usize, value: &dyn Fn(T) -> f64| {
            let lanes = rows.iter().skip(at).step_by(width).flat_map(|row| row.0);
            lanes.map(value).sum::<f64>() / (blocks * LANES) as f64
        };
        let means: Vec<f64> =
            (0..modes).map(|row| mean(&durations, modes, row, &|d| d.get().into())).collect();
        // A mitigated impact of another shape can be the longer one in a lane, whose saving has then wrapped.
        let signed = |d: T| {
            let back = T::ZERO.minus(d);
            if back < d { -f64::from(back.get()) } else { d.get().into() }
        };
        let reliefs = (0..offers.len()).map(|o| mean(&savings, offers.len(), o, &signed)).collect();
        let all =
            (0..project.size()).flat_map(|j| (0..project.activities[j].modes.len()).map(move |m| (j, m)));
        let mode_costs = all.clone().zip(&means).map(|((j, m), &mean)| project.cost_of(j, m, mean)).collect();
        if with_worst {
            all.zip(&mut durations).for_each(|((j, m), row)| row[0] = T::of(project.longest(j, m)));
            for (offer, saving) in offers.iter().zip(&mut savings) {
                let (risk, left) = (&project.risks[offer.risk], offer.impact.longest());
                let before = if risk.probability > 0.0 { risk.impact.longest() } else { 0 };
                saving[0] = T::of(before).minus(T::of(if offer.probability > 0.0 { left } else { 0 }));
            }
        }
        Market { project, blocks, durations, savings, means, mode_costs, reliefs }
    }

    #[inline(always)]
    pub fn row(&self, activity: usize, mode: usize) -> usize {
        self.project.nodes[activity].first_mode + mode
    }

    /// What buying an offer adds to the mean cost of the work and the risks: its price, less what it saves.
    pub fn net_price(&self, offer: usize, modes: &[usize]) -> f64 {
        let (project, own) = (self.project, &self.project.prices.offers[offer]);
        let risk = &project.risks[own.risk];
        let rate: f64 = risk.activities.iter().map(|&j| project.price(j, modes[j]).each_step).sum();
        let spared = project.prices.risks[own.risk] * f64::from(risk.probability - own.probability);
        own.price - spared - rate * self.reliefs[offer]
    }

    /// The mean cost without overhead, and without what is the same for all choices.
    pub fn cost(&self, Choice { policy, bought }: &Choice) -> f64 {
        let work: f64 = policy.modes.iter().enumerate().map(|(j, &m)| self.mode_costs[self.row(j, m)]).sum();
        work + (0..bought.len()).filter(|&o| bought[o]).map(|o| self.net_price(o, &policy.modes)).sum::<f64>()
    }

    pub fn is_affordable(&self, Choice { policy, bought }: &Choice) -> bool {
        let prices = &self.project.prices;
        let paid = prices.offers.iter().zip(bought).filter(|pair| *pair.1).map(|pair| pair.0.price).sum();
        crate::budgets::fits_with(self.project, &policy.modes, prices.purse.map(|budget| (budget, paid)))
    }

    /// Changes a copy of `durations` for an offer that is bought, or given back.
    pub fn apply(&self, durations: &mut [Row<T>], offer: usize, is_bought: bool) {
        let (project, offers) = (self.project, &self.project.prices.offers);
        for (rows, savings) in durations.chunks_mut(project.mode_count).zip(self.savings.chunks(offers.len()))
        {
            for &j in &project.risks[offers[offer].risk].activities {
                for row in &mut rows[self.row(j, 0)..][..project.activities[j].modes.len()] {
                    match is_bought {
                        true => (0..LANES).for_each(|l| row[l] = row[l].minus(savings[offer][l])),
                        false => row.add(&savings[offer]),
                    }
                }
            }
        }
    }
}
