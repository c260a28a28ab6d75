//! Finds the bounded variables whose transformation would bend a straight ridge.
//!
//! An intercept and a slope may have a correlation of 0.999. With the slope on a logit scale, that
//! ridge becomes a narrow curve which no random walk can follow, so the slope is left as it is.

use crate::Result;
use crate::sampler::{Block, Bounds};
use nalgebra::{DMatrix, DVector};

/// A variable lies on a ridge if its sd is this many times its sd given the others.
const NARROWNESS: f64 = 3.0;
/// How many sds along the ridge to look, and the fall of a normal log density there.
const REACH: f64 = 2.0;
const NORMAL_FALL: f64 = REACH * REACH / 2.0;

/// A block with a square root of the covariance of its free coordinates.
pub(super) type Shape = (Block, DMatrix<f64>);

/// Takes the shape at the mode `centre`, and gives one that suits a random walk at least as well.
pub(super) fn straighten(
    log_density: &mut dyn FnMut(&[f64]) -> Result<f64>,
    centre: &[f64],
    shape: Shape,
) -> Result<Shape> {
    let (block, factor) = &shape;
    let mut chosen: Vec<_> = block.maps().map(|map| map != Bounds::NONE).collect();
    let inverse = chosen.contains(&true).then(|| factor.clone().try_inverse());
    let Some(inverse) = inverse.flatten() else { return Ok(shape) };
    for (place, chosen) in chosen.iter_mut().enumerate() {
        *chosen &= factor.row(place).norm() * inverse.column(place).norm() > NARROWNESS;
    }
    let straight = untransformed(&shape, centre, &chosen);
    for (place, chosen) in chosen.iter_mut().enumerate().filter(|(_, chosen)| **chosen) {
        let bent = excess_fall(log_density, centre, &shape, place)?;
        *chosen = bent > 1.0 && 4.0 * excess_fall(log_density, centre, &straight, place)? < bent;
    }
    Ok(untransformed(&shape, centre, &chosen))
}

fn untransformed((block, factor): &Shape, centre: &[f64], chosen: &[bool]) -> Shape {
    let mut free = vec![0.0; block.size()];
    block.read_free(centre, &mut free);
    let mut factor = factor.clone();
    for (place, map) in block.maps().enumerate().filter(|&(place, _)| chosen[place]) {
        factor.row_mut(place).scale_mut(map.slope(free[place]));
    }
    (block.with_untransformed(|place| chosen[place]), factor)
}

/// How much further than a normal the density falls, at its worst, where one member moves and the
/// others follow in a straight line. Points beyond the bounds do not count.
fn excess_fall(
    log_density: &mut dyn FnMut(&[f64]) -> Result<f64>,
    centre: &[f64],
    (block, factor): &Shape,
    place: usize,
) -> Result<f64> {
    let mut free = DVector::zeros(block.size());
    let peak = log_density(centre)? + block.read_free(centre, free.as_mut_slice());
    let along = factor * factor.row(place).transpose().normalize();
    let mut state = centre.to_vec();
    let mut worst: f64 = 0.0;
    for reach in [-REACH, REACH] {
        if let Some(jacobian) = block.write_free((&free + &along * reach).as_slice(), &mut state) {
            worst = worst.max(peak - log_density(&state)? - jacobian - NORMAL_FALL);
        }
    }
    Ok(worst)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the second of two variables stays on the log scale, if the first is `link` of it.
    fn stays_transformed(link: fn(f64) -> f64) -> bool {
        let mut log_density = |x: &[f64]| {
            let (off, along) = ((x[0] - link(x[1])) / 0.002, x[1].ln() / 0.2);
            Ok(-0.5 * (off * off + along * along) - x[1].ln())
        };
        let block = Block::new([0, 1], &[Bounds::NONE, Bounds::POSITIVE]).unwrap();
        let factor = DMatrix::from_row_slice(2, 2, &[0.002, 0.2, 0.0, 0.2]);
        let (block, _) = straighten(&mut log_density, &[0.0, 1.0], (block, factor)).unwrap();
        block.maps().last() == Some(Bounds::POSITIVE)
    }

    #[test]
    fn a_variable_gets_the_scale_on_which_its_ridge_is_straight() {
        assert!(stays_transformed(f64::ln));
        assert!(!stays_transformed(|value| value - 1.0));
    }
}
