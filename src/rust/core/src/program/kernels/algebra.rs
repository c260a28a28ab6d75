//! Matrix products and factorisations. Matrices lie column by column.

use super::blocked::{self, LEAST_BLOCKED};
use super::call::{Call, Outcome, room};
use super::condition::{growing_solution, inverse_norm, largest_size};
use crate::program::exit::Exit::{Inexact, Invalid};
use crate::simd::{Level, dot, matrix_times_vector, sum_of_sizes, take_multiple};
use crate::vectorize;
use nalgebra::{DMatrix, Dyn, SymmetricEigen};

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
    if blocked::is_large(call.parameters) {
        blocked::multiply(left, right, inner, false, out);
        return Ok(out.len());
    }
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
    } else if blocked::is_large([rows, inner, columns]) {
        blocked::multiply(left, right, inner, false, out);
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
    if blocked::is_large(call.parameters) {
        blocked::multiply(left, right, inner, true, out);
        return Ok(out.len());
    }
    let terms = if columns == 1 { right.len() } else { inner };
    vectorize!(call.level, FMA => for column in 0..columns {
        for row in 0..rows {
            let (x, y) = (&left[row * inner..][..terms], &right[column * inner..][..terms]);
            out[column * rows + row] = dot::<FMA>(x, y);
        }
    });
    Ok(out.len())
}

/// The upper factor, from the upper triangle.
pub fn cholesky(call: &mut Call) -> Outcome {
    let (matrix, size) = (call.input(0), call.parameters[0]);
    if size >= LEAST_BLOCKED && blocked::cholesky(matrix, size, call.out) {
        let diagonals = call.out.iter().zip(matrix).step_by(size + 1);
        let mut shares = diagonals.map(|(root, diagonal)| root * root / diagonal);
        let determinant = shares.try_fold(1.0, |product, share| {
            (share > SMALLEST_PIVOT && share.is_finite()).then_some(product * share)
        });
        if determinant.is_some_and(|scaled| is_regular(matrix, size, call.out, size, scaled)) {
            return Ok(call.out.len());
        }
    }
    cholesky_by_rows(call)
}

/// Whether the first `steps` of a factor are well conditioned. `determinant` is that of the matrix
/// scaled to a unit diagonal, whose least eigenvalue is over a third of it.
fn is_regular(matrix: &[f64], size: usize, factor: &[f64], steps: usize, determinant: f64) -> bool {
    let sizes = (0..steps).map(|step| matrix[step * size + step].sqrt());
    determinant * WORST_CONDITION > 1.0
        || largest_size(&growing_solution(factor, size, sizes)).powi(2) < WORST_CONDITION
}

/// For a small matrix, and to judge any that is doubtful. It is built a row at a time in the lower
/// triangle, where each step is a product of a matrix and a vector.
fn cholesky_by_rows(call: &mut Call) -> Outcome {
    let (matrix, size) = (call.input(0), call.parameters[0]);
    let (out, mut determinant) = (&mut *call.out, 1.0);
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
                || (pivot < CLEARLY_NEGATIVE * diagonal
                    && is_regular(matrix, size, done, step, determinant));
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
    if !is_regular(matrix, size, out, size, determinant) {
        call.notes.doubt_or_leave(Inexact)?;
    }
    Ok(out.len())
}

/// `backsolve`. The parameters are the size, the columns, and whether to transpose.
pub fn solve_upper(call: &mut Call) -> Outcome {
    let (matrix, right) = (call.input(0), call.input(1));
    let [size, columns, transpose] = call.parameters;
    call.out.copy_from_slice(right);
    Invalid.unless(columns == 0 || !matrix.iter().step_by(size + 1).any(|&pivot| pivot == 0.0))?;
    if size >= LEAST_BLOCKED && columns > 1 {
        blocked::solve_upper(matrix, size, transpose == 1, call.out);
    } else {
        vectorize!(call.level, FMA => for solution in call.out.chunks_mut(size.max(1)) {
            substitute::<FMA>(matrix, transpose == 1, solution);
        });
    }
    Inexact.unless(all_finite(call.out)).map(|()| right.len())
}

/// Solves for one column in place, reading the triangle down its columns either way.
#[inline(always)]
fn substitute<const FMA: bool>(upper: &[f64], transposes: bool, solution: &mut [f64]) {
    let columns = upper.chunks_exact(solution.len()).enumerate();
    if transposes {
        for (at, column) in columns {
            solution[at] = (solution[at] - dot::<FMA>(&solution[..at], column)) / column[at];
        }
    } else {
        for (at, column) in columns.rev() {
            solution[at] /= column[at];
            let known = solution[at];
            take_multiple::<FMA>(&mut solution[..at], known, column);
        }
    }
}

fn all_finite(values: &[f64]) -> bool {
    vectorize!(Level::best(), FMA => values.iter().fold(true, |all, x| all & x.is_finite()))
}

/// Leaves the LU factors of the first input in the notes, unless it is close to singular. A density
/// often takes the determinant of a matrix and solves with it too, so the last ones may serve again.
fn factorise(call: &mut Call) -> Outcome<()> {
    let (matrix, size, lu) = (call.input(0), call.parameters[0], &mut call.notes.lu);
    let size_of = |column: &[f64]| vectorize!(call.level, FMA => sum_of_sizes(column));
    if !lu.is_of(matrix) {
        let norm = matrix.chunks(size).map(size_of).max_by(f64::total_cmp).unwrap_or(0.0);
        // LAPACK's own estimate fails where the inverse is near overflow.
        Inexact.unless((1e-280..1e280).contains(&norm) && all_finite(matrix))?;
        lu.factorise(matrix, size);
        lu.condition = norm * inverse_norm(&lu.factors, size);
    }
    Inexact.unless(lu.condition < 1.0 / f64::EPSILON)?;
    if lu.condition >= WORST_CONDITION { call.notes.doubt_or_leave(Inexact) } else { Ok(()) }
}

/// The parameters are the size and the columns.
pub fn solve(call: &mut Call) -> Outcome {
    factorise(call)?;
    call.notes.lu.solve(call.input(1), call.out);
    Inexact.unless(all_finite(call.out)).map(|()| call.out.len())
}

/// The logarithm of the modulus, and the sign.
pub fn determinant(call: &mut Call) -> Outcome {
    factorise(call)?;
    let lu = &call.notes.lu;
    let log_modulus = lu.pivots().map(|pivot| pivot.abs().ln()).sum();
    let sign = (-1f64).powi(lu.swaps as i32) * lu.pivots().map(f64::signum).product::<f64>();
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
