//! The entry points that run a program one state at a time: for `compile_density()`, and for tests.

use crate::boundary::{Fields, doubles, entry, load_program, optimised_code};
use extendr_api::prelude::*;
use rmcmc_core::density::StateProgram;
use rmcmc_core::simd::Level;
use rmcmc_core::{Error, Result};

fn load(description: &Robj) -> Result<StateProgram> {
    let program = load_program(description)?;
    StateProgram::new(program.ok_or_else(|| Error::invalid("There is no program."))?)
}

#[extendr]
fn new_evaluator(description: Robj) -> Robj {
    entry(|| load(&description).map(ExternalPtr::new))
}

/// The value; NULL if R must evaluate or warn; or FALSE if the pointer came from a saved file.
#[extendr]
fn run_evaluator(pointer: Robj, state: Robj) -> Robj {
    entry(|| {
        let Ok(mut pointer) = ExternalPtr::<StateProgram>::try_from(pointer) else {
            return Ok(false.into());
        };
        let Ok(compiled) = pointer.try_addr_mut() else { return Ok(false.into()) };
        let answered = compiled.run(doubles(&state)?).is_ok() && !compiled.would_warn();
        Ok(if answered { Robj::from(compiled.value()) } else { ().into() })
    })
}

/// The value at each column of `states`, or the name of the exit that the program took.
#[extendr]
fn run_program(description: Robj, states: Robj) -> Robj {
    entry(|| {
        let mut compiled = load(&description)?;
        let values = doubles(&states)?
            .chunks(states.nrows().max(1))
            .map(|state| compiled.run(state).map_or_else(|exit| exit.name().into(), Robj::from));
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
