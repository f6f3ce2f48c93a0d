//! Elementary functions from additions and products alone, so that they vectorise and give the same
//! bits on every machine. Each is good to about 1e-6.

use std::f32::consts::{LN_2, LOG2_E, SQRT_2};

/// Adding this to a small float rounds it to a whole number, which then stands in the low bits.
const ROUNDER: f32 = 12_582_912.0;

#[inline(always)]
fn polynomial<const N: usize>(x: f32, highest_first: [f32; N]) -> f32 {
    let mut sum = highest_first[0];
    for i in 1..N {
        sum = sum * x + highest_first[i];
    }
    sum
}

#[inline(always)]
pub fn clamp(x: f32, low: f32, high: f32) -> f32 {
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}

/// The whole number nearest to `x`, for `x` from 0 to 2^22.
#[inline(always)]
pub fn nearest(x: f32) -> u32 {
    (x + ROUNDER).to_bits() & 0x3f_ffff
}

/// For positive normal `x`.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32 - (SQRT_2 / 2.0).to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32 - (exponent << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    exponent as f32 * LN_2 + s * polynomial(s * s, [2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0])
}

#[inline(always)]
pub fn exp(x: f32) -> f32 {
    let x = clamp(x, -80.0, 80.0);
    let shifted = x * LOG2_E + ROUNDER;
    let rest = x - (shifted - ROUNDER) * LN_2;
    let power = f32::from_bits((shifted.to_bits() << 23).wrapping_add(127 << 23));
    power * polynomial(rest, [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0])
}

/// Two to the power of `x`, for `x` from -120 to 120. It is good to about 4e-6, and quicker than `exp`.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let shifted = x + ROUNDER;
    let near_one =
        polynomial(x - (shifted - ROUNDER), [0.009_666_368, 0.055_921_976, 0.240_223_5, 0.693_121, 1.0]);
    f32::from_bits(near_one.to_bits().wrapping_add(shifted.to_bits() << 23))
}

/// The standard normal's quantile, by the approximation of erfinv in Giles (2011).
#[inline(always)]
pub fn normal_quantile(u: f32) -> f32 {
    let w = -ln(clamp(4.0 * u * (1.0 - u), 2e-7, 1.0));
    let centre = polynomial(
        w - 2.5,
        [
            2.810226e-8,
            3.432739e-7,
            -3.523388e-6,
            -4.391507e-6,
            2.185809e-4,
            -1.253725e-3,
            -4.177682e-3,
            0.2466407,
            1.501409,
        ],
    );
    let tail = polynomial(
        w.abs().sqrt() - 3.0,
        [
            -2.002143e-4,
            1.009506e-4,
            1.349343e-3,
            -3.673428e-3,
            5.739508e-3,
            -7.622461e-3,
            9.43887e-3,
            1.001674,
            2.832977,
        ],
    );
    SQRT_2 * (2.0 * u - 1.0) * if w < 5.0 { centre } else { tail }
}

/// The standard normal's distribution function (Abramowitz and Stegun, 26.2.17), strictly inside (0, 1).
#[inline(always)]
pub fn normal_share(z: f32) -> f32 {
    let t = 1.0 / (1.0 + 0.2316419 * z.abs());
    let series = t * polynomial(t, [1.330274, -1.821256, 1.781478, -0.3565638, 0.3193815]);
    let tail = 0.3989423 * exp(-0.5 * z * z) * series;
    clamp(if z < 0.0 { tail } else { 1.0 - tail }, 6e-8, 1.0 - 6e-8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_match_the_standard_library_and_published_values() {
        for x in (1..2000).map(|i| i as f32 * 0.007) {
            assert!((ln(x) - x.ln()).abs() < 2e-6);
            assert!((exp(x - 7.0) / (x - 7.0).exp() - 1.0).abs() < 3e-6);
            assert!((exp2(x - 7.0) / (x - 7.0).exp2() - 1.0).abs() < 8e-6);
        }
        for (u, z) in [(0.5, 0.0), (0.9, 1.281552), (0.025, -1.959964), (0.0001, -3.719016)] {
            assert!((normal_quantile(u) - z).abs() < 1e-4);
            assert!((normal_share(z) - u).abs() < 1e-6);
        }
    }
}
