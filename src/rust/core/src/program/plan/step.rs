//! What a back end does at each turn, with quick forms for single numbers.

use super::memory::{At, Layout, Register, Stretch};
use super::operation::{Chain, Operation, TiledRun};
use crate::program::exit::Exit;
use crate::program::form::code::Instruction;
use crate::program::form::operation::Op;
use crate::program::form::properties::{Effect, ShapeRule};
use crate::program::kernels::call::OnNumbers;

/// `RequireWithin` runs its whole operation only to say why the number is out of range. A count sets
/// its first place to one more than its second. `CountOut` then jumps if that exceeds the third, and
/// `CountBack` if it does not. `Push` and `Pop` list their places with the top of the stack last.
pub enum Step {
    Add([At; 3]),
    Subtract([At; 3]),
    Multiply([At; 3]),
    Divide([At; 3]),
    Times([At; 3]),
    Share([At; 3]),
    /// A function of one number reads it twice.
    Formula(Op, OnNumbers, [At; 3]),
    Copy([At; 2]),
    Select([At; 4]),
    Require(At),
    RequireWithin([At; 3], Box<Operation>),
    Pick {
        out: At,
        register: u32,
        vector: Stretch,
        subscript: At,
    },
    PickFromAny {
        out: At,
        register: u32,
        subscript: At,
    },
    Store {
        vector: Stretch,
        subscript: At,
        value: At,
    },
    AddAt {
        vector: Stretch,
        subscript: At,
        value: At,
    },
    NoteTie {
        kind: u32,
        sides: [At; 2],
    },
    Push(Box<[At]>),
    Pop(Box<[At]>),
    Jump(Destination),
    JumpUnless {
        test: At,
        fork: u32,
        to: Destination,
    },
    Watch {
        test: At,
        fork: u32,
    },
    JumpBeyond {
        next: At,
        last: At,
        to: Destination,
    },
    CountOut {
        places: [At; 3],
        to: Destination,
    },
    CountBack {
        places: [At; 3],
        to: Destination,
    },
    Leave(Exit),
    CallHost {
        index: u32,
        input: u32,
        out: u32,
    },
    Vector(Box<Operation>),
    Chain(Box<Chain>),
    Tiled(Box<TiledRun>),
}

#[derive(Clone, Copy)]
pub struct Destination {
    pub step: u32,
    /// How many steps it goes back, as only a `Jump` or a `CountBack` may.
    pub work: u32,
}

impl Step {
    /// The operations on vectors that it is made of.
    pub fn operations(&self) -> Vec<&Operation> {
        match self {
            Self::Vector(operation) => vec![operation],
            Self::Chain(chain) => chain.operations.iter().collect(),
            Self::Tiled(tiled) => tiled.operations().collect(),
            _ => Vec::new(),
        }
    }

    /// The registers that it reads as wholes. An update reads its result too.
    pub fn read_registers(&self) -> Vec<Register> {
        if let Self::CallHost { input, .. } = *self {
            return vec![input as Register];
        }
        let operations = self.operations();
        let updates =
            operations.iter().filter(|one| one.op.properties().shape == ShapeRule::Updated);
        let inputs = operations.iter().flat_map(|one| &one.inputs).copied();
        inputs.chain(updates.map(|update| update.out)).collect()
    }

    pub fn written_registers(&self) -> Vec<Register> {
        let mut written = Vec::from_iter(self.operations().iter().map(|operation| operation.out));
        match self {
            Self::CallHost { out, .. } => written.push(*out as Register),
            Self::Tiled(tiled) => written.extend(tiled.totals.iter().map(|&(total, _)| total)),
            _ => {}
        }
        written
    }

    pub fn destination(&mut self) -> Option<&mut Destination> {
        match self {
            Self::Jump(to)
            | Self::JumpUnless { to, .. }
            | Self::JumpBeyond { to, .. }
            | Self::CountOut { to, .. }
            | Self::CountBack { to, .. } => Some(to),
            _ => None,
        }
    }

    /// Takes its arguments as [`Operation::new`] does.
    pub fn new(instruction: &Instruction, out: Register, layout: &Layout) -> Self {
        quick_step(instruction, out, layout)
            .unwrap_or_else(|| Self::Vector(Box::new(Operation::new(instruction, out))))
    }
}

/// The step for an instruction on single numbers, if it has one.
fn quick_step(instruction: &Instruction, out: Register, layout: &Layout) -> Option<Step> {
    let inputs = &instruction.inputs;
    let input = |which: usize| layout.number(inputs[which]);
    let result = layout.number(out);
    let pair = || Some([result?, input(0)?, input(1)?]);
    Some(match (instruction.op, instruction.properties().kernel.on_numbers) {
        (Op::Add, _) => Step::Add(pair()?),
        (Op::Subtract, _) => Step::Subtract(pair()?),
        (Op::Multiply, _) => Step::Multiply(pair()?),
        (Op::Divide, _) => Step::Divide(pair()?),
        (Op::Times, _) => Step::Times(pair()?),
        (Op::Share, _) => Step::Share(pair()?),
        (op, Some(formula)) => {
            Step::Formula(op, formula, [result?, input(0)?, input(inputs.len() - 1)?])
        }
        (Op::Watch, _) => Step::Watch { test: input(0)?, fork: instruction.parameters[0] as u32 },
        _ if instruction.properties().effect == Effect::CallsHost => {
            let [index, input, out] = [instruction.parameters[0], inputs[0], out].map(|k| k as u32);
            Step::CallHost { index, input, out }
        }
        (Op::Copy, _) => Step::Copy([result?, input(0)?]),
        (Op::Slice, _) => {
            let start = layout.stretch(inputs[0])?.start;
            Step::Copy([result?, start + instruction.parameters[0] as At])
        }
        (Op::Select | Op::Where, _) => Step::Select([result?, input(0)?, input(1)?, input(2)?]),
        (Op::Require, _) => Step::Require(input(0)?),
        (Op::RequireWithin, _) => {
            let places = [input(0)?, input(1)?, input(2)?];
            Step::RequireWithin(places, Box::new(Operation::new(instruction, out)))
        }
        (Op::Pick, _) => {
            let (out, register, subscript) = (result?, inputs[0] as u32, input(1)?);
            match layout.stretch(inputs[0]) {
                Some(vector) => Step::Pick { out, register, vector, subscript },
                None => Step::PickFromAny { out, register, subscript },
            }
        }
        (Op::Store, _) => {
            Step::Store { vector: layout.stretch(out)?, subscript: input(1)?, value: input(2)? }
        }
        (Op::AddAt, _) => {
            Step::AddAt { vector: layout.stretch(out)?, subscript: input(1)?, value: input(2)? }
        }
        (Op::AddFrom, _) => {
            let total = layout.stretch(out)?.start + instruction.parameters[0] as At;
            Step::Add([total, total, input(1)?])
        }
        (Op::NoteTies, _) => {
            Step::NoteTie { kind: instruction.parameters[0] as u32, sides: [input(0)?, input(1)?] }
        }
        _ => return None,
    })
}
