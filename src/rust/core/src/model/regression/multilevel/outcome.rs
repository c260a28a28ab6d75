//! The built-in log-likelihoods row by row, as functions of the linear predictors.

use crate::model::regression::Freedom;
use crate::model::regression::likelihood::{SOFTPLUS_RANGE, log_gamma_half_step};
use crate::simd::Level;
use crate::simd::lane::{self, EXP_RANGE};
use crate::simd::special::{log_normal_cdf, normal_hazard};
use crate::vectorize;

/// Each gives a row's term, up to a constant, from its predictor `eta`, `value` and `weight`.
#[derive(Debug, Clone, Copy)]
pub enum Form {
    /// The value is the response. The surrogate is exact, so no term is ever needed.
    Normal,
    Student(Freedom),
    /// `value * eta - weight * log(1 + exp(eta))`.
    Logit,
    /// `weight * log(Phi(value * eta))`, where the value is 1 or -1.
    Probit,
    /// `value * eta - weight * exp(sign * eta)`.
    LogLinear {
        sign: f64,
    },
    /// The user's function, in which each row may or may not have a term of its own.
    Own {
        is_by_row: bool,
    },
}

pub struct Outcome {
    pub form: Form,
    pub values: Vec<f64>,
    pub weights: Vec<f64>,
    /// The number of observations. A normal row's weight is its share of that, times its precision.
    pub count: f64,
}

impl Outcome {
    /// Fills in `terms`, and their `slopes` if they are wanted. `further` are the parameters that
    /// follow the coefficients.
    pub(super) fn evaluate(
        &self,
        eta: &[f64],
        further: &[f64],
        terms: &mut [f64],
        slopes: Option<&mut [f64]>,
    ) {
        let level = Level::best();
        match self.form {
            Form::Normal | Form::Own { .. } => {}
            Form::Student(freedom) => {
                let freedom = if let Freedom::Fixed(fixed) = freedom { fixed } else { further[1] };
                let (inverse, power) = ((freedom * further[0]).recip(), (freedom + 1.0) / 2.0);
                let each = log_gamma_half_step(freedom / 2.0) + 0.5 * inverse.ln();
                vectorize!(level, FMA => self.fill(
                    eta, terms, slopes, #[inline(always)] |eta, y, weight| {
                        let ratio = ((y - eta) * (y - eta) * inverse).clamp(1e-30, 1e300);
                        let slope = 2.0 * power * (y - eta) * inverse / (1.0 + ratio);
                        (weight * (each - power * lane::log1p::<FMA>(ratio)), weight * slope)
                    }
                ));
            }
            Form::Logit => {
                vectorize!(level, FMA => self.fill(
                    eta, terms, slopes, #[inline(always)] |eta, y, weight| {
                        let odds = lane::exp::<FMA>(-eta.abs().min(SOFTPLUS_RANGE));
                        let softplus = eta.max(0.0) + lane::log1p_of_fraction::<FMA>(odds);
                        let chance = if eta < 0.0 { odds } else { 1.0 } / (1.0 + odds);
                        (y * eta - weight * softplus, y - weight * chance)
                    }
                ));
            }
            Form::Probit => {
                vectorize!(level, FMA => self.fill(
                    eta, terms, slopes, #[inline(always)] |eta, sign, weight| {
                        let x = (sign * eta).clamp(-1e150, 14.0);
                        (weight * log_normal_cdf::<FMA>(x), weight * sign * normal_hazard::<FMA>(x))
                    }
                ));
            }
            Form::LogLinear { sign } => {
                vectorize!(level, FMA => self.fill(
                    eta, terms, slopes, #[inline(always)] |eta, y, weight| {
                        let rate = weight * lane::exp::<FMA>((sign * eta).clamp(-300.0, EXP_RANGE));
                        (y * eta - rate, y - sign * rate)
                    }
                ));
            }
        }
    }

    #[inline(always)]
    fn fill(
        &self,
        eta: &[f64],
        terms: &mut [f64],
        slopes: Option<&mut [f64]>,
        rule: impl Fn(f64, f64, f64) -> (f64, f64),
    ) {
        let rows = terms.len();
        let (eta, values, weights) = (&eta[..rows], &self.values[..rows], &self.weights[..rows]);
        if let Some(slopes) = slopes {
            let slopes = &mut slopes[..rows];
            for row in 0..rows {
                (terms[row], slopes[row]) = rule(eta[row], values[row], weights[row]);
            }
        } else {
            for row in 0..rows {
                terms[row] = rule(eta[row], values[row], weights[row]).0;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use statrs::distribution::{Continuous, StudentsT};

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), cases: 64, ..Default::default()
        })]

        #[test]
        fn terms_and_slopes_are_those_of_the_plain_formulas(eta in -8.0..8.0f64) {
            let student = StudentsT::new(0.0, 1.5, 4.0).unwrap();
            let constant = 1.5 * std::f64::consts::PI.ln();
            let cases: [(Form, &dyn Fn(f64) -> f64); 5] = [
                (Form::Student(Freedom::Estimated), &|x| 3.0 * student.ln_pdf(x + 1.0) + constant),
                (Form::Logit, &|x| -x - 3.0 * x.exp().ln_1p()),
                (Form::Probit, &|x| 3.0 * (libm::erfc(x / 2f64.sqrt()) / 2.0).ln()),
                (Form::LogLinear { sign: 1.0 }, &|x| -x - 3.0 * x.exp()),
                (Form::LogLinear { sign: -1.0 }, &|x| -x - 3.0 * (-x).exp()),
            ];
            for (form, plain) in cases {
                let outcome = Outcome { form, values: vec![-1.0], weights: vec![3.0], count: 3.0 };
                let (mut term, mut slope) = ([0.0], [0.0]);
                outcome.evaluate(&[eta], &[2.25, 4.0], &mut term, Some(&mut slope));
                let chord = (plain(eta + 1e-5) - plain(eta - 1e-5)) / 2e-5;
                prop_assert!((term[0] - plain(eta)).abs() < 1e-10 * (1.0 + term[0].abs()));
                prop_assert!((slope[0] - chord).abs() < 1e-6 * (1.0 + chord.abs()));
            }
        }
    }
}
