//! Chooses where random walks start, and tunes their proposals during the burn-in.

mod ascent;
pub mod mode;
pub mod probe;
mod ridge;
pub mod rival;
mod robust;
pub mod start;
mod stata;
mod window;

pub use stata::StataSettings;

use super::WalkProposal;

/// How a walk tunes itself. A `target` acceptance rate of `None` is chosen by the block's size.
#[derive(Debug, Clone, Copy)]
pub enum Adaptation {
    None,
    Robust { target: Option<f64> },
    Stata { target: Option<f64>, settings: StataSettings },
}

/// Sees states and decisions but no densities, so a density's last bits cannot reach the draws.
pub(super) trait Tuner {
    /// Hears of one step of the burn-in, which ended at the free coordinates `point`.
    fn observe(&mut self, point: &[f64], accepted: bool, proposal: &mut WalkProposal);
}

impl Adaptation {
    pub(super) fn tuner(self, size: usize, burnin: u64) -> Option<Box<dyn Tuner>> {
        match self {
            _ if burnin == 0 => None,
            Self::None => None,
            Self::Robust { target } => Some(Box::new(robust::Robust::new(size, burnin, target))),
            Self::Stata { target, settings } => {
                Some(Box::new(stata::Stata::new(size, target, settings)))
            }
        }
    }
}
