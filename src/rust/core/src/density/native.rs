//! A user's function that runs natively where it can, and is held to the original as it goes.

use super::{LogDensity, StateFunction, StateProgram};
use crate::program::Program;
use crate::{Error, Result};
use std::sync::Arc;

/// The original is asked at the first evaluation, and then at these multiples of the last.
const CHECK_SPACING: u64 = 16;
/// A relative difference beyond this is more than rounding.
const LARGEST_DIFFERENCE: f64 = 1e-6;
/// R keeps no more warnings than this by default.
const MOST_WARNINGS: u32 = 50;

pub struct NativeFunction<F> {
    native: Option<StateProgram>,
    reference: F,
    exact: bool,
    evaluations: u64,
    next_check: u64,
    warnings: u32,
    worst_error: f64,
}

impl<F: StateFunction> NativeFunction<F> {
    /// Without a program, every call goes to `reference`.
    pub fn new(program: Option<Arc<Program>>, reference: F) -> Result<Self> {
        Ok(Self {
            exact: program.as_ref().is_none_or(|program| program.is_exact()),
            native: program.map(StateProgram::new).transpose()?,
            reference,
            evaluations: 0,
            next_check: 1,
            warnings: 0,
            worst_error: 0.0,
        })
    }

    pub fn is_compiled(&self) -> bool {
        self.native.is_some()
    }

    /// A generous bound on how far a log density of this size may be from the original's.
    #[inline]
    pub fn tolerance(&self, log_density: f64) -> f64 {
        if self.exact || !log_density.is_finite() {
            return 0.0;
        }
        1e-8 + 1e-11 * log_density.abs() + 100.0 * self.worst_error
    }

    /// The log density as the original gives it, to the last bit.
    pub fn reference_log_density(&mut self, state: &[f64]) -> Result<f64> {
        only_value(self.reference.evaluate_quietly(state)?, state)
    }

    /// Fails with [`Error::Mismatch`] unless the program and the original agree at `state`.
    pub fn check(&mut self, state: &[f64]) -> Result<()> {
        let Some(native) = &mut self.native else { return Ok(()) };
        if native.run(state).is_ok_and(is_ordinary) {
            difference(native.value(), self.reference.evaluate_quietly(state)?)?;
        }
        Ok(())
    }
}

impl<F: StateFunction> StateFunction for NativeFunction<F> {
    #[inline]
    fn evaluate(&mut self, state: &[f64]) -> Result<&[f64]> {
        let Some(native) = &mut self.native else { return self.reference.evaluate(state) };
        // The original gives the user R's own warning or error.
        if !native.run(state).is_ok_and(is_ordinary) {
            return self.reference.evaluate(state);
        }
        self.evaluations += 1;
        let warns = native.would_warn() && self.warnings < MOST_WARNINGS;
        let due = self.evaluations >= self.next_check;
        if warns || due {
            self.warnings += u32::from(warns);
            self.next_check *= if due { CHECK_SPACING } else { 1 };
            let error = difference(native.value(), self.reference.evaluate(state)?)?;
            self.worst_error = self.worst_error.max(error);
            self.exact &= error == 0.0;
        }
        Ok(native.value())
    }
}

impl<F: StateFunction> LogDensity for NativeFunction<F> {
    #[inline]
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        only_value(self.evaluate(state)?, state)
    }
}

#[inline]
fn is_ordinary(values: &[f64]) -> bool {
    values.iter().all(|&value| value < f64::INFINITY)
}

#[inline]
fn only_value(values: &[f64], state: &[f64]) -> Result<f64> {
    match *values {
        [value] => Ok(value),
        _ => Err(Error::at_state(
            format!("The log density must be scalar, but has length {}", values.len()),
            state,
        )),
    }
}

/// The largest difference between two results that agree up to rounding.
fn difference(native: &[f64], reference: &[f64]) -> Result<f64> {
    if native.len() != reference.len() {
        return Err(Error::Mismatch);
    }
    native.iter().zip(reference).try_fold(0.0, |largest: f64, (&ours, &theirs)| {
        let error = if ours == theirs { 0.0 } else { (ours - theirs).abs() };
        let close = error.is_finite() && error <= LARGEST_DIFFERENCE * (1.0 + theirs.abs());
        if close { Ok(largest.max(error)) } else { Err(Error::Mismatch) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_rounding_counts_as_agreement() {
        assert_eq!(difference(&[f64::NEG_INFINITY], &[f64::NEG_INFINITY]), Ok(0.0));
        assert!(difference(&[1e6], &[1e6 + 1e-6]).is_ok());
        for wrong in [1.001, f64::NAN, f64::NEG_INFINITY] {
            assert_eq!(difference(&[1.0], &[wrong]), Err(Error::Mismatch));
        }
        assert_eq!(difference(&[1.0], &[1.0, 1.0]), Err(Error::Mismatch));
    }
}
