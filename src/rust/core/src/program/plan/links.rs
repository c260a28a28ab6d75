//! Writes elementwise instructions as the links of a chain, which works on a block of elements that
//! stays in the processor's registers from one link to the next.

use super::memory::{Layout, Register};
use crate::program::form::code::{Instruction, Value, ValueInfo};
use crate::program::form::operation::Op;
use crate::program::form::properties::Shape;
use crate::program::kernels::elementwise::BLOCK;
use std::collections::HashMap;

/// The loop over a longer chain's links would be hard for the processor to predict.
const MOST_LINKED: usize = 24;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operand {
    Vector(Register),
    Number(Register),
}

/// What happens to the block. It is the first input unless the name says otherwise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Link {
    Load(Register),
    Store(Register),
    Add(Operand),
    Subtract(Operand),
    SubtractFrom(Operand),
    Multiply(Operand),
    Times(Operand),
    Divide(Operand),
    DivideInto(Operand),
    Share(Operand),
    Greater(Operand),
    /// Becomes the operand where the test in the register is true, or else where it is false.
    Replace(Register, bool, Operand),
    Square,
    Negate,
    Abs,
    Exp,
    LogExp,
    RequireWithin(Register, Register),
}

/// The link for `op` where the block is input number `held`, if there is one.
fn link_of(op: Op, held: usize, inputs: &[Operand]) -> Option<Link> {
    use Operand::*;
    Some(match (op, held, inputs) {
        (Op::Multiply, _, [x, y]) if x == y => Link::Square,
        (Op::Add, _, _) => Link::Add(inputs[1 - held]),
        (Op::Multiply, _, _) => Link::Multiply(inputs[1 - held]),
        (Op::Times, _, _) => Link::Times(inputs[1 - held]),
        (Op::Subtract, 0, &[_, y]) => Link::Subtract(y),
        (Op::Subtract, 1, &[x, _]) => Link::SubtractFrom(x),
        (Op::Divide, 0, &[_, y]) => Link::Divide(y),
        (Op::Divide, 1, &[x, _]) => Link::DivideInto(x),
        (Op::Share, 0, &[_, y]) => Link::Share(y),
        (Op::Greater, 0, &[_, y]) => Link::Greater(y),
        (Op::Select | Op::Where, 1, &[Vector(test), _, no]) => Link::Replace(test, false, no),
        (Op::Select | Op::Where, 2, &[Vector(test), yes, _]) => Link::Replace(test, true, yes),
        (Op::Negate, ..) => Link::Negate,
        (Op::Abs, ..) => Link::Abs,
        (Op::Exp, ..) => Link::Exp,
        (Op::LogExp, ..) => Link::LogExp,
        (Op::RequireWithin, 0, &[_, Number(least), Number(most), ..]) => {
            Link::RequireWithin(least, most)
        }
        _ => return None,
    })
}

/// Each input that the block could be, with the link that it then takes.
fn choices(op: Op, inputs: &[Operand]) -> impl Iterator<Item = (usize, Link)> {
    let vectors = (0..inputs.len()).filter(|&at| matches!(inputs[at], Operand::Vector(_)));
    vectors.filter_map(move |held| Some((held, link_of(op, held, inputs)?)))
}

/// How many of the first instructions make one chain. A block may be worked out twice, so none
/// overwrites what an earlier one has read. `homes` says which values share memory.
pub fn linkable(instructions: &[Instruction], values: &[ValueInfo], homes: &[Value]) -> usize {
    let shape_of = |one: &Instruction| {
        one.out.or(one.inputs.first().copied()).map(|value| values[value].shape)
    };
    let shape = instructions.first().and_then(shape_of);
    let Some(shape) = shape.filter(|shape| shape.length() >= Some(BLOCK)) else { return 0 };
    let operand = |&value: &Value| match values[value].shape {
        Shape::NUMBER => Some(Operand::Number(0)),
        other => (other == shape).then_some(Operand::Vector(value)),
    };
    let mut read = Vec::new();
    let fits = |one: &&Instruction| {
        read.extend(one.inputs.iter().map(|&input| homes[input]));
        let inputs: Option<Vec<Operand>> = one.inputs.iter().map(operand).collect();
        shape_of(one) == Some(shape)
            && one.out.is_none_or(|out| !read.contains(&homes[out]))
            && inputs.is_some_and(|inputs| choices(one.op, &inputs).next().is_some())
    };
    instructions.iter().take(MOST_LINKED).take_while(fits).count()
}

/// The links of [`linkable`] instructions. A result is stored only if it is read from memory.
pub fn link(
    instructions: &[Instruction],
    readings: &[usize],
    register: impl Fn(Value) -> Register,
    layout: &Layout,
) -> Vec<Link> {
    let operand = |&value: &Value| {
        let at = register(value);
        if layout.number(at).is_some() { Operand::Number(at) } else { Operand::Vector(at) }
    };
    let (mut links, mut block) = (Vec::new(), None);
    let mut read_in_block: HashMap<Value, usize> = HashMap::new();
    for Instruction { op, out, inputs, .. } in instructions {
        let operands = Vec::from_iter(inputs.iter().map(operand));
        let (held, link) = choices(*op, &operands)
            .min_by_key(|&(held, _)| block != Some(inputs[held]))
            .expect("the instruction is linkable");
        if block == Some(inputs[held]) {
            *read_in_block.entry(inputs[held]).or_default() +=
                1 + usize::from(link == Link::Square);
        } else {
            links.push((Link::Load(register(inputs[held])), None));
        }
        links.push((link, None));
        links.extend(out.map(|out| (Link::Store(register(out)), Some(out))));
        block = out.or(Some(inputs[held]));
    }
    let is_needed = |value: Value| read_in_block.get(&value) != Some(&readings[value]);
    links
        .into_iter()
        .filter(|(_, stored)| stored.is_none_or(is_needed))
        .map(|pair| pair.0)
        .collect()
}
