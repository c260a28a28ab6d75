//! A sampler whose transition applies each of its updates in turn.

use super::Walker;
use crate::Result;
use crate::density::LogDensity;
use crate::run::Record;
use crate::run::chain::Sampler;
use crate::run::chains::Resumable;

/// A move that leaves the target invariant.
pub trait Update<T> {
    /// Makes the move, and says whether it was accepted.
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool>;

    /// Makes a move of the burn-in, where the update may adapt.
    fn warm_up(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        self.step(walker)
    }

    /// Saves what the burn-in has tuned. `index` is the update's place in its sweep.
    fn save(&self, _index: usize, _record: &mut Record) {}
}

/// A check of the target at a chain's last state.
pub type LastCheck<T> = fn(&mut T, &[f64]) -> Result<()>;

/// Metropolis-within-Gibbs, with acceptance counted for each update after the burn-in.
pub struct Sweep<T> {
    walker: Walker<T>,
    updates: Vec<Box<dyn Update<T>>>,
    accepted: Vec<f64>,
    attempted: Vec<f64>,
    last_check: LastCheck<T>,
}

impl<T: LogDensity> Sweep<T> {
    /// Takes up the counts of `record`, if it has any.
    pub fn resume(walker: Walker<T>, updates: Vec<Box<dyn Update<T>>>, record: &Record) -> Self {
        let counts = |name| {
            record.sized(name, updates.len()).map_or(vec![0.0; updates.len()], <[f64]>::to_vec)
        };
        let (accepted, attempted) = (counts("accepted"), counts("attempted"));
        Self { walker, updates, accepted, attempted, last_check: |_, _| Ok(()) }
    }

    pub fn with_last_check(self, last_check: LastCheck<T>) -> Self {
        Self { last_check, ..self }
    }
}

impl<T: LogDensity> Sampler for Sweep<T> {
    #[inline]
    fn step(&mut self) -> Result<()> {
        for (index, update) in self.updates.iter_mut().enumerate() {
            self.accepted[index] += f64::from(update.step(&mut self.walker)?);
            self.attempted[index] += 1.0;
        }
        Ok(())
    }

    fn warm_up(&mut self) -> Result<()> {
        self.updates.iter_mut().try_for_each(|update| update.warm_up(&mut self.walker).map(drop))
    }

    #[inline]
    fn output(&mut self) -> Result<&[f64]> {
        Ok(self.walker.state())
    }
}

impl<T: LogDensity> Resumable for Sweep<T> {
    fn finish(&mut self) -> Result<()> {
        let (target, state) = self.walker.target_and_state();
        (self.last_check)(target, state)
    }

    fn save(&self, record: &mut Record) {
        self.walker.save(record);
        record.set("accepted", self.accepted.as_slice());
        record.set("attempted", self.attempted.as_slice());
        self.updates.iter().enumerate().for_each(|(index, update)| update.save(index, record));
    }
}
