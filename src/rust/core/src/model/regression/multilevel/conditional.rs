//! The normal law that the surrogate and their prior give to the effects of one factor's levels.
//!
//! Each level has a small matrix. An entry of all levels lies together, so that loops vectorise.

use super::vectors::{Columns, add_products, combine, sum_of_logs, zeros};
use crate::simd::Level;
use crate::vectorize;

/// Where a row of a lower triangle begins.
fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

/// The lower triangular root R of each level's precision, with reciprocals on its diagonal.
pub(super) struct Roots {
    size: usize,
    entries: Columns,
}

impl Roots {
    pub fn new(size: usize, count: usize) -> Self {
        Self { size, entries: zeros(row_start(size), count) }
    }

    /// Takes the roots of `scale * products + prior`, and gives minus their total log determinant.
    pub fn factorise(&mut self, products: &Columns, scale: f64, prior: &[f64]) -> f64 {
        let size = self.size;
        vectorize!(Level::best(), FMA => for i in 0..size {
            for j in 0..=i {
                let (done, rest) = self.entries.split_at_mut(row_start(i) + j);
                let (entry, prior) = (&mut rest[0], prior[i * size + j]);
                combine(entry, &products[row_start(i) + j], |_, product| scale * product + prior);
                for k in 0..j {
                    add_products(entry, -1.0, &done[row_start(i) + k], &done[row_start(j) + k]);
                }
                if j < i {
                    combine(entry, &done[row_start(j) + j], |entry, pivot| entry * pivot);
                } else {
                    entry.iter_mut().for_each(|entry| *entry = entry.sqrt().recip());
                }
            }
        });
        (0..size).map(|i| sum_of_logs(self.at(i, i))).sum()
    }

    #[inline(always)]
    fn at(&self, row: usize, column: usize) -> &[f64] {
        &self.entries[row_start(row) + column]
    }

    /// `out = scale * R⁻¹ x`.
    pub fn solve(&self, scale: f64, x: &Columns, out: &mut Columns) {
        vectorize!(Level::best(), FMA => for (i, x) in x.iter().enumerate() {
            let (done, rest) = out.split_at_mut(i);
            combine(&mut rest[0], x, |_, x| scale * x);
            for (k, done) in done.iter().enumerate() {
                add_products(&mut rest[0], -1.0, self.at(i, k), done);
            }
            combine(&mut rest[0], self.at(i, i), |x, pivot| x * pivot);
        });
    }

    /// `x = R'⁻¹ x`.
    pub fn solve_transposed(&self, x: &mut Columns) {
        vectorize!(Level::best(), FMA => for i in (0..self.size).rev() {
            let (rest, done) = x.split_at_mut(i + 1);
            for (k, done) in done.iter().enumerate() {
                add_products(&mut rest[i], -1.0, self.at(i + 1 + k, i), done);
            }
            combine(&mut rest[i], self.at(i, i), |x, pivot| x * pivot);
        });
    }

    /// `out = R' x`.
    pub fn multiply_transposed(&self, x: &Columns, out: &mut Columns) {
        vectorize!(Level::best(), FMA => for (i, out) in out.iter_mut().enumerate() {
            out.copy_from_slice(&x[i]);
            combine(out, self.at(i, i), |x, pivot| x / pivot);
            for (k, x) in x.iter().enumerate().skip(i + 1) {
                add_products(out, 1.0, self.at(k, i), x);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), cases: 32, ..Default::default()
        })]

        #[test]
        fn every_level_has_the_algebra_of_its_own_matrix(
            size in 1..5usize,
            numbers in prop::collection::vec(prop::collection::vec(-2.0..2.0, 20), 1..40),
        ) {
            let product = |level: &Vec<f64>| {
                let half = DMatrix::from_column_slice(size, size, &level[..size * size]);
                &half * half.transpose()
            };
            let entry = |(i, j)| numbers.iter().map(|level| product(level)[(i, j)]).collect();
            let triangle = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
            let products = triangle.map(entry).collect();
            let column = |i| numbers.iter().map(|it| it[16 + i]).collect();
            let x: Columns = (0..size).map(column).collect();
            let prior = DMatrix::identity(size, size).add_scalar(0.5);
            let mut roots = Roots::new(size, numbers.len());
            let mut log_determinant = roots.factorise(&products, 3.0, prior.as_slice());
            let (mut solved, mut back, mut multiplied) = (x.clone(), x.clone(), x.clone());
            roots.solve(2.0, &x, &mut solved);
            roots.solve_transposed(&mut back);
            roots.multiply_transposed(&x, &mut multiplied);
            for (at, level) in numbers.iter().enumerate() {
                let root = (product(level) * 3.0 + &prior).cholesky().unwrap().unpack();
                let of = |columns: &Columns| DVector::from_fn(size, |i, _| columns[i][at]);
                prop_assert!((&root * of(&solved) - of(&x) * 2.0).amax() < 1e-10);
                prop_assert!((root.transpose() * of(&back) - of(&x)).amax() < 1e-10);
                prop_assert!((root.transpose() * of(&x) - of(&multiplied)).amax() < 1e-10);
                log_determinant += root.determinant().ln();
            }
            prop_assert!(log_determinant.abs() < 1e-9);
        }
    }
}
