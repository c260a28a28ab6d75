//! Moves adjoints back to the elements that they came from.

use crate::program::exit::Exit::Inexact;
use crate::program::kernels::call::{Call, Outcome, room};
use crate::program::kernels::number::position;
use crate::vectorize;
use std::collections::HashSet;

/// The first input, recycled to the length that the second gives.
pub fn spread(call: &mut Call) -> Outcome {
    let (x, length) = (call.input(0), call.number(1)? as usize);
    let out = room(call.out, length)?;
    match *x {
        [] => out.fill(0.0),
        [only] => out.fill(only),
        _ => out.chunks_mut(x.len()).for_each(|part| part.copy_from_slice(&x[..part.len()])),
    }
    Ok(length)
}

/// Undoes recycling: adds the first input up in stretches of the length that the second gives.
pub fn fold(call: &mut Call) -> Outcome {
    let (x, length) = (call.input(0), call.number(1)? as usize);
    let out = room(call.out, length)?;
    out.fill(0.0);
    vectorize!(call.level, FMA => for part in x.chunks(length.max(1)) {
        out.iter_mut().zip(part).for_each(|(total, x)| *total += x);
    });
    Ok(length)
}

/// Like `slice`, with the offset and the length as inputs.
pub fn segment(call: &mut Call) -> Outcome {
    let (start, length) = (call.number(1)? as usize, call.number(2)? as usize);
    let part = call.input(0).get(start..start + length).ok_or(Inexact)?;
    room(call.out, length)?.copy_from_slice(part);
    Ok(length)
}

/// Adds the third input to the output, at those positions of the second that are in range.
pub fn add_at(call: &mut Call) -> Outcome {
    let (positions, values) = (call.input(1), call.input(2));
    let out = &mut call.out[..call.length];
    // Rows are often sorted by group, and a total would be slow to come back from memory.
    let (mut last, mut total) = (usize::MAX, 0.0);
    let mut add = |at: f64, value: f64| {
        if let Some(offset) = position(at, out.len()) {
            if offset != last {
                (last, total) = (offset, out[offset]);
                // Keeps this a branch, so that a run of one position does not wait for the load.
                std::hint::black_box(());
            }
            total += value;
            out[offset] = total;
        }
    };
    match *values {
        [value] => positions.iter().for_each(|&at| add(at, value)),
        _ => positions.iter().zip(values).for_each(|(&at, &value)| add(at, value)),
    }
    Ok(call.length)
}

/// Adds the second input to the output, from the offset in the parameter on.
pub fn add_from(call: &mut Call) -> Outcome {
    let values = call.input(1);
    let out = call.out.get_mut(call.parameters[0]..).ok_or(Inexact)?;
    vectorize!(call.level, FMA => out.iter_mut().zip(values).for_each(|(total, x)| *total += x));
    Ok(call.length)
}

/// Like `pick`, but a position that comes again later gives zero, as its store was overwritten.
pub fn pick_last(call: &mut Call) -> Outcome {
    let (source, positions) = (call.input(0), call.input(1));
    let may_repeat = !positions.is_sorted_by(|one, next| one + 1.0 <= *next);
    let mut seen = HashSet::new();
    for (result, &at) in room(call.out, positions.len())?.iter_mut().zip(positions).rev() {
        let offset = position(at, source.len()).ok_or(Inexact)?;
        *result = if !may_repeat || seen.insert(offset) { source[offset] } else { 0.0 };
    }
    Ok(positions.len())
}

/// Cuts the output down to the length that the second input gives.
pub fn shorten(call: &mut Call) -> Outcome {
    Ok(call.length.min(call.number(1)? as usize))
}
