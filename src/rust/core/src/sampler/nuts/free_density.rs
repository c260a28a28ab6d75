//! The log density of a block's free coordinates, given the rest of the state, with its gradient.

use super::hamiltonian::{Landscape, Place};
use crate::Result;
use crate::density::{LogDensity, SlopedDensity, StateFunction, slope};
use crate::sampler::Block;
use crate::sampler::constraint::Site;
use crate::simd::has_nan;

pub struct FreeDensity<F> {
    pub density: SlopedDensity<F>,
    pub block: Block,
    pub state: Vec<f64>,
    /// Those of the metric. Once they are known, one difference gives a slope.
    pub scales: Option<Vec<f64>>,
    pub gradients: u64,
    room: Vec<f64>,
    level: Vec<f64>,
}

impl<F: StateFunction> FreeDensity<F> {
    pub fn new(density: SlopedDensity<F>, block: Block, state: &[f64]) -> Self {
        let (room, level) = (block.new_room(), vec![0.0; state.len()]);
        Self { density, block, state: state.to_vec(), scales: None, gradients: 0, room, level }
    }

    /// The log density at `free`, without the Jacobian.
    pub fn value(&mut self, free: &[f64]) -> Result<f64> {
        match self.block.write_free(free, &mut self.state) {
            Some(_) => self.density.log_density(&self.state),
            None => Ok(f64::NEG_INFINITY),
        }
    }

    /// Gives the log Jacobian's own slopes at `free`, which was the last to be evaluated.
    pub fn jacobian_slopes(&mut self, free: &[f64], out: &mut [f64]) {
        let at = Site { free, state: &self.state, slopes: &self.level };
        self.block.pull_back(at, out, &mut self.room);
    }

    /// The slope of [`Self::value`] in one coordinate of `free`, where it is `centre`. The step is
    /// in the free coordinates, so that it keeps every constraint.
    pub fn difference(&mut self, free: &mut [f64], at: usize, centre: f64) -> Result<f64> {
        let (here, scale) = (free[at], self.scales.as_ref().map(|scales| scales[at]));
        let mut along = |x| {
            free[at] = x;
            let value = self.value(free);
            free[at] = here;
            value
        };
        if let Some(scale) = scale {
            // This balances the bend of the density against its rounding.
            let step = (2e-7 * scale * (1.0 + centre.abs()).sqrt()).max(1e-13 * here.abs());
            let chord = (along(here + step)? - centre) / ((here + step) - here);
            if chord.is_finite() {
                return Ok(chord);
            }
        }
        slope(along, here, centre)
    }

    #[cold]
    fn take_differences(&mut self, place: &mut Place, centre: f64) -> Result<()> {
        let mut of_jacobian = vec![0.0; place.gradient.len()];
        self.jacobian_slopes(&place.position, &mut of_jacobian);
        for (at, slope) in place.gradient.iter_mut().enumerate().filter(|(_, it)| it.is_nan()) {
            *slope = of_jacobian[at] + self.difference(&mut place.position, at, centre)?;
        }
        Ok(())
    }
}

impl<F: StateFunction> Landscape for FreeDensity<F> {
    #[inline]
    fn evaluate(&mut self, place: &mut Place, floor: f64) -> Result<()> {
        self.gradients += 1;
        let Some(log_jacobian) = self.block.write_free(&place.position, &mut self.state) else {
            place.log_density = f64::NAN;
            return Ok(());
        };
        let value = self.density.log_density(&self.state)?;
        place.log_density = value + log_jacobian;
        if !value.is_finite() || place.log_density < floor {
            return Ok(());
        }
        match self.density.slopes(&self.state)? {
            Some(slopes) => {
                let at = Site { free: &place.position, state: &self.state, slopes };
                self.block.pull_back(at, &mut place.gradient, &mut self.room);
            }
            None => place.gradient.fill(f64::NAN),
        }
        if has_nan(&place.gradient) { self.take_differences(place, value) } else { Ok(()) }
    }
}
