//! Effective sample sizes of split chains: for the mean, the bulk and the tails
//! (Vehtari and others, 2021).

use super::autocovariance::Autocovariances;
use super::centred::Centred;
use super::{Chains, NormalScores, Precision, Sorted, halves, quantile, try_with_capacity};
use crate::Result;

pub fn of_mean(chains: Chains) -> Result<Precision> {
    let ess = of_centred(&Centred::new(&halves(chains))?)?;
    let whole = Centred::new(chains)?;
    Ok(Precision { mean: whole.mean(), ess, mcse: whole.sd() / ess.sqrt() })
}

pub fn bulk(sorted: &Sorted, scores: &mut NormalScores) -> Result<f64> {
    of_centred(&scores.of_draws(sorted)?)
}

/// The lesser of the sizes for the 5% and the 95% quantile.
pub fn tail(sorted: &Sorted) -> Result<f64> {
    let mut indicator = try_with_capacity(sorted.values.len())?;
    let mut least = f64::INFINITY;
    for probability in [0.05, 0.95] {
        let cutoff = quantile::of_sorted(&sorted.values, probability);
        let (below, above) =
            sorted.positions.split_at(sorted.values.partition_point(|&x| x <= cutoff));
        // An event and its complement have one size, so mark the rarer.
        let rarer = if below.len() < above.len() { below } else { above };
        indicator.clear();
        indicator.resize(sorted.values.len(), 0.0);
        rarer.iter().for_each(|&position| indicator[position as usize] = 1.0);
        let centred = Centred::of_halves(indicator, sorted.chain_length);
        let ess = of_centred(&centred)?;
        if ess.is_nan() {
            return Ok(ess);
        }
        (least, indicator) = (least.min(ess), centred.into_storage());
    }
    Ok(least)
}

pub(super) fn of_centred(chains: &Centred) -> Result<f64> {
    given_variance_of_means(chains, chains.variance_of_means())
}

/// What the size would be if the chains agreed.
pub(super) fn within_chains(chains: &Centred) -> Result<f64> {
    given_variance_of_means(chains, 0.0)
}

/// Sums pairs of autocorrelations while they are positive, and makes them decrease (Geyer, 1992).
fn given_variance_of_means(chains: &Centred, between: f64) -> Result<f64> {
    let length = chains.length;
    let mut autocovariances = Autocovariances::new(chains);
    let spread = autocovariances.at(0)?;
    let total = spread + between;
    if length < 3 || total == 0.0 {
        return Ok(f64::NAN);
    }
    let within = spread * length as f64 / (length as f64 - 1.0);
    let mut correlation = |lag| autocovariances.at(lag).map(|value| 1.0 - (within - value) / total);

    let (mut even, mut pair) = (1.0, 1.0 + correlation(1)?);
    let (mut lag, mut sum, mut least) = (0, 0.0, f64::INFINITY);
    while lag + 5 < length && pair > 0.0 {
        least = least.min(pair);
        sum += least;
        lag += 2;
        even = correlation(lag)?;
        pair = even + correlation(lag + 1)?;
    }
    // Half of the next term lowers the variance for antithetic chains.
    let last = if pair >= 0.0 { even } else { even.max(0.0) };
    // With no pair to go on, count two draws as one, as the posterior package does.
    let time = if lag == 0 { 2.0 } else { 2.0 * sum - 1.0 + last };
    Ok(chains.count() / time.max(1.0 / chains.count().log10()))
}

#[cfg(test)]
mod tests {
    use super::super::testing::{assert_near, autoregression};
    use super::super::{batch, initseq, spectral, stata};
    use super::*;

    #[test]
    fn every_estimator_finds_the_size_of_an_autoregression() {
        for rho in [-0.3, 0.0, 0.5, 0.9] {
            let (first, second) =
                (autoregression(100_000, rho, 1), autoregression(100_000, rho, 2));
            let chains = [&first[..], &second];
            let truth = 200_000.0 * (1.0 - rho) / (1.0 + rho);
            let estimates = [
                of_mean(&chains),
                spectral::precision(&chains),
                stata::precision(&chains, 500, 0.01),
                initseq::precision(&chains),
                batch::precision(&chains, 200).map(|(precision, _)| precision),
            ];
            for estimate in estimates.map(Result::unwrap) {
                assert_near(estimate.ess, truth, 0.15);
                assert_near(estimate.mcse, truth.powf(-0.5), 0.1);
            }
        }
    }
}
