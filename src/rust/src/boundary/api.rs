//! The parts of R's C API that are used directly, where extendr is too slow or cannot unwind.

use extendr_api::SEXP;

pub const LGLSXP: u32 = 10;
pub const INTSXP: u32 = 13;
pub const REALSXP: u32 = 14;
pub const VECSXP: u32 = 19;

unsafe extern "C" {
    pub static R_DotsSymbol: SEXP;
    pub static R_GlobalEnv: SEXP;
    pub static R_NilValue: SEXP;

    pub fn GetRNGstate();
    pub fn INTEGER(vector: SEXP) -> *mut i32;
    pub fn PutRNGstate();
    pub fn REAL(vector: SEXP) -> *mut f64;
    pub fn R_CheckUserInterrupt();
    pub fn Rf_allocVector(kind: u32, length: isize) -> SEXP;
    pub fn Rf_cons(head: SEXP, tail: SEXP) -> SEXP;
    pub fn Rf_eval(call: SEXP, environment: SEXP) -> SEXP;
    pub fn Rf_lang2(function: SEXP, argument: SEXP) -> SEXP;
    pub fn Rf_lang3(function: SEXP, first: SEXP, second: SEXP) -> SEXP;
    pub fn Rf_lcons(head: SEXP, tail: SEXP) -> SEXP;
    pub fn Rf_protect(object: SEXP) -> SEXP;
    pub fn Rf_qnorm5(p: f64, mean: f64, sd: f64, is_lower: i32, is_log: i32) -> f64;
    pub fn Rf_unprotect(count: i32);
    pub fn Rf_xlength(object: SEXP) -> isize;
    pub fn SHALLOW_DUPLICATE_ATTRIB(to: SEXP, from: SEXP);
    pub fn TYPEOF(object: SEXP) -> u32;
    pub fn norm_rand() -> f64;
    pub fn rmcmc_forget_normal();
    pub fn rmcmc_is_own_seed(seed: SEXP) -> i32;
    pub fn rmcmc_seed() -> SEXP;
    pub fn rmcmc_set_seed(seed: *const i32, length: isize);
    pub fn unif_rand() -> f64;
}
