//! The back end that turns a plan into machine code, with Cranelift.
//!
//! The code does the usual case of each step on numbers and short vectors, and calls the
//! interpreter's kernels for the rest. At anything unusual it *refuses* the run, and the
//! interpreter starts that again. So only the interpreter has to know R's rules at the edges.

mod acts;
mod code;
pub mod demand;
mod formulas;
mod frame;
mod places;
mod short;
mod subscripts;
mod translate;
mod writer;
