//! Where values live: large constants once in the program, the rest in each evaluator's arena.

use crate::Result;
use crate::error::try_zeros;
use crate::program::exit::Exit;
use crate::program::form::code::ValueInfo;
use crate::program::kernels::call::{Outcome, Sources, Span};
use crate::simd::copy;
use std::ops::Range;

/// The memory of one or several values.
pub type Register = usize;
/// A place in the arena.
pub type At = u32;

/// The places of a vector in the arena.
#[derive(Clone, Copy, PartialEq)]
pub struct Stretch {
    pub start: At,
    pub length: u32,
}

impl Stretch {
    pub fn places(self) -> Range<At> {
        self.start..self.start + self.length
    }
}

/// Constants up to this length are copied to the arena, where they are aligned.
const LARGEST_COPIED: usize = 2048;
/// The doubles in a cache line.
const LINE: usize = 8;

#[derive(Default)]
pub struct Layout {
    pub spans: Vec<Span>,
    pub constants: Vec<Vec<f64>>,
    pub arena_length: usize,
}

impl Layout {
    pub fn add(&mut self, value: ValueInfo) -> Register {
        let (capacity, ragged) = (value.shape.capacity, value.shape.ragged);
        let shared = value.constant.is_some() && capacity > LARGEST_COPIED;
        let mut start = 0;
        if !shared {
            start = self.arena_length.next_multiple_of(if capacity < LINE { 1 } else { LINE });
            self.arena_length = start + capacity.max(1);
        }
        let length = if ragged { 0 } else { capacity };
        self.spans.push(Span { shared, ragged, start, length, capacity });
        self.constants.push(value.constant.unwrap_or_default());
        self.spans.len() - 1
    }

    pub fn constant(&self, register: Register) -> &[f64] {
        &self.constants[register]
    }

    pub fn stretch(&self, register: Register) -> Option<Stretch> {
        let Span { shared, ragged, .. } = self.spans[register];
        (!shared && !ragged).then(|| self.room(register))
    }

    /// All the places of a register in the arena, whatever its length.
    pub fn room(&self, register: Register) -> Stretch {
        let Span { start, capacity, .. } = self.spans[register];
        Stretch { start: start as At, length: capacity as u32 }
    }

    pub fn places(&self, register: Register) -> Range<usize> {
        let span = &self.spans[register];
        span.start..span.start + span.capacity
    }

    /// The place of a register that always holds one number.
    pub fn number(&self, register: Register) -> Option<At> {
        self.stretch(register).filter(|stretch| stretch.length == 1).map(|stretch| stretch.start)
    }
}

pub struct Memory {
    storage: Vec<f64>,
    padding: usize,
    spans: Vec<Span>,
}

impl Memory {
    pub fn new(layout: &Layout) -> Result<Self> {
        let storage = try_zeros(layout.arena_length + LINE)?;
        let padding = storage.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        let mut memory = Self { storage, padding, spans: layout.spans.clone() };
        let view = memory.view(layout);
        for (span, constant) in layout.spans.iter().zip(&layout.constants) {
            if !span.shared {
                view.arena[span.start..][..constant.len()].copy_from_slice(constant);
            }
        }
        Ok(memory)
    }

    #[inline(always)]
    pub fn view<'a>(&'a mut self, layout: &'a Layout) -> View<'a> {
        let arena = &mut self.storage[self.padding..];
        View { arena, spans: &mut self.spans, constants: &layout.constants }
    }
}

pub struct View<'a> {
    pub arena: &'a mut [f64],
    pub spans: &'a mut [Span],
    pub constants: &'a [Vec<f64>],
}

impl View<'_> {
    #[inline(always)]
    pub fn get(&self, register: Register) -> &[f64] {
        let span = &self.spans[register];
        let home = if span.shared { &self.constants[register] } else { &*self.arena };
        &home[span.start..][..span.length]
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, numbers: &[f64]) -> Outcome<()> {
        Exit::Capacity.unless(numbers.len() <= self.spans[register].capacity)?;
        self.set_length(register, numbers.len())?;
        let start = self.spans[register].start;
        copy(&mut self.arena[start..][..numbers.len()], numbers);
        Ok(())
    }

    /// Fails if the register has a fixed length, and this is another.
    #[inline(always)]
    pub fn set_length(&mut self, register: Register, length: usize) -> Outcome<()> {
        let span = &mut self.spans[register];
        if span.ragged {
            span.length = length;
        }
        Exit::Capacity.unless(span.length == length)
    }

    /// One register to write, and all the others to read.
    #[inline(always)]
    pub fn split(&mut self, register: Register) -> (&mut [f64], Sources<'_>) {
        let Span { start, capacity, .. } = self.spans[register];
        let (before, rest) = self.arena.split_at_mut(start);
        let (out, after) = rest.split_at_mut(capacity);
        let (spans, constants) = (&*self.spans, self.constants);
        (out, Sources { before, after, after_start: start + capacity, spans, constants })
    }
}
