//! Reads the settings that mcmc's samplers share.

use crate::boundary::{Fields, RFunction, load_function_sharing_stream};
use rmcmc_core::Result;
use rmcmc_core::compat::output::Outfun;
use rmcmc_core::run::chain::Schedule;

/// Reads the fields of R's `check_batching()`.
pub fn read_schedule(fields: &Fields) -> Result<Schedule> {
    Ok(Schedule {
        burnin: 0,
        rows: fields.count("nbatch")?,
        batch_length: fields.count("blen")? as u64,
        spacing: fields.count("nspac")? as u64,
    })
}

/// Reads `outfun`, a `state_function()`, or `elements`, positions counted from 1.
pub fn read_outfun(fields: &Fields) -> Result<Outfun<RFunction>> {
    Ok(if let Some(function) = fields.optional("outfun") {
        Outfun::Function(Box::new(load_function_sharing_stream(function)?))
    } else if fields.optional("elements").is_some() {
        Outfun::Elements(fields.integers("elements")?.iter().map(|&at| at as usize - 1).collect())
    } else {
        Outfun::State
    })
}
