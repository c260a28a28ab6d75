//! Calls the user's R functions, with their errors and warnings left to R's own handlers.

use super::api::*;
use super::convert::Fields;
use super::jump::{protect, sexp};
use super::program::load_program;
use super::seed_watch::SeedWatch;
use extendr_api::SEXP;
use extendr_api::prelude::*;
use rmcmc_core::density::{NativeFunction, StateFunction};
use rmcmc_core::{Error, Result};

/// Calls an R function. The arguments must be data, not language objects.
pub fn call(function: &Robj, arguments: &[&Robj]) -> Result<Robj> {
    // SAFETY: `protect` catches jumps, the Robjs keep the operands alive, `Rf_cons` protects its
    // own arguments, and the result stays protected until the Robj takes it.
    unsafe {
        let result = protect(|| {
            let list = arguments.iter().rev().fold(R_NilValue, |tail, a| Rf_cons(sexp(a), tail));
            let result = Rf_eval(Rf_protect(Rf_lcons(sexp(function), list)), R_GlobalEnv);
            Rf_unprotect(1);
            result
        })?;
        Ok(Robj::from_sexp(result))
    }
}

/// An R function of the state, as R's `state_function()` describes it.
pub struct RFunction {
    function: Robj,
    /// Stands in for `function` once, and notes the names of the result.
    first_function: Option<Robj>,
    quiet_function: Robj,
    names: Robj,
    label: String,
    value: Vec<f64>,
    seed_watch: Option<SeedWatch>,
}

/// A user's function on whichever engine it can use.
pub type UserFunction = NativeFunction<RFunction>;

pub fn load_function(description: &Robj) -> Result<UserFunction> {
    NativeFunction::new(load_program(description)?, RFunction::new(description)?)
}

/// Like [`load_function`], for a sampler that draws its proposals from R's generator.
pub fn load_function_sharing_stream(description: &Robj) -> Result<UserFunction> {
    let seed_watch = Some(SeedWatch::new(Fields::new(description)?.get("defer_call")?.clone()));
    let reference = RFunction { seed_watch, ..RFunction::new(description)? };
    NativeFunction::new(load_program(description)?, reference)
}

impl RFunction {
    pub fn new(description: &Robj) -> Result<Self> {
        let fields = Fields::new(description)?;
        Ok(Self {
            function: fields.get("fn")?.clone(),
            first_function: fields.optional("first_fn").cloned(),
            quiet_function: fields.get("quiet_fn")?.clone(),
            names: fields.optional("names").cloned().unwrap_or_else(|| ().into()),
            label: fields.text("label")?.to_owned(),
            value: Vec::new(),
            seed_watch: None,
        })
    }

    fn apply(&mut self, function: SEXP, state: &[f64]) -> Result<&[f64]> {
        let names = sexp(&self.names);
        let seed_watch = self.seed_watch.as_ref();
        // SAFETY: `protect` catches jumps; the copy fills a new vector of the state's length, which
        // is protected, like the call. Each call gets its own vector, as the function may keep it.
        let result = protect(|| unsafe {
            let argument = Rf_protect(Rf_allocVector(REALSXP, state.len() as isize));
            REAL(argument).copy_from_nonoverlapping(state.as_ptr(), state.len());
            if names != R_NilValue {
                Rf_setAttrib(argument, R_NamesSymbol, names);
            }
            let call = Rf_protect(Rf_lang2(function, argument));
            let result = match seed_watch {
                Some(watch) => watch.evaluate(call),
                None => Rf_eval(call, R_GlobalEnv),
            };
            Rf_unprotect(2);
            result
        })?;
        self.value.clear();
        // SAFETY: `protect` keeps the result alive, and it is read only as the type that it has.
        unsafe {
            if TYPEOF(result) == REALSXP && Rf_xlength(result) == 1 {
                self.value.push(*REAL(result));
            } else if !read_numbers(&Robj::from_sexp(result), &mut self.value) {
                let problem = format!("{} must be numeric, but is not", self.label);
                return Err(Error::at_state(problem, state));
            }
        }
        Ok(&self.value)
    }
}

fn read_numbers(result: &Robj, numbers: &mut Vec<f64>) -> bool {
    let widen = |value: i32| if value == i32::MIN { f64::NAN } else { f64::from(value) };
    match result.rtype() {
        Rtype::Doubles | Rtype::Integers | Rtype::Logicals if result.is_empty() => {}
        Rtype::Doubles => numbers.extend(result.as_real_slice().unwrap_or_default()),
        Rtype::Integers if !result.is_factor() => {
            numbers.extend(result.as_integer_slice().unwrap_or_default().iter().map(|&v| widen(v)));
        }
        Rtype::Logicals => {
            let flags = result.as_logical_slice().unwrap_or_default();
            numbers.extend(
                flags
                    .iter()
                    .map(|flag| if flag.is_na() { f64::NAN } else { f64::from(flag.is_true()) }),
            );
        }
        _ => return false,
    }
    true
}

impl StateFunction for RFunction {
    fn evaluate(&mut self, state: &[f64]) -> Result<&[f64]> {
        let first = self.first_function.take();
        self.apply(sexp(first.as_ref().unwrap_or(&self.function)), state)
    }

    fn evaluate_quietly(&mut self, state: &[f64]) -> Result<&[f64]> {
        self.apply(sexp(&self.quiet_function), state)
    }
}
