//! Runs a program.

use super::memory::{Memory, View};
use super::plan::Program;
use super::step::{Operation, Step};
use super::tiles::run_tiled;
use crate::program::exit::Exit;
use crate::program::kernels::elementwise::choose;
use crate::program::kernels::index::missed_store;
use crate::program::kernels::number::{position, vet};
use std::sync::Arc;

/// A loop leaves after this many steps and vector elements: a fraction of a second. R, which can
/// be interrupted, then takes over.
const MOST_WORK: usize = 100_000_000;

/// A program with the memory to run it, for one thread.
pub struct Evaluator {
    program: Arc<Program>,
    memory: Memory,
    warns: bool,
}

impl Evaluator {
    pub fn new(program: Arc<Program>) -> crate::Result<Self> {
        Ok(Self { memory: Memory::new(&program.layout)?, program, warns: false })
    }

    /// Fills each of the caller's `outputs`, at the length that this run gives it. After an exit
    /// they are as they were. Inputs that do not fit the program are an [`Exit::Capacity`].
    #[inline]
    pub fn run(&mut self, inputs: &[&[f64]], outputs: &mut [Vec<f64>]) -> Result<(), Exit> {
        let program = &*self.program;
        let mut memory = self.memory.view(&program.layout);
        Exit::Capacity.unless(inputs.len() == program.inputs.len())?;
        for (&register, input) in program.inputs.iter().zip(inputs) {
            memory.set(register, input)?;
        }
        self.warns = false;
        let memory = execute(program, memory, &mut self.warns)?;
        Exit::Capacity.unless(outputs.len() == program.outputs.len())?;
        for (&register, output) in program.outputs.iter().zip(outputs) {
            match (memory.get(register), &mut output[..]) {
                (&[number], [only]) => *only = number,
                (numbers, _) => numbers.clone_into(output),
            }
        }
        Ok(())
    }

    /// Whether R might have warned during the last run.
    pub fn would_warn(&self) -> bool {
        self.warns
    }
}

fn execute<'a>(
    program: &Program,
    mut memory: View<'a>,
    warns: &mut bool,
) -> Result<View<'a>, Exit> {
    let (mut next, mut work) = (0, 0);
    macro_rules! at {
        ($place:expr) => {
            memory.arena[$place as usize]
        };
    }
    macro_rules! attempt {
        ($outcome:expr) => {
            $outcome.map_err(|exit: Exit| exit.counted_as(program.failures[next - 1]))?
        };
    }
    macro_rules! jump {
        ($step:expr) => {{
            work += next.saturating_sub($step as usize);
            Exit::Capacity.unless(work < MOST_WORK)?;
            next = $step as usize;
        }};
    }
    while let Some(step) = program.steps.get(next) {
        next += 1;
        match *step {
            Step::Add([out, x, y]) => at!(out) = at!(x) + at!(y),
            Step::Subtract([out, x, y]) => at!(out) = at!(x) - at!(y),
            Step::Multiply([out, x, y]) => at!(out) = at!(x) * at!(y),
            Step::Divide([out, x, y]) => at!(out) = at!(x) / at!(y),
            Step::Unary(function, [out, x]) => {
                at!(out) = attempt!(vet(function(at!(x)), [at!(x), 0.0], warns));
            }
            Step::Binary(function, [out, x, y]) => {
                at!(out) = attempt!(vet(function(at!(x), at!(y)), [at!(x), at!(y)], warns));
            }
            Step::Copy([out, x]) => at!(out) = at!(x),
            Step::Select([out, test, yes, no]) => at!(out) = choose(at!(test), at!(yes), at!(no)),
            Step::Require(test) => attempt!(Exit::Invalid.unless(at!(test) != 0.0)),
            Step::RequireWithin([x, least, most], ref whole) => {
                if at!(x) < at!(least) || at!(x) > at!(most) {
                    return Err(exit_of(whole, program, memory));
                }
            }
            Step::Pick { out, register, subscript } => {
                let source = memory.get(register as usize);
                at!(out) = source[position(at!(subscript), source.len()).ok_or(Exit::Inexact)?];
            }
            Step::Store { register, subscript, value } => {
                let (span, subscript) = (memory.spans[register as usize], at!(subscript));
                let offset =
                    position(subscript, span.length).ok_or_else(|| missed_store(subscript));
                at!(span.start + offset?) = at!(value);
            }
            Step::Jump { step } => jump!(step),
            Step::JumpUnless { test, step } => match at!(test) {
                0.0 => next = step as usize,
                test => attempt!(Exit::Invalid.unless(!test.is_nan())),
            },
            Step::JumpUpTo { next: count, last, step } => {
                if at!(count) <= at!(last) {
                    jump!(step);
                }
            }
            Step::Leave(exit) => return Err(exit),
            Step::Vector(ref operation) => {
                work += 4 + operation.run(program.level, &mut memory, warns)?;
            }
            Step::Tiled(ref tiled) => {
                work += tiled.length * tiled.body.len();
                run_tiled(tiled, &program.layout, program.level, &mut memory, warns)?;
            }
        }
    }
    Ok(memory)
}

#[cold]
fn exit_of(guard: &Operation, program: &Program, mut memory: View) -> Exit {
    guard.run(program.level, &mut memory, &mut false).err().unwrap_or(Exit::Inexact)
}
