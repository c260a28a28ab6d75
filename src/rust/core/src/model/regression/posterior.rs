//! A likelihood and its priors, built in or the user's own, as one target.

use super::rows::Scratch;
use super::{Likelihood, NormalPrior, ScalarPrior};
use crate::density::LogDensity;
use crate::simd::Level;
use crate::{Error, Result};
use nalgebra::DVector;
use std::sync::Arc;

/// The built-in part of a posterior, which all chains share.
pub struct Model {
    /// `None` if the user has their own.
    pub likelihood: Option<Likelihood>,
    pub log_likelihood_constant: f64,
    /// One for each parameter; flat where a joint prior or the user's own applies.
    pub priors: Vec<ScalarPrior>,
    pub joint_prior: Option<NormalPrior>,
    pub log_prior_constant: f64,
}

pub struct Posterior<F> {
    model: Arc<Model>,
    pub own_likelihood: Option<F>,
    pub own_prior: Option<F>,
    level: Level,
    scratch: Box<Scratch>,
    whitened: DVector<f64>,
}

impl<F: LogDensity> Posterior<F> {
    pub fn new(model: Arc<Model>, own_likelihood: Option<F>, own_prior: Option<F>) -> Result<Self> {
        let joint_size = model.joint_prior.as_ref().map_or(0, NormalPrior::size);
        let read = model.likelihood.as_ref().map_or(0, Likelihood::parameters);
        if read.max(joint_size) > model.priors.len() {
            return Err(Error::invalid("The fit is damaged: a parameter has no prior."));
        }
        let (level, whitened) = (Level::best(), DVector::zeros(joint_size));
        Ok(Self { model, own_likelihood, own_prior, level, scratch: Box::default(), whitened })
    }

    #[inline]
    pub fn log_prior(&mut self, state: &[f64]) -> Result<f64> {
        let terms = self.model.priors.iter().zip(state).map(|(it, &x)| it.log_density_in(x, state));
        let mut total = self.model.log_prior_constant + terms.sum::<f64>();
        if let Some(joint) = &self.model.joint_prior {
            total += joint.log_unnormalised(state, &mut self.whitened);
        }
        match &mut self.own_prior {
            _ if !total.is_finite() => Ok(f64::NEG_INFINITY),
            Some(own) => Ok(total + own.log_density(state)?),
            None => Ok(total),
        }
    }

    /// The state must lie in the support of the prior.
    #[inline]
    pub fn log_likelihood(&mut self, state: &[f64]) -> Result<f64> {
        let mut total = self.model.log_likelihood_constant;
        if let Some(likelihood) = &self.model.likelihood {
            total += likelihood.evaluate(state, self.level, &mut self.scratch);
        }
        self.own_likelihood.as_mut().map_or(Ok(total), |own| Ok(total + own.log_density(state)?))
    }
}

impl<F: LogDensity> LogDensity for Posterior<F> {
    #[inline]
    fn log_density(&mut self, state: &[f64]) -> Result<f64> {
        let log_prior = self.log_prior(state)?;
        if log_prior.is_finite() {
            Ok(log_prior + self.log_likelihood(state)?)
        } else {
            Ok(log_prior)
        }
    }
}
