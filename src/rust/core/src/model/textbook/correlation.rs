//! The correlation of a standard bivariate normal, with Beta proposals.

use super::{IndependenceSampler, Proposal, gamma};
use crate::Result;
use crate::random::Generator;
use crate::simd::lane::log;
use rand::Rng;
use rand_distr::Gamma;

/// The posterior of ρ under the prior (1 - ρ²)^(-3/2).
#[derive(Debug, Clone, Copy)]
pub struct CorrelationPosterior {
    count: f64,
    /// Σ(x + y)² and Σ(x - y)², which keep their accuracy as |ρ| nears 1.
    squared_sums: f64,
    squared_differences: f64,
}

impl CorrelationPosterior {
    pub fn new(x: &[f64], y: &[f64]) -> Self {
        let squares = |sign: f64| x.iter().zip(y).map(|(x, y)| (x + sign * y).powi(2)).sum();
        Self {
            count: x.len() as f64,
            squared_sums: squares(1.0),
            squared_differences: squares(-1.0),
        }
    }

    /// Up to a constant, given 1 + ρ and 1 - ρ.
    #[inline(always)]
    fn log_density(&self, plus: f64, minus: f64) -> f64 {
        -0.5 * (self.count + 3.0) * log::<false>(plus * minus)
            - 0.25 * (self.squared_sums / plus + self.squared_differences / minus)
    }

    /// The same for z = atanh ρ.
    pub fn log_density_of_atanh(&self, z: f64) -> f64 {
        let odds = (2.0 * z).exp();
        let (plus, minus) = (2.0 * odds / (1.0 + odds), 2.0 / (1.0 + odds));
        self.log_density(plus, minus) + (plus * minus).ln()
    }

    /// P(ρ <= 0), on a grid in atanh ρ that closes in on the mass, however narrow it is.
    pub fn mass_below_zero(&self) -> f64 {
        const CELLS: usize = 1000;
        const NEGLIGIBLE_LOG_RATIO: f64 = 40.0;
        let (mut lower, mut upper, mut mass) = (-20.0, 20.0, 0.0);
        for _ in 0..3 {
            let width = (upper - lower) / CELLS as f64;
            let grid: [(f64, f64); CELLS] = std::array::from_fn(|cell| {
                let z = lower + (cell as f64 + 0.5) * width;
                (z, self.log_density_of_atanh(z))
            });
            let peak = grid.iter().fold(f64::NEG_INFINITY, |peak, point| peak.max(point.1));
            let (mut below, mut total) = (0.0, 0.0);
            (lower, upper) = (f64::INFINITY, f64::NEG_INFINITY);
            for (z, height) in grid.into_iter().filter(|p| peak - p.1 <= NEGLIGIBLE_LOG_RATIO) {
                let density = (height - peak).exp();
                total += density;
                below += density * (0.5 - z / width).clamp(0.0, 1.0);
                (lower, upper) = (lower.min(z - width), z + width);
            }
            mass = below / total;
        }
        mass
    }
}

/// Beta(a, b) proposals on (0, 1), or stretched over (-1, 1) if the posterior needs that.
pub struct CorrelationByBeta {
    posterior: CorrelationPosterior,
    shapes: [f64; 2],
    gammas: [Gamma<f64>; 2],
    /// The length of the proposal's range, which ends at 1.
    span: f64,
}

impl CorrelationByBeta {
    /// Less than one draw in a million would fall there.
    const NEGLIGIBLE_MASS: f64 = 1e-6;

    pub fn new(posterior: CorrelationPosterior, a: f64, b: f64) -> Result<Self> {
        let span = if posterior.mass_below_zero() < Self::NEGLIGIBLE_MASS { 1.0 } else { 2.0 };
        Ok(Self { posterior, shapes: [a, b], gammas: [gamma(a, 1.0)?, gamma(b, 1.0)?], span })
    }

    pub fn is_stretched(&self) -> bool {
        self.span > 1.0
    }

    /// A start outside the proposal's range gets no weight, so the first proposal replaces it.
    pub fn sampler(self, rho: f64, generator: Generator) -> IndependenceSampler<Self> {
        let unit = (rho + (self.span - 1.0)) / self.span;
        let (_, log_weight) = self.weigh(unit, (1.0 - rho) / self.span);
        IndependenceSampler::new(self, (rho, log_weight), generator)
    }
}

impl Proposal for CorrelationByBeta {
    /// A ratio of gammas needs no logarithm, unlike `rand_distr::Beta`.
    #[inline]
    fn draw(&self, generator: &mut Generator) -> (f64, f64) {
        let (first, second) = (generator.sample(self.gammas[0]), generator.sample(self.gammas[1]));
        let scale = (first + second).recip();
        (first * scale, second * scale)
    }

    #[inline(always)]
    fn weigh(&self, unit: f64, complement: f64) -> (f64, f64) {
        let rho = self.span * unit - (self.span - 1.0);
        let (plus, minus) = (self.span * unit + (2.0 - self.span), self.span * complement);
        let log_proposal = (self.shapes[0] - 1.0) * log::<false>(unit)
            + (self.shapes[1] - 1.0) * log::<false>(complement);
        let log_weight = self.posterior.log_density(plus, minus) - log_proposal;
        let inside = (unit.min(complement) >= f64::MIN_POSITIVE) & (rho.abs() < 1.0);
        (rho, if inside { log_weight } else { f64::NEG_INFINITY })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn posterior(count: f64, r: f64) -> CorrelationPosterior {
        let [squared_sums, squared_differences] = [1.0 + r, 1.0 - r].map(|v| 2.0 * count * v);
        CorrelationPosterior { count, squared_sums, squared_differences }
    }

    #[test]
    fn mirrored_data_have_complementary_mass_below_zero() {
        for count in [3.0, 30.0, 1e3, 1e6, 1e9] {
            for r in [0.0, 1e-4, 0.03, 0.5, 0.999_999] {
                let [right, left] = [r, -r].map(|r| posterior(count, r).mass_below_zero());
                assert!((right + left - 1.0).abs() < 1e-6 && right < 0.500_001, "{count} {r}");
            }
        }
    }

    #[test]
    fn a_narrow_posterior_has_normal_tails() {
        let two_sds_above_zero = posterior(1e8, 2e-4);
        assert!((two_sds_above_zero.mass_below_zero() - 0.022_75).abs() < 1e-4);
    }
}
