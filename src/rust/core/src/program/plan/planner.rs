//! Lays a program out as steps on registers.

use super::links;
use super::memory::{At, Layout, Register};
use super::operation::{Chain, Operation, TiledRun};
use super::step::{Destination, Step};
use crate::program::exit::Exit;
use crate::program::form::code::{Block, BlockId, Code, End, Instruction, Value, ValueInfo};
use crate::program::form::operation::Op;
use crate::program::form::properties::{Effect, Shape};
use crate::program::kernels::call::Span;
use crate::program::passes::coalesce::coalesce;
use crate::program::passes::tile::{TILE, is_total};
use crate::simd::Level;
use crate::{Error, Result};
use std::collections::HashSet;

/// Steps on registers, which either back end can run.
pub struct Plan {
    pub steps: Vec<Step>,
    /// For each step, what an invalid input counts as.
    pub failures: Vec<Exit>,
    /// Each step that may jump, with the step to which it does.
    pub jumps: Vec<[usize; 2]>,
    pub layout: Layout,
    pub inputs: Vec<Register>,
    pub outputs: Vec<Register>,
    pub level: Level,
    /// How many branches and `ifelse` calls it has.
    pub forks: usize,
}

impl Plan {
    pub fn new(code: Code, level: Level) -> Result<Self> {
        let (homes, readings) = (coalesce(&code), code.readings());
        let (inputs, outputs) = (code.inputs().to_vec(), code.outputs().to_vec());
        let Code { values, blocks } = code;
        let mut layout = Layout::default();
        let nowhere = layout.add(ValueInfo::variable(Shape::fixed(0)));
        let (registers, steps, failures) = (vec![None; values.len()], Vec::new(), Vec::new());
        let mut planner = Planner {
            values,
            homes,
            readings,
            registers,
            nowhere,
            layout,
            steps,
            failures,
            forks: 0,
        };
        let inputs = planner.registers(&inputs);
        let jumps = planner.blocks(&blocks);
        let outputs = planner.registers(&outputs);
        let Planner { steps, failures, layout, forks, .. } = planner;
        if At::try_from(layout.arena_length).is_err() {
            return Err(Error::invalid("The data are too large for a native program."));
        }
        Ok(Self { steps, failures, jumps, layout, inputs, outputs, level, forks })
    }
}

struct Planner {
    values: Vec<ValueInfo>,
    homes: Vec<Value>,
    readings: Vec<usize>,
    /// By home. Only the values that a step uses get one.
    registers: Vec<Option<Register>>,
    /// The empty output of a guard.
    nowhere: Register,
    layout: Layout,
    steps: Vec<Step>,
    failures: Vec<Exit>,
    forks: usize,
}

impl Planner {
    fn register(&mut self, value: Value) -> Register {
        let home = self.homes[value];
        let info = &mut self.values[home];
        *self.registers[home].get_or_insert_with(|| {
            self.layout.add(ValueInfo { constant: info.constant.take(), ..*info })
        })
    }

    fn registers(&mut self, values: &[Value]) -> Vec<Register> {
        values.iter().map(|&value| self.register(value)).collect()
    }

    fn place(&mut self, number: Value) -> At {
        let register = self.register(number);
        self.layout.spans[register].start as At
    }

    fn push(&mut self, step: Step, failure: Exit) {
        self.steps.push(step);
        self.failures.push(failure);
    }

    fn new_fork(&mut self) -> usize {
        self.forks += 1;
        self.forks - 1
    }

    fn pop(&mut self) {
        self.steps.pop();
        self.failures.pop();
    }

    /// Gives the jumps. Each names a block until every block has its first step.
    fn blocks(&mut self, blocks: &[Block]) -> Vec<[usize; 2]> {
        let mut starts = vec![0; blocks.len() + 1];
        let mut bypassed = vec![false; blocks.len() + 1];
        for at in 0..=blocks.len() {
            if bypassed[at] {
                continue;
            }
            if matches!(self.steps.last(), Some(Step::Jump(to)) if to.step == at as u32) {
                self.pop();
            }
            starts[at] = self.steps.len() as u32;
            let Some(block) = blocks.get(at) else { break };
            for run in block.instructions.chunk_by(|one, other| one.tiling == other.tiling) {
                match run[0].tiling {
                    Some(tiling) => self.tiled(run, tiling.length),
                    None => self.untiled(run),
                }
            }
            self.end(block, blocks, &mut bypassed);
        }
        let mut jumps = Vec::new();
        for (after, step) in (1u32..).zip(&mut self.steps) {
            if let Some(to) = step.destination() {
                let step = starts[to.step as usize];
                *to = Destination { step, work: after.saturating_sub(step) };
                jumps.push([after as usize - 1, step as usize]);
            }
        }
        jumps
    }

    fn end(&mut self, block: &Block, blocks: &[Block], bypassed: &mut [bool]) {
        let towards = |block: BlockId| Destination { step: block as u32, work: 0 };
        let then: BlockId = match block.end {
            End::Leave(exit) => return self.push(Step::Leave(exit), exit),
            End::Return(_) => blocks.len(),
            End::Jump { to, ref arguments } => {
                let copies = self.copies(&blocks[to], arguments);
                self.copy_at_once(copies);
                to
            }
            End::Branch { test, yes, no, failure } => {
                let (test, fork) = (self.place(test), self.new_fork() as u32);
                self.push(Step::JumpUnless { test, fork, to: towards(no) }, failure);
                yes
            }
            End::Count { next, last, again, done } => {
                let counter = self.take_increment(block, next);
                let (next, last) = (self.place(next), self.place(last));
                let places = counter.map(|counter| [next, counter, last]);
                let (step, then) = match (places, self.shortcut(&blocks[again], blocks)) {
                    (Some(places), Some(header)) => {
                        bypassed[again] = true;
                        (Step::CountBack { places, to: towards(header) }, done)
                    }
                    (Some(places), None) => (Step::CountOut { places, to: towards(done) }, again),
                    (None, _) => (Step::JumpBeyond { next, last, to: towards(done) }, again),
                };
                self.push(step, Exit::Invalid);
                then
            }
        };
        self.push(Step::Jump(towards(then)), Exit::Invalid);
    }

    /// Where a block leads, if it has nothing to do on the way.
    fn shortcut(&mut self, block: &Block, blocks: &[Block]) -> Option<BlockId> {
        let End::Jump { to, ref arguments } = block.end else { return None };
        (block.instructions.is_empty() && self.copies(&blocks[to], arguments).is_empty())
            .then_some(to)
    }

    /// Takes back the last step of `block` if it makes `next` by adding 1, and gives what to.
    fn take_increment(&mut self, block: &Block, next: Value) -> Option<At> {
        let add =
            block.instructions.last().filter(|add| add.op == Op::Add && add.out == Some(next))?;
        let step = self.register(add.inputs[1]);
        (self.layout.constant(step) == [1.0]).then(|| self.pop())?;
        Some(self.place(add.inputs[0]))
    }

    /// The registers that a jump to `block` must write, each with the one that it reads.
    fn copies(&mut self, block: &Block, arguments: &[Value]) -> Vec<(Register, Register)> {
        let pairs = self.registers(&block.parameters).into_iter().zip(self.registers(arguments));
        pairs.filter(|(to, from)| to != from).collect()
    }

    /// Every copy reads the old value, so a register is written only once no copy needs it.
    fn copy_at_once(&mut self, mut copies: Vec<(Register, Register)>) {
        while let Some(&(_, first)) = copies.first() {
            let needed: HashSet<Register> = copies.iter().map(|&(_, from)| from).collect();
            let ready = Vec::from_iter(copies.extract_if(.., |(to, _)| !needed.contains(to)));
            // What is left then goes round in circles, as a swap does.
            if ready.is_empty() {
                let Span { capacity, ragged, .. } = self.layout.spans[first];
                copies[0].1 = self.layout.add(ValueInfo::variable(Shape { capacity, ragged }));
                self.copy(copies[0].1, first);
            }
            ready.into_iter().for_each(|(to, from)| self.copy(to, from));
        }
    }

    fn copy(&mut self, to: Register, from: Register) {
        self.step(&Instruction::new(Op::Copy, Some(to), &[from]));
    }

    /// The same instruction, on registers in place of values.
    fn on_registers(&mut self, instruction: &Instruction) -> Instruction {
        let inputs = self.registers(&instruction.inputs);
        let out = instruction.out.map(|out| self.register(out));
        let is_fork = instruction.op == Op::Watch;
        let parameters = if is_fork { [self.new_fork(), 0, 0] } else { instruction.parameters };
        Instruction { inputs, out, parameters, ..*instruction }
    }

    /// Numbers that go to the stack together, or come from it, take one step.
    fn untiled(&mut self, mut rest: &[Instruction]) {
        while let Some(first) = rest.first() {
            let linked = self.linkable(rest);
            if linked > 0 {
                let chain = self.chain(&rest[..linked]);
                self.push(Step::Chain(Box::new(chain)), Exit::Invalid);
                rest = &rest[linked..];
                continue;
            }
            let uses_stack = first.properties().effect == Effect::Ordered;
            let alike = rest.iter().take_while(|next| uses_stack && next.op == first.op);
            let moved = alike.map(|next| next.out.unwrap_or_else(|| next.inputs[0]));
            let numbers =
                Vec::from_iter(moved.take_while(|&at| self.values[at].shape == Shape::NUMBER));
            let places = numbers.iter().map(|&number| self.place(number));
            let step = match first.op {
                _ if numbers.is_empty() => None,
                Op::Push => Some(Step::Push(places.collect())),
                _ => Some(Step::Pop(places.rev().collect())),
            };
            match step {
                Some(step) => self.push(step, first.failure),
                None => self.instruction(first),
            }
            rest = &rest[numbers.len().max(1)..];
        }
    }

    /// How many of the first instructions can be links of one chain.
    fn linkable(&self, instructions: &[Instruction]) -> usize {
        links::linkable(instructions, &self.values, &self.homes)
    }

    fn chain(&mut self, instructions: &[Instruction]) -> Chain {
        let on_registers = Vec::from_iter(instructions.iter().map(|one| self.on_registers(one)));
        let operation = |one: &Instruction| Operation::new(one, one.out.unwrap_or(self.nowhere));
        let register = |value: Value| self.registers[self.homes[value]].unwrap_or(self.nowhere);
        let links = links::link(instructions, &self.readings, register, &self.layout);
        Chain::new(links, on_registers.iter().map(operation).collect(), &self.layout)
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let instruction = self.on_registers(instruction);
        if instruction.is_update()
            && let Some(out) = instruction.out.filter(|&out| out != instruction.inputs[0])
        {
            self.copy(out, instruction.inputs[0]);
        }
        self.step(&instruction);
    }

    fn step(&mut self, instruction: &Instruction) {
        let out = instruction.out.unwrap_or(self.nowhere);
        self.push(Step::new(instruction, out, &self.layout), instruction.failure);
    }

    fn tiled(&mut self, run: &[Instruction], length: usize) {
        let (body, windows, locals, totals) = Default::default();
        let mut tiled = TiledRun { length, body, windows, locals, totals };
        let (mut parts, mut rest) = (Vec::new(), run);
        while !rest.is_empty() {
            let linked = self.linkable(rest);
            parts.push((&rest[..linked.max(1)], linked > 0));
            rest = &rest[linked.max(1)..];
        }
        let read: Vec<Value> = run.iter().flat_map(|step| &step.inputs).copied().collect();
        for out in run.iter().filter(|step| !is_total(step)).filter_map(|step| step.out) {
            if read.iter().filter(|&&at| at == out).count() == self.readings[out] {
                self.values[out].shape = Shape::fixed(TILE);
                tiled.locals.push(self.register(out));
            }
        }
        for (part, is_linked) in parts {
            let chain =
                if is_linked { self.chain(part) } else { self.alone(&part[0], &mut tiled.totals) };
            tiled.body.push(chain);
        }
        let used = tiled.operations().flat_map(|one| one.inputs.iter().chain([&one.out]));
        let is_long = |register: &Register| self.layout.spans[*register].capacity >= length;
        tiled.windows = used.copied().filter(is_long).collect();
        tiled.windows.sort_unstable();
        tiled.windows.dedup();
        self.push(Step::Tiled(Box::new(tiled)), Exit::Invalid);
    }

    /// A tiled instruction that is in no chain. A sum goes to a register for one tile's part.
    fn alone(
        &mut self,
        instruction: &Instruction,
        totals: &mut Vec<(Register, Register)>,
    ) -> Chain {
        let instruction = self.on_registers(instruction);
        let mut out = instruction.out.unwrap_or(self.nowhere);
        if is_total(&instruction) {
            let shape = Shape::fixed(self.layout.spans[out].capacity);
            let part = self.layout.add(ValueInfo::variable(shape));
            totals.push((std::mem::replace(&mut out, part), part));
        }
        Chain::new(Vec::new(), vec![Operation::new(&instruction, out)], &self.layout)
    }
}
