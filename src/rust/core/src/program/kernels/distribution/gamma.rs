//! The gamma distribution of rate 1, at any point and shape.

use super::dual::Dual;
use super::memo::remembered;
use super::sums::{
    LEAST_INTEGRATED, continued_fraction, divergence, expm1_gap, falling_integral, series,
};
use super::tail::{Tail, slope_at_zero};
use crate::program::kernels::gamma_functions::{digamma, log_rising};
use crate::simd::special::{HALF_LN_2PI, LEAST_STIRLING, digamma_shortfall, stirling_error};

/// The log density of log x: a log x - x - log Γ(a).
pub fn front<const N: usize>(x: f64, a: f64) -> Dual<N> {
    if a < LEAST_STIRLING {
        let log_gamma = remembered!([a; 2], libm::lgamma(a));
        return Dual::new(a * x.ln() - x - log_gamma, |_| x.ln() - digamma(a));
    }
    let (fall, log_ratio) = divergence(a, x - a, || x.ln() - a.ln());
    let peak = 0.5 * a.ln() - HALF_LN_2PI - stirling_error::<false>(a);
    Dual::new(peak + fall, |_| log_ratio + digamma_shortfall::<false>(a))
}

/// The tail that keeps its digits. `N` is 0, or 1 for the slope in the shape.
pub fn tail<const N: usize>(x: f64, shape: f64) -> Option<Tail<N>> {
    match x {
        ..0.0 => Some(Tail::whole(false, 0.0)),
        0.0 => Some(Tail::whole(false, slope_at_zero(shape, 1.0))),
        f64::INFINITY => Some(Tail::whole(true, 0.0)),
        _ => Some(tail_in_log(x, shape)?.along(|slope| slope / x)),
    }
}

fn tail_in_log<const N: usize>(x: f64, shape: f64) -> Option<Tail<N>> {
    let (front, a) = (front(x, shape), Dual::shape(shape, 0));
    if shape >= LEAST_INTEGRATED && x < 2.0 * shape {
        let way = if x < shape { -1.0 } else { 1.0 };
        let exponent = |u: f64| Dual::new((shape - x) * u - x * expm1_gap(u), |_| u);
        let ratio = falling_integral((shape - x).abs(), x, |v| exponent(way * v));
        Some(Tail::new(x < shape, front, ratio.ln()))
    } else if x >= shape + 1.0 {
        let gap = (a - x) * -1.0;
        let fraction = continued_fraction(gap + 1.0, |n| [(a - n) * n, gap + (2.0 * n + 1.0)])?;
        Some(Tail::new(false, front, fraction.ln() * -1.0))
    } else if shape >= 1.0 {
        let mut term = Dual::from(1.0);
        let rest = series(|n| {
            term = term * x / (a + n);
            term
        })?;
        Some(Tail::new(true, front, rest.ln_1p() - a.ln()))
    } else {
        // Every part is as small as the shape, so the other tail keeps its digits too.
        let mut power = 1.0;
        let rest = series(|n| {
            power *= -x / n;
            Dual::from(power) / (a + n)
        })?;
        let factorial =
            Dual::new(remembered!([shape; 2], log_rising(1.0, shape)), |_| digamma(1.0 + shape));
        let log = a * x.ln() - factorial + (a * rest).ln_1p();
        Some(Tail { is_lower: true, log, slope: (front.value - log.value).exp() })
    }
}
