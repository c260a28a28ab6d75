//! Moves the variables that only gather lanes out of their loop.

use super::body::Body;
use super::lanes::Lanes;
use crate::program::form::code::{Code, Value};
use crate::program::form::operation::Op;

pub fn lift(code: &mut Code, body: &Body, lanes: &Lanes) {
    let (found, again) = (body.found, body.counted.again);
    let (header, readings) = (found.header(), code.readings());
    for which in (0..code.blocks[header].parameters.len()).rev() {
        let Some(chain) = chain(code, body, which, lanes, &readings) else { continue };
        let variable = code.blocks[header].parameters.remove(which);
        let start = code.blocks[found.entry].end.arguments_mut().remove(which);
        code.blocks[again].end.arguments_mut().remove(which);
        let in_chain = |out: Option<Value>| out.is_some_and(|out| chain.contains(&out));
        let steps = code.blocks[header].instructions.extract_if(.., |step| in_chain(step.out));
        for mut step in steps.collect::<Vec<_>>() {
            for input in &mut step.inputs {
                *input = match lanes.get(input) {
                    None if *input == variable => start,
                    None => *input,
                    Some(&vector) if step.op == Op::Store => vector,
                    Some(&vector) => {
                        let (sum, total) = code.instruction(Op::Sum, &[vector]);
                        code.blocks[found.entry].instructions.push(sum);
                        total
                    }
                };
            }
            if body.may_be_cut_short {
                step.speculate();
            }
            code.blocks[found.entry].instructions.push(step);
        }
    }
}

/// The values that lead from a parameter of the header to its next value, if each step runs on
/// every pass and only adds or stores lanes, and nothing else sees the values in between.
fn chain(
    code: &Code,
    body: &Body,
    which: usize,
    lanes: &Lanes,
    readings: &[usize],
) -> Option<Vec<Value>> {
    let (header, back) = (&code.blocks[body.found.header()], &code.blocks[body.counted.again]);
    let argument = back.end.arguments()[which];
    // A vector that may have grown is copied back into the shape of the parameter.
    let copy = back.instructions.iter().find(|i| i.op == Op::Copy && i.out == Some(argument));
    let last = copy.map_or(argument, |copy| copy.inputs[0]);
    let is_lane = |value: Value| lanes.contains_key(&value);
    let (mut value, mut chain) = (header.parameters[which], Vec::new());
    while value != last {
        let step = header.instructions.iter().find(|step| step.inputs.contains(&value))?;
        let gathers = match (step.op, &step.inputs[..]) {
            (Op::Add | Op::Subtract, &[_, term]) if is_lane(term) => code.is_number(value),
            (Op::Add, &[term, _]) if is_lane(term) => code.is_number(value),
            // A second store could overwrite the first in another order.
            (Op::Store, &[_, at, new]) => chain.is_empty() && is_lane(at) && is_lane(new),
            _ => false,
        };
        value = step.out.filter(|_| gathers && readings[value] == 1)?;
        chain.push(value);
    }
    // Code after the loop may see the last value, but the loop itself may only hand it on.
    let during =
        body.found.blocks.iter().chain(&body.dead_ends).flat_map(|&at| code.blocks[at].read());
    let is_private =
        during.filter(|&read| read == last || read == argument).count() == 1 + copy.iter().len();
    (is_private && !chain.is_empty()).then_some(chain)
}
