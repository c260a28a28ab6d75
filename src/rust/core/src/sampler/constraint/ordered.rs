//! An increasing vector, in which each element is the lower bound of the next.

use super::site::Site;
use crate::sampler::Bounds;

fn range_of(place: usize, bounds: Bounds, cells: &[usize], state: &[f64]) -> Bounds {
    place.checked_sub(1).map_or(bounds, |before| Bounds { lower: state[cells[before]], ..bounds })
}

pub fn read(bounds: Bounds, cells: &[usize], state: &[f64], free: &mut [f64]) -> f64 {
    let read_one = |(place, free): (usize, &mut f64)| {
        let range = range_of(place, bounds, cells, state);
        let log_jacobian;
        (*free, log_jacobian) = range.to_free(state[cells[place]]);
        // Here the width is no constant.
        log_jacobian - range.log_width()
    };
    free.iter_mut().enumerate().map(read_one).sum()
}

pub fn write(bounds: Bounds, cells: &[usize], free: &[f64], state: &mut [f64]) -> Option<f64> {
    let write_one = |(place, &free): (usize, &f64)| {
        let range = range_of(place, bounds, cells, state);
        let (value, log_jacobian) = range.to_natural(free);
        state[cells[place]] = value;
        range.surrounds(value).then(|| log_jacobian - range.log_width())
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
