//! A user's log density with its gradient: native where it can be, and otherwise by differences.

use super::differences::slope;
use super::gradient_program::GradientProgram;
use super::native::{NativeFunction, difference, only_value};
use super::schedule::Schedule;
use super::{LogDensity, Purpose, StateFunction};
use crate::Result;
use crate::program::{Exit, Program};
use crate::simd::has_nan;
use std::sync::Arc;
use std::time::Instant;

/// Where the gradient at the last state will come from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Program,
    Differences,
    /// It has been worked out.
    Store,
}

pub struct Gradient<F> {
    native: Option<GradientProgram>,
    reference: F,
    schedule: Schedule,
    /// Once the program has differed from the original, that gives every value.
    is_trusted: bool,
    state: Vec<f64>,
    value: f64,
    source: Source,
    slopes: Vec<f64>,
    /// The one that the program took at the last state.
    pub exit: Option<Exit>,
    /// How many gradients have been taken by differences.
    pub differenced: u64,
}

impl<F: StateFunction> Gradient<F> {
    /// Without a program, every gradient is by differences of `reference`.
    pub fn new(program: Option<Arc<Program>>, reference: F) -> Result<Self> {
        Ok(Self {
            native: program.map(GradientProgram::new).transpose()?,
            reference,
            schedule: Schedule::default(),
            is_trusted: true,
            state: Vec::new(),
            value: f64::NAN,
            source: Source::Differences,
            slopes: Vec::new(),
            exit: None,
            differenced: 0,
        })
    }

    /// Drops the program unless it has the original's value at `state`, and a gradient that agrees
    /// with its own values near there. Says whether there still is one.
    pub fn vet(&mut self, state: &[f64]) -> Result<bool> {
        self.value_at(state)?;
        self.state.clear();
        if let Some(native) = &mut self.native
            && ((!self.is_trusted && self.source == Source::Differences)
                || native.is_contradicted(state, &mut self.reference)?)
        {
            self.native = None;
        }
        Ok(self.native.is_some())
    }

    /// The log density, if `state` is the one that was last evaluated.
    pub fn remembered(&self, state: &[f64]) -> Option<f64> {
        (self.state == state).then_some(self.value)
    }

    /// The log density, which is -Inf where the original gives NaN.
    pub fn value_at(&mut self, state: &[f64]) -> Result<f64> {
        // An interrupt must leave nothing to remember.
        self.state.clear();
        self.source = Source::Differences;
        let outcome = self.native.as_mut().map(|native| native.run(state, &mut self.reference));
        let outcome = outcome.transpose()?;
        self.exit = outcome.and_then(|outcome| outcome.err());
        self.value = match outcome {
            Some(Ok(value)) if value < f64::INFINITY => self.checked(value, state)?,
            // R may only warn there, and go on to a good value.
            Some(Ok(_) | Err(Exit::Invalid)) => ask(&mut self.reference, Purpose::Check, state)?,
            _ => ask(&mut self.reference, Purpose::Value, state)?,
        };
        self.state.extend(state);
        Ok(self.value)
    }

    /// The program's value, or the original's if that is asked and differs.
    fn checked(&mut self, value: f64, state: &[f64]) -> Result<f64> {
        let Some(native) = &mut self.native else { return Ok(value) };
        let (in_doubt, is_due) = (native.in_doubt(), self.schedule.is_due());
        if in_doubt || is_due || !self.is_trusted || native.evaluator.took_new_arm() {
            let started = Instant::now();
            let theirs = ask(&mut self.reference, Purpose::Check, state)?;
            self.schedule.record_check(started, Instant::now());
            native.evaluator.mark_checked();
            if difference(&[value], &[theirs]).is_err() {
                self.is_trusted &= in_doubt;
                // Where rounding is all that parts them, differences would be of that rounding.
                if !in_doubt && (value - theirs).abs() < 1e-2 * (1.0 + value.abs()) {
                    self.source = Source::Program;
                }
                return Ok(theirs);
            }
        }
        self.source = Source::Program;
        Ok(value)
    }

    /// The gradient at the last state. It is zero where the log density is infinite.
    pub fn slopes(&mut self) -> Result<&[f64]> {
        if self.source != Source::Store {
            // As in `value_at`.
            let state = std::mem::take(&mut self.state);
            self.work_out_slopes(&state)?;
            (self.state, self.source) = (state, Source::Store);
        }
        Ok(&self.slopes)
    }

    fn work_out_slopes(&mut self, state: &[f64]) -> Result<()> {
        match &mut self.native {
            _ if !self.value.is_finite() => self.slopes = vec![0.0; state.len()],
            Some(native) if self.source == Source::Program => {
                native.settle_ties(state, &mut self.reference)?;
                native.swap_gradient(&mut self.slopes);
            }
            _ => self.slopes = vec![f64::NAN; state.len()],
        }
        if !has_nan(&self.slopes) {
            return Ok(());
        }
        self.differenced += 1;
        let mut trial = state.to_vec();
        for (at, missing) in self.slopes.iter_mut().enumerate().filter(|(_, slope)| slope.is_nan())
        {
            let along = |x| {
                trial[at] = x;
                ask(&mut self.reference, Purpose::Check, &trial)
            };
            *missing = slope(along, state[at], self.value)?;
            trial[at] = state[at];
        }
        Ok(())
    }
}

/// The value of the original, with -Inf for NaN.
pub(super) fn ask(
    original: &mut impl StateFunction,
    purpose: Purpose,
    state: &[f64],
) -> Result<f64> {
    let value = only_value(original.evaluate_for(purpose, state)?, state)?;
    Ok(if value.is_nan() { f64::NEG_INFINITY } else { value })
}

/// A density for a search, which takes native gradients where it gets them and needs no others.
pub struct WithSlopes<F> {
    pub density: NativeFunction<F>,
    pub program: Option<GradientProgram>,
}

impl<F: StateFunction> LogDensity for WithSlopes<F> {
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        self.density.log_density(state)
    }

    fn gradient(&mut self, state: &[f64]) -> Result<Option<&[f64]>> {
        let (Some(program), original) = (&mut self.program, self.density.original()) else {
            return Ok(None);
        };
        if !program.run(state, original)?.is_ok_and(f64::is_finite) {
            return Ok(None);
        }
        program.settle_ties(state, original)?;
        Ok(Some(program.gradient()).filter(|slopes| slopes.iter().all(|slope| slope.is_finite())))
    }
}
