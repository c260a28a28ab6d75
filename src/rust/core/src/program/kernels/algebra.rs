//! Matrix products and factorisations. Matrices lie column by column.

use super::call::{Call, Outcome, room};
use super::condition::{growing_solution, inverse_norm, largest_size};
use crate::program::exit::Exit::{Inexact, Invalid};
use crate::simd::{dot, matrix_times_vector};
use crate::vectorize;
use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, Dyn, SymmetricEigen};

/// A pivot this small, relative to its scale, is left for LAPACK to judge.
const SMALLEST_PIVOT: f64 = 1e-9;
/// One this far below zero is negative however LAPACK rounds.
const CLEARLY_NEGATIVE: f64 = -1e-4;
/// LAPACK judges a matrix whose condition number is estimated beyond this. It gives up at 4e15.
const WORST_CONDITION: f64 = 1e11;

/// The parameters are the rows, the inner extent and the columns. A tile may have fewer rows.
pub fn matrix_product(call: &mut Call) -> Outcome {
    let (left, right) = (call.input(0), call.input(1));
    let [stride, inner, columns] = call.parameters;
    let out = &mut *call.out;
    let rows = if columns == 1 { out.len() } else { stride };
    vectorize!(call.level, FMA => for column in 0..columns {
        let weights = &right[column * inner..][..inner];
        matrix_times_vector::<FMA>(left, stride, weights, &mut out[column * rows..][..rows]);
    });
    Ok(out.len())
}

/// A product whose rows, inner extent and columns are the third input.
pub fn varying_product(call: &mut Call) -> Outcome {
    let (left, right) = (call.input(0), call.input(1));
    let &[rows, inner, columns] = call.input(2) else { return Err(Inexact) };
    let [rows, inner, columns] = [rows, inner, columns].map(|extent| extent as usize);
    Inexact.unless(left.len() == rows * inner && right.len() == inner * columns)?;
    let out = room(call.out, rows * columns)?;
    if left.is_empty() {
        out.fill(0.0);
        return Ok(out.len());
    }
    vectorize!(call.level, FMA => for column in 0..columns {
        let (weights, out) = (&right[column * inner..][..inner], &mut out[column * rows..][..rows]);
        match out {
            [only] => *only = dot::<FMA>(left, weights),
            _ => matrix_times_vector::<FMA>(left, rows, weights, out),
        }
    });
    Ok(out.len())
}

/// `t(left) %*% right`, with the parameters of [`matrix_product`]. A tile may have fewer terms.
pub fn cross_product(call: &mut Call) -> Outcome {
    let (left, right) = (call.input(0), call.input(1));
    let [rows, inner, columns] = call.parameters;
    let out = &mut *call.out;
    let terms = if columns == 1 { right.len() } else { inner };
    vectorize!(call.level, FMA => for column in 0..columns {
        for row in 0..rows {
            let (x, y) = (&left[row * inner..][..terms], &right[column * inner..][..terms]);
            out[column * rows + row] = dot::<FMA>(x, y);
        }
    });
    Ok(out.len())
}

/// The upper factor, from the upper triangle. It is built a row at a time in the lower triangle,
/// where each step is a product of a matrix and a vector.
pub fn cholesky(call: &mut Call) -> Outcome {
    let (matrix, size) = (call.input(0), call.parameters[0]);
    let out = &mut *call.out;
    // That of the matrix scaled to a unit diagonal, whose least eigenvalue is over a third of it.
    let mut determinant = 1.0;
    let is_regular = |factor: &[f64], steps: usize, determinant: f64| {
        let sizes = (0..steps).map(|step| matrix[step * size + step].sqrt());
        determinant * WORST_CONDITION > 1.0
            || largest_size(&growing_solution(factor, size, sizes)).powi(2) < WORST_CONDITION
    };
    for step in 0..size {
        let (done, rest) = out.split_at_mut(step * size);
        let (above, below) = rest[..size].split_at_mut(step);
        above.iter_mut().enumerate().for_each(|(k, entry)| *entry = done[k * size + step]);
        let rows = done.get(step..).unwrap_or_default();
        vectorize!(call.level, FMA => matrix_times_vector::<FMA>(rows, size, above, below));
        let diagonal = matrix[step * size + step];
        let pivot = diagonal - below[0];
        if !(pivot.is_finite() && pivot > SMALLEST_PIVOT * diagonal.abs()) {
            let is_indefinite = diagonal <= 0.0
                || (pivot < CLEARLY_NEGATIVE * diagonal && is_regular(done, step, determinant));
            Invalid.unless(!is_indefinite)?;
            Inexact.unless(pivot.is_normal() && pivot > 0.0)?;
            call.notes.doubt_or_leave(Inexact)?;
        }
        determinant *= pivot / diagonal;
        let inverse = 1.0 / pivot.sqrt();
        for (k, entry) in below.iter_mut().enumerate() {
            *entry = (matrix[(step + k) * size + step] - *entry) * inverse;
        }
    }
    (0..size).for_each(|column| out[column * size..][column + 1..size].fill(0.0));
    if !is_regular(out, size, determinant) {
        call.notes.doubt_or_leave(Inexact)?;
    }
    Ok(out.len())
}

/// `backsolve`. The parameters are the size, the columns, and whether to transpose.
pub fn solve_upper(call: &mut Call) -> Outcome {
    let (matrix, right) = (call.input(0), call.input(1));
    let [size, columns, transpose] = call.parameters;
    let upper = DMatrixView::from_slice(matrix, size, size);
    call.out.copy_from_slice(right);
    let mut out = DMatrixViewMut::from_slice(call.out, size, columns);
    let solved = match transpose {
        1 => upper.tr_solve_upper_triangular_mut(&mut out),
        _ => upper.solve_upper_triangular_mut(&mut out),
    };
    Invalid.unless(solved)?;
    Inexact.unless(all_finite(call.out)).map(|()| right.len())
}

fn all_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

type Lu = nalgebra::LU<f64, Dyn, Dyn>;

fn pivots(lu: &Lu) -> impl Iterator<Item = f64> {
    let factors = lu.lu_internal();
    (0..factors.nrows()).map(|k| factors[(k, k)])
}

/// The LU factors of the first input, unless it is close to singular.
fn factorise(call: &mut Call) -> Outcome<Lu> {
    let (matrix, size) = (call.input(0), call.parameters[0]);
    let sums = matrix.chunks(size).map(|column| column.iter().map(|entry| entry.abs()).sum());
    let norm = sums.max_by(f64::total_cmp).unwrap_or(0.0);
    // LAPACK's own estimate fails where the inverse is near overflow.
    Inexact.unless((1e-280..1e280).contains(&norm) && all_finite(matrix))?;
    let lu = DMatrix::from_column_slice(size, size, matrix).lu();
    let condition = norm * inverse_norm(lu.lu_internal().as_slice(), size);
    Inexact.unless(condition < 1.0 / f64::EPSILON)?;
    if condition >= WORST_CONDITION {
        call.notes.doubt_or_leave(Inexact)?;
    }
    Ok(lu)
}

/// The parameters are the size and the columns.
pub fn solve(call: &mut Call) -> Outcome {
    let (lu, right) = (factorise(call)?, call.input(1));
    let [size, columns, _] = call.parameters;
    call.out.copy_from_slice(right);
    let solved = lu.solve_mut(&mut DMatrixViewMut::from_slice(call.out, size, columns));
    Inexact.unless(solved && all_finite(call.out)).map(|()| right.len())
}

/// The logarithm of the modulus, and the sign.
pub fn determinant(call: &mut Call) -> Outcome {
    let lu = factorise(call)?;
    let log_modulus = pivots(&lu).map(|pivot| pivot.abs().ln()).sum();
    let sign = lu.p().determinant::<f64>() * pivots(&lu).map(f64::signum).product::<f64>();
    call.collect([Ok(log_modulus), Ok(sign)])
}

/// Those of a symmetric matrix, from its lower triangle, in decreasing order.
pub fn eigenvalues(call: &mut Call) -> Outcome {
    let mut values = symmetric_eigen(call)?.eigenvalues;
    values.as_mut_slice().sort_by(|x, y| y.total_cmp(x));
    call.collect(values.iter().copied().map(Ok))
}

pub(super) fn symmetric_eigen(call: &Call) -> Outcome<SymmetricEigen<f64, Dyn>> {
    let (matrix, size) = (call.input(0), call.parameters[0]);
    Invalid.unless(all_finite(matrix))?;
    Inexact.unless(matrix.iter().all(|entry| entry.abs() < 1e100))?;
    let matrix = DMatrix::from_column_slice(size, size, matrix);
    let eigen = matrix.try_symmetric_eigen(f64::EPSILON, 100 * size).ok_or(Inexact)?;
    // Rounding decides the digits of a small one, and perhaps its sign.
    let (least, most) = (eigen.eigenvalues.amin(), eigen.eigenvalues.amax());
    Inexact.unless(least > 1e-6 * most && most > 1e-100).map(|()| eigen)
}
