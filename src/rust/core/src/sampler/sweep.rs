//! A sampler whose transition applies each of its updates in turn.

use super::Walker;
use super::report::Report;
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

    /// What the last move adds to the acceptance rate.
    fn acceptance(&self, was_accepted: bool) -> f64 {
        f64::from(was_accepted)
    }

    /// Where an update that follows trajectories sums up those since the last draw.
    fn report(&mut self) -> Option<&mut Report> {
        None
    }

    /// Called after the last draw. An error discredits the run.
    fn finish(&mut self, _state: &[f64]) -> Result<()> {
        Ok(())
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
    /// A [`Report::row`] for each draw, if any update has reports.
    reports: Option<Vec<f64>>,
}

impl<T: LogDensity> Sweep<T> {
    /// Takes up the counts of `record`, if it has any.
    pub fn resume(
        walker: Walker<T>,
        mut updates: Vec<Box<dyn Update<T>>>,
        record: &Record,
    ) -> Self {
        let counts = |name| {
            record.sized(name, updates.len()).map_or(vec![0.0; updates.len()], <[f64]>::to_vec)
        };
        let (accepted, attempted) = (counts("accepted"), counts("attempted"));
        let reports = updates.iter_mut().any(|update| update.report().is_some()).then(Vec::new);
        Self { walker, updates, accepted, attempted, last_check: |_, _| Ok(()), reports }
    }

    pub fn with_last_check(self, last_check: LastCheck<T>) -> Self {
        Self { last_check, ..self }
    }

    pub fn target_and_state(&mut self) -> (&mut T, &[f64]) {
        self.walker.target_and_state()
    }
}

impl<T: LogDensity> Sampler for Sweep<T> {
    #[inline]
    fn step(&mut self) -> Result<()> {
        for (index, update) in self.updates.iter_mut().enumerate() {
            let was_accepted = update.step(&mut self.walker)?;
            self.accepted[index] += update.acceptance(was_accepted);
            self.attempted[index] += 1.0;
        }
        Ok(())
    }

    fn warm_up(&mut self) -> Result<()> {
        self.updates.iter_mut().try_for_each(|update| update.warm_up(&mut self.walker).map(drop))
    }

    #[inline]
    fn output(&mut self) -> Result<&[f64]> {
        if let Some(rows) = &mut self.reports {
            let reports = self.updates.iter_mut().filter_map(|update| update.report());
            let whole = reports.map(std::mem::take).fold(Report::default(), Report::followed_by);
            rows.extend(whole.row(self.walker.log_density()?));
        }
        Ok(self.walker.state())
    }
}

impl<T: LogDensity> Resumable for Sweep<T> {
    fn finish(&mut self) -> Result<()> {
        let (target, state) = self.walker.target_and_state();
        self.updates.iter_mut().try_for_each(|update| update.finish(state))?;
        (self.last_check)(target, state)
    }

    fn take_notes(&mut self) -> Vec<f64> {
        self.reports.take().unwrap_or_default()
    }

    fn save(&self, record: &mut Record) {
        self.walker.save(record);
        record.set("accepted", self.accepted.as_slice());
        record.set("attempted", self.attempted.as_slice());
        self.updates.iter().enumerate().for_each(|(index, update)| update.save(index, record));
    }
}
