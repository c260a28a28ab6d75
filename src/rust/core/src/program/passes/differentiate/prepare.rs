//! Makes the way forward record what the way back, and its caller, will ask about.

use super::activity::Activity;
use crate::program::exit::Exit;
use crate::program::form::code::{Block, Code, End, Instruction, Value};
use crate::program::form::flow::{Flow, put_in_order};
use crate::program::form::operation::Op;
use crate::program::form::properties::Shape;
use std::collections::HashMap;

/// How many blocks and instructions [`split_returns`] may copy.
const MOST_COPIED: usize = 200;

/// Gives each path its own copy of a short last block, so that several blocks return. A path then
/// runs straight into its way back, with which it shares its tiles, and `return(-Inf)` has none.
pub fn split_returns(code: &mut Code) {
    let (predecessors, mut allowance) = (Flow::new(code).predecessors, MOST_COPIED);
    for at in (0..code.blocks.len()).rev() {
        let cost = predecessors[at].len() * (1 + code.blocks[at].instructions.len());
        let is_last = matches!(code.blocks[at].end, End::Return(_));
        if is_last && predecessors[at].len() > 1 && cost <= allowance {
            allowance -= cost;
            let unreached = Block::ending_in(End::Leave(Exit::Host));
            let last = std::mem::replace(&mut code.blocks[at], unreached);
            predecessors[at].iter().for_each(|&before| append_copy(code, before, last.clone()));
        }
    }
    put_in_order(code);
}

fn append_copy(code: &mut Code, at: usize, mut last: Block) {
    let arguments = code.blocks[at].end.arguments().iter().copied();
    let mut copies: HashMap<Value, Value> = last.parameters.into_iter().zip(arguments).collect();
    for step in &mut last.instructions {
        step.inputs.iter_mut().for_each(|input| *input = *copies.get(input).unwrap_or(input));
        step.out = step.out.map(|out| *copies.entry(out).or_insert(code.add_like(out)));
    }
    last.end.inputs_mut().for_each(|output| *output = *copies.get(output).unwrap_or(output));
    code.blocks[at].instructions.extend(last.instructions);
    code.blocks[at].end = last.end;
}

/// Counts the kinks that a run meets, and the special cases that it picks by a test of equality.
/// At either, the slopes of the operations need not add up to a slope of the whole.
pub fn note_ties(code: &mut Code, activity: &Activity) {
    let zero = code.add_constant(vec![0.0]);
    for block in &mut code.blocks {
        for step in std::mem::take(&mut block.instructions) {
            let is_varied = step.inputs.iter().any(|&input| activity.varied[input]);
            let is_active = step.out.is_some_and(|out| activity.is_active(out));
            let tie = match (step.op, &step.inputs[..], step.out) {
                (Op::Abs | Op::Sqrt, &[x], _) if is_active => Some((0, [x, zero])),
                (Op::Lesser | Op::Greater, &[x, y], _) if is_active => Some((0, [x, y])),
                (Op::Max | Op::Min, &[x], Some(out)) if is_active => Some((0, [x, out])),
                (Op::Less | Op::LessEqual, &[x, y], _) if is_varied => Some((0, [x, y])),
                (Op::Sign, &[x], _) if is_varied => Some((0, [x, zero])),
                (Op::Equal | Op::NotEqual, &[x, y], _) if is_varied => Some((1, [x, y])),
                _ => None,
            };
            block.instructions.push(step);
            block.instructions.extend(tie.map(|(kind, sides)| Instruction {
                parameters: [kind, 0, 0],
                ..Instruction::new(Op::NoteTies, None, &sides)
            }));
        }
    }
}

/// The length of each active ragged value, taken before a store can overwrite the value.
pub fn note_lengths(code: &mut Code, activity: &Activity) -> HashMap<Value, Value> {
    let mut lengths = HashMap::new();
    let mut measure = |code: &mut Code, value: Value| {
        (activity.is_active(value) && code.shape(value).ragged).then(|| {
            let (instruction, length) = code.instruction(Op::Length, &[value]);
            lengths.insert(value, length);
            instruction
        })
    };
    for at in 0..code.blocks.len() {
        let parameters = code.blocks[at].parameters.clone();
        let mut steps = Vec::from_iter(parameters.iter().filter_map(|&value| measure(code, value)));
        for step in std::mem::take(&mut code.blocks[at].instructions) {
            let length = step.out.and_then(|out| measure(code, out));
            steps.extend(std::iter::once(step).chain(length));
        }
        code.blocks[at].instructions = steps;
    }
    lengths
}

/// Gives each join a parameter that says where it was reached from: 0 for its first predecessor,
/// and otherwise the number of the block.
pub fn note_origins(code: &mut Code, flow: &Flow, activity: &Activity) -> Vec<Option<Value>> {
    let origin = |(at, sources): (usize, &Vec<usize>)| {
        (activity.matters[at] && sources.len() > 1).then(|| {
            for (place, &from) in sources.iter().enumerate() {
                let key = code.add_constant(vec![if place == 0 { 0.0 } else { from as f64 }]);
                code.blocks[from].end.arguments_mut().push(key);
            }
            let origin = code.add_variable(Shape::NUMBER);
            code.blocks[at].parameters.push(origin);
            origin
        })
    };
    flow.predecessors.iter().enumerate().map(origin).collect()
}
