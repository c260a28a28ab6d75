//! Keeps track of whether `.Random.seed` is behind R's generator, and brings it up to date.

use super::api::*;
use extendr_api::SEXP;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Whether the generator has moved on from `.Random.seed`.
static BORROWED: AtomicBool = AtomicBool::new(false);

/// Whether `.Random.seed` is the active binding of R's `defer_seed()`, which asks for the
/// generator's state only if it is used.
static DEFERRED: AtomicBool = AtomicBool::new(false);

#[inline]
pub(super) fn is_borrowed() -> bool {
    BORROWED.load(Relaxed)
}

pub(super) fn mark_borrowed() {
    BORROWED.store(true, Relaxed);
}

pub(super) fn is_deferred() -> bool {
    DEFERRED.load(Relaxed)
}

/// Brings `.Random.seed` up to date. `protect` calls this before any R code runs, so R code
/// that draws, or only loads the seed, never rewinds the stream.
pub(super) fn hand_back() {
    if is_borrowed() && !is_deferred() {
        BORROWED.store(false, Relaxed);
        // SAFETY: `protect` is the only caller: this is R's thread, and a jump is caught.
        unsafe { PutRNGstate() }
    }
}

/// Spares the copying of the seed around each call of a function that does not use it.
///
/// # Safety
/// Call it only inside `protect`, with a call to R's `defer_seed()` that is protected.
pub(super) unsafe fn defer(call: SEXP) {
    // SAFETY: the caller catches jumps.
    unsafe {
        GetRNGstate();
        Rf_eval(call, R_GlobalEnv);
    }
    mark_borrowed();
    DEFERRED.store(true, Relaxed);
}

/// Says whether there was a deferral to end.
pub(super) fn end_deferral() -> bool {
    DEFERRED.swap(false, Relaxed)
}
