//! Reads the density with a gradient that the NUTS steps of a sweep share.

use crate::boundary::{Fields, RFunction, load_program};
use rmcmc_core::density::SlopedDensity;
use rmcmc_core::program::Program;
use rmcmc_core::run::{Host, HostFunction, HostFunctions};
use rmcmc_core::{Error, Result};
use std::sync::Arc;

/// It in a form that threads can share. The functions are places among the host's.
pub struct SlopePlan {
    program: Option<Arc<Program>>,
    original: Option<usize>,
    given: Option<usize>,
}

impl SlopePlan {
    /// Reads the fields `sloped` and `given_gradient`, if any, and adds them to `functions`.
    pub fn read(args: &Fields, functions: &mut HostFunctions) -> Result<Self> {
        let mut register = |name| {
            let add = |description| {
                functions.push(Box::new(RFunction::new(description)?));
                Ok::<_, Error>(functions.len() - 1)
            };
            args.optional(name).map(add).transpose()
        };
        let program = args.optional("sloped").map(load_program).transpose()?.flatten();
        Ok(Self { program, original: register("sloped")?, given: register("given_gradient")? })
    }

    pub fn on(&self, host: &Host) -> Result<SlopedDensity<HostFunction>> {
        let original = self.original.ok_or_else(|| Error::invalid("NUTS needs a log density."))?;
        let given = self.given.map(|index| host.function(index));
        SlopedDensity::new(self.program.clone(), host.function(original), given)
    }
}
