//! An increasing vector, in which each element is the lower bound of the next.

use super::site::Site;
use crate::sampler::Bounds;

fn range_of(place: usize, bounds: Bounds, cells: &[usize], state: &[f64]) -> Bounds {
    place.checked_sub(1).map_or(bounds, |before| Bounds { lower: state[cells[before]], ..bounds })
}

/// The term that [`Bounds`] leaves out of its Jacobian as a constant, which here it is not.
fn log_width(range: Bounds) -> f64 {
    let width = range.upper - range.lower;
    if width.is_finite() { libm::log(width) } else { 0.0 }
}

pub fn read(bounds: Bounds, cells: &[usize], state: &[f64], free: &mut [f64]) -> f64 {
    let read_one = |(place, free): (usize, &mut f64)| {
        let range = range_of(place, bounds, cells, state);
        let log_jacobian;
        (*free, log_jacobian) = range.to_free(state[cells[place]]);
        log_jacobian - log_width(range)
    };
    free.iter_mut().enumerate().map(read_one).sum()
}

pub fn write(bounds: Bounds, cells: &[usize], free: &[f64], state: &mut [f64]) -> Option<f64> {
    let write_one = |(place, &free): (usize, &f64)| {
        let range = range_of(place, bounds, cells, state);
        let (value, log_jacobian) = range.to_natural(free);
        state[cells[place]] = value;
        range.surrounds(value).then(|| log_jacobian - log_width(range))
    };
    free.iter().enumerate().map(write_one).sum()
}

pub fn pull_back(bounds: Bounds, cells: &[usize], at: Site, out: &mut [f64]) {
    let mut from_later = 0.0;
    for (place, out) in out.iter_mut().enumerate().rev() {
        let (range, value) = (range_of(place, bounds, cells, at.state), at.state[cells[place]]);
        let slope = at.slopes[cells[place]] + from_later;
        *out = range.pull_back(value, slope);
        from_later = if range.upper.is_finite() {
            (slope * (range.upper - value) - 1.0) / (range.upper - range.lower)
        } else {
            slope
        };
    }
}
