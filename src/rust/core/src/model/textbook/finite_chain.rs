//! Paths and stationary laws of Markov chains on finitely many states.
//!
//! Transition matrices are stored row by row.

use crate::error::try_zeros;
use crate::random::Generator;
use crate::run::chain::{Monitor, Pacer, Sampler};
use crate::{Error, Result};
use rand::Rng;

fn copy_square(transitions: &[f64], states: usize) -> Result<Vec<f64>> {
    if states == 0 || states.checked_mul(states) != Some(transitions.len()) {
        return Err(Error::invalid("A transition matrix must be square."));
    }
    let mut copy = try_zeros(transitions.len())?;
    copy.copy_from_slice(transitions);
    Ok(copy)
}

pub struct FiniteChain {
    /// The running totals of each row.
    cumulative: Vec<f64>,
    states: usize,
    state: usize,
    output: [f64; 1],
    generator: Generator,
}

impl FiniteChain {
    pub fn new(
        transitions: &[f64],
        states: usize,
        start: usize,
        generator: Generator,
    ) -> Result<Self> {
        let mut cumulative = copy_square(transitions, states)?;
        for row in cumulative.chunks_exact_mut(states) {
            (1..states).for_each(|to| row[to] += row[to - 1]);
        }
        Ok(Self { cumulative, states, state: start, output: [0.0], generator })
    }
}

impl Sampler for FiniteChain {
    #[inline]
    fn step(&mut self) -> Result<()> {
        let row = &self.cumulative[self.state * self.states..][..self.states];
        let level = row[self.states - 1] * self.generator.random::<f64>();
        self.state = row.partition_point(|&total| total <= level);
        Ok(())
    }

    /// The state, counting from 1.
    #[inline]
    fn output(&mut self) -> Result<&[f64]> {
        self.output = [(self.state + 1) as f64];
        Ok(&self.output)
    }
}

/// The stationary law of an irreducible chain, by the state reduction of Grassmann, Taksar and
/// Heyman (1985). It never subtracts, so it is accurate where a linear solver is not: for tiny
/// probabilities, and for chains that nearly fall apart.
pub fn stationary_law(
    transitions: &[f64],
    states: usize,
    monitor: &mut dyn Monitor,
) -> Result<Vec<f64>> {
    let mut reduced = copy_square(transitions, states)?;
    let mut exits = vec![0.0; states];
    let (mut pacer, mut removed) = (Pacer::new(monitor), 0);
    for last in (1..states).rev() {
        pacer.begin_step(&mut removed)?;
        let (kept, rest) = reduced.split_at_mut(last * states);
        let destinations = &mut rest[..last];
        exits[last] = destinations.iter().sum();
        destinations.iter_mut().filter(|p| **p > 0.0).for_each(|p| *p /= exits[last]);
        for row in kept.chunks_exact_mut(states).filter(|row| row[last] > 0.0) {
            let detour = row[last];
            row.iter_mut().zip(&*destinations).for_each(|(p, onward)| *p += detour * onward);
        }
    }
    // Normalising after each state keeps a steep law from overflowing.
    let mut law = vec![1.0; states];
    for last in 1..states {
        let inflow: f64 = (0..last).map(|from| law[from] * reduced[from * states + last]).sum();
        let total = inflow + exits[last];
        if total == 0.0 {
            return Err(Error::invalid(
                "`chain` moves between its parts too rarely for double precision to weigh them.",
            ));
        }
        law[..last].iter_mut().for_each(|p| *p *= exits[last] / total);
        law[last] = inflow / total;
    }
    Ok(law)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::SeedableRng;

    #[test]
    fn one_step_leaves_the_stationary_law_unchanged() {
        let mut generator = Generator::seed_from_u64(1);
        for states in 1..30 {
            let mut transitions = vec![0.0; states * states];
            for row in transitions.chunks_exact_mut(states) {
                row.fill_with(|| generator.random_range(-60.0..0.0f64).exp());
                let total: f64 = row.iter().sum();
                row.iter_mut().for_each(|p| *p /= total);
            }
            let law = stationary_law(&transitions, states, &mut |_| Ok(())).unwrap();
            assert!((law.iter().sum::<f64>() - 1.0).abs() < 1e-13);
            for to in 0..states {
                let next: f64 = (0..states).map(|i| law[i] * transitions[i * states + to]).sum();
                assert!((next / law[to] - 1.0).abs() < 1e-13);
            }
        }
    }
}
