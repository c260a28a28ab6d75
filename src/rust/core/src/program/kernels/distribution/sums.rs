//! The three ways in which a tail is summed: a series, a continued fraction and a quadrature.

use super::dual::Dual;
use std::f64::consts::PI;
use std::sync::OnceLock;

/// From this shape on the first two need hundreds of terms, and the third is exact.
pub const LEAST_INTEGRATED: f64 = 500.0;
const MOST_TERMS: u32 = 5000;

/// The sum of `term(1)`, `term(2)` and so on, if they die out.
#[inline(always)]
pub fn series<const N: usize>(mut term: impl FnMut(f64) -> Dual<N>) -> Option<Dual<N>> {
    let mut total = Dual::from(0.0);
    (1..=MOST_TERMS).find_map(|n| {
        let term = term(f64::from(n));
        total = total + term;
        term.is_lost_in(total).then_some(total)
    })
}

/// `first + a1 / (b1 + a2 / (b2 + ...))` by Steed's method, whose steps die out with their slopes.
#[inline(always)]
pub fn continued_fraction<const N: usize>(
    first: Dual<N>,
    level: impl Fn(f64) -> [Dual<N>; 2],
) -> Option<Dual<N>> {
    let [above, below] = level(1.0);
    let mut inverse = Dual::from(1.0) / below;
    let mut step = above * inverse;
    let mut total = first + step;
    (2..=MOST_TERMS).find_map(|n| {
        let [above, below] = level(f64::from(n));
        let carried = above * inverse;
        inverse = Dual::from(1.0) / (below + carried);
        step = step * (carried * inverse) * -1.0;
        total = total + step;
        step.is_lost_in(total).then_some(total)
    })
}

/// The integral of exp(`exponent`) from 0 on, where that is concave, starts at 0, and falls with
/// this `slope` and nearly this `curvature`.
pub fn falling_integral<const N: usize>(
    slope: f64,
    curvature: f64,
    exponent: impl Fn(f64) -> Dual<N>,
) -> Dual<N> {
    /// Twice the fall of the exponent at which the rest is lost in rounding.
    const DEPTH: f64 = 90.0;
    let end = DEPTH / (slope + slope.hypot((DEPTH * curvature).sqrt()));
    let terms = legendre_rule().iter().map(|&[node, weight]| exponent(node * end).exp() * weight);
    terms.fold(Dual::from(0.0), |total, term| total + term) * end
}

const NODES: usize = 32;

/// The nodes and weights of Gauss and Legendre's rule on (0, 1), by Newton's method.
fn legendre_rule() -> &'static [[f64; 2]; NODES] {
    static RULE: OnceLock<[[f64; 2]; NODES]> = OnceLock::new();
    let size = NODES as f64;
    let value_and_slope = |x: f64| {
        let (before, value) = (1..NODES).fold((1.0, x), |(before, last), n| {
            (last, ((2 * n + 1) as f64 * x * last - n as f64 * before) / (n + 1) as f64)
        });
        (value, size * (before - x * value) / (1.0 - x * x))
    };
    RULE.get_or_init(|| {
        std::array::from_fn(|k| {
            let x = (0..8).fold((PI * (k as f64 + 0.75) / (size + 0.5)).cos(), |x, _| {
                let (value, slope) = value_and_slope(x);
                x - value / slope
            });
            [(1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2))]
        })
    })
}

/// x - log(1 + x), without cancellation near zero.
pub fn log1p_gap(x: f64) -> f64 {
    if x.abs() > 0.05 {
        return x - x.ln_1p();
    }
    x * x * (2..16).rfold(0.0, |rest, n| 1.0 / f64::from(n) - x * rest)
}

/// exp(x) - 1 - x, in the same way.
pub fn expm1_gap(x: f64) -> f64 {
    if x.abs() > 0.05 {
        return x.exp_m1() - x;
    }
    x * (2..11).rfold(0.0, |rest, n| x / f64::from(n) * (1.0 + rest))
}

/// `count * log(mean / count) - gap` and that logarithm, where `mean = count + gap`. `far` gives the
/// logarithm where the gap is too wide to.
pub fn divergence(count: f64, gap: f64, far: impl FnOnce() -> f64) -> (f64, f64) {
    let share = gap / count;
    if share.abs() < 0.5 {
        return (-count * log1p_gap(share), share.ln_1p());
    }
    let log_ratio = far();
    (count * log_ratio - gap, log_ratio)
}
