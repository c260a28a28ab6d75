//! The way back through factorisations.

use crate::program::kernels::algebra::symmetric_eigen;
use crate::program::kernels::blocked::{self, LEAST_BLOCKED};
use crate::program::kernels::call::{Call, Outcome, room};
use crate::simd::take_multiple;
use crate::vectorize;

/// The second input says how many rows the first has.
pub fn transpose(call: &mut Call) -> Outcome {
    let (x, rows) = (call.input(0), (call.number(1)? as usize).max(1));
    let out = room(call.out, x.len())?;
    for (row, results) in out.chunks_mut((x.len() / rows).max(1)).enumerate() {
        results.iter_mut().zip(x[row..].iter().step_by(rows)).for_each(|(result, x)| *result = *x);
    }
    Ok(x.len())
}

/// The adjoint of the upper triangle that `cholesky` read, from that of its factor, and the factor.
/// It undoes the elements last to first, each of which was an inner product of two columns.
pub fn cholesky_back(call: &mut Call) -> Outcome {
    let (factor, size) = (call.input(1), call.parameters[0]);
    call.out.copy_from_slice(call.input(0));
    let out = &mut *call.out;
    if size >= LEAST_BLOCKED {
        blocked::cholesky_back(factor, size, out);
        return Ok(out.len());
    }
    vectorize!(call.level, FMA => for column in (0..size).rev() {
        let (earlier, rest) = out.split_at_mut(column * size);
        let (own, entries) = (&mut rest[..size], &factor[column * size..][..size]);
        own[column + 1..].fill(0.0);
        own[column] /= 2.0 * entries[column];
        let weight = 2.0 * own[column];
        take_multiple::<FMA>(&mut own[..column], weight, entries);
        for row in (0..column).rev() {
            let other = &factor[row * size..][..=row];
            let weight = own[row] / other[row];
            own[row] = weight;
            take_multiple::<FMA>(&mut own[..row], weight, other);
            take_multiple::<FMA>(&mut earlier[row * size..][..=row], weight, entries);
        }
    });
    Ok(call.out.len())
}

/// The adjoint of the lower triangle that `eigenvalues` read, from the matrix and their adjoints.
pub fn eigenvalues_back(call: &mut Call) -> Outcome {
    let (eigen, adjoints, size) = (symmetric_eigen(call)?, call.input(1), call.parameters[0]);
    let mut order = Vec::from_iter(0..size);
    order.sort_by(|&one, &other| eigen.eigenvalues[other].total_cmp(&eigen.eigenvalues[one]));
    let mut weighted = eigen.eigenvectors.clone();
    order.iter().zip(adjoints).for_each(|(&at, &by)| weighted.column_mut(at).scale_mut(by));
    let whole = weighted * eigen.eigenvectors.transpose();
    let folded = whole.map_with_location(|row, column, entry| {
        entry * f64::from(u8::from(row >= column) + u8::from(row > column))
    });
    call.collect(folded.iter().copied().map(Ok))
}
