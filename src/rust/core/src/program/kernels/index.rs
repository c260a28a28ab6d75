//! Moves elements about. Positions count from 1, as in R.

use super::call::{Call, Outcome, room};
use super::number::{NA, position};
use crate::program::exit::Exit::{self, Capacity, Inexact, Invalid};
use crate::simd::Level;
use crate::vectorize;
use std::ops::Range;

pub fn concatenate(call: &mut Call) -> Outcome {
    (0..call.inputs.len()).try_fold(0, |start, which| {
        let part = call.input(which);
        let end = start + part.len();
        match *part {
            [value] => *call.out.get_mut(start).ok_or(Capacity)? = value,
            _ => room(call.out, end)?[start..].copy_from_slice(part),
        }
        Ok(end)
    })
}

/// Gathers by positions that R worked out: 0 stands for a zero, and NA for NA.
pub fn arrange(call: &mut Call) -> Outcome {
    const WHOLE: f64 = (1u64 << 52) as f64;
    let (source, positions) = (call.input(0), call.input(1));
    // Adding 2^52 leaves a whole number in the low bits, for less than a conversion costs.
    let offset = |at: f64| (at + WHOLE).to_bits().wrapping_sub(WHOLE.to_bits() + 1) as usize;
    let element =
        |at: f64| source.get(offset(at)).copied().unwrap_or(if at == 0.0 { 0.0 } else { NA });
    let (blocks, rest) = room(call.out, positions.len())?.as_chunks_mut::<8>();
    let (eights, last) = positions.as_chunks::<8>();
    // Sorted groups, a diagonal and matrices bound together are mostly repeats and runs.
    vectorize!(call.level, FMA => for (block, eight) in blocks.iter_mut().zip(eights) {
        let steps_by = |step: f64| {
            (0..8).fold(true, |all, k| all & (eight[k] == eight[0] + step * k as f64))
        };
        if steps_by(0.0) {
            *block = [element(eight[0]); 8];
        } else if steps_by(1.0)
            && let Some(run) = source.get(offset(eight[0])..).and_then(<[f64]>::first_chunk)
        {
            *block = *run;
        } else {
            // Hidden from the compiler, whose gathers are slower than single loads.
            block.iter_mut().zip(std::hint::black_box(eight)).for_each(|(x, &at)| *x = element(at));
        }
    });
    rest.iter_mut().zip(last).for_each(|(result, &at)| *result = element(at));
    Ok(positions.len())
}

pub fn slice(call: &mut Call) -> Outcome {
    let start = call.parameters[0];
    let part = call.input(0).get(start..start + call.out.len()).ok_or(Inexact)?;
    call.out.copy_from_slice(part);
    Ok(part.len())
}

/// The offsets of positions such as `1:k`, which rise one by one within a vector of this length.
fn as_run(level: Level, positions: &[f64], length: usize) -> Option<Range<usize>> {
    let (first, last) =
        (position(*positions.first()?, length)?, position(*positions.last()?, length)?);
    let pairs = positions.iter().zip(&positions[1..]);
    let rises =
        || vectorize!(level, FMA => pairs.fold(true, |all, (x, next)| all & (x + 1.0 == *next)));
    (first + positions.len() == last + 1 && rises()).then_some(first..last + 1)
}

/// Gathers by positions that depend on the state, which must all be in range.
pub fn pick(call: &mut Call) -> Outcome {
    let (source, positions) = (call.input(0), call.input(1));
    if let Some(run) = as_run(call.level, positions, source.len()) {
        room(call.out, run.len())?.copy_from_slice(&source[run]);
        return Ok(positions.len());
    }
    call.collect(positions.iter().map(|&at| Ok(source[position(at, source.len()).ok_or(Inexact)?])))
}

/// `x[positions] <- values`, which may lengthen a ragged vector. The output already holds `x`.
pub fn store(call: &mut Call) -> Outcome {
    let (positions, values) = (call.input(1), call.input(2));
    if positions.len() != values.len() && positions.len().checked_rem(values.len()) != Some(0) {
        // Other subscripts name another number of places, and R lets an empty vector take nothing.
        let all_positive =
            call.length > 0 && !positions.is_empty() && positions.iter().all(|&at| at >= 1.0);
        return Err(if all_positive { Invalid } else { Inexact });
    }
    let mut length = call.length;
    for (&at, &value) in positions.iter().zip(values.iter().cycle()) {
        let offset = position(at, call.out.len()).ok_or_else(|| missed_store(at))?;
        if offset >= length {
            call.out[length..offset].fill(NA);
            length = offset + 1;
        }
        call.out[offset] = value;
    }
    Ok(length)
}

/// Why a subscript names no place to store in. R would lengthen the vector for one past its end.
#[cold]
pub fn missed_store(subscript: f64) -> Exit {
    if subscript >= 1.0 { Capacity } else { Inexact }
}

/// The positions of some rows and columns in a matrix; with a third parameter 1, of pairs of them.
pub fn cells(call: &mut Call) -> Outcome {
    let (rows, columns) = (call.input(0), call.input(1));
    let [height, width, paired] = call.parameters;
    let offset = |subscript: f64, extent: usize| {
        // R takes a subscript beyond its integers as NA.
        let is_beyond = || (1.0..f64::from(i32::MAX)).contains(&subscript);
        position(subscript, extent).ok_or_else(|| if is_beyond() { Invalid } else { Inexact })
    };
    let cell =
        |row, column| Ok((offset(row, height)? + height * offset(column, width)? + 1) as f64);
    if paired == 1 {
        return call.collect(rows.iter().zip(columns).map(|(&row, &column)| cell(row, column)));
    }
    // R checks each subscript, even beside one that is empty.
    let out = room(call.out, rows.len() * columns.len())?;
    rows.iter().try_for_each(|&row| offset(row, height).map(drop))?;
    for (which, &column) in columns.iter().enumerate() {
        let start = (height * offset(column, width)?) as f64;
        let places = out[which * rows.len()..].iter_mut().zip(rows);
        places.for_each(|(place, &row)| *place = start + f64::from(row as i32));
    }
    Ok(out.len())
}

/// Each of the first input plus each of the second, as `outer` lays them out.
pub fn outer_sum(call: &mut Call) -> Outcome {
    let (inner, outer) = (call.input(0), call.input(1));
    let out = room(call.out, inner.len() * outer.len())?;
    for (sums, y) in out.chunks_mut(inner.len().max(1)).zip(outer) {
        sums.iter_mut().zip(inner).for_each(|(sum, x)| *sum = x + y);
    }
    Ok(out.len())
}

pub fn which(call: &mut Call) -> Outcome {
    let tests = call.input(0);
    let out = room(call.out, tests.len())?;
    let mut count = 0;
    for (offset, test) in tests.iter().enumerate() {
        out[count] = f64::from(offset as i32 + 1);
        count += usize::from(test.abs() > 0.0);
    }
    Ok(count)
}

/// The positions that a logical subscript selects from as many as the second input says.
pub fn mask(call: &mut Call) -> Outcome {
    let tests = call.input(0);
    let complete = !tests.iter().fold(false, |any, test| any | test.is_nan());
    if complete && tests.len() as f64 == call.number(1)? { which(call) } else { Err(Inexact) }
}

/// The positions that `-subscripts` leaves, of as many as the second input says.
pub fn exclude(call: &mut Call) -> Outcome {
    let (subscripts, length) = (call.input(0), call.number(1)? as usize);
    if let Some(dropped) = as_run(call.level, subscripts, length) {
        let (before, after) = room(call.out, length - dropped.len())?.split_at_mut(dropped.start);
        for (part, first) in [(before, 1), (after, dropped.end + 1)] {
            part.iter_mut().zip(first as i32..).for_each(|(kept, at)| *kept = f64::from(at));
        }
        return Ok(length - dropped.len());
    }
    if subscripts.is_empty() || subscripts.iter().any(|&at| position(at, length).is_none()) {
        return Err(Inexact);
    }
    let out = room(call.out, length)?;
    out.fill(1.0);
    subscripts.iter().for_each(|&at| out[at as usize - 1] = 0.0);
    let mut count = 0;
    for offset in 0..length {
        let kept = out[offset] == 1.0;
        out[count] = (offset + 1) as f64;
        count += usize::from(kept);
    }
    Ok(count)
}

/// `from:to`.
pub fn range(call: &mut Call) -> Outcome {
    let (from, to) = (call.number(0)?, call.number(1)?);
    // R allows the end this much slack.
    let span = (to - from).abs() + f64::from(f32::EPSILON);
    let step = if from <= to { 1.0 } else { -1.0 };
    Invalid.unless(span.is_finite())?;
    let count = (span as usize).saturating_add(1);
    for (steps, result) in room(call.out, count)?.iter_mut().enumerate() {
        *result = from + step * f64::from(steps as i32);
    }
    Ok(count)
}

/// `seq_len`.
pub fn count_to(call: &mut Call) -> Outcome {
    let count = as_count(call.number(0)?)?;
    call.collect((1..=count).map(|value| Ok(value as f64)))
}

/// Some of R's functions refuse a small negative count, and some take it as zero.
fn as_count(count: f64) -> Outcome {
    Invalid.unless(count > -1.0 && count.is_finite())?;
    Inexact.unless(count >= 0.0).map(|()| count as usize)
}

/// `rep(x, times)`, with one count for the whole or one for each element.
pub fn repeat(call: &mut Call) -> Outcome {
    let (x, times) = (call.input(0), call.input(1));
    Inexact.unless(!x.is_empty() || times.iter().all(|&count| as_count(count).is_ok()))?;
    for &count in times {
        Capacity.unless(as_count(count)? <= call.out.len())?;
    }
    match *times {
        [count] => call.collect(x.iter().cycle().take(x.len() * count as usize).map(|&x| Ok(x))),
        _ if times.len() != x.len() => Err(if x.is_empty() { Inexact } else { Invalid }),
        _ => call.collect(
            x.iter().zip(times).flat_map(|(&x, &n)| std::iter::repeat_n(Ok(x), n as usize)),
        ),
    }
}

pub fn order(call: &mut Call) -> Outcome {
    let x = call.input(0);
    let numbered = |(x, at): (&f64, u32)| Inexact.unless(!x.is_nan()).map(|()| f64::from(at));
    let count = call.collect(x.iter().zip(1..).map(numbered))?;
    let key = |at: &f64| x[*at as usize - 1] + 0.0;
    call.out[..count].sort_unstable_by(|a, b| key(a).total_cmp(&key(b)).then(a.total_cmp(b)));
    Ok(count)
}
