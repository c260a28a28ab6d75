//! Cholesky's method in place, for matrices so small that nalgebra's overhead would be most of it.
//!
//! A matrix is row-major, and only its lower triangle is read or written.

/// Evaluates `$body` with `$size` as a constant where it is small, so that the loops unroll.
macro_rules! unrolled {
    ($size:ident in $($small:literal)*, $body:expr) => {
        match $size {
            $($small => {
                let $size = $small;
                $body
            })*
            _ => $body,
        }
    };
}
pub(super) use unrolled;

/// Replaces a matrix by its root, and says whether it was positive definite.
#[inline(always)]
pub fn factorise(matrix: &mut [f64], size: usize) -> bool {
    for i in 0..size {
        let (done, rest) = matrix.split_at_mut(i * size);
        let row = &mut rest[..=i];
        solve(done, size, &mut row[..i]);
        let pivot = row[i] - dot(&row[..i], &row[..i]);
        if !(pivot > 0.0 && pivot.is_finite()) {
            return false;
        }
        row[i] = pivot.sqrt();
    }
    true
}

/// `x = L⁻¹ x`, where `L` is the leading part of `root`, whose rows have `size` elements.
#[inline(always)]
pub fn solve(root: &[f64], size: usize, x: &mut [f64]) {
    for i in 0..x.len() {
        let row = &root[i * size..][..=i];
        x[i] = (x[i] - dot(&row[..i], &x[..i])) * row[i].recip();
    }
}

/// `x = L'⁻¹ x`.
#[inline(always)]
pub fn solve_transposed(root: &[f64], x: &mut [f64]) {
    let size = x.len();
    for i in (0..size).rev() {
        let row = &root[i * size..][..=i];
        x[i] *= row[i].recip();
        let known = x[i];
        x[..i].iter_mut().zip(row).for_each(|(x, entry)| *x -= known * entry);
    }
}

#[inline(always)]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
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
        fn two_solves_undo_a_product(
            size in 1..6usize,
            numbers in prop::collection::vec(-2.0..2.0f64, 30),
        ) {
            let half: DMatrix<f64> = DMatrix::from_column_slice(size, size, &numbers[..size * size]);
            let matrix: DMatrix<f64> = &half * half.transpose() + DMatrix::identity(size, size);
            let x = DVector::from_column_slice(&numbers[25..25 + size]);
            let (mut root, mut found) = (matrix.clone(), &matrix * &x);
            prop_assert!(factorise(root.as_mut_slice(), size));
            solve(root.as_slice(), size, found.as_mut_slice());
            solve_transposed(root.as_slice(), found.as_mut_slice());
            prop_assert!((found - x).amax() < 1e-10);
            prop_assert!(!factorise((-matrix).as_mut_slice(), size));
        }
    }
}
