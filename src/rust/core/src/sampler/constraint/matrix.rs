//! Correlation and covariance matrices, from partial correlations (Lewandowski, Kurowicka and Joe
//! 2009). The coordinates are their inverse tanh, row by row, and then any log standard deviations.

use super::site::{SLACK, Site};
use nalgebra::DMatrix;

pub struct Matrix<'a> {
    cells: &'a [usize],
    order: usize,
    has_scales: bool,
}

/// Where the coordinates of a row begin.
fn before_row(row: usize) -> usize {
    (row * row - row) / 2
}

/// Fills a row of the correlations' Cholesky factor. Each entry takes its share of the length left.
fn factor_row(free: &[f64], row: usize, mut store: impl FnMut(usize, f64)) {
    let mut left = 1.0;
    for (column, &free) in free[before_row(row)..][..row].iter().enumerate() {
        store(column, left * libm::tanh(free));
        left /= libm::cosh(free);
    }
    store(row, left);
}

impl<'a> Matrix<'a> {
    pub fn new(cells: &'a [usize], has_scales: bool) -> Self {
        Self { cells, order: cells.len().isqrt(), has_scales }
    }

    pub fn free_size(&self) -> usize {
        before_row(self.order) + self.scaled_rows().len()
    }

    fn cell(&self, row: usize, column: usize) -> usize {
        self.cells[column * self.order + row]
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (1..self.order).flat_map(|row| (0..row).map(move |column| (row, column)))
    }

    fn scaled_rows(&self) -> std::ops::Range<usize> {
        0..if self.has_scales { self.order } else { 0 }
    }

    pub fn owners(&self) -> Vec<usize> {
        let pairs = self.pairs().chain(self.scaled_rows().map(|row| (row, row)));
        pairs.map(|(row, column)| self.cell(row, column)).collect()
    }

    fn sd(&self, state: &[f64], row: usize) -> f64 {
        state[self.cell(row, row)].sqrt()
    }

    fn correlations(&self, state: &[f64]) -> DMatrix<f64> {
        let entry = |i, j| state[self.cell(i, j)] / self.sd(state, i) / self.sd(state, j);
        DMatrix::from_fn(self.order, self.order, entry)
    }

    pub fn holds(&self, state: &[f64]) -> bool {
        let matrix = self.correlations(state);
        (self.has_scales || (0..self.order).all(|row| (self.sd(state, row) - 1.0).abs() <= SLACK))
            && self.pairs().all(|(i, j)| (matrix[(i, j)] - matrix[(j, i)]).abs() <= SLACK)
            && matrix.cholesky().is_some()
    }

    /// How many times the log of a partial correlation's sech enters the log Jacobian.
    fn power(&self, column: usize) -> f64 {
        (self.order - column) as f64
    }

    fn log_jacobian(&self, free: &[f64]) -> f64 {
        let term = |((_, column), &free)| -self.power(column) * libm::log(libm::cosh(free));
        let log_sds: f64 = free[before_row(self.order)..].iter().sum();
        self.pairs().zip(free).map(term).sum::<f64>() + (self.order + 1) as f64 * log_sds
    }

    pub fn read(&self, state: &[f64], free: &mut [f64]) -> f64 {
        let Some(factor) = self.correlations(state).cholesky().map(|it| it.unpack()) else {
            free.fill(f64::NAN);
            return f64::NAN;
        };
        for row in 1..self.order {
            let mut left = factor[(row, row)];
            for column in (0..row).rev() {
                free[before_row(row) + column] = libm::asinh(factor[(row, column)] / left);
                left = libm::hypot(left, factor[(row, column)]);
            }
        }
        for row in self.scaled_rows() {
            free[before_row(self.order) + row] = libm::log(self.sd(state, row));
        }
        self.log_jacobian(free)
    }

    pub fn write(&self, free: &[f64], state: &mut [f64]) -> Option<f64> {
        // The factor goes below the diagonal for a while, and its products above.
        for row in 0..self.order {
            factor_row(free, row, |column, entry| state[self.cell(row, column)] = entry);
            if state[self.cell(row, row)].powi(2) < 4.0 * f64::EPSILON {
                return None;
            }
        }
        for (i, j) in self.pairs() {
            let product = (0..=j).map(|k| state[self.cell(i, k)] * state[self.cell(j, k)]).sum();
            state[self.cell(j, i)] = product;
        }
        for row in 0..self.order {
            let log_sd = if self.has_scales { free[before_row(self.order) + row] } else { 0.0 };
            state[self.cell(row, row)] = Some(libm::exp(2.0 * log_sd)).filter(|x| x.is_normal())?;
        }
        for (i, j) in self.pairs() {
            state[self.cell(j, i)] *= self.sd(state, i) * self.sd(state, j);
            state[self.cell(i, j)] = state[self.cell(j, i)];
        }
        Some(self.log_jacobian(free)).filter(|x| x.is_finite())
    }

    pub fn pull_back(&self, Site { free, state, slopes }: Site, out: &mut [f64], room: &mut [f64]) {
        let order = self.order;
        let both = |i, j| slopes[self.cell(i, j)] + slopes[self.cell(j, i)];
        for row in 0..order {
            factor_row(free, row, |column, entry| room[column * order + row] = entry);
        }
        let factor = |row, column| room[column * order + row];
        for row in 1..order {
            let slope_in_factor = |column| {
                let part = |other| both(row, other) * self.sd(state, other) * factor(other, column);
                let others = (column..order).filter(|&other| other != row);
                self.sd(state, row) * others.map(part).sum::<f64>()
            };
            let mut left = factor(row, row);
            let mut from_later = slope_in_factor(row) * left;
            for column in (0..row).rev() {
                let (entry, slope) = (factor(row, column), slope_in_factor(column));
                let length = libm::hypot(left, entry);
                out[before_row(row) + column] =
                    (slope * left * left - entry * (from_later + self.power(column))) / length;
                (left, from_later) = (length, from_later + slope * entry);
            }
        }
        for row in self.scaled_rows() {
            let parts = (0..order).map(|other| both(row, other) * state[self.cell(row, other)]);
            out[before_row(order) + row] = parts.sum::<f64>() + (order + 1) as f64;
        }
    }
}
