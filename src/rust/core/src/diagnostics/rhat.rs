//! The rank-normalised split R-hat of Vehtari and others (2021).

use super::centred::Centred;
use super::{Chains, NormalScores, Sorted, covariance, ess, halves, mean, quantile};
use crate::Result;
use crate::simd::{dot, sum, sum_of_sizes};

/// The greater of the R-hats for location and for spread.
pub fn rank_normalised(sorted: &Sorted, scores: &mut NormalScores) -> Result<f64> {
    given_scores(scores.of_draws(sorted)?, sorted, scores)
}

pub(super) fn given_scores(
    bulk: Centred,
    sorted: &Sorted,
    scores: &mut NormalScores,
) -> Result<f64> {
    let of_location = basic(bulk);
    // Two equally common values are equally far from the median; `max` passes over that NaN.
    Ok(of_location.max(basic(scores.of_distances(sorted)?)))
}

/// For location and then for spread: the variance of the halves' means, over what their
/// autocorrelation would give it, and the effective sample size on which that rests.
pub fn against_chance(sorted: &Sorted, scores: &mut NormalScores) -> Result<[f64; 4]> {
    let compare = |chains: Centred| -> Result<(f64, f64)> {
        let size = ess::within_chains(&chains)?;
        let expected = mean(&chains.variances()) * chains.offsets.len() as f64 / size;
        Ok((chains.variance_of_means() / expected, size))
    };
    let location = compare(scores.of_draws(sorted)?)?;
    let spread = compare(scores.of_distances(sorted)?)?;
    Ok([location.0, location.1, spread.0, spread.1])
}

/// Near [`rank_normalised`] at a fraction of its cost: the tails are clipped, and nothing is ranked.
pub fn rough(chains: Chains) -> f64 {
    let spacing = (chains.len() * chains[0].len()).div_ceil(500);
    let spaced = chains.iter().flat_map(|chain| chain.iter().step_by(spacing));
    let mut sample: Vec<f64> = spaced.copied().collect();
    sample.sort_unstable_by(f64::total_cmp);
    let [low, median, high] = [0.02, 0.5, 0.98].map(|level| quantile::of_sorted(&sample, level));
    let (halves, unit) = (halves(chains), 1.0 / (high - low));
    let clipped = |x: f64| (x.max(low).min(high) - median) * unit;
    let sums = Vec::from_iter(halves.iter().map(|half| clipped_sums(half, clipped)));
    let length = halves[0].len() as f64;
    let of = |which: usize| {
        let means = Vec::from_iter(sums.iter().map(|sums| sums[which] / length));
        let variance = |(sums, mean): (&[f64; 3], &f64)| {
            (sums[2] - length * mean * mean).max(0.0) / (length - 1.0)
        };
        let variances = Vec::from_iter(sums.iter().zip(&means).map(variance));
        from_variances(covariance(&means, &means), mean(&variances), length)
    };
    of(0).max(of(1))
}

/// The sums of some values, of their sizes and of their squares, without a copy of a long chain.
/// They lie within 1 of zero, so a variance from these loses no digit that matters.
fn clipped_sums(chain: &[f64], clipped: impl Fn(f64) -> f64) -> [f64; 3] {
    let (mut sums, mut room) = ([0.0; 3], [0.0; 512]);
    for part in chain.chunks(room.len()) {
        let values = &mut room[..part.len()];
        values.iter_mut().zip(part).for_each(|(value, &x)| *value = clipped(x));
        let more = [sum(values), sum_of_sizes(values), dot::<false>(values, values)];
        sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
    }
    sums
}

fn basic(chains: Centred) -> f64 {
    from_variances(chains.variance_of_means(), mean(&chains.variances()), chains.length as f64)
}

fn from_variances(of_means: f64, within: f64, length: f64) -> f64 {
    (of_means / within + (length - 1.0) / length).sqrt()
}

#[cfg(test)]
mod tests {
    use super::super::testing::autoregression;
    use super::*;

    #[test]
    fn it_sees_a_chain_that_is_shifted_or_wider() {
        let rhat = |change: fn(f64) -> f64| {
            let other: Vec<f64> = autoregression(2001, 0.0, 2).into_iter().map(change).collect();
            let sorted = Sorted::new(&[&autoregression(2001, 0.0, 1), &other]).unwrap();
            rank_normalised(&sorted, &mut NormalScores::default()).unwrap()
        };
        assert!(rhat(|x| x) < 1.005);
        assert!(rhat(|x| x + 1.0) > 1.1);
        assert!(rhat(|x| x * 3.0) > 1.1);
    }

    #[test]
    fn the_rough_one_follows_it() {
        for (shift, stretch) in [(0.0, 1.0), (0.2, 1.0), (0.4, 1.0), (0.0, 1.3)] {
            let first = autoregression(5001, 0.5, 1);
            let other: Vec<f64> =
                autoregression(5001, 0.5, 2).iter().map(|x| x * stretch + shift).collect();
            let sorted = Sorted::new(&[&first, &other]).unwrap();
            let exact = rank_normalised(&sorted, &mut NormalScores::default()).unwrap() - 1.0;
            let rough = rough(&[&first, &other]) - 1.0;
            assert!((rough - exact).abs() < 2e-4 + exact / 4.0, "{rough} against {exact}");
        }
    }

    #[test]
    fn the_rough_one_clears_no_chains_that_are_stuck() {
        for places in [[1.0, 1.0], [0.1, 0.7], [1e300, -1e300], [1e-320, 0.0]] {
            let rhat = rough(&[&[places[0]; 999], &[places[1]; 999]]);
            assert!(rhat.is_nan() || rhat > 2.0, "{rhat} at {places:?}");
        }
    }

    #[test]
    fn chance_explains_the_halves_of_sound_chains_on_average() {
        let ratio = |seed| {
            let sorted = Sorted::new(&[&autoregression(4000, 0.8, seed)]).unwrap();
            against_chance(&sorted, &mut NormalScores::default()).unwrap()[0]
        };
        let ratios: Vec<f64> = (0..400).map(ratio).collect();
        assert!((mean(&ratios) - 1.0).abs() < 0.2);
    }
}
