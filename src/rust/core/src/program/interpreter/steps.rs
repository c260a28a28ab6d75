//! Runs a plan one step after another.

use super::chains::run_chain;
use super::crew::run_with_crew;
use super::tiles::run_tiled;
use crate::program::exit::Exit;
use crate::program::form::operation::Op;
use crate::program::kernels::call::{Call, Outcome};
use crate::program::kernels::elementwise::choose;
use crate::program::kernels::index::missed_store;
use crate::program::kernels::notes::Notes;
use crate::program::kernels::number::{position, share, times, vet};
use crate::program::kernels::observe::tie_count;
use crate::program::kernels::stack::make_room;
use crate::program::plan::memory::View;
use crate::program::plan::operation::Operation;
use crate::program::plan::planner::Plan;
use crate::program::plan::step::{Destination, Step};

/// A loop pauses after this many steps and vector elements: a fraction of a second. Unless the host
/// lets it go on, R, which can be interrupted, then takes over.
pub const MOST_WORK: usize = 100_000_000;

/// Makes the calls that a program leaves to R.
pub trait HostCalls {
    /// The numbers that call `index` gives for `arguments`, or none if it fails.
    fn call(&mut self, index: usize, arguments: &[f64]) -> &[f64];

    /// Whether a loop that has run for long may go on.
    fn lets_go_on(&mut self) -> bool {
        false
    }

    /// Stands in for the kernel of an operation that acts.
    fn act(&mut self, _op: Op, _call: &mut Call) -> Outcome {
        Err(Exit::Host)
    }

    /// The same for one element of a draw, fetch or put, without a draw's count. NaN for any exit.
    fn act_on_numbers(&mut self, _: Op, _parameters: &[usize; 3], _: f64, _: f64, _: f64) -> f64 {
        f64::NAN
    }

    /// Takes back the acts of this run, which starts again.
    fn start_again(&mut self) {}
}

/// No host at all.
impl HostCalls for () {
    fn call(&mut self, _: usize, _: &[f64]) -> &[f64] {
        &[]
    }
}

/// Adds to `turns` the steps that its loops repeat.
#[inline(always)]
pub fn interpret(
    plan: &Plan,
    memory: &mut View,
    notes: &mut Notes,
    host: &mut dyn HostCalls,
    turns: &mut usize,
) -> Result<(), Exit> {
    let (mut rest, mut work) = (plan.steps.iter(), 0);
    let from = |to: Destination| plan.steps[to.step as usize..].iter();
    macro_rules! at {
        ($place:expr) => {
            memory.arena[$place as usize]
        };
    }
    macro_rules! attempt {
        ($outcome:expr) => {
            $outcome.map_err(|exit: Exit| exit.counted_as(failure(plan, rest.len())))?
        };
    }
    macro_rules! jump {
        ($to:expr) => {{
            work += $to.work as usize;
            *turns += $to.work as usize;
            if work >= MOST_WORK {
                work = pause(notes, host)?;
            }
            rest = from($to);
        }};
    }
    while let Some(step) = rest.next() {
        match *step {
            Step::Add([out, x, y]) => at!(out) = at!(x) + at!(y),
            Step::Subtract([out, x, y]) => at!(out) = at!(x) - at!(y),
            Step::Multiply([out, x, y]) => at!(out) = at!(x) * at!(y),
            Step::Divide([out, x, y]) => at!(out) = at!(x) / at!(y),
            Step::Times([out, x, y]) => at!(out) = times(at!(x), at!(y)),
            Step::Share([out, x, y]) => at!(out) = share(at!(x), at!(y)),
            Step::Formula(_, formula, [out, x, y]) => {
                let result = (formula.function)(at!(x), at!(y));
                at!(out) = match formula.is_plain {
                    true => result,
                    false => attempt!(vet(result, [at!(x), at!(y)], &mut notes.warns)),
                };
            }
            Step::Copy([out, x]) => at!(out) = at!(x),
            Step::Select([out, test, yes, no]) => at!(out) = choose(at!(test), at!(yes), at!(no)),
            Step::Require(test) => {
                if at!(test) == 0.0 {
                    notes.doubt_or_leave(failure(plan, rest.len()))?;
                }
            }
            Step::RequireWithin([x, least, most], ref whole) => {
                if at!(x) < at!(least) || at!(x) > at!(most) {
                    run_whole(whole, plan, memory, notes)?;
                }
            }
            Step::Pick { out, vector, subscript, .. } => {
                let offset = position(at!(subscript), vector.length as usize);
                at!(out) = at!(vector.start as usize + offset.ok_or(Exit::Inexact)?);
            }
            Step::PickFromAny { out, register, subscript } => {
                let source = memory.get(register as usize);
                at!(out) = source[position(at!(subscript), source.len()).ok_or(Exit::Inexact)?];
            }
            Step::Store { vector, subscript, value } => {
                let Some(offset) = position(at!(subscript), vector.length as usize) else {
                    return Err(missed_store(at!(subscript)));
                };
                at!(vector.start as usize + offset) = at!(value);
            }
            Step::AddAt { vector, subscript, value } => {
                if let Some(offset) = position(at!(subscript), vector.length as usize) {
                    at!(vector.start as usize + offset) += at!(value);
                }
            }
            Step::NoteTie { kind, sides: [x, y] } => {
                notes.ties[kind as usize] += tie_count(at!(x), at!(y));
            }
            Step::Push(ref places) => {
                make_room(&mut notes.stack, places.len())?;
                notes.stack.extend(places.iter().map(|&place| at!(place)));
            }
            Step::Pop(ref places) => {
                let start = notes.stack.len().checked_sub(places.len()).ok_or(Exit::Capacity)?;
                places.iter().zip(&notes.stack[start..]).for_each(|(&place, &x)| at!(place) = x);
                notes.stack.truncate(start);
            }
            Step::Jump(to) => jump!(to),
            Step::JumpUnless { test, fork, to } => match at!(test) {
                0.0 => {
                    notes.take_arm(fork as usize, false);
                    rest = from(to);
                }
                test => {
                    attempt!(Exit::Invalid.unless(!test.is_nan()));
                    notes.take_arm(fork as usize, true);
                }
            },
            Step::Watch { test, fork } => notes.take_arm(fork as usize, at!(test) != 0.0),
            Step::JumpBeyond { next, last, to } => {
                if at!(next) > at!(last) {
                    rest = from(to);
                }
            }
            Step::CountOut { places: [next, counter, last], to } => {
                let count = at!(counter) + 1.0;
                at!(next) = count;
                if count > at!(last) {
                    rest = from(to);
                }
            }
            Step::CountBack { places: [next, counter, last], to } => {
                let count = at!(counter) + 1.0;
                at!(next) = count;
                if count <= at!(last) {
                    jump!(to);
                }
            }
            Step::Leave(exit) => return Err(exit),
            Step::CallHost { .. } | Step::Vector(_) | Step::Chain(_) | Step::Tiled(_) => {
                work += run_on_vectors(step, plan, memory, notes, host)?;
            }
        }
    }
    notes.work = work;
    Ok(())
}

/// Runs a step that is not one on single numbers, and gives its work.
#[inline(always)]
pub fn run_on_vectors(
    step: &Step,
    plan: &Plan,
    memory: &mut View,
    notes: &mut Notes,
    host: &mut dyn HostCalls,
) -> Outcome {
    match step {
        Step::Vector(operation) if operation.acts => {
            let act = |call: &mut Call| host.act(operation.op, call);
            operation.run_by(act, plan.level, memory, notes)
        }
        Step::Vector(operation) => operation.run(plan.level, memory, notes),
        Step::Chain(chain) => run_chain(chain, plan.level, memory, notes),
        Step::Tiled(tiled) => {
            if run_with_crew(tiled, plan, memory, notes).is_none() {
                run_tiled(tiled, plan, memory, notes)?;
            }
            Ok(tiled.length * tiled.operations().count())
        }
        &Step::CallHost { index, input, out } => {
            call_host(host, memory, [index, input, out]).map(|()| 0)
        }
        _ => unreachable!("each back end has its own form of the other steps"),
    }
}

#[inline(never)]
fn call_host(host: &mut dyn HostCalls, memory: &mut View, call: [u32; 3]) -> Result<(), Exit> {
    let [index, input, out] = call.map(|number| number as usize);
    let result = host.call(index, memory.get(input));
    Exit::Host.unless(!result.is_empty() && memory.set(out, result).is_ok())
}

/// That of the step which has so many after it.
#[cold]
fn failure(plan: &Plan, steps_after: usize) -> Exit {
    plan.failures[plan.steps.len() - steps_after - 1]
}

#[cold]
fn run_whole(guard: &Operation, plan: &Plan, memory: &mut View, notes: &mut Notes) -> Outcome {
    guard.run(plan.level, memory, notes)
}

/// Gives the count of work from which to go on. A loop that is in doubt may end only in R.
#[cold]
fn pause(notes: &Notes, host: &mut dyn HostCalls) -> Outcome {
    Exit::Capacity.unless(notes.doubts != Some(true) && host.lets_go_on()).map(|()| 0)
}
