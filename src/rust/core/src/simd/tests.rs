//! Holds every kernel, on every instruction set here, to the scalar maths libraries.

use super::{Level, dot, lane, matrix_times_vector, special, sum};
use crate::vectorize;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::f64::consts::FRAC_1_SQRT_2;

/// Asserts that a kernel is within `$ulps` of `$expected`, counting no ulp smaller than `$floor`'s.
macro_rules! assert_close {
    ($module:ident::$kernel:ident($x:expr), $expected:expr, $ulps:expr, $floor:expr) => {
        for level in Level::available() {
            let value = vectorize!(level, FMA => $module::$kernel::<FMA>($x));
            let expected: f64 = $expected;
            let error = (value - expected).abs() / (f64::EPSILON * expected.abs().max($floor));
            assert!(error <= $ulps, "{} at {}: {error} ulps", level.name(), $x);
        }
    };
}

fn any_magnitude() -> impl Strategy<Value = f64> {
    prop_oneof![-299.0..299.0, -2.0..2.0].prop_map(|power: f64| 10f64.powf(power))
}

proptest! {
    #![proptest_config(Config { cases: 4000, rng_seed: RngSeed::Fixed(1), ..Config::default() })]

    #[test]
    fn exponentials(x in prop_oneof![-708.0..708.0f64, -2.0..2.0f64]) {
        assert_close!(lane::exp(x), x.exp(), 2.0, 0.0);
        assert_close!(lane::softplus_excess(x), (-x.abs()).exp().ln_1p(), 4.0, 0.0);
    }

    #[test]
    fn sines(x in prop_oneof![-1e5..1e5f64, -4.0..4.0f64], turns in -60_000..60_000i32) {
        for x in [x, f64::from(turns) * std::f64::consts::FRAC_PI_2] {
            assert_close!(lane::sine(x), x.sin(), 3.0, 1e-14);
            assert_close!(lane::cosine(x), x.cos(), 3.0, 1e-14);
        }
    }

    #[test]
    fn logarithms(x in any_magnitude()) {
        assert_close!(lane::log(x), x.ln(), 3.0, 1e-300);
        assert_close!(lane::log1p(x), x.ln_1p(), 3.0, 0.0);
        if x < 1.0 {
            assert_close!(lane::log1p(-x), (-x).ln_1p(), 3.0, 0.0);
        }
        assert_close!(special::ln_gamma(x), libm::lgamma(x), 4.0, 10.0);
    }

    #[test]
    fn normal_tails(x in prop_oneof![-37.0..37.0f64, -3.0..3.0f64]) {
        let tail = |x: f64| 0.5 * libm::erfc(x * FRAC_1_SQRT_2);
        let log_cdf = if x < 0.0 { tail(-x).ln() } else { (-tail(x)).ln_1p() };
        // Rounding x² costs this much, in the reference too.
        let ulps = 6.0 + 2.0 * x * x;
        assert_close!(special::normal_cdf(x), tail(-x), ulps, 0.0);
        assert_close!(special::log_normal_cdf(x), log_cdf, ulps, 0.0);
    }

    #[test]
    fn sums_and_products_of_integers_are_exact(values in prop::collection::vec(-99i32..99, 0..150)) {
        let x: Vec<f64> = values.iter().map(|&value| f64::from(value)).collect();
        let rows = x.len() / 2;
        let expected: Vec<f64> = (0..rows).map(|row| 2.0 * x[row] - x[rows + row]).collect();
        for level in Level::available() {
            let mut product = vec![0.0; rows];
            let (total, squares) = vectorize!(level, FMA => {
                matrix_times_vector::<FMA>(&x, rows, &[2.0, -1.0], &mut product);
                (sum(&x), dot::<FMA>(&x, &x))
            });
            assert_eq!(total, x.iter().sum::<f64>());
            assert_eq!(squares, x.iter().map(|value| value * value).sum::<f64>());
            assert_eq!(product, expected);
        }
    }
}
