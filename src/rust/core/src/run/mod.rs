//! Runs any sampler: one [`chain`], or many [`chains`] that can be stored and taken up again.

pub mod chain;
pub mod chains;
mod host;
#[cfg(target_os = "linux")]
mod placement;
mod record;
mod stream;
mod turns;

pub use host::{Host, HostFunction, HostFunctions};
pub use record::Record;
pub use stream::Stream;
