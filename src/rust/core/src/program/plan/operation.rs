//! The steps that call kernels on whole vectors: one alone, in a chain, or a tile at a time.

use super::links::Link;
use super::memory::{Layout, Register, View};
use crate::program::exit::Exit;
use crate::program::form::code::Instruction;
use crate::program::form::operation::Op;
use crate::program::form::properties::{Edge, Effect, ShapeRule};
use crate::program::kernels::call::{Call, Outcome, Span};
use crate::program::kernels::notes::Notes;
use crate::simd::Level;

/// A draw takes many times as long as arithmetic does.
const WORK_OF_ACT: usize = 32;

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
    /// Whether the host stands in for its kernel.
    pub acts: bool,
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
            _ if instruction.op == Op::Sample => inputs.get(2).copied().unwrap_or(out),
            _ if matches!(instruction.op, Op::Slice | Op::Length | Op::Draw) => out,
            _ => inputs.first().copied().unwrap_or(out),
        };
        let is_guard = instruction.properties().shape == ShapeRule::Guard;
        let acts = instruction.properties().effect == Effect::Acts;
        Self { op, run, out, inputs: inputs.clone(), parameters, failure, measure, is_guard, acts }
    }

    /// A measure of what it costs, at the present lengths of the registers.
    #[inline(always)]
    pub fn work(&self, spans: &[Span]) -> usize {
        (4 + spans[self.measure].length / 2) * if self.acts { WORK_OF_ACT } else { 1 }
    }

    /// Gives the work done.
    #[inline(always)]
    pub fn run(&self, level: Level, memory: &mut View, notes: &mut Notes) -> Outcome {
        self.run_by(self.run, level, memory, notes)
    }

    /// The same, with `run` in place of its kernel.
    #[inline(always)]
    pub fn run_by(
        &self,
        run: impl FnOnce(&mut Call) -> Outcome,
        level: Level,
        memory: &mut View,
        notes: &mut Notes,
    ) -> Outcome {
        let Self { ref inputs, parameters, failure, .. } = *self;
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
