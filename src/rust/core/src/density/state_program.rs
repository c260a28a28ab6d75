//! A program that is a function of the state alone.

use crate::Result;
use crate::program::{Evaluator, Exit, Program};
use std::sync::Arc;

/// An evaluator of one input and one output, with the room for that output.
pub struct StateProgram {
    evaluator: Evaluator,
    outputs: [Vec<f64>; 1],
}

impl StateProgram {
    pub fn new(program: Arc<Program>) -> Result<Self> {
        Ok(Self { evaluator: Evaluator::new(program)?, outputs: Default::default() })
    }

    #[inline]
    pub fn run(&mut self, state: &[f64]) -> std::result::Result<&[f64], Exit> {
        self.evaluator.run(&[state], &mut self.outputs)?;
        Ok(self.value())
    }

    /// The output of the last run that gave one.
    #[inline]
    pub fn value(&self) -> &[f64] {
        &self.outputs[0]
    }

    /// Whether R might have warned during the last run.
    #[inline]
    pub fn would_warn(&self) -> bool {
        self.evaluator.would_warn()
    }
}
