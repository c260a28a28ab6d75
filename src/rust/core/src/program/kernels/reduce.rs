//! Sums, extremes and running totals.

use super::call::{Call, Outcome};
use super::number::{NA, greater, is_na, lesser, times};
use crate::program::exit::Exit;
use crate::{simd, vectorize};

pub fn sum(call: &mut Call) -> Outcome {
    let x = call.input(0);
    give_total(call, vectorize!(call.level, FMA => simd::sum(x)), [x, x])
}

pub fn dot(call: &mut Call) -> Outcome {
    let (x, y) = (call.input(0), call.input(1));
    give_total(call, vectorize!(call.level, FMA => simd::dot::<FMA>(x, y)), [x, y])
}

pub fn length(call: &mut Call) -> Outcome {
    call.give(call.input(0).len() as f64)
}

/// R adds in extended precision, so it may not overflow where this did; and it prefers NA to NaN.
#[inline(always)]
fn give_total(call: &mut Call, total: f64, terms: [&[f64]; 2]) -> Outcome {
    let mut terms = terms.into_iter().flatten();
    let doubtful = match total {
        _ if total.is_finite() => false,
        _ if total.is_nan() && !is_na(total) => terms.any(|&x| is_na(x) || is_huge(x)),
        _ => terms.any(|&x| is_huge(x)),
    };
    if doubtful { Err(Exit::Inexact) } else { call.give(total) }
}

/// An inner product in which a zero on either side wins, even against an infinity or NaN.
pub fn weighted_sum(call: &mut Call) -> Outcome {
    let (x, weights) = (call.input(0), call.input(1));
    let mut total = vectorize!(call.level, FMA => simd::dot::<FMA>(x, weights));
    if total.is_nan() {
        total = x.iter().zip(weights).map(|(&x, &weight)| times(x, weight)).sum();
    }
    give_total(call, total, [x, x])
}

fn is_huge(x: f64) -> bool {
    x.is_finite() && x.abs() > 1e290
}

/// Keeps the exponent apart, since R's extended precision reaches further than a double.
pub fn product(call: &mut Call) -> Outcome {
    let (mut mantissa, mut exponent) = (1.0f64, 0);
    for &factor in call.input(0) {
        let next = mantissa * factor;
        if next.is_normal() || factor == 0.0 || mantissa == 0.0 || !factor.is_finite() {
            mantissa = next;
            continue;
        }
        let ((left, left_power), (right, right_power)) =
            (libm::frexp(mantissa), libm::frexp(factor));
        (mantissa, exponent) = (left * right, exponent + left_power + right_power);
        Exit::Inexact.unless(exponent.abs() <= 14_000)?;
    }
    call.give(libm::ldexp(mantissa, exponent))
}

pub fn max(call: &mut Call) -> Outcome {
    extreme(call, greater)
}

pub fn min(call: &mut Call) -> Outcome {
    extreme(call, lesser)
}

/// R warns of an empty vector.
fn extreme(call: &mut Call, pick: impl Fn(f64, f64) -> f64) -> Outcome {
    let x = call.input(0);
    if x.iter().any(|value| value.is_nan()) {
        return call.give(if x.iter().any(|&value| is_na(value)) { NA } else { f64::NAN });
    }
    call.give(x.iter().copied().reduce(pick).ok_or(Exit::Invalid)?)
}

pub fn which_extreme<const SIGN: i8>(call: &mut Call) -> Outcome {
    let sign = f64::from(SIGN);
    let known = call.input(0).iter().enumerate().filter(|(_, value)| !value.is_nan());
    let best = known.reduce(|best, next| if sign * next.1 > sign * best.1 { next } else { best });
    // R gives no place at all among no numbers.
    call.give((best.ok_or(Exit::Inexact)?.0 + 1) as f64)
}

/// `any` looks for a TRUE, and `all` for a FALSE.
pub fn search<const WANTED: bool>(call: &mut Call) -> Outcome {
    let x = call.input(0);
    let (found, missing) = vectorize!(call.level, FMA => x.iter().fold((false, false), |seen, x| {
        (seen.0 | (!x.is_nan() & ((*x != 0.0) == WANTED)), seen.1 | x.is_nan())
    }));
    call.give(if missing && !found { NA } else { f64::from(found == WANTED) })
}

pub fn cumsum(call: &mut Call) -> Outcome {
    running(call, |total, x| total + x, f64::is_finite)
}

pub fn cumprod(call: &mut Call) -> Outcome {
    running(call, |total, x| total * x, f64::is_normal)
}

pub fn cummax(call: &mut Call) -> Outcome {
    running(call, |best, x| greater(x, best), |_| true)
}

pub fn cummin(call: &mut Call) -> Outcome {
    running(call, |best, x| lesser(x, best), |_| true)
}

fn running(
    call: &mut Call,
    combine: impl Fn(f64, f64) -> f64,
    is_usual: impl Fn(f64) -> bool,
) -> Outcome {
    let mut total = None;
    call.collect(call.input(0).iter().map(|&x| {
        let next = total.map_or(x, |total| combine(total, x));
        let was_zero = x == 0.0 || total == Some(0.0);
        total = Some(next);
        let is_exact = !x.is_nan() && (is_usual(next) || (was_zero && next == 0.0));
        Exit::Inexact.unless(is_exact).map(|()| next)
    }))
}
