//! Metropolis-Hastings on one block, with any proposal q(y | x).

use super::gibbs::BlockDraw;
use super::{Update, Walker};
use crate::density::{LogDensity, StateFunction};
use crate::{Error, Result};

/// log q(y | x), as a function of the block's values in y followed by the whole of x.
pub struct ProposalDensity<F> {
    pub function: F,
    /// Begins the error messages about the function's results.
    pub label: String,
}

pub struct Hastings<F> {
    proposal: BlockDraw<F>,
    /// A symmetric proposal needs none.
    density: Option<ProposalDensity<F>>,
    values: Vec<f64>,
}

impl<F: StateFunction> Hastings<F> {
    pub fn new(proposal: BlockDraw<F>, density: Option<ProposalDensity<F>>) -> Self {
        Self { proposal, density, values: Vec::new() }
    }

    /// log q(x | y) - log q(y | x).
    fn log_correction(&mut self, state: &[f64], candidate: &[f64]) -> Result<f64> {
        let Some(ProposalDensity { function, label }) = &mut self.density else { return Ok(0.0) };
        let mut log_q = |to: &[f64], from: &[f64]| {
            self.values.clear();
            self.values.extend(self.proposal.block.variables().map(|index| to[index]));
            self.values.extend(from);
            match *function.evaluate(&self.values)? {
                [value] if value < f64::INFINITY => Ok(value),
                [_] => Err(Error::at_state(format!("{label} returned NaN, NA or +Inf"), from)),
                _ => Err(Error::at_state(format!("{label} did not return one number"), from)),
            }
        };
        let (forward, back) = (log_q(candidate, state)?, log_q(state, candidate)?);
        if forward == f64::NEG_INFINITY {
            let problem = format!("{label} returned -Inf for a value that `draw` proposed");
            return Err(Error::at_state(problem, state));
        }
        Ok(back - forward)
    }
}

impl<T: LogDensity, F: StateFunction> Update<T> for Hastings<F> {
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        if !self.proposal.draw(walker.state(), &mut self.values)? {
            return Ok(false);
        }
        self.proposal.block.write(&self.values, walker.new_candidate());
        walker.consider(|state, candidate| self.log_correction(state, candidate))
    }
}
