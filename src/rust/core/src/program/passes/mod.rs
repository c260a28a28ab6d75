//! Rewrites code to do less work. Every rule is general, and none changes a result beyond rounding.

mod aliases;
pub mod coalesce;
mod counted;
mod decisions;
mod fingerprint;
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

/// With `verifies`, which is for tests, the verifier runs before the first pass and after each.
/// Nothing else fails.
pub fn optimise(code: &mut Code, verifies: bool) -> Result<()> {
    let after = |pass: &str, code: &Code| {
        let verdict = if verifies { verify(code) } else { Ok(()) };
        verdict.map_err(|fault| Error::invalid(format!("After {pass}: {fault}.\n{code}")))
    };
    macro_rules! run {
        ($pass:path) => {{
            let outcome = $pass(code);
            after(stringify!($pass), code)?;
            outcome
        }};
    }
    after("tracing", code)?;
    run!(tidy::tidy);
    run!(prune::keep_unused_checks);
    run!(precision::mark_totals);
    run!(simplify::simplify);
    run!(hoist::hoist);
    if run!(vectorise::vectorise) {
        run!(precision::mark_totals);
        run!(simplify::simplify);
        run!(hoist::hoist);
    }
    run!(prune::prune);
    while run!(prune::drop_empty_loops) {
        run!(tidy::tidy);
        run!(prune::prune);
    }
    run!(decisions::guard_decisions);
    run!(prune::prune);
    run!(decisions::guard_tail_differences);
    run!(tile::tile);
    Ok(())
}

/// Makes freshly traced code compute only a fingerprint. R gives two states with the same
/// fingerprint the same value, to the last bit.
pub fn fingerprint_only(code: &mut Code) {
    tidy::tidy(code);
    fingerprint::reduce_to_fingerprint(code);
    prune::drop_guards(code);
    prune::prune(code);
    decisions::guard_decisions(code);
    prune::prune(code);
}
