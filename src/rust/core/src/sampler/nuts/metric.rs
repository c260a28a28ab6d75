//! The linear map that takes a standard normal to about the shape of the posterior.

use crate::run::Record;
use crate::simd::{Level, dot};
use crate::{Result, vectorize};

/// Stretches along some orthonormal axes, and then scales each coordinate. With no axes the metric
/// is diagonal, and with enough of them it is dense.
#[derive(Debug, Clone, PartialEq)]
pub struct Metric {
    pub scales: Vec<f64>,
    /// One after the other.
    pub axes: Vec<f64>,
    pub stretches: Vec<f64>,
}

impl Metric {
    pub fn diagonal(scales: Vec<f64>) -> Self {
        Self { scales, axes: Vec::new(), stretches: Vec::new() }
    }

    /// As [`Self::save`] left it, for the update at `index` of a sweep.
    pub fn resume(index: usize, size: usize, record: &Record) -> Result<Self> {
        let [scales, axes, stretches] = field_names(index);
        let stretches = record.get(&stretches)?.to_vec();
        let axes = record.sized(&axes, size * stretches.len())?.to_vec();
        Ok(Self { scales: record.sized(&scales, size)?.to_vec(), axes, stretches })
    }

    pub fn save(&self, index: usize, record: &mut Record) {
        let fields = [&self.scales, &self.axes, &self.stretches];
        for (name, values) in field_names(index).into_iter().zip(fields) {
            record.set(name, values.as_slice());
        }
    }

    /// Moves `position` for so much `time` with a standard `momentum`. `room` is overwritten.
    pub fn drift(&self, position: &mut [f64], momentum: &[f64], time: f64, room: &mut [f64]) {
        vectorize!(Level::best(), FMA => {
            let velocity = if self.axes.is_empty() {
                momentum
            } else {
                room.copy_from_slice(momentum);
                self.stretch::<FMA>(room, |stretch| stretch);
                room
            };
            for ((position, velocity), scale) in position.iter_mut().zip(velocity).zip(&self.scales) {
                *position += time * scale * velocity;
            }
        })
    }

    /// Turns a gradient into one in the standard coordinates.
    pub fn force(&self, gradient: &[f64], force: &mut [f64]) {
        vectorize!(Level::best(), FMA => {
            for ((force, slope), scale) in force.iter_mut().zip(gradient).zip(&self.scales) {
                *force = slope * scale;
            }
            self.stretch::<FMA>(force, |stretch| stretch);
        })
    }

    /// Turns a change of position into one in the standard coordinates.
    pub fn standardise(&self, change: &[f64], out: &mut [f64]) {
        for ((out, change), scale) in out.iter_mut().zip(change).zip(&self.scales) {
            *out = change / scale;
        }
        self.stretch::<false>(out, f64::recip);
    }

    #[inline(always)]
    fn stretch<const FMA: bool>(&self, vector: &mut [f64], factor: impl Fn(f64) -> f64) {
        // The axes are orthogonal, so several can be measured without waiting for each other.
        const AT_ONCE: usize = 8;
        let size = vector.len();
        for (axes, stretches) in
            self.axes.chunks(AT_ONCE * size).zip(self.stretches.chunks(AT_ONCE))
        {
            let mut gains = [0.0; AT_ONCE];
            for ((gain, axis), &stretch) in gains.iter_mut().zip(axes.chunks(size)).zip(stretches) {
                *gain = (factor(stretch) - 1.0) * dot::<FMA>(axis, vector);
            }
            for (gain, axis) in gains.iter().zip(axes.chunks(size)) {
                vector.iter_mut().zip(axis).for_each(|(x, axis)| *x += gain * axis);
            }
        }
    }
}

fn field_names(index: usize) -> [String; 3] {
    ["scales", "axes", "stretches"].map(|name| format!("{name}_{}", index + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_force_is_the_transpose_of_the_drift_and_standardising_its_inverse() {
        let metric = Metric { scales: vec![2.0, 10.0], axes: vec![0.6, 0.8], stretches: vec![6.0] };
        let (mut moved, mut force, mut back) = ([0.0; 2], [0.0; 2], [0.0; 2]);
        metric.drift(&mut moved, &[1.0, 0.0], 1.0, &mut [0.0; 2]);
        metric.force(&[0.0, 1.0], &mut force);
        metric.standardise(&moved, &mut back);
        let found = [moved[0], moved[1], force[0], force[1], back[0], back[1]];
        for (found, expected) in found.into_iter().zip([5.6, 24.0, 24.0, 42.0, 1.0, 0.0]) {
            assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
        }
    }
}
