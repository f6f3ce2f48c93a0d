//! Smooth stand-ins for a quantile, which on a few hundred scenarios would be too noisy to follow.

use crate::lanes::{LANES, Row, Step, kernel};
use crate::simulate::Histogram;

#[derive(Clone, Copy, Debug)]
pub enum Score {
    /// The mean plus `z` standard deviations. Every scenario informs it.
    Moments { centre: u32, z: f32 },
    /// The area above the distribution function near the quantile, scaled to move as the quantile
    /// does. It suits any shape, and needs more scenarios.
    Window { low: u32, high: u32, scale: f32 },
}

impl Score {
    /// With the `z` that makes it the quantile of these ends.
    pub fn moments(ends: &Histogram, beta: f64) -> Self {
        let (mean, deviation) = ends.moments();
        let z =
            if deviation > 0.05 { (ends.quantile(beta).interpolated + 0.5 - mean) / deviation } else { 0.0 };
        Score::Moments { centre: mean as u32, z: z.clamp(-3.0, 5.0) as f32 }
    }

    pub fn window(ends: &Histogram, beta: f64) -> Self {
        let odds = beta.min(0.999) / (1.0 - beta.min(0.999));
        let [low, high] = [odds / 3.0, odds * 3.0].map(|odds| ends.quantile(odds / (1.0 + odds)));
        let (low, high) = (low.step.saturating_sub(1), high.step);
        let count = |take: &dyn Fn(u32) -> bool| {
            ends.bins().filter(|bin| take(bin.0)).map(|bin| bin.1).sum::<u64>() as f32
        };
        Score::Window { low, high, scale: count(&|_| true) / count(&|end| low < end && end <= high).max(1.0) }
    }

    /// Of one block, in steps from an arbitrary zero.
    pub fn of<T: Step>(&self, ends: &Row<T>) -> f32 {
        kernel!(match *self {
            Score::Moments { centre, z } => {
                let (mut sum, mut squares) = ([0.0f32; 16], [0.0f32; 16]);
                for chunk in ends.as_chunks::<16>().0 {
                    for l in 0..16 {
                        let end = chunk[l].get().wrapping_sub(centre) as i32 as f32;
                        sum[l] += end;
                        squares[l] += end * end;
                    }
                }
                let mean = sum.iter().sum::<f32>() / LANES as f32;
                mean + z * (squares.iter().sum::<f32>() / LANES as f32 - mean * mean).max(0.0).sqrt()
            }
            Score::Window { low, high, scale } => {
                let mut area = 0u32;
                for l in 0..LANES {
                    area = area.wrapping_add(ends[l].get().min(high).saturating_sub(low));
                }
                scale * area as f32 / LANES as f32
            }
        })
    }
}
