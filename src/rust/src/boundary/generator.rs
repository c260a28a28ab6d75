//! R's random number generator, shared safely with any R code that runs between draws.

use super::api::*;
use super::jump::protect;
use super::seed::{self, Holder};
use extendr_api::SEXP;
use rmcmc_core::Result;
use rmcmc_core::random::HostRandom;
use std::marker::PhantomData;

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
    #[inline]
    fn holder(&self) -> Result<Holder> {
        if seed::holder() == Holder::Workspace {
            // SAFETY: `protect` runs this on R's thread and catches a jump.
            protect(|| unsafe {
                seed::borrow();
                R_NilValue
            })?;
        }
        Ok(seed::holder())
    }
}

impl HostRandom for RGenerator {
    #[inline]
    fn normal(&mut self) -> Result<f64> {
        // SAFETY: this is R's thread and the state is loaded. Drawing neither allocates nor jumps,
        // and nor does the quantile of a probability.
        self.holder().map(|holder| unsafe {
            match holder {
                Holder::Twister => Rf_qnorm5(seed::twister().fine_uniform(), 0.0, 1.0, 1, 0),
                _ => norm_rand(),
            }
        })
    }

    #[inline]
    fn uniform(&mut self) -> Result<f64> {
        // SAFETY: as for `normal`.
        self.holder().map(|holder| unsafe {
            if holder == Holder::Twister { seed::twister().uniform() } else { unif_rand() }
        })
    }
}
