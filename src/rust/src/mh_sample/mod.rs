//! Entry points of `mh_sample()`, and what it shares with other samplers that return a fit.

pub mod steps;

use crate::boundary::{Fields, RFunction, RMonitor, doubles, entry, load_function, load_program};
use crate::jobs;
use extendr_api::prelude::*;
use rmcmc_core::density::{GradientProgram, NativeFunction, Unchecked, WithSlopes};
use rmcmc_core::run::{HostFunctions, Stream};
use rmcmc_core::sampler::tuning::probe::Probe;
use rmcmc_core::sampler::tuning::rival::find_rival;
use rmcmc_core::sampler::tuning::start::Scout;
use rmcmc_core::sampler::{Block, Sweep, Walker};
use rmcmc_core::{Error, Result};
use steps::StepPlan;

/// The first state of each chain.
#[extendr]
fn mh_start_chains(args: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let steps = steps::read_steps(&args, &mut Vec::new())?;
        let walks: Vec<_> = steps.iter().filter_map(StepPlan::walk).cloned().collect();
        let program = args.optional("gradient").map(load_program).transpose()?.flatten();
        let program = program.map(GradientProgram::new).transpose()?;
        let mut target = WithSlopes { density: load_function(args.get("density")?)?, program };
        let mut monitor = RMonitor(args.optional("progress").cloned().unwrap_or_default());
        let staying: Vec<_> = args.integers("staying")?.iter().map(|&i| i as usize - 1).collect();
        let mut scout = Scout::new(&mut target, &walks, &mut monitor)
            .without_mode_search(&staying)
            .choosing_scales();
        let has_burnin = args.flag("has_burnin")?;
        let streams = args.bytes("seeds")?.chunks(32).map(Stream::new).collect::<Result<_>>()?;
        let initial = jobs::elements(args.get("initial")?)?;
        let records = if args.flag("disperse")? {
            scout.dispersed_starts(doubles(&initial[0])?, streams, has_burnin)?
        } else {
            let start = |(state, stream)| scout.own_start(doubles(state)?, stream, has_burnin);
            initial.iter().zip(streams).map(start).collect::<Result<_>>()?
        };
        Ok(List::from_values(records.iter().map(jobs::record_to_r)))
    })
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
        let reject_nan = args.flag("reject_nan")?;
        let size = args.doubles("lower")?.len();
        jobs::run_chains(&work, functions, |record, burnin, host| {
            record.sized("position", size)?;
            let target = NativeFunction::new(program.clone(), host.function(0))?;
            let mut walker = Walker::resume(target, record)?;
            walker.reject_nan = reject_nan;
            let updates = steps.iter().map(|step| step.build(record, burnin, host));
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
        let mut target = Unchecked(load_function(args.get("density")?)?);
        let mut monitor = RMonitor(args.optional("progress").cloned().unwrap_or_default());
        let states = |name| -> Result<Vec<_>> {
            Ok(args.doubles(name)?.chunks_exact(bounds.len()).collect())
        };
        let (draws, origins) = (states("draws")?, states("origins")?);
        let block = draws.first().map_or(block.clone(), |draw| block.without_remote_bounds(draw));
        let mut probe = Probe::new(&mut target, &mut monitor).forgiving();
        let rival = find_rival(&mut probe, &block, &draws, &origins, args.count("budget")?)?;
        Ok(rival.map_or(Robj::from(()), |it| list!(state = it.state, share = it.share).into()))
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
    fn usable_cores;
}
