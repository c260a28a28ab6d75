//! Writes a block anew, putting each instruction through the rules, and gives the rules their view
//! of what has been written.

use crate::program::form::code::{BlockId, Code, Instruction, Value};
use crate::program::form::flow::Flow;
use crate::program::form::operation::Op;
use crate::program::form::properties::{Precision, Shape};
use std::collections::HashMap;

/// What a rule makes of an instruction.
pub enum Rewrite {
    /// Its result is this value.
    Same(Value),
    /// This operation on these inputs gives its result.
    Instead(Op, Vec<Value>),
    /// Its result is part of a vector, from this offset on.
    Part(Value, usize),
}

pub type Rules = fn(&mut Simplifier, Op, &[Value], Value) -> Option<Rewrite>;

type Term = (Op, Vec<Value>, [usize; 3], Option<Shape>);

pub struct Simplifier<'a> {
    pub code: &'a mut Code,
    rules: Rules,
    flow: Flow,
    block: BlockId,
    /// The value of each constant number, by its bits.
    numbers: HashMap<u64, Value>,
    /// The block and the place in it where each value is assigned.
    definitions: HashMap<Value, (BlockId, usize)>,
    /// Where each term was last computed.
    computed: HashMap<Term, (BlockId, Option<Value>)>,
}

impl<'a> Simplifier<'a> {
    pub fn new(code: &'a mut Code, rules: Rules) -> Self {
        let (numbers, definitions, computed) = Default::default();
        Self { flow: Flow::new(code), code, rules, block: 0, numbers, definitions, computed }
    }

    /// Empties a block for what is added next, and gives what it held.
    pub fn start_block(&mut self, block: BlockId) -> Vec<Instruction> {
        self.block = block;
        std::mem::take(&mut self.code.blocks[block].instructions)
    }

    /// Appends an instruction, or something cheaper. Gives the value that holds the result.
    pub fn add(&mut self, instruction: Instruction) -> Option<Value> {
        let Instruction { op, out, ref inputs, .. } = instruction;
        let (op, inputs, parameters) = match out.and_then(|out| (self.rules)(self, op, inputs, out))
        {
            Some(Rewrite::Same(value)) => return Some(value),
            Some(Rewrite::Instead(op, inputs)) => (op, inputs, [0; 3]),
            Some(Rewrite::Part(vector, offset)) => (Op::Slice, vec![vector], [offset, 0, 0]),
            None if instruction.is_ordered() => return self.append(instruction),
            None if self.fold(&instruction).is_some() => return out,
            None => return self.share(instruction),
        };
        self.add(Instruction { op, inputs, parameters, ..instruction })
    }

    /// Like `add`, into a new value.
    pub fn compute(&mut self, op: Op, inputs: &[Value]) -> Value {
        let (instruction, out) = self.code.instruction(op, inputs);
        self.add(instruction).unwrap_or(out)
    }

    pub fn number(&mut self, number: f64) -> Value {
        self.number_or(number, |code| code.add_constant(vec![number]))
    }

    /// The one value of this number, which is `new` if there is none yet.
    pub fn number_or(&mut self, number: f64, new: impl FnOnce(&mut Code) -> Value) -> Value {
        *self.numbers.entry(number.to_bits()).or_insert_with(|| new(self.code))
    }

    /// Leaves as inexact outside the range in which a rule holds.
    pub fn require_within(&mut self, value: Value, [least, most]: [f64; 2]) {
        let inputs = [value, self.number(least), self.number(most)];
        self.add(Instruction::new(Op::RequireWithin, None, &inputs));
    }

    pub fn definition(&self, value: Value) -> Option<&Instruction> {
        let &(block, place) = self.definitions.get(&value)?;
        Some(&self.code.blocks[block].instructions[place])
    }

    /// The inputs of the instruction that assigned `value`, if its operation is `op`.
    pub fn made_by<const N: usize>(&self, op: Op, value: Value) -> Option<[Value; N]> {
        self.definition(value).filter(|made| made.op == op)?.inputs[..].try_into().ok()
    }

    /// What `value` is the negative of, or else itself, and whether it was the first.
    pub fn without_sign(&self, value: Value) -> (Value, bool) {
        self.made_by(Op::Negate, value).map_or((value, false), |[x]| (x, true))
    }

    /// The vector and the number of which `value` is the product.
    pub fn scaled(&self, value: Value) -> Option<(Value, Value)> {
        let [x, y] = self.made_by(Op::Multiply, value).or(self.made_by(Op::Times, value))?;
        let is_split = |&(x, y): &(Value, Value)| !self.code.is_number(x) && self.code.is_number(y);
        [(x, y), (y, x)].into_iter().find(is_split)
    }

    pub fn signed(&mut self, value: Value, negated: bool) -> Value {
        if negated { self.compute(Op::Negate, &[value]) } else { value }
    }

    /// The x of log1p(exp(x)) or log1p(exp(-x)), and whether it is the second.
    pub fn softplus_argument(&self, value: Value) -> Option<(Value, bool)> {
        [false, true].into_iter().find_map(|negated| {
            let [x, _] = self.made_by(softplus(negated), value)?;
            Some((x, negated))
        })
    }

    /// Runs an instruction on constants now. A store stays, since each would keep a whole vector.
    fn fold(&mut self, instruction: &Instruction) -> Option<()> {
        let Instruction { out, ref inputs, parameters, .. } = *instruction;
        let (properties, values) = (instruction.properties(), &mut self.code.values);
        let are_constant = inputs.iter().all(|&input| values[input].constant.is_some());
        // A decision on a rounded constant is left for its guard.
        let is_doubtful = instruction.decisive_inputs().iter().any(|&input| values[input].rounded);
        (are_constant && !is_doubtful && !instruction.is_update()).then_some(())?;
        let length = out.map_or(Some(0), |out| values[out].shape.length())?;
        let constants = Vec::from_iter(inputs.iter().flat_map(|&at| values[at].constant.clone()));
        let numbers = properties.kernel.fold(&constants, parameters, length)?;
        if let Some(out) = out {
            values[out].rounded |=
                matches!(properties.precision, Precision::Rounds | Precision::System)
                    || instruction.carried_inputs().iter().any(|&at| values[at].rounded);
            values[out].constant = Some(numbers);
        }
        Some(())
    }

    /// Appends an instruction unless every path to here has computed its result.
    fn share(&mut self, instruction: Instruction) -> Option<Value> {
        let Instruction { op, out, ref inputs, parameters, .. } = instruction;
        let term = (op, inputs.clone(), parameters, out.map(|out| self.code.shape(out)));
        if let Some(&(block, earlier)) = self.computed.get(&term)
            && self.flow.dominates(block, self.block)
        {
            return earlier;
        }
        self.computed.insert(term, (self.block, out));
        self.append(instruction)
    }

    fn append(&mut self, instruction: Instruction) -> Option<Value> {
        let out = instruction.out;
        let instructions = &mut self.code.blocks[self.block].instructions;
        self.definitions.extend(out.map(|out| (out, (self.block, instructions.len()))));
        instructions.push(instruction);
        out
    }
}

/// The operation for log1p(exp(x)) or log1p(exp(-x)), which share their costly part.
pub fn softplus(negated: bool) -> Op {
    if negated { Op::SoftplusOfNegative } else { Op::Softplus }
}
