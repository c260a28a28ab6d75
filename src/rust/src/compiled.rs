//! The entry points that run a program one state at a time: for `compile_density()`, and for tests.

use crate::boundary::{Fields, doubles, entry, load_program, optimised_code};
use extendr_api::prelude::*;
use rmcmc_core::program::{Evaluator, Exit};
use rmcmc_core::simd::Level;
use rmcmc_core::{Error, Result};

struct Compiled {
    evaluator: Evaluator,
    outputs: [Vec<f64>; 1],
}

impl Compiled {
    fn load(description: &Robj) -> Result<Self> {
        let program = load_program(description)?;
        let program = program.ok_or_else(|| Error::invalid("There is no program."))?;
        Ok(Self { evaluator: Evaluator::new(program)?, outputs: Default::default() })
    }

    fn value(&mut self, state: &[f64]) -> std::result::Result<Robj, Exit> {
        self.evaluator.run(&[state], &mut self.outputs).map(|()| Robj::from(&self.outputs[0]))
    }
}

#[extendr]
fn new_evaluator(description: Robj) -> Robj {
    entry(|| Compiled::load(&description).map(ExternalPtr::new))
}

/// The value; NULL if R must evaluate or warn; or FALSE if the pointer came from a saved file.
#[extendr]
fn run_evaluator(pointer: Robj, state: Robj) -> Robj {
    entry(|| {
        let Ok(mut pointer) = ExternalPtr::<Compiled>::try_from(pointer) else {
            return Ok(false.into());
        };
        let Ok(compiled) = pointer.try_addr_mut() else { return Ok(false.into()) };
        let value = compiled.value(doubles(&state)?).ok();
        Ok(value.filter(|_| !compiled.evaluator.would_warn()).unwrap_or_else(|| Robj::from(())))
    })
}

/// The value at each column of `states`, or the name of the exit that the program took.
#[extendr]
fn run_program(description: Robj, states: Robj) -> Robj {
    entry(|| {
        let mut compiled = Compiled::load(&description)?;
        let values = doubles(&states)?
            .chunks(states.nrows().max(1))
            .map(|state| compiled.value(state).unwrap_or_else(|exit| exit.name().into()));
        Ok(List::from_values(values.collect::<Vec<_>>()))
    })
}

/// A traced program as text, after every pass.
#[extendr]
fn show_program(program: Robj) -> Robj {
    entry(|| Ok(optimised_code(&Fields::new(&program)?)?.to_string()))
}

#[extendr]
fn simd_levels() -> Robj {
    entry(|| Ok(Level::available().into_iter().map(Level::name).collect::<Vec<_>>()))
}

extendr_module! {
    mod compiled;
    fn new_evaluator;
    fn run_evaluator;
    fn run_program;
    fn show_program;
    fn simd_levels;
}
