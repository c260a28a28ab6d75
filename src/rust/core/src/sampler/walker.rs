//! A chain's place on its target, and the Metropolis rule by which it moves.

use crate::density::LogDensity;
use crate::run::{Record, Stream};
use crate::{Error, Result};
use rand::Rng;
use rand_distr::Exp1;

/// What every update of one chain shares.
pub struct Walker<T> {
    pub target: T,
    pub random: Stream,
    /// Whether NaN from the density rejects a proposal, instead of stopping the chain.
    pub reject_nan: bool,
    state: Vec<f64>,
    candidate: Vec<f64>,
    /// Unknown after a move that did not need it.
    log_density: Option<f64>,
    nan_count: f64,
}

impl<T: LogDensity> Walker<T> {
    /// Takes up a record with a `position` and a `stream`.
    pub fn resume(target: T, record: &Record) -> Result<Self> {
        let state = record.get("position")?.to_vec();
        Ok(Self {
            target,
            random: Stream::resume(record)?,
            reject_nan: false,
            candidate: state.clone(),
            state,
            log_density: record.number("log_density"),
            nan_count: record.number("nan_count").unwrap_or(0.0),
        })
    }

    pub fn save(&self, record: &mut Record) {
        record.set("position", self.state.as_slice());
        record.set("log_density", self.log_density.as_slice());
        record.set("nan_count", [self.nan_count]);
        self.random.save(record);
    }

    #[inline]
    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The state, for a move that is always accepted.
    pub fn state_mut(&mut self) -> &mut [f64] {
        self.log_density = None;
        &mut self.state
    }

    /// Moves to a state whose log density is known.
    pub fn move_to(&mut self, state: &[f64], log_density: f64) {
        self.state.copy_from_slice(state);
        self.log_density = Some(log_density);
    }

    #[inline]
    pub fn log_density(&mut self) -> Result<f64> {
        self.log_density.map_or_else(|| self.refresh_log_density(), Ok)
    }

    /// A fresh copy of the state, for an update to turn into its proposal.
    #[inline]
    pub fn new_candidate(&mut self) -> &mut [f64] {
        self.candidate.copy_from_slice(&self.state);
        &mut self.candidate
    }

    /// Moves to the candidate with the Metropolis-Hastings probability. `log_correction` takes
    /// the state and the candidate, and is not called if the candidate has zero density.
    #[inline]
    pub fn consider(
        &mut self,
        log_correction: impl FnOnce(&[f64], &[f64]) -> Result<f64>,
    ) -> Result<bool> {
        let current = self.log_density()?;
        // Drawn even for an uphill move, so that the stream never depends on a density's last bits.
        let allowed_fall: f64 = self.random.sample(Exp1);
        let proposed = self.target.log_density(&self.candidate)?;
        if !proposed.is_finite() {
            return self.refuse(proposed);
        }
        let log_ratio = proposed - current + log_correction(&self.state, &self.candidate)?;
        let accepted = log_ratio > -allowed_fall;
        if accepted {
            std::mem::swap(&mut self.state, &mut self.candidate);
            self.log_density = Some(proposed);
        }
        Ok(accepted)
    }

    fn refuse(&mut self, value: f64) -> Result<bool> {
        if value.is_nan() && self.reject_nan {
            self.nan_count += 1.0;
        } else if value != f64::NEG_INFINITY {
            return Err(unusable_density(value, &self.candidate));
        }
        Ok(false)
    }

    fn refresh_log_density(&mut self) -> Result<f64> {
        let value = self.target.log_density(&self.state)?;
        if value == f64::NEG_INFINITY {
            let problem = "A Gibbs step and the log density disagree: the density is zero";
            return Err(Error::at_state(problem, &self.state));
        }
        if !value.is_finite() {
            return Err(unusable_density(value, &self.state));
        }
        self.log_density = Some(value);
        Ok(value)
    }

    /// The target and the state together, for a last check of one at the other.
    pub fn target_and_state(&mut self) -> (&mut T, &[f64]) {
        (&mut self.target, &self.state)
    }
}

fn unusable_density(value: f64, state: &[f64]) -> Error {
    let shown = if value.is_nan() { "NaN or NA" } else { "+Inf" };
    Error::at_state(format!("The log density returned {shown}"), state)
}
