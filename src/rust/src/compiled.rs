//! The entry points that run a program one state at a time: for `compile_density()`, and for tests.

use crate::boundary::{
    Fields, OwnedFunction, RFunction, doubles, entry, load_program, optimised_code,
};
use extendr_api::prelude::*;
use rmcmc_core::density::{NativeFunction, StateProgram};
use rmcmc_core::simd::Level;
use rmcmc_core::{Error, Result};

type Evaluator = NativeFunction<OwnedFunction>;

/// `compiled` has the program of the function in `description`.
#[extendr]
fn new_evaluator(compiled: Robj, description: Robj) -> Robj {
    entry(|| {
        let program = load_program(&compiled)?;
        OwnedFunction::behind_pointer(&description, |original| Evaluator::new(program, original))
    })
}

/// The value; NULL if R must evaluate or warn; or FALSE if the pointer came from a saved file.
#[extendr]
fn run_evaluator(pointer: Robj, state: Robj) -> Robj {
    entry(|| {
        let Ok(mut pointer) = ExternalPtr::<Evaluator>::try_from(pointer) else {
            return Ok(false.into());
        };
        let Ok(evaluator) = pointer.try_addr_mut() else { return Ok(false.into()) };
        match evaluator.quiet_value(doubles(&state)?) {
            Ok(Some(value)) => Ok(Robj::from(value)),
            Ok(None) | Err(Error::Mismatch | Error::AtState { .. }) => Ok(().into()),
            Err(error) => Err(error),
        }
    })
}

/// The value at each column of `states`, or the name of the exit that the program took. Nothing is
/// compared with R.
#[extendr]
fn run_program(description: Robj, states: Robj) -> Robj {
    entry(|| {
        let program = load_program(&description)?.ok_or(Error::invalid("There is no program."))?;
        let (mut native, mut original) =
            (StateProgram::new(program)?, RFunction::new(&description)?);
        let values = doubles(&states)?.chunks(states.nrows().max(1)).map(|state| {
            let exit = native.run(state, &mut original)?;
            Ok(exit.map_or_else(|| Robj::from(native.value()), |exit| exit.name().into()))
        });
        Ok(List::from_values(values.collect::<Result<Vec<_>>>()?))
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
