//! Borrows the state of R's generator from `.Random.seed`, and brings that up to date again.
//!
//! R's own way there and back costs more than a cheap density does. So the default generator runs
//! in Rust, where its state can be copied straight into the seed, which stays an ordinary variable.

use super::api::*;
use extendr_api::SEXP;
use rmcmc_core::compat::twister::Twister;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicPtr, AtomicU8, AtomicU64, Ordering::Relaxed};

/// Who has the current state.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holder {
    Workspace,
    Twister,
    /// R's own generator, for every other kind.
    Generator,
}

static HOLDER: AtomicU8 = AtomicU8::new(Holder::Workspace as u8);

static VISITS: AtomicU64 = AtomicU64::new(0);

/// The storage of `.Random.seed`, if it was seen to match the twister and no R code has run since.
static MIRROR: AtomicPtr<i32> = AtomicPtr::new(std::ptr::null_mut());

struct OnRThread(UnsafeCell<Twister>);

// SAFETY: `twister` is the only way in, and its callers are on R's thread.
unsafe impl Sync for OnRThread {}

static TWISTER: OnRThread = OnRThread(UnsafeCell::new(Twister::UNSEEDED));

/// # Safety
/// Call it only on R's thread, and drop the reference before the next call.
#[inline]
pub(super) unsafe fn twister<'a>() -> &'a mut Twister {
    // SAFETY: by the caller's promise, no other reference exists.
    unsafe { &mut *TWISTER.0.get() }
}

#[inline]
pub(super) fn holder() -> Holder {
    match HOLDER.load(Relaxed) {
        0 => Holder::Workspace,
        1 => Holder::Twister,
        _ => Holder::Generator,
    }
}

/// Takes the state from the workspace.
///
/// # Safety
/// Call it only on R's thread, where the error of a corrupt seed is caught.
pub(super) unsafe fn borrow() {
    // SAFETY: by the caller's promise. The seed is read before R can allocate again.
    unsafe {
        if !borrow_from(integers(rmcmc_seed())) {
            borrow_for_r();
        }
    }
}

/// Has R's own generator take it, whatever its kind.
///
/// # Safety
/// As for [`borrow`].
pub(super) unsafe fn borrow_for_r() {
    // SAFETY: by the caller's promise.
    unsafe { GetRNGstate() };
    HOLDER.store(Holder::Generator as u8, Relaxed);
}

/// How often the state has been handed back, after which any R code may have drawn.
#[inline]
pub(super) fn visits() -> u64 {
    VISITS.load(Relaxed)
}

/// Takes the state from `seed`, which is what `.Random.seed` holds, if it is the default kind's.
///
/// # Safety
/// Call it only on R's thread.
#[inline]
pub(super) unsafe fn borrow_from(seed: &[i32]) -> bool {
    // SAFETY: this is R's thread, and the reference ends with the call.
    let is_loaded = unsafe { twister() }.load(seed);
    if is_loaded {
        HOLDER.store(Holder::Twister as u8, Relaxed);
    }
    is_loaded
}

/// Goes on with the twister as it was when it was handed back. `unchanged` is the seed, if that is
/// still the same.
///
/// # Safety
/// Call it only on R's thread, where a jump is caught.
#[inline]
pub(super) unsafe fn resume_twister(unchanged: Option<SEXP>) {
    HOLDER.store(Holder::Twister as u8, Relaxed);
    // SAFETY: by the caller's promise. A seed that is R's own is an integer vector.
    unsafe {
        if let Some(seed) = unchanged.filter(|&seed| rmcmc_is_own_seed(seed) != 0) {
            twister().has_twisted = false;
            MIRROR.store(INTEGER(seed), Relaxed);
        }
    }
}

/// Must come before any R code that [`hand_back`] does not precede.
#[inline]
pub(super) fn forget_mirror() {
    MIRROR.store(std::ptr::null_mut(), Relaxed);
}

/// Brings `.Random.seed` up to date. `protect` calls this before any R code runs, so R code
/// that draws, or only loads the seed, never rewinds the stream.
///
/// # Safety
/// Call it only on R's thread, where a jump is caught.
#[inline]
pub(super) unsafe fn hand_back() {
    let (was, mirror) = (holder(), MIRROR.load(Relaxed));
    forget_mirror();
    VISITS.store(visits() + 1, Relaxed);
    HOLDER.store(Holder::Workspace as u8, Relaxed);
    // SAFETY: the caller's promise is what these need. A mirror is as long as the twister's seed,
    // and the workspace keeps it alive until R code runs.
    unsafe {
        match was {
            Holder::Workspace => {}
            Holder::Twister if !mirror.is_null() && !twister().has_twisted => {
                mirror.add(1).write(twister().seed()[1]);
            }
            Holder::Twister => {
                let seed = twister().seed();
                rmcmc_set_seed(seed.as_ptr(), seed.len() as isize);
            }
            Holder::Generator => PutRNGstate(),
        }
    }
}

/// # Safety
/// `vector` must outlive the slice.
#[inline]
pub(super) unsafe fn integers<'a>(vector: SEXP) -> &'a [i32] {
    // SAFETY: the storage is read only when it is that of a non-empty integer vector.
    unsafe {
        if TYPEOF(vector) != INTSXP || Rf_xlength(vector) == 0 {
            return &[];
        }
        std::slice::from_raw_parts(INTEGER(vector), Rf_xlength(vector) as usize)
    }
}
