//! Computes a loop's numbers for all its passes at once.

use super::body::Body;
use crate::program::form::code::{Code, Instruction, Value};
use crate::program::form::operation::Op;
use std::collections::{HashMap, HashSet};

/// For each number that is a lane, its vector.
pub type Lanes = HashMap<Value, Value>;

/// Moves all that follows from the old counter, whose lanes are `counts`, in front of the loop.
/// The loop then picks what it needs by its `pass`.
pub fn find(code: &mut Code, body: &Body, counts: Value, pass: Value) -> Lanes {
    let found = body.found;
    let inside = found.assigned(code).collect();
    let mut finder = Finder { inside, lanes: Lanes::from([(body.counted.counter, counts)]) };
    for &at in &found.blocks {
        let is_certain = at == found.header();
        for instruction in std::mem::take(&mut code.blocks[at].instructions) {
            let Some(mut widened) = finder.widen(code, &instruction, is_certain) else {
                code.blocks[at].instructions.push(instruction);
                continue;
            };
            if let Some(out) = instruction.out {
                let vector = code.add_like(out);
                code.values[vector].shape = code.shape(counts);
                finder.lanes.insert(out, vector);
                widened.out = Some(vector);
                let pick = Instruction::new(Op::Pick, Some(out), &[vector, pass]);
                code.blocks[at].instructions.push(pick);
            }
            if body.may_be_cut_short || !is_certain {
                widened.speculate();
            }
            code.blocks[found.entry].instructions.push(widened);
        }
    }
    finder.lanes
}

struct Finder {
    /// The values that the loop assigns.
    inside: HashSet<Value>,
    lanes: Lanes,
}

impl Finder {
    /// The instruction for all passes at once. One that may leave must be certain to run.
    fn widen(&self, code: &Code, one: &Instruction, is_certain: bool) -> Option<Instruction> {
        let (inputs, properties) = (&one.inputs, one.properties());
        let is_lane = |which: usize| self.lanes.contains_key(&inputs[which]);
        (0..inputs.len()).any(is_lane).then_some(())?;
        let (mut all, mut first_number) = (one.clone(), 0);
        match one.op {
            _ if one.is_ordered() => return None,
            // On numbers, these cannot leave.
            Op::Select | Op::Where => all.op = Op::Where,
            _ if !is_certain && !properties.effect.may_run_early() => return None,
            Op::Pick if !self.inside.contains(&inputs[0]) => first_number = 1,
            Op::Cells => all.parameters[2] = usize::from(is_lane(0) && is_lane(1)),
            Op::RequireWithin if (1..inputs.len()).any(is_lane) => return None,
            _ if properties.shape.is_elementwise() => {}
            _ => return None,
        }
        for input in &mut all.inputs[first_number..] {
            let is_fixed = code.is_number(*input) && !self.inside.contains(input);
            *input = self.lanes.get(input).copied().or(is_fixed.then_some(*input))?;
        }
        one.out.is_none_or(|out| code.is_number(out)).then_some(all)
    }
}
