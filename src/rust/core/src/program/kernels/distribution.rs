//! The gamma and beta distribution functions, from which most others follow.

use super::call::{Call, Outcome, recycled_length};
use crate::program::exit::Exit;
use statrs::function::{beta, gamma};

pub fn gamma_cdf(call: &mut Call) -> Outcome {
    cdf(call, |[x, shape]| gamma_tail(x, shape))
}

pub fn beta_cdf(call: &mut Call) -> Outcome {
    cdf(call, |[x, a, b]| beta_tail(x, a, b))
}

/// The tail that can be computed without cancellation.
struct Tail {
    is_lower: bool,
    probability: f64,
}

/// Outside these, the library's series lose digits.
const SHAPES: std::ops::RangeInclusive<f64> = 1e-3..=5e3;

/// The inputs are a quantile and the shapes. The parameters say whether the lower tail is wanted,
/// and whether its logarithm.
fn cdf<const N: usize>(call: &mut Call, tail: fn([f64; N]) -> Option<Tail>) -> Outcome {
    let inputs: [&[f64]; N] = std::array::from_fn(|which| call.input(which));
    let (lower, log) = (call.parameters[0] == 1, call.parameters[1] == 1);
    call.collect((0..recycled_length(&inputs)).map(|index| {
        let arguments = inputs.map(|values| values[index % values.len()]);
        if let Some(&missing) = arguments.iter().find(|value| value.is_nan()) {
            return Ok(missing);
        }
        Exit::Invalid.unless(arguments[1..].iter().all(|&shape| shape >= 0.0))?;
        let Tail { is_lower, probability } = tail(arguments).ok_or(Exit::Inexact)?;
        Ok(match (is_lower == lower, log) {
            (true, false) => probability,
            (true, true) => probability.ln(),
            (false, false) => 1.0 - probability,
            (false, true) => (-probability).ln_1p(),
        })
    }))
}

/// `None` for a tail that has underflowed, since R works with its logarithm.
fn computed(is_lower: bool, probability: Option<f64>) -> Option<Tail> {
    probability.filter(|&value| value > 1e-290).map(|probability| Tail { is_lower, probability })
}

fn gamma_tail(x: f64, shape: f64) -> Option<Tail> {
    match x {
        _ if !SHAPES.contains(&shape) => None,
        ..=0.0 | f64::INFINITY => Some(Tail { is_lower: x <= 0.0, probability: 0.0 }),
        _ if x < shape.max(1.0) => computed(true, gamma::checked_gamma_lr(shape, x).ok()),
        _ => computed(false, gamma::checked_gamma_ur(shape, x).ok()),
    }
}

fn beta_tail(x: f64, a: f64, b: f64) -> Option<Tail> {
    match x {
        _ if !SHAPES.contains(&a) || !SHAPES.contains(&b) => None,
        ..=0.0 | 1.0.. => Some(Tail { is_lower: x <= 0.0, probability: 0.0 }),
        _ if x < (a + 1.0) / (a + b + 2.0) => computed(true, beta::checked_beta_reg(a, b, x).ok()),
        _ => computed(false, beta::checked_beta_reg(b, a, 1.0 - x).ok()),
    }
}
