//! The back end that runs a plan step by step, with SIMD kernels for its vectors.

mod chains;
pub mod crew;
pub mod steps;
mod tiles;
