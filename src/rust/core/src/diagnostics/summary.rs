//! Everything in the summary table of one variable, from a single sort.

use super::centred::Centred;
use super::{Chains, NormalScores, Sorted, ess, halves, quantile, rhat};
use crate::Result;

/// Twelve draws of a Cauchy's tail give a smaller index once in 250 times.
const LIGHT_FAR_TAIL: f64 = 0.4;

#[derive(Debug, Clone, Copy)]
pub enum Interval {
    /// With this probability inside.
    EqualTailed(f64),
    /// Between order statistics this many places apart.
    Shortest(usize),
}

pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub mcse: f64,
    pub median: f64,
    pub interval: [f64; 2],
    pub bulk_ess: f64,
    pub tail_ess: f64,
    pub rhat: f64,
    pub tail_index: f64,
}

pub fn summarise(chains: Chains, interval: Interval, scores: &mut NormalScores) -> Result<Summary> {
    let (mean, sd) = Centred::new(chains).map(|whole| (whole.mean(), whole.sd()))?;
    let sorted = Sorted::new(chains)?;
    let at = |probability| quantile::of_sorted(sorted.values(), probability);
    let mut summary = Summary {
        mean,
        sd,
        median: at(0.5),
        interval: match interval {
            Interval::EqualTailed(inside) => [at((1.0 - inside) / 2.0), at((1.0 + inside) / 2.0)],
            Interval::Shortest(gap) => quantile::shortest_interval(sorted.values(), gap),
        },
        mcse: f64::NAN,
        bulk_ess: f64::NAN,
        tail_ess: f64::NAN,
        rhat: f64::NAN,
        tail_index: tail_index(sorted.values(), at(0.5)),
    };
    if sorted.chain_length >= 4 {
        summary.mcse = sd / ess::of_centred(&Centred::new(&halves(chains))?)?.sqrt();
        summary.tail_ess = ess::tail(&sorted)?;
        let bulk = scores.of_draws(&sorted)?;
        summary.bulk_ess = ess::of_centred(&bulk)?;
        summary.rhat = rhat::given_scores(bulk, &sorted, scores)?;
    }
    Ok(summary)
}

/// Hill's estimate for the heavier tail, from distances to the median. A mean exists only below 1.
/// It is NaN for too few draws, or too few that differ from the median.
fn tail_index(sorted: &[f64], median: f64) -> f64 {
    let count = sorted.len();
    let extremes = (count / 50).min(3 * count.isqrt());
    if extremes < 20 {
        return f64::NAN;
    }
    let upper = of_tail(sorted.iter().rev().map(|x| x - median), extremes);
    upper.max(of_tail(sorted.iter().map(|x| median - x), extremes))
}

/// `distances` decrease. Beside a spike, as at 0, any tail looks heavy; but if it is not, its very
/// farthest draws lie close together. Then the estimate is theirs.
fn of_tail(distances: impl Iterator<Item = f64>, extremes: usize) -> f64 {
    let hill = |distances: &[f64]| match distances.split_last() {
        Some((&threshold, beyond)) if threshold > 0.0 => {
            beyond.iter().map(|x| (x / threshold).ln()).sum::<f64>() / beyond.len() as f64
        }
        _ => f64::NAN,
    };
    let mut distances: Vec<f64> = distances.take(extremes + 1).collect();
    let index = hill(&distances);
    // A rejected proposal repeats a draw.
    distances.dedup();
    distances.truncate((extremes / 8).max(12) + 1);
    let farthest = hill(&distances);
    if farthest < LIGHT_FAR_TAIL { farthest } else { index }
}
