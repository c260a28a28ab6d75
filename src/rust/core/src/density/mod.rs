//! What a sampler draws from: a native program, a built-in model or the user's own function.

mod differences;
mod gradient;
mod gradient_program;
mod native;
mod schedule;
mod sloped;
mod state_program;

pub use differences::slope;
pub use gradient::{Gradient, WithSlopes};
pub use gradient_program::GradientProgram;
pub use native::{NativeFunction, Unchecked, difference, only_value};
pub use schedule::Schedule;
pub use sloped::SlopedDensity;
pub use state_program::{Relay, StateProgram};

use crate::Result;

/// A log density, up to a constant.
pub trait LogDensity {
    /// -Inf means "reject this state"; an error means "stop".
    fn log_density(&mut self, state: &[f64]) -> Result<f64>;

    /// A finite gradient, if one is to be had for about the cost of a value.
    fn gradient(&mut self, _state: &[f64]) -> Result<Option<&[f64]>> {
        Ok(None)
    }
}

impl<F: FnMut(&[f64]) -> Result<f64>> LogDensity for F {
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        self(state)
    }
}

/// Why the user's function is called.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purpose {
    /// For its value, with any warning.
    Value,
    /// The same, in a stretch of the run for which its program is set aside.
    Instead,
    /// For a value that the user did not ask for, and should not be warned about.
    Check,
    /// For one of the calls in it that its program leaves to R. A failure gives no numbers.
    Call(usize),
    /// For nothing but the host's chance to interrupt a long evaluation.
    Pause,
}

/// A function from a state to numbers, written by the user.
pub trait StateFunction {
    fn evaluate_for(&mut self, purpose: Purpose, numbers: &[f64]) -> Result<&[f64]>;

    #[inline]
    fn evaluate(&mut self, state: &[f64]) -> Result<&[f64]> {
        self.evaluate_for(Purpose::Value, state)
    }
}
