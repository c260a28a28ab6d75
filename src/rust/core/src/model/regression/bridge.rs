//! The marginal likelihood by bridge sampling (Meng and Wong, 1996).

use super::ellipse::Ellipse;
use crate::density::LogDensity;
use crate::run::Stream;
use crate::sampler::Block;
use crate::sampler::tuning::probe::Probe;
use crate::{Error, Result};
use libm::{exp, log};
use nalgebra::{DMatrix, DVector};

/// The estimate, and the terms of the two means whose ratio it is. Their errors give its own.
pub struct Bridge {
    pub log_marginal: f64,
    pub posterior_terms: Vec<f64>,
    pub proposal_terms: Vec<f64>,
}

/// `block` has all `size` variables. `fitting` and `draws` are posterior draws, each with its
/// parameters together. The first shape the proposal, and must be kept apart from the second, or
/// the estimate would be biased.
pub fn estimate<T: LogDensity>(
    probe: &mut Probe<T>,
    block: &Block,
    size: usize,
    (fitting, draws): (&[f64], &[f64]),
    random: &mut Stream,
) -> Result<Bridge> {
    let to_free = |state: &[f64]| {
        let mut free = DVector::zeros(block.size());
        block.read_free(state, free.as_mut_slice());
        free
    };
    let free: Vec<_> = fitting.chunks_exact(size).map(to_free).collect();
    let proposal = match_moments(DMatrix::from_columns(&free))?;
    let (mut at_posterior, mut at_proposal) = (Vec::new(), Vec::new());
    for state in draws.chunks_exact(size) {
        let (mut point, mut state) = (to_free(state), state.to_vec());
        let point = point.as_mut_slice();
        let log_density = probe.at_free(block, point, &mut state)?;
        at_posterior.push(log_density - proposal.log_density_at(proposal.squared_radius(point)));
        let log_proposal = proposal.draw(point, random);
        at_proposal.push(probe.at_free(block, point, &mut state)? - log_proposal);
    }
    let mut bridge = solve(&at_posterior, &at_proposal)?;
    bridge.log_marginal += block.log_jacobian_constant();
    Ok(bridge)
}

fn match_moments(mut points: DMatrix<f64>) -> Result<Ellipse> {
    let (size, centre) = (points.nrows(), points.column_mean());
    points.column_iter_mut().for_each(|mut point| point -= &centre);
    points /= (points.ncols() as f64).sqrt();
    let factor = Some(super::ellipse::triangular(&points)).filter(|factor| factor.is_square());
    factor
        .and_then(|factor| Ellipse::new(centre, factor, 10.0 + 6.0 * size as f64).ok())
        .ok_or_else(|| {
            Error::invalid("The draws of `fit` are too few, or vary too little. Draw more.")
        })
}

/// Iterates to the optimal bridge between two samples of one size, given as log ratios of the
/// unnormalised posterior to the proposal.
pub fn solve(at_posterior: &[f64], at_proposal: &[f64]) -> Result<Bridge> {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let terms = |ratios: &[f64], level: f64, sign: f64| -> Vec<f64> {
        ratios.iter().map(|ratio| 1.0 / (1.0 + exp(sign * (ratio - level)))).collect()
    };
    let mut sorted = at_posterior.to_vec();
    sorted.sort_by(f64::total_cmp);
    let mut log_marginal = sorted.get(sorted.len() / 2).copied().unwrap_or(f64::NAN);
    for _ in 0..1000 {
        let posterior_terms = terms(at_posterior, log_marginal, 1.0);
        let proposal_terms = terms(at_proposal, log_marginal, -1.0);
        let change = log(mean(&proposal_terms) / mean(&posterior_terms));
        if !change.is_finite() {
            break;
        }
        log_marginal += change;
        if change.abs() < 1e-8 + 1e-15 * log_marginal.abs() {
            return Ok(Bridge { log_marginal, posterior_terms, proposal_terms });
        }
    }
    Err(Error::invalid("Bridge sampling did not converge on the draws of `fit`. Draw more."))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::Bounds;
    use rand::Rng;

    #[test]
    fn the_integral_of_a_stretched_beta_density_is_found() {
        let mut target = |x: &[f64]| Ok(4.0 * (x[0] / 3.0).ln() + 6.0 * (1.0 - x[0] / 3.0).ln());
        let (bounds, mut monitor) = ([Bounds { lower: 0.0, upper: 3.0 }], |_| Ok(()));
        let (mut probe, block) = (Probe::new(&mut target, &mut monitor), Block::new(0..1, &bounds));
        let mut random = Stream::new(&[1; 32]).unwrap();
        let beta = rand_distr::Beta::new(5.0, 7.0).unwrap();
        let draws: Vec<f64> = (0..8000).map(|_| 3.0 * random.sample::<f64, _>(beta)).collect();
        let bridge =
            estimate(&mut probe, &block.unwrap(), 1, draws.split_at(4000), &mut random).unwrap();
        assert!((bridge.log_marginal - log(3.0 / 2310.0)).abs() < 0.01);
    }
}
