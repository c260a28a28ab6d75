//! The sampler for regressions with group terms, or with many coefficients. `docs/multilevel.md`
//! has the method.
//!
//! An iteration gives each grouping factor a [`turn`], in which its effects move together with the
//! coefficients and with their own covariance. A normal [`surrogate`] of the likelihood says how.

mod chain;
mod coefficients;
mod conditional;
mod covariance;
mod effects;
mod factor;
mod further;
mod hyper;
mod keeper;
mod model;
mod nesting;
mod outcome;
mod ridge;
mod surrogate;
mod target;
mod tuning;
mod turn;
mod vectors;

pub use chain::Chain;
pub use covariance::{Covariance, Law};
pub use factor::Factor;
pub use model::{Basis, Multilevel, Parts, Ridge};
pub use outcome::{Form, Outcome};
pub use target::OwnFunctions;
