//! What every sampler does before its first step: it tries out the density, and scatters starts.

use super::mode::Terrain;
use crate::density::LogDensity;
use crate::run::Stream;
use crate::run::chain::{Monitor, Pacer};
use crate::sampler::constraint::Site;
use crate::sampler::{Block, WalkProposal};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};

/// Starts are spread this many sds wide, so that R-hat has a difference to detect.
const OVERDISPERSION: f64 = 2.0;
/// What each failed try leaves of the spread.
const SHRINKAGE: f64 = 0.7;

/// Evaluates a density outside a chain, where NaN and +Inf only mean "not here". The monitor is
/// polled as it is in a chain, so a long search shows progress and can be stopped.
pub struct Probe<'a, T> {
    density: &'a mut T,
    pacer: Pacer<'a>,
    evaluations: u64,
    is_forgiving: bool,
}

impl<'a, T: LogDensity> Probe<'a, T> {
    pub fn new(density: &'a mut T, monitor: &'a mut dyn Monitor) -> Self {
        Self { density, pacer: Pacer::new(monitor), evaluations: 0, is_forgiving: false }
    }

    /// Also takes a value that the density itself refuses as "not here".
    pub fn forgiving(self) -> Self {
        Self { is_forgiving: true, ..self }
    }

    pub fn at(&mut self, state: &[f64]) -> Result<f64> {
        self.pacer.begin_step(&mut self.evaluations)?;
        match self.density.log_density(state) {
            Ok(value) if value.is_finite() => Ok(value),
            Ok(_) => Ok(f64::NEG_INFINITY),
            Err(Error::AtState { .. }) if self.is_forgiving => Ok(f64::NEG_INFINITY),
            Err(error) => Err(error),
        }
    }

    /// The log density of a block's `free` coordinates, which it writes into `state`.
    pub fn at_free(&mut self, block: &Block, free: &[f64], state: &mut [f64]) -> Result<f64> {
        match block.write_free(free, state) {
            Some(log_jacobian) => Ok(self.at(state)? + log_jacobian),
            None => Ok(f64::NEG_INFINITY),
        }
    }
}

/// The log density of a block's free coordinates, given the rest of a state.
pub struct BlockTerrain<'p, 'a, T> {
    pub probe: &'p mut Probe<'a, T>,
    pub block: &'p Block,
    pub state: Vec<f64>,
}

impl<T: LogDensity> Terrain for BlockTerrain<'_, '_, T> {
    fn height(&mut self, free: &[f64]) -> Result<f64> {
        self.probe.at_free(self.block, free, &mut self.state)
    }

    fn slopes(&mut self, free: &[f64]) -> Result<Option<DVector<f64>>> {
        if self.block.write_free(free, &mut self.state).is_none() {
            return Ok(None);
        }
        self.probe.pacer.begin_step(&mut self.probe.evaluations)?;
        Ok(self.probe.density.gradient(&self.state)?.map(|slopes| {
            let (at, mut out) = (Site { free, state: &self.state, slopes }, vec![0.0; free.len()]);
            self.block.pull_back(at, &mut out, &mut self.block.new_room());
            out.into()
        }))
    }
}

/// How far from a peak a chain may start.
pub struct Reach {
    /// The log density may fall by this much, and by `fall_per_variable` for each variable.
    pub fall: f64,
    pub fall_per_variable: f64,
    pub tries: usize,
}

impl Reach {
    /// The log density that a start must exceed.
    pub fn floor(&self, peak: f64, size: usize) -> f64 {
        peak - self.fall - self.fall_per_variable * size as f64
    }

    /// Draws points around `centre`, less widely each time, until the `height` of one is within
    /// reach of `peak`. Gives that height; the point is the last that `height` saw.
    pub fn scatter(
        &self,
        centre: &[f64],
        factor: &DMatrix<f64>,
        peak: f64,
        random: &mut Stream,
        mut height: impl FnMut(&[f64]) -> Result<f64>,
    ) -> Result<Option<f64>> {
        let mut spread = WalkProposal { factor: factor.clone(), scale: OVERDISPERSION };
        for _ in 0..self.tries {
            let mut point = centre.to_vec();
            spread.add_step(&mut point, random);
            let found = height(&point)?;
            if found > self.floor(peak, centre.len()) {
                return Ok(Some(found));
            }
            spread.scale *= SHRINKAGE;
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_forgiving_probe_goes_on_after_a_refusal() {
        let mut density = |x: &[f64]| match x[0] {
            0.0 => Err(Error::at_state("no", x)),
            1.0 => Err(Error::Stopped),
            other => Ok(other),
        };
        let mut monitor = |_| Ok(());
        let mut probe = Probe::new(&mut density, &mut monitor);
        assert_eq!(probe.at(&[2.0]), Ok(2.0));
        assert_eq!(probe.at(&[f64::INFINITY]), Ok(f64::NEG_INFINITY));
        assert!(probe.at(&[0.0]).is_err());
        let mut probe = probe.forgiving();
        assert_eq!(probe.at(&[0.0]), Ok(f64::NEG_INFINITY));
        assert_eq!(probe.at(&[1.0]), Err(Error::Stopped));
    }

    #[test]
    fn starts_are_overdispersed_but_stay_off_a_cliff() {
        let reach = Reach { fall: 10.0, fall_per_variable: 1.0, tries: 40 };
        let (unit, mut random) = (DMatrix::identity(1, 1), Stream::new(&[3; 32]).unwrap());
        let mut start = |edge: f64| {
            let mut offset = 0.0;
            let found = reach.scatter(&[5.0], &unit, 0.0, &mut random, |point| {
                offset = point[0] - 5.0;
                Ok(if offset.abs() < edge { 0.0 } else { -12.0 })
            });
            found.unwrap().map(|_| offset)
        };
        let squares = (0..4000).map(|_| start(f64::INFINITY).unwrap().powi(2));
        assert!((squares.sum::<f64>() / 4000.0 - 4.0).abs() < 0.4);
        assert!((0..100).all(|_| start(1e-3).unwrap().abs() < 1e-3));
        assert_eq!(start(0.0), None);
    }
}
