//! Runs programs that draw from the host's generator: the passes of a user's loop, and the steps
//! that a user gives to a sampler. Whatever a run does can be taken back, so that the host can do
//! that run itself.

mod draws;
mod held;
mod passes;
mod results;
mod sampling;
mod step;
mod tape;
#[cfg(test)]
mod tests;
mod variates;
mod world;

pub use held::{Record, records};
pub use passes::{Audience, Passes, Stop, Stretch, Trial};
pub use results::{Cells, Store};
pub use step::DrawingFunction;
pub use tape::Tape;
pub use variates::{Law, Variates};
