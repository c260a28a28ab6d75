//! The acceptance and covariance of a stretch of the burn-in.

use nalgebra::{DMatrix, DVector};

pub(super) struct Window {
    pub steps: u64,
    pub accepted: u64,
    mean: DVector<f64>,
    deviation: DVector<f64>,
    /// Only the lower triangle is kept.
    scatter: DMatrix<f64>,
}

impl Window {
    pub fn new(size: usize) -> Self {
        let (mean, scatter) = (DVector::zeros(size), DMatrix::zeros(size, size));
        Self { steps: 0, accepted: 0, deviation: mean.clone(), mean, scatter }
    }

    /// Welford's update.
    pub fn add(&mut self, point: &[f64], accepted: bool) {
        self.steps += 1;
        self.accepted += u64::from(accepted);
        let share = 1.0 / self.steps as f64;
        self.deviation.copy_from_slice(point);
        self.deviation -= &self.mean;
        self.mean.axpy(share, &self.deviation, 1.0);
        self.scatter.syger(1.0 - share, &self.deviation, &self.deviation, 1.0);
    }

    /// The covariance in the coordinates where `factor` times its transpose is the identity.
    pub fn whitened_covariance(&self, factor: &DMatrix<f64>) -> Option<DMatrix<f64>> {
        let mut covariance = &self.scatter / (self.steps as f64 - 1.0);
        covariance.fill_upper_triangle_with_lower_triangle();
        let factor = factor.clone().lu();
        let whitened = factor.solve(&factor.solve(&covariance)?.transpose())?;
        whitened.iter().all(|value| value.is_finite()).then_some(whitened)
    }
}
