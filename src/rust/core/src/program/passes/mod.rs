//! Rewrites code to do less work. Every rule is general, and none changes a result beyond rounding.

mod aliases;
pub mod coalesce;
mod counted;
mod hoist;
pub mod precision;
mod prune;
mod simplify;
mod tidy;
pub mod tile;
mod vectorise;

use super::form::code::Code;
use super::form::verify::verify;
use crate::{Error, Result};
use std::convert::Infallible;

pub fn optimise(code: &mut Code) {
    let Ok(()) = run_passes::<Infallible>(code, |_, _| Ok(()));
}

/// Like [`optimise`], with the verifier before the first pass and after each. It is for tests.
pub fn optimise_and_verify(code: &mut Code) -> Result<()> {
    let check = |pass: &str, code: &Code| {
        verify(code).map_err(|fault| Error::invalid(format!("After {pass}: {fault}.\n{code}")))
    };
    check("tracing", code)?;
    run_passes(code, check)
}

fn run_passes<E>(
    code: &mut Code,
    after: impl Fn(&str, &Code) -> std::result::Result<(), E>,
) -> std::result::Result<(), E> {
    macro_rules! run {
        ($pass:path) => {{
            let outcome = $pass(code);
            after(stringify!($pass), code)?;
            outcome
        }};
    }
    run!(tidy::tidy);
    run!(prune::check_unused_subscripts);
    run!(simplify::simplify);
    run!(hoist::hoist);
    if run!(vectorise::vectorise) {
        run!(simplify::simplify);
        run!(hoist::hoist);
    }
    run!(prune::prune);
    while run!(prune::drop_empty_loops) {
        run!(tidy::tidy);
        run!(prune::prune);
    }
    run!(precision::guard_comparisons);
    run!(precision::guard_tail_differences);
    run!(tile::tile);
    Ok(())
}
