//! The entry point of `metrop()`.

use super::settings::{read_outfun, read_schedule};
use crate::boundary::{
    Fields, RGenerator, RMonitor, call, draws_mut, entry, failure, load_target, new_matrix,
    new_vector,
};
use extendr_api::prelude::*;
use rmcmc_core::Result;
use rmcmc_core::compat::metropolis::{Metropolis, Observer, Step};
use rmcmc_core::compat::output::Output;
use rmcmc_core::compat::proposal::Scale;
use rmcmc_core::program::with_cores;
use rmcmc_core::run::chain::{self, store_row};

/// Counts the acceptances of each batch, and keeps every step when debugging.
struct Record<'a> {
    accepted: u64,
    accepted_by_batch: &'a mut [f64],
    /// A row per step: current state, proposal, normals, log ratio, uniform, acceptance.
    steps: &'a mut [f64],
    rows: usize,
    row: usize,
}

impl Observer for Record<'_> {
    #[inline]
    fn step(&mut self, step: Step) {
        let decision = step.decision;
        self.accepted += u64::from(decision.accepted);
        if self.rows > 0 {
            let uniform = decision.uniform.unwrap_or(f64::na());
            let outcome = [decision.log_ratio, uniform, f64::from(decision.accepted)];
            let values = [step.current, step.proposal, step.normals, &outcome];
            store_row(self.steps, self.row, self.rows, values.into_iter().flatten().copied());
            self.row += 1;
        }
    }

    fn end_batch(&mut self, batch: usize) {
        self.accepted_by_batch[batch] = std::mem::take(&mut self.accepted) as f64;
    }
}

fn run(settings: &Robj, progress: Robj) -> Result<Robj> {
    let fields = Fields::new(settings)?;
    let initial = fields.doubles("initial")?;
    let schedule = read_schedule(&fields)?;
    let target = load_target(fields.get("density")?)?;
    let output = Output::new(read_outfun(&fields)?, initial)?;
    call(fields.get("check_columns")?, &[&Robj::from(output.columns() as f64)])?;

    let rows = fields.count("debug_steps")?;
    let mut batch = new_matrix(schedule.rows, output.columns())?;
    let mut accepted = new_vector(schedule.rows)?;
    let mut steps = new_matrix(rows, 3 * initial.len() + 3)?;
    let mut record = Record {
        accepted: 0,
        accepted_by_batch: draws_mut(&mut accepted),
        steps: draws_mut(&mut steps),
        rows,
        row: 0,
    };

    let scale = Scale::new(fields.doubles("scale")?, initial.len());
    let mut sampler =
        Metropolis::new(target, output, scale, RGenerator::default(), &mut record, initial)?;
    let outcome =
        chain::run(&mut sampler, schedule, draws_mut(&mut batch), &mut RMonitor(progress));
    if let Some(error) = &outcome.error {
        return Ok(failure(error, Some(outcome.iterations)));
    }
    let in_r = sampler.target().states_in_r().map(|count| count as f64);
    let state = sampler.finish()?;

    let accepted_by_batch = draws_mut(&mut accepted);
    let accept = accepted_by_batch.iter().sum::<f64>() / outcome.iterations as f64;
    let steps_per_batch = schedule.batch_length as f64 * schedule.spacing as f64;
    accepted_by_batch.iter_mut().for_each(|count| *count /= steps_per_batch);
    Ok(list!(
        accept = accept,
        batch = batch,
        state = state,
        accept_batch = accepted,
        steps = steps,
        in_r = in_r
    )
    .into())
}

#[extendr]
fn run_metropolis(settings: Robj, progress: Robj) -> Robj {
    entry(|| with_cores(Fields::new(&settings)?.count("cores")?, || run(&settings, progress)))
}

extendr_module! {
    mod metrop;
    fn run_metropolis;
}
