//! Climbs with gradients, by the limited-memory BFGS method (Nocedal and Wright 2006, chapter 7).

use super::mode::{Approximation, Terrain};
use crate::Result;
use nalgebra::DVector;
use std::collections::VecDeque;

const REMEMBERED: usize = 12;
const MOST_STEPS: usize = 2000;
/// The climb has converged when so many steps in a row promise less than [`LEAST_GAIN`].
const PATIENCE: usize = 5;
const LEAST_GAIN: f64 = 1e-6;

/// A step, and the fall of the gradient along it.
type Pair = (DVector<f64>, DVector<f64>);

/// Moves `start`, whose factor must be diagonal, to the mode. `None` if the climb does not settle,
/// as in the neck of a funnel.
pub fn ascend(terrain: &mut dyn Terrain, start: &Approximation) -> Result<Option<Approximation>> {
    let variances = start.factor.diagonal().map(|sd| sd * sd);
    let (mut point, mut height) = (start.centre.clone(), start.log_density);
    let Some(mut slopes) = terrain.slopes(point.as_slice())? else { return Ok(None) };
    let (mut pairs, mut idle) = (VecDeque::<Pair>::new(), 0);
    for _ in 0..MOST_STEPS {
        let way = direction(&slopes, &pairs, &variances);
        let promise = way.dot(&slopes);
        idle = if promise < LEAST_GAIN.max(1e-13 * height.abs()) { idle + 1 } else { 0 };
        let found = search_line(terrain, &point, height, &way, promise)?;
        if idle >= PATIENCE || (idle > 0 && found.is_none()) {
            let factor = start.factor.clone();
            return Ok(Some(Approximation {
                centre: point,
                log_density: height,
                factor,
                is_mode: true,
            }));
        }
        let Some((step, higher)) = found else { break };
        (point, height) = (point + &step, higher);
        let Some(next) = terrain.slopes(point.as_slice())? else { break };
        let fall = std::mem::replace(&mut slopes, next) - &slopes;
        if step.dot(&fall) > 0.0 {
            pairs.truncate(REMEMBERED - 1);
            pairs.push_front((step, fall));
        }
    }
    Ok(None)
}

/// The gradient times the inverse curvature that the pairs imply. The newest pair comes first.
fn direction(
    slopes: &DVector<f64>,
    pairs: &VecDeque<Pair>,
    variances: &DVector<f64>,
) -> DVector<f64> {
    let mut way = slopes.clone();
    let weights = Vec::from_iter(pairs.iter().map(|(step, fall)| {
        let weight = step.dot(&way) / step.dot(fall);
        way.axpy(-weight, fall, 1.0);
        weight
    }));
    way.component_mul_assign(variances);
    if let Some((step, fall)) = pairs.front() {
        way *= step.dot(fall) / fall.dot(&fall.component_mul(variances));
    }
    for ((step, fall), weight) in pairs.iter().zip(weights).rev() {
        way.axpy(weight - fall.dot(&way) / step.dot(fall), step, 1.0);
    }
    way
}

/// The first of ever shorter steps that gains a share of its `promise`, and the height there.
fn search_line(
    terrain: &mut dyn Terrain,
    point: &DVector<f64>,
    height: f64,
    way: &DVector<f64>,
    promise: f64,
) -> Result<Option<(DVector<f64>, f64)>> {
    for length in (0..40).map(|tries| 0.4f64.powi(tries)) {
        let higher = terrain.height((point + way * length).as_slice())?;
        if higher > height + 1e-4 * length * promise {
            return Ok(Some((way * length, higher)));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::tuning::mode::{find_mode_on, measure_axes};

    /// A random walk that starts at 0 and drifts by 1, in units from 1e-3 to 1e3.
    struct Walk {
        heights: usize,
    }

    fn unit(at: usize) -> f64 {
        10f64.powi(at as i32 % 7 - 3)
    }

    fn shock(point: &[f64], at: usize) -> f64 {
        let before = at.checked_sub(1).map_or(0.0, |at| point[at] / unit(at));
        point.get(at).map_or(0.0, |x| x / unit(at) - before - 1.0)
    }

    impl Terrain for Walk {
        fn height(&mut self, point: &[f64]) -> Result<f64> {
            self.heights += 1;
            Ok((0..point.len()).map(|at| -0.5 * shock(point, at).powi(2)).sum())
        }

        fn slopes(&mut self, point: &[f64]) -> Result<Option<DVector<f64>>> {
            let slope = |at: usize, _| (shock(point, at + 1) - shock(point, at)) / unit(at);
            Ok(Some(DVector::from_fn(point.len(), slope)))
        }
    }

    fn start(walk: &mut Walk, size: usize) -> Approximation {
        measure_axes(&mut |point| walk.height(point), &vec![0.0; size]).unwrap()
    }

    #[test]
    fn the_climb_reaches_the_mode_of_many_correlated_variables() {
        let walk = &mut Walk { heights: 0 };
        let from = start(walk, 210);
        let peak = ascend(walk, &from).unwrap().unwrap();
        assert!(peak.log_density > -0.01, "{}", peak.log_density);
    }

    #[test]
    fn gradients_give_the_covariance_for_fewer_values_than_it_has_cells() {
        let walk = &mut Walk { heights: 0 };
        let from = start(walk, 40);
        let peak = find_mode_on(walk, from).unwrap();
        let covariance = &peak.factor * peak.factor.transpose();
        assert!(peak.is_mode && walk.heights < 40 * 40, "{} values", walk.heights);
        assert!((covariance[(39, 9)] / (unit(39) * unit(9)) - 10.0).abs() < 0.01);
    }
}
