//! What a chain records of each state: mcmc's `outfun`.

use crate::density::{NativeFunction, StateFunction};
use crate::{Error, Result};

pub enum Outfun<F> {
    State,
    Elements(Vec<usize>),
    Function(Box<NativeFunction<F>>),
}

pub struct Output<F> {
    outfun: Outfun<F>,
    value: Vec<f64>,
    stale: bool,
}

impl<F: StateFunction> Output<F> {
    /// Evaluates at `initial`, which fixes the number of columns.
    pub fn new(mut outfun: Outfun<F>, initial: &[f64]) -> Result<Self> {
        let columns = match &mut outfun {
            Outfun::State => initial.len(),
            Outfun::Elements(positions) => positions.len(),
            Outfun::Function(function) => function.evaluate(initial)?.len(),
        };
        Ok(Self { outfun, value: vec![0.0; columns], stale: true })
    }

    pub fn columns(&self) -> usize {
        self.value.len()
    }

    /// Says that the state has changed since the last call of `of`.
    pub fn state_moved(&mut self) {
        self.stale = true;
    }

    #[inline]
    pub fn of<'a>(&'a mut self, state: &'a [f64]) -> Result<&'a [f64]> {
        match &mut self.outfun {
            Outfun::State => return Ok(state),
            Outfun::Elements(positions) => {
                self.value.iter_mut().zip(positions).for_each(|(value, at)| *value = state[*at]);
            }
            // A compiled function is pure. One in R may draw random numbers or count its calls.
            Outfun::Function(function) if function.is_compiled() && !self.stale => {}
            Outfun::Function(function) => {
                let value = function.evaluate(state)?;
                if value.len() != self.value.len() {
                    let problem = format!(
                        "The outfun return vector length changed from initial {} to {}",
                        self.value.len(),
                        value.len()
                    );
                    return Err(Error::at_state(problem, state));
                }
                if !value.iter().all(|entry| entry.is_finite()) {
                    let problem = "The outfun returned vector with non-finite element";
                    return Err(Error::at_state(problem, state));
                }
                self.value.copy_from_slice(value);
            }
        }
        self.stale = false;
        Ok(&self.value)
    }

    /// Holds a compiled function to its original at the chain's last state.
    pub fn check(&mut self, state: &[f64]) -> Result<()> {
        match &mut self.outfun {
            Outfun::Function(function) => function.check(state),
            _ => Ok(()),
        }
    }
}
