//! Motion on a log density, by leapfrog steps. Momenta are standard normal, and the metric turns
//! them into velocities.

use super::metric::Metric;
use crate::simd::{Level, dot};
use crate::{Result, vectorize};
use rand::Rng;
use rand_distr::StandardNormal;

/// A rise in energy beyond this is a divergence.
pub const LARGEST_ERROR: f64 = 1000.0;

/// A log density with a gradient.
pub trait Landscape {
    /// Fills in the log density and the gradient at the position of `place`. Below `floor` the
    /// gradient is not needed.
    fn evaluate(&mut self, place: &mut Place, floor: f64) -> Result<()>;
}

#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    pub position: Vec<f64>,
    pub gradient: Vec<f64>,
    /// -Inf outside the support, and NaN where the position itself is too far out for doubles.
    pub log_density: f64,
}

impl Place {
    pub fn new(size: usize) -> Self {
        Self { position: vec![0.0; size], gradient: vec![0.0; size], log_density: f64::NAN }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.position.copy_from_slice(&other.position);
        self.gradient.copy_from_slice(&other.gradient);
        self.log_density = other.log_density;
    }

    pub fn is_finite(&self) -> bool {
        self.log_density.is_finite() && self.gradient.iter().all(|slope| slope.is_finite())
    }
}

pub struct Particle {
    pub place: Place,
    pub momentum: Vec<f64>,
    force: Vec<f64>,
    /// Infinite once it has left the support.
    pub energy: f64,
}

pub fn draw_momentum(momentum: &mut [f64], random: &mut impl Rng) {
    momentum.fill_with(|| random.sample(StandardNormal));
}

impl Particle {
    pub fn new(size: usize) -> Self {
        let (momentum, force) = (vec![0.0; size], vec![0.0; size]);
        Self { place: Place::new(size), momentum, force, energy: f64::INFINITY }
    }

    pub fn launch(&mut self, place: &Place, momentum: &[f64], metric: &Metric) {
        self.place.copy_from(place);
        self.momentum.copy_from_slice(momentum);
        metric.force(&place.gradient, &mut self.force);
        self.measure_energy();
    }

    /// Makes one step of so much `time`, on a trajectory that began with `first_energy`.
    pub fn leap(
        &mut self,
        landscape: &mut impl Landscape,
        metric: &Metric,
        time: f64,
        first_energy: f64,
    ) -> Result<()> {
        self.kick(time / 2.0);
        metric.drift(&mut self.place.position, &self.momentum, time, &mut self.force);
        landscape.evaluate(&mut self.place, -first_energy - LARGEST_ERROR)?;
        metric.force(&self.place.gradient, &mut self.force);
        self.kick(time / 2.0);
        self.measure_energy();
        Ok(())
    }

    #[inline]
    fn kick(&mut self, time: f64) {
        self.momentum.iter_mut().zip(&self.force).for_each(|(p, force)| *p += time * force);
    }

    #[inline]
    fn measure_energy(&mut self) {
        let square = vectorize!(Level::best(), FMA => dot::<FMA>(&self.momentum, &self.momentum));
        let energy = square / 2.0 - self.place.log_density;
        self.energy = if energy.is_finite() { energy } else { f64::INFINITY };
    }
}

/// Independent normals with these standard deviations.
#[cfg(test)]
impl Landscape for Vec<f64> {
    fn evaluate(&mut self, place: &mut Place, _: f64) -> Result<()> {
        place.gradient = place.position.iter().zip(&*self).map(|(x, sd)| -x / (sd * sd)).collect();
        place.log_density = dot::<false>(&place.position, &place.gradient) / 2.0;
        Ok(())
    }
}
