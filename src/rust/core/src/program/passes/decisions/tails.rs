//! Leaves it to R to take `log(1 - pgamma(..))` far in the tail, where the result is made of the
//! last bits of R's own formula.

use crate::program::form::code::{Code, Instruction};
use crate::program::form::dataflow::{spread_backward, spread_forward};
use crate::program::form::operation::Op::*;

const DIGITS: usize = 9;

pub fn guard_tail_differences(code: &mut Code) {
    let moves_or_scales = |instruction: &Instruction| {
        let op = instruction.op;
        matches!(op, Select | Where | Copy | Pick | Store | Arrange | Slice | Multiply | Divide)
    };
    let mut is_probability = vec![false; code.values.len()];
    let mut is_logged = is_probability.clone();
    for instruction in code.instructions() {
        match (instruction.op, instruction.out) {
            (GammaCdf | BetaCdf | StudentCdf, Some(out)) => is_probability[out] = true,
            (Log | SumOfLog, _) => is_logged[instruction.inputs[0]] = true,
            _ => {}
        }
    }
    if !is_probability.contains(&true) {
        return;
    }
    spread_forward(code, &mut is_probability, |step| moves_or_scales(step) || step.op == Add);
    spread_backward(code, &mut is_logged, moves_or_scales);
    for block in &mut code.blocks {
        for instruction in std::mem::take(&mut block.instructions) {
            if instruction.op == Subtract
                && instruction.inputs.iter().any(|&at| is_probability[at])
                && instruction.out.is_some_and(|out| is_logged[out])
            {
                let guard = Instruction::new(RequireApart, None, &instruction.inputs);
                block.instructions.push(Instruction { parameters: [DIGITS, 0, 0], ..guard });
            }
            block.instructions.push(instruction);
        }
    }
}
