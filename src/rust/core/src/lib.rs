//! Samplers, native densities and diagnostics, free of R.

pub mod compat;
pub mod density;
pub mod diagnostics;
pub mod error;
mod metronome;
pub mod model;
pub mod program;
pub mod random;
pub mod run;
pub mod sampler;
pub mod script;
pub mod simd;

pub use error::{Error, Result};
