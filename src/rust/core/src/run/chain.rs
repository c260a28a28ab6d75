//! The one chain loop: burn-in, thinning, batch means, interrupts and progress.

use crate::metronome::Metronome;
use crate::{Error, Result};

/// A Markov chain, as the loop sees it.
pub trait Sampler {
    /// Makes one transition.
    fn step(&mut self) -> Result<()>;

    /// Makes one transition of the burn-in, where a sampler may adapt.
    fn warm_up(&mut self) -> Result<()> {
        self.step()
    }

    /// What to record of the current state; always the same length.
    fn output(&mut self) -> Result<&[f64]>;

    /// Called once row `row` of the draws is complete.
    fn end_row(&mut self, _row: usize) {}
}

/// Hears of progress several times a second, and stops the chain by returning an error.
pub trait Monitor {
    fn poll(&mut self, iterations_done: u64) -> Result<()>;
}

impl<F: FnMut(u64) -> Result<()>> Monitor for F {
    fn poll(&mut self, iterations_done: u64) -> Result<()> {
        self(iterations_done)
    }
}

/// After `burnin` steps, each of `rows` rows is the mean of `batch_length` outputs,
/// taken `spacing` steps apart.
#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub burnin: u64,
    pub rows: usize,
    pub batch_length: u64,
    pub spacing: u64,
}

impl Schedule {
    /// Keeps every `thin`-th state.
    pub fn draws(rows: usize, burnin: u64, thin: u64) -> Self {
        Self { burnin, rows, batch_length: 1, spacing: thin }
    }

    /// The share of all the steps that so many are.
    pub fn share(self, steps: u64) -> f64 {
        let kept = self.rows as f64 * self.batch_length as f64 * self.spacing as f64;
        steps as f64 / (self.burnin as f64 + kept).max(1.0)
    }
}

/// How far a chain got. The first `rows` rows of its draws are valid even after an error.
#[derive(Debug, Default)]
#[must_use]
pub struct Outcome {
    pub rows: usize,
    /// Steps begun, burn-in included.
    pub iterations: u64,
    pub error: Option<Error>,
}

impl Outcome {
    /// For callers with no use for an unfinished chain.
    pub fn finished(self) -> Result<()> {
        self.error.map_or(Ok(()), Err)
    }
}

/// Runs a chain into `draws`, a column-major matrix with `schedule.rows` rows.
pub fn run<S: Sampler + ?Sized>(
    sampler: &mut S,
    schedule: Schedule,
    draws: &mut [f64],
    monitor: &mut dyn Monitor,
) -> Outcome {
    let mut outcome = Outcome::default();
    outcome.error = fill(sampler, schedule, draws, &mut Pacer::new(monitor), &mut outcome).err();
    outcome
}

fn fill<S: Sampler + ?Sized>(
    sampler: &mut S,
    schedule: Schedule,
    draws: &mut [f64],
    pacer: &mut Pacer,
    outcome: &mut Outcome,
) -> Result<()> {
    for _ in 0..schedule.burnin {
        pacer.begin_step(&mut outcome.iterations)?;
        sampler.warm_up()?;
    }
    let mut sums = vec![0.0; draws.len().checked_div(schedule.rows).unwrap_or(0)];
    for row in 0..schedule.rows {
        for _ in 0..schedule.batch_length {
            for _ in 0..schedule.spacing {
                pacer.begin_step(&mut outcome.iterations)?;
                sampler.step()?;
            }
            let output = sampler.output()?;
            if schedule.batch_length == 1 {
                store_row(draws, row, schedule.rows, output.iter().copied());
            } else {
                sums.iter_mut().zip(output).for_each(|(sum, value)| *sum += value);
            }
        }
        if schedule.batch_length > 1 {
            let length = schedule.batch_length as f64;
            let means = sums.iter_mut().map(|sum| std::mem::take(sum) / length);
            store_row(draws, row, schedule.rows, means);
        }
        sampler.end_row(row);
        outcome.rows = row + 1;
    }
    Ok(())
}

/// Writes one row of a column-major matrix.
#[inline]
pub fn store_row(matrix: &mut [f64], row: usize, rows: usize, values: impl Iterator<Item = f64>) {
    for (column, value) in values.enumerate() {
        matrix[column * rows + row] = value;
    }
}

/// Polls a monitor by the clock.
pub struct Pacer<'a> {
    monitor: &'a mut dyn Monitor,
    metronome: Metronome,
}

impl<'a> Pacer<'a> {
    pub fn new(monitor: &'a mut dyn Monitor) -> Self {
        Self { monitor, metronome: Metronome::default() }
    }

    /// Counts one more step in `steps`, after polling if that is due.
    #[inline]
    pub fn begin_step(&mut self, steps: &mut u64) -> Result<()> {
        if self.metronome.is_due() {
            self.monitor.poll(*steps)?;
        }
        *steps += 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Counts its steps, and fails at a given one.
    struct Counter([f64; 2], f64);

    impl Sampler for Counter {
        fn step(&mut self) -> Result<()> {
            self.0 = [self.0[0] + 1.0, self.0[1] - 1.0];
            if self.0[0] == self.1 { Err(Error::Stopped) } else { Ok(()) }
        }

        fn output(&mut self) -> Result<&[f64]> {
            Ok(&self.0)
        }
    }

    #[test]
    fn rows_are_means_of_spaced_outputs_after_burnin() {
        let schedule = Schedule { burnin: 10, rows: 2, batch_length: 2, spacing: 3 };
        let mut draws = [0.0; 4];
        let outcome = run(&mut Counter([0.0; 2], -1.0), schedule, &mut draws, &mut |_| Ok(()));
        assert_eq!(draws, [14.5, 20.5, -14.5, -20.5]);
        assert_eq!((outcome.rows, outcome.iterations), (2, 22));
    }

    #[test]
    fn an_error_keeps_the_finished_rows() {
        let mut draws = [0.0; 8];
        let schedule = Schedule::draws(4, 0, 2);
        let outcome = run(&mut Counter([0.0; 2], 5.0), schedule, &mut draws, &mut |_| Ok(()));
        assert_eq!((outcome.rows, outcome.iterations), (2, 5));
        assert_eq!(draws[..2], [2.0, 4.0]);
    }

    #[test]
    fn the_monitor_stops_an_endless_chain() {
        let schedule = Schedule::draws(0, u64::MAX, 1);
        let mut stop = |_| Err(Error::Stopped);
        let outcome = run(&mut Counter([0.0; 2], -1.0), schedule, &mut [], &mut stop);
        assert_eq!(outcome.error, Some(Error::Stopped));
    }
}
