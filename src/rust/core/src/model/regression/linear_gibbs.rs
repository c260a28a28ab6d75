//! Gibbs sampling for linear regression with a normal prior and an inverse gamma variance.
//!
//! In a basis that makes the precisions of both data and prior diagonal, the coefficients are
//! independent given the variance. A draw then needs no factorisation and no pass over the data.

use super::{NormalPrior, Rows};
use crate::density::LogDensity;
use crate::sampler::{Update, Walker};
use crate::{Error, Result};
use libm::{exp, log};
use nalgebra::{DMatrix, DVector};
use rand::Rng;
use rand_distr::{Exp1, Gamma, StandardNormal};

/// What data (at unit variance) and prior say of one coordinate: its log density is
/// `shift * x - precision * x^2 / 2` for each.
#[derive(Debug, Clone)]
struct Direction {
    data_precision: f64,
    data_shift: f64,
    prior_precision: f64,
    prior_shift: f64,
}

impl Direction {
    /// The posterior's precision and shift, given the reciprocal of the variance.
    #[inline]
    fn combined(&self, weight: f64) -> (f64, f64) {
        let precision = weight * self.data_precision + self.prior_precision;
        (precision, weight * self.data_shift + self.prior_shift)
    }
}

#[derive(Debug, Clone)]
pub struct LinearGibbs {
    /// The coefficients are `origin + basis * coordinates`.
    origin: DVector<f64>,
    basis: DMatrix<f64>,
    directions: Vec<Direction>,
    squares_at_origin: f64,
    posterior_shape: f64,
    prior_scale: f64,
    gamma: Gamma<f64>,
    /// The distances between the modes of the log variance; most often there are none.
    hops: Vec<f64>,
}

impl LinearGibbs {
    /// The rows give residuals, as for the normal likelihood of `count` observations. `near` is a
    /// state close to the least-squares fit, about which the arithmetic loses no digits.
    pub fn new(
        rows: &Rows,
        count: f64,
        prior: &NormalPrior,
        (prior_shape, prior_scale): (f64, f64),
        near: &[f64],
    ) -> Result<Self> {
        let unusable = || Error::invalid("The posterior is improper, or the data need rescaling.");
        let size = rows.columns();
        let variance = *near.get(size).ok_or_else(unusable)?;
        let origin = DVector::from_column_slice(&near[..size]);
        let (design, offsets, weights) = rows.unpack();
        let design = DMatrix::from_diagonal(&weights.map(f64::sqrt)) * design;
        let residuals = -(&design * &origin + offsets.component_mul(&weights.map(f64::sqrt)));

        let scaled = &design / variance.sqrt();
        let factor = prior.posterior_factor(&scaled)?;
        let data_share = scaled * &factor;
        let eigen = data_share.tr_mul(&data_share).try_symmetric_eigen(f64::EPSILON, 1000 * size);
        let basis = factor * eigen.ok_or_else(unusable)?.eigenvectors;

        let (data, belief) = (design * &basis, &prior.root * &basis);
        let surprise = &prior.root * (&prior.mean - &origin);
        let direction = |j| Direction {
            data_precision: data.column(j).norm_squared(),
            data_shift: data.column(j).dot(&residuals),
            prior_precision: belief.column(j).norm_squared(),
            prior_shift: belief.column(j).dot(&surprise),
        };
        let posterior_shape = prior_shape + count / 2.0;
        let mut sampler = Self {
            directions: (0..size).map(direction).collect(),
            origin,
            basis,
            squares_at_origin: residuals.norm_squared(),
            posterior_shape,
            prior_scale,
            gamma: Gamma::new(posterior_shape, 1.0).map_err(|_| unusable())?,
            hops: Vec::new(),
        };
        let modes = sampler.modes_around(log(variance));
        let gaps = modes.iter().flat_map(|to| modes.iter().map(move |from| to - from));
        sampler.hops = gaps.filter(|&gap| gap != 0.0).collect();
        Ok(sampler)
    }

    /// The log density of the log variance, with the coefficients integrated out.
    fn log_marginal(&self, log_variance: f64) -> f64 {
        let weight = exp(-log_variance);
        let integral = |direction: &Direction| {
            let (precision, shift) = direction.combined(weight);
            0.5 * (shift * shift / precision - log(precision))
        };
        self.directions.iter().map(integral).sum::<f64>()
            - self.posterior_shape * log_variance
            - weight * (self.prior_scale + self.squares_at_origin / 2.0)
    }

    /// Where the prior contradicts the data, one mode believes the data and another puts them
    /// down to noise. Gibbs steps alone would never cross from one to the other.
    fn modes_around(&self, log_variance: f64) -> Vec<f64> {
        let grid: Vec<f64> = (-60..240).map(|i| log_variance + f64::from(i) / 4.0).collect();
        let heights: Vec<f64> = grid.iter().map(|&point| self.log_marginal(point)).collect();
        let refine = |i: usize| {
            let (mut low, mut high) = (grid[i - 1], grid[i + 1]);
            for _ in 0..40 {
                let third = (high - low) / 3.0;
                if self.log_marginal(low + third) < self.log_marginal(high - third) {
                    low += third;
                } else {
                    high -= third;
                }
            }
            low
        };
        let is_peak = |&i: &usize| heights[i - 1] < heights[i] && heights[i] > heights[i + 1];
        (1..grid.len() - 1).filter(is_peak).map(refine).collect()
    }

    /// A Metropolis step between modes, on the marginal of the variance.
    fn hop(&self, variance: f64, random: &mut impl Rng) -> f64 {
        let here = log(variance);
        let there = here + self.hops[random.random_range(0..self.hops.len())];
        let fall = self.log_marginal(here) - self.log_marginal(there);
        if fall < random.sample(Exp1) { exp(there) } else { variance }
    }
}

impl<T: LogDensity> Update<T> for LinearGibbs {
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        let size = self.origin.len();
        let mut variance = walker.state()[size];
        if !self.hops.is_empty() {
            variance = self.hop(variance, &mut walker.random);
        }
        let weight = 1.0 / variance;
        let mut squares = self.squares_at_origin;
        walker.state_mut()[..size].copy_from_slice(self.origin.as_slice());
        for (direction, axis) in self.directions.iter().zip(self.basis.as_slice().chunks(size)) {
            let (precision, shift) = direction.combined(weight);
            let noise: f64 = walker.random.sample(StandardNormal);
            let x = (shift + noise * precision.sqrt()) / precision;
            squares += x * (x * direction.data_precision - 2.0 * direction.data_shift);
            walker.state_mut().iter_mut().zip(axis).for_each(|(value, entry)| *value += x * entry);
        }
        variance = (self.prior_scale + squares.max(0.0) / 2.0) / walker.random.sample(self.gamma);
        if !variance.is_normal() {
            let problem = "The variance is too large or too small to compute with";
            return Err(Error::at_state(problem, walker.state()));
        }
        walker.state_mut()[size] = variance;
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::super::test_support::{exact_mean, mean, run, start_at};
    use super::*;

    #[test]
    fn both_modes_of_a_contradicted_prior_get_their_share() {
        // 26 observations with mean 2000 and a sum of squares of 25, reduced to two rows.
        let root = 26f64.sqrt();
        let rows = Rows::new(&[root, 0.0], &[-2000.0 * root, 5.0], &[1.0; 2]).unwrap();
        let prior = NormalPrior::new(&[0.0], &[0.010_13]).unwrap();
        let sampler = LinearGibbs::new(&rows, 26.0, &prior, (1.0, 1.0), &[2000.0, 1.0]).unwrap();
        let marginal = |mu: f64| {
            200.0
                - 0.5 * (0.010_13 * mu).powi(2)
                - 14.0 * (13.5 + 13.0 * (mu - 2000.0).powi(2)).ln()
        };
        let exact = exact_mean(marginal, -600.0, 2010.0);
        let draws = run(|_| Ok(0.0), sampler, &start_at(&[2000.0, 1.0]), 100_000);
        assert!((300.0..1800.0).contains(&exact), "{exact}");
        assert!((mean(&draws) - exact).abs() < 25.0, "{} {exact}", mean(&draws));
    }
}
