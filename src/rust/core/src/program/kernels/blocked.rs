//! Products and factorisations of large matrices, which faer works through in blocks.
//!
//! These only compute. [`super::algebra`] judges what R would make of the result.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::lu::partial_pivoting::factor as lu;
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place,
    solve_upper_triangular_in_place,
};
use faer::{Accum, MatMut, MatRef, Par};

/// A triangle with fewer rows is quicker without blocks.
pub const LEAST_BLOCKED: usize = 56;

fn view(numbers: &[f64], rows: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(numbers, rows, numbers.len() / rows)
}

fn view_mut(numbers: &mut [f64], rows: usize) -> MatMut<'_, f64> {
    let columns = numbers.len() / rows;
    MatMut::from_column_major_slice_mut(numbers, rows, columns)
}

/// Whether a product with these rows, inner extent and columns repays the blocks.
pub fn is_large(extents: [usize; 3]) -> bool {
    extents.iter().all(|&extent| extent >= 4) && extents.iter().product::<usize>() >= 4096
}

/// `left %*% right`, or with `is_cross` `t(left) %*% right`.
pub fn multiply(left: &[f64], right: &[f64], inner: usize, is_cross: bool, out: &mut [f64]) {
    let left =
        if is_cross { view(left, inner).transpose() } else { view(left, left.len() / inner) };
    matmul(view_mut(out, left.nrows()), Accum::Replace, left, view(right, inner), 1.0, Par::Seq);
}

/// Visits each row and column below the diagonal in strips, which share lines of the cache on both
/// sides of it.
#[inline(always)]
fn below_diagonal(size: usize, mut visit: impl FnMut(usize, usize)) {
    const STRIP: usize = 8;
    for first in (0..size).step_by(STRIP) {
        let end = size.min(first + STRIP);
        (first..end).for_each(|row| (first..row).for_each(|column| visit(row, column)));
        (end..size).for_each(|row| (first..first + STRIP).for_each(|column| visit(row, column)));
    }
}

/// Writes the upper factor of the upper triangle, and says whether every pivot was positive.
pub fn cholesky(matrix: &[f64], size: usize, out: &mut [f64]) -> bool {
    // faer is several times quicker on a lower triangle.
    below_diagonal(size, |row, column| out[column * size + row] = matrix[row * size + column]);
    (0..size).for_each(|k| out[k * (size + 1)] = matrix[k * (size + 1)]);
    let factor = view_mut(out, size);
    let needs = llt::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
    let (mut scratch, plain) = (MemBuffer::new(needs), Default::default());
    let scratch = MemStack::new(&mut scratch);
    let outcome = llt::cholesky_in_place(factor, plain, Par::Seq, scratch, Default::default());
    below_diagonal(size, |row, column| out[row * size + column] = out[column * size + row]);
    out.chunks_mut(size).zip(1..).for_each(|(column, kept)| column[kept..].fill(0.0));
    outcome.is_ok()
}

/// Turns the adjoint of an upper `factor` into that of the triangle from which it came (Murray 2016).
pub fn cholesky_back(factor: &[f64], size: usize, adjoint: &mut [f64]) {
    let upper = view(factor, size);
    adjoint.chunks_mut(size).zip(1..).for_each(|(column, kept)| column[kept..].fill(0.0));
    let mut inner = vec![0.0; size * size];
    let given = view(adjoint, size).transpose();
    matmul(view_mut(&mut inner, size), Accum::Replace, upper, given, 1.0, Par::Seq);
    for (at, column) in inner.chunks_mut(size).enumerate() {
        column[..at].fill(0.0);
        column[at] /= 2.0;
    }
    solve_upper_triangular_in_place(upper, view_mut(&mut inner, size), Par::Seq);
    solve_upper_triangular_in_place(upper, view_mut(&mut inner, size).transpose_mut(), Par::Seq);
    for column in 0..size {
        for row in 0..column {
            adjoint[column * size + row] = inner[column * size + row] + inner[row * size + column];
        }
        adjoint[column * size + column] = inner[column * size + column];
    }
}

/// `backsolve`, in place.
pub fn solve_upper(matrix: &[f64], size: usize, transposes: bool, right: &mut [f64]) {
    let (upper, right) = (view(matrix, size), view_mut(right, size));
    if transposes {
        solve_lower_triangular_in_place(upper.transpose(), right, Par::Seq);
    } else {
        solve_upper_triangular_in_place(upper, right, Par::Seq);
    }
}

/// The LU factors of a square matrix, with partial pivoting.
#[derive(Default)]
pub struct Lu {
    matrix: Vec<f64>,
    /// U, and below its diagonal L.
    pub factors: Vec<f64>,
    /// The row of the matrix for each row of the factors.
    order: Vec<usize>,
    pub swaps: usize,
    /// An estimate of the matrix's condition number, for the caller to keep.
    pub condition: f64,
}

impl Lu {
    pub fn is_of(&self, matrix: &[f64]) -> bool {
        let bytes = pulp::bytemuck::cast_slice::<f64, u8>;
        !matrix.is_empty() && bytes(matrix) == bytes(&self.matrix)
    }

    pub fn factorise(&mut self, matrix: &[f64], size: usize) {
        matrix.clone_into(&mut self.matrix);
        matrix.clone_into(&mut self.factors);
        self.order.resize(size, 0);
        let needs = lu::lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default());
        let (mut scratch, mut back) = (MemBuffer::new(needs), vec![0; size]);
        let (factors, scratch) = (view_mut(&mut self.factors, size), MemStack::new(&mut scratch));
        let (info, _) = lu::lu_in_place(
            factors,
            &mut self.order,
            &mut back,
            Par::Seq,
            scratch,
            Default::default(),
        );
        self.swaps = info.transposition_count;
    }

    pub fn pivots(&self) -> impl Iterator<Item = f64> {
        self.factors.iter().step_by(self.order.len() + 1).copied()
    }

    pub fn solve(&self, right: &[f64], out: &mut [f64]) {
        let size = self.order.len();
        for (solution, column) in out.chunks_mut(size).zip(right.chunks(size)) {
            solution.iter_mut().zip(&self.order).for_each(|(entry, &row)| *entry = column[row]);
        }
        solve_unit_lower_triangular_in_place(
            view(&self.factors, size),
            view_mut(out, size),
            Par::Seq,
        );
        solve_upper(&self.factors, size, false, out);
    }
}
