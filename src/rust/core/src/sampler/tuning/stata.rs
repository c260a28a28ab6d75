//! The adaptation of Stata's `bayesmh`.

use super::Tuner;
use super::window::Window;
use crate::sampler::WalkProposal;
use nalgebra::DMatrix;
use statrs::distribution::{ContinuousCDF, Normal};

#[derive(Debug, Clone, Copy)]
pub struct StataSettings {
    pub every: u64,
    pub min_updates: u64,
    pub max_updates: u64,
    pub alpha: f64,
    pub beta: f64,
    pub gamma: f64,
    pub tolerance: f64,
}

pub(super) struct Stata {
    settings: StataSettings,
    target: f64,
    acceptance: f64,
    updates: u64,
    finished: bool,
    window: Window,
}

impl Stata {
    pub fn new(size: usize, target: Option<f64>, settings: StataSettings) -> Self {
        let target = target.unwrap_or(if size == 1 { 0.44 } else { 0.234 });
        let window = Window::new(size);
        Self { settings, target, acceptance: target, updates: 0, finished: false, window }
    }

    fn update(&mut self, window: &Window, proposal: &mut WalkProposal) {
        let StataSettings { alpha, beta, gamma, .. } = self.settings;
        let observed = window.accepted as f64 / window.steps as f64;
        self.acceptance = (1.0 - alpha) * self.acceptance + alpha * observed;
        let on_target = (self.acceptance - self.target).abs() < self.settings.tolerance;
        if on_target && self.updates >= self.settings.min_updates {
            self.finished = true;
            return;
        }
        self.updates += 1;
        self.finished = self.updates >= self.settings.max_updates;
        let weight = beta / libm::pow(self.updates as f64, gamma);
        // A rate of zero, which `alpha = 1` allows, would end the walk for good.
        let quantile = |rate: f64| Normal::standard().inverse_cdf(rate.clamp(1e-12, 1.0) / 2.0);
        proposal.scale *= libm::exp(weight * (quantile(self.acceptance) - quantile(self.target)));

        let size = proposal.factor.nrows();
        let blend = window.whitened_covariance(&proposal.factor).and_then(|covariance| {
            (DMatrix::identity(size, size) * (1.0 - weight) + covariance * weight).cholesky()
        });
        if let Some(blend) = blend {
            proposal.factor = &proposal.factor * blend.l();
        }
    }
}

impl Tuner for Stata {
    fn observe(&mut self, point: &[f64], accepted: bool, proposal: &mut WalkProposal) {
        if self.finished {
            return;
        }
        self.window.add(point, accepted);
        if self.window.steps == self.settings.every {
            let window = std::mem::replace(&mut self.window, Window::new(point.len()));
            self.update(&window, proposal);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SETTINGS: StataSettings = StataSettings {
        every: 4,
        min_updates: 2,
        max_updates: 3,
        alpha: 0.75,
        beta: 0.8,
        gamma: 0.0,
        tolerance: 0.01,
    };

    /// Feeds windows with an acceptance of one half and a variance of 4.
    fn updates_made(target: f64, windows: usize) -> (u64, WalkProposal) {
        let mut tuner = Stata::new(1, Some(target), SETTINGS);
        let mut proposal = WalkProposal::for_normal(DMatrix::identity(1, 1));
        for (point, accepted) in
            [(0.0, true), (0.0, false), (0.0, false), (4.0, true)].repeat(windows)
        {
            tuner.observe(&[point], accepted, &mut proposal);
        }
        (tuner.updates, proposal)
    }

    #[test]
    fn one_update_follows_the_recursion() {
        let (_, proposal) = updates_made(0.44, 1);
        let quantile = |p| Normal::standard().inverse_cdf(p);
        let scale = 2.38 * (0.8 * (quantile(0.485 / 2.0) - quantile(0.22))).exp();
        assert!((proposal.scale - scale).abs() < 1e-12);
        assert!((proposal.factor[0].powi(2) - (0.2 + 0.8 * 4.0)).abs() < 1e-12);
    }

    #[test]
    fn updates_stop_at_the_minimum_on_target_and_at_the_maximum_off_it() {
        assert_eq!((updates_made(0.5, 10).0, updates_made(0.2, 10).0), (2, 3));
    }
}
