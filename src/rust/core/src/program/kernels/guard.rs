//! Kernels that give nothing, and only decide whether the program goes on.

use super::call::{Call, Outcome, recycled_length};
use crate::program::exit::Exit;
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

/// Leaves if two numbers agree to as many digits as the parameter says.
pub fn require_apart(call: &mut Call) -> Outcome {
    let least_gap = 1.0 / 10u64.pow(call.parameters[0] as u32) as f64;
    let close = |x: f64, y: f64| (x - y).abs() < least_gap * y.abs();
    let tied = match (call.input(0), call.input(1)) {
        (x, &[y]) | (&[y], x) => {
            vectorize!(call.level, FMA => x.iter().fold(false, |any, &x| any | close(x, y)))
        }
        (x, y) => {
            let pairs = x.iter().cycle().zip(y.iter().cycle());
            pairs.take(recycled_length(&[x, y])).any(|(&x, &y)| close(x, y))
        }
    };
    Exit::Inexact.unless(!tied).map(|()| 0)
}
