//! Native programs, in layers that each use only those before: the `kernels`, the `form` of a
//! program, the `passes` that improve it, and the `interpreter` that runs it.

mod exit;
mod form;
mod interpreter;
mod kernels;
mod passes;
#[cfg(test)]
mod tests;

pub use exit::Exit;
pub use form::code::{Code, ValueInfo};
pub use form::listing::{Line, Listing};
pub use form::operation::Op;
pub use form::properties::Shape;
pub use interpreter::evaluator::{Evaluator, HostCalls};
pub use interpreter::plan::Program;
pub use kernels::number::NA;
pub use passes::{fingerprint_only, optimise, optimise_with_gradient};
