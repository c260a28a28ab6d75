//! Spreads a mark along the ways in which values are made from each other.

use super::code::{Code, Instruction, Value};

/// Marks all that is made from a marked value, by jumps and the instructions that `pass` it on.
pub fn spread_forward(code: &Code, marked: &mut [bool], pass: impl Fn(&Instruction) -> bool) {
    spread(&links(code, pass), marked);
}

/// Marks all that a marked value is made from, in the same way.
pub fn spread_backward(code: &Code, marked: &mut [bool], pass: impl Fn(&Instruction) -> bool) {
    let reversed = links(code, pass).into_iter().rev().map(|(from, to)| (to, from));
    spread(&reversed.collect::<Vec<_>>(), marked);
}

/// Pairs of a value and one that is made from it, in the order of the program.
fn links(code: &Code, pass: impl Fn(&Instruction) -> bool) -> Vec<(Value, Value)> {
    let mut links = Vec::new();
    for block in &code.blocks {
        for instruction in block.instructions.iter().filter(|instruction| pass(instruction)) {
            let Some(out) = instruction.out else { continue };
            links.extend(instruction.inputs.iter().map(|&input| (input, out)));
        }
        links.extend(code.passed_on(block).map(|(parameter, argument)| (argument, parameter)));
    }
    links
}

/// Only loops need more than one sweep.
fn spread(links: &[(Value, Value)], marked: &mut [bool]) {
    let mut is_spreading = true;
    while std::mem::take(&mut is_spreading) {
        for &(from, to) in links {
            is_spreading |= marked[from] && !std::mem::replace(&mut marked[to], true);
        }
    }
}
