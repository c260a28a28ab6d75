//! Rewrites code to do less work. Every rule is general, and none changes a result beyond rounding.

mod aliases;
pub mod coalesce;
mod counted;
mod decisions;
mod differentiate;
mod fingerprint;
mod gather;
mod hoist;
pub mod precision;
mod prune;
mod simplify;
mod tidy;
pub mod tile;
mod vectorise;

use super::form::code::Code;
use super::form::operation::Op;
use super::form::verify::verify;
use crate::{Error, Result};

/// Runs a pass, and with `verifies`, which is for tests, the verifier after it.
macro_rules! run {
    ($pass:path, $code:ident, $verifies:ident) => {{
        let outcome = $pass($code);
        verify_after(stringify!($pass), $code, $verifies)?;
        outcome
    }};
}

fn verify_after(pass: &str, code: &Code, verifies: bool) -> Result<()> {
    let verdict = if verifies { verify(code) } else { Ok(()) };
    verdict.map_err(|fault| Error::invalid(format!("After {pass}: {fault}.\n{code}")))
}

/// Only the verifier fails.
pub fn optimise(code: &mut Code, verifies: bool) -> Result<()> {
    improve(code, verifies)?;
    guard_rounding(code, verifies)?;
    schedule(code, verifies)
}

/// The same for code that draws. Its state drifts from R's in the last bits, so R could not settle
/// a close decision as it would have, and none is guarded.
pub fn optimise_script(code: &mut Code, verifies: bool) -> Result<()> {
    improve(code, verifies)?;
    schedule(code, verifies)
}

/// Makes code that gives one number give its gradient in the first input too, and optimises both.
pub fn optimise_with_gradient(code: &mut Code, verifies: bool) -> Result<()> {
    let instructions = code.blocks.iter_mut().flat_map(|block| &mut block.instructions);
    instructions.filter(|step| step.op == Op::Lgamma).for_each(|step| step.op = Op::WideLgamma);
    improve(code, verifies)?;
    guard_rounding(code, verifies)?;
    run!(differentiate::differentiate, code, verifies);
    run!(tidy::tidy, code, verifies);
    run!(simplify::simplify, code, verifies);
    run!(prune::prune, code, verifies);
    run!(hoist::hoist, code, verifies);
    schedule(code, verifies)
}

fn schedule(code: &mut Code, verifies: bool) -> Result<()> {
    run!(tile::tile, code, verifies);
    run!(gather::gather, code, verifies);
    Ok(())
}

fn improve(code: &mut Code, verifies: bool) -> Result<()> {
    verify_after("tracing", code, verifies)?;
    run!(tidy::tidy, code, verifies);
    run!(prune::keep_unused_checks, code, verifies);
    run!(precision::mark_totals, code, verifies);
    run!(simplify::simplify, code, verifies);
    run!(hoist::hoist, code, verifies);
    if run!(vectorise::vectorise, code, verifies) {
        run!(precision::mark_totals, code, verifies);
        run!(simplify::simplify, code, verifies);
        run!(hoist::hoist, code, verifies);
    }
    run!(prune::prune, code, verifies);
    while run!(prune::drop_empty_loops, code, verifies) {
        run!(tidy::tidy, code, verifies);
        run!(prune::prune, code, verifies);
    }
    Ok(())
}

fn guard_rounding(code: &mut Code, verifies: bool) -> Result<()> {
    run!(decisions::guard_decisions, code, verifies);
    run!(prune::prune, code, verifies);
    run!(decisions::guard_tail_differences, code, verifies);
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
