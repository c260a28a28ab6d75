//! Gibbs sampling of a bivariate normal from its two conditionals.

use crate::Result;
use crate::random::Generator;
use crate::run::chain::Sampler;
use rand::Rng;
use rand_distr::StandardNormal;

pub struct BivariateNormalGibbs {
    means: [f64; 2],
    sds: [f64; 2],
    rho: f64,
    conditional_sd: f64,
    /// The state in standard units, so that a large mean costs no accuracy.
    standard: [f64; 2],
    output: [f64; 2],
    generator: Generator,
}

impl BivariateNormalGibbs {
    /// Starts at the means.
    pub fn new(means: [f64; 2], sds: [f64; 2], rho: f64, generator: Generator) -> Self {
        let conditional_sd = ((1.0 - rho) * (1.0 + rho)).sqrt();
        Self { means, sds, rho, conditional_sd, standard: [0.0; 2], output: means, generator }
    }

    #[inline]
    fn draw_given(&mut self, other: f64) -> f64 {
        self.rho * other + self.conditional_sd * self.generator.sample::<f64, _>(StandardNormal)
    }
}

impl Sampler for BivariateNormalGibbs {
    #[inline]
    fn step(&mut self) -> Result<()> {
        let first = self.draw_given(self.standard[1]);
        self.standard = [first, self.draw_given(first)];
        Ok(())
    }

    #[inline]
    fn output(&mut self) -> Result<&[f64]> {
        self.output = [0, 1].map(|i| self.means[i] + self.sds[i] * self.standard[i]);
        Ok(&self.output)
    }
}
