//! The slope of a function of one number, from its values.

use crate::Result;

/// Each step is so many times the next.
const SHRINKAGE: f64 = 8.0;
const MOST_STEPS: usize = 14;

/// The slopes of the chords to either side.
#[derive(Clone, Copy)]
struct Chords {
    ahead: f64,
    behind: f64,
}

impl Chords {
    fn middle(self) -> f64 {
        (self.ahead + self.behind) / 2.0
    }

    fn bend(self) -> f64 {
        (self.ahead - self.behind).abs()
    }

    /// The chord ahead, unless it leaves the support or takes a jump.
    fn one_side(self) -> f64 {
        if self.ahead.abs() <= 1e3 * (1.0 + self.behind.abs()) || !self.behind.is_finite() {
            self.ahead
        } else {
            self.behind
        }
    }
}

/// The slope of `f` at `at`, where it is `centre`: from the right at a kink, and from inside at an
/// end of the support. The step shrinks to the function's own scale. NaN if neither side is finite.
pub fn slope(mut f: impl FnMut(f64) -> Result<f64>, at: f64, centre: f64) -> Result<f64> {
    let noise = 16.0 * f64::EPSILON * centre.abs();
    let (mut step, mut coarse) = (1e-5 * at.abs().max(1.0), None::<Chords>);
    let (mut best, mut least_change) = (f64::NAN, f64::INFINITY);
    for tries in 0..MOST_STEPS {
        let (above, below) = (at + step, at - step);
        let ahead = (f(above)? - centre) / (above - at);
        let fine = Chords { ahead, behind: (centre - f(below)?) / (at - below) };
        if let Some(coarse) = coarse {
            // A smooth function's chords close up with the step. At a kink they stay apart.
            let is_smooth = fine.bend().is_finite() && fine.bend() <= coarse.bend() / 2.0;
            let (new, old, order) = match is_smooth {
                true => (fine.middle(), coarse.middle(), 2),
                false => (fine.one_side(), coarse.one_side(), 1),
            };
            let scale = new.abs() + if fine.bend().is_finite() { fine.bend() } else { 0.0 };
            let change = ((new - old).abs() - noise / step).max(0.0) / (scale + f64::MIN_POSITIVE);
            if (new - old).is_finite() && change < least_change {
                (best, least_change) = (new + (new - old) / (SHRINKAGE.powi(order) - 1.0), change);
            }
        } else if fine.bend() * step <= 1e-8 + 10.0 * noise {
            return Ok(fine.middle());
        }
        (step, coarse) = (step / SHRINKAGE, Some(fine));
        if tries == 3 && !fine.bend().is_finite() && (1e-300..step).contains(&at.abs()) {
            // The support seems to end at zero, and the function to have the scale of the gap.
            (step, coarse) = (1e-5 * at.abs(), None);
        }
        if least_change < 1e-4 || step < 100.0 * f64::EPSILON * at.abs() {
            break;
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::slope;

    #[track_caller]
    fn assert_slope(f: impl Fn(f64) -> f64, at: f64, truth: f64) {
        let found = slope(|x| Ok(f(x)), at, f(at)).unwrap();
        assert!((found - truth).abs() <= 1e-6 * truth.abs(), "{found} is not {truth}");
    }

    #[test]
    fn the_step_finds_the_scale_of_the_function() {
        for scale in [1e-9, 1e-4, 1.0, 1e6] {
            assert_slope(|x| 3.0 * x.ln() - x / scale, scale, 2.0 / scale);
            assert_slope(f64::ln, 1e-40 * scale, 1e40 / scale);
            assert_slope(|x| 1e3 - (x / scale).exp(), scale, -1f64.exp() / scale);
        }
    }

    #[test]
    fn a_kink_a_jump_and_an_edge_get_one_side() {
        assert_slope(|x| x.abs() + x * x, 0.0, 1.0);
        assert_slope(|x| x.ceil() + x.exp(), 0.0, 1.0);
        assert_slope(|x| x.floor() + x.exp(), 0.0, 1.0);
        assert_slope(|x| if x > 1.0 { f64::NEG_INFINITY } else { x * x }, 1.0, 2.0);
        assert_slope(|x| if x < 1.0 { f64::NEG_INFINITY } else { x * x }, 1.0, 2.0);
        assert!(slope(|_| Ok(f64::NEG_INFINITY), 0.0, 0.0).unwrap().is_nan());
    }
}
