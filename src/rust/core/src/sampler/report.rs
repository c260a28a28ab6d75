//! What is reported of Hamiltonian trajectories. No later step depends on it.

/// One trajectory, or several together.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Report {
    pub divergences: u32,
    /// Those of the divergences that came where the density has no value.
    pub outside: u32,
    /// The most doublings of any one.
    pub depth: u32,
    pub steps: u64,
    /// The sum over the steps of the chance that Metropolis's rule would accept each.
    pub accepted: f64,
    /// These two are of the last.
    pub step_size: f64,
    pub energy: f64,
}

impl Report {
    pub fn acceptance(&self) -> f64 {
        self.accepted / self.steps as f64
    }

    pub fn followed_by(self, next: Self) -> Self {
        Self {
            divergences: self.divergences + next.divergences,
            outside: self.outside + next.outside,
            depth: self.depth.max(next.depth),
            steps: self.steps + next.steps,
            accepted: self.accepted + next.accepted,
            ..next
        }
    }

    /// In the order of R's `trajectory_columns`.
    pub fn row(&self, log_density: f64) -> [f64; 8] {
        let [divergences, outside, depth] =
            [self.divergences, self.outside, self.depth].map(f64::from);
        let (steps, acceptance) = (self.steps as f64, self.acceptance());
        [divergences, outside, depth, steps, acceptance, self.step_size, self.energy, log_density]
    }
}
