//! Estimates how much a triangular factor magnifies rounding. Small pivots alone do not show it.

use crate::simd::{Level, dot};
use crate::vectorize;

/// Solves `t(U) y = b`, where `b` has the given sizes and the signs that make `y` grow (Cline,
/// Moler, Stewart and Wilkinson 1979). `factor` holds U in columns of `stride` numbers.
pub fn growing_solution(
    factor: &[f64],
    stride: usize,
    sizes: impl Iterator<Item = f64>,
) -> Vec<f64> {
    let mut solution = Vec::with_capacity(stride);
    vectorize!(Level::best(), FMA => for (step, size) in sizes.enumerate() {
        let column = &factor[step * stride..];
        let known = dot::<false>(&column[..step], &solution);
        solution.push((-size.copysign(known) - known) / column[step]);
    });
    solution
}

/// A lower bound on the 1-norm of a matrix's inverse, from its LU factors. It is seldom far off.
pub fn inverse_norm(factors: &[f64], size: usize) -> f64 {
    let mut solution = growing_solution(factors, size, std::iter::repeat_n(1.0, size));
    vectorize!(Level::best(), FMA => for step in (0..size).rev() {
        let below = &factors[step * size..][step + 1..size];
        solution[step] -= dot::<false>(below, &solution[step + 1..]);
    });
    largest_size(&solution)
}

/// NaN counts as the largest.
pub fn largest_size(numbers: &[f64]) -> f64 {
    numbers.iter().map(|number| number.abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;
    use rand::{Rng, SeedableRng};

    #[test]
    fn the_estimate_is_a_close_lower_bound() {
        let mut random = crate::random::Generator::seed_from_u64(1);
        for _ in 0..300 {
            let (size, reach) = (random.random_range(1..30), random.random_range(0.1..2.0));
            let is_smooth = random.random_bool(0.5);
            let matrix = DMatrix::from_fn(size, size, |row, column| match is_smooth {
                true => (-((row as f64 - column as f64) / reach).powi(2) / 2.0).exp(),
                false => random.random_range(-1.0..1.0),
            });
            let inverse = matrix.clone().try_inverse().unwrap();
            let exact = inverse.column_iter().map(|column| column.lp_norm(1)).fold(0.0, f64::max);
            let ratio = inverse_norm(matrix.lu().lu_internal().as_slice(), size) / exact;
            assert!((1e-3..1.001).contains(&ratio), "{ratio} at size {size}");
        }
    }
}
