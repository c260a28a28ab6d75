//! The entry point of `temper()`.

use super::settings::read_schedule;
use crate::boundary::{
    Fields, RGenerator, RMonitor, call, draws_mut, entry, failure, load_function_sharing_stream,
    load_target, new_matrix,
};
use extendr_api::prelude::*;
use rmcmc_core::compat::proposal::Scale;
use rmcmc_core::compat::tempering::{Component, Observer, Step, Tempering};
use rmcmc_core::program::with_cores;
use rmcmc_core::run::chain::{self, Schedule, store_row};
use rmcmc_core::{Error, Result};

/// Counts proposals, acceptances and visits, and keeps every step when debugging.
struct Record<'a> {
    schedule: Schedule,
    /// A row for each component. Column j counts moves to j, and the last one steps within.
    proposed: &'a mut [f64],
    accepted: &'a mut [f64],
    visits: Vec<f64>,
    /// Empty in parallel tempering.
    visits_by_batch: &'a mut [f64],
    /// A row per step, which R's `temper_debug_fields()` takes apart.
    steps: &'a mut [f64],
    rows: usize,
    row: usize,
}

impl Observer for Record<'_> {
    #[inline]
    fn step(&mut self, step: Step) {
        let (count, decision) = (self.visits.len(), step.decision);
        let cell = step.from + count * step.to.unwrap_or(count);
        self.proposed[cell] += 1.0;
        self.accepted[cell] += f64::from(decision.accepted);
        if self.rows > 0 {
            let outcome =
                [decision.uniform, Some(decision.log_ratio), Some(decision.accepted.into())];
            let points = [step.state, step.current, step.proposal].into_iter().flatten();
            let normals = step.normals.iter().map(|&z| step.to.is_none().then_some(z));
            let values = step.uniforms.into_iter().chain(outcome);
            let values = values.chain(points.copied().map(Some)).chain(normals);
            store_row(self.steps, self.row, self.rows, values.map(|v| v.unwrap_or(f64::na())));
            self.row += 1;
        }
    }

    #[inline]
    fn visit(&mut self, component: usize) {
        self.visits[component] += 1.0;
    }

    fn end_batch(&mut self, batch: usize) {
        if !self.visits_by_batch.is_empty() {
            let length = self.schedule.batch_length as f64;
            let shares = self.visits.iter_mut().map(|count| std::mem::take(count) / length);
            store_row(self.visits_by_batch, batch, self.schedule.rows, shares);
        }
    }
}

fn read_component(fields: &Fields, dimension: usize) -> Result<Component<'_>> {
    Ok(Component {
        scale: Scale::new(fields.doubles("scale")?, dimension),
        neighbors: fields.integers("neighbors")?.iter().map(|&at| at as usize - 1).collect(),
    })
}

fn run(settings: &Robj, progress: Robj) -> Result<Robj> {
    let fields = Fields::new(settings)?;
    let (initial, dimension) = (fields.doubles("initial")?, fields.count("dimension")?);
    let (schedule, parallel) = (read_schedule(&fields)?, fields.flag("parallel")?);
    let list =
        fields.get("components")?.as_list().ok_or_else(|| Error::invalid("Expected a list."))?;
    let described: Vec<_> = list.values().map(|one| Fields::new(&one)).collect::<Result<_>>()?;
    let components: Vec<_> =
        described.iter().map(|one| read_component(one, dimension)).collect::<Result<_>>()?;
    let target = load_target(fields.get("density")?)?;
    let outfun = fields.optional("outfun").map(load_function_sharing_stream).transpose()?;

    let (count, rows) = (components.len(), fields.count("debug_steps")?);
    let (mut proposed, mut accepted) =
        (new_matrix(count, count + 1)?, new_matrix(count, count + 1)?);
    let mut visits = new_matrix(schedule.rows, if parallel { 0 } else { count })?;
    let mut steps = new_matrix(rows, 8 + initial.len() + 3 * dimension)?;
    let mut record = Record {
        schedule,
        proposed: draws_mut(&mut proposed),
        accepted: draws_mut(&mut accepted),
        visits: vec![0.0; count],
        visits_by_batch: draws_mut(&mut visits),
        steps: draws_mut(&mut steps),
        rows,
        row: 0,
    };

    let (random, is_array) = (RGenerator::default(), parallel && outfun.is_none());
    let mut sampler =
        Tempering::new(target, outfun, &components, parallel, random, &mut record, initial)?;
    call(fields.get("check_columns")?, &[&Robj::from(sampler.columns() as f64)])?;
    let mut batch = new_matrix(schedule.rows, sampler.columns())?;
    if is_array {
        let extents = [schedule.rows, count, dimension].map(|extent| extent as i32);
        batch.set_attrib("dim", extents).expect("the dimensions match the length");
    }
    let outcome =
        chain::run(&mut sampler, schedule, draws_mut(&mut batch), &mut RMonitor(progress));
    if let Some(error) = &outcome.error {
        return Ok(failure(error, Some(outcome.iterations)));
    }
    let in_r = sampler.target().states_in_r().map(|count| count as f64);
    let state = sampler.finish()?;
    let result = list!(
        batch = batch,
        state = state,
        proposed = proposed,
        accepted = accepted,
        visits = visits,
        steps = steps,
        in_r = in_r
    );
    Ok(result.into())
}

#[extendr]
fn run_tempering(settings: Robj, progress: Robj) -> Robj {
    entry(|| with_cores(Fields::new(&settings)?.count("cores")?, || run(&settings, progress)))
}

extendr_module! {
    mod temper;
    fn run_tempering;
}
