//! The burn-in of NUTS: ever longer windows that each end with a new metric, and then a stretch in
//! which the step size settles.

use super::hamiltonian::Place;
use super::metric::Metric;
use super::step_size::StepTuner;
use super::window::Window;
use crate::sampler::report::Report;

/// The share of the burn-in that has windows, and that of a window's end at which it begins.
const WINDOWED: f64 = 0.88;
const BEGINNING: f64 = 0.6;
const EARLIEST_END: f64 = 4.0;
/// The first window's paths double this often at most, and each later one's once more. A poor
/// metric is thus replaced before much is spent on it.
const FIRST_DEPTH: u32 = 4;
/// A fit may always take so many operations, and more as far as its window has.
const FREE_OPERATIONS: f64 = 1e6;

/// What an iteration of the burn-in has changed.
pub enum Change {
    StepSize(f64),
    Metric(Metric),
}

pub struct WarmUp {
    burnin: u64,
    done: u64,
    /// The iterations at which windows end, the last first.
    ends: Vec<u64>,
    window: Window,
    steps_in_window: u64,
    max_depth: u32,
    tuner: StepTuner,
}

impl WarmUp {
    pub fn new(size: usize, burnin: u64, tuner: StepTuner) -> Self {
        let ends =
            std::iter::successors(Some(WINDOWED * burnin as f64), |end| Some(end * BEGINNING));
        let ends: Vec<_> =
            ends.take_while(|&end| end >= EARLIEST_END).map(|end| end as u64).collect();
        let window = Window::new(size, ends.last().copied().unwrap_or(0));
        Self { burnin, done: 0, ends, window, steps_in_window: 0, max_depth: FIRST_DEPTH, tuner }
    }

    pub fn max_depth(&self) -> u32 {
        if self.ends.len() > 1 { self.max_depth } else { u32::MAX }
    }

    /// Hears of one iteration, and of the `places` that it saw. A gradient takes so much `work`.
    pub fn observe<'a>(
        &mut self,
        report: &Report,
        places: impl Iterator<Item = &'a Place>,
        metric: &Metric,
        work: usize,
    ) -> Change {
        self.done += 1;
        let step_size = self.tuner.update(report.acceptance());
        if !self.ends.is_empty() {
            places.for_each(|place| self.window.add(place));
            self.steps_in_window += report.steps;
        }
        if self.ends.pop_if(|end| *end == self.done).is_none() {
            let is_last = self.done == self.burnin;
            return Change::StepSize(if is_last { self.tuner.last() } else { step_size });
        }
        let size = metric.scales.len();
        let spent = std::mem::take(&mut self.steps_in_window) as f64 * (work + 50 * size) as f64;
        let metric = self.window.fit(metric, FREE_OPERATIONS + spent);
        self.window = Window::new(size, self.ends.last().map_or(0, |end| end - self.done));
        self.max_depth += 1;
        Change::Metric(metric)
    }

    pub fn tuner(&mut self) -> &mut StepTuner {
        &mut self.tuner
    }
}
