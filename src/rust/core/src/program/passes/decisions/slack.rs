//! Works out beside a value how large the numbers were that cancelled on the way to it.
//!
//! `mean(x - mean(x))` is nearly 0, but its error is in proportion to `x`. A value whose error is
//! in proportion to itself has no slack, and costs nothing here.

use super::writer::Writer;
use crate::program::form::code::{BlockId, Instruction, Value};
use crate::program::form::flow::Flow;
use crate::program::form::operation::Op;
use crate::program::form::properties::Response;

/// A factorisation or a call of R is taken to magnify errors this much.
const MAGNIFICATION: f64 = 1e4;

pub fn of_parameters(w: &mut Writer, flow: &Flow, at: BlockId, is_wanted: impl Fn(Value) -> bool) {
    let sources = &flow.predecessors[at];
    let is_header = sources.iter().any(|&from| from >= at);
    for (which, parameter) in w.code.blocks[at].parameters.clone().into_iter().enumerate() {
        if !is_wanted(parameter) {
            continue;
        }
        let mut arguments = sources.iter().map(|&from| w.code.blocks[from].end.arguments()[which]);
        let is_carried = is_header || arguments.clone().any(|value| w.carried.contains(&value));
        if is_header || arguments.any(|value| w.slack(value).is_some()) {
            let slack = w.code.add_variable(w.code.shape(parameter));
            w.code.blocks[at].parameters.push(slack);
            w.slacks.insert(parameter, slack);
            w.carried.extend(is_carried.then_some(parameter));
            w.joined.push((at, which));
        }
    }
}

/// Gives each jump the arguments for the parameters that [`of_parameters`] added.
pub fn pass_on(w: &mut Writer) {
    for from in 0..w.code.blocks.len() {
        let Some(to) = w.code.blocks[from].end.successors().next() else { continue };
        let first = w.joined.partition_point(|&(block, _)| block < to);
        let places = w.joined[first..].iter().take_while(|&&(block, _)| block == to);
        w.block = from;
        for (_, which) in Vec::from_iter(places.copied()) {
            let slack = w.full_slack(w.code.blocks[from].end.arguments()[which]);
            w.code.blocks[from].end.arguments_mut().push(slack);
        }
    }
}

pub fn of_result(w: &mut Writer, step: &Instruction, in_loop: bool) -> Option<()> {
    let (out, inputs) = (step.out?, step.carried_inputs());
    let slack = if step.properties().response == Response::Moves {
        w.carried.extend(inputs.iter().any(|input| w.carried.contains(input)).then_some(out));
        moved(w, step)?
    } else {
        // Such bounds would grow with every pass of a recursion, even one that is stable.
        let slack_of = |input| w.slack(input).filter(|_| !(in_loop && w.carried.contains(&input)));
        let slacks = Vec::from_iter(inputs.iter().map(|&input| (input, slack_of(input))));
        computed(w, step, &slacks)?
    };
    let is_recycled = inputs.len() > 1 && step.properties().shape.is_elementwise();
    let fits = w.code.is_number(slack)
        || (w.code.shape(slack) == w.code.shape(out) && !(is_recycled && w.code.shape(out).ragged));
    let slack = if fits { slack } else { w.spread_over(out, slack) };
    w.slacks.insert(out, slack);
    Some(())
}

fn moved(w: &mut Writer, step: &Instruction) -> Option<Value> {
    let carried = step.carried_inputs();
    let slack = carried.iter().find_map(|&input| w.slack(input))?;
    if carried.len() == 1 && (w.code.is_number(slack) || step.properties().shape.is_elementwise()) {
        return Some(slack);
    }
    let mut inputs = step.inputs.clone();
    for (which, input) in inputs.iter_mut().enumerate() {
        if step.carries(which) {
            *input = w.full_slack(*input);
        }
    }
    w.repeat(step, inputs)
}

/// One input's part of a slack, given its place, the input itself and its own slack.
type Rule<'a> = &'a dyn Fn(&mut Writer, usize, Value, Option<Value>) -> Option<Value>;

/// `inputs` has each input with its slack.
fn computed(
    w: &mut Writer,
    step: &Instruction,
    inputs: &[(Value, Option<Value>)],
) -> Option<Value> {
    let (out, is_elementwise) = (step.out?, step.properties().shape.is_elementwise());
    let mut each = |rule: Rule| {
        let terms = inputs.iter().enumerate().map(|(which, &(x, slack))| rule(w, which, x, slack));
        let terms = Vec::from_iter(terms);
        w.total(terms)
    };
    let error = |w: &mut Writer, _, x, slack| w.is_rounded(x).then(|| w.reach(x, slack));
    let scaled = |w: &mut Writer, op, slack, by| {
        let size = w.compute(Op::Abs, &[by]);
        w.compute(op, &[slack, size])
    };
    match step.properties().response {
        Response::Moves | Response::Resets => None,
        Response::Adds => each(&error),
        Response::Multiplies => {
            each(&|w, which, _, slack| Some(scaled(w, Op::Multiply, slack?, inputs[1 - which].0)))
        }
        Response::Divides => {
            let above = each(&|w, which, _, slack| match which {
                0 => slack,
                _ => Some(scaled(w, Op::Multiply, slack?, out)),
            })?;
            Some(scaled(w, Op::Divide, above, inputs[1].0))
        }
        Response::Exponential => {
            let slack = each(&|_, _, _, slack| slack)?;
            Some(scaled(w, Op::Multiply, slack, out))
        }
        Response::Power => {
            let share = each(&|w, _, x, slack| Some(scaled(w, Op::Divide, slack?, x)))?;
            let share = if is_elementwise { share } else { w.compute(Op::Sum, &[share]) };
            Some(scaled(w, Op::Multiply, share, out))
        }
        Response::Logarithm => each(&|w, which, x, slack| {
            let reach = error(w, which, x, slack)?;
            Some(scaled(w, Op::Divide, reach, x))
        }),
        Response::Smooth => {
            let terms = [each(&error), Some(w.number(1.0))];
            w.total(terms)
        }
        Response::Linear => match *inputs {
            [(x, Some(of_x)), (y, Some(_))] => {
                let first = vec![w.reach(x, Some(of_x)), w.reach(y, None)];
                let second = vec![w.reach(x, None), w.full_slack(y)];
                let terms = [first, second].map(|reaches| w.repeat(step, reaches));
                w.total(terms)
            }
            _ => {
                let reaches = inputs.iter().map(|&(x, slack)| w.reach(x, slack)).collect();
                w.repeat(step, reaches)
            }
        },
        // A number that is clearly not the extreme passes nothing on.
        Response::Extreme => {
            let slack = each(&|w, _, x, slack| {
                let reach = slack.map(|_| w.reach(x, slack))?;
                let (is_near, zero) = (w.is_near(x, out, reach), w.number(0.0));
                Some(w.compute(Op::Where, &[is_near, slack?, zero]))
            })?;
            Some(if is_elementwise { slack } else { w.compute(Op::Sum, &[slack]) })
        }
        Response::Coarse => {
            let (sizes, factor) = (w.compute(Op::Abs, &[out]), w.number(MAGNIFICATION));
            let largest = w.compute(Op::Max, &[sizes]);
            let terms = [
                w.compute(Op::Multiply, &[largest, factor]),
                w.compute(Op::Length, &[inputs[0].0]),
            ];
            w.total(terms.map(Some))
        }
    }
}
