//! The rules for operations that move elements about.

use super::sweep::{Sweep, Term};
use crate::program::form::code::{Instruction, Value};
use crate::program::form::operation::Op::*;

pub fn undo(s: &mut Sweep, step: &Instruction, out: Value, adjoint: Term) {
    let is_uniform = s.code.is_number(adjoint.value);
    match (step.op, &step.inputs[..]) {
        (Copy | Concatenate, parts) if is_uniform => parts.iter().for_each(|&x| s.give(x, adjoint)),
        (Copy, &[x]) => {
            let whole = s.whole(adjoint.value, x);
            s.give(x, adjoint.with(whole));
        }
        (Concatenate, parts) => undo_concatenate(s, parts, adjoint),
        (Arrange, &[x, positions]) if repeats_number(s, x, positions) => {
            s.give_recycled(x, adjoint, out);
        }
        (Arrange | Pick, &[x, positions]) => s.give_at(x, positions, adjoint),
        (Slice, &[x]) => {
            let whole = s.whole(adjoint.value, out);
            s.give_from(x, step.parameters[0], adjoint.with(whole));
        }
        (Store, &[x, positions, values]) => undo_store(s, [x, positions, values], out, adjoint),
        (OuterSum, &[inner, outer]) => {
            let inputs = [s.whole(adjoint.value, out), s.length(inner)];
            let by_rows = s.compute(Transpose, &inputs);
            for (x, numbers) in [(inner, inputs[0]), (outer, by_rows)] {
                if s.is_active(x) {
                    s.give_recycled(x, adjoint.with(numbers), out);
                }
            }
        }
        (Range, &[from, _]) => s.give_recycled(from, adjoint, out),
        (Repeat, &[x, times]) => {
            let length = s.length(x);
            let places = s.like(x, CountTo, &[length], [0; 3]);
            let positions = s.like(out, Repeat, &[places, times], [0; 3]);
            s.give_at(x, positions, adjoint);
        }
        (op, _) => unreachable!("the table does not say that {op:?} moves"),
    }
}

fn repeats_number(s: &Sweep, x: Value, positions: Value) -> bool {
    let are_ones = |all: &[f64]| all.iter().all(|&at| at == 1.0);
    s.code.is_number(x) && s.code.constant(positions).is_some_and(are_ones)
}

fn undo_concatenate(s: &mut Sweep, parts: &[Value], adjoint: Term) {
    let (mut fixed, mut varying) = (0, None);
    for &part in parts {
        if s.is_active(part) {
            let piece = if varying.is_none() && !s.code.shape(part).ragged {
                s.like(part, Slice, &[adjoint.value], [fixed, 0, 0])
            } else {
                let start = s.number(fixed as f64);
                let start = varying.map_or(start, |varying| s.compute(Add, &[start, varying]));
                let length = s.length(part);
                s.like(part, Segment, &[adjoint.value, start, length], [0; 3])
            };
            s.give(part, adjoint.with(piece));
        }
        match s.code.length(part) {
            Some(length) => fixed += length,
            None => {
                let length = s.length(part);
                varying = Some(varying.map_or(length, |sum| s.compute(Add, &[sum, length])));
            }
        }
    }
}

/// The adjoint is changed in place, as the vector was, so a loop that fills one stays linear.
fn undo_store(s: &mut Sweep, [x, positions, values]: [Value; 3], out: Value, adjoint: Term) {
    let signed = s.signed(adjoint);
    let whole = s.whole(signed, out);
    if s.is_active(values) {
        let pick = if s.code.is_number(positions) { Pick } else { PickLast };
        let stored = s.compute(pick, &[whole, positions]);
        s.give_recycled(values, Term::plus(stored), positions);
    }
    if s.is_active(x) {
        let zero = s.number(0.0);
        let mut rest = s.like(out, Store, &[whole, positions, zero], [0; 3]);
        if s.code.shape(out).ragged {
            let length = s.length(x);
            rest = s.like(out, Shorten, &[rest, length], [0; 3]);
        }
        let rest = s.whole(rest, x);
        s.give_buffer(x, rest);
    }
}
