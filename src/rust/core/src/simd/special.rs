//! The log gamma function and the normal distribution function, with their slopes, in the style of
//! [`lane`].

use super::lane::{self, EXP_RANGE, mul_add, polynomial};

pub const HALF_LN_2PI: f64 = 0.918_938_533_204_672_8;

/// Stirling's series in 1/y²: the Bernoulli numbers B(2k) over 2k(2k - 1).
const STIRLING: [f64; 8] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
    1.0 / 156.0,
    -3617.0 / 122_400.0,
];

/// From here on, [`STIRLING`] is good to the last digit. Smaller numbers step up by as much.
pub const LEAST_STIRLING: f64 = 8.0;

/// The coefficients of that series' derivative, without its sign.
const STIRLING_SLOPE: [f64; 8] = {
    let (mut terms, mut k) = (STIRLING, 0);
    while k < terms.len() {
        terms[k] *= (2 * k + 1) as f64;
        k += 1;
    }
    terms
};

/// x (x + 1) ... (x + 7), which is Γ(x + 8) / Γ(x).
#[inline(always)]
fn rising_eight(x: f64) -> f64 {
    let outer = x * (x + 7.0);
    (outer * (outer + 6.0)) * ((outer + 10.0) * (outer + 12.0))
}

/// The slope of its logarithm, for x up to 1e30.
#[inline(always)]
fn harmonic_eight(x: f64) -> f64 {
    let outer = x * (x + 7.0);
    let (first, second) = (outer * (outer + 6.0), (outer + 10.0) * (outer + 12.0));
    (4.0 * x + 14.0) * ((outer + 3.0) * second + (outer + 11.0) * first) / (first * second)
}

/// log Γ(y) less (y - 1/2) log y - y + log(2π) / 2, for y >= 8.
#[inline(always)]
pub fn stirling_error<const FMA: bool>(y: f64) -> f64 {
    let inverse = 1.0 / y;
    inverse * polynomial::<FMA, 8>(inverse * inverse, &STIRLING)
}

/// Minus its slope, given 1 / y.
#[inline(always)]
fn stirling_fall<const FMA: bool>(inverse: f64) -> f64 {
    inverse * inverse * polynomial::<FMA, 8>(inverse * inverse, &STIRLING_SLOPE)
}

/// log y - ψ(y), for y >= 8.
#[inline(always)]
pub fn digamma_shortfall<const FMA: bool>(y: f64) -> f64 {
    let inverse = 1.0 / y;
    mul_add::<FMA>(0.5, inverse, stirling_fall::<FMA>(inverse))
}

/// ψ(x) for 1e-299 <= x <= 1e299.
#[inline(always)]
pub fn digamma<const FMA: bool>(x: f64) -> f64 {
    let (y, steps) = if x < LEAST_STIRLING { (x + 8.0, harmonic_eight(x)) } else { (x, 0.0) };
    lane::log::<FMA>(y) - digamma_shortfall::<FMA>(y) - steps
}

/// Whether [`log_rising`] and [`digamma_gap`] hold here.
#[inline(always)]
pub fn is_moderate_rise(a: f64, k: f64) -> bool {
    (1e-30..=1e290).contains(&a) & ((1e-3..=1e30).contains(&k) | (k == 0.0))
}

/// log Γ(a + k) - log Γ(a), which keeps its digits however large a is.
#[inline(always)]
pub fn log_rising<const FMA: bool>(a: f64, k: f64) -> f64 {
    let steps = rising_eight(a + k) / rising_eight(a);
    let (from, steps) = if a < LEAST_STIRLING { (a + 8.0, steps) } else { (a, 1.0) };
    let errors = stirling_error::<FMA>(from + k) - stirling_error::<FMA>(from);
    let ends = mul_add::<FMA>(k, lane::log::<FMA>(from + k) - 1.0, errors);
    mul_add::<FMA>(from - 0.5, lane::log1p::<FMA>(k / from), ends) - lane::log::<FMA>(steps)
}

/// ψ(a + k) - ψ(a), in the same way.
#[inline(always)]
pub fn digamma_gap<const FMA: bool>(a: f64, k: f64) -> f64 {
    let steps = harmonic_eight(a) - harmonic_eight(a + k);
    let (from, steps) = if a < LEAST_STIRLING { (a + 8.0, steps) } else { (a, 0.0) };
    let (near, far) = (1.0 / from, 1.0 / (from + k));
    let errors = stirling_fall::<FMA>(near) - stirling_fall::<FMA>(far);
    lane::log1p::<FMA>(k * near) + mul_add::<FMA>(0.5 * k * near, far, errors) + steps
}

/// log Γ(x) for 1e-300 <= x <= 1e300, within 1e-14 or a few units in the last place.
#[inline(always)]
pub fn ln_gamma<const FMA: bool>(x: f64) -> f64 {
    let (y, factor) = if x < LEAST_STIRLING { (x + 8.0, rising_eight(x)) } else { (x, 1.0) };
    let inverse = 1.0 / y;
    let series = polynomial::<FMA, 8>(inverse * inverse, &STIRLING);
    let correction = mul_add::<FMA>(series, inverse, HALF_LN_2PI - 0.5);
    let value = mul_add::<FMA>(y - 0.5, lane::log::<FMA>(y) - 1.0, correction);
    if x == 1.0 || x == 2.0 { 0.0 } else { value - lane::log::<FMA>(factor) }
}

/// A Chebyshev fit, made at 60 digits and good to 2e-17, of (x + 5) exp(x²/2) Φ(-x) for x >= 0,
/// as a polynomial in (x - 5) / (x + 5).
const SCALED_TAIL: [f64; 24] = [
    0.769193049750063,
    -0.6653825028900568,
    0.49530561596998063,
    -0.31353315667128584,
    0.16502036617018967,
    -0.06911863870695671,
    0.02079506680331947,
    -0.002993376760347635,
    -0.0007978694284287862,
    0.0005448989774454366,
    -5.937558516344092e-05,
    -4.9762364675076814e-05,
    1.66808435196405e-05,
    3.979457180792064e-06,
    -2.768861633372952e-06,
    -3.337060350836233e-07,
    4.334561019475896e-07,
    3.875330922438858e-08,
    -6.740161179773142e-08,
    -7.068045654003209e-09,
    9.268659037032018e-09,
    1.3221029627910637e-09,
    -7.842796363645234e-10,
    -1.4191921893751352e-10,
];

/// exp(x²/2) Φ(-|x|) for |x| <= 1e150.
#[inline(always)]
pub fn scaled_normal_tail<const FMA: bool>(x: f64) -> f64 {
    let inverse = 1.0 / (x.abs() + 5.0);
    inverse * polynomial::<FMA, 24>((x.abs() - 5.0) * inverse, &SCALED_TAIL)
}

/// exp(-x²/2), flushed to zero where it nears the subnormals.
#[inline(always)]
fn bell<const FMA: bool>(x: f64) -> f64 {
    let exponent = -0.5 * x * x;
    let value = lane::exp::<FMA>(exponent);
    if exponent < -EXP_RANGE { 0.0 } else { value }
}

/// Φ(x) for |x| <= 1e150; zero below -37.6.
#[inline(always)]
pub fn normal_cdf<const FMA: bool>(x: f64) -> f64 {
    let tail = scaled_normal_tail::<FMA>(x) * bell::<FMA>(x);
    if x < 0.0 { tail } else { 1.0 - tail }
}

/// log Φ(x) for |x| <= 1e150.
#[inline(always)]
pub fn log_normal_cdf<const FMA: bool>(x: f64) -> f64 {
    log_normal_cdf_given::<FMA>(x, normal_tail_scaled_on_left::<FMA>(x))
}

/// Φ(-|x|), times exp(x²/2) where x is negative.
#[inline(always)]
pub fn normal_tail_scaled_on_left<const FMA: bool>(x: f64) -> f64 {
    scaled_normal_tail::<FMA>(x) * if x < 0.0 { 1.0 } else { bell::<FMA>(x) }
}

/// log Φ(x), given [`normal_tail_scaled_on_left`].
#[inline(always)]
pub fn log_normal_cdf_given<const FMA: bool>(x: f64, tail: f64) -> f64 {
    let body = 1.0 - tail;
    // On the right, the second term restores the bits that `1 - tail` lost.
    let (argument, rest) = if x < 0.0 { (tail, -0.5 * x * x) } else { (body, (1.0 - body) - tail) };
    lane::log::<FMA>(argument) + rest
}

/// The standard normal density at 0.
pub const NORMAL_PEAK: f64 = 0.398_942_280_401_432_7;

/// φ(x) / Φ(x), the slope of log Φ, for |x| <= 1e300.
#[inline(always)]
pub fn normal_hazard<const FMA: bool>(x: f64) -> f64 {
    let (tail, bell) = (scaled_normal_tail::<FMA>(x), bell::<FMA>(x));
    let (above, below) = if x < 0.0 { (1.0, tail) } else { (bell, 1.0 - tail * bell) };
    NORMAL_PEAK * above / below
}
