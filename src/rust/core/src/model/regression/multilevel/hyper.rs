//! Moves the parameters of the priors.
//!
//! Each moves twice: with the coefficients' standardised values held, which serves where the data
//! say little of them, and with the coefficients held, which serves where they say much (Yu and
//! Meng 2011).

use super::coefficients::Frame;
use super::turn::Turn;
use crate::Result;
use crate::density::StateFunction;
use crate::sampler::slice::{WIDTH, slice};
use rand::Rng;

impl<F: StateFunction> Turn<'_, F> {
    /// The frame must be fitted.
    pub fn move_hyperparameters(&mut self, frame: &mut Frame, random: &mut impl Rng) -> Result<()> {
        let (parts, size) = (&self.model.parts, self.model.size());
        for (at, &(bounds, scale)) in (size + parts.further.len()..).zip(&parts.hyper) {
            let width = WIDTH * scale * random.random_range(-1.0..1.5f64).exp();
            let tied = parts.priors.priors[..size].iter().enumerate().filter(|it| it.1.reads(at));
            let standardise = |(j, prior): (usize, &super::super::ScalarPrior)| {
                let (location, scale) = prior.location_and_scale(&self.state.parameters)?;
                Some((j, self.state.parameters[j], location, scale))
            };
            let carried: Vec<_> = tied.filter_map(standardise).collect();
            if !carried.is_empty() {
                let (free, log_slope) = bounds.to_free(self.state.parameters[at]);
                let start = self.state.coordinates.clone();
                slice(self.height(frame, false)? + log_slope, width, random, |distance| {
                    let mut log_jacobian;
                    (self.state.parameters[at], log_jacobian) = bounds.to_natural(free + distance);
                    self.state.coordinates.copy_from(&start);
                    for &(j, value, location, scale) in &carried {
                        let now = parts.priors.priors[j].location_and_scale(&self.state.parameters);
                        let (centre, spread) = now.unwrap_or((location, scale));
                        let shift = centre + (value - location) * spread / scale - value;
                        self.state.coordinates.axpy(shift, &parts.basis.inverse.column(j), 1.0);
                        log_jacobian += (spread / scale).ln();
                    }
                    Ok(self.height(frame, false)? + log_jacobian)
                })?;
            }
            let (free, log_slope) = bounds.to_free(self.state.parameters[at]);
            slice(self.target.log_prior(self.state)? + log_slope, width, random, |distance| {
                let log_slope;
                (self.state.parameters[at], log_slope) = bounds.to_natural(free + distance);
                Ok(self.target.log_prior(self.state)? + log_slope)
            })?;
        }
        Ok(())
    }
}
