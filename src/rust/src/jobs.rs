//! Runs the chains that R's `advance_here()` asks for, with any resumable sampler.

use crate::boundary::{Fields, RMonitor, doubles, draws_mut, failure, new_matrix_on};
use extendr_api::prelude::*;
use rmcmc_core::run::chain::Schedule;
use rmcmc_core::run::chains::{self, Job, Resumable};
use rmcmc_core::run::{Host, HostFunctions, Record};
use rmcmc_core::{Error, Result};

/// Does `work`, and returns the draws, valid rows, notes and state of each chain beside any failure.
/// See [`chains::run`] for `functions` and `build`.
pub fn run_chains<S: Resumable>(
    work: &Robj,
    functions: HostFunctions,
    build: impl Fn(&Record, u64, &Host) -> Result<S> + Sync,
) -> Result<Robj> {
    let work = Fields::new(work)?;
    let (rows, burnin) = (work.doubles("rows")?, work.doubles("burnin")?);
    let (thin, variables) = (work.count("thin")? as u64, work.get("variables")?);
    let cores = work.count("threads")?;
    let threads = cores.min(rows.len());
    let new_draws = |&rows: &f64| {
        let mut draws = new_matrix_on(rows as usize, variables.len(), threads)?;
        // Named here, where it costs no copy.
        let named = draws.set_attrib("dimnames", list!((), variables)).is_ok();
        named.then_some(draws).ok_or_else(|| Error::invalid("The variables cannot be named."))
    };
    let mut matrices = rows.iter().map(new_draws).collect::<Result<Vec<_>>>()?;
    let states = elements(work.get("states")?)?;
    let mut jobs = Vec::new();
    for (chain, (matrix, state)) in matrices.iter_mut().zip(&states).enumerate() {
        let schedule = Schedule::draws(rows[chain] as usize, burnin[chain] as u64, thin);
        jobs.push(Job::new(schedule, draws_mut(matrix), record_from_r(state)?));
    }

    let mut monitor = RMonitor(work.optional("progress").cloned().unwrap_or_else(|| ().into()));
    let result = chains::run(&mut jobs, cores, functions, &mut monitor, build);

    let earlier = work.doubles("iterations_done")?;
    let failure = result.err().map_or(().into(), |error| {
        let chain = jobs.iter().position(|job| job.outcome.error.as_ref() == Some(&error));
        failure(&error, chain.map(|chain| earlier[chain] as u64 + jobs[chain].outcome.iterations))
    });
    let rows: Vec<f64> = jobs.iter().map(|job| job.outcome.rows as f64).collect();
    let states = List::from_values(jobs.iter().map(|job| record_to_r(&job.record)));
    let notes = List::from_values(jobs.iter().map(|job| Robj::from(&job.notes)));
    let draws = List::from_values(matrices);
    Ok(list!(draws = draws, rows = rows, notes = notes, states = states, failure = failure).into())
}

pub fn elements(list: &Robj) -> Result<Vec<Robj>> {
    Ok(list.as_list().ok_or_else(|| Error::invalid("Expected a list."))?.values().collect())
}

/// Reads a named list of double vectors.
pub fn record_from_r(state: &Robj) -> Result<Record> {
    let damaged = || Error::invalid("The fit is damaged: the state of a chain cannot be read.");
    let mut record = Record::default();
    for (name, values) in state.as_list().ok_or_else(damaged)?.iter() {
        record.set(name, doubles(&values).map_err(|_| damaged())?);
    }
    Ok(record)
}

pub fn record_to_r(record: &Record) -> Robj {
    let fields = record.fields().map(|(name, values)| (name, Robj::from(values)));
    List::from_pairs(fields.collect::<Vec<_>>()).into()
}
