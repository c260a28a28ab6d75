//! Steers the step size to a target acceptance rate, by Robbins and Monro's method on its log.

use super::hamiltonian::{Landscape, Particle, Place, draw_momentum};
use super::metric::Metric;
use crate::Result;
use rand::Rng;

/// A metric leaves a good step near 1. Outside these there is none.
const SMALLEST: f64 = 1e-14;
const LARGEST: f64 = 1e3;

pub struct StepTuner {
    target: f64,
    log_size: f64,
    updates: f64,
    /// Weighted towards the later updates.
    mean_log_size: f64,
    /// That mean under the metric before this one.
    earlier_log_size: f64,
}

impl StepTuner {
    pub fn new(size: f64, target: f64) -> Self {
        let log_size = size.ln();
        Self { target, log_size, updates: 0.0, mean_log_size: log_size, earlier_log_size: log_size }
    }

    /// Begins again from `size`, for a new metric.
    pub fn restart(&mut self, size: f64) {
        *self = Self { earlier_log_size: self.mean_log_size, ..Self::new(size, self.target) };
    }

    /// Hears the acceptance rate of one trajectory, and gives the size for the next.
    pub fn update(&mut self, acceptance: f64) -> f64 {
        self.updates += 1.0;
        // The share that is refused grows about as the square of the step.
        let surplus = (acceptance - self.target) / (1.0 - self.target);
        let change = (0.5 * surplus / (self.updates + 2.0).powf(0.7)).max(-1.0);
        self.log_size = (self.log_size + change).clamp(SMALLEST.ln(), LARGEST.ln());
        self.mean_log_size += (self.log_size - self.mean_log_size) * 2.0 / (self.updates + 1.0);
        self.log_size.exp()
    }

    pub fn settled(&self) -> f64 {
        self.mean_log_size.exp()
    }

    /// The size for the draws. The last stretch is short, and may have seen only a wide part of the
    /// posterior, so a smaller size from the window before it counts too.
    pub fn last(&self) -> f64 {
        self.settled() * (self.earlier_log_size - self.mean_log_size).clamp(-1.0, 0.0).exp()
    }
}

/// Halves or doubles `size` only if single steps show it to be far too large or too small.
pub fn bring_within_range(
    mut size: f64,
    landscape: &mut impl Landscape,
    metric: &Metric,
    place: &Place,
    random: &mut impl Rng,
) -> Result<f64> {
    let mut particle = Particle::new(place.position.len());
    let mut momentum = particle.momentum.clone();
    draw_momentum(&mut momentum, random);
    let mut error_at = |time| -> Result<f64> {
        particle.launch(place, &momentum, metric);
        let first = particle.energy;
        particle.leap(landscape, metric, time, first)?;
        Ok(particle.energy - first)
    };
    while size < LARGEST / 4.0 && error_at(4.0 * size)? < 0.2 {
        size *= 2.0;
    }
    while size > 2.0 * SMALLEST && error_at(size)? > 3.0 {
        size /= 2.0;
    }
    Ok(size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_settles_where_the_target_is_met() {
        for (first, target) in [(0.1, 0.6), (3.0, 0.85), (0.5, 0.99)] {
            let acceptance = |size: f64| (-size * size).exp();
            let mut tuner = StepTuner::new(first, target);
            (0..200).fold(first, |size, _| tuner.update(acceptance(size)));
            let refused = (1.0 - acceptance(tuner.settled())) / (1.0 - target);
            assert!((refused - 1.0).abs() < 0.15, "{refused} at {target}");
        }
    }

    #[test]
    fn the_last_size_is_the_smaller_of_two_stretches_within_a_factor_of_e() {
        for (earlier, expected) in [(2.0, 1.0), (0.5, 0.5), (0.01, (-1f64).exp())] {
            let mut tuner = StepTuner::new(earlier, 0.85);
            tuner.restart(1.0);
            assert!((tuner.last() - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn the_size_stays_finite_whatever_is_accepted() {
        for acceptance in [0.0, 1.0] {
            let mut tuner = StepTuner::new(1.0, 0.85);
            let last = (0..100_000).map(|_| tuner.update(acceptance)).last().unwrap();
            assert!((1e-15..1e4).contains(&last));
        }
    }
}
