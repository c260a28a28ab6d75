//! Shields a sampler's stream from a function that calls `set.seed()`, or removes the seed.
//!
//! A function that merely draws moves the shared stream on. One that sets the seed would send
//! every proposal back to the same point, so once a seed recurs, the function's changes are undone.

use super::api::*;
use super::jump::protect;
use super::seed::{self, Holder, integers};
use rmcmc_core::Result;
use std::cell::Cell;

#[derive(Default)]
pub(super) struct SeedWatch {
    before: Vec<i32>,
    /// Whether the seed that the last call left must give way to the one before.
    must_undo: Cell<bool>,
    recent: Cell<[u64; 32]>,
    resets: Cell<bool>,
}

impl SeedWatch {
    /// Comes before each call of the function.
    #[inline]
    pub(super) fn note_seed(&mut self) -> Result<()> {
        self.before.clear();
        // SAFETY: a watch lives on R's thread. `protect` catches a jump and keeps the seed alive.
        self.before.extend_from_slice(unsafe {
            match seed::holder() {
                Holder::Twister => seed::twister().seed(),
                _ => integers(protect(|| rmcmc_seed())?),
            }
        });
        Ok(())
    }

    /// Comes right after each call.
    ///
    /// # Safety
    /// Call it only inside `protect`.
    #[inline]
    pub(super) unsafe fn look(&self) {
        // SAFETY: the caller catches jumps, and R allocates nothing while the seed is read.
        unsafe {
            let after = integers(rmcmc_seed());
            self.must_undo.set(after != self.before && (after.is_empty() || self.recurs(after)));
            if !self.must_undo.get() {
                seed::borrow_from(after);
            }
        }
    }

    /// Comes once the call's result has been read.
    #[inline]
    pub(super) fn undo_reset(&mut self) -> Result<()> {
        if self.must_undo.get() && !self.before.is_empty() {
            let (start, length) = (self.before.as_ptr(), self.before.len() as isize);
            // SAFETY: `protect` catches a jump, and `before` has that many integers.
            protect(|| unsafe {
                rmcmc_set_seed(start, length);
                R_NilValue
            })?;
        }
        Ok(())
    }

    fn recurs(&self, seed: &[i32]) -> bool {
        let mix = |hash: u64, &word: &i32| {
            (hash.rotate_left(23) ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = seed.iter().fold(1, mix);
        let mut recent = self.recent.get();
        self.resets.set(self.resets.get() || recent.contains(&hash));
        recent.rotate_right(1);
        recent[0] = hash;
        self.recent.set(recent);
        self.resets.get()
    }
}
