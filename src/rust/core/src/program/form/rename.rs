//! Gives each assignment to a register a value of its own, and joins a parameter for each.
//!
//! A reading looks back for its assignment, and adds a parameter at each join on the way (Braun and
//! others 2013, "Simple and efficient construction of static single assignment form"). The pass
//! `tidy` removes those that turn out to have one source.

use super::code::{BlockId, Code, End, Value, ValueInfo};
use super::flow::Flow;
use crate::program::kernels::number::NA;
use std::collections::{HashMap, VecDeque};

type Register = Value;

/// The blocks of a register's first and last assignments.
#[derive(Clone, Copy)]
struct Assignments {
    first: BlockId,
    last: BlockId,
    are_several: bool,
}

struct Renamer<'a> {
    code: &'a mut Code,
    flow: Flow,
    /// For each block, the entry of its outermost loop, or else itself.
    entries: Vec<BlockId>,
    assignments: Vec<Option<Assignments>>,
    /// What a register holds at the end of a block, or so far in the current one.
    latest: HashMap<(BlockId, Register), Value>,
    /// New parameters, whose arguments can be found only once every block is renamed.
    unfilled: VecDeque<(BlockId, Register)>,
}

pub fn assign_once(code: &mut Code) {
    let mut assignments: Vec<Option<Assignments>> = vec![None; code.values.len()];
    for (at, block) in code.blocks.iter().enumerate() {
        for register in block.assigned() {
            let earlier = assignments[register];
            let first = earlier.map_or(at, |earlier| earlier.first);
            assignments[register] =
                Some(Assignments { first, last: at, are_several: earlier.is_some() });
        }
    }
    let (flow, latest, unfilled) = (Flow::new(code), HashMap::new(), VecDeque::new());
    let entries = flow.outermost_entries();
    let mut renamer = Renamer { code, flow, entries, assignments, latest, unfilled };
    for input in renamer.code.inputs().to_vec() {
        renamer.latest.insert((0, input), input);
    }
    (0..renamer.code.blocks.len()).for_each(|block| renamer.rename(block));
    while let Some((join, register)) = renamer.unfilled.pop_front() {
        for from in renamer.flow.predecessors[join].clone() {
            let argument = renamer.read(from, register);
            renamer.code.blocks[from].end.arguments_mut().push(argument);
        }
    }
}

impl Renamer<'_> {
    fn rename(&mut self, block: BlockId) {
        let mut instructions = std::mem::take(&mut self.code.blocks[block].instructions);
        for instruction in &mut instructions {
            instruction.inputs.iter_mut().for_each(|input| *input = self.read(block, *input));
            if let Some(register) = instruction.out
                && self.assignments[register].is_some_and(|found| found.are_several)
            {
                let value = self.code.add_like(register);
                self.latest.insert((block, register), value);
                instruction.out = Some(value);
            }
        }
        let mut end = std::mem::replace(&mut self.code.blocks[block].end, End::Return(Vec::new()));
        end.inputs_mut().for_each(|input| *input = self.read(block, *input));
        (self.code.blocks[block].instructions, self.code.blocks[block].end) = (instructions, end);
    }

    fn read(&mut self, mut block: BlockId, register: Register) -> Value {
        if self.code.constant(register).is_some() {
            return register;
        }
        while let Some(Assignments { first, last, are_several }) = self.assignments[register] {
            if !are_several && self.flow.dominates(first, block) {
                return register;
            }
            // No assignment lies between these and the block, so neither does a join that matters.
            while block > 0 && self.flow.parents[block] >= last {
                block = self.flow.parents[block];
            }
            if let Some(&value) = self.latest.get(&(block, register)) {
                return value;
            }
            match self.flow.predecessors[block][..] {
                _ if block <= self.entries[first] => break,
                [only] => block = only,
                _ => return self.add_parameter(block, register),
            }
        }
        self.unassigned(register)
    }

    fn add_parameter(&mut self, join: BlockId, register: Register) -> Value {
        let parameter = self.code.add_like(register);
        self.code.blocks[join].parameters.push(parameter);
        self.latest.insert((join, register), parameter);
        self.unfilled.push_back((join, register));
        parameter
    }

    /// A register is NA, or empty, until the line that first assigns it.
    fn unassigned(&mut self, register: Register) -> Value {
        let shape = self.code.shape(register);
        let missing = ValueInfo::constant(vec![NA; shape.length().unwrap_or(0)]);
        self.code.add_value(ValueInfo { shape, ..missing })
    }
}
