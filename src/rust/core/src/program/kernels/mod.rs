//! The inner loops of the operations, with R's values at the edges. They know nothing of programs.

pub mod adjoint;
pub mod algebra;
pub mod binary;
mod blocked;
pub mod call;
mod condition;
pub mod distribution;
pub mod elementwise;
mod gamma_functions;
pub mod guard;
pub mod index;
pub mod log_sum;
pub mod notes;
pub mod number;
pub mod observe;
pub mod reduce;
pub mod stack;
pub mod unary;
