//! Shields a sampler's stream from a function that calls `set.seed()`.
//!
//! A function that merely draws moves the shared stream on. One that sets the seed would send
//! every proposal back to the same point, so once a seed recurs, the function's changes are undone.

use super::api::*;
use super::entry::entry;
use super::jump::sexp;
use super::seed;
use extendr_api::SEXP;
use extendr_api::prelude::*;
use std::cell::Cell;

/// After this many calls in a row that leave the seed alone, it is no longer written for each.
const QUIET_CALLS: u64 = 64;

pub(super) struct SeedWatch {
    defer_call: Robj,
    quiet_calls: Cell<u64>,
    recent: Cell<[u64; 32]>,
    resets: Cell<bool>,
}

impl SeedWatch {
    pub(super) fn new(defer_call: Robj) -> Self {
        let (quiet_calls, recent, resets) = Default::default();
        Self { defer_call, quiet_calls, recent, resets }
    }

    /// Evaluates a call to the user's function.
    ///
    /// # Safety
    /// Call it only inside `protect`, with `call` protected.
    pub(super) unsafe fn evaluate(&self, call: SEXP) -> SEXP {
        // SAFETY: the caller catches jumps, and each object is protected while R may allocate.
        unsafe {
            if seed::is_deferred() {
                return Rf_eval(call, R_GlobalEnv);
            }
            let before = Rf_protect(Rf_eval(R_SeedsSymbol, R_GlobalEnv));
            MARK_NOT_MUTABLE(before);
            let result = Rf_protect(Rf_eval(call, R_GlobalEnv));
            let after = Rf_eval(R_SeedsSymbol, R_GlobalEnv);
            if after != before
                && integers(after) != integers(before)
                && self.recurs(integers(after))
            {
                Rf_defineVar(R_SeedsSymbol, before, R_GlobalEnv);
            }
            self.quiet_calls.set(if after == before { self.quiet_calls.get() + 1 } else { 0 });
            if self.quiet_calls.get() == QUIET_CALLS {
                seed::defer(sexp(&self.defer_call));
            }
            Rf_unprotect(2);
            result
        }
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

/// # Safety
/// `vector` must outlive the slice.
unsafe fn integers<'a>(vector: SEXP) -> &'a [i32] {
    // SAFETY: the storage is read only when it is that of a non-empty integer vector.
    unsafe {
        if TYPEOF(vector) != INTSXP || Rf_xlength(vector) == 0 {
            return &[];
        }
        std::slice::from_raw_parts(INTEGER(vector), Rf_xlength(vector) as usize)
    }
}

/// Ends a deferral, once R has removed the binding. Leaving the entry point writes the seed.
#[extendr]
fn release_seed() -> Robj {
    entry(|| Ok(seed::end_deferral()))
}

extendr_module! {
    mod seed_watch;
    fn release_seed;
}
