//! Writes Cranelift's instructions for reading and writing places, and for refusing a run.

use super::frame::Frame;
use super::places::{Home, Places, Traffic, as_whole};
use crate::program::kernels::notes::{Arm, Notes};
use crate::program::plan::memory::At;
use crate::program::plan::planner::Plan;
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{AbiParam, Block, InstBuilder, MemFlags, Signature, Type, Value};
use cranelift_frontend::{FunctionBuilder, Variable};
use std::collections::{BTreeMap, HashMap};
use std::mem::offset_of;

pub const TRUSTED: MemFlags = MemFlags::trusted();
pub const BYTES: i64 = size_of::<f64>() as i64;

/// A double, in the form in which it was made. It is converted only if another form is needed.
#[derive(Debug, Clone, Copy)]
pub enum Number {
    Constant(f64),
    Float(Value),
    Whole(Value),
    /// A byte of 0 or 1.
    Truth(Value),
}

/// The last element that was stored in a vector by a varying subscript.
#[derive(Clone, Copy)]
pub struct LastStore {
    /// Negative if it is not known.
    pub offset: Variable,
    pub number: Variable,
}

pub struct Writer<'a> {
    pub b: FunctionBuilder<'a>,
    pub plan: &'a Plan,
    pub places: &'a Places,
    pub frame: Value,
    pub arena: Value,
    /// Ends the run, and returns its one parameter.
    pub end: Block,
    pub refusal: Block,
    /// By the first place of the vector.
    pub last_stores: BTreeMap<At, LastStore>,
    /// Those of [`Places::carried`].
    pub variables: BTreeMap<At, Variable>,
    /// What is known of the places in the present stretch.
    pub known: HashMap<At, Number>,
    /// How many loops the present step is in.
    pub depth: usize,
    pub traffic: Traffic,
}

impl Writer<'_> {
    pub fn declare(&mut self, at: At) -> Variable {
        let kind = if self.places.homes[&at] == Home::Whole { I64 } else { F64 };
        *self.variables.entry(at).or_insert_with(|| self.b.declare_var(kind))
    }

    pub fn read(&mut self, at: At) -> Number {
        if let Some(&number) = self.known.get(&at) {
            return number;
        }
        let form = match self.places.homes.get(&at) {
            None => return Number::Float(self.load(at)),
            Some(&Home::Constant(number)) => return Number::Constant(number),
            Some(Home::Float) => Number::Float,
            Some(Home::Whole) => Number::Whole,
        };
        self.traffic.note_read(at, self.depth);
        let variable = self.declare(at);
        *self.known.entry(at).or_insert(form(self.b.use_var(variable)))
    }

    pub fn read_float(&mut self, at: At) -> Value {
        let number = self.read(at);
        self.float(number)
    }

    pub fn write(&mut self, at: At, number: Number) {
        let Some(&home) = self.places.homes.get(&at) else {
            self.forget_last_store(at);
            return self.store(at, number);
        };
        self.known.insert(at, number);
        self.traffic.note_write(at, self.depth);
        if let Some(&variable) = self.variables.get(&at) {
            let value =
                if home == Home::Whole { self.truncated(number) } else { self.float(number) };
            self.b.def_var(variable, value);
        }
    }

    /// Must follow any other write to the vector that has this place.
    pub fn forget_last_store(&mut self, at: At) {
        let mut stored = self.places.stored.iter();
        if let Some(vector) = stored.find(|vector| vector.places().contains(&at)) {
            let unknown = self.integer(-1);
            self.b.def_var(self.last_stores[&vector.start].offset, unknown);
        }
    }

    pub fn address(&mut self, at: At) -> Value {
        self.b.ins().iadd_imm(self.arena, i64::from(at) * BYTES)
    }

    /// From the arena, whatever the home of the place.
    pub fn load(&mut self, at: At) -> Value {
        let address = self.address(at);
        self.b.ins().load(F64, TRUSTED, address, 0)
    }

    pub fn store(&mut self, at: At, number: Number) {
        let (value, address) = (self.float(number), self.address(at));
        self.b.ins().store(TRUSTED, value, address, 0);
    }

    /// A pointer or a count of the frame.
    pub fn field(&mut self, offset: usize) -> Value {
        self.b.ins().load(I64, TRUSTED, self.frame, offset as i32)
    }

    pub fn integer(&mut self, number: i64) -> Value {
        self.b.ins().iconst(I64, number)
    }

    pub fn float(&mut self, number: Number) -> Value {
        match number {
            Number::Constant(number) => self.b.ins().f64const(number),
            Number::Float(value) => value,
            Number::Whole(_) | Number::Truth(_) => {
                let whole = self.truncated(number);
                self.b.ins().fcvt_from_sint(F64, whole)
            }
        }
    }

    /// The integer, if the number is known to be one.
    pub fn whole(&mut self, number: Number) -> Option<Value> {
        match number {
            Number::Constant(number) => as_whole(number).map(|whole| self.integer(whole)),
            Number::Float(_) => None,
            Number::Whole(value) => Some(value),
            Number::Truth(value) => Some(self.b.ins().uextend(I64, value)),
        }
    }

    /// As Rust's `as` gives it.
    pub fn truncated(&mut self, number: Number) -> Value {
        self.whole(number).unwrap_or_else(|| {
            let value = self.float(number);
            self.b.ins().fcvt_to_sint_sat(I64, value)
        })
    }

    /// Whether it is other than zero, as a NaN is.
    pub fn is_nonzero(&mut self, number: Number) -> Value {
        match number {
            Number::Truth(value) => value,
            _ => self.test(FloatCC::NotEqual, number, Number::Constant(0.0)),
        }
    }

    /// The same, but a NaN is refused.
    pub fn truth(&mut self, number: Number) -> Value {
        self.refuse_nan(number);
        self.is_nonzero(number)
    }

    pub fn test(&mut self, relation: FloatCC, x: Number, y: Number) -> Value {
        let (x, y) = (self.float(x), self.float(y));
        self.b.ins().fcmp(relation, x, y)
    }

    pub fn size(&mut self, number: Number) -> Number {
        let value = self.float(number);
        Number::Float(self.b.ins().fabs(value))
    }

    pub fn refuse_nan(&mut self, number: Number) {
        if matches!(number, Number::Float(_)) || matches!(number, Number::Constant(x) if x.is_nan())
        {
            let is_nan = self.test(FloatCC::Unordered, number, number);
            self.refuse_if(is_nan);
        }
    }

    pub fn refuse_if(&mut self, condition: Value) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, self.refusal, &[], next, &[]);
        self.go_on_in(next);
    }

    pub fn refuse_unless(&mut self, condition: Value) {
        let next = self.b.create_block();
        self.b.ins().brif(condition, next, &[], self.refusal, &[]);
        self.go_on_in(next);
    }

    /// For a block to which nothing more will lead.
    pub fn go_on_in(&mut self, block: Block) {
        self.b.seal_block(block);
        self.b.switch_to_block(block);
    }

    /// Writes `rare` out of the way, to run unless `usual` holds.
    pub fn unless(&mut self, usual: Value, rare: impl FnOnce(&mut Self)) {
        let (aside, next) = (self.b.create_block(), self.b.create_block());
        self.b.set_cold_block(aside);
        self.b.ins().brif(usual, next, &[], aside, &[]);
        self.go_on_in(aside);
        rare(self);
        self.b.ins().jump(next, &[]);
        self.go_on_in(next);
    }

    /// `first` where `condition` holds, and otherwise `second`. The processor need not wait for the
    /// one that is not taken.
    pub fn either(
        &mut self,
        condition: Value,
        first: Value,
        second: impl FnOnce(&mut Self) -> Value,
    ) -> Number {
        let (aside, next) = (self.b.create_block(), self.b.create_block());
        let result = self.b.append_block_param(next, F64);
        self.b.set_cold_block(aside);
        self.b.ins().brif(condition, next, &[first.into()], aside, &[]);
        self.go_on_in(aside);
        let second = second(self);
        self.b.ins().jump(next, &[second.into()]);
        self.go_on_in(next);
        Number::Float(result)
    }

    /// Calls a function of C's convention whose result is of this `kind`.
    pub fn call(&mut self, function: *const (), kind: Type, arguments: &[Value]) -> Value {
        let kinds = arguments.iter().map(|&argument| self.b.func.dfg.value_type(argument));
        let params = kinds.map(AbiParam::new).collect();
        let signature = self.b.import_signature(Signature {
            params,
            returns: vec![AbiParam::new(kind)],
            call_conv: self.b.func.signature.call_conv,
        });
        let address = self.integer(function.expose_provenance() as i64);
        let call = self.b.ins().call_indirect(signature, address, arguments);
        self.b.inst_results(call)[0]
    }

    /// As [`Notes::take_arm`] does.
    pub fn take_arm(&mut self, fork: usize, is_yes: Number) {
        let (arms, side) = (self.field(offset_of!(Frame, arms)), self.truncated(is_yes));
        let (address, first) = (self.b.ins().iadd(arms, side), 2 * fork as i32);
        const { assert!(Arm::Untaken as u8 == 0) };
        let is_taken = self.b.ins().load(I8, TRUSTED, address, first);
        self.unless(is_taken, |w| {
            let [fresh, yes] = [Arm::Fresh as i64, 1].map(|byte| w.b.ins().iconst(I8, byte));
            w.b.ins().store(TRUSTED, fresh, address, first);
            let notes = w.field(offset_of!(Frame, notes));
            w.b.ins().store(TRUSTED, yes, notes, offset_of!(Notes, has_fresh_arms) as i32);
        });
    }

    /// Counts a tie of this kind if the numbers are equal and finite.
    pub fn note_tie(&mut self, kind: usize, sides: [Number; 2]) {
        let [x, y] = sides.map(|side| self.float(side));
        let gap = self.b.ins().fsub(x, y);
        let differ = self.is_nonzero(Number::Float(gap));
        let offset = (offset_of!(Notes, ties) + kind.min(1) * size_of::<usize>()) as i32;
        self.unless(differ, |w| {
            let notes = w.field(offset_of!(Frame, notes));
            let count = w.b.ins().load(I64, TRUSTED, notes, offset);
            let count = w.b.ins().iadd_imm(count, 1);
            w.b.ins().store(TRUSTED, count, notes, offset);
        });
    }
}
