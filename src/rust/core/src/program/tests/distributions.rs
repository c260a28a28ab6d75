//! Identities that the distribution kernels keep at any size, and in any tail.

use super::{evaluate, parse};
use crate::simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The result of one line of `a`, `b`, `x` and its complement `y`.
fn result(line: &str, [a, b, x]: [f64; 3]) -> f64 {
    let text = format!("b0(a, b, x):\n y = subtract 1, x\n out = {line}\n return out");
    evaluate(parse(&text), Level::best(), &[&[a], &[b], &[x]]).unwrap()[0][0]
}

fn is_close(x: f64, y: f64, share: f64) -> bool {
    (x - y).abs() <= share * x.abs().max(y.abs()) + 1e-300
}

fn size(least: f64, most: f64) -> impl Strategy<Value = f64> {
    (least..most).prop_map(|power| 10f64.powf(power))
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(14), ..Config::default() })]

    #[test]
    fn a_gamma_tail_grows_by_a_density_with_its_shape(a in size(-4.0, 7.0), z in -30.0..30.0f64) {
        // Q(a + 1, x) = Q(a, x) + x^a exp(-x) / Γ(a + 1), across every change of method.
        let (a, x) = ((a + 1.0) - 1.0, a * (z / (1.0 + a).sqrt() / 4.0).exp());
        let [this, next] = [a, a + 1.0].map(|a| result("gamma_cdf x, a {2}", [a, 0.0, x]));
        let term = result("refined_gamma 1e9, 0, 0, x, a", [a, 0.0, x]) - a.ln();
        prop_assert!(is_close((this - next).exp() + (term - next).exp(), 1.0, 1e-10));
    }

    #[test]
    fn a_beta_tail_shrinks_by_a_density_with_its_shape(
        a in size(-3.0, 6.0), b in size(-3.0, 6.0), z in -8.0..8.0f64,
    ) {
        // I(a, b) = I(a + 1, b) + x^a y^b / (a B(a, b)).
        let (a, odds) = ((a + 1.0) - 1.0, a / b * (z / (1.0 + a.min(b)).sqrt()).exp());
        let x = odds / (1.0 + odds);
        let [this, next] = [a, a + 1.0].map(|a| result("beta_cdf x, y, a, b {3}", [a, b, x]));
        let term = result("refined_beta 1e9, 0, 0, x, y, a, b", [a, b, x]) - a.ln();
        prop_assert!(is_close((next - this).exp() + (term - this).exp(), 1.0, 1e-9));
    }

    #[test]
    fn the_t_of_one_degree_is_cauchy_and_that_of_many_is_normal(x in size(-5.0, 200.0)) {
        let tail = |df: f64, x: f64| result("student_cdf x, a {2}", [df, 0.0, x]);
        prop_assert!(is_close(tail(1.0, x), (1f64.atan2(x) / std::f64::consts::PI).ln(), 1e-12));
        let z = x.ln().abs();
        prop_assert!(is_close(tail(1e40, z), result("log_normal_cdf x", [0.0, 0.0, -z]), 1e-11));
    }

    #[test]
    fn a_rise_by_a_whole_number_is_a_sum(a in size(-20.0, 200.0), count in 1..20u32) {
        let (inputs, factors) = ([a, count.into(), 0.0], (0..count).map(|k| a + f64::from(k)));
        let logs: f64 = factors.clone().map(f64::ln).sum();
        prop_assert!((result("log_rising a, b", inputs) - logs).abs() < 1e-13 * (1.0 + logs.abs()));
        prop_assert!(is_close(result("digamma_gap a, b", inputs), factors.map(f64::recip).sum(), 1e-12));
    }
}
