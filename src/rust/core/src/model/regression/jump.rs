//! Metropolis-Hastings with independent proposals, and now and then a pair of local moves.
//!
//! The jumps give nearly independent draws where the proposal resembles the posterior. Where it
//! does not, a glide makes a part of a jump, which pays in many dimensions; a stretch carries the
//! chain along heavy tails; and a random walk keeps it moving whatever the proposal.

use super::ellipse::Ellipse;
use crate::Result;
use crate::density::LogDensity;
use crate::run::{Record, Stream};
use crate::sampler::tuning::Adaptation;
use crate::sampler::{Block, RandomWalk, Update, WalkProposal, Walker};
use rand::Rng;
use rand_distr::StandardNormal;

/// The share of transitions that also move locally, if the proposal is good.
const RARE_WALKS: f64 = 0.05;
/// A proposal is good if its draws are worth this share of the posterior's own.
const GOOD_EFFICIENCY: f64 = 0.78;

pub(super) struct Jump {
    block: Block,
    proposal: Ellipse,
    walk: RandomWalk,
    walk_rate: f64,
    free: Vec<f64>,
    /// The proposal's log density at the state, on the state's own scale, once it is known.
    log_proposal: Option<f64>,
}

impl Jump {
    /// Writes what [`Self::resume`] reads.
    pub fn prepare(proposal: &Ellipse, efficiency: f64, record: &mut Record) {
        proposal.save(record);
        WalkProposal::for_normal(proposal.covariance_factor()).save(0, record);
        record.set("walk_rate", [if efficiency >= GOOD_EFFICIENCY { RARE_WALKS } else { 1.0 }]);
    }

    pub fn resume(block: Block, record: &Record, burnin: u64) -> Result<Self> {
        let size = block.size();
        let walk_rate = record.sized("walk_rate", 1)?[0];
        // A good proposal has already told the walk all that it could learn.
        let adaptation =
            if walk_rate < 1.0 { Adaptation::None } else { Adaptation::Robust { target: None } };
        let steps = WalkProposal::resume(0, size, record)?;
        // About half of the local moves are walks.
        let walk = RandomWalk::new(block.clone(), steps, adaptation, burnin / 2);
        let proposal = Ellipse::resume(size, record)?;
        Ok(Self { block, proposal, walk, walk_rate, free: vec![0.0; size], log_proposal: None })
    }

    #[inline]
    fn jump<T: LogDensity>(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        let here = *self.log_proposal.get_or_insert_with(|| {
            let log_jacobian = self.block.read_free(walker.state(), &mut self.free);
            self.proposal.log_density_at(self.proposal.squared_radius(&mut self.free))
                - log_jacobian
        });
        let log_density = self.proposal.draw(&mut self.free, &mut walker.random);
        let Some(log_jacobian) = self.block.write_free(&self.free, walker.new_candidate()) else {
            return Ok(false);
        };
        let there = log_density - log_jacobian;
        let accepted = walker.consider(|_, _| Ok(here - there))?;
        if accepted {
            self.log_proposal = Some(there);
        }
        Ok(accepted)
    }

    /// Proposes the point to which `shift` moves the free coordinates. It returns the log Hastings
    /// correction.
    fn try_shift<T: LogDensity>(
        &mut self,
        walker: &mut Walker<T>,
        shift: fn(&Ellipse, &mut [f64], &mut Stream) -> f64,
    ) -> Result<bool> {
        let jacobian_here = self.block.read_free(walker.state(), &mut self.free);
        let correction = shift(&self.proposal, &mut self.free, &mut walker.random);
        match self.block.write_free(&self.free, walker.new_candidate()) {
            Some(there) => walker.consider(|_, _| Ok(there - jacobian_here + correction)),
            None => Ok(false),
        }
    }

    /// Says whether the chain moved.
    #[inline]
    fn transition<T: LogDensity>(
        &mut self,
        walker: &mut Walker<T>,
        walk: impl FnOnce(&mut RandomWalk, &mut Walker<T>) -> Result<bool>,
    ) -> Result<bool> {
        let jumped = self.jump(walker)?;
        if walker.random.random::<f64>() >= self.walk_rate {
            return Ok(jumped);
        }
        self.log_proposal = None;
        let glided = self.try_shift(walker, glide)?;
        let walked = if walker.random.random() {
            walk(&mut self.walk, walker)?
        } else {
            self.try_shift(walker, stretch)?
        };
        Ok(jumped || glided || walked)
    }
}

fn glide(proposal: &Ellipse, point: &mut [f64], random: &mut Stream) -> f64 {
    proposal.glide(point, random.random_range(0.1..0.9), random)
}

/// Multiplies the distance from the proposal's centre by a factor whose log is symmetric.
fn stretch(proposal: &Ellipse, point: &mut [f64], random: &mut Stream) -> f64 {
    let size = point.len() as f64;
    // The first spread suits a normal posterior, and the second a tail that falls as a power.
    let spread = if random.random() { 1.7 / size.sqrt() } else { 2.0 };
    let log_factor = spread * random.sample::<f64, _>(StandardNormal);
    let factor = libm::exp(log_factor);
    point.iter_mut().zip(proposal.centre()).for_each(|(x, mid)| *x = mid + factor * (*x - mid));
    size * log_factor
}

impl<T: LogDensity> Update<T> for Jump {
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        self.transition(walker, RandomWalk::step)
    }

    fn warm_up(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        self.transition(walker, RandomWalk::warm_up)
    }

    fn save(&self, index: usize, record: &mut Record) {
        Update::<T>::save(&self.walk, index, record);
    }
}

#[cfg(test)]
mod tests {
    use super::super::test_support::{mean, run, start_at};
    use super::*;
    use crate::sampler::Bounds;
    use nalgebra::DMatrix;

    #[test]
    fn a_misplaced_proposal_still_gives_the_exact_mean() {
        for efficiency in [0.0, 1.0] {
            let mut record = start_at(&[1.0]);
            let proposal =
                Ellipse::new(vec![0.3].into(), DMatrix::from_element(1, 1, 0.9), 4.0).unwrap();
            Jump::prepare(&proposal, efficiency, &mut record);
            let block = Block::new([0], &[Bounds::POSITIVE]).unwrap();
            let jump = Jump::resume(block, &record, 100).unwrap();
            let gamma = |x: &[f64]| Ok(2.0 * x[0].ln() - x[0]);
            assert!((mean(&run(gamma, jump, &record, 100_000)) - 3.0).abs() < 0.03);
        }
    }
}
