//! The map between the range of one variable and the whole line.

/// The range of one variable. Either end may be infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    pub const NONE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const POSITIVE: Self = Self { lower: 0.0, upper: f64::INFINITY };

    /// The free coordinate of `value` (itself, a log or a logit), and the log Jacobian there,
    /// up to a constant.
    #[inline]
    pub fn to_free(self, value: f64) -> (f64, f64) {
        let above = || libm::log(value - self.lower);
        let below = || libm::log(self.upper - value);
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => (value, 0.0),
            (true, false) => (above(), above()),
            (false, true) => (below(), below()),
            (true, true) => (above() - below(), above() + below()),
        }
    }

    /// What that log Jacobian has in excess of the true one.
    pub fn log_width(self) -> f64 {
        let width = self.upper - self.lower;
        if width.is_finite() { libm::log(width) } else { 0.0 }
    }

    /// The inverse of [`Self::to_free`], with the same log Jacobian.
    #[inline]
    pub fn to_natural(self, free: f64) -> (f64, f64) {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => (free, 0.0),
            (true, false) => (self.lower + libm::exp(free), free),
            (false, true) => (self.upper - libm::exp(free), free),
            (true, true) => {
                // Measuring from the nearer end keeps the digits of a value close to it.
                let odds = libm::exp(-free.abs());
                let gap = (self.upper - self.lower) * (odds / (1.0 + odds));
                let value = if free < 0.0 { self.lower + gap } else { self.upper - gap };
                (value, self.to_free(value).1)
            }
        }
    }

    /// The derivative of [`Self::to_natural`].
    pub fn slope(self, free: f64) -> f64 {
        let size = libm::exp(self.to_natural(free).1);
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => size / (self.upper - self.lower),
            (false, true) => -size,
            _ => size,
        }
    }

    /// Turns the `slope` of a log density at `value` into that of it and the log Jacobian in the
    /// free coordinate.
    #[inline]
    pub fn pull_back(self, value: f64, slope: f64) -> f64 {
        let (above, below) = (value - self.lower, self.upper - value);
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => slope,
            (true, false) => 1.0 + slope * above,
            (false, true) => 1.0 - slope * below,
            (true, true) => (slope * above * below + below - above) / (self.upper - self.lower),
        }
    }

    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    #[inline]
    pub fn surrounds(self, value: f64) -> bool {
        self.lower < value && value < self.upper
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_maps_are_inverse_and_the_jacobian_is_their_slope(
            free in -8.0..8.0, lower in -5.0..5.0, width in 0.1..10.0, kind in 0..4usize
        ) {
            let upper: f64 = lower + width;
            let bounds = [
                Bounds::NONE,
                Bounds { lower, ..Bounds::NONE },
                Bounds { upper, ..Bounds::NONE },
                Bounds { lower, upper },
            ][kind];
            let (value, log_jacobian) = bounds.to_natural(free);
            let (back, same_jacobian) = bounds.to_free(value);
            prop_assert!((back - free).abs() < 1e-9 && (log_jacobian - same_jacobian).abs() < 1e-9);
            let rise = bounds.to_natural(free + 1e-4).0 - bounds.to_natural(free - 1e-4).0;
            prop_assert!((rise / 2e-4 / bounds.slope(free) - 1.0).abs() < 1e-5);
            let height = |(value, log_jacobian): (f64, f64)| 0.7 * value + log_jacobian;
            let rise = height(bounds.to_natural(free + 1e-4)) - height(bounds.to_natural(free - 1e-4));
            prop_assert!((rise / 2e-4 - bounds.pull_back(value, 0.7)).abs() < 1e-4);
        }
    }
}
