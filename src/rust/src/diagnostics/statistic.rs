//! Turns R's request for a statistic into a call of the core, and its result into numbers.

use crate::boundary::Fields;
use rmcmc_core::diagnostics::summary::{Interval, summarise};
use rmcmc_core::diagnostics::{
    Chains, NormalScores, Precision, Sorted, autocorrelations, batch, ess, gelman, heidel, initseq,
    quantile, raftery, range, rhat, spectral, stata,
};
use rmcmc_core::{Error, Result};

/// The order of the numbers is that of the names in R's `statistic_values`.
pub fn compute(request: &Fields, chains: Chains, scores: &mut NormalScores) -> Result<Vec<f64>> {
    let listed = |precision: Precision| vec![precision.mean, precision.ess, precision.mcse];
    let counts = |name| -> Result<Vec<usize>> {
        Ok(request.doubles(name)?.iter().map(|&count| count as usize).collect())
    };
    let chain = chains[0];
    Ok(match request.text("statistic")? {
        "range" => <[f64; 2]>::from(range(chain)).to_vec(),
        "bulk" => vec![ess::bulk(&Sorted::new(chains)?, scores)?],
        "tail" => vec![ess::tail(&Sorted::new(chains)?)?],
        "rhat" => vec![rhat::rank_normalised(&Sorted::new(chains)?, scores)?],
        "rough_rhat" => vec![rhat::rough(chains)],
        "chance" => rhat::against_chance(&Sorted::new(chains)?, scores)?.to_vec(),
        "ess" => listed(ess::of_mean(chains)?),
        "spectral" => listed(spectral::precision(chains)?),
        "initseq" => listed(initseq::precision(chains)?),
        "stata" => listed(stata::precision(
            chains,
            request.count("max_lag")?,
            request.number("tolerance")?,
        )?),
        "batch" => {
            let (precision, correlation) = batch::precision(chains, request.count("size")?)?;
            [listed(precision), vec![correlation]].concat()
        }
        "acf" => autocorrelations(chain, &counts("lags")?)?,
        "running" => quantile::running(chain, &counts("lengths")?, request.doubles("probs")?)?,
        "spread" => quantile::spread(chain, request.number("inside")?)?.to_vec(),
        "hpd" => quantile::shortest_interval(Sorted::new(chains)?.values(), request.count("gap")?)
            .to_vec(),
        "gelman" => {
            let parts = gelman::scale_reduction(chains)?;
            vec![parts.correction, parts.fixed, parts.random, parts.within_freedom]
        }
        "heidel" => stationarity(request, chain)?,
        "raftery" => run_length(request, chain)?,
        "summary" => summary(request, chains, scores)?,
        other => return Err(Error::invalid(format!("There is no statistic called {other}."))),
    })
}

fn stationarity(request: &Fields, chain: &[f64]) -> Result<Vec<f64>> {
    let heidel::Stationarity { p, passed } = heidel::stationarity(chain, request.number("level")?)?;
    Ok(match passed {
        Some((discarded, rest)) => vec![p, discarded as f64, rest.mean, rest.mcse],
        None => vec![p, f64::NAN, f64::NAN, f64::NAN],
    })
}

fn run_length(request: &Fields, chain: &[f64]) -> Result<Vec<f64>> {
    let goal = raftery::Goal {
        probability: request.number("probability")?,
        variance: request.number("variance")?,
        tolerance: request.number("tolerance")?,
    };
    Ok(raftery::run_length(chain, goal)?.to_vec())
}

fn summary(request: &Fields, chains: Chains, scores: &mut NormalScores) -> Result<Vec<f64>> {
    let interval = match request.optional("gap") {
        Some(_) => Interval::Shortest(request.count("gap")?),
        None => Interval::EqualTailed(request.number("inside")?),
    };
    let row = summarise(chains, interval, scores)?;
    let [lower, upper] = row.interval;
    Ok(vec![
        row.mean,
        row.sd,
        row.mcse,
        row.median,
        lower,
        upper,
        row.bulk_ess,
        row.tail_ess,
        row.rhat,
        row.tail_index,
    ])
}
