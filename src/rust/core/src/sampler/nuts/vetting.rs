//! Refuses a start or a gradient with which NUTS cannot work, and names the variable at fault.

use super::free_density::FreeDensity;
use super::hamiltonian::Place;
use super::plateau::{self, Plateau};
use super::start::{begin_at, measure_scales, scatter, widest_scales};
use super::update::NutsPlan;
use crate::density::{SlopedDensity, StateFunction, slope};
use crate::run::Stream;
use crate::sampler::constraint::Site;
use crate::{Error, Result};
use rand::Rng;

/// So many coordinates are tried one by one.
const MOST_TRIED: usize = 100;

/// A native gradient that contradicts its own values is an [`Error::Mismatch`].
pub fn vet_start<F: StateFunction>(
    plan: &NutsPlan,
    density: SlopedDensity<F>,
    state: &[f64],
) -> Result<()> {
    let (mut density, place) = begin_at(plan, density, state)?;
    check_finite(&mut density, &place)?;
    // A start is often at a kink, or where a wrong term of a gradient is zero.
    let random = &mut Stream::new(&[1; 32])?;
    let widest = widest_scales(&density.block);
    let scales = measure_scales(&mut density, &place, &widest, random)?;
    let mut nearby = || scatter(&mut density, place.clone(), &scales, random);
    let points = [nearby()?, nearby()?];
    let mut vetter = Vetter { density, scales };
    vetter.check_given(&points)?;
    if vetter.density.density.native_slopes().is_some() {
        let all = 0..widest.len();
        let [one, other] = points.each_ref().map(|it| vetter.gap(it, &it.gradient, all.clone()));
        if one?.is_some() && other?.is_some() {
            return Err(Error::Mismatch);
        }
    }
    vetter.check_level_variables(&points[0], &place.position)
}

fn check_finite<F: StateFunction>(density: &mut FreeDensity<F>, place: &Place) -> Result<()> {
    if !place.log_density.is_finite() {
        let problem = "NUTS starts too near a bound or the edge of the support for rounding";
        return Err(Error::at_state(problem, &density.state));
    }
    let given = given_gradient(density, &place.position)?;
    for (gradient, name) in
        [(given.as_ref(), "`gradient`"), (Some(&place.gradient), "The gradient")]
    {
        let mut slopes = gradient.into_iter().flatten().enumerate();
        if let Some((at, slope)) = slopes.find(|(_, slope)| !slope.is_finite()) {
            let shown = if slope.is_nan() { "NaN" } else { "infinite" };
            let problem = format!(
                "{name} must be finite at `initial`, but the slope in {{}} is {shown}. Start that \
                 variable elsewhere, away from a cusp or the edge of the support."
            );
            return Err(Error::at_variable(problem, density.block.owner(at)));
        }
    }
    Ok(())
}

/// The user's own, in the free coordinates.
fn given_gradient<F: StateFunction>(
    FreeDensity { density, block, state, .. }: &mut FreeDensity<F>,
    free: &[f64],
) -> Result<Option<Vec<f64>>> {
    block.write_free(free, state);
    Ok(density.given_slopes(state)?.map(|slopes| {
        let mut gradient = vec![0.0; free.len()];
        block.pull_back(Site { free, state, slopes }, &mut gradient, &mut block.new_room());
        gradient
    }))
}

struct Vetter<F> {
    density: FreeDensity<F>,
    scales: Vec<f64>,
}

type Coordinates = std::ops::Range<usize>;

impl<F: StateFunction> Vetter<F> {
    /// The slope that `gradient` claims along a line in some coordinates, over that of differences,
    /// if the two clearly differ.
    fn gap(&mut self, place: &Place, gradient: &[f64], moved: Coordinates) -> Result<Option<f64>> {
        let (centre, mut trial) = (self.density.value(&place.position)?, place.position.clone());
        let mut of_jacobian = vec![0.0; trial.len()];
        self.density.jacobian_slopes(&place.position, &mut of_jacobian);
        let mut random = Stream::new(&[2; 32])?;
        let way: Vec<_> =
            moved.map(|at| (at, self.scales[at] * random.random_range(-2.0..2.0))).collect();
        let parts = way.iter().map(|&(at, length)| length * (gradient[at] - of_jacobian[at]));
        let (claimed, square) =
            parts.fold((0.0, 0.0), |(sum, square), x| (sum + x, square + x * x));
        // The steps are a hundred times the usual, since each is already in units of its scale.
        let along = |share: f64| {
            for &(at, length) in &way {
                trial[at] = place.position[at] + 100.0 * share * length;
            }
            self.density.value(&trial)
        };
        let found = slope(along, 0.0, centre)? / 100.0;
        let allowed = 1e-3 * (1.0 + square.sqrt()) + 1e-10 * centre.abs();
        Ok(((found - claimed).abs() > allowed).then_some(claimed / found))
    }

    fn check_given(&mut self, [place, other]: &[Place; 2]) -> Result<()> {
        let density = &mut self.density;
        let given = given_gradient(density, &place.position)?;
        let Some((gradient, second)) = given.zip(given_gradient(density, &other.position)?) else {
            return Ok(());
        };
        let (size, width) = (gradient.len(), gradient.len().div_ceil(MOST_TRIED));
        for first in (0..size).step_by(width) {
            let group = first..size.min(first + width);
            if self.gap(place, &gradient, group.clone())?.is_none() {
                continue;
            }
            for at in group {
                if let Some(ratio) = self.gap(place, &gradient, at..at + 1)?
                    && self.gap(other, &second, at..at + 1)?.is_some()
                {
                    return Err(wrong_gradient(ratio, self.density.block.owner(at)));
                }
            }
        }
        Ok(())
    }

    /// Looks at the variables in which the density has no slope at `place`. Each is tried from
    /// its value at the `start`, since it may have been scattered far.
    fn check_level_variables(&mut self, place: &Place, start: &[f64]) -> Result<()> {
        let density = &mut self.density;
        let mut trial = place.position.clone();
        let mut of_jacobian = vec![0.0; trial.len()];
        density.value(&place.position)?;
        density.jacobian_slopes(&place.position, &mut of_jacobian);
        let level = (0..trial.len()).filter(|&at| place.gradient[at] == of_jacobian[at]);
        let untied = level.filter_map(|at| Some((at, density.block.bounds(at)?)));
        for (at, bounds) in untied.take(MOST_TRIED).collect::<Vec<_>>() {
            trial[at] = start[at];
            let centre = density.value(&trial)?;
            let along = |shift: f64| {
                trial[at] = start[at] + shift;
                let is_in_range = density.block.write_free(&trial, &mut density.state).is_some();
                if is_in_range { density.value(&trial) } else { Ok(centre) }
            };
            let problem = match plateau::explore(along, centre)? {
                Plateau::Endless if bounds.upper - bounds.lower > f64::MAX => IGNORED,
                Plateau::Stair => DISCRETE,
                _ => "",
            };
            if !problem.is_empty() {
                return Err(Error::at_variable(problem, density.block.owner(at)));
            }
            trial[at] = place.position[at];
        }
        Ok(())
    }
}

const IGNORED: &str = "`log_density` does not depend on {}, so the posterior is improper. Give that \
    variable a prior or two bounds, or take it out of `initial`.";
const DISCRETE: &str = "`log_density` changes with {} only in jumps, as with a discrete variable, but \
    NUTS needs a slope. Sum a discrete one out of the density, or use `mh_sample()` with a \
    `step_gibbs()` or `step_proposal()` for it and `step_nuts()` for the rest.";

fn wrong_gradient(ratio: f64, variable: usize) -> Error {
    let size =
        if ratio.is_finite() { format!(", by a factor of {ratio:.4}") } else { String::new() };
    let problem = format!(
        "`gradient` disagrees with differences of `log_density` near `initial`: its slope in {{}} \
         is wrong{size}. It must be the gradient of the log density itself, in the variables as \
         they are, with no Jacobian."
    );
    Error::at_variable(problem, variable)
}
