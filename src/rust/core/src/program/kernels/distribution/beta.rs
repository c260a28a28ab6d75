//! The beta distribution at any point and shapes, and Student's, which follows from it.

use super::dual::Dual;
use super::memo::remembered;
use super::sums::{
    LEAST_INTEGRATED, continued_fraction, divergence, expm1_gap, falling_integral, log1p_gap,
    series,
};
use super::tail::{Tail, slope_at_zero};
use crate::program::kernels::gamma_functions::{digamma, digamma_gap, log_rising};
use crate::simd::special::{HALF_LN_2PI, LEAST_STIRLING, digamma_shortfall, stirling_error};
use std::f64::consts::LN_2;

/// A number strictly between 0 and 1 and its complement, each to its own last digits.
#[derive(Clone, Copy)]
pub struct Point {
    sides: [f64; 2],
    logs: [f64; 2],
}

impl Point {
    /// The lesser of the two decides.
    pub fn new(x: f64, y: f64) -> Self {
        let from = |x: f64| Self { sides: [x, 1.0 - x], logs: [x.ln(), (-x).ln_1p()] };
        if x <= y { from(x) } else { from(y).mirrored() }
    }

    fn mirrored(self) -> Self {
        Self { sides: [self.sides[1], self.sides[0]], logs: [self.logs[1], self.logs[0]] }
    }

    /// The slope of [`front`] in the logit.
    pub fn pull(self, [a, b]: [f64; 2]) -> f64 {
        a * self.sides[1] - b * self.sides[0]
    }

    /// Turns a slope in the logit into one in the point.
    pub fn unlogit(self, slope: f64) -> f64 {
        slope / (self.sides[0] * self.sides[1])
    }
}

/// The log density of the logit: a log x + b log y - log B(a, b).
pub fn front<const N: usize>(point: Point, shapes: [f64; 2]) -> Dual<N> {
    let ([a, b], logs) = (shapes, point.logs);
    let (least, most, total) = (a.min(b), a.max(b), a + b);
    if least < LEAST_STIRLING {
        let log_beta = remembered!(shapes, libm::lgamma(least) - log_rising(most, least));
        let value = a * logs[0] + b * logs[1] - log_beta;
        return Dual::new(value, |k| logs[k] + digamma_gap(shapes[k], shapes[1 - k]));
    }
    let gaps = [-point.pull(shapes), point.pull(shapes)];
    let sides =
        [0, 1].map(|k| divergence(shapes[k], gaps[k], || logs[k] + (total / shapes[k]).ln()));
    let [of_a, of_b, of_total] = [a, b, total].map(stirling_error::<false>);
    let peak = 0.5 * (least * (most / total)).ln() - HALF_LN_2PI + (of_total - of_a - of_b);
    Dual::new(peak + sides[0].0 + sides[1].0, |k| {
        sides[k].1 + (digamma_shortfall::<false>(shapes[k]) - digamma_shortfall::<false>(total))
    })
}

/// The tail that keeps its digits, at `x` or 1 - `y`. `N` is 0, or 2 for the slopes in the shapes.
pub fn tail<const N: usize>(x: f64, y: f64, [a, b]: [f64; 2]) -> Option<Tail<N>> {
    match x.min(y) {
        ..0.0 => Some(Tail::whole(y < x, 0.0)),
        0.0 if x <= y => Some(Tail::whole(false, slope_at_zero(a, b))),
        0.0 => Some(Tail::whole(true, -slope_at_zero(b, a))),
        _ => {
            let point = Point::new(x, y);
            Some(tail_in_logit(point, [a, b])?.along(|slope| point.unlogit(slope)))
        }
    }
}

fn tail_in_logit<const N: usize>(point: Point, shapes: [f64; 2]) -> Option<Tail<N>> {
    let ([x, y], [a, b]) = (point.sides, shapes);
    let front = front(point, shapes);
    let is_integrated = a.min(b) >= LEAST_INTEGRATED && a * y < 2.0 * b * x && b * x < 2.0 * a * y;
    let is_mirrored = if is_integrated { x > y } else { x * (b + 1.0) > y * (a + 1.0) };
    let mut shapes = [Dual::shape(a, 0), Dual::shape(b, 1)];
    shapes.rotate_left(usize::from(is_mirrored));
    let point = if is_mirrored { point.mirrored() } else { point };
    let tail = match is_integrated {
        true => integrated(point, shapes, front),
        false => lower_tail(point, shapes, front)?,
    };
    let mirrored = Tail { is_lower: !tail.is_lower, slope: -tail.slope, ..tail };
    Some(if is_mirrored { mirrored } else { tail })
}

/// For large shapes, and a point of at most a half.
fn integrated<const N: usize>(point: Point, [a, b]: [Dual<N>; 2], front: Dual<N>) -> Tail<N> {
    let ([x, y], total) = (point.sides, a.value + b.value);
    let pull = point.pull([a.value, b.value]);
    let exponent = |u: f64| {
        let growth = x * u.exp_m1();
        let value = pull * u - total * (x * expm1_gap(u) - log1p_gap(growth));
        Dual::new(value, |k| a.slopes[k] * u - growth.ln_1p())
    };
    let ratio = falling_integral(pull.abs(), total * x * y, |v| exponent(-pull.signum() * v));
    Tail::new(pull.is_sign_positive(), front, ratio.ln())
}

/// For a point that is not far above the mean.
fn lower_tail<const N: usize>(
    point: Point,
    [a, b]: [Dual<N>; 2],
    front: Dual<N>,
) -> Option<Tail<N>> {
    let [x, y] = point.sides;
    if a.value >= 1.0 {
        // The fraction of DiDonato and Morris (1992), which does not cancel beside a huge shape.
        let lead = a * y - b * x + 1.0;
        let fraction = continued_fraction(lead * (a / (a + 1.0)), |n| {
            let (below, own) = (a + (2.0 * n - 1.0), (b - n) * x * n);
            let above = (a + (n - 1.0)) / below * ((a + b + (n - 1.0)) * x / below) * own;
            [above, own / below + (a + n) / (below + 2.0) * (lead + n * (1.0 + y)) + n]
        })?;
        return Some(Tail::new(true, front, fraction.ln() * -1.0));
    }
    // Every part is as small as the shape, so the other tail keeps its digits too.
    let mut power = Dual::from(1.0);
    let rest = series(|n| {
        power = power * ((b - n) * (-x / n));
        power / (a + n)
    })?;
    let log_ways =
        remembered!([a.value, b.value], log_rising(b.value, a.value) - log_rising(1.0, a.value));
    let ways = Dual::new(log_ways, |k| match a.slopes[k] {
        0.0 => digamma_gap(b.value, a.value),
        _ => digamma(a.value + b.value) - digamma(1.0 + a.value),
    });
    let log = a * point.logs[0] + ways + (a * rest).ln_1p();
    Some(Tail { is_lower: true, log, slope: (front.value - log.value).exp() })
}

/// The tail of Student's distribution beyond `q`. `N` is 0, or 1 for the slope in `df`.
pub fn student_tail<const N: usize>(q: f64, df: f64) -> Option<Tail<N>> {
    if q.is_infinite() {
        return Some(Tail::whole(q > 0.0, 0.0));
    }
    let root = df.sqrt();
    if q.abs() < 1e-100 * root.min(1.0) {
        let peak = (log_rising(df / 2.0, 0.5) - HALF_LN_2PI + LN_2 / 2.0).exp() / root;
        return Some(Tail { is_lower: true, log: Dual::from(-LN_2), slope: 2.0 * peak });
    }
    // The point is df / (df + q²), whose lesser side may underflow.
    let (near, far) = (q.abs().min(root), q.abs().max(root));
    let odds = (near / far).powi(2);
    let log_odds = if odds > 1e-300 { odds.ln() } else { 2.0 * (near.ln() - far.ln()) };
    let point = Point {
        sides: [odds / (1.0 + odds), 1.0 / (1.0 + odds)],
        logs: [log_odds - odds.ln_1p(), -odds.ln_1p()],
    };
    let point = if q.abs() < root { point.mirrored() } else { point };
    let both = tail_in_logit::<N>(point, [df / 2.0, 0.5])?.on_side(true);
    let log = Dual::new(both.log.value - LN_2, |k| both.log.slopes[k] / 2.0 + both.slope / df);
    Some(Tail { is_lower: q < 0.0, log, slope: -2.0 * both.slope / q })
}
