//! R's random number generator, shared safely with any R code that runs between draws.

use super::api::*;
use super::jump::protect;
use super::seed::{is_borrowed, mark_borrowed};
use extendr_api::SEXP;
use rmcmc_core::Result;
use rmcmc_core::random::HostRandom;
use std::marker::PhantomData;

pub(super) fn finish() -> Result<()> {
    if is_borrowed() {
        // SAFETY: R sets this constant before any package loads.
        protect(|| unsafe { R_NilValue })?;
    }
    Ok(())
}

/// Draws from R's generator. The marker keeps it on R's thread.
#[derive(Default)]
pub struct RGenerator(PhantomData<SEXP>);

impl RGenerator {
    #[inline]
    fn borrow(&self) -> Result<()> {
        if !is_borrowed() {
            // SAFETY: `protect` runs this on R's thread and catches the error of a corrupt seed.
            protect(|| unsafe {
                GetRNGstate();
                R_NilValue
            })?;
            mark_borrowed();
        }
        Ok(())
    }
}

impl HostRandom for RGenerator {
    #[inline]
    fn normal(&mut self) -> Result<f64> {
        // SAFETY: the state is loaded, and drawing neither allocates nor jumps.
        self.borrow().map(|()| unsafe { norm_rand() })
    }

    #[inline]
    fn uniform(&mut self) -> Result<f64> {
        // SAFETY: as for `normal`.
        self.borrow().map(|()| unsafe { unif_rand() })
    }
}
