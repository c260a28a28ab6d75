//! The guard for each kind of edge at which an operation jumps.

use super::writer::{DIGITS, Writer};
use crate::program::exit::Exit;
use crate::program::form::code::{Instruction, Value};
use crate::program::form::operation::Op;
use crate::program::form::properties::{Edge, Response, Shape};

pub fn guard_before(w: &mut Writer, step: &Instruction) {
    let inputs = step.decisive_inputs();
    match (step.properties().edge, inputs) {
        _ if !inputs.iter().any(|&input| w.is_rounded(input)) => {}
        (Edge::Tie, &[x, y]) if x != y => {
            let slack = w.total([w.slack(x), w.slack(y)]);
            require_apart(w, x, y, slack);
        }
        (Edge::Zero | Edge::Test, _) => inputs.iter().for_each(|&x| require_off_zero(w, x)),
        (Edge::Whole | Edge::Subscript, _) => {
            for &x in inputs.iter().filter(|&&x| w.is_rounded(x)).collect::<Vec<_>>() {
                let nearest = w.compute(Op::Round, &[x]);
                require_apart(w, x, nearest, w.slack(x));
            }
        }
        (Edge::Half, &[x]) => {
            let parts = [w.compute(Op::Floor, &[x]), w.number(0.5)];
            let nearest = w.compute(Op::Add, &parts);
            require_apart(w, x, nearest, w.slack(x));
        }
        (Edge::Multiple, &[x, y]) => {
            let ratio = w.compute(Op::Divide, &[x, y]);
            let times = w.compute(Op::Round, &[ratio]);
            let (nearest, often) =
                (w.compute(Op::Multiply, &[times, y]), w.compute(Op::Abs, &[times]));
            let of_nearest = w.slack(y).map(|slack| w.compute(Op::Multiply, &[slack, often]));
            let slack = w.total([w.slack(x), of_nearest]);
            require_apart(w, x, nearest, slack);
        }
        // A call that may jump anywhere is made only on R's own numbers.
        (Edge::Anywhere, _) => {
            let never = w.number(0.0);
            require(w, never);
        }
        _ => {}
    }
}

/// Compares each element that the result picks with its rivals: all the others for a maximum, and
/// the one before for an order. One element meets itself.
pub fn guard_after(w: &mut Writer, step: &Instruction) {
    let (Edge::Rank, &[x], Some(places)) = (step.properties().edge, &step.inputs[..], step.out)
    else {
        return;
    };
    if !w.is_rounded(x) {
        return;
    }
    let (reach, one) = (w.reach(x, w.slack(x)), w.number(1.0));
    let picked = [x, reach].map(|all| w.compute(Op::Pick, &[all, places]));
    let rivals = if w.code.is_number(places) {
        [x, reach]
    } else {
        let length = w.compute(Op::Length, &[x]);
        let counts = declared(w, Op::CountTo, length, w.code.shape(x));
        let before = w.compute(Op::Subtract, &[counts, one]);
        let before = w.compute(Op::Greater, &[before, one]);
        picked.map(|all| w.compute(Op::Pick, &[all, before]))
    };
    let reach = w.compute(Op::Add, &[picked[1], rivals[1]]);
    let is_near = w.is_near(picked[0], rivals[0], reach);
    let near = declared(w, Op::Which, is_near, Shape::ragged(w.code.shape(x).capacity));
    let count = w.compute(Op::Length, &[near]);
    let is_alone = w.compute(Op::LessEqual, &[count, one]);
    require(w, is_alone);
}

/// At a pole a result may be infinite on one side only, and then no slack says how far off it is.
pub fn guard_pole(w: &mut Writer, step: &Instruction) {
    match step.properties().response {
        Response::Divides => require_off_zero(w, step.inputs[1]),
        Response::Logarithm => require_off_zero(w, step.inputs[0]),
        _ => {}
    }
}

pub fn require_off_zero(w: &mut Writer, x: Value) {
    let zero = w.number(0.0);
    require_apart(w, x, zero, w.slack(x));
}

fn require_apart(w: &mut Writer, x: Value, y: Value, slack: Option<Value>) {
    // An error in proportion to a number never takes it to zero.
    let is_unreachable = |end: f64| !end.is_finite() || (end == 0.0 && slack.is_none());
    if ![x, y].iter().any(|&side| w.code.number(side).is_some_and(is_unreachable)) {
        let inputs = Vec::from_iter([x, y].into_iter().chain(slack));
        let guard = Instruction::new(Op::RequireApart, None, &inputs);
        w.push(Instruction { parameters: [DIGITS, 0, 0], ..guard });
    }
}

fn require(w: &mut Writer, test: Value) {
    w.push(Instruction { failure: Exit::Inexact, ..Instruction::new(Op::Require, None, &[test]) });
}

fn declared(w: &mut Writer, op: Op, input: Value, shape: Shape) -> Value {
    let out = w.code.add_variable(shape);
    w.push(Instruction::new(op, Some(out), &[input]));
    out
}
