//! The Metropolis decision, which the user's own function settles when it is too close to call.

use crate::Result;
use crate::random::HostRandom;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Decision {
    pub accepted: bool,
    pub log_ratio: f64,
    /// The uniform that was drawn, if one was needed.
    pub uniform: Option<f64>,
}

/// Accepts with probability `exp(log_ratio)`. The ratio may be off by `tolerance`; `settle` gives
/// it exactly. Both the outcome and whether a uniform is drawn are those of the exact ratio.
#[inline]
pub fn decide(
    mut log_ratio: f64,
    mut tolerance: f64,
    random: &mut impl HostRandom,
    mut settle: impl FnMut() -> Result<f64>,
) -> Result<Decision> {
    if log_ratio.abs() < tolerance {
        (log_ratio, tolerance) = (settle()?, 0.0);
    }
    if log_ratio > 0.0 || log_ratio == f64::NEG_INFINITY {
        return Ok(Decision { accepted: log_ratio > 0.0, log_ratio, uniform: None });
    }
    let uniform = random.uniform()?;
    let margin = log_ratio - rough_log(uniform);
    if margin.abs() > tolerance + ROUGH_ERROR {
        return Ok(Decision { accepted: margin > 0.0, log_ratio, uniform: Some(uniform) });
    }
    if tolerance > 0.0 {
        let margin = log_ratio - uniform.ln();
        if margin.abs() > tolerance {
            return Ok(Decision { accepted: margin > 0.0, log_ratio, uniform: Some(uniform) });
        }
        log_ratio = settle()?;
    }
    Ok(Decision { accepted: uniform < log_ratio.exp(), log_ratio, uniform: Some(uniform) })
}

const ROUGH_ERROR: f64 = 0.007;

/// The logarithm of a uniform, within [`ROUGH_ERROR`], which settles nearly every decision.
#[inline]
fn rough_log(uniform: f64) -> f64 {
    const ONE: u64 = 1f64.to_bits();
    let power = (uniform.to_bits() >> 52) as i32 - 1023;
    let excess = f64::from_bits(uniform.to_bits() << 12 >> 12 | ONE) - 1.0;
    f64::from(power) * std::f64::consts::LN_2 + excess * (0.9334 - 0.2403 * excess)
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Fixed(f64);

    impl HostRandom for Fixed {
        fn fill_with_normals(&mut self, _: &mut [f64]) -> Result<()> {
            unreachable!("a decision takes no normals")
        }

        fn uniform(&mut self) -> Result<f64> {
            Ok(self.0)
        }
    }

    fn outcome(rough: f64, exact: f64, uniform: f64) -> (bool, Option<f64>) {
        let decision = decide(rough, 1e-6, &mut Fixed(uniform), || Ok(exact)).unwrap();
        (decision.accepted, decision.uniform)
    }

    #[test]
    fn the_exact_ratio_says_whether_a_uniform_is_drawn() {
        assert_eq!(outcome(1e-9, 0.0, 0.5), (true, Some(0.5)));
        assert_eq!(outcome(-1e-9, 1e-12, 0.5), (true, None));
    }

    #[test]
    fn the_exact_ratio_settles_a_close_uniform() {
        let edge = 0.5f64.ln();
        assert_eq!(outcome(edge + 1e-9, edge - 1e-9, 0.5), (false, Some(0.5)));
        assert_eq!(outcome(edge - 1e-9, edge + 1e-9, 0.5), (true, Some(0.5)));
    }

    #[test]
    fn the_rough_logarithm_keeps_its_bound() {
        for uniform in (1..200_000).map(|k| (f64::from(k) * -1e-4).exp()) {
            assert!((rough_log(uniform) - uniform.ln()).abs() < 0.9 * ROUGH_ERROR);
        }
    }

    #[test]
    fn clear_cases_never_ask() {
        assert_eq!(outcome(-1.0, f64::NAN, 0.1), (true, Some(0.1)));
        assert_eq!(outcome(f64::NEG_INFINITY, f64::NAN, 0.1), (false, None));
    }
}
