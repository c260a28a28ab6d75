//! Standard errors from the means of batches, separate or overlapping.

use super::centred::{Centred, inner_product};
use super::{Chains, Precision, mean, try_with_capacity};
use crate::Result;
use crate::error::try_zeros;
use crate::run::chain::Monitor;

/// By separate batches of `size` draws; what is left at the end of a chain joins none.
/// Also gives the correlation of neighbouring batch means, which the method takes to be zero.
pub fn precision(chains: Chains, size: usize) -> Result<(Precision, f64)> {
    let centred = Centred::new(chains)?;
    let per_chain = centred.length / size;
    let mut means = try_with_capacity(per_chain * chains.len())?;
    for (chain, offset) in centred.chains().zip(&centred.offsets) {
        means.extend(chain.chunks_exact(size).map(|batch| offset + mean(batch)));
    }
    let grand_mean = mean(&means);
    means.iter_mut().for_each(|mean| *mean -= grand_mean);
    let squares = inner_product(&means, &means);
    let neighbours = means.chunks(per_chain).map(|chain| inner_product(&chain[1..], chain));
    let correlation = neighbours.sum::<f64>() / squares;

    let long_run = size as f64 * squares / (means.len() as f64 - 1.0);
    let error = (long_run / centred.count()).sqrt() * centred.unit;
    // Batches that differ by rounding alone, as in a periodic chain, say nothing of the error.
    let sd = centred.sd();
    let mcse = if error * centred.count().sqrt() > 1e-10 * sd { error } else { f64::NAN };
    Ok((Precision { mean: centred.mean(), ess: (sd / mcse).powi(2), mcse }, correlation))
}

/// Fills `covariance` with that of the columns' means, from all batches of `size` consecutive
/// draws (Meketon and Schmeiser, 1984).
pub fn overlapping(
    columns: &[&[f64]],
    size: usize,
    covariance: &mut [f64],
    monitor: &mut dyn Monitor,
) -> Result<()> {
    let length = columns[0].len();
    let batches = length - size + 1;
    let factor = size as f64 / (length as f64 * batches as f64);
    let mut finished: Vec<(Vec<f64>, f64)> = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        monitor.poll(index as u64)?;
        let centred = Centred::new(&[column])?;
        let draws = centred.deviations();
        let mut means = try_zeros(batches)?;
        let mut sum: f64 = draws[..size - 1].iter().sum();
        for (first, mean) in means.iter_mut().enumerate() {
            sum += draws[first + size - 1];
            *mean = sum / size as f64;
            sum -= draws[first];
        }
        finished.push((means, centred.unit));
        for (other, (means, unit)) in finished.iter().enumerate() {
            let entry = factor * inner_product(means, &finished[index].0) * unit * centred.unit;
            covariance[index * columns.len() + other] = entry;
            covariance[other * columns.len() + index] = entry;
        }
    }
    Ok(())
}
