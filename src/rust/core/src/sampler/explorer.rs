//! Moves a few variables, by jumps and slices in the shape that the burn-in has found for them.
//!
//! A jump costs one evaluation, and serves where the density resembles a t. Slices cost a few for
//! each variable, and serve anywhere. As with a slice, the last point at which the density is asked
//! is the one that is drawn.

use super::slice::{WIDTH, slice};
use crate::Result;
use crate::run::Record;
use nalgebra::{DMatrix, DVector};
use rand::Rng;
use rand_distr::{ChiSquared, Exp1, StandardNormal};

const FREEDOM: f64 = 12.0;
/// A jump leans to the far side of the centre, which offsets the ones that are refused.
const LEAN: f64 = -0.4;
/// Below the first share of jumps taken, every move has slices, and above the second few have.
const POOR_JUMPS: f64 = 0.4;
const GOOD_JUMPS: f64 = 0.7;
const RARE_SLICES: f64 = 0.1;

pub struct Explorer {
    centre: DVector<f64>,
    /// A lower triangular root of the covariance.
    directions: DMatrix<f64>,
    slice_rate: f64,
    chi_squared: ChiSquared<f64>,
    /// Since the last fit: the points that were noted, and the jumps that led to them.
    seen: Vec<f64>,
    jumps_taken: f64,
    has_jumped: bool,
    start: Vec<f64>,
    point: Vec<f64>,
    whitened: Vec<f64>,
}

impl Explorer {
    /// Takes up the field `name`, or else begins along the axes with these `scales`.
    pub fn resume(name: &str, scales: &[f64], record: &Record) -> Self {
        let size = scales.len();
        let mut explorer = Self {
            centre: DVector::zeros(size),
            directions: DMatrix::from_diagonal(&DVector::from_column_slice(scales)),
            slice_rate: 1.0,
            chi_squared: ChiSquared::new(FREEDOM + size as f64).expect("the freedom is positive"),
            seen: Vec::new(),
            jumps_taken: 0.0,
            has_jumped: false,
            start: vec![0.0; size],
            point: vec![0.0; size],
            whitened: vec![0.0; size],
        };
        if let Ok(saved) = record.sized(name, 1 + size + size * size) {
            explorer.slice_rate = saved[0];
            explorer.centre.copy_from_slice(&saved[1..=size]);
            explorer.directions.copy_from_slice(&saved[1 + size..]);
        }
        explorer
    }

    pub fn save(&self, name: &str, record: &mut Record) {
        let fields = [&[self.slice_rate], self.centre.as_slice(), self.directions.as_slice()];
        record.set(name, fields.concat());
    }

    /// Where the next move begins.
    pub fn place(&mut self, values: impl Iterator<Item = f64>) -> &[f64] {
        self.point.iter_mut().zip(values).for_each(|(point, value)| *point = value);
        &self.point
    }

    /// Moves from a point of this `height`.
    pub fn explore(
        &mut self,
        mut height: f64,
        random: &mut impl Rng,
        mut at: impl FnMut(&[f64]) -> Result<f64>,
    ) -> Result<()> {
        if self.point.is_empty() {
            return Ok(());
        }
        self.start.copy_from_slice(&self.point);
        let allowed_fall = self.jump(random) + random.sample::<f64, _>(Exp1);
        let there = at(&self.point)?;
        self.has_jumped = there > height - allowed_fall && there < f64::INFINITY;
        if self.has_jumped {
            height = there;
        } else {
            self.point.copy_from_slice(&self.start);
        }
        if random.random::<f64>() < self.slice_rate {
            self.slice_each(height, random, at)
        } else if self.has_jumped {
            Ok(())
        } else {
            at(&self.point).map(drop)
        }
    }

    /// An autoregressive step that is reversible under the t, given a draw of its latent scale.
    /// Returns the log Hastings correction.
    fn jump(&mut self, random: &mut impl Rng) -> f64 {
        let Self { centre, directions, point, whitened, .. } = self;
        let columns = || directions.as_slice().chunks_exact(centre.len()).enumerate();
        whitened.iter_mut().zip(&*point).zip(&*centre).for_each(|((w, x), mid)| *w = x - mid);
        let mut before = FREEDOM;
        for (j, column) in columns() {
            whitened[j] /= column[j];
            before += whitened[j] * whitened[j];
            (j + 1..column.len()).for_each(|i| whitened[i] -= column[i] * whitened[j]);
        }
        let spread = ((1.0 - LEAN * LEAN) * before / random.sample(self.chi_squared)).sqrt();
        point.copy_from_slice(centre.as_slice());
        let mut after = FREEDOM;
        for (j, column) in columns() {
            let weight = LEAN * whitened[j] + spread * random.sample::<f64, _>(StandardNormal);
            after += weight * weight;
            point.iter_mut().zip(column).for_each(|(x, entry)| *x += weight * entry);
        }
        0.5 * (FREEDOM + point.len() as f64) * (after / before).ln()
    }

    fn slice_each(
        &mut self,
        mut height: f64,
        random: &mut impl Rng,
        mut at: impl FnMut(&[f64]) -> Result<f64>,
    ) -> Result<()> {
        let Self { directions, start, point, .. } = self;
        for direction in directions.as_slice().chunks_exact(point.len()) {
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

    /// Notes how the last move ended.
    pub fn observe(&mut self) {
        self.seen.extend(&self.point);
        self.jumps_taken += f64::from(self.has_jumped);
    }

    /// Fits the shape to the points that were noted, and forgets those.
    pub fn refit(&mut self) {
        let size = self.point.len();
        let Some(count) = self.seen.len().checked_div(size).filter(|&count| count > 1) else {
            return;
        };
        let taken = std::mem::take(&mut self.jumps_taken) / count as f64;
        self.slice_rate =
            ((GOOD_JUMPS - taken) / (GOOD_JUMPS - POOR_JUMPS)).clamp(RARE_SLICES, 1.0);
        let mut points = DMatrix::from_vec(size, count, std::mem::take(&mut self.seen));
        let centre = points.column_mean();
        points.column_iter_mut().for_each(|mut point| point -= &centre);
        let mut covariance = &points * points.transpose() / count as f64;
        // Few points overstate the correlations.
        let widening = 1.0 + 2.0 * size as f64 / count as f64;
        covariance.set_diagonal(&(covariance.diagonal() * widening));
        if let Some(root) = covariance.cholesky().filter(|root| root.l().sum().is_finite()) {
            (self.centre, self.directions) = (centre, root.unpack());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::seeded;

    /// The first variable's draws after a burn-in.
    fn draws_of(density: impl Fn(&[f64]) -> f64) -> Vec<f64> {
        let mut random = seeded(&[7; 32]).unwrap();
        let mut explorer = Explorer::resume("none", &[1.0, 1.0], &Record::default());
        let mut draws = Vec::new();
        for length in [50, 100, 200, 400, 800, 2_000_000] {
            explorer.refit();
            draws.clear();
            for _ in 0..length {
                let mut last = explorer.point.clone();
                let (height, at) = (density(&last), |point: &[f64]| {
                    last = point.to_vec();
                    Ok(density(point))
                });
                explorer.explore(height, &mut random, at).unwrap();
                explorer.observe();
                assert_eq!(last, explorer.point);
                draws.push(last[0]);
            }
        }
        draws
    }

    fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
        let count = values.len() as f64;
        values.sum::<f64>() / count
    }

    #[test]
    fn a_narrow_ridge_is_drawn_about_independently() {
        let draws = draws_of(|x| -0.5 * (x[0] * x[0] + ((x[1] - 30.0 * x[0]) / 2.0).powi(2)));
        let moment = |lag: usize| mean(draws.iter().zip(&draws[lag..]).map(|(x, y)| x * y));
        assert!((moment(0) - 1.0).abs() < 0.01 && moment(1).abs() < 0.3);
    }

    #[test]
    fn the_log_of_an_exponential_has_its_long_tail() {
        let draws = draws_of(|x| x[0] - x[0].exp() - x[1].abs());
        assert!((mean(draws.iter().copied()) + 0.5772).abs() < 0.01);
        assert!((mean(draws.iter().map(|&x| f64::from(x < -4.0))) - 0.01815).abs() < 0.001);
    }
}
