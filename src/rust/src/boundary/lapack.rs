//! The eigenvectors of the LAPACK that R has loaded. Their signs are arbitrary, and decide what
//! `mvrnorm()` draws. Linking to it would ask a Fortran compiler of every Mac.

use super::entry::entry;
use super::jump::sexp;
use extendr_api::SEXP;
use extendr_api::prelude::*;
use rmcmc_core::Error;
use std::ffi::c_char;
use std::sync::OnceLock;

/// LAPACK's `dsyevr`, with the lengths of its three options last.
type Dsyevr = unsafe extern "C" fn(
    wanted: *const c_char,
    range: *const c_char,
    triangle: *const c_char,
    rows: *const i32,
    matrix: *mut f64,
    stride: *const i32,
    least_value: *const f64,
    greatest_value: *const f64,
    first_place: *const i32,
    last_place: *const i32,
    tolerance: *const f64,
    found: *mut i32,
    values: *mut f64,
    vectors: *mut f64,
    vectors_stride: *const i32,
    support: *mut i32,
    work: *mut f64,
    work_size: *const i32,
    integers: *mut i32,
    integers_size: *const i32,
    problem: *mut i32,
    usize,
    usize,
    usize,
);

unsafe extern "C" {
    fn R_ExternalPtrAddrFn(pointer: SEXP) -> Option<Dsyevr>;
}

static DSYEVR: OnceLock<Dsyevr> = OnceLock::new();

/// Takes the address of `dsyevr`, as R's `getNativeSymbolInfo()` gives it.
#[extendr]
fn use_dsyevr(address: Robj) -> Robj {
    entry(|| {
        // SAFETY: it is read only if it is an external pointer.
        let read = || unsafe { R_ExternalPtrAddrFn(sexp(&address)) };
        let routine = (address.rtype() == Rtype::ExternalPtr).then(read).flatten();
        Ok(DSYEVR.set(routine.ok_or(Error::invalid("Expected a routine."))?).is_ok())
    })
}

extendr_module! {
    mod lapack;
    fn use_dsyevr;
}

/// The memory that `dsyevr` works in, as much as `eigen()` gives it.
#[derive(Default)]
pub(super) struct EigenWork {
    doubles: Vec<f64>,
    integers: Vec<i32>,
    support: Vec<i32>,
}

impl EigenWork {
    /// As `Variates::eigensystem()`.
    pub fn solve(&mut self, matrix: &mut [f64], values: &mut [f64], vectors: &mut [f64]) -> bool {
        let (Some(dsyevr), Self { doubles, integers, support }) = (DSYEVR.get(), self) else {
            return false;
        };
        let rows = values.len();
        assert!(rows > 0 && matrix.len() == rows * rows && vectors.len() == matrix.len());
        let is_new_size = support.len() != 2 * rows;
        support.resize(2 * rows, 0);
        let mut call = |doubles: &mut [f64], integers: &mut [i32], sizes: [i32; 2]| {
            let (rows, mut found, mut problem) = (rows as i32, 0, 0);
            let [wanted, range, triangle] = [c"V", c"A", c"L"].map(|option| option.as_ptr());
            // SAFETY: the matrices and `support` have the sizes that LAPACK asks for so many rows,
            // and the work has the sizes given, or is one number each in a query.
            #[rustfmt::skip]
            unsafe {
                dsyevr(
                    wanted, range, triangle, &rows, matrix.as_mut_ptr(), &rows, &0.0, &0.0, &0, &0,
                    &0.0, &mut found, values.as_mut_ptr(), vectors.as_mut_ptr(), &rows,
                    support.as_mut_ptr(), doubles.as_mut_ptr(), &sizes[0], integers.as_mut_ptr(),
                    &sizes[1], &mut problem, 1, 1, 1,
                )
            };
            problem == 0
        };
        if is_new_size {
            let (mut first, mut second) = ([0.0], [0]);
            call(&mut first, &mut second, [-1; 2]);
            doubles.resize(first[0] as usize, 0.0);
            integers.resize(second[0] as usize, 0);
        }
        let sizes = [doubles.len(), integers.len()].map(|size| size as i32);
        call(doubles, integers, sizes)
    }
}
