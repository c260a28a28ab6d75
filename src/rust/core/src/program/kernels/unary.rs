//! Functions of one number, with R's values at the edges.

use super::elementwise::{Formula, formula};
use super::gamma_functions::{digamma, polygamma};
use super::number::{INEXACT, INVALID, NA, is_moderate, is_na};
use crate::simd::lane::{self, EXP_RANGE, SINE_RANGE};
use crate::simd::special;
use statrs::function::erf;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

formula!(Negate, |x| -x, everywhere);
formula!(Abs, |x| x.abs(), everywhere);
formula!(Sqrt, |x| x.sqrt(), FMA => x.sqrt(), if x >= 0.0);
formula!(Cube, |x| x * x * x, everywhere);
formula!(FourthPower, |x| (x * x) * (x * x), everywhere);
formula!(Exp, |x| exp(x), FMA => lane::exp::<FMA>(x), if x.abs() <= EXP_RANGE);
formula!(Log, |x| log(x, f64::ln), FMA => lane::log::<FMA>(x), if is_moderate(x));
formula!(
    Log1p, |x| x.ln_1p(),
    FMA => lane::log1p::<FMA>(x), if (x > -1.0) & (is_moderate(x.abs()) | (x == 0.0))
);
// Each half that has no careful form runs only in front of the formula after it.
formula!(Decay, |x| 0.0, FMA => lane::exp::<FMA>(-x.abs()), if true);
formula!(
    SoftplusExcess, |x, decay| (-x.abs()).exp().ln_1p(),
    FMA => lane::log1p_of_fraction::<FMA>(decay), if x.abs() <= EXP_RANGE
);
formula!(LogExp, |x| log_exp(x), FMA => x, if x.abs() <= EXP_RANGE);
formula!(Expm1, |x| x.exp_m1());
formula!(Log2, |x| log(x, f64::log2));
formula!(Log10, |x| log(x, f64::log10));
formula!(Sin, |x| x.sin(), FMA => lane::sine::<FMA>(x), if (x != 0.0) & (x.abs() <= SINE_RANGE));
formula!(Cos, |x| x.cos(), FMA => lane::cosine::<FMA>(x), if x.abs() <= SINE_RANGE);
formula!(Tan, |x| x.tan());
formula!(Asin, |x| x.asin());
formula!(Acos, |x| x.acos());
formula!(Atan, |x| x.atan());
formula!(Sinh, |x| x.sinh());
formula!(Cosh, |x| x.cosh());
formula!(Tanh, |x| x.tanh());
formula!(Asinh, |x| libm::asinh(x));
formula!(Acosh, |x| if x < 1.0 { f64::NAN } else { keep_nan(x, libm::acosh) });
formula!(Atanh, |x| keep_nan(x, libm::atanh));
formula!(Floor, |x| x.floor(), everywhere);
formula!(Ceiling, |x| x.ceil(), everywhere);
formula!(Trunc, |x| x.trunc(), everywhere);
formula!(Round, |x| x.round_ties_even(), everywhere);
formula!(Sign, |x| if x == 0.0 { 0.0 } else { keep_nan(x, f64::signum) });
formula!(AsInteger, |x| as_integer(x));
formula!(Not, |x| if x.is_nan() { NA } else { f64::from(x == 0.0) }, everywhere);
formula!(IsNa, |x| f64::from(x.is_nan()), everywhere);
formula!(IsNan, |x| f64::from(x.is_nan() && !is_na(x)));
formula!(IsFinite, |x| f64::from(x.is_finite()), everywhere);
formula!(IsInfinite, |x| f64::from(x.is_infinite()), everywhere);
formula!(
    Lgamma, |x| ln_gamma(x, LARGEST_LN_GAMMA),
    FMA => special::ln_gamma::<FMA>(x), if (1e-299..=LARGEST_LN_GAMMA).contains(&x)
);
formula!(WideLgamma, |x| ln_gamma(x, 1e299), FMA => special::ln_gamma::<FMA>(x), if is_moderate(x));
formula!(Gamma, |x| off_poles(x.abs() < 170.0 && !is_near_pole(x), x, libm::tgamma));
formula!(
    Digamma, |x| off_poles(is_moderate(x), x, digamma),
    FMA => special::digamma::<FMA>(x), if is_moderate(x)
);
formula!(Trigamma, |x| exact_if(x > 1e-100 && x < 1e100, x, |x| polygamma(x, 1)));
formula!(
    NormalCdf, |x| normal_cdf(x),
    FMA => special::normal_cdf::<FMA>(x), if (x > -37.0) & (x < 1e150)
);
formula!(NormalTail, |x| 0.0, FMA => special::normal_tail_scaled_on_left::<FMA>(x), if true);
formula!(
    LogNormalCdf, |x, tail| log_normal_cdf(x),
    FMA => special::log_normal_cdf_given::<FMA>(x, tail), if (x > -1e150) & (x < 37.0)
);
formula!(NormalQuantile, |x| normal_quantile(x));

fn keep_nan(x: f64, function: fn(f64) -> f64) -> f64 {
    if x.is_nan() { x } else { function(x) }
}

fn exact_if(usual: bool, x: f64, function: fn(f64) -> f64) -> f64 {
    if usual || x.is_nan() { keep_nan(x, function) } else { INEXACT }
}

/// Like [`exact_if`], for a function with a pole at each whole number up to zero.
fn off_poles(usual: bool, x: f64, function: fn(f64) -> f64) -> f64 {
    if x <= 0.0 && x.fract() == 0.0 { INVALID } else { exact_if(usual, x, function) }
}

/// Whether exp(x) is surely zero or infinite.
#[inline(always)]
#[allow(clippy::manual_range_contains, reason = "a NaN is outside every range")]
pub fn saturates_exp(x: f64) -> bool {
    (x < -750.0) | (x >= 710.0)
}

#[inline(always)]
pub fn saturated_exp(x: f64) -> f64 {
    if x < 0.0 { 0.0 } else { f64::INFINITY }
}

/// The library is slow to report an overflow or an underflow.
#[inline(always)]
fn exp(x: f64) -> f64 {
    if saturates_exp(x) { saturated_exp(x) } else { x.exp() }
}

/// A subnormal has so few bits that its logarithm would magnify a difference in rounding.
#[inline(always)]
fn log(x: f64, function: fn(f64) -> f64) -> f64 {
    if x.is_subnormal() { INEXACT } else { function(x) }
}

/// log(exp(x)), which overflows and underflows where R's does.
fn log_exp(x: f64) -> f64 {
    if x.abs() <= EXP_RANGE { x } else { log(x.exp(), f64::ln) }
}

fn as_integer(x: f64) -> f64 {
    match x {
        _ if x.is_nan() => NA,
        _ if x.abs() < 2_147_483_648.0 => x.trunc() + 0.0,
        _ => INVALID,
    }
}

fn is_near_pole(x: f64) -> bool {
    x < 1e-299 && (x - x.round()).abs() < 1e-5 * (1.0 - x)
}

/// Beyond this, a difference of two values is largely rounding error, which must be R's own.
const LARGEST_LN_GAMMA: f64 = 1e9;

fn ln_gamma(x: f64, largest: f64) -> f64 {
    if x == 0.0 || x.is_infinite() || (x < 0.0 && x == x.floor()) {
        return f64::INFINITY;
    }
    exact_if(!is_near_pole(x) && x <= largest, x, libm::lgamma)
}

/// R rounds the tail to zero from here on.
const LAST_NORMAL_TAIL: f64 = -37.5193;

fn normal_cdf(x: f64) -> f64 {
    if x <= LAST_NORMAL_TAIL { 0.0 } else { keep_nan(x, |x| 0.5 * libm::erfc(-x * FRAC_1_SQRT_2)) }
}

fn log_normal_cdf(x: f64) -> f64 {
    match x {
        _ if x > 0.0 => (-0.5 * libm::erfc(x * FRAC_1_SQRT_2)).ln_1p(),
        _ if x > -1e150 => special::scaled_normal_tail::<false>(x).ln() - 0.5 * x * x,
        _ => keep_nan(x, |x| -0.5 * x * x),
    }
}

fn normal_quantile(p: f64) -> f64 {
    match p {
        _ if p.is_nan() => p,
        _ if !(0.0..=1.0).contains(&p) => f64::NAN,
        _ if p > 0.0 && p < 1e-299 => INEXACT,
        _ => -SQRT_2 * erf::erfc_inv(2.0 * p),
    }
}
