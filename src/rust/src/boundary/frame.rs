//! The variables of the frame in which a loop runs, and the R values that its passes make.

use super::api::*;
use super::convert::{Fields, doubles};
use super::jump::{protect, sexp};
use extendr_api::SEXP;
use extendr_api::prelude::*;
use rmcmc_core::program::NA;
use rmcmc_core::script::{Cells, Store};
use rmcmc_core::{Error, Result};
use std::ffi::{CString, c_char};
use std::slice::from_raw_parts_mut;

unsafe extern "C" {
    fn INTEGER_GET_REGION(vector: SEXP, first: isize, count: isize, out: *mut i32) -> isize;
    fn REAL_GET_REGION(vector: SEXP, first: isize, count: isize, out: *mut f64) -> isize;
    fn rmcmc_own_result(frame: SEXP, name: *const c_char, path: *const i32, depth: i32) -> SEXP;
    fn rmcmc_filled_like(
        model: SEXP,
        vectors: isize,
        numbers: *const f64,
        starts: *const f64,
        count: isize,
    ) -> SEXP;
}

/// Keeps results alive on R's stack. An `Robj` would make them shared, and R would then copy each
/// at its next change.
#[derive(Default)]
pub struct BoundResults(std::cell::Cell<i32>);

impl Drop for BoundResults {
    fn drop(&mut self) {
        // SAFETY: `bind` has protected so many, and all that was protected since is released.
        unsafe { Rf_unprotect(self.0.get()) };
    }
}

impl BoundResults {
    /// The result that R's `result_slot()` describes. No two slots may name one vector.
    pub fn bind(&self, frame: &Robj, slot: &Robj) -> Result<Store<'_>> {
        let slot = Fields::new(slot)?;
        let (path, frame) = (slot.integers("path")?, sexp(frame));
        let name = CString::new(slot.text("name")?).map_err(|_| Error::invalid("A bad name."))?;
        let name = name.as_ptr();
        let mut start = std::ptr::null_mut::<f64>();
        let place = &raw mut start;
        // SAFETY: `protect` catches a failure to copy or expand the vector. That vector is then the
        // frame's alone, stays protected for as long as `self` is borrowed, and is read as its
        // type.
        let cells = unsafe {
            let vector = protect(|| {
                let vector = rmcmc_own_result(frame, name, path.as_ptr(), path.len() as i32);
                match TYPEOF(vector) {
                    REALSXP => *place = REAL(vector),
                    INTSXP | LGLSXP => *place = INTEGER(vector).cast(),
                    _ => {}
                }
                vector
            })?;
            self.0.set(self.0.get() + 1);
            let length = Rf_xlength(Rf_protect(vector)) as usize;
            let start = if length == 0 { std::ptr::dangling_mut() } else { start };
            match TYPEOF(vector) {
                REALSXP => Cells::Doubles(from_raw_parts_mut(start, length)),
                INTSXP => Cells::Integers(from_raw_parts_mut(start.cast(), length)),
                LGLSXP => Cells::Logicals(from_raw_parts_mut(start.cast(), length)),
                VECSXP => Cells::Items(length),
                _ => Cells::Absent,
            }
        };
        Ok(Store {
            cells,
            tail: slot.flag("grows")?.then(Vec::new),
            columns: slot.count("columns").ok(),
        })
    }
}

/// Reads as many elements from `first` on as a numeric vector has. A range stays compact.
pub fn read_elements(vector: &Robj, first: u64, out: &mut [f64]) {
    let (vector, first, count) = (sexp(vector), first as isize, out.len() as isize);
    // SAFETY: the vector is alive and is read as its type, into room for `count` elements.
    unsafe {
        match TYPEOF(vector) {
            _ if first >= Rf_xlength(vector) => {}
            REALSXP => _ = REAL_GET_REGION(vector, first, count, out.as_mut_ptr()),
            _ => {
                let mut integers = vec![0; out.len()];
                INTEGER_GET_REGION(vector, first, count, integers.as_mut_ptr());
                let widen = |whole| if whole == i32::MIN { NA } else { f64::from(whole) };
                out.iter_mut().zip(integers).for_each(|(out, whole)| *out = widen(whole));
            }
        }
    }
}

/// How many numeric vectors and NULLs a value holds, in lists at any depth.
fn count_vectors(model: &Robj) -> usize {
    match model.rtype() {
        Rtype::List => {
            model.as_list().unwrap_or_default().values().map(|x| count_vectors(&x)).sum()
        }
        Rtype::Doubles | Rtype::Integers | Rtype::Logicals | Rtype::Null => 1,
        _ => 0,
    }
}

/// A copy of `model` for each record. One starts after so many `numbers` as each of `starts` says,
/// with the lengths of the model's vectors and then their elements.
pub fn filled_like(model: &Robj, numbers: &Robj, starts: &Robj) -> Result<Robj> {
    let (vectors, numbers, starts) = (count_vectors(model), doubles(numbers)?, doubles(starts)?);
    let is_whole = |&start: &f64| {
        let (lengths, rest) = numbers.get(start as usize..)?.split_at_checked(vectors)?;
        let are_counts = lengths.iter().all(|&length| length >= 0.0) && start >= 0.0;
        (are_counts && lengths.iter().sum::<f64>() <= rest.len() as f64).then_some(())
    };
    starts.iter().try_for_each(is_whole).ok_or(Error::invalid("A record is cut short."))?;
    let (model, count) = (sexp(model), starts.len() as isize);
    // SAFETY: every record lies within `numbers`, and `protect` catches a failed allocation and
    // keeps the list alive until the Robj does.
    unsafe {
        protect(|| {
            rmcmc_filled_like(model, vectors as isize, numbers.as_ptr(), starts.as_ptr(), count)
        })
        .map(|items| Robj::from_sexp(items))
    }
}
