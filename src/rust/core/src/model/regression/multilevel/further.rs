//! Moves the parameters that follow the coefficients, such as a shape.
//!
//! One of those may shift the best predictor of every row, as a Weibull shape
//! does. Then the surrogate leans with it, and the coefficients and effects are carried along.

use super::coefficients::Frame;
use super::model::{Multilevel, State};
use super::turn::{Turn, add_columns};
use super::vectors::{Columns, add_multiple, combine, zeros};
use crate::Result;
use crate::density::StateFunction;
use crate::run::Record;
use crate::sampler::explorer::Explorer;
use rand::Rng;
use rand_distr::Exp1;
use std::ops::Range;

/// The step of the difference that gives a lean, in rough standard deviations.
const STEP: f64 = 0.05;
/// A row whose curvature is mostly under this share of its weight, as beside a kink, does not lean.
const LEAST_CURVATURE: f64 = 0.05;
/// A leap lands at the hyperbolic sine of a number in this range, from where a plateau begins.
const LEAPS: Range<f64> = -6.5..2.0;

/// How the rows' pulls change with the further parameters, on their free scale.
#[derive(Default)]
pub(super) struct Leaning {
    /// Where the pulls are the surrogate's own.
    anchor: Vec<f64>,
    /// For each parameter, the rate in each row. None until one is measured.
    rates: Columns,
}

impl Leaning {
    pub fn resume(model: &Multilevel, record: &Record) -> Self {
        let (size, rows) = (model.parts.further.len(), model.rows());
        let Ok(saved) = record.sized("leaning", size * (1 + rows)) else { return Self::default() };
        let (anchor, rates) = saved.split_at(size);
        let rates = rates.chunks_exact(rows).map(<[f64]>::to_vec).collect();
        Self { anchor: anchor.to_vec(), rates }
    }

    pub fn save(&self, record: &mut Record) {
        if self.is_known() {
            record.set("leaning", [self.anchor.as_slice(), &self.rates.concat()].concat());
        }
    }

    pub fn is_known(&self) -> bool {
        !self.rates.is_empty()
    }

    fn add_pulls(&self, free: &[f64], pulls: &mut [f64]) {
        for ((rates, anchor), free) in self.rates.iter().zip(&self.anchor).zip(free) {
            add_multiple(pulls, free - anchor, rates);
        }
    }

    /// Takes in what was `measured`, for a surrogate whose `pulls` follow the anchor. A row's rate
    /// is far less certain than its ratio to the row's curvature, so that is what is fitted.
    pub fn refit(&mut self, measured: Measurements, weights: &[f64], pulls: &mut [f64]) {
        let Measurements { count, anchor, products: mut rates, squares: mut factors } = measured;
        if count == 0.0 {
            return;
        }
        self.add_pulls(&anchor, pulls);
        combine(&mut factors, weights, |square, weight| {
            weight / (square + (LEAST_CURVATURE * weight).powi(2)).max(f64::MIN_POSITIVE)
        });
        rates.iter_mut().for_each(|rates| combine(rates, &factors, |rate, factor| rate * factor));
        *self = Self { anchor, rates };
    }
}

/// Means over some iterations of a window: of the parameters, and of each row's curvature times
/// its rates and times itself.
#[derive(Default)]
pub(super) struct Measurements {
    count: f64,
    anchor: Vec<f64>,
    products: Columns,
    squares: Vec<f64>,
}

fn free_values(model: &Multilevel, state: &State) -> Vec<f64> {
    model.parts.further.iter().zip(state.further()).map(|(it, &x)| it.0.to_free(x).0).collect()
}

impl<F: StateFunction> Turn<'_, F> {
    /// Takes the further parameters into account, in the pulls on the effects.
    pub fn lean(&mut self, leaning: &Leaning) {
        if !leaning.is_known() {
            return;
        }
        let (factor, lean) = (self.factor(), &mut self.background.lean);
        lean.clear();
        lean.resize(self.model.rows(), 0.0);
        leaning.add_pulls(&free_values(self.model, self.state), lean);
        factor.add_all_products(lean, &mut self.room.pulls);
    }

    /// Notes the leaning at the rows' last predictors.
    pub fn measure_leaning(&mut self, measured: &mut Measurements) -> Result<()> {
        let Measurements { count, anchor, products, squares } = measured;
        let (model, free) = (self.model, free_values(self.model, self.state));
        if *count == 0.0 {
            (*anchor, *squares) = (free.clone(), vec![0.0; model.rows()]);
            *products = zeros(free.len(), model.rows());
        }
        *count += 1.0;
        let blend = |mean: f64, new: f64| mean + (new - mean) / *count;
        combine(anchor, &free, blend);
        let curvatures = self.target.curvatures(model, self.state.further())?;
        combine(squares, &curvatures, |mean, curvature| blend(mean, curvature * curvature));
        let slopes = self.target.slopes.clone();
        for (at, (bounds, scale)) in model.parts.further.iter().enumerate() {
            let (mut moved, step) = (self.state.further().to_vec(), STEP * scale);
            moved[at] = bounds.to_natural(free[at] + step).0;
            if self.target.evaluate(model, &moved, true)?.is_finite() {
                let rates = &mut self.target.slopes;
                combine(rates, &slopes, |moved, slope| (moved - slope) / step);
                combine(rates, &curvatures, |rate, curvature| rate * curvature);
                combine(&mut products[at], rates, blend);
            }
        }
        Ok(())
    }

    /// What is carried along depends only on the covariances, so the move is a shear, and has no
    /// Jacobian. The frame must be fitted if there is any leaning.
    pub fn move_further(
        &mut self,
        (explorer, leaning): (&mut Explorer, &Leaning),
        frame: &mut Frame,
        random: &mut impl Rng,
    ) -> Result<()> {
        let (model, start) = (self.model, free_values(self.model, self.state));
        let carried: Vec<_> = leaning.rates.iter().map(|it| self.response_to(it, frame)).collect();
        let effects = if carried.is_empty() { Vec::new() } else { frame.origin_effects.clone() };
        let further = model.parts.further.iter().zip(self.state.further());
        let log_jacobian: f64 = further.map(|(it, &x)| it.0.to_free(x).1).sum();
        let mut here =
            log_jacobian + self.target.log_prior(self.state)? + self.log_likelihood(false)?;
        if !carried.is_empty() {
            here += self.effects_prior();
        }
        explorer.place(start.iter().copied());
        explorer.explore(here, random, |free| {
            let mut log_jacobian = 0.0;
            for (at, (bounds, _)) in model.parts.further.iter().enumerate() {
                let (value, log_slope) = bounds.to_natural(free[at]);
                self.state.parameters[model.size() + at] = value;
                log_jacobian += log_slope;
            }
            if !carried.is_empty() {
                self.state.coordinates.copy_from(&frame.origin);
                frame.origin_effects.clone_from(&effects);
                for (at, (coordinates, effects)) in carried.iter().enumerate() {
                    self.state.coordinates.axpy(free[at] - start[at], coordinates, 1.0);
                    add_columns(&mut frame.origin_effects, free[at] - start[at], effects);
                }
                return Ok(log_jacobian + self.height(frame, false)?);
            }
            let prior = log_jacobian + self.target.log_prior(self.state)?;
            if !prior.is_finite() {
                return Ok(prior);
            }
            Ok(prior + self.target.evaluate(model, self.state.further(), false)?)
        })
    }

    /// Offers the first further parameter fresh values, both near the `edge` of its plateau and
    /// far out on it. A negative binomial's dispersion may have a narrow peak and a wide plateau
    /// of equal mass, with too little between them for any local move.
    pub fn leap(&mut self, edge: f64, random: &mut impl Rng) -> Result<()> {
        let at = self.model.size();
        let mut here = self.state.parameters[at];
        if !LEAPS.contains(&(here - edge).asinh()) {
            return Ok(());
        }
        let mut log_weight = |value: f64| -> Result<f64> {
            self.state.parameters[at] = value;
            let prior = self.target.log_prior(self.state)? + (value - edge).hypot(1.0).ln();
            if !prior.is_finite() {
                return Ok(prior);
            }
            Ok(prior + self.target.evaluate(self.model, self.state.further(), false)?)
        };
        let mut height = log_weight(here)?;
        for _ in 0..2 {
            let there = edge + random.random_range(LEAPS).sinh();
            let (fall, offered) = (random.sample::<f64, _>(Exp1), log_weight(there)?);
            if offered > height - fall {
                (here, height) = (there, offered);
            }
        }
        self.state.parameters[at] = here;
        Ok(())
    }
}
