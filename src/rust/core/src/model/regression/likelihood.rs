//! The built-in log-likelihoods, up to a constant, of data that have been reduced to few rows.

use super::rows::{Rows, Scratch};
use crate::simd::lane::{self, EXP_RANGE};
use crate::simd::special::log_normal_cdf;
use crate::simd::{Level, dot};
use crate::vectorize;
use std::f64::consts::PI;

/// The degrees of freedom of a t likelihood.
#[derive(Debug, Clone, Copy)]
pub enum Freedom {
    Fixed(f64),
    /// The parameter after the squared scale.
    Estimated,
}

/// Below, `eta` is a row's linear predictor, offset included, and sums are weighted.
pub enum Likelihood {
    /// `eta` is a residual, and the variance follows the coefficients. The rows may be any with
    /// the cross-products of the `count` observations, such as their triangular factor.
    Normal { rows: Rows, count: f64 },
    /// `eta` is a residual, and the squared scale follows the coefficients.
    Student { rows: Rows, count: f64, freedom: Freedom },
    /// `slope . coefficients - sum(log(1 + exp(eta)))`.
    Logit { rows: Rows, slope: Vec<f64> },
    /// `sum(log(Phi(eta)))`: the rows of failures have their signs changed.
    Probit { rows: Rows },
    /// `slope . coefficients - sum(exp(eta))`, which serves Poisson and exponential outcomes.
    LogLinear { rows: Rows, slope: Vec<f64> },
    /// The only parameter is the probability.
    Bernoulli { successes: f64, failures: f64 },
}

impl Likelihood {
    /// How many elements of the state it reads.
    pub fn parameters(&self) -> usize {
        match self {
            Self::Student { rows, freedom: Freedom::Estimated, .. } => rows.columns() + 2,
            Self::Normal { rows, .. } | Self::Student { rows, .. } => rows.columns() + 1,
            Self::Logit { rows, .. } | Self::Probit { rows } | Self::LogLinear { rows, .. } => {
                rows.columns()
            }
            Self::Bernoulli { .. } => 1,
        }
    }

    /// Finite, or -Inf where the arithmetic overflows.
    pub(super) fn evaluate(&self, state: &[f64], level: Level, scratch: &mut Scratch) -> f64 {
        let value = match self {
            Self::Normal { rows, count } => {
                let variance = state[rows.columns()];
                let squares = vectorize!(level, FMA => rows.sum::<FMA>(state, scratch, |r| r * r));
                -0.5 * (squares / variance + count * libm::log(2.0 * PI * variance))
            }
            Self::Student { rows, count, freedom } => {
                let freedom = match freedom {
                    Freedom::Fixed(value) => *value,
                    Freedom::Estimated => state[rows.columns() + 1],
                };
                let spread = freedom * state[rows.columns()];
                let inverse = 1.0 / spread;
                let logs = vectorize!(level, FMA => {
                    rows.sum::<FMA>(state, scratch, #[inline(always)] |r| {
                        lane::log1p::<FMA>((r * r * inverse).clamp(1e-30, 1e300))
                    })
                });
                let each = log_gamma_half_step(freedom / 2.0) - 0.5 * libm::log(PI * spread);
                count * each - 0.5 * (freedom + 1.0) * logs
            }
            Self::Logit { rows, slope } => vectorize!(level, FMA => {
                dot::<FMA>(slope, state) - rows.sum::<FMA>(state, scratch, #[inline(always)] |eta| {
                    eta.max(0.0) + lane::softplus_excess::<FMA>(eta.abs().min(SOFTPLUS_RANGE))
                })
            }),
            Self::Probit { rows } => vectorize!(level, FMA => {
                rows.sum::<FMA>(state, scratch, #[inline(always)] |eta| {
                    log_normal_cdf::<FMA>(eta.clamp(-1e150, 14.0))
                })
            }),
            Self::LogLinear { rows, slope } => vectorize!(level, FMA => {
                dot::<FMA>(slope, state) - rows.sum::<FMA>(state, scratch, #[inline(always)] |eta| {
                    let value = lane::exp::<FMA>(eta.max(-EXP_RANGE));
                    if eta > EXP_RANGE { f64::INFINITY } else { value }
                })
            }),
            Self::Bernoulli { successes, failures } => {
                successes * libm::log(state[0]) + failures * libm::log1p(-state[0])
            }
        };
        if value.is_finite() { value } else { f64::NEG_INFINITY }
    }
}

/// Further out the excess is below rounding, and its powers would be slow subnormal numbers.
pub(super) const SOFTPLUS_RANGE: f64 = 100.0;

/// `log(Gamma(x + 1/2) / Gamma(x))`, by its series where the difference would cancel.
pub(super) fn log_gamma_half_step(x: f64) -> f64 {
    if x > 1e4 { 0.5 * libm::log(x) - 0.125 / x } else { libm::lgamma(x + 0.5) - libm::lgamma(x) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use statrs::distribution::{Continuous, Normal, StudentsT};

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), cases: 32, ..Default::default()
        })]

        #[test]
        fn every_instruction_set_gives_the_plain_sum(
            data in prop::collection::vec((-3.0..3.0, -3.0..3.0, -1.0..1.0, 1.0..4.0), 1..600),
            state in (-4.0..4.0, -4.0..4.0, 0.5..9.0, 0.5..40.0),
        ) {
            let state: [f64; 4] = state.into();
            let data: Vec<[f64; 4]> = data.into_iter().map(Into::into).collect();
            let column = |j: usize| data.iter().map(|row| row[j]).collect::<Vec<_>>();
            let design = [column(0), column(1)].concat();
            let rows = || Rows::new(&design, &column(2), &column(3)).unwrap();
            let plain = |term: &dyn Fn(f64) -> f64| -> f64 {
                data.iter().map(|r| r[3] * term(r[0] * state[0] + r[1] * state[1] + r[2])).sum()
            };
            let (count, slope) = (plain(&|_| 1.0), vec![2.0, -1.0]);
            let linear = 2.0 * state[0] - state[1];
            let normal = Normal::new(0.0, state[2].sqrt()).unwrap();
            let student = StudentsT::new(0.0, state[2].sqrt(), state[3]).unwrap();
            let cases = [
                (Likelihood::Normal { rows: rows(), count }, plain(&|r| normal.ln_pdf(r))),
                (
                    Likelihood::Student { rows: rows(), count, freedom: Freedom::Estimated },
                    plain(&|r| student.ln_pdf(r)),
                ),
                (
                    Likelihood::Logit { rows: rows(), slope: slope.clone() },
                    linear - plain(&|eta| eta.exp().ln_1p()),
                ),
                (
                    Likelihood::Probit { rows: rows() },
                    plain(&|eta| (libm::erfc(-eta / 2f64.sqrt()) / 2.0).ln()),
                ),
                (Likelihood::LogLinear { rows: rows(), slope }, linear - plain(&f64::exp)),
            ];
            for (likelihood, expected) in cases {
                for level in Level::available() {
                    let value = likelihood.evaluate(&state, level, &mut Scratch::default());
                    prop_assert!((value - expected).abs() < 1e-10 * (1.0 + expected.abs()));
                }
            }
        }
    }

    #[test]
    fn extreme_predictors_give_the_limit_or_zero_density() {
        let rows = || Rows::new(&[1.0], &[0.0], &[1.0]).unwrap();
        let at = |likelihood: &Likelihood, eta| {
            likelihood.evaluate(&[eta], Level::best(), &mut Scratch::default())
        };
        let success = Likelihood::Logit { rows: rows(), slope: vec![1.0] };
        assert_eq!((at(&success, 5e3), at(&success, -5e3)), (0.0, -5e3));
        let one_event = Likelihood::LogLinear { rows: rows(), slope: vec![1.0] };
        assert_eq!((at(&one_event, 5e3), at(&one_event, -5e3)), (f64::NEG_INFINITY, -5e3));
        let probit = Likelihood::Probit { rows: rows() };
        assert!(at(&probit, 5e3).abs() < 1e-20 && (at(&probit, -5e3) / -1.25e7 - 1.0).abs() < 1e-5);
    }
}
