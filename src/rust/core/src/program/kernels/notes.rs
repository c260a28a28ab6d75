//! What a run finds out besides its outputs.

use super::blocked::Lu;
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
    /// The last LU factors, which may be those of an earlier run.
    pub lu: Lu,
    /// Those of fork `k` are `2 k` and `2 k + 1`.
    pub arms: Vec<Arm>,
    pub has_fresh_arms: bool,
}

/// What is known of one way out of a branch or an `ifelse`.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Arm {
    Untaken,
    /// The last run was the first to take it.
    Fresh,
    Checked,
}

impl Notes {
    pub fn with_forks(count: usize) -> Self {
        Self { arms: vec![Arm::Untaken; 2 * count], ..Self::default() }
    }

    #[inline(always)]
    pub fn begin_run(&mut self) {
        (self.warns, self.doubts, self.ties) = (false, self.doubts.map(|_| false), [0; 2]);
        self.stack.clear();
        if self.has_fresh_arms {
            self.close_fresh_arms(false);
        }
    }

    /// Takes in what another thread noted of its share of this run.
    pub fn absorb(&mut self, other: &Self) {
        self.warns |= other.warns;
        self.ties = [0, 1].map(|kind| self.ties[kind] + other.ties[kind]);
        for (arm, _) in other.arms.iter().enumerate().filter(|(_, arm)| **arm == Arm::Fresh) {
            self.take_arm(arm / 2, arm % 2 == 1);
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
        self.arms.get(2 * fork + usize::from(is_yes)) == Some(&Arm::Untaken)
    }

    #[inline(always)]
    pub fn take_arm(&mut self, fork: usize, is_yes: bool) {
        if self.is_untaken(fork, is_yes) {
            self.take_fresh(2 * fork + usize::from(is_yes));
        }
    }

    #[cold]
    fn take_fresh(&mut self, arm: usize) {
        (self.arms[arm], self.has_fresh_arms) = (Arm::Fresh, true);
    }

    /// An arm stays new until a run that takes it has been `checked`.
    #[cold]
    pub fn close_fresh_arms(&mut self, checked: bool) {
        let fresh = self.arms.iter_mut().filter(|arm| **arm == Arm::Fresh);
        fresh.for_each(|arm| *arm = if checked { Arm::Checked } else { Arm::Untaken });
        self.has_fresh_arms = false;
    }
}
