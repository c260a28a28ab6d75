//! Random-walk Metropolis on the free coordinates of one block, adapting during the burn-in.

use super::tuning::{Adaptation, Tuner};
use super::{Block, Update, WalkProposal, Walker};
use crate::Result;
use crate::density::LogDensity;
use crate::run::Record;
use rand::RngCore;

pub struct RandomWalk {
    block: Block,
    proposal: WalkProposal,
    tuner: Option<Box<dyn Tuner>>,
    free: Vec<f64>,
    /// Room for `z`, in a walk that takes even steps.
    normals: Option<Vec<f64>>,
}

impl RandomWalk {
    /// A walk that is about to make `burnin` steps of warm-up.
    pub fn new(block: Block, proposal: WalkProposal, adaptation: Adaptation, burnin: u64) -> Self {
        let tuner = adaptation.tuner(block.size(), burnin);
        let free = vec![0.0; block.size()];
        let is_even = matches!(adaptation, Adaptation::Robust { .. }) && block.size() > 2;
        Self { normals: is_even.then(|| free.clone()), free, block, proposal, tuner }
    }
}

impl<T: LogDensity> Update<T> for RandomWalk {
    #[inline]
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        let jacobian_here = self.block.read_free(walker.state(), &mut self.free);
        let random = &mut walker.random;
        match &mut self.normals {
            // One step in eight stays normal: a short one gets through where the target narrows.
            Some(normals) if random.next_u64() >> 61 != 0 => {
                self.proposal.add_even_step(&mut self.free, normals, random);
            }
            _ => self.proposal.add_step(&mut self.free, random),
        }
        match self.block.write_free(&self.free, walker.new_candidate()) {
            Some(jacobian_there) => walker.consider(|_, _| Ok(jacobian_there - jacobian_here)),
            None => Ok(false),
        }
    }

    fn warm_up(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        let accepted = self.step(walker)?;
        if let Some(tuner) = &mut self.tuner {
            self.block.read_free(walker.state(), &mut self.free);
            tuner.observe(&self.free, accepted, &mut self.proposal);
        }
        Ok(accepted)
    }

    fn save(&self, index: usize, record: &mut Record) {
        self.proposal.save(index, record);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Stream;
    use crate::run::chain::{self, Schedule};
    use crate::run::chains::Resumable;
    use crate::sampler::{Bounds, Sweep};
    use nalgebra::DMatrix;

    /// Draws of Gamma(3, 1) from `record`, and the record that follows them.
    fn gamma_draws(record: &Record, burnin: u64, rows: usize) -> (Vec<f64>, Record) {
        let walker = Walker::resume(|x: &[f64]| Ok(2.0 * x[0].ln() - x[0]), record).unwrap();
        let block = Block::new([0], &[Bounds::POSITIVE]).unwrap();
        let proposal = WalkProposal::resume(0, 1, record).unwrap();
        let walk = RandomWalk::new(block, proposal, Adaptation::Robust { target: None }, burnin);
        let mut sweep = Sweep::resume(walker, vec![Box::new(walk)], record);
        let mut draws = vec![0.0; rows];
        let schedule = Schedule::draws(rows, burnin, 1);
        chain::run(&mut sweep, schedule, &mut draws, &mut |_| Ok(())).finished().unwrap();
        let mut next = Record::default();
        sweep.save(&mut next);
        (draws, next)
    }

    fn start_with_step(size: f64) -> Record {
        let mut record = Record::default();
        record.set("position", [1.0]);
        Stream::new(&[7; 32]).unwrap().save(&mut record);
        WalkProposal::for_normal(DMatrix::from_element(1, 1, size)).save(0, &mut record);
        record
    }

    #[test]
    fn a_bounded_walk_finds_its_scale_and_the_exact_mean() {
        for size in [1e-8, 1.0, 1e8] {
            let (draws, record) = gamma_draws(&start_with_step(size), 2500, 100_000);
            assert!((draws.iter().sum::<f64>() / 1e5 - 3.0).abs() < 0.05);
            assert!((record.number("accepted").unwrap() / 1e5 - 0.44).abs() < 0.07);
        }
    }

    #[test]
    fn a_resumed_chain_equals_one_longer_run() {
        let (whole, end) = gamma_draws(&start_with_step(1.0), 100, 50_000);
        let (first, middle) = gamma_draws(&start_with_step(1.0), 100, 20_001);
        let (second, resumed_end) = gamma_draws(&middle, 0, 29_999);
        assert_eq!(whole, [first, second].concat());
        assert_eq!(end, resumed_end);
    }
}
