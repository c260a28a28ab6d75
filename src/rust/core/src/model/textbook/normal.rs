//! Gibbs sampling of a normal mean and variance under the prior 1/σ².

use super::chi_squared;
use crate::Result;
use crate::random::Generator;
use crate::run::chain::Sampler;
use rand::Rng;
use rand_distr::{Gamma, StandardNormal};

pub struct NormalGibbs {
    sample_mean: f64,
    sum_of_squares: f64,
    inverse_count: f64,
    chi_squared: Gamma<f64>,
    /// The mean, then the variance.
    state: [f64; 2],
    generator: Generator,
}

impl NormalGibbs {
    /// `sum_of_squares` is taken about the sample mean.
    pub fn new(
        count: f64,
        sample_mean: f64,
        sum_of_squares: f64,
        initial_variance: f64,
        generator: Generator,
    ) -> Result<Self> {
        Ok(Self {
            sample_mean,
            sum_of_squares,
            inverse_count: count.recip(),
            chi_squared: chi_squared(count)?,
            state: [sample_mean, initial_variance],
            generator,
        })
    }
}

impl Sampler for NormalGibbs {
    #[inline]
    fn step(&mut self) -> Result<()> {
        let variance = self.state[1];
        let z: f64 = self.generator.sample(StandardNormal);
        let mean = self.sample_mean + z * (variance * self.inverse_count).sqrt();
        // n (mean - sample_mean)² is z² variance, which no subtraction has rounded.
        let squares_about_mean = self.sum_of_squares + z * z * variance;
        self.state = [mean, squares_about_mean / self.generator.sample(self.chi_squared)];
        Ok(())
    }

    #[inline]
    fn output(&mut self) -> Result<&[f64]> {
        Ok(&self.state)
    }
}
