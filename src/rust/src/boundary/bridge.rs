//! The result of bridge sampling, as R's `with_bridge_error()` reads it.

use extendr_api::prelude::*;
use rmcmc_core::model::regression::bridge::Bridge;

pub fn bridge_to_r(bridge: Bridge) -> List {
    list!(
        log_marginal = bridge.log_marginal,
        posterior_terms = bridge.posterior_terms,
        proposal_terms = bridge.proposal_terms
    )
}
