//! Reads and writes single elements of vectors, and of the stack.

use super::frame::Frame;
use super::places::progression;
use super::writer::{BYTES, LastStore, Number, TRUSTED, Writer};
use crate::program::form::operation::Op;
use crate::program::kernels::call::Span;
use crate::program::kernels::number::position;
use crate::program::plan::memory::{At, Register, Stretch};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use std::mem::offset_of;

/// The place that a constant subscript names.
fn fixed_place(vector: Stretch, subscript: Number) -> Option<At> {
    let Number::Constant(subscript) = subscript else { return None };
    Some(vector.start + position(subscript, vector.length as usize)? as At)
}

impl Writer<'_> {
    /// The offset that a subscript names. One outside the vector is refused.
    pub fn offset(&mut self, subscript: Number, length: Value) -> Value {
        let subscript = self.truncated(subscript);
        let offset = self.b.ins().iadd_imm(subscript, -1);
        let is_inside = self.b.ins().icmp(IntCC::UnsignedLessThan, offset, length);
        self.refuse_unless(is_inside);
        offset
    }

    pub fn length(&mut self, register: Register) -> Value {
        let span = self.plan.layout.spans[register];
        if !span.ragged {
            return self.integer(span.length as i64);
        }
        let address = self.address_of_length(register);
        self.b.ins().load(I64, TRUSTED, address, 0)
    }

    fn address_of_length(&mut self, register: Register) -> Value {
        let spans = self.field(offset_of!(Frame, spans));
        self.b
            .ins()
            .iadd_imm(spans, (register * size_of::<Span>() + offset_of!(Span, length)) as i64)
    }

    fn element(&mut self, first: Value, offset: Value) -> Value {
        let bytes = self.b.ins().imul_imm(offset, BYTES);
        self.b.ins().iadd(first, bytes)
    }

    pub fn pick(&mut self, register: Register, subscript: Number) -> Number {
        let layout = &self.plan.layout;
        let (span, constant) = (layout.spans[register], layout.constant(register));
        let steps = progression(constant);
        let place = layout.stretch(register).and_then(|vector| fixed_place(vector, subscript));
        if let Some(at) = place.filter(|_| steps.is_none()) {
            return self.read(at);
        }
        let length = self.length(register);
        let offset = self.offset(subscript, length);
        if let Some([first, step]) = steps {
            let distance = self.b.ins().imul_imm(offset, step);
            Number::Whole(self.b.ins().iadd_imm(distance, first))
        } else if span.shared {
            let first = self.integer(constant.as_ptr().expose_provenance() as i64);
            let address = self.element(first, offset);
            Number::Float(self.b.ins().load(F64, TRUSTED, address, 0))
        } else {
            self.element_of(span.start as At, offset)
        }
    }

    /// A recursion mostly reads what it has just stored, which would be slow to come from memory.
    fn element_of(&mut self, start: At, offset: Value) -> Number {
        let load = |w: &mut Self| {
            let first = w.address(start);
            let address = w.element(first, offset);
            w.b.ins().load(F64, TRUSTED, address, 0)
        };
        let Some(&LastStore { offset: last, number }) = self.last_stores.get(&start) else {
            return Number::Float(load(self));
        };
        let (last, number) = (self.b.use_var(last), self.b.use_var(number));
        let is_last = self.b.ins().icmp(IntCC::Equal, offset, last);
        self.either(is_last, number, load)
    }

    /// Sets an element, or `adds` to it. A term for no element is dropped.
    pub fn update(&mut self, vector: Stretch, subscript: Number, mut new: Number, adds: bool) {
        if let Some(at) = fixed_place(vector, subscript) {
            if adds {
                let old = self.read(at);
                new = self.formula(Op::Add, old, new);
            }
            return self.write(at, new);
        } else if adds && matches!(subscript, Number::Constant(_)) {
            return;
        }
        let length = self.integer(vector.length.into());
        let offset = self.offset(subscript, length);
        if adds {
            let old = self.element_of(vector.start, offset);
            new = self.formula(Op::Add, old, new);
        }
        self.set_element(vector.start, offset, new);
    }

    /// For a ragged vector. A store that would leave a gap is refused.
    pub fn store_or_append(&mut self, register: Register, subscript: Number, new: Number) {
        let (room, length) = (self.plan.layout.room(register), self.length(register));
        let capacity = self.integer(room.length.into());
        let offset = self.offset(subscript, capacity);
        let leaves_gap = self.b.ins().icmp(IntCC::UnsignedGreaterThan, offset, length);
        self.refuse_if(leaves_gap);
        let (end, address) = (self.b.ins().iadd_imm(offset, 1), self.address_of_length(register));
        let length = self.b.ins().umax(end, length);
        self.b.ins().store(TRUSTED, length, address, 0);
        self.set_element(room.start, offset, new);
    }

    fn set_element(&mut self, start: At, offset: Value, new: Number) {
        let (value, first) = (self.float(new), self.address(start));
        let address = self.element(first, offset);
        self.b.ins().store(TRUSTED, value, address, 0);
        if let Some(last) = self.last_stores.get(&start) {
            self.b.def_var(last.offset, offset);
            self.b.def_var(last.number, value);
        }
    }

    /// A stack without room is refused, and the interpreter then enlarges it.
    pub fn push(&mut self, places: impl ExactSizeIterator<Item = At>) {
        let depth = self.field(offset_of!(Frame, depth));
        let deeper = self.b.ins().iadd_imm(depth, places.len() as i64);
        let top = self.move_top(deeper, depth);
        for (at, bytes) in places.zip((0..).step_by(BYTES as usize)) {
            let value = self.read_float(at);
            self.b.ins().store(TRUSTED, value, top, bytes);
        }
    }

    pub fn pop(&mut self, places: impl ExactSizeIterator<Item = At>) {
        let depth = self.field(offset_of!(Frame, depth));
        let shallower = self.b.ins().iadd_imm(depth, -(places.len() as i64));
        let top = self.move_top(shallower, shallower);
        for (at, bytes) in places.zip((0..).step_by(BYTES as usize)) {
            let value = self.b.ins().load(F64, TRUSTED, top, bytes);
            self.write(at, Number::Float(value));
        }
    }

    /// Sets the depth of the stack, and gives the address at `offset`. A negative depth counts as huge.
    fn move_top(&mut self, depth: Value, offset: Value) -> Value {
        let room = self.field(offset_of!(Frame, room));
        let fits = self.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, depth, room);
        self.refuse_unless(fits);
        self.b.ins().store(TRUSTED, depth, self.frame, offset_of!(Frame, depth) as i32);
        let stack = self.field(offset_of!(Frame, stack));
        self.element(stack, offset)
    }
}
