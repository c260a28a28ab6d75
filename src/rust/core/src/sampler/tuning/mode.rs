//! Finds the mode of a log density, and its spread there, from values and any gradients.
//!
//! Newton's method takes its differences along the axes of the last iteration's curvature, so
//! neither the units of the variables nor their correlations matter.

use crate::Result;
use nalgebra::{DMatrix, DVector};

/// Larger problems go without a Hessian, which costs the cube of the size to use.
pub const LARGEST_SEARCH: usize = 200;
const EVALUATION_BUDGET: usize = 60_000;
/// So many cells of the curvature cost as much by values as a whole row does by gradients.
const CELLS_FOR_TWO_GRADIENTS: usize = 3;
/// The second difference at which derivatives are taken: a step of a tenth of an sd.
const PROBE_BEND: f64 = 0.01;
/// The search has converged within this distance of the mode, in sds.
const CLOSE_ENOUGH: f64 = 0.03;

/// A normal approximation to a density.
#[derive(Debug, Clone)]
pub struct Approximation {
    pub centre: DVector<f64>,
    pub log_density: f64,
    /// A square root of the covariance.
    pub factor: DMatrix<f64>,
    /// Whether a search has converged here.
    pub is_mode: bool,
}

/// A log density that is finite or -Inf.
pub type Surface<'a> = dyn FnMut(&[f64]) -> Result<f64> + 'a;

/// The same, with its gradient where that is cheap.
pub trait Terrain {
    fn height(&mut self, point: &[f64]) -> Result<f64>;

    fn slopes(&mut self, _point: &[f64]) -> Result<Option<DVector<f64>>> {
        Ok(None)
    }
}

impl Terrain for &mut Surface<'_> {
    fn height(&mut self, point: &[f64]) -> Result<f64> {
        self(point)
    }
}

/// The spread of the density along each axis through `centre`, where it must be finite.
pub fn measure_axes(surface: &mut Surface, centre: &[f64]) -> Result<Approximation> {
    let size = centre.len();
    let mut here = Approximation {
        centre: DVector::from_column_slice(centre),
        log_density: surface(centre)?,
        factor: DMatrix::identity(size, size),
        is_mode: false,
    };
    here.fit_axes(surface)?;
    Ok(here)
}

/// Climbs from the result of [`measure_axes`]. Where no mode can be found, as on a ridge, an edge
/// or the neck of a funnel, gives the point on the way with the most probability around it.
pub fn find_mode(mut surface: &mut Surface, start: Approximation) -> Result<Approximation> {
    find_mode_on(&mut surface, start)
}

/// The same, where gradients may give the curvature.
pub fn find_mode_on(terrain: &mut dyn Terrain, start: Approximation) -> Result<Approximation> {
    let size = start.centre.len();
    if size > LARGEST_SEARCH {
        return Ok(start);
    }
    let mut best = start.clone();
    let mut here = start;
    for _ in 0..(EVALUATION_BUDGET / (size * size + size)).clamp(4, 200) {
        let Some(newton) = here.take_curvature(terrain)? else { break };
        let surface: &mut Surface = &mut |point| terrain.height(point);
        if newton.at_mode {
            here.climb(surface, &newton.step)?;
            best = Approximation { is_mode: true, ..here };
            break;
        }
        if here.log_mass() > best.log_mass() {
            best = here.clone();
        }
        if !here.climb(surface, &newton.step)? {
            break;
        }
    }
    best.factor = triangular(&best.factor);
    best.fit_axes(&mut |point| terrain.height(point))?;
    Ok(best)
}

/// Slower than [`find_mode`] near the mode, but surer far from it. Gives a start for that.
pub fn climb_axis_by_axis(surface: &mut Surface, start: &[f64]) -> Result<Approximation> {
    let mut point = start.to_vec();
    let mut height = surface(&point)?;
    for _ in 0..(1000 / point.len()).min(50) {
        let before = height;
        for axis in 0..point.len() {
            let mut trial = point.clone();
            let line: &mut Surface = &mut |along| {
                trial[axis] = along[0];
                surface(&trial)
            };
            let from = measure_axes(line, &point[axis..=axis])?;
            let peak = find_mode(line, from)?;
            if peak.log_density > height {
                (point[axis], height) = (peak.centre[0], peak.log_density);
            }
        }
        if height - before < 0.5 {
            break;
        }
    }
    measure_axes(surface, &point)
}

/// The Cholesky factor of the same covariance. Unlike eigenvectors, it does not swing with the
/// last bits of the density, so both engines lead to the same proposal.
fn triangular(factor: &DMatrix<f64>) -> DMatrix<f64> {
    let mut lower = factor.transpose().qr().r().transpose();
    for (index, mut column) in lower.column_iter_mut().enumerate() {
        column *= column[index].signum();
    }
    lower
}

struct NewtonStep {
    step: DVector<f64>,
    at_mode: bool,
}

/// The log density on both sides of the centre, `length` times an axis away.
struct Probe {
    length: f64,
    ahead: f64,
    behind: f64,
}

impl Approximation {
    pub(super) fn log_mass(&self) -> f64 {
        let pivots = self.factor.clone().lu().u().diagonal();
        self.log_density + pivots.iter().map(|pivot| pivot.abs().ln()).sum::<f64>()
    }

    /// The same for a diagonal factor, of any size.
    pub(super) fn log_mass_of_axes(&self) -> f64 {
        self.log_density + self.factor.diagonal().iter().map(|sd| sd.abs().ln()).sum::<f64>()
    }

    fn at_offset(&self, surface: &mut Surface, offset: &DVector<f64>) -> Result<f64> {
        surface((&self.centre + offset).as_slice())
    }

    /// `wanted`, or more where rounding in a huge log density would drown it.
    fn visible(&self, wanted: f64) -> f64 {
        wanted.max(1e-10 * self.log_density.abs())
    }

    /// Looks along an axis for the distance at which the second difference is about `wanted`.
    /// Returns `None` if the density is flat or has no width there.
    fn probe(&self, surface: &mut Surface, axis: usize, wanted: f64) -> Result<Option<Probe>> {
        let (mut too_short, mut too_long) = (0.0, f64::INFINITY);
        let mut length = wanted.sqrt();
        for _ in 0..40 {
            let offset = self.factor.column(axis) * length;
            let ahead = self.at_offset(surface, &offset)?;
            let behind = self.at_offset(surface, &-offset)?;
            let bend = if ahead.min(behind).is_finite() {
                (ahead - self.log_density) + (behind - self.log_density)
            } else {
                // Beside an edge of the support, the open side stands for both.
                2.0 * (ahead.max(behind) - self.log_density)
            };
            let ratio = bend.abs() / wanted;
            if (0.5..=2.0).contains(&ratio) || too_long < 1.5 * too_short {
                return Ok(Some(Probe { length, ahead, behind }));
            }
            *(if ratio < 1.0 { &mut too_short } else { &mut too_long }) = length;
            length = if too_short > 0.0 && too_long.is_finite() {
                (too_short * too_long).sqrt()
            } else {
                length / ratio.sqrt().clamp(0.1, 10.0)
            };
        }
        Ok(None)
    }

    /// Scales each axis to the distance over which the density falls as a normal does in one sd.
    fn fit_axes(&mut self, surface: &mut Surface) -> Result<()> {
        let wanted = self.visible(1.0);
        for axis in 0..self.centre.len() {
            if let Some(probe) = self.probe(surface, axis, wanted)? {
                self.factor.column_mut(axis).scale_mut(probe.length / wanted.sqrt());
            }
        }
        Ok(())
    }

    /// The change in the gradient along an axis, if there is one at both its ends.
    fn fall_along(
        &self,
        terrain: &mut dyn Terrain,
        axis: DVector<f64>,
    ) -> Result<Option<DVector<f64>>> {
        let Some(ahead) = terrain.slopes((&self.centre + &axis).as_slice())? else {
            return Ok(None);
        };
        Ok(terrain.slopes((&self.centre - axis).as_slice())?.map(|behind| (behind - ahead) / 2.0))
    }

    /// Replaces the factor by that of the curvature at the centre, if it can be measured.
    fn take_curvature(&mut self, terrain: &mut dyn Terrain) -> Result<Option<NewtonStep>> {
        let size = self.centre.len();
        let wanted = self.visible(PROBE_BEND);
        let mut axes = self.factor.clone();
        let mut gradient = DVector::zeros(size);
        let mut curvature = DMatrix::zeros(size, size);
        for i in 0..size {
            let probe = self.probe(&mut |point| terrain.height(point), i, wanted)?;
            let Some(probe) = probe else { return Ok(None) };
            axes.column_mut(i).scale_mut(probe.length);
            gradient[i] = (probe.ahead - probe.behind) / 2.0;
            curvature[(i, i)] = 2.0 * self.log_density - probe.ahead - probe.behind;
            // Two gradients give a whole row. At a kink or a jump they disagree with the values.
            let is_smooth = |fall: &DVector<f64>| {
                (fall.dot(&axes.column(i)) - curvature[(i, i)]).abs() < 0.05 * wanted
            };
            if i > CELLS_FOR_TWO_GRADIENTS
                && let Some(fall) =
                    self.fall_along(terrain, axes.column(i).into())?.filter(is_smooth)
            {
                (0..i).for_each(|j| curvature[(i, j)] = fall.dot(&axes.column(j)));
                continue;
            }
            let surface: &mut Surface = &mut |point| terrain.height(point);
            for j in 0..i {
                let offset = axes.column(i) + axes.column(j);
                let sides =
                    self.at_offset(surface, &offset)? + self.at_offset(surface, &-offset)?;
                let joint = 2.0 * self.log_density - sides;
                curvature[(i, j)] = (joint - curvature[(i, i)] - curvature[(j, j)]) / 2.0;
            }
        }
        if !curvature.iter().all(|entry| entry.is_finite()) {
            return Ok(None);
        }
        curvature.fill_upper_triangle_with_lower_triangle();
        let Some(mut eigen) = curvature.try_symmetric_eigen(f64::EPSILON, 100 * size) else {
            return Ok(None);
        };
        // Absolute values turn a saddle into a way up, and the floor limits the stretch of an axis.
        let floor = 1e-4 * wanted;
        let is_peak = eigen.eigenvalues.min() > floor;
        for (mut direction, bend) in eigen.eigenvectors.column_iter_mut().zip(&eigen.eigenvalues) {
            direction /= bend.abs().max(floor).sqrt();
        }
        let step_in_sds = eigen.eigenvectors.tr_mul(&gradient);
        self.factor = axes * eigen.eigenvectors;
        let at_mode = is_peak && step_in_sds.norm() < CLOSE_ENOUGH;
        Ok(Some(NewtonStep { step: &self.factor * step_in_sds, at_mode }))
    }

    /// Moves by a multiple of `step` that raises the density, and says whether there was one.
    fn climb(&mut self, surface: &mut Surface, step: &DVector<f64>) -> Result<bool> {
        let mut step = step.clone();
        for _ in 0..30 {
            let mut value = self.at_offset(surface, &step)?;
            if value > self.log_density {
                // Newton creeps down an exponential wall, where longer steps do better.
                for _ in 0..10 {
                    let further = self.at_offset(surface, &(&step * 2.0))?;
                    if further <= value {
                        break;
                    }
                    value = further;
                    step *= 2.0;
                }
                self.centre += step;
                self.log_density = value;
                return Ok(true);
            }
            step /= 2.0;
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(log_density: impl Fn(&[f64]) -> f64, start: &[f64]) -> Approximation {
        let mut surface = |x: &[f64]| Ok(log_density(x));
        let start = measure_axes(&mut surface, start).unwrap();
        find_mode(&mut surface, start).unwrap()
    }

    #[test]
    fn a_badly_scaled_normal_is_recovered() {
        let sd = |i: usize| 10f64.powf(-3.0 + 6.0 * i as f64 / 19.0);
        let log_density = |x: &[f64]| {
            let z = |i: usize| x[i] / sd(i);
            let innovations = (1..20).map(|i| (z(i) - 0.9 * z(i - 1)).powi(2) / 0.19);
            -0.5 * (z(0).powi(2) + innovations.sum::<f64>())
        };
        let found = search(log_density, &[100.0; 20]);
        let covariance = &found.factor * found.factor.transpose();
        for i in 1..20 {
            assert!(found.centre[i].abs() < 0.01 * sd(i));
            assert!((covariance[(i, i - 1)] / (sd(i) * sd(i - 1)) - 0.9).abs() < 0.01);
        }
    }

    #[test]
    fn a_curved_valley_is_followed_to_its_end() {
        let banana = |x: &[f64]| -100.0 * (x[1] - x[0] * x[0]).powi(2) - (1.0 - x[0]).powi(2);
        let found = search(banana, &[-1.2, 1.0]);
        assert!(found.log_density > -0.1, "{found:?}");
    }

    #[test]
    fn the_search_stays_out_of_the_neck_of_a_funnel() {
        let funnel = |x: &[f64]| {
            let spread = x[1..].iter().map(|value| value * value).sum::<f64>();
            -x[0] * x[0] / 1800.0 - 0.5 * spread * (-x[0]).exp() - 4.0 * x[0]
        };
        assert!(search(funnel, &[1.0; 9]).centre[0] > -40.0);
    }

    #[test]
    fn a_flat_box_gets_its_own_width() {
        let inside = |x: &[f64]| if x[0].abs() < 1e-4 { 0.0 } else { f64::NEG_INFINITY };
        let width = search(inside, &[0.0]).factor[0].abs();
        assert!((3e-5..3e-4).contains(&width), "{width}");
    }
}
