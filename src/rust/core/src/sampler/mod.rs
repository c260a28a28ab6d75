//! One step of one sampler, a file each.
//!
//! A [`Sweep`] applies a list of [`Update`]s to a [`Walker`]. [`tuning`] chooses the starts and
//! proposals of random walks.

pub mod block;
pub mod gibbs;
pub mod hastings;
pub mod random_walk;
pub mod sweep;
pub mod tuning;
mod walk_proposal;
pub mod walker;

pub use block::{Block, Bounds};
pub use random_walk::RandomWalk;
pub use sweep::{Sweep, Update};
pub use walk_proposal::WalkProposal;
pub use walker::Walker;
