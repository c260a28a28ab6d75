//! Appends instructions to a block, and keeps the slack of each value that has one.

use crate::program::exit::Exit;
use crate::program::form::code::{BlockId, Code, Instruction, Value};
use crate::program::form::operation::Op;
use std::collections::{HashMap, HashSet};

/// A rounded value agrees with R's to so many digits of its size plus its slack.
pub const DIGITS: usize = 13;

pub struct Writer<'a> {
    pub code: &'a mut Code,
    pub block: BlockId,
    /// The size of what cancelled on the way to a value: one number, or one for each element.
    pub slacks: HashMap<Value, Value>,
    /// The values whose slack came round a loop.
    pub carried: HashSet<Value>,
    /// Each block with the place of a parameter whose slack it takes as another.
    pub joined: Vec<(BlockId, usize)>,
    rounded: &'a [bool],
}

impl<'a> Writer<'a> {
    pub fn new(code: &'a mut Code, rounded: &'a [bool]) -> Self {
        let (slacks, carried, joined) = Default::default();
        Self { code, block: 0, slacks, carried, joined, rounded }
    }

    pub fn is_rounded(&self, value: Value) -> bool {
        self.rounded.get(value) == Some(&true)
    }

    pub fn slack(&self, value: Value) -> Option<Value> {
        self.slacks.get(&value).copied()
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.code.blocks[self.block].instructions.push(instruction);
    }

    pub fn compute(&mut self, op: Op, inputs: &[Value]) -> Value {
        if let (Op::Abs, Some(numbers)) = (op, self.code.constant(inputs[0])) {
            return self.code.add_constant(numbers.iter().map(|number| number.abs()).collect());
        }
        let (instruction, out) = self.code.instruction(op, inputs);
        self.push(Instruction { failure: Exit::Inexact, ..instruction });
        out
    }

    /// Runs the operation of `model` on other inputs of the same shapes.
    pub fn repeat(&mut self, model: &Instruction, inputs: Vec<Value>) -> Option<Value> {
        let out = Some(self.code.add_variable(self.code.shape(model.out?)));
        self.push(Instruction { out, inputs, failure: Exit::Inexact, ..*model });
        out
    }

    pub fn number(&mut self, number: f64) -> Value {
        self.code.add_constant(vec![number])
    }

    pub fn total(&mut self, terms: impl IntoIterator<Item = Option<Value>>) -> Option<Value> {
        terms.into_iter().flatten().reduce(|x, y| self.compute(Op::Add, &[x, y]))
    }

    /// The size of a value with its slack, to which its error is proportional.
    pub fn reach(&mut self, value: Value, slack: Option<Value>) -> Value {
        let size = self.compute(Op::Abs, &[value]);
        self.total([Some(size), slack]).unwrap_or(size)
    }

    /// Whether each of `x` may in truth be `y`, given the reach of their difference.
    pub fn is_near(&mut self, x: Value, y: Value, reach: Value) -> Value {
        let gap = self.compute(Op::Subtract, &[x, y]);
        let (gap, share) = (self.compute(Op::Abs, &[gap]), self.number(0.1f64.powi(DIGITS as i32)));
        let error = self.compute(Op::Multiply, &[reach, share]);
        self.compute(Op::LessEqual, &[gap, error])
    }

    /// Zeros in the shape of `value`, for a ragged one as far as it is not missing.
    pub fn zeros_like(&mut self, value: Value) -> Value {
        match self.code.length(value) {
            Some(length) => self.code.add_constant(vec![0.0; length]),
            None => self.compute(Op::IsNa, &[value]),
        }
    }

    /// The slack of `value`, with one number for each element.
    pub fn full_slack(&mut self, value: Value) -> Value {
        match self.slack(value) {
            Some(slack) if self.code.shape(slack) == self.code.shape(value) => slack,
            Some(slack) => self.spread_over(value, slack),
            None => self.zeros_like(value),
        }
    }

    /// Recycles `numbers` to the shape of `value`.
    pub fn spread_over(&mut self, value: Value, numbers: Value) -> Value {
        let (zeros, out) = (self.zeros_like(value), self.code.add_variable(self.code.shape(value)));
        self.push(Instruction::new(Op::Add, Some(out), &[zeros, numbers]));
        out
    }
}
