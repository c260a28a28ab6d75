//! One chain's way to the priors and to the likelihood of its rows, built in or the user's own.

use super::model::{Multilevel, State};
use super::surrogate::weigh;
use super::vectors::{Columns, add_multiple, combine, sum};
use crate::density::{NativeFunction, Purpose, StateFunction};
use crate::metronome::Metronome;
use crate::model::regression::Posterior;
use crate::simd::has_nan;
use crate::{Error, Result};
use nalgebra::DVector;

/// The steps of the differences that give a slope and a curvature, in the model's unit.
const SLOPE_STEP: f64 = 1e-5;
const CURVATURE_STEP: f64 = 1e-2;

/// The user's functions.
pub struct OwnFunctions<F> {
    /// Of the predictors and then the further parameters. It gives each row's term, or their sum.
    pub likelihood: Option<NativeFunction<F>>,
    /// Of the same, where an observation has several predictors. It gives a surrogate's weights.
    pub information: Option<NativeFunction<F>>,
    /// Of the coefficients and the further parameters.
    pub prior: Option<NativeFunction<F>>,
    /// Each is of the variances of one covariance.
    pub variance_priors: Vec<NativeFunction<F>>,
}

pub(super) struct Target<F> {
    pub priors: Posterior<NativeFunction<F>>,
    pub own_likelihood: Option<NativeFunction<F>>,
    information: Option<NativeFunction<F>>,
    pub variance_priors: Vec<NativeFunction<F>>,
    /// Each row's predictor, and what was last found of its term there.
    pub eta: Vec<f64>,
    pub terms: Vec<f64>,
    pub slopes: Vec<f64>,
    /// What the user's likelihood was last given.
    pub input: Vec<f64>,
    pub met_nan: bool,
    metronome: Metronome,
}

impl<F: StateFunction> Target<F> {
    pub fn new(model: &Multilevel, own: OwnFunctions<F>) -> Result<Self> {
        let rows = if model.exact.is_some() { 0 } else { model.rows() };
        Ok(Self {
            priors: Posterior::new(model.parts.priors.clone(), None, own.prior)?,
            own_likelihood: own.likelihood,
            information: own.information,
            variance_priors: own.variance_priors,
            eta: vec![0.0; rows],
            terms: vec![0.0; rows],
            slopes: vec![0.0; rows],
            input: Vec::new(),
            met_nan: false,
            metronome: Metronome::default(),
        })
    }

    pub fn log_prior(&mut self, state: &State) -> Result<f64> {
        let value = self.priors.log_prior(&state.parameters)?;
        self.met_nan |= value.is_nan();
        Ok(value)
    }

    pub fn set_predictors(&mut self, model: &Multilevel, at: &DVector<f64>, effects: &[Columns]) {
        self.eta.copy_from_slice(&model.parts.offset);
        for (column, &weight) in model.parts.x.chunks_exact(model.rows()).zip(at) {
            add_multiple(&mut self.eta, weight, column);
        }
        for (factor, effects) in model.parts.factors.iter().zip(effects) {
            factor.add_effects(effects, &mut self.eta);
        }
    }

    /// The log-likelihood at `eta`.
    pub fn evaluate(
        &mut self,
        model: &Multilevel,
        further: &[f64],
        with_slopes: bool,
    ) -> Result<f64> {
        let Some(own) = &mut self.own_likelihood else {
            let slopes = with_slopes.then_some(self.slopes.as_mut_slice());
            model.parts.outcome.evaluate(&self.eta, further, &mut self.terms, slopes);
            return Ok(sum(&self.terms));
        };
        self.input.clear();
        self.input.extend(self.eta.iter().chain(further));
        let count = if model.is_by_row() { model.observations() } else { 1 };
        self.terms[..count].copy_from_slice(call(own, &mut self.metronome, &self.input, count)?);
        self.met_nan |= has_nan(&self.terms);
        if with_slopes {
            // Each call moves one predictor of every term.
            let parts = self.eta.chunks_exact(count).zip(self.slopes.chunks_exact_mut(count));
            for (part, (eta, slopes)) in parts.enumerate() {
                let unit = model.units[part.min(model.units.len() - 1)];
                let step = |eta: f64| SLOPE_STEP * unit + 1e-9 * eta.abs();
                combine(&mut self.input[part * count..], eta, |_, eta| eta + step(eta));
                slopes.copy_from_slice(call(own, &mut self.metronome, &self.input, count)?);
                self.input[part * count..][..count].copy_from_slice(eta);
                combine(slopes, &self.terms, |moved, term| moved - term);
                let finite = |slope: f64| if slope.is_finite() { slope } else { 0.0 };
                combine(slopes, eta, |rise, eta| finite(rise / step(eta)));
            }
        }
        Ok(sum(&self.terms))
    }

    /// Minus the second derivative of each row's term at `eta`. It leaves the slopes there too.
    pub fn curvatures(&mut self, model: &Multilevel, further: &[f64]) -> Result<Vec<f64>> {
        let (centre, step) = (self.eta.clone(), CURVATURE_STEP * model.units[0]);
        combine(&mut self.eta, &centre, |_, eta| eta + step);
        self.evaluate(model, further, true)?;
        let mut curvatures = self.slopes.clone();
        self.eta = centre;
        self.evaluate(model, further, true)?;
        combine(&mut curvatures, &self.slopes, |moved, slope| (slope - moved) / step);
        Ok(curvatures)
    }

    /// The weights and pulls of a surrogate that touches the likelihood at `eta`.
    pub fn tangent(&mut self, model: &Multilevel, further: &[f64]) -> Result<[Vec<f64>; 2]> {
        self.tangent_if_finite(model, further)?.ok_or_else(|| {
            Error::invalid("The slopes of `formula` are not finite. Bound its parameters.")
        })
    }

    pub fn tangent_if_finite(
        &mut self,
        model: &Multilevel,
        further: &[f64],
    ) -> Result<Option<[Vec<f64>; 2]>> {
        let Some(weights) = self.weights(model, further)? else { return Ok(None) };
        let (mut gaps, mut pulls) = (self.eta.clone(), self.slopes.clone());
        combine(&mut gaps, &model.parts.offset, |eta, offset| eta - offset);
        weigh(&weights, 1.0, &gaps, &mut pulls);
        combine(&mut pulls, &self.slopes, |pull, slope| slope + pull);
        Ok(Some([weights, pulls]))
    }

    /// It leaves the slopes at `eta` too.
    fn weights(&mut self, model: &Multilevel, further: &[f64]) -> Result<Option<Vec<f64>>> {
        if model.parts.predictors > 1 {
            self.evaluate(model, further, true)?;
            let weights = self.information.as_mut().map(|it| it.unchecked_value(&self.input));
            let is_usable = |weights: &&[f64]| {
                weights.len() == model.rows() * model.parts.predictors && sum(weights).is_finite()
            };
            return Ok(weights.transpose()?.filter(is_usable).map(<[f64]>::to_vec));
        }
        let mut weights = self.curvatures(model, further)?;
        // A row with no curvature here, as far out in a heavy tail, may have some nearby.
        let typical = model.units[0].powi(-2);
        let is_usable = |weight: f64| weight > 1e-7 * typical && weight.is_finite();
        weights.iter_mut().filter(|it| !is_usable(**it)).for_each(|it| *it = 0.1 * typical);
        Ok(Some(weights))
    }
}

fn call<'a>(
    own: &'a mut NativeFunction<impl StateFunction>,
    metronome: &mut Metronome,
    input: &[f64],
    count: usize,
) -> Result<&'a [f64]> {
    // An iteration may hold a call for every row.
    if metronome.is_due() {
        own.original().evaluate_for(Purpose::Pause, &[])?;
    }
    match own.evaluate(input)? {
        terms if terms.len() != count => {
            Err(Error::invalid("`likelihood` must always return as many numbers, but did not."))
        }
        terms if terms.contains(&f64::INFINITY) => {
            Err(Error::invalid("`likelihood` returned +Inf."))
        }
        terms => Ok(terms),
    }
}
