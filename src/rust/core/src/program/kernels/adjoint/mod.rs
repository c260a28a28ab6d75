//! The kernels that only the way back of a gradient runs.

pub mod algebra;
pub mod index;
pub mod reduce;
pub mod slopes;
