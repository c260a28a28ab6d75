//! The default adaptation: a stochastic search for the scale, and a covariance that changes only
//! in the directions where the chain has shown it to be wrong.

use super::Tuner;
use super::window::Window;
use crate::sampler::WalkProposal;

/// Steps between changes of the scale.
const BATCH: u64 = 10;
/// Keeps the scale finite on a target that accepts everything, or nothing.
const SCALE_RANGE: (f64, f64) = (1e-100, 1e100);
/// The most that one window may stretch a direction, or shrink it.
const LARGEST_STRETCH: f64 = 30.0;

pub(super) struct Robust {
    steps: u64,
    scale: ScaleSearch,
    window: Window,
    window_length: u64,
    /// The covariance is learnt between these steps: after the chain has left its start behind,
    /// and early enough for the scale to settle.
    first_window_step: u64,
    last_window_step: u64,
}

impl Robust {
    pub fn new(size: usize, burnin: u64, target: Option<f64>) -> Self {
        // The best rates for a normal target, which are those of `WalkProposal::normal_scale`.
        let target = target.unwrap_or(match size {
            1 => 0.44,
            2 => 0.35,
            _ => 0.24,
        });
        Self {
            steps: 0,
            scale: ScaleSearch { target, accepted: 0, turns: 0, was_high: false },
            window: Window::new(size),
            window_length: (15 * size as u64).max(50),
            first_window_step: burnin / 16,
            last_window_step: if size == 1 { 0 } else { burnin - burnin / 4 },
        }
    }

    fn learn_covariance(&mut self, point: &[f64], accepted: bool, proposal: &mut WalkProposal) {
        self.window.add(point, accepted);
        let left = self.last_window_step - self.steps;
        // A window goes on to the end rather than leave too little for the next.
        if left == 0 || (self.window.steps >= self.window_length && left >= self.window_length) {
            let window = std::mem::replace(&mut self.window, Window::new(point.len()));
            if reshape(&window, proposal).is_some() {
                self.scale.turns = self.scale.turns.min(4);
            }
            self.window_length += self.window_length / 4;
        }
    }
}

impl Tuner for Robust {
    fn observe(&mut self, point: &[f64], accepted: bool, proposal: &mut WalkProposal) {
        self.steps += 1;
        self.scale.accepted += u64::from(accepted);
        if self.steps.is_multiple_of(BATCH) {
            let scale = proposal.scale * self.scale.end_batch();
            proposal.scale = scale.clamp(SCALE_RANGE.0, SCALE_RANGE.1);
        }
        if self.steps > self.first_window_step && self.steps <= self.last_window_step {
            self.learn_covariance(point, accepted, proposal);
        }
    }
}

/// Robbins-Monro with Kesten's (1958) rule: the gain falls only when the error changes sign, so a
/// scale that is wrong by orders of magnitude is left quickly.
struct ScaleSearch {
    target: f64,
    accepted: u64,
    turns: u64,
    was_high: bool,
}

impl ScaleSearch {
    /// The multiplier of the scale.
    fn end_batch(&mut self) -> f64 {
        let error = std::mem::take(&mut self.accepted) as f64 / BATCH as f64 - self.target;
        self.turns += u64::from((error > 0.0) != self.was_high);
        self.was_high = error > 0.0;
        libm::exp(error * 4.0 / (2.0 + self.turns as f64))
    }
}

/// Stretches the proposal along the eigenvectors of the window's covariance whose eigenvalues
/// sampling noise cannot explain, if there are any. A short window therefore cannot flatten it.
fn reshape(window: &Window, proposal: &mut WalkProposal) -> Option<()> {
    let size = proposal.factor.nrows();
    let normal_scale = WalkProposal::normal_scale(size);
    // Were the proposal right, this would be the target's factor, and the walk a diffusion worth
    // this many independent draws.
    let implied_factor = &proposal.factor * (proposal.scale / normal_scale);
    let draws = window.accepted as f64 * (normal_scale * normal_scale / 2.0).min(0.5);
    if window.accepted <= size as u64 {
        return None;
    }
    let covariance = window.whitened_covariance(&implied_factor)?;
    let mut eigen = covariance.try_symmetric_eigen(f64::EPSILON, 100 * size)?;

    // The sds of pure noise lie within this distance of 1 (Davidson and Szarek, 2001).
    let noise = ((size as f64).sqrt() + 1.0) / draws.sqrt();
    let stretches = eigen.eigenvalues.map(|variance| match variance.max(0.0).sqrt() {
        sd if sd > 1.0 + noise => (sd - noise / 2.0).min(LARGEST_STRETCH),
        sd if sd < 1.0 - noise => (sd + noise / 2.0).max(1.0 / LARGEST_STRETCH),
        _ => 1.0,
    });
    if stretches.iter().all(|&stretch| stretch == 1.0) {
        return None;
    }
    for (mut direction, stretch) in eigen.eigenvectors.column_iter_mut().zip(&stretches) {
        direction *= *stretch;
    }
    let factor = implied_factor * eigen.eigenvectors;
    // This scale keeps the acceptance rate, if the new covariance is the target's.
    let scale = normal_scale * stretches.map(|stretch| stretch.powi(-2)).mean().sqrt();
    factor.iter().all(|entry| entry.is_finite()).then(|| *proposal = WalkProposal { factor, scale })
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;

    /// The proposal after a window of `steps` accepted steps, in units of the one before.
    fn reshaped(steps: u32, point: impl Fn(f64) -> [f64; 3]) -> DMatrix<f64> {
        let mut window = Window::new(3);
        (0..steps).for_each(|step| window.add(&point(f64::from(step)), true));
        let mut proposal = WalkProposal::for_normal(DMatrix::identity(3, 3));
        reshape(&window, &mut proposal);
        proposal.factor
    }

    /// Three uncorrelated sequences with variance 1.
    fn waves(time: f64) -> [f64; 3] {
        [1.0, 1.7, 2.3].map(|speed| (speed * time).sin() * std::f64::consts::SQRT_2)
    }

    #[test]
    fn a_chain_that_moves_along_one_line_keeps_a_full_covariance() {
        for steps in [2, 10, 100, 100_000] {
            let spread = reshaped(steps, |time| [1e6 * time.sin(); 3]).singular_values();
            assert!(spread.max() / spread.min() < 1.01 * LARGEST_STRETCH.powi(2));
        }
    }

    #[test]
    fn only_a_direction_that_is_wrong_is_changed() {
        assert_eq!(reshaped(1000, waves), DMatrix::identity(3, 3));
        let factor = reshaped(1000, |time| {
            let [x, y, z] = waves(time);
            [x, 5.0 * y, z]
        });
        let sds = (&factor * factor.transpose()).diagonal().map(f64::sqrt);
        assert!(sds.iter().zip([1.0, 5.0, 1.0]).all(|(sd, truth)| (sd - truth).abs() < 0.1));
    }
}
