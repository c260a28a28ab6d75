//! The log density of one of mcmc's samplers: quick where it can be, and R's own where it must be.

use super::race::{Engine, Race};
use crate::density::{
    LogDensity, NativeFunction, Purpose, StateFunction, StateProgram, only_value,
};
use crate::program::Program;
use crate::{Error, Result};
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

/// Close calls come by chance only a few times in a run. More mean that the density has plateaus.
const CHANCE_TIES: u64 = 8;
const MOST_PLATEAUS: usize = 1 << 16;
/// The most seconds that R's wrappers add to a check, and the least that a call of BLAS is worth.
const OVERHEAD: f64 = 20e-6;

/// A log density, and whether it is R's to the last bit.
#[derive(Debug, Clone, Copy, Default)]
pub struct Height {
    pub value: f64,
    is_settled: bool,
}

/// Builds the program of [`crate::program::fingerprint_only`], which few runs need.
pub type LoadFingerprint = Box<dyn FnOnce() -> Result<Arc<Program>>>;

pub struct Target<F> {
    function: NativeFunction<F>,
    race: Option<Race>,
    load_fingerprint: Option<LoadFingerprint>,
    fingerprint: Option<StateProgram>,
    /// R's value for each fingerprint.
    plateaus: HashMap<u64, f64>,
    /// How many states R has evaluated to settle a decision, or because it was quicker.
    ties: u64,
    states_won: u64,
    /// How often R had been called when the race last asked, and when that was.
    earlier: (u64, Instant),
}

impl<F: StateFunction> Target<F> {
    pub fn new(function: NativeFunction<F>, load_fingerprint: Option<LoadFingerprint>) -> Self {
        Self {
            race: function.is_compiled().then(|| Race::new(Instant::now())),
            function,
            load_fingerprint,
            fingerprint: None,
            plateaus: HashMap::new(),
            ties: 0,
            states_won: 0,
            earlier: (0, Instant::now()),
        }
    }

    /// The height at `state`, which must be finite or -Inf.
    #[inline]
    pub fn height(&mut self, state: &[f64]) -> Result<Height> {
        let height = if self.next_engine() == Engine::R {
            self.states_won += 1;
            let value = self.function.original().evaluate_for(Purpose::Instead, state)?;
            Height { value: only_value(value, state)?, is_settled: true }
        } else {
            let value = self.function.log_density(state)?;
            Height { value, is_settled: !self.function.answered() }
        };
        match height.value {
            value if value < f64::INFINITY => Ok(height),
            f64::INFINITY => Err(Error::at_state("The log density returned +Inf", state)),
            _ => Err(Error::at_state("The log density returned NA or NaN", state)),
        }
    }

    /// The height at the start of a chain, which must be finite.
    pub fn initial_height(&mut self, state: &[f64]) -> Result<Height> {
        let height = self.height(state)?;
        let problem =
            "`initial` must be possible, but gives log unnormalized density -Inf at initial state";
        height.value.is_finite().then_some(height).ok_or_else(|| Error::at_state(problem, state))
    }

    #[inline]
    fn next_engine(&mut self) -> Engine {
        let Some(race) = &mut self.race else { return Engine::Native };
        if race.ends_window() {
            let (now, calls) = (Instant::now(), self.function.calls_of_original() + self.ties);
            let (check, earlier) = (self.function.quickest_check(), &mut self.earlier);
            race.next_window(now, |cost| {
                let (calls_before, since) = std::mem::replace(earlier, (calls, now));
                let in_r = (calls - calls_before) as f64 * check.min(1.0);
                // A check runs without R's byte compiler, so R itself may be several times quicker.
                match in_r > (now - since).as_secs_f64() / 10.0 {
                    true => cost > (check - OVERHEAD) / 5.0 || check.is_infinite(),
                    false => cost > OVERHEAD.max(check / 2.0),
                }
            });
        }
        race.engine
    }

    /// A generous bound on how far `height` may be from R's.
    #[inline]
    pub fn tolerance(&self, height: Height) -> f64 {
        if height.is_settled { 0.0 } else { self.function.tolerance(height.value) }
    }

    /// Makes `height` R's own value at `state`, and gives that.
    pub fn settle(&mut self, height: &mut Height, state: &[f64]) -> Result<f64> {
        if self.tolerance(*height) > 0.0 {
            *height = Height { value: self.exact_value(state)?, is_settled: true };
        }
        Ok(height.value)
    }

    fn exact_value(&mut self, state: &[f64]) -> Result<f64> {
        if let Some(load) = self.load_fingerprint.take_if(|_| self.ties >= CHANCE_TIES) {
            self.fingerprint = Some(StateProgram::new(load()?)?);
        }
        let original = self.function.original();
        let key = self.fingerprint.as_mut().map_or(Ok(None), |f| f.fingerprint(state, original))?;
        if let Some(&value) = key.and_then(|key| self.plateaus.get(&key)) {
            return Ok(value);
        }
        self.ties += 1;
        let value = only_value(original.evaluate_for(Purpose::Check, state)?, state)?;
        if self.plateaus.len() == MOST_PLATEAUS {
            self.plateaus.clear();
        }
        self.plateaus.extend(key.map(|key| (key, value)));
        Ok(value)
    }

    /// Fails with [`Error::Mismatch`] unless the program and R agree at `state`.
    pub fn check(&mut self, state: &[f64]) -> Result<()> {
        self.function.check(state)
    }

    /// How many states R evaluated to settle a decision, and how many because it was quicker.
    pub fn states_in_r(&self) -> [u64; 2] {
        [self.ties, self.states_won]
    }
}
