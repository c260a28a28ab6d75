//! Spreads a mark along the ways in which values are made from each other.

use super::code::{Code, Instruction, Value};

/// Marks all that is made from a marked value, by jumps and the instructions that `pass` it on.
pub fn spread_forward(code: &Code, marked: &mut [bool], pass: impl Fn(&Instruction) -> bool) {
    spread_along(&links(code, whole(pass)), marked);
}

/// Marks all that a marked value is made from, in the same way.
pub fn spread_backward(code: &Code, marked: &mut [bool], pass: impl Fn(&Instruction) -> bool) {
    let reversed = links(code, whole(pass)).into_iter().rev().map(|(from, to)| (to, from));
    spread_along(&reversed.collect::<Vec<_>>(), marked);
}

/// Marks all that the last bits of a marked value reach.
pub fn spread_carried(code: &Code, marked: &mut [bool]) {
    spread_along(&links(code, Instruction::carries), marked);
}

fn whole(pass: impl Fn(&Instruction) -> bool) -> impl Fn(&Instruction, usize) -> bool {
    move |instruction, _| pass(instruction)
}

/// Pairs of a value and one that is made from it, in the order of the program.
pub fn links(code: &Code, pass: impl Fn(&Instruction, usize) -> bool) -> Vec<(Value, Value)> {
    let mut links = Vec::new();
    for block in &code.blocks {
        for instruction in &block.instructions {
            let Some(out) = instruction.out else { continue };
            let passed = (0..instruction.inputs.len()).filter(|&which| pass(instruction, which));
            links.extend(passed.map(|which| (instruction.inputs[which], out)));
        }
        links.extend(code.passed_on(block).map(|(parameter, argument)| (argument, parameter)));
    }
    links
}

/// Marks the second of each pair whose first is marked. Only loops need more than one sweep.
pub fn spread_along(links: &[(Value, Value)], marked: &mut [bool]) {
    let mut is_spreading = true;
    while std::mem::take(&mut is_spreading) {
        for &(from, to) in links {
            is_spreading |= marked[from] && !std::mem::replace(&mut marked[to], true);
        }
    }
}
