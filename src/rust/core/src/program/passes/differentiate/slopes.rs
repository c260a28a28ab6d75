//! The rules for operations that work element by element.
//!
//! They use `times` and `share`, in which a zero wins. So an arm that was not chosen, or a term
//! that does not move, adds nothing even where its slope is infinite or NaN.

use super::sweep::{Sweep, Term};
use crate::program::form::code::{Instruction, Value};
use crate::program::form::operation::Op::{self, *};
use crate::program::form::properties::{Adjoint, ShapeRule};
use crate::simd::special::NORMAL_PEAK;
use std::f64::consts::{LOG2_E, LOG10_E};

/// Writes a formula such as `Times(a, (Add(x, 1.0)))`, of values, numbers and further formulas.
macro_rules! formula {
    ($s:ident, $op:ident($($input:tt),*)) => {{
        let inputs = [$(formula!($s, $input)),*];
        $s.compute(Op::$op, &inputs)
    }};
    ($s:ident, $number:literal) => { $s.number($number) };
    ($s:ident, [$number:expr]) => { $s.number($number) };
    ($s:ident, ($($formula:tt)*)) => { formula!($s, $($formula)*) };
    ($s:ident, $value:ident) => { $value };
}

pub fn undo(s: &mut Sweep, step: &Instruction, out: Value, adjoint: Term) {
    if let (Multiply, &[x, y]) = (step.op, &step.inputs[..])
        && x == y
    {
        let a = adjoint.value;
        let twice = formula!(s, Times((Multiply(a, 2.0)), x));
        return s.give(x, adjoint.with(twice));
    }
    for (which, &input) in step.inputs.iter().enumerate() {
        if !(step.has_slope(which) && s.is_active(input)) {
            continue;
        }
        let term = match step.inputs[..] {
            _ if step.properties().adjoint == Adjoint::ByKernel => {
                let parameters = [step.parameters[0], which + 1, 0];
                let slope = s.like(out, step.op, &step.inputs, parameters);
                adjoint.with(s.compute(Times, &[adjoint.value, slope]))
            }
            [x] => of_one(s, step.op, [x, out], adjoint),
            [x, y] => of_two(s, step.op, which, [x, y, out], adjoint),
            _ => {
                let arm = if which == 1 { IfTrue } else { IfFalse };
                adjoint.with(s.compute(arm, &[adjoint.value, step.inputs[0]]))
            }
        };
        let is_as_long = step.properties().shape == ShapeRule::Recycled
            && step.inputs.iter().all(|&other| other == input || s.code.is_number(other));
        if is_as_long { s.give(input, term) } else { s.give_recycled(input, term, out) }
    }
}

fn of_one(s: &mut Sweep, op: Op, [x, out]: [Value; 2], adjoint: Term) -> Term {
    let a = adjoint.value;
    let value = match op {
        Negate | LogExp => a,
        Abs => formula!(s, Signed(a, x)),
        Sqrt => formula!(s, Share((Multiply(a, 0.5)), out)),
        Exp => formula!(s, Times(a, out)),
        Log => formula!(s, Share(a, x)),
        Cube => formula!(s, Times((Multiply(a, 3.0)), (Multiply(x, x)))),
        FourthPower => formula!(s, Times((Multiply(a, 4.0)), (Cube(x)))),
        Log1p => formula!(s, Share(a, (Add(x, 1.0)))),
        SoftplusExcess => formula!(s, Times(a, (ExcessSlope(x)))),
        Expm1 => formula!(s, Times(a, (Exp(x)))),
        Log2 => formula!(s, Share((Multiply(a, [LOG2_E])), x)),
        Log10 => formula!(s, Share((Multiply(a, [LOG10_E])), x)),
        Sin => formula!(s, Times(a, (Cos(x)))),
        Cos => formula!(s, Times(a, (Sin(x)))),
        Tan => formula!(s, Times(a, (Add((Multiply(out, out)), 1.0)))),
        Asin | Acos => {
            let square = one_less_square(s, x);
            formula!(s, Share(a, (Sqrt(square))))
        }
        Atan => formula!(s, Share(a, (Add((Multiply(x, x)), 1.0)))),
        Sinh => formula!(s, Times(a, (Cosh(x)))),
        Cosh => formula!(s, Times(a, (Sinh(x)))),
        Tanh => {
            let slope = one_less_square(s, out);
            formula!(s, Times(a, slope))
        }
        Asinh => formula!(s, Share(a, (Hypot(x, 1.0)))),
        Acosh => formula!(s, Share(a, (Sinh(out)))),
        Atanh => {
            let inverse = one_less_square(s, x);
            formula!(s, Share(a, inverse))
        }
        Lgamma | WideLgamma => formula!(s, Times(a, (LgammaSlope(x)))),
        Gamma => formula!(s, Times((Times(a, out)), (LgammaSlope(x)))),
        Digamma => formula!(s, Times(a, (Polygamma(x, 1.0)))),
        Trigamma => formula!(s, Times(a, (Polygamma(x, 2.0)))),
        NormalCdf => {
            let bell = bell(s, x);
            formula!(s, Times((Multiply(a, [NORMAL_PEAK])), bell))
        }
        LogNormalCdf => formula!(s, Times(a, (NormalHazard(x)))),
        NormalQuantile => {
            let bell = bell(s, out);
            formula!(s, Share((Divide(a, [NORMAL_PEAK])), bell))
        }
        _ => unreachable!("the table gives {op:?} no slope"),
    };
    let term = adjoint.with(value);
    if matches!(op, Negate | Cos | Acos) { term.flipped() } else { term }
}

/// The term for input `which`. At a tie the first input is the extreme.
fn of_two(s: &mut Sweep, op: Op, which: usize, [x, y, out]: [Value; 3], adjoint: Term) -> Term {
    let a = adjoint.value;
    let value = match (op, which) {
        (Add | Subtract, _) | (Modulo, 0) | (Softplus | SoftplusOfNegative, 1) => a,
        (Multiply | Times, 0) => formula!(s, Times(a, y)),
        (Multiply | Times, _) => formula!(s, Times(a, x)),
        (Divide, 0) => divided(s, a, y),
        (Divide, _) => {
            let above = divided(s, a, y);
            formula!(s, Times(above, out))
        }
        (Lesser, 0) => formula!(s, IfFalse(a, (Less(y, x)))),
        (Lesser, _) => formula!(s, IfTrue(a, (Less(y, x)))),
        (Greater, 0) => formula!(s, IfFalse(a, (Less(x, y)))),
        (Greater, _) => formula!(s, IfTrue(a, (Less(x, y)))),
        (Power, 0) => formula!(s, Times((Times(a, y)), (Power(x, (Subtract(y, 1.0)))))),
        (Power, _) => formula!(s, Times((Times(a, out)), (Log(x)))),
        (Modulo, _) => formula!(s, Times(a, (Round((Divide((Subtract(x, out)), y)))))),
        (Atan2, 0) => formula!(s, Share((Times(a, (Cos(out)))), (Hypot(x, y)))),
        (Atan2, _) => formula!(s, Share((Times(a, (Sin(out)))), (Hypot(x, y)))),
        (Softplus, _) => formula!(s, IfFalse(a, (Less(x, 0.0)))),
        (SoftplusOfNegative, _) => formula!(s, IfTrue(a, (Less(x, 0.0)))),
        (LogRising, 0) => formula!(s, Times(a, (DigammaGap(x, y)))),
        (LogRising, _) => formula!(s, Times(a, (LgammaSlope((Add(x, y)))))),
        _ => unreachable!("the table gives {op:?} no slope"),
    };
    let falls =
        matches!((op, which), (Subtract | Divide | Modulo | Atan2, 1) | (SoftplusOfNegative, 0));
    if falls { adjoint.with(value).flipped() } else { adjoint.with(value) }
}

/// One division and many products are quicker than many divisions.
fn divided(s: &mut Sweep, a: Value, by: Value) -> Value {
    match s.code.is_number(by) && !s.code.is_number(a) {
        true => formula!(s, Times(a, (Divide(1.0, by)))),
        false => formula!(s, Share(a, by)),
    }
}

fn one_less_square(s: &mut Sweep, x: Value) -> Value {
    formula!(s, Multiply((Subtract(1.0, x)), (Add(x, 1.0))))
}

fn bell(s: &mut Sweep, x: Value) -> Value {
    formula!(s, Exp((Multiply((Multiply(x, x)), [-0.5]))))
}
