//! Metropolis-Hastings for one variable, with proposals that ignore the current state.

use crate::Result;
use crate::random::Generator;
use crate::run::chain::Sampler;
use crate::simd::Level;
use crate::vectorize;
use rand::Rng;
use rand_distr::Exp1;
use std::hint::select_unpredictable;

/// A target and its proposal, both written in terms of a number in (0, 1).
pub trait Proposal {
    /// Draws that number and its distance from 1, which may be too small to get by subtraction.
    fn draw(&self, generator: &mut Generator) -> (f64, f64);

    /// The state that a draw stands for, and there the log of the target over the proposal
    /// density. Without branches, and without fused multiply-adds, which not all machines have.
    fn weigh(&self, unit: f64, complement: f64) -> (f64, f64);
}

/// Proposals do not depend on the chain, so a block of them is weighed at once, in SIMD.
const BLOCK: usize = 128;

pub struct IndependenceSampler<P> {
    proposal: P,
    state: [f64; 1],
    log_weight: f64,
    accepted: u64,
    points: [f64; BLOCK],
    log_weights: [f64; BLOCK],
    next: usize,
    generator: Generator,
}

impl<P: Proposal> IndependenceSampler<P> {
    /// `start` is the first state and its log weight.
    pub fn new(proposal: P, start: (f64, f64), generator: Generator) -> Self {
        Self {
            proposal,
            state: [start.0],
            log_weight: start.1,
            accepted: 0,
            points: [0.0; BLOCK],
            log_weights: [0.0; BLOCK],
            next: BLOCK,
            generator,
        }
    }

    pub fn accepted(&self) -> u64 {
        self.accepted
    }

    fn propose_block(&mut self) {
        let (mut units, mut complements) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (unit, complement) in units.iter_mut().zip(&mut complements) {
            (*unit, *complement) = self.proposal.draw(&mut self.generator);
        }
        let (mut points, mut log_weights) = ([0.0; BLOCK], [0.0; BLOCK]);
        vectorize!(Level::best(), FMA => for i in 0..BLOCK {
            (points[i], log_weights[i]) = self.proposal.weigh(units[i], complements[i]);
        });
        (self.points, self.log_weights, self.next) = (points, log_weights, 0);
    }
}

impl<P: Proposal> Sampler for IndependenceSampler<P> {
    #[inline]
    fn step(&mut self) -> Result<()> {
        if self.next >= BLOCK {
            self.propose_block();
        }
        let (point, log_weight) = (self.points[self.next], self.log_weights[self.next]);
        self.next += 1;
        // An exponential is minus the log of a uniform, and cheaper to draw.
        let accept = self.log_weight - log_weight < self.generator.sample(Exp1);
        self.state[0] = select_unpredictable(accept, point, self.state[0]);
        self.log_weight = select_unpredictable(accept, log_weight, self.log_weight);
        self.accepted += u64::from(accept);
        Ok(())
    }

    #[inline]
    fn output(&mut self) -> Result<&[f64]> {
        Ok(&self.state)
    }
}
