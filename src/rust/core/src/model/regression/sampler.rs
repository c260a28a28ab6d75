//! Chooses the updates of a regression chain.

use super::jump::Jump;
use super::{LinearGibbs, ProbitGibbs, SystemGibbs};
use crate::Result;
use crate::density::LogDensity;
use crate::run::Record;
use crate::sampler::tuning::Adaptation;
use crate::sampler::{Block, Bounds, RandomWalk, Update, WalkProposal};

/// A sampler in a form that threads can share.
pub enum Method {
    /// Independent proposals for all parameters at once, mixed with local moves.
    Jump,
    /// An adaptive random walk for each block of parameters.
    Walks {
        blocks: Vec<Vec<usize>>,
        adaptation: Adaptation,
    },
    Linear(LinearGibbs),
    Probit(ProbitGibbs),
    System(Box<SystemGibbs>),
}

impl Method {
    /// The updates of the chain that `record` describes. Proposals move on the scale of `bounds`.
    pub fn updates<T: LogDensity>(
        &self,
        bounds: &[Bounds],
        record: &Record,
        burnin: u64,
    ) -> Result<Vec<Box<dyn Update<T>>>> {
        record.sized("position", bounds.len())?;
        Ok(match self {
            Self::Jump => {
                vec![Box::new(Jump::resume(Block::new(0..bounds.len(), bounds)?, record, burnin)?)]
            }
            Self::Walks { blocks, adaptation } => {
                let walk = |(index, members): (usize, &Vec<usize>)| {
                    let block = Block::new(members.iter().copied(), bounds)?;
                    let proposal = WalkProposal::resume(index, block.size(), record)?;
                    Ok(Box::new(RandomWalk::new(block, proposal, *adaptation, burnin)) as _)
                };
                blocks.iter().enumerate().map(walk).collect::<Result<_>>()?
            }
            Self::Linear(sampler) => vec![Box::new(sampler.clone())],
            Self::Probit(sampler) => vec![Box::new(sampler.clone())],
            Self::System(sampler) => vec![sampler.clone()],
        })
    }
}
