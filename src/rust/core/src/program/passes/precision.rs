//! Finds the values that may differ from R's in their last bits, and guards what depends on those.

use crate::program::form::code::{Code, Instruction, Value};
use crate::program::form::dataflow::{spread_backward, spread_forward};
use crate::program::form::operation::Op;
use crate::program::form::properties::Precision;

/// Whether R and Rust are known to call one maths library.
const SHARES_LIBRARY: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

/// Whether the outputs are R's to the last bit.
pub fn is_exact(code: &Code) -> bool {
    let rounded = rounded_values(code);
    !code.outputs().iter().any(|&output| rounded[output])
}

/// Leaves it to R to compare rounded values that nearly tie, as in `sum(p) == 1`.
pub fn guard_comparisons(code: &mut Code) {
    let rounded = rounded_values(code);
    require_apart(code, 13, |code, instruction| {
        let has_no_ties = |&at: &Value| code.number(at).is_some_and(|x| x == 0.0 || !x.is_finite());
        instruction.properties().precision == Precision::Comparison
            && instruction.inputs.iter().any(|&at| rounded[at])
            && !instruction.inputs.iter().any(has_no_ties)
    });
}

/// Leaves it to R to take `log(1 - pgamma(..))` far in the tail, where the result is made of the
/// last bits of R's own formula.
pub fn guard_tail_differences(code: &mut Code) {
    use Op::*;
    let moves_or_scales = |instruction: &Instruction| {
        let op = instruction.op;
        matches!(op, Select | Where | Copy | Pick | Store | Arrange | Slice | Multiply | Divide)
    };
    let mut is_probability = vec![false; code.values.len()];
    let mut is_logged = is_probability.clone();
    for instruction in code.instructions() {
        match (instruction.op, instruction.out) {
            (GammaCdf | BetaCdf, Some(out)) => is_probability[out] = true,
            (Log | SumOfLog, _) => is_logged[instruction.inputs[0]] = true,
            _ => {}
        }
    }
    if !is_probability.contains(&true) {
        return;
    }
    spread_forward(code, &mut is_probability, |step| moves_or_scales(step) || step.op == Add);
    spread_backward(code, &mut is_logged, moves_or_scales);
    require_apart(code, 9, |_, instruction| {
        instruction.op == Subtract
            && instruction.inputs.iter().any(|&at| is_probability[at])
            && instruction.out.is_some_and(|out| is_logged[out])
    });
}

/// Guards each instruction that `is_at_risk` against two inputs that agree to so many digits.
fn require_apart(code: &mut Code, digits: usize, is_at_risk: impl Fn(&Code, &Instruction) -> bool) {
    for at in 0..code.blocks.len() {
        for instruction in std::mem::take(&mut code.blocks[at].instructions) {
            if is_at_risk(code, &instruction) {
                let guard = Instruction::new(Op::RequireApart, None, &instruction.inputs);
                code.blocks[at]
                    .instructions
                    .push(Instruction { parameters: [digits, 0, 0], ..guard });
            }
            code.blocks[at].instructions.push(instruction);
        }
    }
}

fn rounded_values(code: &Code) -> Vec<bool> {
    let mut rounded: Vec<bool> = code.values.iter().map(|value| value.rounded).collect();
    for instruction in code.instructions() {
        let Some(out) = instruction.out else { continue };
        rounded[out] |= match instruction.properties().precision {
            Precision::Rounds => true,
            Precision::System => !(SHARES_LIBRARY && code.shape(out).capacity == 1),
            Precision::Exact | Precision::Discrete | Precision::Comparison => false,
        };
    }
    spread_forward(code, &mut rounded, |step| step.properties().precision.inherits_rounding());
    rounded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::form::parse::{assert_pass, parse};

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
    fn only_a_comparison_that_rounding_could_turn_is_guarded() {
        let program = |guard: &str| {
            format!(
                "b0(p:2):
                   total = sum p
                   most = max p
                   {guard}
                   a = equal total, 1
                   b = less total, 0
                   c = equal most, 1
                   return a, b, c"
            )
        };
        assert_pass(guard_comparisons, &program(""), &program("require_apart total, 1 {13}"));
    }

    #[test]
    fn only_a_difference_of_probabilities_that_is_logged_is_guarded() {
        let program = |guard: &str| {
            format!(
                "b0(x):
                   p = gamma_cdf x, 2 {{1}}
                   {guard}
                   tail = subtract 1, p
                   half = divide tail, 2
                   logged = log half
                   plain = subtract 2, p
                   return logged, plain"
            )
        };
        assert_pass(guard_tail_differences, &program(""), &program("require_apart 1, p {9}"));
    }
}
