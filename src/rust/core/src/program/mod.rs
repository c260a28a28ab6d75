//! Native programs, in layers that each use only those before: the `kernels`, the `form` of a
//! program, the `passes` that improve it, its `plan` of steps and memory, the two back ends
//! `interpreter` and `machine`, and the `evaluator` that chooses between them.

mod evaluator;
mod exit;
mod form;
mod interpreter;
mod kernels;
mod machine;
mod passes;
mod plan;
#[cfg(test)]
mod tests;

pub use evaluator::{Evaluator, Program};
pub use exit::Exit;
pub use form::code::{Code, ValueInfo};
pub use form::listing::{Line, Listing};
pub use form::operation::Op;
#[cfg(test)]
pub(crate) use form::parse::parse;
pub use form::properties::Shape;
pub use interpreter::crew::with_cores;
pub use interpreter::steps::HostCalls;
pub use kernels::call::{Call, Outcome, room};
pub use kernels::number::NA;
pub use machine::demand::BackEnd;
pub use passes::{fingerprint_only, optimise, optimise_script, optimise_with_gradient};
