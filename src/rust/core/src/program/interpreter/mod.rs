//! The back end that runs a program step by step, with SIMD kernels for its vectors.

pub mod evaluator;
mod memory;
pub mod plan;
mod step;
mod tiles;
