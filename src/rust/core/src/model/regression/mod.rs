//! Bayesian regression.
//!
//! The state holds the coefficients, and then any other parameters. A [`Posterior`] is the target
//! of every sampler here, and each sampler is an update of a [`Sweep`](crate::sampler::Sweep).

pub mod averages;
pub mod bridge;
mod ellipse;
mod jump;
mod likelihood;
mod linear_gibbs;
pub mod multilevel;
mod normal_prior;
mod posterior;
mod prior;
mod probit_gibbs;
mod rows;
mod sampler;
mod small;
mod start;
mod straightened;
mod system_gibbs;
#[cfg(test)]
mod test_support;

pub use likelihood::{Freedom, Likelihood};
pub use linear_gibbs::LinearGibbs;
pub use normal_prior::NormalPrior;
pub use posterior::{Model, Posterior};
pub use prior::{Family, Link, ScalarPrior};
pub use probit_gibbs::ProbitGibbs;
pub use rows::Rows;
pub use sampler::Method;
pub use start::{Guess, Search, Starts};
pub use straightened::{Bent, Linear, Shear, Straightened};
pub use system_gibbs::{System, SystemGibbs};
