//! What a back end does at each turn, with quick forms for single numbers.

use super::links::Link;
use super::memory::{At, Layout, Register, Stretch, View};
use crate::program::exit::Exit;
use crate::program::form::code::Instruction;
use crate::program::form::operation::Op;
use crate::program::form::properties::{Edge, Effect, ShapeRule};
use crate::program::kernels::call::{Call, OnNumbers, Outcome, Span};
use crate::program::kernels::notes::Notes;
use crate::simd::Level;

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

/// An instruction on vectors.
pub struct Operation {
    pub op: Op,
    pub out: Register,
    pub inputs: Vec<Register>,
    pub parameters: [usize; 3],
    run: fn(&mut Call) -> Outcome,
    failure: Exit,
    /// The register whose length measures the work.
    measure: Register,
    is_guard: bool,
}

/// Operations on vectors of one length. Its links, if it has any, do them all in one pass. The
/// operations themselves take over where a link meets anything unusual.
pub struct Chain {
    pub links: Vec<Link>,
    pub operations: Vec<Operation>,
    /// That of the operations on whole vectors.
    pub work: usize,
}

pub struct TiledRun {
    pub length: usize,
    pub body: Vec<Chain>,
    /// Whole registers, of which each pass sees one tile.
    pub windows: Vec<Register>,
    /// Registers that hold only the current tile.
    pub locals: Vec<Register>,
    /// Each sum, and the register for one tile's part of it.
    pub totals: Vec<(Register, Register)>,
}

impl Operation {
    /// The instruction's own values must be registers. A guard writes nothing to `out`.
    pub fn new(instruction: &Instruction, out: Register) -> Self {
        let Instruction { op, ref inputs, parameters, failure, .. } = *instruction;
        let run = instruction.properties().kernel.run;
        // Reading or writing a few elements does not cost the whole vector.
        let measure = match instruction.properties().edge {
            Edge::Subscript => inputs[1],
            _ if instruction.is_update() => inputs[1],
            _ if matches!(instruction.op, Op::Slice | Op::Length) => out,
            _ => inputs.first().copied().unwrap_or(out),
        };
        let is_guard = instruction.properties().shape == ShapeRule::Guard;
        Self { op, run, out, inputs: inputs.clone(), parameters, failure, measure, is_guard }
    }

    /// A measure of what it costs, at the present lengths of the registers.
    #[inline(always)]
    pub fn work(&self, spans: &[Span]) -> usize {
        4 + spans[self.measure].length / 2
    }

    /// Gives the work done.
    #[inline(always)]
    pub fn run(&self, level: Level, memory: &mut View, notes: &mut Notes) -> Outcome {
        let Self { run, ref inputs, parameters, failure, .. } = *self;
        let length = memory.spans[self.out].length;
        let (out, sources) = memory.split(self.out);
        let mut call = Call { level, sources, inputs, parameters, out, length, notes };
        let length = match run(&mut call).map_err(|exit| exit.counted_as(failure)) {
            Err(exit) if self.is_guard => notes.doubt_or_leave(exit).map(|()| 0)?,
            outcome => outcome?,
        };
        memory.set_length(self.out, length)?;
        Ok(self.work(memory.spans))
    }
}

impl Chain {
    pub fn new(links: Vec<Link>, operations: Vec<Operation>, layout: &Layout) -> Self {
        let work = operations.iter().map(|operation| operation.work(&layout.spans)).sum();
        Self { links, operations, work }
    }
}

impl TiledRun {
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.body.iter().flat_map(|chain| &chain.operations)
    }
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

    pub fn destination(&self) -> Option<Destination> {
        match *self {
            Self::Jump(to)
            | Self::JumpUnless { to, .. }
            | Self::JumpBeyond { to, .. }
            | Self::CountOut { to, .. }
            | Self::CountBack { to, .. } => Some(to),
            _ => None,
        }
    }

    pub fn destination_mut(&mut self) -> Option<&mut Destination> {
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
