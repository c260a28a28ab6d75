//! The rules for matrix products and factorisations (Giles 2008, "Collected matrix derivative
//! results for forward and reverse mode algorithmic differentiation").

use super::sweep::{Sweep, Term};
use crate::program::form::code::{Instruction, Value};
use crate::program::form::operation::Op::{self, *};
use crate::program::form::properties::Shape;

pub fn undo(s: &mut Sweep, step: &Instruction, out: Value, adjoint: Term) {
    let (a, left, size) = (s.whole(adjoint.value, out), step.inputs[0], step.parameters[0]);
    let value = match step.op {
        MatrixProduct | CrossProduct => return undo_product(s, step, adjoint.with(a)),
        VaryingProduct => return undo_varying_product(s, step, adjoint.with(a)),
        SolveUpper | Solve => return undo_solution(s, step, out, adjoint.with(a)),
        Cholesky => s.like(left, CholeskyBack, &[a, out], step.parameters),
        Determinant => {
            let identity = s.code.add_constant(pattern(size, |row, column| row == column));
            let inverse = s.like(left, Solve, &[left, identity], [size, size, 0]);
            let factors =
                [s.shaped(Shape::NUMBER, Slice, &[a], [0; 3]), transposed(s, inverse, size)];
            s.compute(Times, &factors)
        }
        Eigenvalues => s.like(left, EigenvaluesBack, &[left, a], step.parameters),
        op => unreachable!("the table does not say that {op:?} is algebra"),
    };
    s.give(left, adjoint.with(value));
}

fn undo_product(s: &mut Sweep, step: &Instruction, adjoint: Term) {
    let ([rows, inner, columns], a) = (step.parameters, adjoint.value);
    let (left, right, is_crossed) = (step.inputs[0], step.inputs[1], step.op == CrossProduct);
    if s.is_active(left) {
        let right = without_gaps(s, right);
        let term = match is_crossed {
            true => times_transposed(s, [right, a], [inner, columns, rows]),
            false => times_transposed(s, [a, right], [rows, columns, inner]),
        };
        s.give(left, adjoint.with(term));
    }
    if s.is_active(right) {
        let (op, left) =
            (if is_crossed { MatrixProduct } else { CrossProduct }, without_gaps(s, left));
        let term = product(s, op, [left, a], [inner, rows, columns]);
        s.give(right, adjoint.with(term));
    }
}

fn undo_varying_product(s: &mut Sweep, step: &Instruction, adjoint: Term) {
    let (left, right, extents) = (step.inputs[0], step.inputs[1], step.inputs[2]);
    let [rows, inner, columns] =
        [0, 1, 2].map(|k| s.shaped(Shape::NUMBER, Slice, &[extents], [k, 0, 0]));
    if s.is_active(left) {
        let across = s.compute(Transpose, &[right, inner]);
        let extents = s.compute(Concatenate, &[rows, columns, inner]);
        let term = s.like(left, VaryingProduct, &[adjoint.value, across, extents], [0; 3]);
        s.give(left, adjoint.with(term));
    }
    if s.is_active(right) {
        let across = s.compute(Transpose, &[left, rows]);
        let extents = s.compute(Concatenate, &[inner, rows, columns]);
        let term = s.like(right, VaryingProduct, &[across, adjoint.value, extents], [0; 3]);
        s.give(right, adjoint.with(term));
    }
}

fn undo_solution(s: &mut Sweep, step: &Instruction, out: Value, adjoint: Term) {
    let ([size, columns, transposes], a) = (step.parameters, adjoint.value);
    let (matrix, right) = (step.inputs[0], step.inputs[1]);
    let is_identity = |all: &[f64]| columns == size && all == pattern(size, |row, k| row == k);
    let solved = if s.code.constant(right).is_some_and(is_identity) {
        product(s, CrossProduct, [out, a], [size; 3])
    } else if step.op == SolveUpper {
        s.like(out, SolveUpper, &[matrix, a], [size, columns, 1 - transposes])
    } else {
        let across = transposed(s, matrix, size);
        s.like(out, Solve, &[across, a], step.parameters)
    };
    s.give(right, adjoint.with(solved));
    if s.is_active(matrix) {
        let factors = if transposes == 1 { [out, solved] } else { [solved, out] };
        let mut term = times_transposed(s, factors, [size, columns, size]);
        if step.op == SolveUpper {
            let is_read = s.code.add_constant(pattern(size, |row, column| row <= column));
            term = s.compute(IfTrue, &[term, is_read]);
        }
        s.give(matrix, adjoint.with(term).flipped());
    }
}

/// The extents are the rows, the inner one and the columns.
fn product(s: &mut Sweep, op: Op, factors: [Value; 2], extents: [usize; 3]) -> Value {
    // One row lies as one column does, and inner products are the quicker for it.
    let op = match extents {
        [1, ..] => CrossProduct,
        [_, 1, _] => MatrixProduct,
        _ => op,
    };
    s.shaped(Shape::fixed(extents[0] * extents[2]), op, &factors, extents)
}

fn times_transposed(s: &mut Sweep, [left, right]: [Value; 2], extents: [usize; 3]) -> Value {
    let across = transposed(s, right, extents[2]);
    product(s, MatrixProduct, [left, across], extents)
}

fn transposed(s: &mut Sweep, matrix: Value, rows: usize) -> Value {
    if rows == 1 || s.code.length(matrix) == Some(rows) {
        return matrix;
    }
    let rows = s.number(rows as f64);
    s.compute(Transpose, &[matrix, rows])
}

/// Data with zeros for their gaps. A row with a gap that was left out has an adjoint of zero.
fn without_gaps(s: &mut Sweep, matrix: Value) -> Value {
    match s.code.constant(matrix).filter(|all| !all.iter().all(|x| x.is_finite())) {
        Some(all) => {
            let filled = all.iter().map(|&x| if x.is_finite() { x } else { 0.0 }).collect();
            s.code.add_constant(filled)
        }
        None => matrix,
    }
}

/// A square matrix of ones and zeros.
fn pattern(size: usize, is_one: impl Fn(usize, usize) -> bool) -> Vec<f64> {
    (0..size * size).map(|cell| f64::from(is_one(cell % size, cell / size))).collect()
}
