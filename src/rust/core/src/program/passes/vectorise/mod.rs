//! Turns the work of a counted loop into vector operations in front of it.
//!
//! A number that depends only on the counter and on values from outside becomes a *lane* of a
//! vector with one element for each pass. Running totals of lanes become sums, and lanes stored
//! one by one become a single store. Whatever else the loop does, it goes on doing.

mod accumulations;
mod body;
mod lanes;
#[cfg(test)]
mod tests;

use super::counted::Counted;
use crate::program::form::code::{Code, End, Instruction, Value};
use crate::program::form::flow::{Flow, Loop};
use crate::program::form::operation::Op;
use crate::program::form::properties::Shape;
use body::Body;

/// Says whether any loop changed.
pub fn vectorise(code: &mut Code) -> bool {
    let flow = Flow::new(code);
    let may_return = flow.may_return(code);
    let changed = flow.loops.iter().filter_map(|found| {
        let body = Body::of(code, &flow, found, &may_return)?;
        let (counts, pass) = count_passes(code, found, &body.counted)?;
        let lanes = lanes::find(code, &body, counts, pass);
        accumulations::lift(code, &body, &lanes);
        Some(())
    });
    changed.count() > 0
}

/// Makes the loop count its passes from 1, so that its old counter is a lane like any other. Gives
/// the vector of those lanes, and the new counter.
fn count_passes(code: &mut Code, found: &Loop, counted: &Counted) -> Option<(Value, Value)> {
    let &Counted { tail, again, done, which, counter, last, .. } = counted;
    let first = code.number(code.blocks[found.entry].end.arguments()[which])?;
    let mut body = found.blocks.iter().flat_map(|&at| &code.blocks[at].instructions);
    let element = body.find(|step| step.op == Op::Pick && step.inputs[1] == counter)?;
    let capacity = code.shape(element.inputs[0]).capacity;
    let (counts, passes) = match code.number(last) {
        Some(last) => {
            let counts = Vec::from_iter((first as usize..=last as usize).map(|count| count as f64));
            let passes = code.add_constant(vec![counts.len() as f64]);
            (code.add_constant(counts), passes)
        }
        None if first == 1.0 => {
            let counts = code.add_variable(Shape::ragged(capacity));
            let count_to = Instruction::new(Op::CountTo, Some(counts), &[last]);
            code.blocks[found.entry].instructions.push(count_to);
            (counts, last)
        }
        None => return None,
    };
    let (pass, one) = (code.add_variable(Shape::NUMBER), code.add_constant(vec![1.0]));
    let (step, next) = code.instruction(Op::Add, &[pass, one]);
    code.blocks[found.entry].end.arguments_mut()[which] = one;
    let header = &mut code.blocks[found.header()];
    header.parameters[which] = pass;
    header.instructions.insert(0, Instruction::new(Op::Pick, Some(counter), &[counts, pass]));
    code.blocks[tail].instructions.push(step);
    code.blocks[tail].end = End::Count { next, last: passes, again, done };
    code.blocks[again].end.arguments_mut()[which] = next;
    Some((counts, pass))
}
