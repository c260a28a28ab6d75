//! Finds the values that may differ from R's in their last bits.

use crate::program::form::code::{Code, Instruction};
use crate::program::form::dataflow::{spread_carried, spread_forward};
use crate::program::form::properties::{Precision, Response};
use crate::simd::SHARES_LIBRARY;

/// Whether the outputs are R's to the last bit.
pub fn is_exact(code: &Code) -> bool {
    let rounded = rounded_values(code);
    !code.outputs().iter().any(|&output| rounded[output])
}

/// Marks the totals of fractions as rounded, before a rewrite such as that of `sum(k / 10)` into
/// `sum(k) / 10` makes them look exact.
pub fn mark_totals(code: &mut Code) {
    for total in inexact_totals(code) {
        code.values[total].rounded = true;
    }
}

pub fn rounded_values(code: &Code) -> Vec<bool> {
    let mut rounded: Vec<bool> = code.values.iter().map(|value| value.rounded).collect();
    for instruction in code.instructions() {
        let Some(out) = instruction.out else { continue };
        rounded[out] |= match instruction.properties().precision {
            Precision::Rounds => true,
            Precision::System => !(SHARES_LIBRARY && code.shape(out).capacity == 1),
            Precision::Exact | Precision::Total | Precision::Discrete => false,
        };
    }
    inexact_totals(code).into_iter().for_each(|total| rounded[total] = true);
    spread_carried(code, &mut rounded);
    rounded
}

fn inexact_totals(code: &Code) -> Vec<usize> {
    let is_total = |step: &&Instruction| step.properties().precision == Precision::Total;
    let fractional = fractional_values(code);
    let totals = code.instructions().filter(is_total).filter_map(|step| step.out);
    totals.filter(|&total| fractional[total]).collect()
}

/// Those that may hold something other than whole numbers of a moderate size.
fn fractional_values(code: &Code) -> Vec<bool> {
    let is_fraction = |x: &f64| x.abs() > 1e6 || (x.trunc() - x).abs() > 0.0;
    let values = code.values.iter().map(|value| value.constant.as_deref().unwrap_or_default());
    let mut fractional: Vec<bool> = values.map(|numbers| numbers.iter().any(is_fraction)).collect();
    code.inputs().iter().for_each(|&input| fractional[input] = true);
    for instruction in code.instructions() {
        use Response::*;
        let properties = instruction.properties();
        let keeps_whole = match properties.precision {
            Precision::Discrete | Precision::Total => true,
            Precision::Exact => matches!(properties.response, Adds | Multiplies | Moves | Extreme),
            Precision::System | Precision::Rounds => false,
        };
        instruction.out.inspect(|&out| fractional[out] |= !keeps_whole);
    }
    spread_forward(code, &mut fractional, |step| {
        step.properties().precision != Precision::Discrete
    });
    fractional
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::form::parse::parse;

    #[test]
    fn rounding_goes_round_a_loop_but_not_through_a_whole_number() {
        let program = |output: &str| {
            parse(&format!(
                "b0(x):\n jump b1(x, x)
                 b1(first, second):\n y = sin second\n whole = floor y\n branch x, b2, b3
                 b2:\n jump b1(second, y)
                 b3:\n return {output}"
            ))
        };
        assert!(is_exact(&program("x, whole")));
        assert!(!is_exact(&program("x, first")));
    }

    #[test]
    fn a_total_is_exact_only_on_whole_numbers() {
        let total_of = |factor: &str| {
            let terms = format!("k:3 = floor x\n terms:3 = multiply k, {factor}");
            parse(&format!("b0(x:3):\n {terms}\n total = sum terms\n return total"))
        };
        assert!(is_exact(&total_of("2")));
        assert!(!is_exact(&total_of("0.1")) && !is_exact(&total_of("x")));
    }
}
