//! A draw of one block from its full conditional.

use super::constraint::Constraint;
use super::{Block, Update, Walker};
use crate::density::{LogDensity, StateFunction};
use crate::{Error, Result};

/// A function of the state that draws new values for a block.
pub struct BlockDraw<F> {
    pub block: Block,
    /// Those that tie a variable of the block.
    pub constraints: Vec<Constraint>,
    pub function: F,
    /// Begins the error messages about the function's results.
    pub label: String,
}

impl<F: StateFunction> BlockDraw<F> {
    /// Leaves the drawn values in `values`, and says whether they respect the bounds and constraints.
    pub(super) fn draw(&mut self, state: &[f64], values: &mut Vec<f64>) -> Result<bool> {
        self.function.evaluate(state)?.clone_into(values);
        let (label, size) = (&self.label, self.block.size());
        let problem = if values.len() != size {
            format!("{label} returned a result of length {}, not {size}", values.len())
        } else if !values.iter().all(|value| value.is_finite()) {
            format!("{label} returned a value that is not finite")
        } else {
            return Ok(self.block.contains(values) && self.keeps_constraints(state, values));
        };
        Err(Error::at_state(problem, state))
    }

    fn keeps_constraints(&self, state: &[f64], values: &[f64]) -> bool {
        self.constraints.is_empty() || {
            let mut moved = state.to_vec();
            self.block.write(values, &mut moved);
            self.constraints.iter().all(|constraint| constraint.holds(&moved))
        }
    }
}

pub struct Gibbs<F> {
    conditional: BlockDraw<F>,
    values: Vec<f64>,
}

impl<F> Gibbs<F> {
    pub fn new(conditional: BlockDraw<F>) -> Self {
        Self { conditional, values: Vec::new() }
    }
}

impl<T: LogDensity, F: StateFunction> Update<T> for Gibbs<F> {
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        if !self.conditional.draw(walker.state(), &mut self.values)? {
            let label = &self.conditional.label;
            let has_constraints = !self.conditional.constraints.is_empty();
            let others = if has_constraints { ", or their `constraints`" } else { "" };
            let problem = format!("{label} returned a value outside `lower` and `upper`{others}");
            return Err(Error::at_state(problem, walker.state()));
        }
        self.conditional.block.write(&self.values, walker.state_mut());
        Ok(true)
    }
}
