//! Shares repeated terms, works out constant ones, and replaces idioms by cheaper operations.

mod idioms;
mod sides;
mod simplifier;
mod sums;
#[cfg(test)]
mod tests;

use super::aliases::Aliases;
use crate::program::form::code::Code;
use simplifier::Simplifier;

pub fn simplify(code: &mut Code) {
    let mut aliases = Aliases::new(code);
    let mut simplifier = Simplifier::new(code, idioms::rewrite);
    for value in 0..simplifier.code.values.len() {
        if let Some(number) = simplifier.code.number(value) {
            let first = simplifier.number_or(number, |_| value);
            aliases.replace(simplifier.code, value, first);
        }
    }
    for block in 0..simplifier.code.blocks.len() {
        for mut instruction in simplifier.start_block(block) {
            instruction.inputs.iter_mut().for_each(|input| *input = aliases.resolve(*input));
            if let (Some(out), Some(result)) = (instruction.out, simplifier.add(instruction)) {
                aliases.replace(simplifier.code, out, result);
            }
        }
    }
    code.replace_readings(|value| aliases.resolve(value));
}
