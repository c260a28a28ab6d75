//! A program that is a function of the state alone.

use super::{Purpose, StateFunction};
use crate::program::{Evaluator, Exit, HostCalls, Program};
use crate::{Error, Result};
use std::sync::Arc;

/// An evaluator of one input and one output, with the room for that output.
pub struct StateProgram {
    pub(super) evaluator: Evaluator,
    outputs: [Vec<f64>; 1],
    /// How many calls it has left to the original.
    pub(super) host_calls: u64,
}

/// Passes a program's calls on, and keeps the error that ends them.
pub struct Relay<'a, F> {
    original: &'a mut F,
    count: &'a mut u64,
    is_patient: bool,
    error: Option<Error>,
}

impl<'a, F> Relay<'a, F> {
    /// A long loop goes on only for one that `is_patient`.
    #[inline]
    pub fn new(original: &'a mut F, count: &'a mut u64, is_patient: bool) -> Self {
        Self { original, count, is_patient, error: None }
    }

    /// The `outcome` of the run, unless a call failed.
    #[inline]
    pub fn finish<T>(self, outcome: T) -> Result<T> {
        self.error.map_or(Ok(outcome), Err)
    }
}

impl<F: StateFunction> HostCalls for Relay<'_, F> {
    fn call(&mut self, index: usize, arguments: &[f64]) -> &[f64] {
        *self.count += 1;
        self.original.evaluate_for(Purpose::Call(index), arguments).unwrap_or_else(|error| {
            self.error = Some(error);
            &[]
        })
    }

    fn lets_go_on(&mut self) -> bool {
        if self.is_patient {
            self.error = self.original.evaluate_for(Purpose::Pause, &[]).err();
        }
        self.is_patient && self.error.is_none()
    }
}

impl StateProgram {
    pub fn new(program: Arc<Program>) -> Result<Self> {
        Ok(Self { evaluator: Evaluator::new(program)?, outputs: Default::default(), host_calls: 0 })
    }

    /// Gives the exit, if the program takes one. `original` makes the calls that it leaves to R.
    #[inline]
    pub fn run(
        &mut self,
        state: &[f64],
        original: &mut impl StateFunction,
    ) -> Result<Option<Exit>> {
        let mut relay = Relay::new(original, &mut self.host_calls, false);
        match self.evaluator.run(&[state], &mut self.outputs, &mut relay) {
            Ok(()) => Ok(None),
            Err(exit) => relay.finish(Some(exit)),
        }
    }

    /// The output of the last run that gave one.
    #[inline]
    pub fn value(&self) -> &[f64] {
        &self.outputs[0]
    }

    /// Runs a program that [`crate::program::fingerprint_only`] has made.
    pub fn fingerprint(
        &mut self,
        state: &[f64],
        original: &mut impl StateFunction,
    ) -> Result<Option<u64>> {
        let mut relay = Relay::new(original, &mut self.host_calls, false);
        let outcome = self.evaluator.run(&[state], &mut [], &mut relay);
        let fingerprint = self.evaluator.take_fingerprint();
        relay.finish(outcome.ok().map(|()| fingerprint))
    }
}
