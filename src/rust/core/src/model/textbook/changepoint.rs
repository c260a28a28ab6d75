//! Gibbs sampling of one change in the rate of Poisson counts.
//!
//! Each rate is Gamma(1/2) with its own scale b, whose prior density is exp(-1/b)/b.

use super::gamma;
use crate::random::Generator;
use crate::run::chain::Sampler;
use crate::{Error, Result};
use rand::Rng;
use rand_distr::{Exp1, StandardNormal};
use std::f64::consts::TAU;

const PRIOR_SHAPE: f64 = 0.5;
/// The fewest counts before the change.
const FIRST_SPLIT: usize = 2;

/// How the place of the change is updated.
#[derive(Debug, Clone, Copy)]
pub enum ChangePointStep {
    /// A draw given the scales, with the rates integrated out so that it can cross between modes.
    Exact,
    /// A uniform proposal, judged given the rates.
    Metropolis,
}

/// The counts on one side of a change.
#[derive(Clone, Copy)]
struct Segment {
    length: f64,
    /// The shape of the rate's conditional: the prior's plus the counts.
    shape: f64,
}

impl Segment {
    /// log(Γ(shape) / length^shape), less terms whose sum over both sides is the same for every
    /// split. Written as a deviance from the overall rate, it stays accurate for huge counts.
    fn log_evidence(self, overall_rate: f64) -> f64 {
        let (shape, expected) = (self.shape, self.length * overall_rate);
        let stirling = if shape < 1e4 {
            libm::lgamma(shape) - shape * shape.ln() + shape
        } else {
            0.5 * (TAU / shape).ln() + (12.0 * shape).recip()
        };
        shape * log_ratio(shape, expected) - (shape - expected) + stirling
    }

    /// What a finite scale takes from the log evidence.
    #[inline]
    fn penalty(self, inverse_scale: f64) -> f64 {
        self.shape * (inverse_scale / self.length).ln_1p()
    }
}

/// log(top / bottom), accurate also when the two are close.
#[inline]
fn log_ratio(top: f64, bottom: f64) -> f64 {
    let excess = (top - bottom) / bottom;
    if excess < -0.5 { (top / bottom).ln() } else { excess.ln_1p() }
}

/// One place for the change.
struct Split {
    sides: [Segment; 2],
    /// The log probability of this split as both scales grow without bound.
    log_evidence: f64,
    /// The running total of those probabilities.
    cumulative: f64,
}

impl Split {
    #[inline]
    fn penalty(&self, inverse_scales: [f64; 2]) -> f64 {
        self.sides[0].penalty(inverse_scales[0]) + self.sides[1].penalty(inverse_scales[1])
    }
}

fn tabulate_splits(counts: &[f64]) -> Result<Vec<Split>> {
    let (length, total) = (counts.len() as f64, counts.iter().sum::<f64>());
    let overall_rate = (total + 2.0 * PRIOR_SHAPE) / length;
    let mut splits = Vec::new();
    splits
        .try_reserve_exact(counts.len())
        .map_err(|_| Error::invalid("There is not enough memory for so many counts."))?;
    let mut before: f64 = counts[..FIRST_SPLIT - 1].iter().sum();
    for k in FIRST_SPLIT..counts.len() {
        before += counts[k - 1];
        let sides = [(k as f64, before), (length - k as f64, total - before)]
            .map(|(length, sum)| Segment { length, shape: PRIOR_SHAPE + sum });
        let log_evidence = sides.iter().map(|side| side.log_evidence(overall_rate)).sum();
        splits.push(Split { sides, log_evidence, cumulative: 0.0 });
    }
    let peak = splits[highest(splits.iter().map(|split| split.log_evidence))].log_evidence;
    let mut cumulative = 0.0;
    for split in &mut splits {
        split.log_evidence -= peak;
        cumulative += split.log_evidence.exp();
        split.cumulative = cumulative;
    }
    Ok(splits)
}

/// The position of the highest score.
fn highest(scores: impl Iterator<Item = f64>) -> usize {
    scores.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(position, _)| position)
}

pub struct ChangePointGibbs {
    splits: Vec<Split>,
    /// On each side, the least shape per count of any split.
    least_rates: [f64; 2],
    method: ChangePointStep,
    split: usize,
    rates: [f64; 2],
    inverse_scales: [f64; 2],
    output: [f64; 5],
    generator: Generator,
}

impl ChangePointGibbs {
    /// Starts at the split that fits best.
    pub fn new(counts: &[f64], method: ChangePointStep, generator: Generator) -> Result<Self> {
        if counts.len() <= FIRST_SPLIT {
            return Err(Error::invalid("A change point needs at least 3 counts."));
        }
        let splits = tabulate_splits(counts)?;
        let rate = |split: &Split, side: usize| split.sides[side].shape / split.sides[side].length;
        let least_rate = |side| splits.iter().map(|s| rate(s, side)).fold(f64::INFINITY, f64::min);
        let split = highest(splits.iter().map(|split| split.log_evidence));
        let rates = [0, 1].map(|side| rate(&splits[split], side));
        Ok(Self {
            least_rates: [0, 1].map(least_rate),
            splits,
            method,
            split,
            rates,
            inverse_scales: rates.map(|rate| PRIOR_SHAPE / (1.0 + rate)),
            output: [0.0; 5],
            generator,
        })
    }

    /// Rejection sampling from the tabulated evidence, which rarely needs more than a few tries.
    /// Once it has cost as much as weighing every split, that is done instead.
    fn draw_split(&mut self) -> usize {
        let inverse_scales = self.inverse_scales;
        // length × log(1 + r/length) is at least r/(1 + r).
        let least = |i: usize| self.least_rates[i] * inverse_scales[i] / (1.0 + inverse_scales[i]);
        let least_penalty = least(0) + least(1);
        let total = self.splits[self.splits.len() - 1].cumulative;
        for _ in 0..self.splits.len() {
            let level = total * self.generator.random::<f64>();
            let candidate = self.splits.partition_point(|split| split.cumulative <= level);
            let penalty = self.splits[candidate].penalty(inverse_scales);
            if penalty - least_penalty < self.generator.sample(Exp1) {
                return candidate;
            }
        }
        self.draw_split_by_enumeration()
    }

    /// The highest log probability plus Gumbel noise is a draw from those probabilities.
    #[cold]
    fn draw_split_by_enumeration(&mut self) -> usize {
        highest(self.splits.iter().map(|split| {
            let gumbel = -self.generator.sample::<f64, _>(Exp1).ln();
            split.log_evidence - split.penalty(self.inverse_scales) + gumbel
        }))
    }

    fn propose_split(&mut self) -> usize {
        let candidate = self.generator.random_range(0..self.splits.len());
        let [new, old] = [candidate, self.split].map(|split| self.splits[split].sides[0]);
        let [theta, lambda] = self.rates;
        let gain = (new.shape - old.shape) * log_ratio(theta, lambda)
            - (new.length - old.length) * (theta - lambda);
        if -gain < self.generator.sample(Exp1) { candidate } else { self.split }
    }
}

impl Sampler for ChangePointGibbs {
    fn step(&mut self) -> Result<()> {
        self.split = match self.method {
            ChangePointStep::Exact => self.draw_split(),
            ChangePointStep::Metropolis => self.propose_split(),
        };
        for (side, segment) in self.splits[self.split].sides.into_iter().enumerate() {
            let unit_rate = self.generator.sample(gamma(segment.shape, 1.0)?);
            self.rates[side] = unit_rate / (segment.length + self.inverse_scales[side]);
            // 1/b is Gamma(1/2) with rate 1 + the Poisson rate, and Gamma(1/2) is z²/2.
            let z: f64 = self.generator.sample(StandardNormal);
            self.inverse_scales[side] = 0.5 * z * z / (1.0 + self.rates[side]);
        }
        Ok(())
    }

    /// θ, λ, k, b1 and b2.
    fn output(&mut self) -> Result<&[f64]> {
        let ([theta, lambda], [b1, b2]) = (self.rates, self.inverse_scales.map(f64::recip));
        self.output = [theta, lambda, (self.split + FIRST_SPLIT) as f64, b1, b2];
        Ok(&self.output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;

    #[test]
    fn both_exact_draws_follow_the_conditional_of_the_split() {
        const DRAWS: usize = 40_000;
        let counts = [0.0, 3.0, 1.0, 4.0, 2.0, 7.0, 3.0];
        let generator = Generator::seed_from_u64(1);
        let mut chain = ChangePointGibbs::new(&counts, ChangePointStep::Exact, generator).unwrap();
        for inverse_scales in [[1e-9, 1e-9], [0.3, 0.05], [2.0, 0.1], [0.1, 6.0]] {
            chain.inverse_scales = inverse_scales;
            let integral = |side: &[f64], inverse_scale: f64| {
                let shape = 0.5 + side.iter().sum::<f64>();
                libm::tgamma(shape) / (side.len() as f64 + inverse_scale).powf(shape)
            };
            let weights = [2, 3, 4, 5, 6].map(|k| {
                integral(&counts[..k], inverse_scales[0])
                    * integral(&counts[k..], inverse_scales[1])
            });
            for draw in [ChangePointGibbs::draw_split, ChangePointGibbs::draw_split_by_enumeration]
            {
                let mut shares = [0.0; 5];
                (0..DRAWS).for_each(|_| shares[draw(&mut chain)] += 1.0 / DRAWS as f64);
                for (share, weight) in shares.iter().zip(weights) {
                    assert!((share - weight / weights.iter().sum::<f64>()).abs() < 0.01);
                }
            }
        }
    }
}
