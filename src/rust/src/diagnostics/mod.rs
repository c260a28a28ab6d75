//! Entry points of the diagnostics.

mod draws;
mod statistic;

use crate::boundary::{Fields, RMonitor, doubles, draws_mut, entry, new_matrix};
use draws::Draws;
use extendr_api::prelude::*;
use rmcmc_core::diagnostics::gelman::{self, Multivariate};
use rmcmc_core::diagnostics::{NormalScores, batch, initseq};
use rmcmc_core::run::chain::{Monitor, store_row};

/// A matrix with a row for each variable, or for each variable within each chain.
/// The rows that R has not marked as `wanted` stay zero.
#[extendr]
fn draws_statistic(draws: Robj, request: Robj, progress: Robj) -> Robj {
    entry(|| {
        let (draws, request) = (Draws::new(&draws)?, Fields::new(&request)?);
        let mut groups = draws.variables()?;
        if request.flag("by_chain")? {
            let of_chain = |chain: usize| groups.iter().map(move |chains| vec![chains[chain]]);
            groups = (0..groups[0].len()).flat_map(of_chain).collect();
        }
        let mut result = new_matrix(groups.len(), request.count("width")?)?;
        let (mut monitor, mut scores) = (RMonitor(progress), NormalScores::default());
        for row in request.integers("wanted")?.iter().map(|&row| row as usize - 1) {
            monitor.poll(row as u64)?;
            let values = statistic::compute(&request, &groups[row], &mut scores)?;
            store_row(draws_mut(&mut result), row, groups.len(), values.into_iter());
        }
        Ok(result)
    })
}

#[extendr]
fn multivariate_scale_reduction(draws: Robj, progress: Robj) -> Robj {
    entry(|| {
        let draws = Draws::new(&draws)?;
        Ok(match gelman::multivariate(&draws.variables()?, &mut RMonitor(progress))? {
            Multivariate::Factor(factor) => list!(factor = factor),
            Multivariate::Dependent(indices) => {
                list!(dependent = indices.iter().map(|&at| at as f64 + 1.0).collect::<Vec<_>>())
            }
        })
    })
}

#[extendr]
fn initial_sequences(chain: Robj) -> Robj {
    entry(|| {
        let found = initseq::initial_sequences(doubles(&chain)?)?;
        let [positive, decreasing, convex] = found.sequences;
        let [by_positive, by_decreasing, by_convex] = found.variances;
        Ok(list!(found.gamma0, positive, decreasing, convex, by_positive, by_decreasing, by_convex))
    })
}

#[extendr]
fn overlapping_batch_means(draws: Robj, request: Robj, progress: Robj) -> Robj {
    entry(|| {
        let (draws, size) = (Draws::new(&draws)?, Fields::new(&request)?.count("size")?);
        let columns = draws.variables()?.concat();
        let mut result = new_matrix(columns.len(), columns.len())?;
        batch::overlapping(&columns, size, draws_mut(&mut result), &mut RMonitor(progress))?;
        Ok(result)
    })
}

extendr_module! {
    mod diagnostics;
    fn draws_statistic;
    fn multivariate_scale_reduction;
    fn initial_sequences;
    fn overlapping_batch_means;
}
