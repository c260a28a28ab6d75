//! Gibbs sampling for probit regression by the latent normal variables of Albert and Chib (1993),
//! which are also rescaled together (Liu and Sabatti, 2000) to cross long ridges.

use super::{NormalPrior, Rows};
use crate::density::LogDensity;
use crate::sampler::{Update, Walker};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};
use rand::Rng;
use rand_distr::{ChiSquared, Exp1, StandardNormal};
use std::sync::Arc;

struct Data {
    design: DMatrix<f64>,
    offsets: DVector<f64>,
    /// How many latent variables each row has.
    counts: DVector<f64>,
    /// A square root of the covariance of the coefficients, given the latent variables.
    factor: DMatrix<f64>,
    /// The whitened mean of the coefficients, were all the latent variables zero.
    shift: DVector<f64>,
    chi_squared: ChiSquared<f64>,
}

#[derive(Clone)]
pub struct ProbitGibbs {
    data: Arc<Data>,
    /// Each row's linear predictor, and then the sum of its latent variables.
    sums: DVector<f64>,
    coefficients: DVector<f64>,
    whitened: DVector<f64>,
}

impl ProbitGibbs {
    /// The rows are those of the probit likelihood: all successes, with whole weights.
    pub fn new(rows: &Rows, prior: &NormalPrior) -> Result<Self> {
        let (design, offsets, counts) = rows.unpack();
        let weigh = |row: usize, _, entry: f64| entry * counts[row].sqrt();
        let factor = prior.posterior_factor(&design.map_with_location(weigh))?;
        let pull = prior.root.tr_mul(&(&prior.root * &prior.mean));
        let shift = factor.tr_mul(&(pull - design.tr_mul(&offsets.component_mul(&counts))));
        let chi_squared = ChiSquared::new(counts.sum())
            .map_err(|_| Error::invalid("A probit regression needs observations."))?;
        let (sums, zeros) = (offsets.clone(), DVector::zeros(prior.size()));
        let data = Arc::new(Data { design, offsets, counts, factor, shift, chi_squared });
        Ok(Self { data, sums, coefficients: zeros.clone(), whitened: zeros })
    }

    /// Draws the latent variables into `sums`, and returns their sum of squares.
    fn draw_latent(&mut self, random: &mut impl Rng) -> f64 {
        self.sums.copy_from(&self.data.offsets);
        self.sums.gemv(1.0, &self.data.design, &self.coefficients, 1.0);
        let mut squares = 0.0;
        for (sum, &count) in self.sums.iter_mut().zip(&self.data.counts) {
            let mean = std::mem::take(sum);
            for _ in 0..count as u64 {
                let latent = positive_normal(mean, random);
                *sum += latent;
                squares += latent * latent;
            }
        }
        squares
    }

    /// A Metropolis-Hastings draw of a common multiplier of the latent variables, with the
    /// coefficients integrated out. Without offsets or a prior mean it is always accepted.
    fn draw_multiplier(&self, squares: f64, random: &mut impl Rng) -> f64 {
        let quadratic = squares - self.whitened.norm_squared();
        let linear = self.sums.dot(&self.data.offsets) + self.whitened.dot(&self.data.shift);
        let multiplier = (random.sample(self.data.chi_squared) / quadratic).sqrt();
        let accepted = (1.0 - multiplier) * linear < random.sample(Exp1);
        if accepted && quadratic > 1e-12 * squares { multiplier } else { 1.0 }
    }
}

impl<T: LogDensity> Update<T> for ProbitGibbs {
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        self.coefficients.copy_from_slice(walker.state());
        let squares = self.draw_latent(&mut walker.random);
        if !squares.is_finite() {
            return Err(Error::at_state("The linear predictor overflowed", walker.state()));
        }
        self.coefficients.gemv_tr(1.0, &self.data.design, &self.sums, 0.0);
        self.whitened.gemv_tr(1.0, &self.data.factor, &self.coefficients, 0.0);
        let multiplier = self.draw_multiplier(squares, &mut walker.random);
        for (value, shift) in self.whitened.iter_mut().zip(&self.data.shift) {
            *value = multiplier * *value + shift + walker.random.sample::<f64, _>(StandardNormal);
        }
        self.coefficients.gemv(1.0, &self.data.factor, &self.whitened, 0.0);
        walker.state_mut().copy_from_slice(self.coefficients.as_slice());
        Ok(true)
    }
}

/// A normal draw with unit variance, given that it is positive. NaN if the mean is unusable.
#[inline]
fn positive_normal(mean: f64, random: &mut impl Rng) -> f64 {
    if mean > 0.25 {
        loop {
            let value = mean + random.sample::<f64, _>(StandardNormal);
            if value > 0.0 {
                return value;
            }
        }
    }
    // Robert's (1995) exponential envelope.
    let rate = 0.5 * ((mean * mean + 4.0).sqrt() - mean);
    if !rate.is_finite() {
        return f64::NAN;
    }
    loop {
        let value = random.sample::<f64, _>(Exp1) / rate;
        if 0.5 * (value - 1.0 / rate).powi(2) < random.sample(Exp1) {
            return value;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::test_support::{exact_mean, mean, run, start_at};
    use super::*;
    use crate::random;

    #[test]
    fn truncated_normals_have_the_exact_mean() {
        let mut random = random::seeded(&[2; 32]).unwrap();
        for centre in [-40.0, -2.0, 0.0, 0.2, 0.3, 3.0] {
            let draws: Vec<_> = (0..50_000).map(|_| positive_normal(centre, &mut random)).collect();
            let exact = exact_mean(|x| x * (centre - x / 2.0), 0.0, 12.0);
            assert!((mean(&draws) / exact - 1.0).abs() < 0.015, "{centre}");
        }
    }

    #[test]
    fn offsets_weights_and_a_prior_mean_give_the_exact_mean() {
        let (x, offsets, counts) = ([1.0, -0.5, 2.0], [0.7, -1.0, 0.3], [3.0, 2.0, 1.0]);
        let prior = NormalPrior::new(&[-1.5], &[0.8]).unwrap();
        let sampler = ProbitGibbs::new(&Rows::new(&x, &offsets, &counts).unwrap(), &prior).unwrap();
        let log_posterior = |beta: f64| {
            let log_cdf = |i: usize| libm::erfc(-(x[i] * beta + offsets[i]) / 2f64.sqrt()).ln();
            (0..3).map(|i| counts[i] * log_cdf(i)).sum::<f64>() - 0.32 * (beta + 1.5).powi(2)
        };
        let draws = run(|_| Ok(0.0), sampler, &start_at(&[0.0]), 100_000);
        assert!((mean(&draws) - exact_mean(log_posterior, -8.0, 8.0)).abs() < 0.008);
    }
}
