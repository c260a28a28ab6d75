//! Brings a start nearer where it is very far out in some coordinates. The error of a path in those
//! would hide any in the others, which it could then fling anywhere.
//!
//! Each such coordinate goes uphill by a step of its own, which grows while its slope keeps its
//! sign (Riedmiller and Braun's Rprop, 1993). The rest stay, so this finds no mode.

use super::hamiltonian::{Landscape, Place};
use crate::Result;

/// A coordinate is far out while one of its steps would gain more log density than this.
const FAR: f64 = 30.0;
const MOST_STEPS: usize = 150;
/// In the widest scales.
const LONGEST_STEP: f64 = 4.0;

/// Says whether it has moved `place`, around which the density has these `scales`.
pub fn approach(
    landscape: &mut impl Landscape,
    place: &mut Place,
    scales: &[f64],
    widest: &[f64],
) -> Result<bool> {
    let (mut steps, mut trial, mut has_moved) = (scales.to_vec(), place.clone(), false);
    for _ in 0..MOST_STEPS {
        let is_far = |at: &usize| (place.gradient[*at] * steps[*at]).abs() > FAR;
        let far: Vec<_> = (0..steps.len()).filter(is_far).collect();
        if far.is_empty() {
            break;
        }
        trial.position.copy_from_slice(&place.position);
        far.iter().for_each(|&at| trial.position[at] += steps[at].copysign(place.gradient[at]));
        landscape.evaluate(&mut trial, place.log_density)?;
        let is_higher = trial.log_density >= place.log_density && trial.is_finite();
        for at in far {
            let goes_on = is_higher && trial.gradient[at] * place.gradient[at] > 0.0;
            let factor = if goes_on { 1.6 } else { 0.5 };
            steps[at] = (factor * steps[at]).min(LONGEST_STEP * widest[at]);
        }
        if is_higher {
            std::mem::swap(place, &mut trial);
            has_moved = true;
        }
    }
    Ok(has_moved)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_far_coordinates_move_and_they_stop_short_of_the_mode() {
        let mut sds = vec![1e-8, 1.0, 1e8, 1.0];
        let mut place = Place { position: vec![1.0, -1e5, 1e12, 3.0], ..Place::new(4) };
        sds.evaluate(&mut place, f64::NEG_INFINITY).unwrap();
        let scales = sds.clone();
        assert!(approach(&mut sds, &mut place, &scales, &[f64::INFINITY; 4]).unwrap());
        assert_eq!(place.position[3], 3.0);
        for (position, sd) in place.position.iter().zip(sds) {
            assert!((0.01..100.0).contains(&(position / sd).abs()), "{position} for {sd}");
        }
    }
}
