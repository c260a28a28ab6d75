//! Wraps each entry point, so that errors, jumps and panics reach R as data.

use super::{generator, jump};
use extendr_api::prelude::*;
use rmcmc_core::{Error, Result};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// Runs an entry point. R's `from_rust()` raises the failure that this may return.
pub fn entry<T: Into<Robj>>(body: impl FnOnce() -> Result<T>) -> Robj {
    static SILENCE_PANICS: Once = Once::new();
    SILENCE_PANICS.call_once(|| panic::set_hook(Box::new(|_| {})));

    jump::begin_visit();
    let result = panic::catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("unknown");
        Err(Error::invalid(format!("Internal error in rmcmc; please report it: {text}")))
    });
    let result = result.map(Into::into).and_then(|value| generator::finish().map(|()| value));
    let value = result.unwrap_or_else(|error| {
        // Saving the seed can only fail by a jump, which `failure` then carries.
        let _ = generator::finish();
        failure(&error, None)
    });
    jump::end_visit();
    value
}

/// An error as R data. An entry point with draws to save may return it beside them.
pub fn failure(error: &Error, iteration: Option<u64>) -> Robj {
    let state = match error {
        Error::AtState { state, .. } => Robj::from(state),
        _ => ().into(),
    };
    let variable = match error {
        Error::AtVariable { variable, .. } => Robj::from(*variable as f64 + 1.0),
        _ => ().into(),
    };
    let mut fields: Robj = list!(
        message = error.to_string(),
        state = state,
        variable = variable,
        iteration = iteration.map_or(().into(), |count| Robj::from(count as f64)),
        mismatch = *error == Error::Mismatch,
        jump = jump::pending().unwrap_or_else(|| ().into())
    )
    .into();
    fields.set_class(["rmcmc_failure"]).expect("a list can take a class");
    fields
}
