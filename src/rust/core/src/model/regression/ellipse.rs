//! An elliptical proposal: a multivariate t, mixed with a little of a wider and heavier one.

use crate::run::Record;
use crate::{Error, Result};
use libm::{exp, lgamma, log, log1p};
use nalgebra::{DMatrix, DVector};
use rand::Rng;
use rand_distr::{ChiSquared, StandardNormal};
use std::f64::consts::PI;

/// The heavy component keeps the ratio of target to proposal moderate where the fit is poor.
const HEAVY_SHARE: f64 = 0.05;
const HEAVY_FREEDOM: f64 = 3.0;
const HEAVY_SCALE: f64 = 1.5;

/// One t component, as a law of the squared radius in whitened coordinates.
#[derive(Debug, Clone)]
struct Component {
    /// The degrees of freedom times the squared scale.
    spread: f64,
    power: f64,
    log_constant: f64,
    /// The law of the latent precision, up to a factor, and the same given a point.
    chi_squared: ChiSquared<f64>,
    given_point: ChiSquared<f64>,
}

impl Component {
    fn new(size: usize, share: f64, freedom: f64, scale: f64) -> Result<Self> {
        let damaged = |_| Error::invalid("The fit is damaged: its proposal cannot be read.");
        let chi_squared = ChiSquared::new(freedom).map_err(damaged)?;
        let given_point = ChiSquared::new(freedom + size as f64).map_err(damaged)?;
        let (spread, power) = (freedom * scale * scale, (freedom + size as f64) / 2.0);
        let log_volume =
            lgamma(freedom / 2.0) - lgamma(power) + size as f64 / 2.0 * log(PI * spread);
        Ok(Self { spread, power, log_constant: log(share) - log_volume, chi_squared, given_point })
    }

    #[inline]
    fn log_density(&self, squared_radius: f64) -> f64 {
        self.log_constant - self.power * log(1.0 + squared_radius / self.spread)
    }
}

#[derive(Debug, Clone)]
pub struct Ellipse {
    centre: DVector<f64>,
    /// Lower triangular.
    factor: DMatrix<f64>,
    freedom: f64,
    log_determinant: f64,
    main: Component,
    heavy: Component,
}

impl Ellipse {
    /// `factor` is a lower triangular square root of the main component's scale matrix.
    pub fn new(centre: DVector<f64>, factor: DMatrix<f64>, freedom: f64) -> Result<Self> {
        let log_determinant: f64 = factor.diagonal().iter().map(|entry| log(entry.abs())).sum();
        if !log_determinant.is_finite() || !centre.iter().chain(&factor).all(|x| x.is_finite()) {
            return Err(Error::invalid(
                "The posterior has no finite spread. Check `prior`, and rescale the data.",
            ));
        }
        let main = Component::new(centre.len(), 1.0 - HEAVY_SHARE, freedom, 1.0)?;
        let heavy =
            Component::new(centre.len(), HEAVY_SHARE, freedom.min(HEAVY_FREEDOM), HEAVY_SCALE)?;
        Ok(Self { centre, factor, freedom, log_determinant, main, heavy })
    }

    pub fn resume(size: usize, record: &Record) -> Result<Self> {
        let centre = DVector::from_column_slice(record.sized("jump_centre", size)?);
        let factor =
            DMatrix::from_column_slice(size, size, record.sized("jump_factor", size * size)?);
        Self::new(centre, factor, record.sized("jump_freedom", 1)?[0])
    }

    pub fn save(&self, record: &mut Record) {
        record.set("jump_centre", self.centre.as_slice());
        record.set("jump_factor", self.factor.as_slice());
        record.set("jump_freedom", [self.freedom]);
    }

    pub fn size(&self) -> usize {
        self.centre.len()
    }

    pub fn centre(&self) -> &DVector<f64> {
        &self.centre
    }

    /// A lower triangular square root of the main component's covariance, or of twice its scale
    /// matrix if that is less.
    pub fn covariance_factor(&self) -> DMatrix<f64> {
        &self.factor * (1.0 + 2.0 / (self.freedom.max(4.0) - 2.0)).sqrt()
    }

    /// Draws `point`, and returns its log density.
    #[inline]
    pub fn draw(&self, point: &mut [f64], random: &mut impl Rng) -> f64 {
        let component = if random.random::<f64>() < HEAVY_SHARE { &self.heavy } else { &self.main };
        let stretch = (component.spread / random.sample(component.chi_squared)).sqrt();
        point.copy_from_slice(self.centre.as_slice());
        self.log_density_at(self.add_noise(point, stretch, random))
    }

    /// Moves `point` part of the way to a fresh draw, by a step that is reversible under the main
    /// component: autoregressive, given a draw of that component's latent scale. Returns the log
    /// Hastings correction. `share` is the weight of the fresh noise, between 0 and 1.
    pub fn glide(&self, point: &mut [f64], share: f64, random: &mut impl Rng) -> f64 {
        let before = self.squared_radius(&mut point.to_vec());
        let scale = ((self.main.spread + before) / random.sample(self.main.given_point)).sqrt();
        let kept = (1.0 - share * share).sqrt();
        point.iter_mut().zip(&self.centre).for_each(|(x, mid)| *x = mid + kept * (*x - mid));
        self.add_noise(point, share * scale, random);
        let after = self.squared_radius(&mut point.to_vec());
        self.main.log_density(before) - self.main.log_density(after)
    }

    /// Adds normal noise of this scale in whitened coordinates, and returns its squared length.
    #[inline]
    fn add_noise(&self, point: &mut [f64], scale: f64, random: &mut impl Rng) -> f64 {
        let mut squared_length = 0.0;
        for (j, column) in self.factor.as_slice().chunks_exact(point.len()).enumerate() {
            let weight = scale * random.sample::<f64, _>(StandardNormal);
            squared_length += weight * weight;
            point[j..].iter_mut().zip(&column[j..]).for_each(|(x, entry)| *x += weight * entry);
        }
        squared_length
    }

    /// The squared distance from the centre. Overwrites `point` with its whitened coordinates.
    pub fn squared_radius(&self, point: &mut [f64]) -> f64 {
        point.iter_mut().zip(&self.centre).for_each(|(x, centre)| *x -= centre);
        for (j, column) in self.factor.as_slice().chunks_exact(point.len()).enumerate() {
            point[j] /= column[j];
            let weight = point[j];
            let rest = point[j + 1..].iter_mut().zip(&column[j + 1..]);
            rest.for_each(|(x, entry)| *x -= weight * entry);
        }
        point.iter().map(|x| x * x).sum()
    }

    #[inline]
    pub fn log_density_at(&self, squared_radius: f64) -> f64 {
        let main = self.main.log_density(squared_radius);
        let heavy = self.heavy.log_density(squared_radius);
        main.max(heavy) + log1p(exp(-(main - heavy).abs())) - self.log_determinant
    }
}

/// The lower triangular matrix whose product with its transpose is that of `factor`.
pub fn triangular(factor: &DMatrix<f64>) -> DMatrix<f64> {
    factor.transpose().qr().r().transpose()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    #[test]
    fn draws_have_the_density_that_is_claimed() {
        let factor = DMatrix::from_row_slice(2, 2, &[2.0, 0.0, 1.0, -1.5]);
        let ellipse = Ellipse::new(vec![0.5, -0.5].into(), factor, 6.0).unwrap();
        let mut random = random::seeded(&[1; 32]).unwrap();
        let mut mass = 0.0;
        for _ in 0..100_000 {
            let mut point = [0.0; 2];
            let log_density = ellipse.draw(&mut point, &mut random);
            let standard_normal = -0.5 * (point[0].powi(2) + point[1].powi(2)) - log(2.0 * PI);
            mass += exp(standard_normal - log_density) / 1e5;
            let again = ellipse.log_density_at(ellipse.squared_radius(&mut point));
            assert!((again - log_density).abs() < 1e-9);
        }
        assert!((mass - 1.0).abs() < 0.015, "{mass}");
    }
}
