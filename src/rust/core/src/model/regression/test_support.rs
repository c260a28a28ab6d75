//! Runs one update alone, for the tests of this module.

use crate::Result;
use crate::run::chain::{self, Schedule};
use crate::run::{Record, Stream};
use crate::sampler::{Sweep, Update, Walker};

type Density = fn(&[f64]) -> Result<f64>;

pub fn start_at(position: &[f64]) -> Record {
    let mut record = Record::default();
    record.set("position", position);
    Stream::new(&[7; 32]).unwrap().save(&mut record);
    record
}

/// The draws of the first variable.
pub fn run(
    target: Density,
    update: impl Update<Density> + 'static,
    record: &Record,
    rows: usize,
) -> Vec<f64> {
    let walker = Walker::resume(target, record).unwrap();
    let mut draws = vec![0.0; rows * walker.state().len()];
    let mut sweep = Sweep::resume(walker, vec![Box::new(update)], record);
    let schedule = Schedule::draws(rows, 100, 1);
    chain::run(&mut sweep, schedule, &mut draws, &mut |_| Ok(())).finished().unwrap();
    draws[..rows].to_vec()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of a density, by the midpoint rule.
pub fn exact_mean(log_density: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let grid = || (0..200_000).map(|i| from + (to - from) * (f64::from(i) + 0.5) / 2e5);
    let mass: f64 = grid().map(|x| log_density(x).exp()).sum();
    grid().map(|x| x * log_density(x).exp()).sum::<f64>() / mass
}
