//! Lets R see Ctrl-C and draw a progress bar while Rust works.

use super::callback::{call, check_interrupt};
use extendr_api::prelude::*;
use rmcmc_core::Result;
use rmcmc_core::run::chain::Monitor;

/// Holds the result of R's `progress_reporter()`: a function of the work done, or NULL.
pub struct RMonitor(pub Robj);

impl Monitor for RMonitor {
    fn poll(&mut self, iterations_done: u64) -> Result<()> {
        check_interrupt()?;
        if !self.0.is_null() {
            call(&self.0, &[&Robj::from(iterations_done as f64)])?;
        }
        Ok(())
    }
}
