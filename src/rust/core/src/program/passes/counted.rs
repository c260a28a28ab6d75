//! Recognises the loops that step a counter up to a limit, as `for` does.

use crate::program::form::code::{BlockId, Code, End, Value};
use crate::program::form::flow::{Flow, Loop};
use crate::program::form::operation::Op;

pub struct Counted {
    /// The block that ends each pass with a count.
    pub tail: BlockId,
    /// The block after it, which jumps back to the header.
    pub again: BlockId,
    pub done: BlockId,
    /// The position of the counter among the header's parameters.
    pub which: usize,
    pub counter: Value,
    pub next: Value,
    pub last: Value,
}

impl Counted {
    pub fn of(code: &Code, flow: &Flow, found: &Loop) -> Option<Self> {
        let [_, back] = flow.predecessors[found.header()][..] else { return None };
        let [tail] = flow.predecessors[back][..] else { return None };
        let End::Count { next, last, again, done } = code.blocks[tail].end else { return None };
        let which = code.blocks[back].end.arguments().iter().position(|&value| value == next)?;
        let counter = code.blocks[found.header()].parameters[which];
        let step = code.blocks[tail].instructions.iter().rfind(|step| step.out == Some(next))?;
        let adds_one = matches!(
            (step.op, &step.inputs[..]),
            (Op::Add, &[x, y]) if x == counter && code.number(y) == Some(1.0)
        );
        (adds_one && again == back).then_some(Self {
            tail,
            again,
            done,
            which,
            counter,
            next,
            last,
        })
    }
}
