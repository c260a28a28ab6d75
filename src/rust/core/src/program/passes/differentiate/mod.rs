//! Reverse-mode differentiation, from program to program.
//!
//! The *adjoint* of a value is the slope of the output in it. Each block gets a twin that takes the
//! adjoints of its results back to its inputs, and the twins run in the opposite order: the *way
//! back*. They are written on registers, which `assign_once` then turns into values.

mod activity;
mod algebra;
mod moves;
mod prepare;
mod reductions;
mod routes;
mod slopes;
mod sweep;

use crate::program::form::code::{Block, BlockId, Code, End, Instruction, Value};
use crate::program::form::flow::{Flow, put_in_order};
use crate::program::form::operation::Op;
use crate::program::form::properties::{Adjoint, Shape};
use crate::program::form::rename::assign_once;
use activity::Activity;
use routes::Routes;
use sweep::{Forward, Sweep, Term};

/// The output must be one number. The gradient in the first input becomes a second output.
pub fn differentiate(code: &mut Code) {
    prepare::split_returns(code);
    let flow = Flow::new(code);
    let activity = Activity::new(code, &flow);
    prepare::note_ties(code, &activity);
    let lengths = prepare::note_lengths(code, &activity);
    let origins = prepare::note_origins(code, &flow, &activity);
    let mut forward = Forward::new(code, &flow, &activity, lengths);
    let state = code.inputs()[0];
    let routes = Routes::new(code, &flow, &activity);
    let outputs = vec![code.add_variable(Shape::NUMBER), forward.register(code, state)];
    code.blocks.push(Block::ending_in(End::Return(outputs.clone())));
    let last = code.blocks.len() - 1;

    for (at, origin) in origins.into_iter().enumerate() {
        let block = code.blocks[at].clone();
        if activity.matters[at] {
            let mut sweep = Sweep::new(code, &mut forward, at);
            undo_block(&mut sweep, &block);
            sweep.close(activity.wanted_before(&block, at, &flow));
            let origin = origin.map(|origin| sweep.recall(origin));
            let (pushes, instructions) = sweep.finish();
            add_pushes(&mut code.blocks[at], pushes);
            code.blocks[routes.twin(at)].instructions = instructions;
            routes.leave_twin(code, at, origin, last);
        }
        if let End::Return(given) = block.end {
            let mut copies = vec![Instruction::new(Op::Copy, Some(outputs[0]), &given)];
            if !activity.matters[at] {
                let zeros = code.add_constant(vec![0.0; code.shape(state).capacity]);
                copies.push(Instruction::new(Op::Copy, Some(outputs[1]), &[zeros]));
            }
            let to: BlockId = if activity.matters[at] { routes.twin(at) } else { last };
            code.blocks[at].instructions.extend(copies);
            code.blocks[at].end = End::Jump { to, arguments: Vec::new() };
        }
    }
    put_in_order(code);
    assign_once(code);
}

fn undo_block(s: &mut Sweep, block: &Block) {
    if let End::Return(outputs) = &block.end {
        let one = s.number(1.0);
        s.give(outputs[0], Term::plus(one));
    }
    for (parameter, argument) in Vec::from_iter(s.code.passed_on(block)) {
        if s.is_active(parameter) && s.is_active(argument) {
            let adjoint = s.read_register(parameter);
            s.give_buffer(argument, adjoint);
        }
    }
    for step in block.instructions.iter().rev() {
        let Some((out, adjoint)) = step.out.and_then(|out| Some((out, s.take(out)?))) else {
            continue;
        };
        match step.properties().adjoint {
            Adjoint::Slopes | Adjoint::ByKernel => slopes::undo(s, step, out, adjoint),
            Adjoint::Moves => moves::undo(s, step, out, adjoint),
            Adjoint::Reduction => reductions::undo(s, step, out, adjoint),
            Adjoint::Algebra => algebra::undo(s, step, out, adjoint),
            Adjoint::Host => undo_host_call(s, step, out, adjoint),
            Adjoint::Zero | Adjoint::Never => {}
        }
    }
}

/// The host is given the number of arguments, the arguments and the adjoint of the result.
fn undo_host_call(s: &mut Sweep, step: &Instruction, out: Value, adjoint: Term) {
    let arguments = step.inputs[0];
    let parts = [s.length(arguments), arguments, s.whole(adjoint.value, out)];
    let given = s.compute(Op::Concatenate, &parts);
    let slopes = s.like(arguments, Op::CallHost, &[given], [step.parameters[0] + 1, 0, 0]);
    s.give(arguments, adjoint.with(slopes));
}

/// They go before the step of a loop's counter, which the planner joins to the count.
fn add_pushes(block: &mut Block, pushes: Vec<Instruction>) {
    let stepped = block.instructions.last().and_then(|step| step.out);
    let steps_last = matches!(block.end, End::Count { next, .. }
        if stepped == Some(next) && pushes.iter().all(|push| push.inputs[0] != next));
    let place = block.instructions.len() - usize::from(steps_last);
    block.instructions.splice(place..place, pushes);
}
