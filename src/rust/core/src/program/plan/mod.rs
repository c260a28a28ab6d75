//! A program as the back ends see it: steps on registers, each with its place in memory.

pub mod links;
pub mod memory;
pub mod operation;
pub mod planner;
pub mod step;
