//! Calls the user's R functions, with their errors and warnings left to R's own handlers.

use super::api::*;
use super::convert::Fields;
use super::jump::{protect, protect_without_seed, sexp};
use super::program::{load_fingerprint, load_program};
use super::seed_watch::SeedWatch;
use extendr_api::SEXP;
use extendr_api::prelude::*;
use rmcmc_core::compat::target::{LoadFingerprint, Target};
use rmcmc_core::density::{NativeFunction, Purpose, StateFunction};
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

/// Fails if the user has pressed Ctrl-C.
pub fn check_interrupt() -> Result<()> {
    // SAFETY: `protect` runs this on R's thread and catches the interrupt's jump.
    let checked = protect(|| unsafe {
        R_CheckUserInterrupt();
        R_NilValue
    });
    checked.map(drop)
}

/// An R function of the state, as R's `state_function()` describes it.
pub struct RFunction {
    function: Robj,
    /// Stands in for `function` once, and notes the names of the result.
    first_function: Option<Robj>,
    quiet_function: Robj,
    /// The function itself, without what counts its calls.
    bare_function: Robj,
    /// Its frame and the name `fn`, if all that it does is to call `fn(state, ...)` there.
    shortcut: Option<[Robj; 2]>,
    /// The calls that its program leaves to R.
    host_calls: Vec<Robj>,
    /// A state whose attributes every state gets.
    named: Option<Robj>,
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
    let reference =
        RFunction { seed_watch: Some(SeedWatch::default()), ..RFunction::new(description)? };
    NativeFunction::new(load_program(description)?, reference)
}

/// The log density of one of mcmc's samplers.
pub fn load_target(description: &Robj) -> Result<Target<RFunction>> {
    let kept = description.clone();
    let fingerprint: LoadFingerprint = Box::new(move || load_fingerprint(&kept));
    Ok(Target::new(load_function_sharing_stream(description)?, Some(fingerprint)))
}

impl RFunction {
    pub fn new(description: &Robj) -> Result<Self> {
        let fields = Fields::new(description)?;
        Ok(Self {
            function: fields.get("fn")?.clone(),
            first_function: fields.optional("first_fn").cloned(),
            quiet_function: fields.get("quiet_fn")?.clone(),
            bare_function: fields.get("bare_fn")?.clone(),
            shortcut: fields
                .optional("bare_frame")
                .map(|frame| [frame.clone(), Symbol::from_string("fn").into()]),
            host_calls: fields.get("host_calls")?.as_list().unwrap_or_default().values().collect(),
            named: fields.optional("named").cloned(),
            label: fields.text("label")?.to_owned(),
            value: Vec::new(),
            seed_watch: None,
        })
    }

    /// Calls `function` on a state, or on the plain numbers of a host call.
    #[inline]
    fn apply(&mut self, function: SEXP, state: &[f64], is_state: bool) -> Result<&[f64]> {
        let named = self.named.as_ref().filter(|_| is_state).map(sexp);
        let shortcut = self.shortcut.as_ref().filter(|_| function == sexp(&self.bare_function));
        let shortcut = shortcut.map(|parts| parts.each_ref().map(sexp));
        let mut seed_watch = self.seed_watch.as_mut().filter(|_| is_state);
        seed_watch.as_mut().map(|watch| watch.note_seed()).transpose()?;
        let watch = seed_watch.as_deref();
        // SAFETY: `protect` catches jumps; the copy fills a new vector of the state's length, which
        // is protected, like the call and its result. Each call gets its own vector, as the
        // function may keep it.
        let evaluate = || unsafe {
            let argument = Rf_protect(Rf_allocVector(REALSXP, state.len() as isize));
            REAL(argument).copy_from_nonoverlapping(state.as_ptr(), state.len());
            named.inspect(|&named| SHALLOW_DUPLICATE_ATTRIB(argument, named));
            let (call, frame) = match shortcut {
                Some([frame, name]) => (Rf_lang3(name, argument, R_DotsSymbol), frame),
                None => (Rf_lang2(function, argument), R_GlobalEnv),
            };
            let result = Rf_protect(Rf_eval(Rf_protect(call), frame));
            watch.inspect(|watch| watch.look());
            Rf_unprotect(3);
            result
        };
        // A host call is known to leave the seed alone.
        let result = if is_state { protect(evaluate) } else { protect_without_seed(evaluate) }?;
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
        seed_watch.map(SeedWatch::undo_reset).transpose()?;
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
    #[inline]
    fn evaluate_for(&mut self, purpose: Purpose, numbers: &[f64]) -> Result<&[f64]> {
        let first = self.first_function.take_if(|_| purpose == Purpose::Value);
        let function = match purpose {
            Purpose::Value => first.as_ref().unwrap_or(&self.function),
            Purpose::Instead => &self.bare_function,
            Purpose::Check => &self.quiet_function,
            Purpose::Call(index) => &self.host_calls[index],
            Purpose::Pause => return check_interrupt().map(|()| &[][..]),
        };
        self.apply(sexp(function), numbers, !matches!(purpose, Purpose::Call(_)))
    }
}
