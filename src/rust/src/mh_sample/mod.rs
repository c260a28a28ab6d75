//! Entry points of `mh_sample()` and `nuts_sample()`, and what they share with other samplers that return a fit.

mod slopes;
pub mod steps;

use crate::boundary::{
    Fields, RFunction, RMonitor, bridge_to_r, doubles, entry, load_function, load_program,
};
use crate::jobs;
use extendr_api::prelude::*;
use rmcmc_core::density::{GradientProgram, LogDensity, NativeFunction, Unchecked, WithSlopes};
use rmcmc_core::model::regression::bridge;
use rmcmc_core::program::Exit;
use rmcmc_core::run::{Host, HostFunctions, Record, Stream};
use rmcmc_core::sampler::nuts::{start_chain, vet_start};
use rmcmc_core::sampler::tuning::probe::Probe;
use rmcmc_core::sampler::tuning::rival::find_rival;
use rmcmc_core::sampler::tuning::start::Scout;
use rmcmc_core::sampler::{Block, Sweep, Walker};
use rmcmc_core::{Error, Result};
use slopes::SlopePlan;
use steps::StepPlan;

/// The first state of each chain.
#[extendr]
fn mh_start_chains(args: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let steps = steps::read_steps(&args, &mut Vec::new())?;
        let streams = args.bytes("seeds")?.chunks(32).map(Stream::new).collect::<Result<_>>()?;
        let initial = jobs::elements(args.get("initial")?)?;
        let initial = initial.iter().map(doubles).collect::<Result<Vec<_>>>()?;
        let mut records = start_walks(&args, &steps, &initial, streams)?;
        start_nuts(&args, &steps, &initial, &mut records)?;
        Ok(List::from_values(records.iter().map(jobs::record_to_r)))
    })
}

fn start_walks(
    args: &Fields,
    steps: &[StepPlan],
    initial: &[&[f64]],
    streams: Vec<Stream>,
) -> Result<Vec<Record>> {
    let walks: Vec<_> = steps.iter().filter_map(StepPlan::walk).cloned().collect();
    let program = args.optional("gradient").map(load_program).transpose()?.flatten();
    let program = program.map(GradientProgram::new).transpose()?;
    let mut target = WithSlopes { density: load_function(args.get("density")?)?, program };
    let mut monitor = RMonitor(args.optional("progress").cloned().unwrap_or_default());
    let staying = steps::read_positions(args, "staying")?;
    let mut scout = Scout::new(&mut target, &walks, &mut monitor)
        .without_mode_search(&staying)
        .choosing_scales();
    let has_burnin = args.flag("has_burnin")?;
    if args.flag("disperse")? {
        return scout.dispersed_starts(initial[0], streams, has_burnin);
    }
    let start = |(state, stream): (&&[f64], _)| scout.own_start(state, stream, has_burnin);
    initial.iter().zip(streams).map(start).collect()
}

fn start_nuts(
    args: &Fields,
    steps: &[StepPlan],
    initial: &[&[f64]],
    records: &mut [Record],
) -> Result<()> {
    let mut functions = HostFunctions::new();
    let slopes = SlopePlan::read(args, &mut functions)?;
    let host = Host::on_this_thread(functions);
    let (disperse, has_burnin) = (args.flag("disperse")?, args.flag("has_burnin")?);
    for plan in steps.iter().filter_map(StepPlan::nuts) {
        initial.iter().try_for_each(|state| vet_start(plan, slopes.on(&host)?, state))?;
        for (chain, record) in records.iter_mut().enumerate() {
            start_chain(plan, slopes.on(&host)?, record, disperse && (has_burnin || chain > 0))?;
        }
    }
    Ok(())
}

/// Advances chains from their states.
#[extendr]
fn mh_run_chains(args: Robj, work: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let density = args.get("density")?;
        let program = load_program(density)?;
        let mut functions: HostFunctions = vec![Box::new(RFunction::new(density)?)];
        let steps = steps::read_steps(&args, &mut functions)?;
        let slopes = SlopePlan::read(&args, &mut functions)?;
        let reject_nan = args.flag("reject_nan")?;
        let size = args.doubles("lower")?.len();
        jobs::run_chains(&work, functions, |record, burnin, host| {
            record.sized("position", size)?;
            let target = NativeFunction::new(program.clone(), host.function(0))?;
            let mut walker = Walker::resume(target, record)?;
            walker.reject_nan = reject_nan;
            let updates = steps.iter().map(|step| step.build(record, burnin, host, &slopes));
            let sweep = Sweep::resume(walker, updates.collect::<Result<_>>()?, record);
            Ok(sweep.with_last_check(NativeFunction::check))
        })
    })
}

/// A mode that the `draws`, a column each, have missed: its state and its share. Or NULL.
#[extendr]
fn mh_find_rival(args: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let bounds = steps::read_bounds(&args)?;
        let block = Block::new(steps::read_positions(&args, "variables")?, &bounds)?;
        let block = block.tied_by(&steps::read_constraints(&args)?);
        let mut target = search_target(&args)?;
        let mut monitor = RMonitor(args.optional("progress").cloned().unwrap_or_default());
        let states = |name| -> Result<Vec<_>> {
            Ok(args.doubles(name)?.chunks_exact(bounds.len()).collect())
        };
        let (draws, origins) = (states("draws")?, states("origins")?);
        let block = draws.first().map_or(block.clone(), |draw| block.without_remote_bounds(draw));
        let mut probe = Probe::new(&mut target, &mut monitor).forgiving();
        let budgets = [args.count("budget")?, args.count("climbing")?];
        let rival = find_rival(&mut probe, &block, &draws, &origins, budgets)?;
        Ok(rival.map_or(Robj::from(()), |it| list!(state = it.state, share = it.share).into()))
    })
}

/// Bridge sampling, from `fitting` and `draws`, which hold a draw in each column.
#[extendr]
fn mh_bridge(args: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let bounds = steps::read_bounds(&args)?;
        let samples = (args.doubles("fitting")?, args.doubles("draws")?);
        let block = Block::new(0..bounds.len(), &bounds)?.tied_by(&steps::read_constraints(&args)?);
        let first = samples.1.get(..bounds.len());
        let block = first.map_or(block.clone(), |draw| block.without_remote_bounds(draw));
        let mut target = load_function(args.get("density")?)?;
        let mut monitor = RMonitor(args.optional("progress").cloned().unwrap_or_default());
        let mut probe = Probe::new(&mut target, &mut monitor).forgiving();
        let mut random = Stream::resume(&jobs::record_from_r(args.get("state")?)?)?;
        bridge::estimate(&mut probe, &block, bounds.len(), samples, &mut random).map(bridge_to_r)
    })
}

/// The density for a search. Where NUTS is the only step, only the gradient has a program.
fn search_target(args: &Fields) -> Result<impl LogDensity> {
    let density = args.get("density")?;
    let is_compiled = Fields::new(density)?.optional("program").is_some();
    let mut plain = Unchecked(load_function(density)?);
    let mut sloped = None;
    if let Some(description) = args.optional("sloped").filter(|_| !is_compiled)
        && let Some(program) = load_program(description)?
    {
        sloped = Some((GradientProgram::new(program)?, RFunction::new(description)?));
    }
    Ok(move |state: &[f64]| {
        let answer = sloped.as_mut().map(|(program, original)| program.run(state, original));
        match answer.transpose()? {
            Some(Ok(value)) => Ok(value),
            Some(Err(Exit::Invalid)) => Ok(f64::NEG_INFINITY),
            _ => plain.log_density(state),
        }
    })
}

/// The cores that this process may use.
#[extendr]
fn usable_cores() -> Robj {
    entry(|| Ok::<_, Error>(std::thread::available_parallelism().map_or(1.0, |n| n.get() as f64)))
}

extendr_module! {
    mod mh_sample;
    fn mh_start_chains;
    fn mh_run_chains;
    fn mh_find_rival;
    fn mh_bridge;
    fn usable_cores;
}
