//! Slice sampling in a window of fixed width, which shrinks towards the start (Neal 2003).
//!
//! The last point at which the density is asked is always the one that is drawn, so a density may
//! leave its work in place.

use crate::Result;
use rand::Rng;
use rand_distr::Exp1;

/// In standard deviations. A wider window costs only the log of its excess.
pub const WIDTH: f64 = 9.0;
const MOST_SHRINKS: usize = 200;

/// Draws a distance along a line, on which the log density is `height` at 0. Gives the new height.
#[inline]
pub fn slice(
    height: f64,
    width: f64,
    random: &mut impl Rng,
    mut at: impl FnMut(f64) -> Result<f64>,
) -> Result<f64> {
    let floor = height - random.sample::<f64, _>(Exp1);
    let mut low = -width * random.random::<f64>();
    let mut high = low + width;
    for _ in 0..MOST_SHRINKS {
        let distance = low + (high - low) * random.random::<f64>();
        let there = at(distance)?;
        if there > floor && there < f64::INFINITY {
            return Ok(there);
        }
        *(if distance < 0.0 { &mut low } else { &mut high }) = distance;
    }
    at(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::seeded;

    #[test]
    fn a_slice_with_no_room_ends_at_its_start() {
        let mut last = f64::NAN;
        let height = slice(0.0, 1.0, &mut seeded(&[1; 32]).unwrap(), |distance| {
            last = distance;
            Ok(if distance == 0.0 { 0.0 } else { f64::NAN })
        });
        assert_eq!((height, last), (Ok(0.0), 0.0));
    }
}
