//! A user's log density with its gradient, for a sampler.
//!
//! Each answer depends on the state alone, never on the clock or on earlier states, so that a run
//! can be repeated. That is why ties are not settled here: any slope will do for a trajectory.

use super::gradient::ask;
use super::native::difference;
use super::schedule::Schedule;
use super::{GradientProgram, LogDensity, Purpose, StateFunction};
use crate::metronome::Metronome;
use crate::program::{Exit, Program};
use crate::{Error, Result};
use std::sync::Arc;
use std::time::Instant;

/// What a call of R costs, in a program's units of work.
const WORK_OF_A_CALL: usize = 50_000;

pub struct SlopedDensity<F> {
    native: Option<GradientProgram>,
    original: F,
    /// The user's own gradient, which serves where the program has none.
    given: Option<F>,
    schedule: Schedule,
    metronome: Metronome,
    /// Whether the program answered at the last state.
    answered: bool,
    /// The program is held to the original only above this log density. Far out, where no draw
    /// lies, the two overflow in different ways.
    pub watched_above: f64,
}

impl<F: StateFunction> SlopedDensity<F> {
    pub fn new(program: Option<Arc<Program>>, original: F, given: Option<F>) -> Result<Self> {
        Ok(Self {
            native: program.map(GradientProgram::new).transpose()?,
            original,
            given,
            schedule: Schedule::default(),
            metronome: Metronome::default(),
            answered: false,
            watched_above: f64::INFINITY,
        })
    }

    /// The gradient at `state`, which was the last to be evaluated, unless it takes differences.
    pub fn slopes(&mut self, state: &[f64]) -> Result<Option<&[f64]>> {
        if self.answered { Ok(self.native_slopes()) } else { given_slopes(&mut self.given, state) }
    }

    pub fn native_slopes(&self) -> Option<&[f64]> {
        self.native.as_ref().filter(|_| self.answered).map(GradientProgram::gradient)
    }

    pub fn given_slopes(&mut self, state: &[f64]) -> Result<Option<&[f64]>> {
        given_slopes(&mut self.given, state)
    }

    /// About what a gradient of so many variables costs, in steps and vector elements.
    pub fn work(&self, size: usize) -> usize {
        match &self.native {
            Some(native) => native.evaluator.work(),
            None => WORK_OF_A_CALL * if self.given.is_some() { 2 } else { size },
        }
    }

    /// Fails with [`Error::Mismatch`] unless the program and the original agree at `state`.
    pub fn check(&mut self, state: &[f64]) -> Result<()> {
        let Some(native) = &mut self.native else { return Ok(()) };
        match native.run(state, &mut self.original)? {
            Ok(value) if !native.in_doubt() => self.compare(value, state),
            _ => Ok(()),
        }
    }

    #[cold]
    fn compare(&mut self, value: f64, state: &[f64]) -> Result<()> {
        let started = Instant::now();
        let theirs = ask(&mut self.original, Purpose::Check, state)?;
        self.schedule.record_check(started, Instant::now());
        if let Some(native) = &mut self.native
            && value.max(theirs) > self.watched_above
        {
            difference(&[value], &[theirs])?;
            native.evaluator.mark_checked();
        }
        Ok(())
    }
}

fn given_slopes<'a>(
    given: &'a mut Option<impl StateFunction>,
    state: &[f64],
) -> Result<Option<&'a [f64]>> {
    let slopes = given.as_mut().map(|given| given.evaluate(state)).transpose()?;
    match slopes.map(<[f64]>::len).filter(|&length| length != state.len()) {
        Some(length) => {
            let problem = format!("`gradient` returned {length} numbers, not {}", state.len());
            Err(Error::at_state(problem, state))
        }
        None => Ok(slopes),
    }
}

impl<F: StateFunction> LogDensity for SlopedDensity<F> {
    /// NaN counts as -Inf.
    #[inline]
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        if self.metronome.is_due() {
            self.original.evaluate_for(Purpose::Pause, &[])?;
        }
        self.answered = false;
        let Some(native) = &mut self.native else {
            return ask(&mut self.original, Purpose::Value, state);
        };
        match native.run(state, &mut self.original)? {
            Ok(value) if value < f64::INFINITY => {
                self.answered = true;
                if native.in_doubt() {
                    return ask(&mut self.original, Purpose::Value, state);
                }
                let is_watched = self.watched_above < f64::INFINITY;
                if is_watched && (self.schedule.is_due() | native.evaluator.took_new_arm()) {
                    self.compare(value, state)?;
                }
                Ok(value)
            }
            // R may only warn there, and go on to a good value.
            Ok(_) | Err(Exit::Invalid) => ask(&mut self.original, Purpose::Check, state),
            Err(_) => ask(&mut self.original, Purpose::Value, state),
        }
    }
}
