//! The one form of a program, and the ways to build, read and check it.

pub mod code;
pub mod dataflow;
pub mod flow;
pub mod listing;
pub mod liveness;
pub mod operation;
#[cfg(test)]
pub mod parse;
pub mod print;
pub mod properties;
pub mod rename;
pub mod verify;
