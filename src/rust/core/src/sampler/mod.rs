//! One step of one sampler, a file each.
//!
//! A [`Sweep`] applies a list of [`Update`]s to a [`Walker`]. [`tuning`] chooses the starts and
//! proposals of random walks, and [`nuts`] has its own.

pub mod block;
mod bounds;
pub mod constraint;
pub mod explorer;
pub mod gibbs;
pub mod hastings;
pub mod nuts;
pub mod random_walk;
pub mod report;
pub mod slice;
pub mod sweep;
pub mod tuning;
mod walk_proposal;
pub mod walker;

pub use block::Block;
pub use bounds::Bounds;
pub use random_walk::RandomWalk;
pub use sweep::{Sweep, Update};
pub use walk_proposal::WalkProposal;
pub use walker::Walker;
