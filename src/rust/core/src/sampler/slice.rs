//! Slice sampling in a window of fixed width, which shrinks towards the start (Neal 2003).
//!
//! The last point at which the density is asked is always the one that is drawn, so a density may
//! leave its work in place.

use crate::Result;
use crate::run::Record;
use nalgebra::{DMatrix, DVector};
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

/// Slices a few variables along directions in which the burn-in has found them uncorrelated.
pub struct Slicer {
    /// A column each, one standard deviation long.
    directions: DMatrix<f64>,
    seen: Vec<f64>,
    start: Vec<f64>,
    point: Vec<f64>,
}

impl Slicer {
    /// Takes up the field `name`, or else begins along the axes with these `scales`.
    pub fn resume(name: &str, scales: &[f64], record: &Record) -> Self {
        let size = scales.len();
        let directions = match record.sized(name, size * size) {
            Ok(saved) => DMatrix::from_column_slice(size, size, saved),
            Err(_) => DMatrix::from_diagonal(&DVector::from_column_slice(scales)),
        };
        Self { directions, seen: Vec::new(), start: vec![0.0; size], point: vec![0.0; size] }
    }

    pub fn save(&self, name: &str, record: &mut Record) {
        record.set(name, self.directions.as_slice());
    }

    /// Where the next sweep begins.
    pub fn place(&mut self, values: impl Iterator<Item = f64>) -> &[f64] {
        self.point.iter_mut().zip(values).for_each(|(point, value)| *point = value);
        &self.point
    }

    /// One slice along each direction.
    pub fn sweep(
        &mut self,
        mut height: f64,
        random: &mut impl Rng,
        mut at: impl FnMut(&[f64]) -> Result<f64>,
    ) -> Result<()> {
        let Self { directions, start, point, .. } = self;
        for direction in directions.as_slice().chunks_exact(point.len().max(1)) {
            start.copy_from_slice(point);
            height = slice(height, WIDTH, random, |distance| {
                for ((point, start), step) in point.iter_mut().zip(&*start).zip(direction) {
                    *point = start + distance * step;
                }
                at(point)
            })?;
        }
        Ok(())
    }

    /// Notes the point at which the last sweep ended.
    pub fn observe(&mut self) {
        self.seen.extend(&self.point);
    }

    /// Fits the directions to the points that were noted, and forgets those.
    pub fn refit(&mut self) {
        let size = self.point.len();
        let count = self.seen.len().checked_div(size).unwrap_or(0);
        let mut points = DMatrix::from_vec(size, count, std::mem::take(&mut self.seen));
        let centre = points.column_mean();
        points.column_iter_mut().for_each(|mut point| point -= &centre);
        let mut covariance = &points * points.transpose() / count as f64;
        // Few points overstate the correlations.
        let widening = 1.0 + 2.0 * size as f64 / count as f64;
        covariance.set_diagonal(&(covariance.diagonal() * widening));
        if let Some(root) = covariance.cholesky().filter(|root| root.l().sum().is_finite()) {
            self.directions = root.unpack();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::seeded;

    #[test]
    fn a_fitted_slicer_draws_a_narrow_ridge_about_independently() {
        let density = |x: &[f64]| Ok(-0.5 * (x[0] * x[0] + ((x[1] - 30.0 * x[0]) / 2.0).powi(2)));
        let mut random = seeded(&[7; 32]).unwrap();
        let mut slicer = Slicer::resume("none", &[1.0, 1.0], &Record::default());
        let mut draws = Vec::new();
        for length in [50, 100, 200, 400, 800, 20_000] {
            slicer.refit();
            draws.clear();
            for _ in 0..length {
                slicer.sweep(density(&slicer.point).unwrap(), &mut random, density).unwrap();
                slicer.observe();
                draws.push(slicer.point[0]);
            }
        }
        let moment = |lag: usize| {
            draws.iter().zip(&draws[lag..]).map(|(x, y)| x * y).sum::<f64>() / draws.len() as f64
        };
        assert!((moment(0) - 1.0).abs() < 0.05 && moment(1) < 0.3, "{} {}", moment(0), moment(1));
    }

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
