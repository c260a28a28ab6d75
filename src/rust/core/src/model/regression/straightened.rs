//! A posterior in coordinates that straighten the ridge of a nonlinear regression.
//!
//! Given the other parameters, those that enter the formula linearly are about normal. Each is
//! replaced by its standard form under that law. The map is one to one whatever the formula and
//! the priors are, so only the speed depends on the linearity.

use super::Posterior;
use super::small::{dot, factorise, solve, solve_transposed};
use crate::density::{LogDensity, StateFunction};
use crate::run::Record;
use crate::run::chain::Sampler;
use crate::run::chains::Resumable;
use crate::sampler::Sweep;
use crate::simd::{self, Level};
use crate::{Error, Result, vectorize};

/// Keeps the precision positive where the columns are collinear.
const RIDGE: f64 = 1e-12;

/// A parameter that enters linearly. The residuals are read at `origin` and one `step` from it.
#[derive(Clone)]
pub struct Linear {
    pub at: usize,
    pub origin: f64,
    pub step: f64,
    /// Those of a normal outline of its prior.
    pub mean: f64,
    pub sd: f64,
}

pub struct Shear<F> {
    /// The weighted residuals, as a function of the state.
    residuals: F,
    linear: Vec<Linear>,
    variance_at: usize,
    /// The residuals, and then how much each step lowers them.
    columns: Vec<Vec<f64>>,
    root: Vec<f64>,
    centre: Vec<f64>,
}

impl<F: StateFunction> Shear<F> {
    /// `size` is that of the state.
    pub fn new(residuals: F, linear: Vec<Linear>, variance_at: usize, size: usize) -> Result<Self> {
        let count = linear.len();
        if count == 0 || variance_at >= size || linear.iter().any(|it| it.at >= size) {
            return Err(Error::invalid("The fit is damaged: its formula cannot be read."));
        }
        let (root, centre) = (vec![0.0; count * count], vec![0.0; count]);
        Ok(Self {
            residuals,
            linear,
            variance_at,
            columns: vec![Vec::new(); count + 1],
            root,
            centre,
        })
    }

    /// Finds the law of the linear parameters, in steps from their origins, where it leaves them.
    fn fit(&mut self, state: &mut [f64]) -> Result<()> {
        let Self { residuals, linear, columns, root, centre, .. } = self;
        let (count, weight) = (linear.len(), state[self.variance_at].recip());
        let (base, falls) = columns.split_at_mut(1);
        linear.iter().for_each(|it| state[it.at] = it.origin);
        residuals.evaluate(state)?.clone_into(&mut base[0]);
        let product =
            |x: &[f64], y: &[f64]| vectorize!(Level::best(), FMA => simd::dot::<FMA>(x, y));
        for (i, it) in linear.iter().enumerate() {
            state[it.at] += it.step;
            falls[i].clear();
            falls[i].extend(base[0].iter().zip(residuals.evaluate(state)?).map(|(a, b)| a - b));
            state[it.at] = it.origin;
            (0..=i).for_each(|j| root[i * count + j] = weight * product(&falls[i], &falls[j]));
            let prior = it.step / (it.sd * it.sd);
            root[i * count + i] += RIDGE * root[i * count + i] + prior * it.step;
            centre[i] = weight * product(&falls[i], &base[0]) + prior * (it.mean - it.origin);
        }
        if factorise(root, count) && dot(centre, centre).is_finite() {
            solve(root, count, centre);
        } else {
            root.iter_mut().enumerate().for_each(|(at, x)| *x = f64::from(at % (count + 1) == 0));
            centre.fill(0.0);
        }
        Ok(())
    }

    /// Turns straight coordinates into the parameters, and gives the log Jacobian.
    fn bend(&mut self, state: &mut [f64], standard: &[f64]) -> Result<f64> {
        self.fit(state)?;
        let Self { linear, root, centre, .. } = self;
        linear.iter().zip(&mut *centre).for_each(|(it, centre)| *centre += standard[it.at]);
        solve_transposed(root, centre);
        linear.iter().zip(&*centre).for_each(|(it, steps)| state[it.at] += steps * it.step);
        let pivots = root.iter().step_by(linear.len() + 1);
        Ok(linear.iter().zip(pivots).map(|(it, pivot)| (it.step / pivot).ln()).sum())
    }

    /// The reverse.
    fn straighten(&mut self, state: &mut [f64]) -> Result<()> {
        let steps = |it: &Linear| (state[it.at] - it.origin) / it.step;
        let steps: Vec<_> = self.linear.iter().map(steps).collect();
        self.fit(state)?;
        for (j, it) in self.linear.iter().enumerate() {
            let terms = (j..steps.len()).map(|i| self.root[i * steps.len() + j] * steps[i]);
            state[it.at] = terms.sum::<f64>() - self.centre[j];
        }
        Ok(())
    }
}

/// Straight coordinates, and the parameters that they stand for.
#[derive(Default, Clone)]
struct Point {
    straight: Vec<f64>,
    natural: Vec<f64>,
}

/// With no shear, it is the posterior itself.
pub struct Straightened<F> {
    pub posterior: Posterior<F>,
    shear: Option<Shear<F>>,
    /// The last point that was evaluated, and the last that was asked for.
    tried: Point,
    shown: Point,
}

impl<F: StateFunction + LogDensity> Straightened<F> {
    pub fn new(posterior: Posterior<F>, shear: Option<Shear<F>>) -> Self {
        Self { posterior, shear, tried: Point::default(), shown: Point::default() }
    }

    pub fn natural<'a>(&'a mut self, straight: &'a [f64]) -> Result<&'a [f64]> {
        if self.shear.is_none() {
            return Ok(straight);
        }
        if self.shown.straight != straight {
            if self.tried.straight != straight {
                self.try_point(straight)?;
            }
            std::mem::swap(&mut self.tried, &mut self.shown);
        }
        Ok(&self.shown.natural)
    }

    pub fn straighten(&mut self, state: &mut [f64]) -> Result<()> {
        self.shear.as_mut().map_or(Ok(()), |shear| shear.straighten(state))
    }

    fn try_point(&mut self, straight: &[f64]) -> Result<f64> {
        let Some(shear) = &mut self.shear else { return Ok(0.0) };
        self.tried.straight.clear();
        straight.clone_into(&mut self.tried.natural);
        let log_jacobian = shear.bend(&mut self.tried.natural, straight)?;
        self.tried.straight.extend(straight);
        Ok(log_jacobian)
    }
}

impl<F: StateFunction + LogDensity> LogDensity for Straightened<F> {
    #[inline]
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        if self.shear.is_none() {
            return self.posterior.log_density(state);
        }
        let log_jacobian = self.try_point(state)?;
        Ok(self.posterior.log_density(&self.tried.natural)? + log_jacobian)
    }
}

/// A sweep over straight coordinates, whose draws are the parameters.
pub struct Bent<F>(pub Sweep<Straightened<F>>);

impl<F: StateFunction + LogDensity> Sampler for Bent<F> {
    #[inline]
    fn step(&mut self) -> Result<()> {
        self.0.step()
    }

    fn warm_up(&mut self) -> Result<()> {
        self.0.warm_up()
    }

    #[inline]
    fn output(&mut self) -> Result<&[f64]> {
        let (target, state) = self.0.target_and_state();
        target.natural(state)
    }
}

impl<F: StateFunction + LogDensity> Resumable for Bent<F> {
    fn finish(&mut self) -> Result<()> {
        self.0.finish()
    }

    fn save(&self, record: &mut Record) {
        self.0.save(record);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::density::Purpose;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// Of `a + b * x^g`, with a term that is not linear in `b`.
    struct Residuals(Vec<f64>);

    impl StateFunction for Residuals {
        fn evaluate_for(&mut self, _: Purpose, p: &[f64]) -> Result<&[f64]> {
            let residual = |x: f64| x.sqrt() - p[0] - p[1] * x.powf(p[2]) - p[1].sin();
            self.0 = [1.0, 2.0, 3.0, 5.0].map(residual).to_vec();
            Ok(&self.0)
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), cases: 32, ..Default::default()
        })]

        #[test]
        fn the_map_has_its_inverse_and_its_jacobian(
            point in (-3.0..3.0, -3.0..3.0, 0.2..2.0, 0.1..4.0),
        ) {
            let point: [f64; 4] = point.into();
            let linear = |at| Linear { at, origin: 0.5, step: 0.3, mean: 1.0, sd: 5.0 };
            let mut shear = Shear::new(Residuals(vec![]), vec![linear(0), linear(1)], 3, 4).unwrap();
            let mut bend = |shift: [f64; 2]| {
                let straight = [point[0] + shift[0], point[1] + shift[1], point[2], point[3]];
                let mut state = straight;
                (shear.bend(&mut state, &straight).unwrap(), state)
            };
            let [(log_jacobian, mut state), (_, one), (_, other)] =
                [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(&mut bend);
            let area = (one[0] - state[0]) * (other[1] - state[1])
                - (one[1] - state[1]) * (other[0] - state[0]);
            prop_assert!((area.ln() - log_jacobian).abs() < 1e-8);
            shear.straighten(&mut state).unwrap();
            prop_assert!(state.iter().zip(point).all(|(found, x)| (found - x).abs() < 1e-8));
        }
    }
}
