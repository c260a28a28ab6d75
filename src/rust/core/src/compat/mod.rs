//! The samplers of the mcmc package. They use the host's generator in mcmc's order, and
//! arithmetic in mcmc's order, so that a seed gives the same chain to the last bit.

pub mod decision;
pub mod metropolis;
pub mod normals;
pub mod output;
pub mod proposal;
mod race;
pub mod target;
pub mod tempering;
pub mod twister;
