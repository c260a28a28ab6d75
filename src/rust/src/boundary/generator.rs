//! R's random number generator, shared safely with any R code that runs between draws.

use super::api::*;
use super::jump::protect;
use super::seed::{self, Holder};
use extendr_api::SEXP;
use rmcmc_core::Result;
use rmcmc_core::compat::normals::Inversion;
use rmcmc_core::random::HostRandom;
use rmcmc_core::simd::Level;
use std::marker::PhantomData;
use std::sync::LazyLock;

pub(super) static INVERSION: LazyLock<Inversion> = LazyLock::new(|| {
    // SAFETY: the quantile of a probability neither allocates nor jumps.
    Inversion::matching(|p| unsafe { Rf_qnorm5(p, 0.0, 1.0, 1, 0) }, Level::best())
});

pub(super) fn finish() -> Result<()> {
    if seed::holder() != Holder::Workspace {
        // SAFETY: R sets this constant before any package loads.
        protect(|| unsafe { R_NilValue })?;
    }
    Ok(())
}

/// Draws from R's generator. The marker keeps it on R's thread.
#[derive(Default)]
pub struct RGenerator(PhantomData<SEXP>);

impl RGenerator {
    #[inline(always)]
    pub(super) fn holder(&self) -> Result<Holder> {
        if seed::holder() == Holder::Workspace {
            borrow()?;
        }
        Ok(seed::holder())
    }
}

#[inline(never)]
fn borrow() -> Result<SEXP> {
    // SAFETY: `protect` runs this on R's thread and catches a jump.
    protect(|| unsafe {
        seed::borrow();
        R_NilValue
    })
}

impl HostRandom for RGenerator {
    #[inline]
    fn fill_with_normals(&mut self, out: &mut [f64]) -> Result<()> {
        // SAFETY: this is R's thread and the state is loaded. Drawing neither allocates nor jumps.
        self.holder().map(|holder| unsafe {
            match holder {
                Holder::Twister => seed::twister().fill_with_normals(out, &INVERSION),
                _ => out.fill_with(|| norm_rand()),
            }
        })
    }

    #[inline]
    fn uniform(&mut self) -> Result<f64> {
        // SAFETY: as for the normals.
        self.holder().map(|holder| unsafe {
            if holder == Holder::Twister { seed::twister().uniform() } else { unif_rand() }
        })
    }
}
