//! Turns a program into one that only says whether R must give two states the very same value.
//!
//! R rounds the same way whenever it works on the same numbers. So it is enough to note the path
//! that is taken, and each exact number that enters the rounded work behind the outputs.

use super::precision::rounded_values;
use crate::program::form::code::{Code, End, Instruction, Value};
use crate::program::form::dataflow::{spread_along, spread_backward};
use crate::program::form::operation::Op;
use crate::program::form::properties::{Edge, Precision};

/// The code must be as the tracer wrote it, since a rewritten formula is no longer R's.
pub fn reduce_to_fingerprint(code: &mut Code) {
    let mut rounded = rounded_values(code);
    mark_formulas(code, &mut rounded);
    for step in code.instructions().filter(|step| step.op == Op::Multiply) {
        let is_zero = step.inputs.iter().any(|&input| code.number(input) == Some(0.0));
        step.out.inspect(|&out| rounded[out] &= !is_zero);
    }
    let mut links = Vec::new();
    for block in &code.blocks {
        for step in &block.instructions {
            let sources = sources(code, step).into_iter();
            links.extend(
                step.out.into_iter().flat_map(|out| sources.clone().map(move |x| (out, x))),
            );
        }
        links.extend(code.passed_on(block));
    }
    links.retain(|&(made, _)| rounded[made]);
    links.reverse();
    let mut matters = vec![false; code.values.len()];
    code.outputs().iter().for_each(|&output| matters[output] = true);
    spread_along(&links, &mut matters);

    for at in 0..code.blocks.len() {
        let mut noter = Noter { code, rounded: &rounded, written: Vec::new() };
        for step in std::mem::take(&mut noter.code.blocks[at].instructions) {
            noter.written.push(step.clone());
            if step.out.is_some_and(|out| matters[out] && rounded[out]) {
                noter.note_inputs(&step);
            }
        }
        let block = &noter.code.blocks[at];
        let entering = noter.code.passed_on(block).filter(|&(to, _)| matters[to] && rounded[to]);
        for (_, argument) in Vec::from_iter(entering) {
            noter.note_if_exact(argument);
        }
        match noter.code.blocks[at].end.clone() {
            End::Branch { test, .. } => noter.note_outcome(Op::Not, test),
            End::Count { last, .. } => noter.note_if_exact(last),
            End::Return(outputs) => {
                outputs.into_iter().for_each(|output| noter.note_if_exact(output));
                noter.code.blocks[at].end = End::Return(Vec::new());
            }
            End::Jump { .. } | End::Leave(_) => {}
        }
        code.blocks[at].instructions = noter.written;
    }
}

/// The exact steps inside one of our formulas are not R's, and may lose bits that R's keep. Nothing
/// says where a formula begins, so all that leads to one counts as rounded, back to a whole number.
fn mark_formulas(code: &Code, rounded: &mut [bool]) {
    let is_smooth = |step: &Instruction| step.properties().precision != Precision::Discrete;
    let mut leads_to_formula: Vec<bool> = code.values.iter().map(|value| value.rounded).collect();
    spread_backward(code, &mut leads_to_formula, is_smooth);
    let joined = code.blocks[1..].iter().flat_map(|block| block.parameters.iter().copied());
    let made = code.instructions().filter(|step| is_smooth(step)).filter_map(|step| step.out);
    made.chain(joined).for_each(|value| rounded[value] |= leads_to_formula[value]);
}

/// The inputs whose last bits may reach the result.
fn sources(code: &Code, step: &Instruction) -> Vec<Value> {
    let tests = code.constant(step.inputs.first().copied().unwrap_or_default());
    match (step.properties().edge, tests) {
        (Edge::Test, Some(tests)) if tests.iter().all(|&test| test == 0.0) => vec![step.inputs[2]],
        (Edge::Test, Some(tests)) if !tests.contains(&0.0) => vec![step.inputs[1]],
        _ => step.carried_inputs(),
    }
}

struct Noter<'a> {
    code: &'a mut Code,
    rounded: &'a [bool],
    written: Vec<Instruction>,
}

impl Noter<'_> {
    fn note_inputs(&mut self, step: &Instruction) {
        sources(self.code, step).into_iter().for_each(|input| self.note_if_exact(input));
        match (step.properties().edge, step.out) {
            (Edge::Test, _) => self.note_outcome(Op::Not, step.inputs[0]),
            (Edge::Subscript, _) => self.note_outcome(Op::Trunc, step.inputs[1]),
            (Edge::Limit, Some(out)) => self.note_outcome(Op::Length, out),
            _ => {}
        }
    }

    fn note_outcome(&mut self, op: Op, value: Value) {
        if self.code.constant(value).is_none() {
            let (instruction, outcome) = self.code.instruction(op, &[value]);
            self.written.extend([instruction, Instruction::new(Op::Fingerprint, None, &[outcome])]);
        }
    }

    fn note_if_exact(&mut self, value: Value) {
        if !self.rounded[value] && self.code.constant(value).is_none() {
            self.written.push(Instruction::new(Op::Fingerprint, None, &[value]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::form::parse::assert_pass;
    use crate::program::passes::prune::prune;

    #[test]
    fn only_what_enters_the_rounded_work_is_noted() {
        assert_pass(
            |code| (reduce_to_fingerprint(code), prune(code)),
            "b0(x:3):
               steps:3 = floor x
               heights:3 = sin steps
               total = sum heights
               return total",
            "b0(x:3):\n steps:3 = floor x\n fingerprint steps\n return",
        );
    }
}
