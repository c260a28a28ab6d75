//! What a sampler draws from: a native program, a built-in model or the user's own function.

mod native;
mod state_program;

pub use native::NativeFunction;
pub use state_program::StateProgram;

use crate::Result;

/// A log density, up to a constant.
pub trait LogDensity {
    /// -Inf means "reject this state"; an error means "stop".
    fn log_density(&mut self, state: &[f64]) -> Result<f64>;
}

impl<F: FnMut(&[f64]) -> Result<f64>> LogDensity for F {
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        self(state)
    }
}

/// A function from a state to numbers, written by the user.
pub trait StateFunction {
    fn evaluate(&mut self, state: &[f64]) -> Result<&[f64]>;

    /// Like `evaluate`, for a call that the user did not ask for and should not be warned about.
    fn evaluate_quietly(&mut self, state: &[f64]) -> Result<&[f64]> {
        self.evaluate(state)
    }
}
