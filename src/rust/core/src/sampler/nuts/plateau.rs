//! Tells why a log density has no slope along a line.

use crate::Result;

/// NUTS crosses a lower jump than this with ease.
const LEAST_JUMP: f64 = 1e-3;

#[derive(Debug, PartialEq)]
pub enum Plateau {
    /// The density is the same wherever it was tried.
    Endless,
    /// It jumps to another level, where it has no slope either.
    Stair,
    /// It ends in a slope, or with the support.
    Other,
}

/// `along` gives the log density at a distance from where it is `level`.
pub fn explore(mut along: impl FnMut(f64) -> Result<f64>, level: f64) -> Result<Plateau> {
    let mut found = Plateau::Endless;
    for shift in [0.1, 1.0, 3.0, 30.0, 600.0, 1e10, 1e200].into_iter().flat_map(|it| [it, -it]) {
        let value = along(shift)?;
        if value == level {
            continue;
        }
        found = Plateau::Other;
        if value.is_finite() && shift.abs() < 1e3 && ends_in_stair(&mut along, level, shift)? {
            return Ok(Plateau::Stair);
        }
    }
    Ok(found)
}

/// Narrows down where the plateau ends, which is before `far`.
fn ends_in_stair(along: &mut impl FnMut(f64) -> Result<f64>, level: f64, far: f64) -> Result<bool> {
    let (mut on, mut off) = (0.0, far);
    for _ in 0..25 {
        let middle = (on + off) / 2.0;
        *if along(middle)? == level { &mut on } else { &mut off } = middle;
    }
    // The edge itself may have a value of its own, as `k:n` does at a whole `k`.
    let beyond = along(off + 1e-6 * far)?;
    let is_jump = (LEAST_JUMP..f64::INFINITY).contains(&(beyond - level).abs());
    Ok(is_jump && along(off + 2e-6 * far)? == beyond)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn explored(density: impl Fn(f64) -> f64) -> Plateau {
        explore(|x| Ok(density(x)), density(0.0)).unwrap()
    }

    #[test]
    fn only_a_jump_between_levels_is_a_stair() {
        assert_eq!(explored(|_| 2.0), Plateau::Endless);
        assert_eq!(explored(|x| -x.round().powi(2)), Plateau::Stair);
        assert_eq!(explored(|x| f64::from(x > 20.0)), Plateau::Stair);
        assert_eq!(explored(|x| x.clamp(0.5, 0.6)), Plateau::Other);
        assert_eq!(explored(|x| -(x.abs() - 2.0).max(0.0).powi(2)), Plateau::Other);
        assert_eq!(explored(|x| f64::from(x.abs() < 2.0).ln()), Plateau::Other);
    }
}
