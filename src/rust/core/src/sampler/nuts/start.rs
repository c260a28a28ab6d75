//! Where a chain of NUTS begins. It is scattered around the user's state, and not around a mode,
//! since a hierarchical density has none that is of use.

use super::approach::approach;
use super::free_density::FreeDensity;
use super::hamiltonian::{Landscape, Place};
use super::metric::Metric;
use super::step_size::bring_within_range;
use super::update::{NutsPlan, Tuned};
use crate::Result;
use crate::density::{SlopedDensity, StateFunction};
use crate::run::{Record, Stream};
use crate::sampler::{Block, Bounds};
use rand::Rng;

const ROUNDS: usize = 8;
const APPROACHES: usize = 3;
const MOST_GROWTH: f64 = 30.0;
/// In scales: how far the gradient is probed, and how far a start is scattered.
const PROBE: f64 = 0.1;
const SCATTER: f64 = 2.0;

/// Adds the start of one NUTS step to a `record` that has a position and a stream.
pub fn start_chain<F: StateFunction>(
    plan: &NutsPlan,
    density: SlopedDensity<F>,
    record: &mut Record,
    scatters: bool,
) -> Result<()> {
    let (mut state, mut random) = (record.get("position")?.to_vec(), Stream::resume(record)?);
    let (mut density, mut place) = begin_at(plan, density, &state)?;
    let widest = widest_scales(&density.block);
    let mut scales = measure_scales(&mut density, &place, &widest, &mut random)?;
    density.scales = Some(scales.clone());
    if scatters {
        place = scatter(&mut density, place, &scales, &mut random)?;
        for _ in 0..APPROACHES {
            if !approach(&mut density, &mut place, &scales, &widest)? {
                break;
            }
            density.scales = None;
            scales = measure_scales(&mut density, &place, &widest, &mut random)?;
            density.scales = Some(scales.clone());
        }
    }
    let metric = Metric::diagonal(scales);
    let step_size = bring_within_range(0.5, &mut density, &metric, &place, &mut random)?;
    density.block.write_free(&place.position, &mut state);
    record.set("position", state);
    random.save(record);
    density.block.save(plan.index, record);
    Tuned { place, metric, step_size }.save(plan.index, density.gradients, record);
    Ok(())
}

pub(super) fn begin_at<F: StateFunction>(
    plan: &NutsPlan,
    density: SlopedDensity<F>,
    state: &[f64],
) -> Result<(FreeDensity<F>, Place)> {
    let mut density = FreeDensity::new(density, plan.block.without_remote_bounds(state), state);
    let mut place = Place::new(density.block.size());
    density.block.read_free(state, &mut place.position);
    density.evaluate(&mut place, f64::NEG_INFINITY)?;
    Ok((density, place))
}

/// A log or a logit has no units, and a step of more than 1 in it is always a long one.
pub(super) fn widest_scales(block: &Block) -> Vec<f64> {
    let of_members = block.maps().map(|map| if map == Bounds::NONE { f64::INFINITY } else { 1.0 });
    of_members.chain(std::iter::repeat(1.0)).take(block.size()).collect()
}

/// The scales over which the gradient changes by about their inverse. All the coordinates move at
/// once, so that a few gradients serve any number of them (Bradley and Murray 2011, arXiv 1110.2805).
pub(super) fn measure_scales(
    landscape: &mut impl Landscape,
    centre: &Place,
    widest: &[f64],
    random: &mut impl Rng,
) -> Result<Vec<f64>> {
    let (mut scales, mut trial) = (vec![1.0; widest.len()], centre.clone());
    for _ in 0..ROUNDS {
        let (mut reach, mut changes) = (PROBE, vec![0.0; widest.len()]);
        for _ in 0..2 {
            loop {
                let sign = || if random.random() { reach } else { -reach };
                shift(&mut trial, centre, &scales, sign);
                landscape.evaluate(&mut trial, f64::NEG_INFINITY)?;
                if trial.is_finite() {
                    break;
                } else if reach < 1e-30 {
                    return Ok(scales);
                }
                reach /= 10.0;
            }
            for (at, change) in changes.iter_mut().enumerate() {
                *change += (trial.gradient[at] - centre.gradient[at]).abs() / reach / 2.0;
            }
        }
        let mut is_settled = true;
        for (at, scale) in scales.iter_mut().enumerate() {
            // Where the slope is steady it sets the scale. An edge of the support stops all growth.
            let room =
                if reach < PROBE { 1.0 } else { (centre.gradient[at] * *scale).abs().recip() };
            let most = room.clamp(1.0, MOST_GROWTH).min(widest[at] / *scale);
            let factor = (changes[at] * *scale).sqrt().recip().min(most).max(1e-8);
            *scale *= factor;
            is_settled &= (0.5..2.0).contains(&factor);
        }
        if is_settled {
            break;
        }
    }
    Ok(scales)
}

/// Moves each coordinate from `centre` by so many `scales` as `distance` draws.
pub(super) fn shift(
    place: &mut Place,
    centre: &Place,
    scales: &[f64],
    mut distance: impl FnMut() -> f64,
) {
    for (at, position) in place.position.iter_mut().enumerate() {
        *position = centre.position[at] + scales[at] * distance();
    }
}

/// A point around `centre`, less far each time until the density there is not much lower.
pub(super) fn scatter(
    landscape: &mut impl Landscape,
    centre: Place,
    scales: &[f64],
    random: &mut impl Rng,
) -> Result<Place> {
    let fall = 50.0 + 4.0 * scales.len() as f64 + 0.1 * centre.log_density.abs();
    let (floor, mut trial) = (centre.log_density - fall, centre.clone());
    for reach in (0..60).map(|tries| SCATTER * 0.6f64.powi(tries)) {
        shift(&mut trial, &centre, scales, || random.random_range(-reach..reach));
        landscape.evaluate(&mut trial, floor)?;
        if trial.log_density >= floor && trial.is_finite() {
            return Ok(trial);
        }
    }
    Ok(centre)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_gradients_measure_scales_of_any_size() {
        let mut sds: Vec<f64> = (-8..=8).map(|power| 10f64.powi(power)).collect();
        let (mut centre, mut random) = (Place::new(17), Stream::new(&[2; 32]).unwrap());
        sds.evaluate(&mut centre, 0.0).unwrap();
        let scales = measure_scales(&mut sds, &centre, &[f64::INFINITY; 17], &mut random).unwrap();
        for (scale, sd) in scales.iter().zip(sds) {
            assert!((0.5..2.0).contains(&(scale / sd)), "{scale} for {sd}");
        }
    }
}
