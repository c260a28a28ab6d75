//! One tail of a distribution, on the scale that neither underflows nor cancels.

use super::dual::Dual;
use crate::program::kernels::number::times;
use std::f64::consts::LN_2;

#[derive(Debug, Clone, Copy)]
pub struct Tail<const N: usize> {
    pub is_lower: bool,
    /// The logarithm of its probability, with the slopes in the shapes.
    pub log: Dual<N>,
    /// The slope of that in the point.
    pub slope: f64,
}

impl<const N: usize> Tail<N> {
    /// The tail that is `front` times `ratio`, where the front is the density of the point on the
    /// scale of its slope. Both are logarithms.
    pub fn new(is_lower: bool, front: Dual<N>, ratio: Dual<N>) -> Self {
        let slope = (-ratio.value).exp();
        Self { is_lower, log: front + ratio, slope: if is_lower { slope } else { -slope } }
    }

    /// All the probability, from an end of the support at which it has this slope.
    pub fn whole(is_lower: bool, slope: f64) -> Self {
        Self { is_lower, log: Dual::from(0.0), slope }
    }

    /// The same for a point that moves this one at the given `rate`.
    pub fn along(self, rate: impl FnOnce(f64) -> f64) -> Self {
        Self { slope: rate(self.slope), ..self }
    }

    /// This tail or the other.
    pub fn on_side(self, is_lower: bool) -> Self {
        if is_lower == self.is_lower {
            return self;
        }
        let log = self.log.value.min(0.0);
        let value = if log > -LN_2 { (-log.exp_m1()).ln() } else { (-log.exp()).ln_1p() };
        let rate = -1.0 / log.abs().exp_m1();
        let log = Dual::new(value, |k| times(self.log.slopes[k], rate));
        Self { is_lower, log, slope: times(self.slope, rate) }
    }
}

/// The slope of the upper tail at 0, where the density is `scale` times the point to `shape - 1`.
pub fn slope_at_zero(shape: f64, scale: f64) -> f64 {
    -scale * 0f64.powf(shape - 1.0)
}
