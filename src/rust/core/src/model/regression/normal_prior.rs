//! A joint normal prior, held by a square root of its precision.

use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// The log density is `-|root * (x - mean)|^2 / 2` and a constant. A row of zeros in `root` leaves
/// one direction flat.
#[derive(Debug, Clone)]
pub struct NormalPrior {
    pub(super) mean: DVector<f64>,
    pub(super) root: DMatrix<f64>,
}

impl NormalPrior {
    /// `root` is a column-major square matrix.
    pub fn new(mean: &[f64], root: &[f64]) -> Result<Self> {
        let size = mean.len();
        if root.len() != size * size {
            return Err(Error::invalid("A normal prior must have a square precision."));
        }
        let root = DMatrix::from_column_slice(size, size, root);
        Ok(Self { mean: DVector::from_column_slice(mean), root })
    }

    pub fn size(&self) -> usize {
        self.mean.len()
    }

    /// The log density of the first elements of `state`, without the constant.
    pub(super) fn log_unnormalised(&self, state: &[f64], whitened: &mut DVector<f64>) -> f64 {
        whitened.fill(0.0);
        for ((column, mean), value) in self.root.column_iter().zip(&self.mean).zip(state) {
            whitened.axpy(value - mean, &column, 1.0);
        }
        -0.5 * whitened.norm_squared()
    }

    /// The inverse of the triangular factor of `design` stacked on the root: a square root of the
    /// posterior covariance, found without squaring the condition number.
    pub(super) fn posterior_factor(&self, design: &DMatrix<f64>) -> Result<DMatrix<f64>> {
        let size = self.size();
        if design.ncols() != size {
            return Err(Error::invalid("A normal prior must have the size of the design."));
        }
        let mut stacked = design.clone().resize_vertically(design.nrows() + size, 0.0);
        stacked.rows_mut(design.nrows(), size).copy_from(&self.root);
        let inverse = stacked.qr().r().solve_upper_triangular(&DMatrix::identity(size, size));
        inverse.filter(|inverse| inverse.iter().all(|entry| entry.is_finite())).ok_or_else(|| {
            Error::invalid("Neither the data nor `prior` determine the coefficients.")
        })
    }
}
