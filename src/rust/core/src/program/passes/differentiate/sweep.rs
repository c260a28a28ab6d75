//! Writes the twin of one block, and gathers the adjoint of each value as the rules give it parts.

use super::activity::{Activity, homes};
use crate::program::exit::Exit;
use crate::program::form::code::{BlockId, Code, Instruction, Value};
use crate::program::form::flow::Flow;
use crate::program::form::operation::Op;
use crate::program::form::properties::Shape;
use std::collections::{BTreeMap, HashMap};

/// An adjoint or a part of one. A single number stands for every element, as after a sum, and the
/// sign is kept apart so that it costs nothing.
#[derive(Clone, Copy)]
pub struct Term {
    pub value: Value,
    pub negated: bool,
}

impl Term {
    pub fn plus(value: Value) -> Self {
        Self { value, negated: false }
    }

    /// Another value with this sign.
    pub fn with(self, value: Value) -> Self {
        Self { value, ..self }
    }

    pub fn flipped(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

#[derive(Default)]
struct Parts {
    /// A whole vector that scatters may add to in place.
    buffer: Option<Value>,
    /// Updates, each still without its first input. They wait, so as not to part a tiled run.
    scatters: Vec<(Op, Vec<Value>, usize)>,
    dense: Option<Term>,
}

/// What the twins of all blocks share.
pub struct Forward<'a> {
    activity: &'a Activity,
    homes: Vec<BlockId>,
    /// That of each block's outermost loop, or the block itself.
    entries: Vec<BlockId>,
    lengths: HashMap<Value, Value>,
    registers: HashMap<Value, Value>,
}

impl<'a> Forward<'a> {
    pub fn new(
        code: &Code,
        flow: &Flow,
        activity: &'a Activity,
        lengths: HashMap<Value, Value>,
    ) -> Self {
        let (homes, entries) = (homes(code), flow.outermost_entries());
        Self { activity, homes, entries, lengths, registers: HashMap::new() }
    }

    /// Where the adjoint of a value is between blocks.
    pub fn register(&mut self, code: &mut Code, value: Value) -> Value {
        *self.registers.entry(value).or_insert_with(|| code.add_variable(code.shape(value)))
    }

    /// Whether a later pass of a loop may overwrite what `block` saw of a value.
    fn is_overwritten(&self, value: Value, block: BlockId) -> bool {
        let entry = self.entries[block];
        let shares_loop = |&home: &BlockId| home != entry && self.entries[home] == entry;
        entry != block && self.homes.get(value).is_some_and(shares_loop)
    }
}

pub struct Sweep<'s, 'a> {
    pub code: &'s mut Code,
    forward: &'s mut Forward<'a>,
    block: BlockId,
    instructions: Vec<Instruction>,
    adjoints: HashMap<Value, Parts>,
    /// The values that come from the stack, each with its copy.
    recalled: BTreeMap<Value, Value>,
}

impl<'s, 'a> Sweep<'s, 'a> {
    pub fn new(code: &'s mut Code, forward: &'s mut Forward<'a>, block: BlockId) -> Self {
        let (instructions, adjoints, recalled) = Default::default();
        Self { code, forward, block, instructions, adjoints, recalled }
    }

    pub fn is_active(&self, value: Value) -> bool {
        self.forward.activity.is_active(value)
    }

    pub fn number(&mut self, number: f64) -> Value {
        self.code.add_constant(vec![number])
    }

    /// For an operation whose rule settles the shape.
    pub fn compute(&mut self, op: Op, inputs: &[Value]) -> Value {
        let shape = op.properties().shape.apply(&self.code.shapes(inputs), [0; 3]);
        self.shaped(shape.expect("the rule settles the shape"), op, inputs, [0; 3])
    }

    /// For a result in the shape of `model`.
    pub fn like(
        &mut self,
        model: Value,
        op: Op,
        inputs: &[Value],
        parameters: [usize; 3],
    ) -> Value {
        self.shaped(self.code.shape(model), op, inputs, parameters)
    }

    pub fn shaped(
        &mut self,
        shape: Shape,
        op: Op,
        inputs: &[Value],
        parameters: [usize; 3],
    ) -> Value {
        let out = self.code.add_variable(shape);
        self.write(op, out, inputs, parameters);
        out
    }

    /// The way back never finds a state invalid.
    fn write(&mut self, op: Op, out: Value, inputs: &[Value], parameters: [usize; 3]) {
        let inputs = Vec::from_iter(inputs.iter().map(|&input| self.recall(input)));
        let plain = Instruction::new(op, Some(out), &inputs);
        self.instructions.push(Instruction { parameters, failure: Exit::Inexact, ..plain });
    }

    /// A value as it was on the pass that is being undone.
    pub fn recall(&mut self, value: Value) -> Value {
        if !self.forward.is_overwritten(value, self.block) {
            return value;
        }
        *self.recalled.entry(value).or_insert_with(|| self.code.add_like(value))
    }

    pub fn length(&mut self, value: Value) -> Value {
        match (self.code.length(value), self.forward.lengths.get(&value)) {
            (Some(length), _) => self.number(length as f64),
            (None, Some(&length)) => length,
            (None, None) => self.compute(Op::Length, &[value]),
        }
    }

    /// Recycles `numbers` to the length of `model`.
    pub fn spread(&mut self, numbers: Value, model: Value) -> Value {
        let length = self.length(model);
        self.like(model, Op::Spread, &[numbers, length], [0; 3])
    }

    /// The value of a term for `model`, in just its shape.
    pub fn whole(&mut self, numbers: Value, model: Value) -> Value {
        match self.code.shape(numbers) {
            shape if shape == self.code.shape(model) => numbers,
            Shape::NUMBER => self.spread(numbers, model),
            _ => self.like(model, Op::Copy, &[numbers], [0; 3]),
        }
    }

    pub fn signed(&mut self, term: Term) -> Value {
        if term.negated { self.compute(Op::Negate, &[term.value]) } else { term.value }
    }

    pub fn read_register(&mut self, value: Value) -> Value {
        let register = self.forward.register(self.code, value);
        self.like(value, Op::Copy, &[register], [0; 3])
    }

    fn parts(&mut self, value: Value) -> &mut Parts {
        let is_unread = self.is_live(value) && !self.adjoints.contains_key(&value);
        let buffer = is_unread.then(|| self.read_register(value));
        self.adjoints.entry(value).or_insert(Parts { buffer, ..Parts::default() })
    }

    fn is_live(&self, value: Value) -> bool {
        self.forward.activity.live_out[self.block].contains(&value)
    }

    /// Adds to an adjoint a term that is as long as the value, or one number for all its elements.
    pub fn give(&mut self, value: Value, term: Term) {
        if self.is_active(value) {
            let earlier = self.parts(value).dense;
            self.parts(value).dense = Some(earlier.map_or(term, |earlier| self.add(earlier, term)));
        }
    }

    /// The same for a vector in the value's shape, which may be written over.
    pub fn give_buffer(&mut self, value: Value, buffer: Value) {
        match &mut self.parts(value).buffer {
            Some(_) => self.give(value, Term::plus(buffer)),
            none => *none = Some(buffer),
        }
    }

    /// Adds a term that is as long as `long`, to which `value` was recycled.
    pub fn give_recycled(&mut self, value: Value, term: Term, long: Value) {
        let [own, given, whole] = [value, term.value, long].map(|at| self.code.length(at));
        let is_uniform = given == Some(1);
        let fits = is_uniform || (given.is_some() && given == whole);
        let numbers = if fits { term.value } else { self.spread(term.value, long) };
        let folded = match own {
            Some(_) if own == whole => numbers,
            Some(1) if is_uniform => {
                let count = self.length(long);
                self.compute(Op::Times, &[numbers, count])
            }
            Some(1) => self.compute(Op::Sum, &[numbers]),
            _ => {
                let inputs = [self.whole(numbers, long), self.length(value)];
                self.like(value, Op::Fold, &inputs, [0; 3])
            }
        };
        self.give(value, term.with(folded));
    }

    /// Adds a term to the elements at some positions.
    pub fn give_at(&mut self, value: Value, positions: Value, term: Term) {
        let inputs = vec![positions, self.signed(term)];
        self.parts(value).scatters.push((Op::AddAt, inputs, 0));
    }

    /// Adds a whole term to the elements from an offset on.
    pub fn give_from(&mut self, value: Value, offset: usize, term: Term) {
        let inputs = vec![self.signed(term)];
        self.parts(value).scatters.push((Op::AddFrom, inputs, offset));
    }

    fn add(&mut self, one: Term, other: Term) -> Term {
        match (one.negated, other.negated) {
            (false, true) => Term::plus(self.compute(Op::Subtract, &[one.value, other.value])),
            (true, false) => Term::plus(self.compute(Op::Subtract, &[other.value, one.value])),
            _ => one.with(self.compute(Op::Add, &[one.value, other.value])),
        }
    }

    /// The adjoint of a value, once nothing in this block will add to it.
    pub fn take(&mut self, value: Value) -> Option<Term> {
        let Parts { mut buffer, scatters, dense } = std::mem::take(self.parts(value));
        for (op, inputs, offset) in scatters {
            let start = buffer.unwrap_or_else(|| self.zeros(value));
            let inputs = Vec::from_iter([start].into_iter().chain(inputs));
            buffer = Some(self.like(value, op, &inputs, [offset, 0, 0]));
        }
        buffer.map(Term::plus).into_iter().chain(dense).reduce(|one, other| self.add(one, other))
    }

    fn zeros(&mut self, model: Value) -> Value {
        let zero = self.number(0.0);
        self.whole(zero, model)
    }

    /// Leaves the adjoints of these values in their registers.
    pub fn close(&mut self, wanted: Vec<Value>) {
        for value in wanted {
            if self.is_live(value) && !self.adjoints.contains_key(&value) {
                continue;
            }
            let numbers = match self.take(value) {
                Some(term) => self.signed(term),
                None => self.number(0.0),
            };
            let (whole, register) =
                (self.whole(numbers, value), self.forward.register(self.code, value));
            self.write(Op::Copy, register, &[whole], [0; 3]);
        }
    }

    /// What the block must push, and the instructions of its twin.
    pub fn finish(self) -> (Vec<Instruction>, Vec<Instruction>) {
        let on_stack = |op, out, inputs: &[Value], value| Instruction {
            parameters: [usize::from(self.code.shape(value).ragged), 0, 0],
            ..Instruction::new(op, out, inputs)
        };
        let mut recalled = Vec::from_iter(self.recalled);
        recalled.sort_by_key(|&(value, _)| self.code.is_number(value));
        let pushes = recalled.iter().map(|&(value, _)| on_stack(Op::Push, None, &[value], value));
        let pops =
            recalled.iter().rev().map(|&(value, copy)| on_stack(Op::Pop, Some(copy), &[], value));
        (pushes.collect(), pops.chain(self.instructions).collect())
    }
}
