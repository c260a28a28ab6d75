//! Catches R's long jumps, so that Rust can drop its state before R resumes them.

use super::seed;
use extendr_api::SEXP;
use extendr_api::metadata::{Arg, Func, Metadata};
use extendr_api::prelude::*;
use rmcmc_core::compat::twister::Twister;
use rmcmc_core::{Error, Result};
use std::cell::RefCell;
use std::ffi::c_void;

unsafe extern "C" {
    fn rmcmc_protect(
        body: extern "C" fn(*mut c_void) -> SEXP,
        data: *mut c_void,
        token: SEXP,
    ) -> SEXP;
    fn rmcmc_resume(token: SEXP) -> SEXP;
    fn R_MakeUnwindCont() -> SEXP;
}

/// One entry from R. The user's function may enter again, so these form a stack.
struct Visit {
    token: Robj,
    jumped: bool,
    /// The twister of the visit that this one interrupts, which may go on with it.
    interrupted: Option<Box<Twister>>,
}

thread_local! {
    static VISITS: RefCell<Vec<Visit>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn begin_visit() {
    // SAFETY: this is R's thread, and the Robj protects the new token at once.
    let token = unsafe { Robj::from_sexp(R_MakeUnwindCont()) };
    VISITS.with_borrow_mut(|visits| {
        // SAFETY: this is R's thread, and the reference ends with the copy.
        let interrupted = visits.last().map(|_| Box::new(unsafe { seed::twister() }.clone()));
        visits.push(Visit { token, jumped: false, interrupted });
    });
}

pub(super) fn end_visit() {
    seed::forget_mirror();
    if let Some(twister) = VISITS.with_borrow_mut(Vec::pop).and_then(|visit| visit.interrupted) {
        // SAFETY: this is R's thread, and the reference ends with the assignment.
        *unsafe { seed::twister() } = *twister;
    }
}

/// The jump that R's `from_rust()` must resume, if one was caught.
pub(super) fn pending() -> Option<Robj> {
    VISITS.with_borrow(|visits| visits.last().filter(|v| v.jumped).map(|v| v.token.clone()))
}

/// Runs `body`, which calls R, and gives [`Error::Stopped`] if R jumps out of it.
/// The result is protected from garbage collection until the next call.
///
/// A jump skips the frame of `body`; `Copy` ensures that it has captured nothing to drop.
#[inline]
pub(super) fn protect<F: FnOnce() -> SEXP + Copy>(body: F) -> Result<SEXP> {
    catch_jump(move || {
        // SAFETY: this is R's thread, and a jump is caught.
        unsafe { seed::hand_back() };
        body()
    })
}

/// Like [`protect`], for R code that is known not to use `.Random.seed`.
pub(super) fn protect_without_seed<F: FnOnce() -> SEXP + Copy>(body: F) -> Result<SEXP> {
    seed::forget_mirror();
    catch_jump(body)
}

fn catch_jump<F: FnOnce() -> SEXP + Copy>(mut body: F) -> Result<SEXP> {
    extern "C" fn run<F: FnOnce() -> SEXP + Copy>(data: *mut c_void) -> SEXP {
        // SAFETY: `data` points to the `body` of the `protect` call that is still running.
        unsafe { (*data.cast::<F>())() }
    }
    // The token holds one jump, so R is not called again after the first.
    let token =
        VISITS.with_borrow(|visits| visits.last().filter(|v| !v.jumped).map(|v| sexp(&v.token)));
    let token = token.ok_or(Error::Stopped)?;
    // SAFETY: visits exist only on R's thread, and the visit keeps the token alive.
    let result = unsafe { rmcmc_protect(run::<F>, (&raw mut body).cast(), token) };
    if result.is_null() {
        VISITS.with_borrow_mut(|visits| visits.last_mut().map(|visit| visit.jumped = true));
        return Err(Error::Stopped);
    }
    Ok(result)
}

pub(super) fn sexp(object: &Robj) -> SEXP {
    // SAFETY: reading the pointer is harmless; its users keep `object` alive.
    unsafe { object.get() }
}

/// Registers the C function that resumes a jump, as `extendr_module!` would a Rust one.
pub fn get_jump_metadata() -> Metadata {
    let resume = Func {
        doc: "",
        rust_name: "resume",
        r_name: "resume",
        c_name: "wrap__resume",
        mod_name: "resume",
        args: vec![Arg { name: "token", arg_type: "Robj", default: None }],
        return_type: "()",
        func_ptr: rmcmc_resume as *const u8,
        hidden: true,
        invisible: None,
    };
    Metadata { name: "jump", functions: vec![resume], impls: Vec::new() }
}
