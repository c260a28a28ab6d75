//! The entry points of `compile_gradient()`.

use crate::boundary::{
    OwnedFunction, RFunction, doubles, draws_mut, entry, load_program, new_vector,
};
use extendr_api::prelude::*;
use rmcmc_core::density::{Gradient, GradientProgram};
use rmcmc_core::program::Exit;
use rmcmc_core::simd::has_nan;
use rmcmc_core::{Error, Result};

type Evaluator = Gradient<OwnedFunction>;

/// `compiled` may have the program of the function in `description`.
#[extendr]
fn new_gradient(compiled: Robj, description: Robj) -> Robj {
    entry(|| {
        let program = load_program(&compiled)?;
        OwnedFunction::behind_pointer(&description, |original| Evaluator::new(program, original))
    })
}

/// Gives FALSE if the pointer came from a saved file.
fn with_evaluator(pointer: Robj, work: impl FnOnce(&mut Evaluator) -> Result<Robj>) -> Robj {
    entry(|| {
        let mut pointer = ExternalPtr::<Evaluator>::try_from(pointer).ok();
        let evaluator = pointer.as_mut().and_then(|pointer| pointer.try_addr_mut().ok());
        evaluator.map_or(Ok(false.into()), work)
    })
}

/// Tries the program at `state`. Gives "answered", the name of its exit, or "dropped".
#[extendr]
fn vet_gradient(pointer: Robj, state: Robj) -> Robj {
    with_evaluator(pointer, |evaluator| {
        let is_kept = evaluator.vet(doubles(&state)?)?;
        Ok(if is_kept { evaluator.exit.map_or("answered", Exit::name) } else { "dropped" }.into())
    })
}

/// The log density with the attribute "gradient" if `part` is 0. A `part` of 1 is the negated log
/// density alone and 2 its gradient, which share an evaluation. NULL refuses a state with a NaN.
#[extendr]
fn run_gradient(pointer: Robj, state: Robj, part: i32) -> Robj {
    with_evaluator(pointer, |evaluator| {
        let state = doubles(&state)?;
        if has_nan(state) {
            return Ok(().into());
        }
        let remembered = if part > 0 { evaluator.remembered(state) } else { None };
        let value = remembered.map_or_else(|| evaluator.value_at(state), Ok)?;
        Ok(match part {
            0 => with_gradient(value, evaluator.slopes()?)?,
            1 => (-value).into(),
            _ => Vec::from_iter(evaluator.slopes()?.iter().map(|slope| 0.0 - slope)).into(),
        })
    })
}

fn with_gradient(value: f64, slopes: &[f64]) -> Result<Robj> {
    let (mut value, mut gradient) = (Robj::from(value), new_vector(slopes.len())?);
    draws_mut(&mut gradient).copy_from_slice(slopes);
    value.set_attrib("gradient", gradient).expect("a number can take an attribute");
    Ok(value)
}

/// How many gradients the evaluator has taken by differences.
#[extendr]
fn count_differenced(pointer: Robj) -> Robj {
    with_evaluator(pointer, |evaluator| Ok((evaluator.differenced as f64).into()))
}

/// The program's own answer at each column of `states`, or the name of its exit. One that is in
/// doubt counts as inexact.
#[extendr]
fn run_gradient_program(description: Robj, states: Robj) -> Robj {
    entry(|| {
        let program = load_program(&description)?.ok_or(Error::invalid("There is no program."))?;
        let (mut native, mut original) =
            (GradientProgram::new(program)?, RFunction::new(&description)?);
        native.is_patient = false;
        let values = doubles(&states)?.chunks(states.nrows().max(1)).map(|state| {
            Ok(match native.run(state, &mut original)? {
                _ if native.in_doubt() => "inexact".into(),
                Err(exit) => exit.name().into(),
                Ok(value) => {
                    native.settle_ties(state, &mut original)?;
                    with_gradient(value, native.gradient())?
                }
            })
        });
        Ok(List::from_values(values.collect::<Result<Vec<Robj>>>()?))
    })
}

extendr_module! {
    mod gradient;
    fn new_gradient;
    fn vet_gradient;
    fn run_gradient;
    fn count_differenced;
    fn run_gradient_program;
}
