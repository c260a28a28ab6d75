//! An R function inside a Rust value that R owns.

use super::callback::RFunction;
use super::jump::sexp;
use extendr_api::SEXP;
use extendr_api::prelude::*;
use rmcmc_core::Result;
use rmcmc_core::density::{Purpose, StateFunction};

unsafe extern "C" {
    fn R_SetExternalPtrProtected(pointer: SEXP, kept: SEXP);
}

/// The function may well lead back to the pointer. Protected from Rust, neither would ever be
/// collected, so the pointer alone keeps it.
pub struct OwnedFunction {
    description: SEXP,
    value: Vec<f64>,
}

impl OwnedFunction {
    /// An external pointer to what `wrap` makes of the `state_function()` in `description`.
    pub fn behind_pointer<T: 'static>(
        description: &Robj,
        wrap: impl FnOnce(Self) -> Result<T>,
    ) -> Result<Robj> {
        let function = Self { description: sexp(description), value: Vec::new() };
        let pointer: Robj = ExternalPtr::new(wrap(function)?).into();
        // SAFETY: the first is an external pointer, both are alive, and the call cannot jump.
        unsafe { R_SetExternalPtrProtected(sexp(&pointer), sexp(description)) };
        Ok(pointer)
    }
}

impl StateFunction for OwnedFunction {
    fn evaluate_for(&mut self, purpose: Purpose, numbers: &[f64]) -> Result<&[f64]> {
        // SAFETY: this value is reached only through its pointer, which keeps the description.
        let description = unsafe { Robj::from_sexp(self.description) };
        RFunction::new(&description)?.evaluate_for(purpose, numbers)?.clone_into(&mut self.value);
        Ok(&self.value)
    }
}
