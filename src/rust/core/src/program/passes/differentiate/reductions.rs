//! The rules for sums, products, extremes and running totals.

use super::sweep::{Sweep, Term};
use crate::program::form::code::{Instruction, Value};
use crate::program::form::operation::Op::*;

pub fn undo(s: &mut Sweep, step: &Instruction, out: Value, adjoint: Term) {
    let (a, x) = (adjoint.value, step.inputs[0]);
    let value = match (step.op, &step.inputs[..]) {
        (Sum, _) => a,
        (Dot | WeightedSum, &[_, y]) if x == y => {
            let twice = s.compute(Add, &[a, a]);
            s.compute(Times, &[twice, x])
        }
        (Dot | WeightedSum, &[_, y]) => {
            for (own, other) in [(x, y), (y, x)] {
                if s.is_active(own) {
                    let product = s.compute(Times, &[a, other]);
                    s.give(own, adjoint.with(product));
                }
            }
            return;
        }
        (SumOfLog, _) => s.compute(Share, &[a, x]),
        (SumOfLog1p, _) => {
            let one = s.number(1.0);
            let whole = s.compute(Add, &[x, one]);
            s.compute(Share, &[a, whole])
        }
        (Product, _) => {
            let others = s.compute(OtherFactors, &[x, out]);
            s.compute(Times, &[a, others])
        }
        (Max | Min | Cummax | Cummin, _) => {
            let places = s.compute(Places, &[x, out]);
            return s.give_at(x, places, adjoint);
        }
        (Cumsum, _) => {
            let whole = s.whole(a, out);
            s.compute(CumsumBack, &[whole])
        }
        (Cumprod, _) => {
            let whole = s.whole(a, out);
            s.compute(CumprodBack, &[whole, x, out])
        }
        (op, _) => unreachable!("the table does not say that {op:?} reduces"),
    };
    s.give(x, adjoint.with(value));
}
