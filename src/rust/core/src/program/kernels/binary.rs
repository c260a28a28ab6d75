//! Functions of two numbers, with R's values at the edges.

use super::elementwise::{Formula, formula};
use super::gamma_functions::log_rising;
use super::number::{INEXACT, NA, greater, is_moderate, lesser, times};
use crate::simd::lane::{self, EXP_RANGE};
use crate::simd::special::{self, is_moderate_rise};

formula!(Add, |x, y| x + y, everywhere);
formula!(Subtract, |x, y| x - y, everywhere);
formula!(Multiply, |x, y| x * y, everywhere);
formula!(Times, |x, y| times(x, y), everywhere);
formula!(Divide, |x, y| x / y, everywhere);
formula!(
    Power, |x, y| power(x, y),
    FMA => lane::exp::<FMA>(y * lane::log::<FMA>(x)), if power_is_moderate(x, y)
);
formula!(Less, |x, y| compare(x, y, x < y), everywhere);
formula!(LessEqual, |x, y| compare(x, y, x <= y), everywhere);
formula!(Equal, |x, y| compare(x, y, x == y), everywhere);
formula!(NotEqual, |x, y| compare(x, y, x != y), everywhere);
formula!(And, |x, y| and(x, y), everywhere);
formula!(Or, |x, y| or(x, y), everywhere);
formula!(Lesser, |x, y| if y.is_nan() { y } else { lesser(x, y) }, everywhere);
formula!(Greater, |x, y| if y.is_nan() { y } else { greater(x, y) }, everywhere);
// log1p(exp(x)) and log1p(exp(-x)), given y = softplus_excess(x).
formula!(
    Softplus, |x, y| softplus(x, y),
    FMA => if x > 0.0 { y + x } else { y }, if x <= EXP_RANGE
);
formula!(
    SoftplusOfNegative, |x, y| softplus(-x, y),
    FMA => if x < 0.0 { y - x } else { y }, if x >= -EXP_RANGE
);
formula!(
    LogRising, |x, y| log_rising(x, y),
    FMA => special::log_rising::<FMA>(x, y), if is_moderate_rise(x, y)
);
formula!(Modulo, |x, y| divide_whole(x, y).map_or(INEXACT, |(_, rest)| rest));
formula!(Quotient, |x, y| divide_whole(x, y).map_or(INEXACT, |(whole, _)| whole));
formula!(Atan2, |x, y| x.atan2(y));
formula!(RoundDigits, |x, y| round_digits(x, y));

#[inline(always)]
fn compare(x: f64, y: f64, outcome: bool) -> f64 {
    let outcome = if outcome { 1.0 } else { 0.0 };
    if x.is_nan() | y.is_nan() { NA } else { outcome }
}

#[inline(always)]
fn and(x: f64, y: f64) -> f64 {
    if (x == 0.0) | (y == 0.0) { 0.0 } else { compare(x, y, true) }
}

#[inline(always)]
fn or(x: f64, y: f64) -> f64 {
    if (x.abs() > 0.0) | (y.abs() > 0.0) { 1.0 } else { compare(x, y, false) }
}

/// It overflows where R's does.
fn softplus(x: f64, excess: f64) -> f64 {
    if x <= EXP_RANGE { x.max(0.0) + excess } else { x.exp().ln_1p() }
}

fn power(x: f64, y: f64) -> f64 {
    match (x, y) {
        (_, 2.0) => x * x,
        (1.0, _) | (_, 0.0) => 1.0,
        _ if x.is_nan() || y.is_nan() => x + y,
        // R ignores the sign of a zero here, and has rules of its own for these infinities.
        (0.0, _) => 0f64.powf(y),
        _ if x == f64::NEG_INFINITY || (x < 0.0 && y.is_infinite()) => INEXACT,
        _ => x.powf(y),
    }
}

/// Whether y log(x) is small enough for its exponential to keep about 14 digits.
#[inline(always)]
fn power_is_moderate(x: f64, y: f64) -> bool {
    let binary_exponent = f64::from((x.to_bits() >> 52) as i32 - 1023);
    is_moderate(x) & ((binary_exponent.abs() + 1.0) * y.abs() < 150.0)
}

/// R's `%/%` and `%%`, except where its extended precision could round the other way.
fn divide_whole(x: f64, y: f64) -> Option<(f64, f64)> {
    if x.is_nan() || y.is_nan() {
        return (y != 0.0).then_some((x + y, x + y));
    }
    let ratio = x / y;
    let rest = x % y;
    let rest = if rest != 0.0 && (rest < 0.0) != (y < 0.0) { rest + y } else { rest + 0.0 };
    let clear = rest == 0.0 || (ratio - ratio.round()).abs() > 1e-12 * (1.0 + ratio.abs());
    (clear && ratio.abs() < 1e15 && y.abs() < 1e15).then_some((ratio.floor() + 0.0, rest))
}

/// Leaves near a tie, which R settles by the nearest double.
fn round_digits(x: f64, digits: f64) -> f64 {
    if !x.is_finite() && !digits.is_nan() {
        return x;
    }
    let unit = 10f64.powi(digits.abs() as i32);
    let scaled = if digits < 0.0 { x / unit } else { x * unit };
    let clear = (scaled.fract().abs() - 0.5).abs() > 1e-3 && scaled.abs() < 1e12;
    match digits {
        _ if !clear || digits.fract() != 0.0 || digits.abs() > 22.0 => INEXACT,
        _ if digits < 0.0 => scaled.round() * unit,
        _ => scaled.round() / unit,
    }
}
