//! Quantiles, as R defines them by default, and shortest intervals.

use super::{Sorted, try_with_capacity};
use crate::Result;
use crate::simd::{dot, has_nan, sum};

/// Where a quantile of `count` values falls: the index below it, and its share of the next gap.
fn locate(count: usize, probability: f64) -> (usize, f64) {
    let place = 1.0 + (count - 1) as f64 * probability;
    (place as usize - 1, place.fract())
}

fn interpolate(below: f64, above: Option<f64>, share: f64) -> f64 {
    match above {
        Some(above) if above != below => (1.0 - share) * below + share * above,
        _ => below,
    }
}

pub fn of_sorted(values: &[f64], probability: f64) -> f64 {
    let (index, share) = locate(values.len(), probability);
    interpolate(values[index], values.get(index + 1).copied(), share)
}

/// One quantile, by selection, which is quicker than a sort.
pub fn of_unsorted(draws: &[f64], probability: f64) -> Result<f64> {
    let mut values = try_with_capacity(draws.len())?;
    values.extend_from_slice(draws);
    let (index, share) = locate(values.len(), probability);
    let (_, below, rest) = values.select_nth_unstable_by(index, f64::total_cmp);
    Ok(interpolate(*below, least(rest), share))
}

/// The mean, the sd, and the quantiles at 1/2 and at the ends of the central share `inside`. All are
/// NaN if a draw is.
pub fn spread(draws: &[f64], inside: f64) -> Result<[f64; 5]> {
    if draws.is_empty() || has_nan(draws) {
        return Ok([f64::NAN; 5]);
    }
    let count = draws.len() as f64;
    let mut values = try_with_capacity(draws.len())?;
    // Twice, so that draws far from zero keep their digits.
    let rough = sum(draws) / count;
    values.extend(draws.iter().map(|draw| draw - rough));
    let excess = sum(&values) / count;
    let squares = dot::<false>(&values, &values) - count * excess * excess;
    values.copy_from_slice(draws);
    // Each selection leaves the next only the draws above it.
    let mut start = 0;
    let [lower, median, upper] = [-inside, 0.0, inside].map(|side| {
        let (index, share) = locate(draws.len(), (1.0 + side) / 2.0);
        let (_, below, rest) =
            values[start..].select_nth_unstable_by(index - start, f64::total_cmp);
        start = index;
        interpolate(*below, (share > 0.0).then(|| least(rest)).flatten(), share)
    });
    let mean = if excess.is_finite() { rough + excess } else { rough };
    Ok([mean, (squares / (count - 1.0)).abs().sqrt(), median, lower, upper])
}

fn least(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::min)
}

/// The first of the shortest intervals between sorted values that are `gap` places apart.
pub fn shortest_interval(values: &[f64], gap: usize) -> [f64; 2] {
    let intervals = values.iter().zip(&values[gap..]).map(|(&lower, &upper)| [lower, upper]);
    let width = |[lower, upper]: &[f64; 2]| 0.5 * upper - 0.5 * lower;
    intervals.min_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or([f64::NAN; 2])
}

/// For each of the increasing `lengths`, the quantiles of that many first draws of a chain.
pub fn running(chain: &[f64], lengths: &[usize], probabilities: &[f64]) -> Result<Vec<f64>> {
    let Sorted { mut values, mut positions, .. } = Sorted::new(&[chain])?;
    let mut quantiles = Vec::new();
    for &length in lengths.iter().rev() {
        let mut kept = 0;
        for index in 0..values.len() {
            let position = positions[index];
            (values[kept], positions[kept]) = (values[index], position);
            kept += usize::from((position as usize) < length);
        }
        values.truncate(kept);
        quantiles.extend(probabilities.iter().rev().map(|&level| of_sorted(&values, level)));
    }
    quantiles.reverse();
    Ok(quantiles)
}

#[cfg(test)]
mod tests {
    use super::super::testing::autoregression;
    use super::*;

    #[test]
    fn quantiles_interpolate_between_order_statistics() {
        let found = [0.0, 0.25, 0.5, 1.0].map(|level| of_sorted(&[1.0, 2.0, 4.0, 8.0], level));
        assert_eq!(found, [1.0, 1.75, 3.0, 8.0]);
    }

    #[test]
    fn a_spread_has_the_moments_and_the_quantiles_of_the_sorted_draws() {
        for count in [2, 3, 10, 1001] {
            let draws: Vec<_> = autoregression(count, 0.5, 1).iter().map(|x| x + 1e9).collect();
            let found = spread(&draws, 0.9).unwrap();
            let levels = [0.5, (1.0 - 0.9) / 2.0, (1.0 + 0.9) / 2.0];
            assert_eq!(found[2..], levels.map(|level| of_unsorted(&draws, level).unwrap()));
            let small = || draws.iter().map(|draw| draw - 1e9);
            let mean = small().sum::<f64>() / count as f64;
            let variance = small().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1) as f64;
            assert!(
                (found[0] - 1e9 - mean).abs() < 2e-7 && (found[1].powi(2) - variance).abs() < 1e-12
            );
        }
        assert!(spread(&[1.0, f64::NAN], 0.9).unwrap().iter().all(|x| x.is_nan()));
    }

    #[test]
    fn running_quantiles_are_those_of_each_beginning() {
        let chain = autoregression(200, 0.5, 1);
        let (lengths, levels) = ([1, 2, 50, 199], [0.1, 0.5, 1.0]);
        let expected = lengths.map(|n| levels.map(|p| of_unsorted(&chain[..n], p).unwrap()));
        assert_eq!(running(&chain, &lengths, &levels).unwrap(), expected.concat());
    }
}
