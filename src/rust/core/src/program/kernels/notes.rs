//! What a run finds out besides its outputs.

use crate::program::exit::Exit;
use std::hash::DefaultHasher;

#[derive(Default)]
pub struct Notes {
    /// Set where R would give a warning.
    pub warns: bool,
    /// The steps and vector elements of the last run that came to its end.
    pub work: usize,
    /// Takes in the numbers of each `fingerprint` instruction.
    pub fingerprint: DefaultHasher,
    /// With `Some`, a guard that would leave as inexact sets it instead, and the run goes on.
    pub doubts: Option<bool>,
    /// How many ties the run has met, of each kind that `note_ties` tells apart.
    pub ties: [usize; 2],
    /// What the way back of a gradient will need.
    pub stack: Vec<f64>,
    /// Whether any run has taken each arm. Those of fork `k` are `2 k` and `2 k + 1`.
    taken: Vec<bool>,
    /// The arms that the last run was the first to take.
    fresh: Vec<usize>,
}

impl Notes {
    pub fn with_forks(count: usize) -> Self {
        Self { taken: vec![false; 2 * count], ..Self::default() }
    }

    #[inline(always)]
    pub fn begin_run(&mut self) {
        (self.warns, self.doubts, self.ties) = (false, self.doubts.map(|_| false), [0; 2]);
        self.stack.clear();
        if self.has_fresh_arms() {
            self.close_fresh_arms(false);
        }
    }

    /// What becomes of the exit of a guard, or of a nearly singular matrix.
    #[cold]
    pub fn doubt_or_leave(&mut self, exit: Exit) -> Result<(), Exit> {
        *self.doubts.as_mut().filter(|_| exit == Exit::Inexact).ok_or(exit)? = true;
        Ok(())
    }

    #[inline(always)]
    pub fn is_untaken(&self, fork: usize, is_yes: bool) -> bool {
        self.taken.get(2 * fork + usize::from(is_yes)) == Some(&false)
    }

    #[inline(always)]
    pub fn take_arm(&mut self, fork: usize, is_yes: bool) {
        if self.is_untaken(fork, is_yes) {
            self.take_fresh(2 * fork + usize::from(is_yes));
        }
    }

    #[cold]
    fn take_fresh(&mut self, arm: usize) {
        self.taken[arm] = true;
        self.fresh.push(arm);
    }

    #[inline(always)]
    pub fn has_fresh_arms(&self) -> bool {
        !self.fresh.is_empty()
    }

    /// An arm stays new until a run that takes it has been `checked`.
    #[cold]
    pub fn close_fresh_arms(&mut self, checked: bool) {
        self.fresh.drain(..).for_each(|arm| self.taken[arm] = checked);
    }
}
