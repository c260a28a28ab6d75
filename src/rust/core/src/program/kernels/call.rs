//! What a kernel is given, and what it gives back.

use super::notes::Notes;
use crate::program::exit::Exit;
use crate::simd::Level;

/// The length of the result, or the reason why there is none.
pub type Outcome<T = usize> = Result<T, Exit>;

#[derive(Clone, Copy)]
pub struct Kernel {
    pub run: fn(&mut Call) -> Outcome,
    /// The same for single numbers, if the operation is a plain function of them.
    pub on_numbers: Option<OnNumbers>,
}

/// A function of one number ignores the second.
#[derive(Clone, Copy)]
pub struct OnNumbers {
    /// With C's calling convention, for machine code.
    pub function: extern "C" fn(f64, f64) -> f64,
    /// Whether it is plain arithmetic, which neither leaves nor warns, and whose result does not
    /// depend on the length of the vector that a number is in.
    pub is_plain: bool,
}

impl Kernel {
    /// The result on some constants, if it has this length and R would not warn.
    pub fn fold(
        self,
        constants: &[Vec<f64>],
        parameters: [usize; 3],
        length: usize,
    ) -> Option<Vec<f64>> {
        let whole = |all: &Vec<f64>| Span { shared: true, length: all.len(), ..Span::default() };
        let spans: Vec<Span> = constants.iter().map(whole).collect();
        let (mut out, mut notes) = (vec![0.0; length], Notes::default());
        let outcome = (self.run)(&mut Call {
            level: Level::Portable,
            sources: Sources { before: &[], after: &[], after_start: 0, spans: &spans, constants },
            inputs: &Vec::from_iter(0..constants.len()),
            parameters,
            out: &mut out,
            length,
            notes: &mut notes,
        });
        (outcome == Ok(length) && !notes.warns).then_some(out)
    }
}

/// Where a vector lies.
#[derive(Debug, Clone, Copy, Default)]
pub struct Span {
    /// Whether `start` counts in the vector's own constant, not in the arena.
    pub shared: bool,
    pub ragged: bool,
    pub start: usize,
    pub length: usize,
    pub capacity: usize,
}

/// All that a kernel may read: the arena on either side of its output, and the constants.
pub struct Sources<'a> {
    pub before: &'a [f64],
    pub after: &'a [f64],
    pub after_start: usize,
    pub spans: &'a [Span],
    pub constants: &'a [Vec<f64>],
}

impl<'a> Sources<'a> {
    #[inline(always)]
    fn get(&self, register: usize) -> &'a [f64] {
        let Span { shared, start, length, .. } = self.spans[register];
        if shared {
            &self.constants[register][start..start + length]
        } else if start < self.after_start {
            &self.before[start..start + length]
        } else {
            &self.after[start - self.after_start..][..length]
        }
    }
}

/// One execution of an operation.
pub struct Call<'a> {
    pub level: Level,
    pub sources: Sources<'a>,
    pub inputs: &'a [usize],
    pub parameters: [usize; 3],
    /// The whole capacity of the output, of which `length` elements are in use.
    pub out: &'a mut [f64],
    pub length: usize,
    pub notes: &'a mut Notes,
}

impl<'a> Call<'a> {
    #[inline(always)]
    pub fn input(&self, which: usize) -> &'a [f64] {
        self.sources.get(self.inputs[which])
    }

    /// An input that should be one number. R has various rules for other lengths.
    #[inline(always)]
    pub fn number(&self, which: usize) -> Outcome<f64> {
        match *self.input(which) {
            [value] => Ok(value),
            _ => Err(Exit::Inexact),
        }
    }

    #[inline]
    pub fn give(&mut self, value: f64) -> Outcome {
        room(self.out, 1)?[0] = value;
        Ok(1)
    }

    /// Writes the values, as far as the first that is an exit.
    #[inline]
    pub(super) fn collect(&mut self, values: impl IntoIterator<Item = Outcome<f64>>) -> Outcome {
        values.into_iter().try_fold(0, |count, value| {
            *self.out.get_mut(count).ok_or(Exit::Capacity)? = value?;
            Ok(count + 1)
        })
    }
}

/// The start of an output, if a result of this length fits.
#[inline(always)]
pub fn room(out: &mut [f64], length: usize) -> Outcome<&mut [f64]> {
    out.get_mut(..length).ok_or(Exit::Capacity)
}

/// The length of an elementwise result: that of the longest input, unless one is empty.
pub(super) fn recycled_length(inputs: &[&[f64]]) -> usize {
    let lengths = inputs.iter().map(|input| input.len());
    if lengths.clone().any(|length| length == 0) { 0 } else { lengths.max().unwrap_or(0) }
}
