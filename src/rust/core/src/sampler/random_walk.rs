//! Random-walk Metropolis on the free coordinates of one block, adapting during the burn-in.

use super::tuning::{Adaptation, Tuner};
use super::{Block, Update, Walker};
use crate::density::LogDensity;
use crate::run::Record;
use crate::{Error, Result};
use nalgebra::DMatrix;
use rand::{Rng, RngCore};
use rand_distr::StandardNormal;

/// Steps are `scale * factor * z` for a standard normal `z`.
#[derive(Debug, Clone, PartialEq)]
pub struct WalkProposal {
    /// Any square root of the covariance; it need not be triangular.
    pub factor: DMatrix<f64>,
    pub scale: f64,
}

impl WalkProposal {
    /// The best proposal for a normal target whose covariance has the square root `factor`.
    pub fn for_normal(factor: DMatrix<f64>) -> Self {
        Self { scale: Self::normal_scale(factor.nrows()), factor }
    }

    /// The proposal whose steps are exactly `factor`, a column-major matrix, times `z`.
    pub fn given(size: usize, factor: &[f64]) -> Result<Self> {
        if factor.len() != size * size {
            return Err(Error::invalid("A proposal must have the size of its block."));
        }
        let factor = DMatrix::from_column_slice(size, size, factor) / Self::normal_scale(size);
        Ok(Self::for_normal(factor))
    }

    /// The scale of Gelman, Roberts and Gilks (1996).
    pub fn normal_scale(size: usize) -> f64 {
        2.38 / (size as f64).sqrt()
    }

    /// Reads the proposal of the update at `index` of a sweep.
    pub fn resume(index: usize, size: usize, record: &Record) -> Result<Self> {
        let factor = record.sized(&format!("factor_{}", index + 1), size * size)?;
        let scale = record.sized(&format!("scale_{}", index + 1), 1)?[0];
        Ok(Self { factor: DMatrix::from_column_slice(size, size, factor), scale })
    }

    pub fn save(&self, index: usize, record: &mut Record) {
        record.set(format!("factor_{}", index + 1), self.factor.as_slice());
        record.set(format!("scale_{}", index + 1), [self.scale]);
    }

    #[inline]
    pub fn add_step(&self, point: &mut [f64], random: &mut impl Rng) {
        self.add(point, std::iter::repeat_with(|| random.sample(StandardNormal)));
    }

    /// A step with the same covariance, but with `z` on a sphere. Normal steps waste much of their
    /// time being too short or too long, so this is about 15% more efficient for five variables.
    #[inline]
    fn add_even_step(&self, point: &mut [f64], normals: &mut [f64], random: &mut impl Rng) {
        normals.fill_with(|| random.sample(StandardNormal));
        let stretch = (normals.len() as f64 / normals.iter().map(|z| z * z).sum::<f64>()).sqrt();
        self.add(point, normals.iter().map(|z| stretch * z));
    }

    #[inline]
    fn add(&self, point: &mut [f64], z: impl Iterator<Item = f64>) {
        for (column, z) in self.factor.as_slice().chunks_exact(point.len()).zip(z) {
            let weight = self.scale * z;
            point.iter_mut().zip(column).for_each(|(value, entry)| *value += weight * entry);
        }
    }
}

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
