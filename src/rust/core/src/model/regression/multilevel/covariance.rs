//! The covariance of a level's effects, and its prior.
//!
//! Its free coordinates are the log standard deviations, and then, row by row, the inverse
//! hyperbolic tangents of the partial correlations (Lewandowski, Kurowicka and Joe 2009).

use super::vectors::{Columns, add_products, dot};
use crate::density::LogDensity;
use crate::model::regression::ScalarPrior;
use crate::{Error, Result};
use std::f64::consts::LN_2;

/// Beyond this log standard deviation, the precision is near the end of the doubles.
const LOG_SD_RANGE: f64 = 150.0;

pub enum Law {
    /// Independent effects with this standard deviation, such as dummies with a normal prior.
    Known(f64),
    /// `scale` is a square matrix.
    InverseWishart { freedom: f64, scale: Vec<f64> },
    /// LKJ correlations, a prior for each variance, and perhaps the user's function of them all.
    Separate { shape: f64, variances: Vec<ScalarPrior>, own: Option<usize> },
}

pub struct Covariance {
    pub(super) size: usize,
    law: Law,
}

impl Covariance {
    pub fn new(size: usize, law: Law) -> Result<Self> {
        let fits = match &law {
            Law::Known(_) => true,
            Law::InverseWishart { scale, .. } => scale.len() == size * size,
            Law::Separate { variances, .. } => variances.len() == size,
        };
        let damaged = || Error::invalid("The fit is damaged: a group's prior cannot be read.");
        fits.then_some(Self { size, law }).ok_or_else(damaged)
    }

    pub(super) fn free_size(&self) -> usize {
        if matches!(self.law, Law::Known(_)) { 0 } else { self.size * (self.size + 1) / 2 }
    }
}

/// Each covariance, with its first column and its first free coordinate.
pub(super) fn placed(all: &[Covariance]) -> impl Iterator<Item = (&Covariance, usize, usize)> {
    all.iter().scan((0, 0), |next, covariance| {
        let (column, free) = *next;
        *next = (column + covariance.size, free + covariance.free_size());
        Some((covariance, column, free))
    })
}

/// The log of the hyperbolic secant, which is half that of 1 - tanh².
fn log_secant(x: f64) -> f64 {
    LN_2 - x.abs() - (-2.0 * x.abs()).exp().ln_1p()
}

/// The covariances of one factor at some free coordinates, as one matrix. Matrices are row-major.
pub(super) struct Spread {
    size: usize,
    /// The lower triangular root of the covariance, and its inverse.
    root: Vec<f64>,
    inverse: Vec<f64>,
    pub precision: Vec<f64>,
    /// That of the root.
    pub log_determinant: f64,
    variances: Vec<f64>,
}

impl Spread {
    pub fn new(size: usize) -> Self {
        let [root, inverse, precision] = [(); 3].map(|()| vec![0.0; size * size]);
        Self { size, root, inverse, precision, log_determinant: 0.0, variances: vec![0.0; size] }
    }

    pub fn set(&mut self, covariances: &[Covariance], free: &[f64]) {
        let size = self.size;
        self.log_determinant = 0.0;
        for (covariance, first, at) in placed(covariances) {
            let mut partials = free.iter().skip(at + covariance.size);
            for row in first..first + covariance.size {
                let mut log_left = match covariance.law {
                    Law::Known(sd) => sd.ln(),
                    _ => free[at + row - first],
                };
                let mut left = log_left.exp();
                self.variances[row] = left * left;
                for (column, &partial) in (first..row).zip(&mut partials) {
                    self.root[row * size + column] = left * partial.tanh();
                    log_left += log_secant(partial);
                    left = log_left.exp();
                }
                self.root[row * size + row] = left;
                self.log_determinant += log_left;
            }
        }
        self.invert();
    }

    fn invert(&mut self) {
        let Self { size, root, inverse, precision, .. } = self;
        let size = *size;
        for i in 0..size {
            let pivot = root[i * size + i].recip();
            for j in 0..i {
                let known: f64 = (j..i).map(|k| root[i * size + k] * inverse[k * size + j]).sum();
                inverse[i * size + j] = -known * pivot;
            }
            inverse[i * size + i] = pivot;
        }
        for i in 0..size {
            for j in 0..=i {
                let entry = (i..size).map(|k| inverse[k * size + i] * inverse[k * size + j]).sum();
                (precision[i * size + j], precision[j * size + i]) = (entry, entry);
            }
        }
    }

    /// The log prior of the coordinates that were last set, up to a constant.
    pub fn log_prior(
        &self,
        covariances: &[Covariance],
        free: &[f64],
        own_priors: &mut [impl LogDensity],
    ) -> Result<f64> {
        let mut total = 0.0;
        for (covariance, first, at) in placed(covariances).filter(|it| it.0.free_size() > 0) {
            let size = covariance.size;
            let (log_sds, partials) = free[at..at + covariance.free_size()].split_at(size);
            if log_sds.iter().any(|log_sd| log_sd.abs() > LOG_SD_RANGE) {
                return Ok(f64::NEG_INFINITY);
            }
            // The log determinant of the correlations, and the log Jacobian of their coordinates.
            let mut log_determinant = 0.0;
            for (column, &partial) in (0..size).flat_map(|row| 0..row).zip(partials) {
                let log_secant = log_secant(partial);
                log_determinant += 2.0 * log_secant;
                total += (size - column) as f64 * log_secant;
            }
            let log_volume: f64 = log_sds.iter().sum();
            match &covariance.law {
                Law::Known(_) => {}
                Law::InverseWishart { freedom, scale } => {
                    let precision =
                        |k| self.precision[(first + k / size) * self.size + first + k % size];
                    let trace: f64 = scale.iter().enumerate().map(|(k, s)| s * precision(k)).sum();
                    let power = freedom + size as f64 + 1.0;
                    total -= freedom * log_volume + 0.5 * (power * log_determinant + trace);
                }
                Law::Separate { shape, variances: priors, own } => {
                    let variances = &self.variances[first..first + size];
                    let each = priors.iter().zip(variances).map(|(prior, &v)| prior.log_density(v));
                    total += (shape - 1.0) * log_determinant + 2.0 * log_volume + each.sum::<f64>();
                    if let Some(own) = own.filter(|_| total.is_finite()) {
                        total += own_priors[own].log_density(variances)?;
                    }
                }
            }
        }
        Ok(total)
    }

    /// The log density of so many levels' effects, up to a constant, from their cross-products.
    pub fn log_density(&self, products: &[f64], count: usize) -> f64 {
        let trace: f64 = products.iter().zip(&self.precision).map(|(s, p)| s * p).sum();
        -0.5 * trace - count as f64 * self.log_determinant
    }

    /// Takes from each level's `heights` half the squared length of its standardised effects.
    pub fn penalise(&self, effects: &Columns, heights: &mut [f64]) {
        for (i, row) in self.rows().enumerate() {
            for (j, &entry) in row[..=i].iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
                let weight = if i == j { -0.5 * entry } else { -entry };
                add_products(heights, weight, &effects[i], &effects[j]);
            }
        }
    }

    /// The rows of the precision.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.precision.chunks_exact(self.size.max(1))
    }

    /// The lower triangle of each unknown covariance, column by column.
    pub fn write(&self, covariances: &[Covariance], out: &mut Vec<f64>) {
        let row = |at: usize| &self.root[at * self.size..][..self.size];
        for (covariance, first, _) in placed(covariances).filter(|it| it.0.free_size() > 0) {
            let end = first + covariance.size;
            for j in first..end {
                out.extend((j..end).map(|i| dot(row(i), row(j))));
            }
        }
    }
}

/// The sums over the levels of the products of their effects, as a square matrix.
pub(super) fn cross_products(effects: &Columns, products: &mut [f64]) {
    let size = effects.len();
    for i in 0..size {
        for j in 0..=i {
            let product = dot(&effects[i], &effects[j]);
            (products[i * size + j], products[j * size + i]) = (product, product);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::regression::Family;
    use crate::sampler::Bounds;
    use nalgebra::DMatrix;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    type NoPrior = fn(&[f64]) -> Result<f64>;

    /// The log prior less a textbook `density` of the matrix and a numerical log Jacobian.
    fn excess(law: Law, free: &[f64], density: impl Fn(DMatrix<f64>) -> f64) -> f64 {
        let (covariances, mut spread) = ([Covariance::new(3, law).unwrap()], Spread::new(3));
        let mut entries = |free: &[f64]| {
            let mut out = Vec::new();
            spread.set(&covariances, free);
            spread.write(&covariances, &mut out);
            out
        };
        let jacobian = DMatrix::from_fn(6, 6, |entry, coordinate| {
            let [above, below] = [1e-6, -1e-6].map(|step| {
                let mut moved = free.to_vec();
                moved[coordinate] += step;
                entries(&moved)[entry]
            });
            (above - below) / 2e-6
        });
        let e = entries(free);
        let matrix = DMatrix::from_iterator(3, 3, [0, 1, 2, 1, 3, 4, 2, 4, 5].map(|at| e[at]));
        let identity = &matrix * DMatrix::from_row_slice(3, 3, &spread.precision);
        assert!((identity - DMatrix::identity(3, 3)).amax() < 1e-9);
        assert!((matrix.determinant().ln() - 2.0 * spread.log_determinant).abs() < 1e-9);
        let ours = spread.log_prior(&covariances, free, &mut [] as &mut [NoPrior]).unwrap();
        ours - density(matrix) - jacobian.determinant().abs().ln()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), cases: 32, ..Default::default()
        })]

        #[test]
        fn the_priors_are_the_textbook_densities(free in prop::collection::vec(-1.5..1.5, 6)) {
            let entries = [2.0, 0.5, 0.0, 0.5, 1.0, 0.2, 0.0, 0.2, 3.0];
            let scale = DMatrix::from_row_slice(3, 3, &entries);
            let wishart = |free: &[f64]| {
                let law = Law::InverseWishart { freedom: 5.0, scale: scale.as_slice().to_vec() };
                excess(law, free, |m| {
                    -4.5 * m.determinant().ln() - 0.5 * (&scale * m.try_inverse().unwrap()).trace()
                })
            };
            // Exponential variances, and the Jacobian of variances and correlations to the matrix.
            let lkj = |free: &[f64]| {
                let family = Family::Gamma { shape: 1.0, rate: 1.0 };
                let variances = vec![ScalarPrior::new(family, Bounds::POSITIVE, 0.0); 3];
                excess(Law::Separate { shape: 2.5, variances, own: None }, free, |m| {
                    let product = m.diagonal().product();
                    1.5 * (m.determinant() / product).ln() - m.trace() - product.ln()
                })
            };
            prop_assert!((wishart(&free) - wishart(&[0.0; 6])).abs() < 1e-5);
            prop_assert!((lkj(&free) - lkj(&[0.0; 6])).abs() < 1e-5);
        }
    }
}
