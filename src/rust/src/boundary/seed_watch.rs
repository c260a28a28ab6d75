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
    /// The seed before the last call, unless the twister has it.
    before: Option<Vec<i32>>,
    /// Whether the seed that the last call left must give way to the one before.
    must_undo: Cell<bool>,
    recent: Cell<[u64; 32]>,
    resets: Cell<bool>,
}

impl SeedWatch {
    /// Comes before each call of the function.
    #[inline]
    pub(super) fn note_seed(&mut self) -> Result<()> {
        // SAFETY: `protect` runs this on R's thread, catches a jump and keeps the seed alive.
        let read = || unsafe { protect(|| rmcmc_seed()).map(|seed| integers(seed).to_vec()) };
        self.before = (seed::holder() != Holder::Twister).then(read).transpose()?;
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
            let current = rmcmc_seed();
            let after = integers(current);
            let is_same = after == self.before.as_deref().unwrap_or(seed::twister().seed());
            let must_undo = !is_same && (after.is_empty() || self.recurs(after));
            self.must_undo.set(must_undo);
            if self.before.is_none() && (is_same || must_undo) {
                seed::resume_twister(is_same.then_some(current));
            } else if !must_undo {
                seed::borrow_from(after);
            }
        }
    }

    /// Comes once the call's result has been read.
    #[inline]
    pub(super) fn undo_reset(&mut self) -> Result<()> {
        if let Some(before) =
            self.before.as_ref().filter(|seed| self.must_undo.get() && !seed.is_empty())
        {
            let (start, length) = (before.as_ptr(), before.len() as isize);
            // The hundreds of the first word say how normals are made.
            let is_box_muller = before[0] / 100 % 100 == 2;
            // SAFETY: `protect` catches a jump, and `before` has that many integers.
            protect(|| unsafe {
                rmcmc_set_seed(start, length);
                if is_box_muller {
                    rmcmc_forget_normal();
                }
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
