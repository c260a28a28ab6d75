//! A grouping factor: the level of each row, and what each of a level's effects multiplies there.

use super::Covariance;
use super::vectors::Columns;
use crate::{Error, Result};

pub struct Factor {
    pub(super) levels: Vec<u32>,
    pub(super) count: usize,
    pub(super) columns: Columns,
    /// Whether each column is all ones, and need not be read.
    is_intercept: Vec<bool>,
    /// Each is of some consecutive columns, and independent of the others.
    pub(super) covariances: Vec<Covariance>,
}

impl Factor {
    /// `levels` count from 0, and `columns` is a column-major matrix with a row for each of them.
    pub fn new(
        levels: Vec<u32>,
        count: usize,
        columns: &[f64],
        covariances: Vec<Covariance>,
    ) -> Result<Self> {
        let size: usize = covariances.iter().map(|covariance| covariance.size).sum();
        let is_known = |&level: &u32| (level as usize) < count;
        if levels.is_empty() || columns.len() != size * levels.len() || !levels.iter().all(is_known)
        {
            return Err(Error::invalid("The fit is damaged: its groups cannot be read."));
        }
        let columns: Columns = columns.chunks_exact(levels.len()).map(<[f64]>::to_vec).collect();
        let is_intercept = columns.iter().map(|column| column.iter().all(|&z| z == 1.0)).collect();
        Ok(Self { levels, count, columns, is_intercept, covariances })
    }

    /// How many effects a level has.
    pub(super) fn size(&self) -> usize {
        self.columns.len()
    }

    /// How many free coordinates the covariances have.
    pub(super) fn spread_size(&self) -> usize {
        self.covariances.iter().map(Covariance::free_size).sum()
    }

    /// Adds to each row's predictor what the `effects` of its level give it.
    pub(super) fn add_effects(&self, effects: &Columns, eta: &mut [f64]) {
        for (at, effects) in effects.iter().enumerate() {
            let (rows, effects) = (eta.iter_mut().zip(&self.levels), effects.as_slice());
            if self.is_intercept[at] {
                rows.for_each(|(eta, &level)| *eta += effects[level as usize]);
            } else {
                let rows = rows.zip(&self.columns[at]);
                rows.for_each(|((eta, &level), z)| *eta += z * effects[level as usize]);
            }
        }
    }

    /// Adds to `sums` those of each level's `values`.
    pub(super) fn add_by_level(&self, values: &[f64], sums: &mut [f64]) {
        let values = &values[..self.levels.len()];
        self.scatter(|row| values[row], sums);
    }

    /// The same for the values times one column.
    fn add_products(&self, column: usize, values: &[f64], sums: &mut [f64]) {
        if self.is_intercept[column] {
            return self.add_by_level(values, sums);
        }
        let rows = self.levels.len();
        let (values, column) = (&values[..rows], &self.columns[column][..rows]);
        self.scatter(|row| values[row] * column[row], sums);
    }

    /// The same for as many columns as `sums` has.
    pub(super) fn add_all_products(&self, values: &[f64], sums: &mut Columns) {
        sums.iter_mut().enumerate().for_each(|(at, sums)| self.add_products(at, values, sums));
    }

    /// Neighbouring rows often share a level, and each addition would wait for the one before. So
    /// four stretches of the rows take turns.
    #[inline(always)]
    fn scatter(&self, value: impl Fn(usize) -> f64, sums: &mut [f64]) {
        let (levels, stretch) = (self.levels.as_slice(), self.levels.len() / 4);
        let mut add = |row: usize| sums[levels[row] as usize] += value(row);
        for row in 0..stretch {
            (0..4).for_each(|part| add(part * stretch + row));
        }
        (4 * stretch..levels.len()).for_each(add);
    }
}
