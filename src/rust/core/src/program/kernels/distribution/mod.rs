//! The gamma, beta and Student distributions, from which most others follow.
//!
//! Each kernel gives its value or, with a second parameter of `k + 1`, its slope in input `k`.

mod beta;
mod dual;
mod gamma;
mod memo;
mod sums;
mod tail;

use super::call::{Call, Outcome, recycled_length, room};
use super::number::{is_moderate, times};
use crate::program::exit::Exit::{Inexact, Invalid};
use crate::vectorize;
use beta::Point;
use tail::Tail;

/// The inputs are a point and the shape.
pub fn gamma_cdf(call: &mut Call) -> Outcome {
    let options = Options::of(call);
    each(call, |[x, shape], slope| match slope {
        Some(1) => options.cdf(&[x], &[shape], Wanted::Shape(0), || gamma::tail::<1>(x, shape)),
        _ => options.cdf(&[x], &[shape], slope.into(), || gamma::tail::<0>(x, shape)),
    })
}

/// The inputs are a point, its complement and the shapes. The lesser of the first two decides.
pub fn beta_cdf(call: &mut Call) -> Outcome {
    let options = Options::of(call);
    each(call, |[x, y, a, b], slope| match slope {
        Some(input @ 2..) => {
            let wanted = Wanted::Shape(input - 2);
            options.cdf(&[x, y], &[a, b], wanted, || beta::tail::<2>(x, y, [a, b]))
        }
        _ => {
            let result =
                options.cdf(&[x, y], &[a, b], slope.into(), || beta::tail::<0>(x, y, [a, b]));
            Ok(times(result?, slope.map_or(1.0, |input| pace(x, y, input))))
        }
    })
}

/// The inputs are a point and the degrees of freedom.
pub fn student_cdf(call: &mut Call) -> Outcome {
    let options = Options::of(call);
    each(call, |[q, df], slope| match slope {
        Some(1) => options.cdf(&[q], &[df], Wanted::Shape(0), || beta::student_tail::<1>(q, df)),
        _ => options.cdf(&[q], &[df], slope.into(), || beta::student_tail::<0>(q, df)),
    })
}

/// How fast a beta distribution's point moves with `x`, which is input 0, or with its complement.
fn pace(x: f64, y: f64, input: usize) -> f64 {
    if input == 0 { f64::from(x <= y) } else { -f64::from(x > y) }
}

/// Up to this size, a log density that subtracts log gamma functions keeps ten digits.
const LARGEST_PLAIN: f64 = 1e4;

/// The inputs are a size, the `plain` log density, a `rest`, a point and the shape. It gives the
/// plain one, unless the size is large: then the rest plus the log density of the point's log.
pub fn refined_gamma(call: &mut Call) -> Outcome {
    refined(call, |[_, _, _, x, shape], slope| {
        (is_moderate(x) && is_moderate(shape)).then(|| match slope {
            None => gamma::front::<0>(x, shape).value,
            Some(3) => (shape - x) / x,
            Some(_) => gamma::front::<1>(x, shape).slopes[0],
        })
    })
}

/// The same with the inputs of [`beta_cdf`], and the log density of the point's logit.
pub fn refined_beta(call: &mut Call) -> Outcome {
    refined(call, |[_, _, _, x, y, a, b], slope| {
        let point = [x, y, a, b].into_iter().all(is_moderate).then(|| Point::new(x, y))?;
        Some(match slope {
            None => beta::front::<0>(point, [a, b]).value,
            Some(input @ 5..) => beta::front::<2>(point, [a, b]).slopes[input - 5],
            Some(input) => point.unlogit(point.pull([a, b])) * pace(x, y, input - 3),
        })
    })
}

fn refined<const N: usize>(
    call: &mut Call,
    front: impl Fn([f64; N], Option<usize>) -> Option<f64>,
) -> Outcome {
    let (sizes, plain) = (call.input(0), call.input(1));
    let length = recycled_length(&std::array::from_fn::<_, N, _>(|which| call.input(which)));
    let is_large = |any: bool, &size: &f64| any | (size > LARGEST_PLAIN);
    if plain.len() == length && !vectorize!(call.level, FMA => sizes.iter().fold(false, is_large)) {
        match call.parameters[1].checked_sub(1) {
            None => room(call.out, length)?.copy_from_slice(plain),
            Some(input) => room(call.out, length)?.fill(f64::from(input == 1)),
        }
        return Ok(length);
    }
    each(call, |inputs: [f64; N], slope| {
        let is_large = inputs[0] > LARGEST_PLAIN && inputs[1].is_finite();
        let refined = is_large.then(|| front(inputs, slope.filter(|&input| input > 2))).flatten();
        Ok(match (refined, slope) {
            (None, None) => inputs[1],
            (None, Some(input)) => f64::from(input == 1),
            (Some(front), None) => inputs[2] + front,
            (Some(_), Some(input @ ..=2)) => f64::from(input == 2),
            (Some(slope), Some(_)) => slope,
        })
    })
}

/// Recycles the inputs. `element` also gets the input whose slope is wanted.
fn each<const N: usize>(
    call: &mut Call,
    element: impl Fn([f64; N], Option<usize>) -> Outcome<f64>,
) -> Outcome {
    let inputs: [&[f64]; N] = std::array::from_fn(|which| call.input(which));
    let slope = call.parameters[1].checked_sub(1);
    let at =
        |index: usize| inputs.map(|all| *all.get(index).unwrap_or_else(|| &all[index % all.len()]));
    call.collect((0..recycled_length(&inputs)).map(|index| element(at(index), slope)))
}

enum Wanted {
    Value,
    Point,
    Shape(usize),
}

impl From<Option<usize>> for Wanted {
    fn from(slope: Option<usize>) -> Self {
        slope.map_or(Self::Value, |_| Self::Point)
    }
}

/// The bits of the first parameter, lowest first.
#[derive(Clone, Copy)]
struct Options {
    is_lower: bool,
    is_log: bool,
    /// Whether to leave where R's own last digits are in doubt.
    is_matching: bool,
}

impl Options {
    fn of(call: &Call) -> Self {
        let [is_lower, is_log, is_matching] = [1, 2, 4].map(|bit| call.parameters[0] & bit != 0);
        Self { is_lower, is_log, is_matching }
    }

    fn cdf<const N: usize>(
        self,
        point: &[f64],
        shapes: &[f64],
        wanted: Wanted,
        tail: impl FnOnce() -> Option<Tail<N>>,
    ) -> Outcome<f64> {
        if let Some(&missing) = point.iter().chain(shapes).find(|value| value.is_nan()) {
            return Ok(missing);
        }
        Invalid.unless(shapes.iter().all(|&shape| shape >= 0.0))?;
        let range = if self.is_matching { 1e-3..=1e6 } else { 1e-290..=1e290 };
        Inexact.unless(shapes.iter().all(|shape| range.contains(shape)))?;
        let tail = tail().ok_or(Inexact)?;
        Inexact.unless(!self.is_matching || tail.log.value > -500.0)?;
        let slope_of = |tail: Tail<N>| match wanted {
            Wanted::Shape(which) => tail.log.slopes[which],
            _ => tail.slope,
        };
        let (is_own, log) = (tail.is_lower == self.is_lower, tail.log.value.min(0.0));
        Ok(match (&wanted, self.is_log) {
            (Wanted::Value, false) if is_own => log.exp(),
            (Wanted::Value, false) => 0.0 - log.exp_m1(),
            (Wanted::Value, true) => tail.on_side(self.is_lower).log.value,
            (_, false) => times(slope_of(tail), if is_own { log.exp() } else { -log.exp() }),
            (_, true) => slope_of(tail.on_side(self.is_lower)),
        })
    }
}
