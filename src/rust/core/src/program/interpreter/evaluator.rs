//! Runs a program.

use super::memory::{Memory, View};
use super::plan::Program;
use super::step::{Destination, Operation, Step};
use super::tiles::run_tiled;
use crate::program::exit::Exit;
use crate::program::kernels::call::Outcome;
use crate::program::kernels::elementwise::choose;
use crate::program::kernels::index::missed_store;
use crate::program::kernels::notes::Notes;
use crate::program::kernels::number::{position, share, times, vet};
use crate::program::kernels::observe::tie_count;
use crate::program::kernels::stack::make_room;
use std::hash::Hasher;
use std::sync::Arc;

/// A loop pauses after this many steps and vector elements: a fraction of a second. Unless the host
/// lets it go on, R, which can be interrupted, then takes over.
const MOST_WORK: usize = 100_000_000;

/// Makes the calls that a program leaves to R.
pub trait HostCalls {
    /// The numbers that call `index` gives for `arguments`, or none if it fails.
    fn call(&mut self, index: usize, arguments: &[f64]) -> &[f64];

    /// Whether a loop that has run for long may go on.
    fn lets_go_on(&mut self) -> bool {
        false
    }
}

/// No host at all.
impl HostCalls for () {
    fn call(&mut self, _: usize, _: &[f64]) -> &[f64] {
        &[]
    }
}

/// A program with the memory to run it, for one thread.
pub struct Evaluator {
    program: Arc<Program>,
    memory: Memory,
    notes: Notes,
}

impl Evaluator {
    pub fn new(program: Arc<Program>) -> crate::Result<Self> {
        let notes = Notes::with_forks(program.forks);
        Ok(Self { memory: Memory::new(&program.layout)?, program, notes })
    }

    /// One that goes on past a guard that finds it inexact, and is then [`Self::in_doubt`].
    pub fn lenient(program: Arc<Program>) -> crate::Result<Self> {
        let mut evaluator = Self::new(program)?;
        evaluator.notes.doubts = Some(false);
        Ok(evaluator)
    }

    /// Fills each of the caller's `outputs`, at the length that this run gives it. After an exit
    /// they are as they were. Inputs that do not fit the program are an [`Exit::Capacity`].
    pub fn run(
        &mut self,
        inputs: &[&[f64]],
        outputs: &mut [Vec<f64>],
        host: &mut dyn HostCalls,
    ) -> Result<(), Exit> {
        let program = &*self.program;
        let mut memory = self.memory.view(&program.layout);
        Exit::Capacity.unless(inputs.len() == program.inputs.len())?;
        for (&register, input) in program.inputs.iter().zip(inputs) {
            memory.set(register, input)?;
        }
        self.notes.begin_run();
        execute(program, &mut memory, &mut self.notes, host)?;
        Exit::Capacity.unless(outputs.len() == program.outputs.len())?;
        for (&register, output) in program.outputs.iter().zip(outputs) {
            match (memory.get(register), &mut output[..]) {
                (&[number], [only]) => *only = number,
                (numbers, _) => numbers.clone_into(output),
            }
        }
        Ok(())
    }

    /// About how many steps and vector elements the last whole run took.
    pub fn work(&self) -> usize {
        self.notes.work
    }

    /// Whether R might have warned during the last run.
    pub fn would_warn(&self) -> bool {
        self.notes.warns
    }

    /// Whether the outputs of the last run are right only if R agrees.
    pub fn in_doubt(&self) -> bool {
        self.notes.doubts == Some(true)
    }

    /// How many kinks the last run of a gradient was at, and how many tests of equality held.
    pub fn ties(&self) -> [usize; 2] {
        self.notes.ties
    }

    /// Whether the last run took an arm of a branch that no checked run has taken.
    #[inline]
    pub fn took_new_arm(&self) -> bool {
        self.notes.has_fresh_arms()
    }

    /// Says that the last run's outputs have been compared with R's.
    pub fn mark_checked(&mut self) {
        self.notes.close_fresh_arms(true);
    }

    /// That of the runs since the last call.
    pub fn take_fingerprint(&mut self) -> u64 {
        std::mem::take(&mut self.notes.fingerprint).finish()
    }
}

#[inline(always)]
fn execute(
    program: &Program,
    memory: &mut View,
    notes: &mut Notes,
    host: &mut dyn HostCalls,
) -> Result<(), Exit> {
    let (mut rest, mut work) = (program.steps.iter(), 0);
    let from = |to: Destination| program.steps[to.step as usize..].iter();
    macro_rules! at {
        ($place:expr) => {
            memory.arena[$place as usize]
        };
    }
    macro_rules! attempt {
        ($outcome:expr) => {
            $outcome.map_err(|exit: Exit| exit.counted_as(failure(program, rest.len())))?
        };
    }
    macro_rules! jump {
        ($to:expr) => {{
            work += $to.work as usize;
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
            Step::Unary(function, [out, x]) => {
                at!(out) = attempt!(vet(function(at!(x)), [at!(x), 0.0], &mut notes.warns));
            }
            Step::Binary(function, [out, x, y]) => {
                at!(out) =
                    attempt!(vet(function(at!(x), at!(y)), [at!(x), at!(y)], &mut notes.warns));
            }
            Step::Copy([out, x]) => at!(out) = at!(x),
            Step::Select([out, test, yes, no]) => at!(out) = choose(at!(test), at!(yes), at!(no)),
            Step::Require(test) => {
                if at!(test) == 0.0 {
                    notes.doubt_or_leave(failure(program, rest.len()))?;
                }
            }
            Step::RequireWithin([x, least, most], ref whole) => {
                if at!(x) < at!(least) || at!(x) > at!(most) {
                    run_whole(whole, program, memory, notes)?;
                }
            }
            Step::Pick { out, vector, subscript } => {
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
            Step::CallHost { index, input, out } => call_host(host, memory, [index, input, out])?,
            Step::Vector(ref operation) => {
                work += 4 + operation.run(program.level, memory, notes)?;
            }
            Step::Tiled(ref tiled) => {
                work += tiled.length * tiled.body.len();
                run_tiled(tiled, &program.layout, program.level, memory, notes)?;
            }
        }
    }
    notes.work = work;
    Ok(())
}

#[inline(never)]
fn call_host(host: &mut dyn HostCalls, memory: &mut View, call: [u32; 3]) -> Result<(), Exit> {
    let [index, input, out] = call.map(|number| number as usize);
    let result = host.call(index, memory.get(input));
    Exit::Host.unless(!result.is_empty() && memory.set(out, result).is_ok())
}

/// That of the step which has so many after it.
#[cold]
fn failure(program: &Program, steps_after: usize) -> Exit {
    program.failures[program.steps.len() - steps_after - 1]
}

#[cold]
fn run_whole(
    guard: &Operation,
    program: &Program,
    memory: &mut View,
    notes: &mut Notes,
) -> Outcome {
    guard.run(program.level, memory, notes)
}

/// Gives the count of work from which to go on. A loop that is in doubt may end only in R.
#[cold]
fn pause(notes: &Notes, host: &mut dyn HostCalls) -> Outcome {
    Exit::Capacity.unless(notes.doubts != Some(true) && host.lets_go_on()).map(|()| 0)
}
