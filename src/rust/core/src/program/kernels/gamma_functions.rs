//! Relatives of the gamma function, for any one number. [`special`] has their usual ranges.

use super::number::is_moderate;
use crate::simd::lane::polynomial;
use crate::simd::special::{self, LEAST_STIRLING, digamma_shortfall, is_moderate_rise};
use std::f64::consts::PI;

pub fn digamma(x: f64) -> f64 {
    match x {
        _ if is_moderate(x) => special::digamma::<false>(x),
        ..0.0 => digamma(1.0 - x) - PI * cotangent_of_turn(x),
        ..1.0 => -1.0 / x,
        _ => x.ln(),
    }
}

/// cot(πx).
fn cotangent_of_turn(x: f64) -> f64 {
    1.0 / (PI * (x - x.round())).tan()
}

/// The first or the second derivative of [`digamma`].
pub fn polygamma(x: f64, order: i32) -> f64 {
    const BERNOULLI: [f64; 6] =
        [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0];
    const LEAST_IN_SERIES: f64 = 20.0;
    if x < 0.0 {
        let cotangent = cotangent_of_turn(x);
        let pole = PI * PI * (1.0 + cotangent * cotangent);
        let mirrored = polygamma(1.0 - x, order);
        return if order == 1 { pole - mirrored } else { mirrored - 2.0 * PI * cotangent * pole };
    }
    let (mut y, mut steps) = (x, 0.0);
    while y < LEAST_IN_SERIES {
        steps += (1.0 / y).powi(order.saturating_add(1));
        y += 1.0;
    }
    let inverse = 1.0 / y;
    if order == 1 {
        let series = polynomial::<false, 6>(inverse * inverse, &BERNOULLI);
        return steps + inverse * (1.0 + inverse * (0.5 + inverse * series));
    }
    let terms = std::array::from_fn(|k| BERNOULLI[k] * (2 * k + 3) as f64);
    let series = polynomial::<false, 6>(inverse * inverse, &terms);
    -2.0 * steps - inverse * inverse * (1.0 + inverse * (1.0 + inverse * series))
}

/// A `k` that is too small for the usual formulas to keep its own digits.
fn is_slight_rise(a: f64, k: f64) -> bool {
    is_moderate(a) && (0.0..1e-3).contains(&k) && k / a < f64::INFINITY
}

/// The numbers a, a + 1, ... that are too small for the series about a midpoint, and the next.
fn steps_up(a: f64) -> (impl Iterator<Item = f64>, f64) {
    let count = (LEAST_STIRLING - a).ceil().max(0.0);
    ((0..count as u8).map(move |step| a + f64::from(step)), a + count)
}

/// log Γ(a + k) - log Γ(a).
pub fn log_rising(a: f64, k: f64) -> f64 {
    if is_slight_rise(a, k) {
        let (steps, from) = steps_up(a);
        let middle = from + k / 2.0;
        let rise = k * (digamma(middle) + k * k / 24.0 * polygamma(middle, 2));
        rise - steps.map(|step| (k / step).ln_1p()).sum::<f64>()
    } else if is_moderate_rise(a, k) || (a >= LEAST_STIRLING && is_moderate(k) && a + k < 1e305) {
        special::log_rising::<false>(a, k)
    } else {
        libm::lgamma(a + k) - libm::lgamma(a)
    }
}

/// ψ(a + k) - ψ(a), the slope of [`log_rising`] in a.
pub fn digamma_gap(a: f64, k: f64) -> f64 {
    if is_slight_rise(a, k) {
        let (steps, from) = steps_up(a);
        k * polygamma(from + k / 2.0, 1) + steps.map(|step| k / step / (step + k)).sum::<f64>()
    } else if is_moderate_rise(a, k) {
        special::digamma_gap::<false>(a, k)
    } else if a >= LEAST_STIRLING && k > 0.0 {
        (k / a).ln_1p() + (digamma_shortfall::<false>(a) - digamma_shortfall::<false>(a + k))
    } else {
        digamma(a + k) - digamma(a)
    }
}
