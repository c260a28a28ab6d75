//! A program as the passes see it: blocks of instructions on values that are each assigned once.
//!
//! A value is a vector of doubles. Logical and integer values are doubles too, and NA is R's NaN.
//! Where paths join, a block takes parameters, and each jump to it gives their values.

use super::operation::Op;
use super::properties::{Adjoint, Edge, Effect, Precision, Properties, Shape, ShapeRule};
use crate::program::exit::Exit;

/// An index into [`Code::values`].
pub type Value = usize;
/// An index into [`Code::blocks`].
pub type BlockId = usize;

#[derive(Debug, Clone)]
pub struct ValueInfo {
    pub shape: Shape,
    /// A constant is assigned by nothing, and can be read anywhere.
    pub constant: Option<Vec<f64>>,
    /// Whether it comes from a formula that is not R's own, such as ours for a density.
    pub rounded: bool,
}

impl ValueInfo {
    pub fn variable(shape: Shape) -> Self {
        Self { shape, constant: None, rounded: false }
    }

    pub fn constant(numbers: Vec<f64>) -> Self {
        Self { shape: Shape::fixed(numbers.len()), constant: Some(numbers), rounded: false }
    }
}

/// A run of instructions on long vectors, which work through them together a tile at a time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tiling {
    /// Tells one run from the next.
    pub run: usize,
    pub length: usize,
}

#[derive(Debug, Clone)]
pub struct Instruction {
    pub op: Op,
    /// A guard has none.
    pub out: Option<Value>,
    pub inputs: Vec<Value>,
    /// Extents and options.
    pub parameters: [usize; 3],
    /// The exit for inputs that the kernel finds invalid. R may catch that, or never get here.
    pub failure: Exit,
    pub tiling: Option<Tiling>,
}

impl Instruction {
    pub fn new(op: Op, out: Option<Value>, inputs: &[Value]) -> Self {
        let inputs = inputs.to_vec();
        Self { op, out, inputs, parameters: [0; 3], failure: Exit::Invalid, tiling: None }
    }

    pub fn properties(&self) -> &'static Properties {
        self.op.properties()
    }

    /// Whether the last bits of this input reach the result.
    pub fn carries(&self, which: usize) -> bool {
        match self.properties().edge {
            _ if self.properties().precision == Precision::Discrete => false,
            Edge::Test => which != 0,
            Edge::Subscript | Edge::Limit => which != 1,
            _ => true,
        }
    }

    /// Whether the result has a slope in this input.
    pub fn has_slope(&self, which: usize) -> bool {
        !matches!(self.properties().adjoint, Adjoint::Zero | Adjoint::Never) && self.carries(which)
    }

    pub fn carried_inputs(&self) -> Vec<Value> {
        (0..self.inputs.len())
            .filter(|&which| self.carries(which))
            .map(|k| self.inputs[k])
            .collect()
    }

    /// The inputs in which the result has jumps.
    pub fn decisive_inputs(&self) -> &[Value] {
        match self.properties().edge {
            Edge::None | Edge::Limit => &[],
            Edge::Test => &self.inputs[..1],
            Edge::Subscript => &self.inputs[1..2],
            _ => &self.inputs,
        }
    }

    /// Whether its result starts as its first input.
    pub fn is_update(&self) -> bool {
        self.properties().shape == ShapeRule::Updated
    }

    pub fn is_ordered(&self) -> bool {
        matches!(self.properties().effect, Effect::Ordered | Effect::Acts)
    }

    /// Records that it now runs where R might not have run it.
    pub fn speculate(&mut self) {
        self.failure = self.failure.counted_as(Exit::Host);
    }

    /// Whether R may leave the path here for a handler, and so not reach what follows.
    pub fn may_divert(&self) -> bool {
        self.failure == Exit::Host && self.properties().effect != Effect::Pure
    }
}

/// How a block ends. Only a jump leads to a block with parameters, or with several ways in.
#[derive(Debug, Clone)]
pub enum End {
    Jump {
        to: BlockId,
        arguments: Vec<Value>,
    },
    /// A test that is NA leaves as `failure`.
    Branch {
        test: Value,
        yes: BlockId,
        no: BlockId,
        failure: Exit,
    },
    /// Ends a pass of a counted loop, which goes on while `next` is at most `last`.
    Count {
        next: Value,
        last: Value,
        again: BlockId,
        done: BlockId,
    },
    /// Gives the outputs. At most one block does.
    Return(Vec<Value>),
    Leave(Exit),
}

impl End {
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let pair = match *self {
            Self::Jump { to, .. } => [Some(to), None],
            Self::Branch { yes, no, .. } | Self::Count { again: yes, done: no, .. } => {
                [Some(yes), Some(no)]
            }
            Self::Return(_) | Self::Leave(_) => [None, None],
        };
        pair.into_iter().flatten()
    }

    pub fn retarget(&mut self, new: impl Fn(BlockId) -> BlockId) {
        match self {
            Self::Jump { to, .. } => *to = new(*to),
            Self::Branch { yes, no, .. } | Self::Count { again: yes, done: no, .. } => {
                (*yes, *no) = (new(*yes), new(*no));
            }
            Self::Return(_) | Self::Leave(_) => {}
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = Value> {
        let (list, last): (&[Value], _) = match self {
            Self::Jump { arguments: list, .. } | Self::Return(list) => (list, None),
            Self::Branch { test, .. } => (std::slice::from_ref(test), None),
            Self::Count { next, last, .. } => (std::slice::from_ref(next), Some(*last)),
            Self::Leave(_) => (&[], None),
        };
        list.iter().copied().chain(last)
    }

    pub fn inputs_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let (list, last): (&mut [Value], _) = match self {
            Self::Jump { arguments: list, .. } | Self::Return(list) => (list, None),
            Self::Branch { test, .. } => (std::slice::from_mut(test), None),
            Self::Count { next, last, .. } => (std::slice::from_mut(next), Some(last)),
            Self::Leave(_) => (&mut [], None),
        };
        list.iter_mut().chain(last)
    }

    /// What it gives to the parameters of the next block.
    pub fn arguments(&self) -> &[Value] {
        if let Self::Jump { arguments, .. } = self { arguments } else { &[] }
    }

    pub fn arguments_mut(&mut self) -> &mut Vec<Value> {
        let Self::Jump { arguments, .. } = self else { unreachable!("only jumps lead to joins") };
        arguments
    }
}

#[derive(Debug, Clone)]
pub struct Block {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub end: End,
}

impl Block {
    pub fn ending_in(end: End) -> Self {
        Self { parameters: Vec::new(), instructions: Vec::new(), end }
    }

    /// The values that it assigns.
    pub fn assigned(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().copied().chain(self.instructions.iter().filter_map(|i| i.out))
    }

    /// The values that it reads, once for each reading.
    pub fn read(&self) -> impl Iterator<Item = Value> {
        self.instructions.iter().flat_map(|i| &i.inputs).copied().chain(self.end.inputs())
    }

    fn read_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.instructions.iter_mut().flat_map(|i| &mut i.inputs).chain(self.end.inputs_mut())
    }
}

#[derive(Debug, Clone, Default)]
pub struct Code {
    pub values: Vec<ValueInfo>,
    /// In the order of [`super::flow::put_in_order`]. The parameters of the first are the inputs.
    pub blocks: Vec<Block>,
}

impl Code {
    pub fn add_value(&mut self, info: ValueInfo) -> Value {
        self.values.push(info);
        self.values.len() - 1
    }

    pub fn add_variable(&mut self, shape: Shape) -> Value {
        self.add_value(ValueInfo::variable(shape))
    }

    pub fn add_constant(&mut self, numbers: Vec<f64>) -> Value {
        self.add_value(ValueInfo::constant(numbers))
    }

    /// A new variable with the shape and the mark of `model`.
    pub fn add_like(&mut self, model: Value) -> Value {
        self.add_value(ValueInfo { constant: None, ..self.values[model] })
    }

    /// An instruction into a new value, for an operation whose rule settles the shape.
    pub fn instruction(&mut self, op: Op, inputs: &[Value]) -> (Instruction, Value) {
        let shape = op.properties().shape.apply(&self.shapes(inputs), [0; 3]);
        let out = self.add_variable(shape.expect("the rule settles the shape"));
        (Instruction::new(op, Some(out), inputs), out)
    }

    pub fn shape(&self, value: Value) -> Shape {
        self.values[value].shape
    }

    pub fn shapes(&self, values: &[Value]) -> Vec<Shape> {
        values.iter().map(|&value| self.shape(value)).collect()
    }

    pub fn length(&self, value: Value) -> Option<usize> {
        self.shape(value).length()
    }

    pub fn is_number(&self, value: Value) -> bool {
        self.shape(value) == Shape::NUMBER
    }

    pub fn constant(&self, value: Value) -> Option<&[f64]> {
        self.values[value].constant.as_deref()
    }

    /// The value of a constant that is one number.
    pub fn number(&self, value: Value) -> Option<f64> {
        self.constant(value).filter(|numbers| numbers.len() == 1).map(|numbers| numbers[0])
    }

    pub fn inputs(&self) -> &[Value] {
        &self.blocks[0].parameters
    }

    pub fn outputs(&self) -> &[Value] {
        let returned = self.blocks.iter().find_map(|block| match &block.end {
            End::Return(outputs) => Some(&outputs[..]),
            _ => None,
        });
        returned.unwrap_or_default()
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.iter().flat_map(|block| &block.instructions)
    }

    /// Each parameter that the end of `block` assigns, with the value that it gets.
    pub fn passed_on<'a>(&'a self, block: &'a Block) -> impl Iterator<Item = (Value, Value)> {
        let parameters = block.end.successors().flat_map(|to| &self.blocks[to].parameters);
        parameters.copied().zip(block.end.arguments().iter().copied())
    }

    /// How often each value is read.
    pub fn readings(&self) -> Vec<usize> {
        let mut readings = vec![0; self.values.len()];
        self.blocks.iter().flat_map(Block::read).for_each(|value| readings[value] += 1);
        readings
    }

    /// Makes whatever reads a value read `new(value)` instead.
    pub fn replace_readings(&mut self, new: impl Fn(Value) -> Value) {
        self.blocks.iter_mut().flat_map(Block::read_mut).for_each(|value| *value = new(*value));
    }

    /// Drops the parameters that are not kept, with their arguments. The inputs always stay.
    pub fn retain_parameters(&mut self, is_kept: impl Fn(Value) -> bool) {
        for at in 0..self.blocks.len() {
            if let End::Jump { to, .. } = self.blocks[at].end {
                let passed = self.passed_on(&self.blocks[at]);
                let kept = passed.filter(|&(parameter, _)| is_kept(parameter));
                let arguments = kept.map(|(_, argument)| argument).collect();
                self.blocks[at].end = End::Jump { to, arguments };
            }
        }
        for block in &mut self.blocks[1..] {
            block.parameters.retain(|&parameter| is_kept(parameter));
        }
    }
}
