//! A user's function that runs natively where it can, and is held to the original as it goes.

use super::schedule::Schedule;
use super::{LogDensity, Purpose, StateFunction, StateProgram};
use crate::program::{Exit, Program};
use crate::{Error, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A relative difference beyond this is more than rounding.
const LARGEST_DIFFERENCE: f64 = 1e-6;
/// R keeps no more warnings than this by default.
const MOST_WARNINGS: u32 = 50;

pub struct NativeFunction<F> {
    native: Option<StateProgram>,
    reference: F,
    exact: bool,
    schedule: Schedule,
    answered: bool,
    states_left: u64,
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
            schedule: Schedule::default(),
            answered: false,
            states_left: 0,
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

    pub fn original(&mut self) -> &mut F {
        &mut self.reference
    }

    /// Whether the last value was the program's.
    #[inline]
    pub fn answered(&self) -> bool {
        self.answered
    }

    /// How many states and single calls the program has left to the original.
    pub fn calls_of_original(&self) -> u64 {
        self.states_left + self.native.as_ref().map_or(0, |native| native.host_calls)
    }

    /// The least seconds that the original has taken in a check, which is infinite before the
    /// first.
    pub fn quickest_check(&self) -> f64 {
        let quickest = self.schedule.quickest;
        if quickest == Duration::MAX { f64::INFINITY } else { quickest.as_secs_f64() }
    }

    /// Fails with [`Error::Mismatch`] unless the program and the original agree at `state`.
    pub fn check(&mut self, state: &[f64]) -> Result<()> {
        let Some(native) = &mut self.native else { return Ok(()) };
        if native.run(state, &mut self.reference)?.is_none() && is_ordinary(native.value()) {
            self.compare(Purpose::Check, state)?;
        }
        Ok(())
    }

    /// The program's value, if it has one of which R would give no warning.
    pub fn quiet_value(&mut self, state: &[f64]) -> Result<Option<&[f64]>> {
        let Some(native) = &mut self.native else { return Ok(None) };
        if native.run(state, &mut self.reference)?.is_some() || native.evaluator.would_warn() {
            return Ok(None);
        }
        if (self.schedule.is_due() | native.evaluator.took_new_arm()) && is_ordinary(native.value())
        {
            self.compare(Purpose::Check, state).inspect_err(|error| {
                self.native.take_if(|_| *error == Error::Mismatch);
            })?;
        }
        Ok(self.native.as_ref().map(StateProgram::value))
    }

    /// For a value that only shapes a move, and that may magnify rounding as a difference does.
    pub fn unchecked_value(&mut self, state: &[f64]) -> Result<&[f64]> {
        if let Some(native) = &mut self.native
            && native.run(state, &mut self.reference)?.is_none()
        {
            return Ok(native.value());
        }
        self.reference.evaluate(state)
    }

    /// Holds the program's last run, which was at `state`, to the original.
    #[cold]
    fn compare(&mut self, purpose: Purpose, state: &[f64]) -> Result<()> {
        let Some(native) = &mut self.native else { return Ok(()) };
        let started = Instant::now();
        let error = difference(native.value(), self.reference.evaluate_for(purpose, state)?)?;
        self.schedule.record_check(started, Instant::now());
        native.evaluator.mark_checked();
        self.worst_error = self.worst_error.max(error);
        self.exact &= error == 0.0;
        Ok(())
    }
}

impl<F: StateFunction> StateFunction for NativeFunction<F> {
    #[inline]
    fn evaluate_for(&mut self, purpose: Purpose, state: &[f64]) -> Result<&[f64]> {
        let Some(native) = &mut self.native else {
            return self.reference.evaluate_for(purpose, state);
        };
        self.answered =
            native.run(state, &mut self.reference)?.is_none() && is_ordinary(native.value());
        // The original gives the user R's own warning or error.
        if !self.answered {
            self.states_left += 1;
            return self.reference.evaluate_for(purpose, state);
        }
        let warns = native.evaluator.would_warn() && self.warnings < MOST_WARNINGS;
        if self.schedule.is_due() | native.evaluator.took_new_arm() | warns {
            self.warnings += u32::from(warns);
            let is_heard = warns || self.schedule.is_first();
            self.compare(if is_heard { purpose } else { Purpose::Check }, state)?;
        }
        Ok(self.native.as_ref().map_or(&[], StateProgram::value))
    }
}

impl<F: StateFunction> LogDensity for NativeFunction<F> {
    #[inline]
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        only_value(self.evaluate(state)?, state)
    }
}

/// A density for a search that makes no draws. Far from the posterior, a program may overflow
/// otherwise than its original, so it is not held to that, and an invalid state has no density.
pub struct Unchecked<F>(pub NativeFunction<F>);

impl<F: StateFunction> LogDensity for Unchecked<F> {
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        let NativeFunction { native, reference, .. } = &mut self.0;
        if let Some(native) = native {
            match native.run(state, reference)? {
                None => return only_value(native.value(), state),
                Some(Exit::Invalid) => return Ok(f64::NEG_INFINITY),
                Some(_) => {}
            }
        }
        only_value(reference.evaluate(state)?, state)
    }
}

#[inline]
fn is_ordinary(values: &[f64]) -> bool {
    values.iter().all(|&value| value < f64::INFINITY)
}

#[inline]
pub fn only_value(values: &[f64], state: &[f64]) -> Result<f64> {
    match *values {
        [value] => Ok(value),
        _ => Err(Error::at_state(
            format!("The log density must be scalar, but has length {}", values.len()),
            state,
        )),
    }
}

/// The largest difference between two results that agree up to rounding.
pub fn difference(native: &[f64], reference: &[f64]) -> Result<f64> {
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
