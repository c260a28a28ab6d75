//! Entry points of `bayesmh()` and of what is computed from its fits.

mod averages;
mod model;
mod multilevel;

use crate::boundary::{
    Fields, RFunction, RMonitor, bridge_to_r, doubles, draws_mut, entry, load_program, new_vector,
};
use crate::jobs;
use extendr_api::prelude::*;
use model::{
    build_shear, read_bounds, read_linear, read_method, read_model, read_posterior,
    read_straightened,
};
use rmcmc_core::Result;
use rmcmc_core::density::NativeFunction;
use rmcmc_core::model::regression::{Bent, Guess, Posterior, Search, Straightened, bridge};
use rmcmc_core::random::fill_with_normals;
use rmcmc_core::run::chain::Pacer;
use rmcmc_core::run::{Host, HostFunction, HostFunctions, Stream};
use rmcmc_core::sampler::tuning::probe::Probe;
use rmcmc_core::sampler::{Block, Sweep, Walker};

/// The first state of each chain. The first seed serves the search, and each other one a chain.
#[extendr]
fn regression_start_chains(args: Robj, guesses: Robj, seeds: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let (model, bounds) = (read_model(&args)?, read_bounds(&args)?);
        let method = read_method(&args, &model)?;
        let mut posterior = read_straightened(&args, model)?;
        let fields = fields_of_each(&guesses)?;
        let guesses = read_guesses(&fields)?;
        let (search_seed, seeds) = seeds.as_raw_slice().unwrap_or_default().split_at(32);
        let streams = seeds.chunks(32).map(Stream::new).collect::<Result<_>>()?;
        let mut monitor = RMonitor(args.optional("progress").cloned().unwrap_or_else(|| ().into()));
        let mut search = Search::new(&mut posterior, &bounds, &mut monitor)?;
        let starts = search.starts(&method, &guesses, Stream::new(search_seed)?, streams)?;
        let states = List::from_values(starts.records.iter().map(jobs::record_to_r));
        Ok(list!(
            states = states,
            has_rival_mode = starts.has_rival_mode,
            efficiency = starts.efficiency
        ))
    })
}

/// The best mode above the guesses, as another guess.
#[extendr]
fn regression_mode(args: Robj, guesses: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let (mut posterior, bounds) =
            (read_posterior(&args, read_model(&args)?)?, read_bounds(&args)?);
        let mut monitor = RMonitor(args.optional("progress").cloned().unwrap_or_else(|| ().into()));
        let mut search = Search::new(&mut posterior, &bounds, &mut monitor)?;
        let (position, factor, has_rival_mode) =
            search.mode(&read_guesses(&fields_of_each(&guesses)?)?)?;
        Ok(list!(position = position, factor = factor, has_rival_mode = has_rival_mode))
    })
}

fn fields_of_each(list: &Robj) -> Result<Vec<Fields>> {
    jobs::elements(list)?.iter().map(Fields::new).collect()
}

fn read_guesses(guesses: &[Fields]) -> Result<Vec<Guess<'_>>> {
    let guesses = guesses.iter();
    guesses
        .map(|it| Ok(Guess { position: it.doubles("position")?, factor: it.doubles("factor")? }))
        .collect()
}

/// Advances chains of the multilevel sampler from their states.
#[extendr]
fn multilevel_run_chains(args: Robj, work: Robj) -> Robj {
    entry(|| multilevel::run_chains(&Fields::new(&args)?, &work))
}

/// Advances chains from their states.
#[extendr]
fn regression_run_chains(args: Robj, work: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let (model, bounds) = (read_model(&args)?, read_bounds(&args)?);
        let method = read_method(&args, &model)?;
        let mut functions: HostFunctions = Vec::new();
        let mut register = |description| -> Result<_> {
            functions.push(Box::new(RFunction::new(description)?));
            Ok((load_program(description)?, functions.len() - 1))
        };
        let own_likelihood = args.optional("own_likelihood").map(&mut register).transpose()?;
        let own_prior = args.optional("own_prior").map(&mut register).transpose()?;
        let residuals = args.optional("own_residuals").map(&mut register).transpose()?;
        let linear = read_linear(&args)?;
        jobs::run_chains(&work, functions, |record, burnin, host: &Host| {
            let load = |(program, index)| NativeFunction::new(program, host.function(index));
            let likelihood = own_likelihood.clone().map(load).transpose()?;
            let prior = own_prior.clone().map(load).transpose()?;
            let shear = build_shear(residuals.clone().map(load).transpose()?, &linear, &model)?;
            let posterior = Posterior::new(model.clone(), likelihood, prior)?;
            let mut walker = Walker::resume(Straightened::new(posterior, shear), record)?;
            // Heavy-tailed proposals reach places where sound code overflows. R judges the count.
            walker.reject_nan = true;
            let sweep = Sweep::resume(walker, method.updates(&bounds, record, burnin)?, record);
            Ok(Bent(sweep.with_last_check(check_own_functions)))
        })
    })
}

fn check_own_functions(
    target: &mut Straightened<NativeFunction<HostFunction>>,
    state: &[f64],
) -> Result<()> {
    let (state, posterior) = (target.natural(state)?.to_vec(), &mut target.posterior);
    let mut functions = posterior.own_likelihood.iter_mut().chain(&mut posterior.own_prior);
    functions.try_for_each(|function| function.check(&state))
}

/// Each column of `states` in the coordinates of the sampler.
#[extendr]
fn regression_straighten(args: Robj, states: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let mut target = read_straightened(&args, read_model(&args)?)?;
        let mut states = doubles(&states)?.to_vec();
        let mut monitor = RMonitor(().into());
        let (mut pacer, mut done) = (Pacer::new(&mut monitor), 0);
        for state in states.chunks_exact_mut(read_bounds(&args)?.len()) {
            pacer.begin_step(&mut done)?;
            target.straighten(state)?;
        }
        Ok(Robj::from(states))
    })
}

/// The log prior and the log-likelihood at each column of `states`.
#[extendr]
fn regression_log_densities(args: Robj, states: Robj, progress: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let mut target = read_straightened(&args, read_model(&args)?)?;
        let mut monitor = RMonitor(progress);
        let (mut pacer, mut done) = (Pacer::new(&mut monitor), 0);
        let (mut priors, mut likelihoods) = (Vec::new(), Vec::new());
        for state in doubles(&states)?.chunks_exact(read_bounds(&args)?.len()) {
            pacer.begin_step(&mut done)?;
            let (state, posterior) = (&target.natural(state)?.to_vec(), &mut target.posterior);
            let log_prior = posterior.log_prior(state)?;
            let inside = log_prior.is_finite();
            priors.push(log_prior);
            likelihoods.push(if inside { posterior.log_likelihood(state)? } else { f64::NAN });
        }
        Ok(list!(prior = priors, likelihood = likelihoods))
    })
}

/// `fitting` and `draws` hold a posterior draw in each column.
#[extendr]
fn regression_bridge(args: Robj, fitting: Robj, draws: Robj, state: Robj, progress: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let bounds = read_bounds(&args)?;
        let mut posterior = read_straightened(&args, read_model(&args)?)?;
        let mut random = Stream::resume(&jobs::record_from_r(&state)?)?;
        let mut monitor = RMonitor(progress);
        let mut probe = Probe::new(&mut posterior, &mut monitor);
        let block = Block::new(0..bounds.len(), &bounds)?;
        let samples = (doubles(&fitting)?, doubles(&draws)?);
        bridge::estimate(&mut probe, &block, bounds.len(), samples, &mut random).map(bridge_to_r)
    })
}

/// Standard normal errors, some times quicker than R's own.
#[extendr]
fn normal_errors(args: Robj) -> Robj {
    entry(|| {
        let args = Fields::new(&args)?;
        let mut errors = new_vector(args.count("count")?)?;
        fill_with_normals(args.bytes("seed")?, draws_mut(&mut errors))?;
        Ok(errors)
    })
}

/// For each draw, a weighted sum over some rows of their means or slopes.
#[extendr]
fn regression_sums(args: Robj) -> Robj {
    entry(|| averages::sum(&Fields::new(&args)?))
}

/// The same from the log ratios of posterior to proposal, at draws of each.
#[extendr]
fn solve_bridge(at_posterior: Robj, at_proposal: Robj) -> Robj {
    entry(|| bridge::solve(doubles(&at_posterior)?, doubles(&at_proposal)?).map(bridge_to_r))
}

extendr_module! {
    mod regression;
    fn regression_start_chains;
    fn regression_mode;
    fn regression_run_chains;
    fn multilevel_run_chains;
    fn regression_log_densities;
    fn regression_straighten;
    fn regression_bridge;
    fn regression_sums;
    fn normal_errors;
    fn solve_bridge;
}
