//! Gibbs sampling of a normal mean vector and covariance matrix under Jeffreys's prior.
//!
//! The chain works on data scaled to unit variance, and keeps Σ as its lower Cholesky factor.

use super::chi_squared;
use crate::error::try_zeros;
use crate::random::Generator;
use crate::run::chain::Sampler;
use crate::{Error, Result};
use rand::Rng;
use rand_distr::{Gamma, StandardNormal};

/// Each square matrix is lower triangular and stored row by row.
pub struct MultivariateNormalGibbs {
    sample_means: Vec<f64>,
    sample_sds: Vec<f64>,
    root_count: f64,
    /// The factor of the sums of squares and products about the sample means.
    scatter: Vec<f64>,
    /// The laws of the squared diagonal of Bartlett's factor.
    chi_squared: Vec<Gamma<f64>>,
    means: Vec<f64>,
    factor: Vec<f64>,
    scratch: Vec<f64>,
    output: Vec<f64>,
    generator: Generator,
}

impl MultivariateNormalGibbs {
    /// Starts at the sample moments. `correlation_factor` is the factor of the sample correlations.
    pub fn new(
        count: f64,
        sample_means: &[f64],
        sample_sds: &[f64],
        correlation_factor: &[f64],
        generator: Generator,
    ) -> Result<Self> {
        let p = sample_means.len();
        if p == 0 || sample_sds.len() != p || correlation_factor.len() != p * p {
            return Err(Error::invalid("The sample moments differ in size."));
        }
        let (mut factor, mut scatter) = (try_zeros(p * p)?, try_zeros(p * p)?);
        factor.copy_from_slice(correlation_factor);
        scatter.iter_mut().zip(&factor).for_each(|(to, from)| *to = from * (count - 1.0).sqrt());
        let degrees_of_freedom = (0..p).rev().map(|lost| count - lost as f64);
        Ok(Self {
            sample_means: sample_means.to_vec(),
            sample_sds: sample_sds.to_vec(),
            root_count: count.sqrt(),
            scatter,
            chi_squared: degrees_of_freedom.map(chi_squared).collect::<Result<_>>()?,
            means: sample_means.to_vec(),
            factor,
            scratch: vec![0.0; p],
            output: try_zeros(p * (p + 3) / 2)?,
            generator,
        })
    }

    /// Draws μ from N(x̄, Σ/n), and leaves √n (μ - x̄) in `scratch`.
    fn draw_means(&mut self) {
        let p = self.means.len();
        self.scratch.fill_with(|| self.generator.sample(StandardNormal));
        for i in (0..p).rev() {
            self.scratch[i] = inner_product(&self.factor[i * p..][..=i], &self.scratch);
            let deviation = self.sample_sds[i] * self.scratch[i] / self.root_count;
            self.means[i] = self.sample_means[i] + deviation;
        }
    }

    /// Sets `factor` to that of the scatter about μ, by rotating `scratch` into the one about x̄.
    fn factor_scatter_about_means(&mut self) {
        let p = self.means.len();
        for j in 0..p {
            let (diagonal, extra) = (self.scatter[j * p + j], self.scratch[j]);
            let length = (diagonal * diagonal + extra * extra).sqrt();
            let (cosine, sine) = (diagonal / length, extra / length);
            self.factor[j * p + j] = length;
            for i in j + 1..p {
                let entry = self.scatter[i * p + j];
                self.factor[i * p + j] = cosine * entry + sine * self.scratch[i];
                self.scratch[i] = cosine * self.scratch[i] - sine * entry;
            }
        }
    }

    /// With L the scatter's factor and B'B a standard Wishart, L B⁻¹ is the factor of an inverse
    /// Wishart. Solves for it in place, drawing the triangular B a column at a time.
    fn draw_covariance(&mut self) {
        let p = self.means.len();
        for j in (0..p).rev() {
            let inverse_diagonal = self.generator.sample(self.chi_squared[j]).sqrt().recip();
            let below = &mut self.scratch[j + 1..];
            below.fill_with(|| self.generator.sample(StandardNormal));
            for i in j..p {
                let row = &mut self.factor[i * p..][..=i];
                row[j] = (row[j] - inner_product(&row[j + 1..], below)) * inverse_diagonal;
            }
        }
    }
}

/// Over the shorter of the two. Rows are too short to repay the dispatch of `simd::dot`.
#[inline]
fn inner_product(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

impl Sampler for MultivariateNormalGibbs {
    fn step(&mut self) -> Result<()> {
        self.draw_means();
        self.factor_scatter_about_means();
        self.draw_covariance();
        Ok(())
    }

    /// Means, variances, then the correlations of pairs (1, 2), (1, 3), ..., (2, 3), ...
    fn output(&mut self) -> Result<&[f64]> {
        let p = self.means.len();
        let row = |i: usize| &self.factor[i * p..][..=i];
        let sds = &mut self.scratch;
        for (i, sd) in sds.iter_mut().enumerate() {
            let variance = inner_product(row(i), row(i));
            *sd = variance.sqrt();
            self.output[i] = self.means[i];
            self.output[p + i] = variance * self.sample_sds[i].powi(2);
        }
        let pairs = (0..p).flat_map(|i| (i + 1..p).map(move |j| (i, j)));
        for (correlation, (i, j)) in self.output[2 * p..].iter_mut().zip(pairs) {
            *correlation = (inner_product(row(i), row(j)) / (sds[i] * sds[j])).clamp(-1.0, 1.0);
        }
        Ok(&self.output)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};
    use rand::SeedableRng;

    #[test]
    fn the_scatter_gains_the_outer_product_of_the_deviation() {
        let mut generator = Generator::seed_from_u64(1);
        for p in 1..12 {
            let lower = DMatrix::from_fn(p, p, |_, _| generator.random_range(0.1..1.0));
            let (lower, ones) = (lower.lower_triangle(), vec![1.0; p]);
            let by_row = lower.transpose();
            let mut sampler = MultivariateNormalGibbs::new(
                17.0,
                &ones,
                &ones,
                by_row.as_slice(),
                generator.clone(),
            )
            .unwrap();
            sampler.draw_means();
            let deviation = DVector::from_column_slice(&sampler.means).add_scalar(-1.0);
            sampler.factor_scatter_about_means();
            let factor = DMatrix::from_row_slice(p, p, &sampler.factor);
            let expected = 16.0 * &lower * by_row + 17.0 * &deviation * deviation.transpose();
            assert!((&factor * factor.transpose() - expected).amax() < 1e-11);
        }
    }
}
