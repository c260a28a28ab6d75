//! Finds the bulk of a posterior, fits a proposal to it, and starts chains around it.

use super::Method;
use super::ellipse::{Ellipse, triangular};
use super::jump::Jump;
use crate::density::LogDensity;
use crate::run::chain::Monitor;
use crate::run::{Record, Stream};
use crate::sampler::tuning::mode::{Approximation, find_mode};
use crate::sampler::tuning::probe::{Probe, Reach};
use crate::sampler::{Block, Bounds, WalkProposal};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

const REACH: Reach = Reach { fall: 20.0, fall_per_variable: 3.0, tries: 60 };
/// A second mode matters if its mass is within this many log units of the first's.
const RIVAL_GAP: f64 = 7.0;
/// No refit can improve much on a proposal with this efficiency.
const AMPLE_EFFICIENCY: f64 = 0.85;
/// Beyond this size, a covariance cannot be learnt from an affordable sample.
const LARGEST_REFIT: usize = 300;
const REFIT_BUDGET: usize = 60_000;

/// A rough centre of the posterior, and a square root of its covariance, on the natural scale.
pub struct Guess<'a> {
    pub position: &'a [f64],
    /// Column-major.
    pub factor: &'a [f64],
}

pub struct Starts {
    pub records: Vec<Record>,
    /// Whether the guesses led to separate modes of comparable mass.
    pub has_rival_mode: bool,
    /// The effective share of the independent proposals, or 1 for a method that has none.
    pub efficiency: f64,
}

/// Explores a posterior on the free scale.
pub struct Search<'a, T> {
    probe: Probe<'a, T>,
    bounds: &'a [Bounds],
    block: Block,
    state: Vec<f64>,
}

/// Draws from a proposal, a column each, with the log density of the target and the log weight.
struct Sample {
    points: DMatrix<f64>,
    log_densities: Vec<f64>,
    log_weights: Vec<f64>,
}

impl<'a, T: LogDensity> Search<'a, T> {
    pub fn new(
        target: &'a mut T,
        bounds: &'a [Bounds],
        monitor: &'a mut dyn Monitor,
    ) -> Result<Self> {
        let (block, state) = (Block::new(0..bounds.len(), bounds)?, vec![0.0; bounds.len()]);
        Ok(Self { probe: Probe::new(target, monitor), bounds, block, state })
    }

    /// One record for each stream. `random` serves the search alone, so that no chain depends on
    /// how many others there are.
    pub fn starts(
        &mut self,
        method: &Method,
        guesses: &[Guess],
        mut random: Stream,
        streams: Vec<Stream>,
    ) -> Result<Starts> {
        let climbs = matches!(method, Method::Jump | Method::Walks { .. });
        let (mode, has_rival_mode) = self.best_mode(guesses, climbs)?;
        let (mut shared, mut efficiency) = (Record::default(), 1.0);
        match method {
            Method::Jump => {
                let proposal;
                (proposal, efficiency) = self.fit_proposal(&mode, &mut random)?;
                Jump::prepare(&proposal, efficiency, &mut shared);
            }
            Method::Walks { blocks, .. } => {
                for (index, members) in blocks.iter().enumerate() {
                    let factor = conditional_factor(&mode.factor, members);
                    WalkProposal::for_normal(factor).save(index, &mut shared);
                }
            }
            Method::Linear(_) | Method::Probit(_) | Method::System(_) => {}
        }
        let start = |mut stream: Stream| {
            let mut record = shared.clone();
            record.set("position", self.scatter(&mode, &mut stream)?);
            stream.save(&mut record);
            Ok(record)
        };
        Ok(Starts {
            records: streams.into_iter().map(start).collect::<Result<_>>()?,
            has_rival_mode,
            efficiency,
        })
    }

    /// The best mode above the guesses, as the position and the factor of another guess, and
    /// whether it has a rival.
    pub fn mode(&mut self, guesses: &[Guess]) -> Result<(Vec<f64>, Vec<f64>, bool)> {
        let (Approximation { centre, mut factor, .. }, has_rival) =
            self.best_mode(guesses, true)?;
        self.block.write_free(centre.as_slice(), &mut self.state);
        for (i, bounds) in self.bounds.iter().enumerate() {
            factor.row_mut(i).scale_mut(bounds.slope(centre[i]));
        }
        Ok((self.state.clone(), factor.as_slice().to_vec(), has_rival))
    }

    fn log_density(&mut self, free: &[f64]) -> Result<f64> {
        self.probe.at_free(&self.block, free, &mut self.state)
    }

    fn to_free(&self, state: &[f64]) -> DVector<f64> {
        let mut free = DVector::zeros(state.len());
        self.block.read_free(state, free.as_mut_slice());
        free
    }

    fn approximate(&mut self, guess: &Guess) -> Result<Approximation> {
        let size = self.bounds.len();
        if guess.position.len() != size || guess.factor.len() != size * size {
            return Err(Error::invalid("A guess must have the size of the state."));
        }
        let mut factor = DMatrix::from_column_slice(size, size, guess.factor);
        for (i, bounds) in self.bounds.iter().enumerate() {
            let log_slope = bounds.to_free(guess.position[i]).1 - bounds.log_width();
            factor.row_mut(i).scale_mut(libm::exp(-log_slope));
        }
        let centre = self.to_free(guess.position);
        let log_density = self.log_density(centre.as_slice())?;
        Ok(Approximation { log_density, centre, factor, is_mode: false })
    }

    /// The mode with the most mass among those above the guesses, and whether it has a rival.
    fn best_mode(&mut self, guesses: &[Guess], climbs: bool) -> Result<(Approximation, bool)> {
        let mut modes = Vec::new();
        for guess in guesses {
            let mut mode = self.approximate(guess)?;
            if mode.log_density.is_finite() {
                if climbs {
                    mode = find_mode(&mut |free| self.log_density(free), mode)?;
                }
                mode.factor = triangular(&mode.factor);
                modes.push(mode);
            }
        }
        let log_mass = |mode: &Approximation| {
            mode.log_density + mode.factor.diagonal().map(|entry| entry.abs().ln()).sum()
        };
        modes.sort_by(|one, other| log_mass(other).total_cmp(&log_mass(one)));
        let Some((best, others)) = modes.split_first() else {
            return Err(Error::invalid(
                "The log posterior is not finite at any start that was tried. Check `likelihood` \
                 and `prior`, or give a start in `initial`.",
            ));
        };
        let mut has_rival = false;
        for other in others.iter().filter(|other| log_mass(other) > log_mass(best) - RIVAL_GAP) {
            let between = self.log_density(best.centre.lerp(&other.centre, 0.5).as_slice())?;
            has_rival |= climbs && between < best.log_density.min(other.log_density) - 3.0;
        }
        Ok((best.clone(), has_rival))
    }

    /// A state some way from the mode, but not so far that the density has fallen off a cliff.
    fn scatter(&mut self, mode: &Approximation, random: &mut Stream) -> Result<Vec<f64>> {
        let (centre, height) = (mode.centre.as_slice(), |free: &[f64]| self.log_density(free));
        if REACH.scatter(centre, &mode.factor, mode.log_density, random, height)?.is_none() {
            self.block.write_free(centre, &mut self.state);
        }
        Ok(self.state.clone())
    }

    fn sample(&mut self, proposal: &Ellipse, count: usize, random: &mut Stream) -> Result<Sample> {
        let mut points = DMatrix::zeros(proposal.size(), count);
        let (mut log_densities, mut log_weights) = (Vec::new(), Vec::new());
        for point in points.as_mut_slice().chunks_mut(proposal.size()) {
            let log_proposal = proposal.draw(point, random);
            let log_density = self.log_density(point)?;
            log_densities.push(log_density);
            log_weights.push(log_density - log_proposal);
        }
        Ok(Sample { points, log_densities, log_weights })
    }

    /// Adaptive importance sampling: starts from the curvature at the mode, and matches moments
    /// for as long as that helps. Returns the best proposal, and its efficiency.
    fn fit_proposal(
        &mut self,
        mode: &Approximation,
        random: &mut Stream,
    ) -> Result<(Ellipse, f64)> {
        let size = mode.centre.len();
        let freedom = 6.0 + 2.0 * size as f64;
        let mut proposal = Ellipse::new(mode.centre.clone(), mode.factor.clone(), freedom)?;
        let mut best = (proposal.clone(), 0.0);
        let (mut count, mut spent, mut failures) = (1000, 0, 0);
        loop {
            let sample = self.sample(&proposal, count, random)?;
            let efficiency = efficiency(&weights(&sample.log_weights, 1.0));
            // A low efficiency is measured badly, and may hide steady progress.
            let in_doubt = best.1 < 0.1;
            failures = if in_doubt || efficiency > 1.1 * best.1 { 0 } else { failures + 1 };
            if in_doubt || efficiency > best.1 {
                best = (proposal.clone(), efficiency);
            }
            spent += count;
            let stalled = failures > if best.1 > 0.7 { 0 } else { 4 };
            let affordable = size <= LARGEST_REFIT && spent <= REFIT_BUDGET;
            if stalled || best.1 > AMPLE_EFFICIENCY || !affordable {
                return Ok(best);
            }
            let Some(next) = refit(&proposal, &sample) else { return Ok(best) };
            (proposal, count) = (next, (4 * size * size).clamp(2000, 10_000));
        }
    }
}

/// The importance weights raised to `power`, scaled to sum to one.
fn weights(log_weights: &[f64], power: f64) -> DVector<f64> {
    let top = log_weights.iter().copied().fold(f64::MIN, f64::max);
    let weights = DVector::from_column_slice(log_weights).map(|x| libm::exp(power * (x - top)));
    &weights / weights.sum().max(f64::MIN_POSITIVE)
}

/// The effective share of a sample with these weights.
fn efficiency(weights: &DVector<f64>) -> f64 {
    let squares = weights.norm_squared();
    if squares > 0.0 { 1.0 / (squares * weights.len() as f64) } else { 0.0 }
}

/// Moves a proposal towards the weighted moments of its sample, as far as the sample warrants.
fn refit(proposal: &Ellipse, sample: &Sample) -> Option<Ellipse> {
    // Flattened weights aim at a law part of the way to the target, which the sample can describe.
    let tempered = (0..40).map(|step| weights(&sample.log_weights, 0.7f64.powi(step)));
    let weights = tempered.take_while(|w| w.sum() > 0.0).find(|w| efficiency(w) > 0.05)?;
    let (size, worth) = (proposal.size(), efficiency(&weights) * weights.len() as f64);

    let old = proposal.covariance_factor();
    let mut whitened = sample.points.clone();
    whitened.column_iter_mut().for_each(|mut point| point -= proposal.centre());
    old.solve_lower_triangular_mut(&mut whitened).then_some(())?;
    let mean = &whitened * &weights;
    for (mut point, weight) in whitened.column_iter_mut().zip(&weights) {
        point -= &mean;
        point *= weight.sqrt();
    }
    let change = &whitened * whitened.transpose() - DMatrix::identity(size, size);
    // James and Stein's shrinkage, towards the old covariance at its new overall size.
    let overall = DMatrix::identity(size, size) * (change.trace() / size as f64);
    let (shape, noise) = (change - &overall, (size * size) as f64 / worth);
    let trust = (1.0 - noise / shape.norm_squared()).clamp(0.0, 0.98);
    let covariance = DMatrix::identity(size, size) + overall + shape * trust;
    with_best_tails(proposal.centre() + &old * mean, old * covariance.cholesky()?.l(), sample)
}

/// Among ellipses of one shape, the one whose weights would vary least, to judge by `sample`.
fn with_best_tails(centre: DVector<f64>, factor: DMatrix<f64>, sample: &Sample) -> Option<Ellipse> {
    let unit = Ellipse::new(centre.clone(), factor.clone(), 4.0).ok()?;
    let mut points = sample.points.clone();
    let points = points.as_mut_slice().chunks_mut(unit.size());
    let squared_radii: Vec<f64> = points.map(|point| unit.squared_radius(point)).collect();
    let candidate = |(freedom, variance): (f64, f64)| {
        let ellipse = Ellipse::new(centre.clone(), &factor * variance.sqrt(), freedom).ok()?;
        let term = |i: usize| {
            sample.log_weights[i] + sample.log_densities[i]
                - ellipse.log_density_at(squared_radii[i] / variance)
        };
        let terms: Vec<f64> = (0..squared_radii.len()).map(term).collect();
        let top = terms.iter().copied().fold(f64::MIN, f64::max);
        let log_second_moment = top + terms.iter().map(|x| libm::exp(x - top)).sum::<f64>().ln();
        Some((log_second_moment, ellipse))
    };
    let size = unit.size() as f64;
    let light = [4.0, 8.0, 6.0 + 2.0 * size, 10.0 + 6.0 * size].map(|df| (df, 1.0 - 1.0 / df));
    // Tails this heavy have no variance, and the sample's overstates their scale.
    let candidates = light.into_iter().chain([(2.0, 0.5), (1.0, 0.3), (1.0, 0.03)]);
    let best = candidates.filter_map(candidate).min_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, ellipse)| ellipse)
}

/// A square root of the covariance of `members`, given the other variables.
fn conditional_factor(factor: &DMatrix<f64>, members: &[usize]) -> DMatrix<f64> {
    let identity = DMatrix::identity(members.len(), members.len());
    let columns = DMatrix::identity(factor.nrows(), factor.nrows()).select_columns(members);
    let precision_root = factor.solve_lower_triangular(&columns).map(|root| root.qr().r());
    precision_root.and_then(|root| root.solve_upper_triangular(&identity)).unwrap_or(identity)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_proposal_grows_to_fit_a_target_that_the_mode_describes_badly() {
        // Steep on one side of its mode, and a hundred times as wide on the other.
        let mut target = |x: &[f64]| Ok(x.iter().map(|x| -(-x).exp() - x * x / 2e4).sum::<f64>());
        let (bounds, mut monitor) = ([Bounds::NONE; 3], |_| Ok(()));
        let mut search = Search::new(&mut target, &bounds, &mut monitor).unwrap();
        let identity = DMatrix::identity(3, 3);
        let guess = Guess { position: &[0.0; 3], factor: identity.as_slice() };
        let (mode, has_rival) = search.best_mode(&[guess], true).unwrap();
        let mut random = Stream::new(&[1; 32]).unwrap();
        let (proposal, efficiency) = search.fit_proposal(&mode, &mut random).unwrap();
        assert!(!has_rival && efficiency > 0.3, "{efficiency}");
        assert!(proposal.centre().iter().all(|mean| (mean - 80.0).abs() < 20.0));
    }

    #[test]
    fn a_block_gets_its_conditional_spread() {
        let factor =
            conditional_factor(&DMatrix::from_row_slice(2, 2, &[1.0, 0.0, 0.6, 0.8]), &[0]);
        assert!((factor[0].abs() - 0.8).abs() < 1e-12);
    }
}
