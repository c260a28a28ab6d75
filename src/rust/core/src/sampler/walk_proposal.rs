//! The steps that a random walk proposes, and how they are stored.

use crate::run::Record;
use crate::{Error, Result};
use nalgebra::DMatrix;
use rand::Rng;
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
    pub(super) fn add_even_step(
        &self,
        point: &mut [f64],
        normals: &mut [f64],
        random: &mut impl Rng,
    ) {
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
