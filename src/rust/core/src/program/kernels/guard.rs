//! Kernels that give nothing, and only decide whether the program goes on.

use super::call::{Call, Outcome, recycled_length};
use super::elementwise::Lanes;
use crate::program::exit::Exit;
use crate::simd::Level;
use crate::vectorize;

/// Fails if any element is FALSE.
pub fn require(call: &mut Call) -> Outcome {
    let tests = call.input(0);
    let failed =
        vectorize!(call.level, FMA => tests.iter().fold(false, |any, &x| any | (x == 0.0)));
    Exit::Invalid.unless(!failed).map(|()| 0)
}

/// Holds the first input to the range in which a formula is exact, given by the next two. A fourth
/// and fifth may give the range in which it is valid, which is read only when the first is missed.
pub fn require_within(call: &mut Call) -> Outcome {
    let x = call.input(0);
    let is_within = |first: usize| -> Outcome<bool> {
        let (least, most) = (call.number(first)?, call.number(first + 1)?);
        let outside = |any: u64, &x: &f64| any | u64::from((x < least) | (x > most));
        Ok(vectorize!(call.level, FMA => x.iter().fold(0, outside)) == 0)
    };
    if is_within(1)? {
        return Ok(0);
    }
    Err(if call.inputs.len() < 5 || is_within(3)? { Exit::Inexact } else { Exit::Invalid })
}

/// Leaves if a result would differ between R's integers and its doubles: it overflows, or is -0.
pub fn require_like_integer(call: &mut Call) -> Outcome {
    let x = call.input(0);
    let differs = |any: bool, x: &f64| {
        any | (x.abs() > f64::from(i32::MAX)) & x.is_finite() | (x.to_bits() == (-0f64).to_bits())
    };
    Exit::Inexact.unless(!vectorize!(call.level, FMA => x.iter().fold(false, differs))).map(|()| 0)
}

/// Leaves if two numbers agree to as many digits as the parameter says. A third input adds to the
/// size in which those digits count.
pub fn require_apart(call: &mut Call) -> Outcome {
    let (share, level) = (share_of_digits(call.parameters[0]), call.level);
    let slack = if call.inputs.len() > 2 { call.input(2) } else { &[0.0] };
    let (x, y) = (call.input(0), call.input(1));
    let (x, y) = if x.len() < y.len() { (y, x) } else { (x, y) };
    let is_full = |other: &[f64]| other.len() == x.len();
    let tied = match (y, slack) {
        (&[y], &[slack]) => any_close(level, share, x, y, slack),
        (&[y], _) if is_full(slack) => any_close(level, share, x, y, slack),
        (_, &[slack]) if is_full(y) => any_close(level, share, x, y, slack),
        _ if is_full(y) && is_full(slack) => any_close(level, share, x, y, slack),
        _ => (0..recycled_length(&[x, y, slack])).any(|at| {
            let [x, y, slack] = [x, y, slack].map(|all| all[at % all.len()]);
            is_close(share, x, y, slack)
        }),
    };
    Exit::Inexact.unless(!tied).map(|()| 0)
}

pub fn share_of_digits(digits: usize) -> f64 {
    1.0 / 10u64.pow(digits as u32) as f64
}

#[inline(always)]
fn any_close(level: Level, share: f64, x: &[f64], y: impl Lanes, slack: impl Lanes) -> bool {
    vectorize!(level, FMA => {
        let (y, slack) = (y.part(0, x.len()), slack.part(0, x.len()));
        (0..x.len()).fold(false, |any, at| any | is_close(share, x[at], y.at(at), slack.at(at)))
    })
}

/// A slack that is NaN leaves any two numbers in doubt.
#[inline(always)]
fn is_close(share: f64, x: f64, y: f64, slack: f64) -> bool {
    let gap = (x - y).abs();
    (gap < share * (y.abs() + slack)) | (slack.is_nan() & (gap < f64::INFINITY))
}
