//! Keeps the values of a loop's passes for the way back of a gradient.

use super::call::{Call, Outcome, room};
use crate::program::exit::Exit;

/// Two gigabytes. A loop that needs more leaves, as one that never ends must.
const DEEPEST: usize = 1 << 28;

/// Makes sure that pushing `count` numbers cannot abort the process. A full stack is given back.
#[inline(always)]
pub fn make_room(stack: &mut Vec<f64>, count: usize) -> Outcome<()> {
    let has_room = stack.capacity() - stack.len() >= count
        || (stack.len() + count <= DEEPEST && stack.try_reserve(count).is_ok());
    Exit::Capacity.unless(has_room).inspect_err(|_| *stack = Vec::new())
}

/// With a parameter of 1, for a ragged value, its length goes on top.
pub fn push(call: &mut Call) -> Outcome {
    let numbers = call.input(0);
    let stack = &mut call.notes.stack;
    make_room(stack, numbers.len() + 1)?;
    stack.extend_from_slice(numbers);
    stack.extend((call.parameters[0] == 1).then_some(numbers.len() as f64));
    Ok(0)
}

/// Takes back what a [`push`] with the same parameter left.
pub fn pop(call: &mut Call) -> Outcome {
    let stack = &mut call.notes.stack;
    let length = match call.parameters[0] {
        1 => stack.pop().ok_or(Exit::Capacity)? as usize,
        _ => call.out.len(),
    };
    let start = stack.len().checked_sub(length).ok_or(Exit::Capacity)?;
    room(call.out, length)?.copy_from_slice(&stack[start..]);
    stack.truncate(start);
    Ok(length)
}
