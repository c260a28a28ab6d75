//! Applies functions of numbers to vectors, with R's recycling.
//!
//! A formula has a careful form for any input, and may have a branch-free one for regular inputs.
//! That one runs over everything as SIMD code, and the careful one then mends the irregular rest.

use super::call::{Call, Kernel, OnNumbers, Outcome, recycled_length, room};
use super::number::{NA, vet};
use crate::program::exit::Exit;
use crate::simd::{Level, one_block_at_a_time};
use crate::vectorize;

/// Shorter vectors take the careful form throughout.
pub const BLOCK: usize = 8;

/// A function of two numbers. One of a single number ignores the second.
pub trait Formula {
    const VECTORISED: bool;
    /// Whether it has one form for all inputs.
    const PLAIN: bool;
    fn careful(x: f64, y: f64) -> f64;
    fn fast<const FMA: bool>(x: f64, y: f64) -> f64;
    fn regular(x: f64, y: f64) -> bool;
}

/// `formula!(Name, |x, y| careful)`, optionally with `, FMA => fast, if regular` or `, everywhere`.
macro_rules! formula {
    ($name:ident, |$x:ident| $($forms:tt)*) => {
        formula!($name, |$x, _y| $($forms)*);
    };
    ($name:ident, |$x:tt, $y:tt| $careful:expr) => {
        formula!(@define $name, false, false, $x, $y, $careful, FMA, 0.0, false);
    };
    ($name:ident, |$x:tt, $y:tt| $careful:expr, everywhere) => {
        formula!(@define $name, true, true, $x, $y, $careful, FMA, $careful, true);
    };
    ($name:ident, |$x:tt, $y:tt| $careful:expr, $fma:ident => $fast:expr, if $regular:expr) => {
        formula!(@define $name, true, false, $x, $y, $careful, $fma, $fast, $regular);
    };
    (
        @define $name:ident, $vectorised:expr, $plain:expr, $x:tt, $y:tt, $careful:expr,
        $fma:ident, $fast:expr, $regular:expr
    ) => {
        pub struct $name;
        #[allow(unused_variables)]
        impl Formula for $name {
            const VECTORISED: bool = $vectorised;
            const PLAIN: bool = $plain;
            #[inline(always)]
            fn careful($x: f64, $y: f64) -> f64 {
                $careful
            }
            #[inline(always)]
            fn fast<const $fma: bool>($x: f64, $y: f64) -> f64 {
                $fast
            }
            #[inline(always)]
            fn regular($x: f64, $y: f64) -> bool {
                $regular
            }
        }
    };
}
pub(super) use formula;

extern "C" fn careful<K: Formula>(x: f64, y: f64) -> f64 {
    K::careful(x, y)
}

pub const fn unary<K: Formula>() -> Kernel {
    Kernel {
        run: map::<K>,
        on_numbers: Some(OnNumbers { function: careful::<K>, is_plain: K::PLAIN }),
    }
}

/// Like [`unary`], where the fast form of `K` takes that of `First` as its second number. In one
/// pass, a long formula leaves the processor waiting on its own results.
pub const fn unary_after<First: Formula, K: Formula>() -> Kernel {
    Kernel { run: map_in_two_passes::<First, K>, ..unary::<K>() }
}

pub const fn binary<K: Formula>() -> Kernel {
    Kernel { run: zip::<K>, ..unary::<K>() }
}

/// A vector, or one number that stands for all its elements.
pub(super) trait Lanes: Copy {
    fn at(self, index: usize) -> f64;
    fn part(self, start: usize, count: usize) -> Self;
    /// Block number `index` of `N` elements.
    fn block<const N: usize>(self, index: usize) -> [f64; N];
}

impl Lanes for f64 {
    #[inline(always)]
    fn at(self, _: usize) -> f64 {
        self
    }

    #[inline(always)]
    fn part(self, _: usize, _: usize) -> Self {
        self
    }

    #[inline(always)]
    fn block<const N: usize>(self, _: usize) -> [f64; N] {
        [self; N]
    }
}

impl Lanes for &[f64] {
    #[inline(always)]
    fn at(self, index: usize) -> f64 {
        self[index]
    }

    #[inline(always)]
    fn part(self, start: usize, count: usize) -> Self {
        &self[start..][..count]
    }

    #[inline(always)]
    fn block<const N: usize>(self, index: usize) -> [f64; N] {
        self.as_chunks().0[index]
    }
}

#[inline(always)]
fn apply<K: Formula>(
    level: Level,
    x: impl Lanes,
    y: impl Lanes,
    out: &mut [f64],
    warns: &mut bool,
) -> Outcome<()> {
    let vectorised = K::VECTORISED && out.len() >= BLOCK;
    if vectorised && vectorize!(level, FMA => apply_fast::<K, FMA>(x, y, out)) {
        return Ok(());
    }
    for (index, result) in out.iter_mut().enumerate() {
        let (x, y) = (x.at(index), y.at(index));
        if K::PLAIN {
            *result = K::careful(x, y);
        } else if !(vectorised && K::regular(x, y)) {
            *result = vet(K::careful(x, y), [x, y], warns)?;
        }
    }
    Ok(())
}

/// Says whether every element was regular. The last block overlaps the one before, so that no
/// tail runs as scalar code.
#[inline(always)]
fn apply_fast<K: Formula, const FMA: bool>(x: impl Lanes, y: impl Lanes, out: &mut [f64]) -> bool {
    let length = out.len();
    let mut regular = apply_blocks::<K, FMA, { 2 * BLOCK }>(x, y, out, 0);
    let mut done = length - length % (2 * BLOCK);
    while done < length {
        let start = done.min(length - BLOCK);
        regular &= apply_blocks::<K, FMA, BLOCK>(x, y, &mut out[start..][..BLOCK], start);
        done += BLOCK;
    }
    regular
}

#[inline(always)]
fn apply_blocks<K: Formula, const FMA: bool, const N: usize>(
    x: impl Lanes,
    y: impl Lanes,
    out: &mut [f64],
    start: usize,
) -> bool {
    let (x, y) = (x.part(start, out.len()), y.part(start, out.len()));
    let mut irregular = 0;
    for (index, block) in out.as_chunks_mut::<N>().0.iter_mut().enumerate() {
        let (x, y, mut results) = (x.block::<N>(index), y.block::<N>(index), [0.0; N]);
        for lane in 0..N {
            results[lane] = K::fast::<FMA>(x[lane], y[lane]);
            irregular |= u64::from(!K::regular(x[lane], y[lane]));
        }
        *block = results;
        one_block_at_a_time();
    }
    irregular == 0
}

fn map<K: Formula>(call: &mut Call) -> Outcome {
    let x = call.input(0);
    apply::<K>(call.level, x, 0.0, room(call.out, x.len())?, &mut call.notes.warns)?;
    Ok(x.len())
}

/// Like [`map`], for an operation that goes on to use the results.
pub(super) fn map_into<K: Formula>(call: &mut Call, x: &[f64], out: &mut [f64]) -> Outcome<()> {
    apply::<K>(call.level, x, 0.0, out, &mut call.notes.warns)
}

fn map_in_two_passes<First: Formula, K: Formula>(call: &mut Call) -> Outcome {
    const MOST: usize = 16 * BLOCK;
    let x = call.input(0);
    if x.len() < BLOCK {
        return map::<K>(call);
    }
    let (level, mut halfway) = (call.level, [0.0; MOST]);
    for start in (0..x.len()).step_by(MOST) {
        let part = start.min(x.len() - BLOCK)..x.len().min(start + MOST);
        let (halfway, x) = (&mut halfway[..part.len()], &x[part.clone()]);
        vectorize!(level, FMA => apply_fast::<First, FMA>(x, 0.0, halfway));
        apply::<K>(
            level,
            x,
            &*halfway,
            &mut room(call.out, part.end)?[part],
            &mut call.notes.warns,
        )?;
    }
    Ok(x.len())
}

fn zip<K: Formula>(call: &mut Call) -> Outcome {
    let (x, y) = (call.input(0), call.input(1));
    let (period, length) = (x.len().min(y.len()), x.len().max(y.len()));
    if period == 0 {
        return Ok(0);
    }
    let out = room(call.out, length)?;
    match (x, y) {
        (&[x], _) => apply::<K>(call.level, x, y, out, &mut call.notes.warns)?,
        (_, &[y]) => apply::<K>(call.level, x, y, out, &mut call.notes.warns)?,
        _ => {
            let mut start = 0;
            while start < length {
                let count = period.min(length - start);
                call.notes.warns |= count < period;
                let [x, y] =
                    [x, y].map(|all| if all.len() == period { all } else { &all[start..] });
                apply::<K>(call.level, x, y, &mut out[start..][..count], &mut call.notes.warns)?;
                start += count;
            }
        }
    }
    Ok(length)
}

#[inline(always)]
pub fn choose(test: f64, yes: f64, no: f64) -> f64 {
    let chosen = if test != 0.0 { yes } else { no };
    if test.is_nan() { NA } else { chosen }
}

#[inline(always)]
fn select_fast(level: Level, test: &[f64], yes: impl Lanes, no: impl Lanes, out: &mut [f64]) {
    vectorize!(level, FMA => {
        let length = out.len();
        let (test, yes, no) = (test.part(0, length), yes.part(0, length), no.part(0, length));
        for index in 0..length {
            out[index] = choose(test[index], yes.at(index), no.at(index));
        }
    });
}

/// `ifelse`, whose result is as long as its test.
pub fn select(call: &mut Call) -> Outcome {
    select_at_length(call, call.input(0).len())
}

/// Like [`select`], but as long as its longest input.
pub fn select_recycled(call: &mut Call) -> Outcome {
    select_at_length(call, recycled_length(&[call.input(0), call.input(1), call.input(2)]))
}

fn select_at_length(call: &mut Call, length: usize) -> Outcome {
    let (test, yes, no) = (call.input(0), call.input(1), call.input(2));
    let (level, out) = (call.level, room(call.out, length)?);
    let fits = |values: &[f64]| values.len() == 1 || values.len() == length;
    if length >= BLOCK && test.len() == length && fits(yes) && fits(no) {
        match (yes, no) {
            (&[yes], &[no]) => select_fast(level, test, yes, no, out),
            (&[yes], _) => select_fast(level, test, yes, no, out),
            (_, &[no]) => select_fast(level, test, yes, no, out),
            _ => select_fast(level, test, yes, no, out),
        }
    } else if let &[test] = test
        && let chosen = if test != 0.0 { yes } else { no }
        && !test.is_nan()
        && chosen.len() == length
    {
        out.copy_from_slice(chosen);
    } else {
        let mut recycled = [test, yes, no].map(|values| values.iter().cycle());
        for result in out {
            let mut next = |which: usize| recycled[which].next().ok_or(Exit::Inexact);
            *result = choose(*next(0)?, *next(1)?, *next(2)?);
        }
    }
    Ok(length)
}
