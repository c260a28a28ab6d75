//! Lets R see Ctrl-C and draw a progress bar while Rust works.

use super::api::*;
use super::callback::call;
use super::jump::protect;
use extendr_api::prelude::*;
use rmcmc_core::Result;
use rmcmc_core::run::chain::Monitor;

/// Holds the result of R's `progress_reporter()`: a function of the work done, or NULL.
pub struct RMonitor(pub Robj);

impl Monitor for RMonitor {
    fn poll(&mut self, iterations_done: u64) -> Result<()> {
        // SAFETY: `protect` runs this on R's thread and catches the interrupt's jump.
        protect(|| unsafe {
            R_CheckUserInterrupt();
            R_NilValue
        })?;
        if !self.0.is_null() {
            call(&self.0, &[&Robj::from(iterations_done as f64)])?;
        }
        Ok(())
    }
}
