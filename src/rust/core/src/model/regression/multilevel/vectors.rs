//! Arithmetic on vectors that have an element for each row, or for each level of a factor.

use crate::simd::{self, Level, lane};
use crate::vectorize;

/// Vectors of one length, such as the intercepts of all levels and then their slopes.
pub type Columns = Vec<Vec<f64>>;

pub fn zeros(columns: usize, length: usize) -> Columns {
    vec![vec![0.0; length]; columns]
}

/// Sets each element of `out` from itself and the element of `other`.
#[inline(always)]
pub fn combine(out: &mut [f64], other: &[f64], rule: impl Fn(f64, f64) -> f64) {
    out.iter_mut().zip(other).for_each(|(out, &other)| *out = rule(*out, other));
}

/// `out += weight * x`.
#[inline(always)]
pub fn add_multiple(out: &mut [f64], weight: f64, x: &[f64]) {
    combine(out, x, |out, x| out + weight * x);
}

/// `out += weight * x * y`, element by element.
#[inline(always)]
pub fn add_products(out: &mut [f64], weight: f64, x: &[f64], y: &[f64]) {
    out.iter_mut().zip(x).zip(y).for_each(|((out, x), y)| *out += weight * x * y);
}

pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    vectorize!(Level::best(), FMA => simd::dot::<FMA>(x, y))
}

pub fn sum(x: &[f64]) -> f64 {
    vectorize!(Level::best(), FMA => simd::sum(x))
}

/// Replaces positive numbers by their logs.
pub fn take_logs(x: &mut [f64]) {
    vectorize!(Level::best(), FMA => x.iter_mut().for_each(|x| *x = lane::log::<FMA>(*x)));
}

/// The sum of the logs of positive numbers, of which few need a log of their own.
pub fn sum_of_logs(x: &[f64]) -> f64 {
    let of_run = |run: &[f64]| match run.iter().product::<f64>() {
        product if product.is_normal() => product.ln(),
        _ => run.iter().map(|x| x.ln()).sum(),
    };
    x.chunks(32).map(of_run).sum()
}
