//! Leaves to R the decisions that rounding could turn: a comparison, a subscript, `floor` or the
//! place of a maximum, where a rounded value lies within its error of the edge.

mod edges;
mod slack;
mod tails;
#[cfg(test)]
mod tests;
mod writer;

use super::precision::rounded_values;
use crate::program::form::code::{Code, End, Value};
use crate::program::form::dataflow::spread_backward;
use crate::program::form::flow::Flow;
use crate::program::form::properties::Precision;
pub use tails::guard_tail_differences;
use writer::Writer;

/// The slack of a value is worked out wherever it may be wanted, so `prune` should follow.
pub fn guard_decisions(code: &mut Code) {
    let rounded = rounded_values(code);
    let mut wanted = vec![false; code.values.len()];
    decisive_values(code).for_each(|value| wanted[value] = rounded[value]);
    if !wanted.contains(&true) {
        return;
    }
    spread_backward(code, &mut wanted, |step| step.properties().precision != Precision::Discrete);
    let is_wanted = |value: Value| wanted.get(value) == Some(&true) && rounded[value];

    let flow = Flow::new(code);
    let mut writer = Writer::new(code, &rounded);
    for at in 0..writer.code.blocks.len() {
        let in_loop = flow.loops.iter().any(|found| found.contains(at));
        slack::of_parameters(&mut writer, &flow, at, is_wanted);
        writer.block = at;
        for instruction in std::mem::take(&mut writer.code.blocks[at].instructions) {
            edges::guard_before(&mut writer, &instruction);
            writer.push(instruction.clone());
            edges::guard_after(&mut writer, &instruction);
            if instruction.out.is_some_and(is_wanted) {
                edges::guard_pole(&mut writer, &instruction);
                slack::of_result(&mut writer, &instruction, in_loop);
            }
        }
        if let End::Branch { test, .. } = writer.code.blocks[at].end {
            edges::require_off_zero(&mut writer, test);
        }
    }
    slack::pass_on(&mut writer);
}

fn decisive_values(code: &Code) -> impl Iterator<Item = Value> {
    let tests = code.blocks.iter().filter_map(|block| match block.end {
        End::Branch { test, .. } => Some(test),
        _ => None,
    });
    code.instructions().flat_map(|step| step.decisive_inputs()).copied().chain(tests)
}
