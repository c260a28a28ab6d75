//! A program as the tracer writes it: lines and labels, on registers that may be assigned again.

use super::code::{Block, BlockId, Code, End, Instruction, Value, ValueInfo};
use super::flow::put_in_order;
use super::operation::Op;
use super::properties::ShapeRule;
use super::rename::assign_once;
use crate::program::exit::Exit;
use crate::{Error, Result};
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// An operation, or one of the few words that [`Listing::push`] knows.
    pub name: &'a str,
    pub out: Option<Value>,
    pub inputs: &'a [Value],
    /// Extents and options, or a label.
    pub parameters: &'a [usize],
    pub failure: Exit,
}

pub struct Listing {
    code: Code,
    current: BlockId,
    labels: HashMap<usize, BlockId>,
}

impl Listing {
    pub fn new(registers: Vec<ValueInfo>, inputs: &[Value]) -> Result<Self> {
        let code = Code { values: registers, blocks: Vec::new() };
        let mut listing = Self { code, current: 0, labels: HashMap::new() };
        listing.check_registers(inputs)?;
        listing.new_block();
        listing.code.blocks[0].parameters = inputs.to_vec();
        Ok(listing)
    }

    pub fn push(&mut self, line: Line) -> Result<()> {
        let Line { name, out, inputs, parameters, failure } = line;
        self.check_registers(inputs.iter().chain(&out))?;
        match (name, inputs, parameters) {
            ("label", [], &[label]) => {
                let to = self.labelled(label);
                self.end(End::Jump { to, arguments: Vec::new() }, to);
            }
            ("jump", [], &[label]) => {
                let (to, unreached) = (self.labelled(label), self.new_block());
                self.end(End::Jump { to, arguments: Vec::new() }, unreached);
            }
            ("jump_unless", &[test], &[label]) => {
                let (yes, no) = (self.new_block(), self.way_to(label));
                self.end(End::Branch { test, yes, no, failure }, yes);
            }
            ("jump_beyond", &[next, last], &[label]) => {
                let (again, done) = (self.new_block(), self.way_to(label));
                self.end(End::Count { next, last, again, done }, again);
            }
            ("leave", [], []) => {
                let unreached = self.new_block();
                self.end(End::Leave(failure), unreached);
            }
            ("mark_rounded", &[register], []) => self.code.values[register].rounded = true,
            _ => {
                let malformed = || Error::invalid(format!("The instruction `{name}` is invalid."));
                let instruction = instruction(line).ok_or_else(malformed)?;
                self.code.blocks[self.current].instructions.push(instruction);
            }
        }
        Ok(())
    }

    pub fn finish(mut self, outputs: &[Value]) -> Result<Code> {
        self.check_registers(outputs)?;
        self.code.blocks[self.current].end = End::Return(outputs.to_vec());
        put_in_order(&mut self.code);
        assign_once(&mut self.code);
        Ok(self.code)
    }

    fn check_registers<'a>(&self, registers: impl IntoIterator<Item = &'a Value>) -> Result<()> {
        match registers.into_iter().find(|&&register| register >= self.code.values.len()) {
            Some(register) => Err(Error::invalid(format!("There is no register {register}."))),
            None => Ok(()),
        }
    }

    fn new_block(&mut self) -> BlockId {
        self.code.blocks.push(Block::ending_in(End::Leave(Exit::Host)));
        self.code.blocks.len() - 1
    }

    fn labelled(&mut self, label: usize) -> BlockId {
        let block = self.labels.get(&label).copied().unwrap_or_else(|| self.new_block());
        *self.labels.entry(label).or_insert(block)
    }

    /// A block that only jumps to `label`, so that a branch need not lead to a join.
    fn way_to(&mut self, label: usize) -> BlockId {
        let (block, to) = (self.new_block(), self.labelled(label));
        self.code.blocks[block].end = End::Jump { to, arguments: Vec::new() };
        block
    }

    fn end(&mut self, end: End, next: BlockId) {
        self.code.blocks[self.current].end = end;
        self.current = next;
    }
}

fn instruction(line: Line) -> Option<Instruction> {
    let op = Op::named(line.name)?;
    let properties = op.properties();
    let mut parameters = [0; 3];
    parameters.get_mut(..line.parameters.len())?.copy_from_slice(line.parameters);
    let fits = properties.inputs.contains(&line.inputs.len())
        && line.out.is_none() == (properties.shape == ShapeRule::Guard);
    let plain = Instruction::new(op, line.out, line.inputs);
    fits.then_some(Instruction { parameters, failure: line.failure, ..plain })
}
