//! Random-walk Metropolis, as `mcmc::metrop` runs it.

use super::decision::{Decision, decide};
use super::output::Output;
use super::proposal::Scale;
use super::target::{Height, Target};
use crate::Result;
use crate::density::StateFunction;
use crate::random::HostRandom;
use crate::run::chain::Sampler;

/// One step, as `debug = TRUE` reports it.
pub struct Step<'a> {
    pub current: &'a [f64],
    pub proposal: &'a [f64],
    pub normals: &'a [f64],
    pub decision: Decision,
}

/// Hears of every step and every finished batch.
pub trait Observer {
    fn step(&mut self, step: Step);
    fn end_batch(&mut self, batch: usize);
}

pub struct Metropolis<'a, F, R, O> {
    target: Target<F>,
    output: Output<F>,
    scale: Scale<'a>,
    random: R,
    observer: &'a mut O,
    state: Vec<f64>,
    height: Height,
    proposal: Vec<f64>,
    normals: Vec<f64>,
}

impl<'a, F: StateFunction, R, O> Metropolis<'a, F, R, O> {
    pub fn new(
        mut target: Target<F>,
        output: Output<F>,
        scale: Scale<'a>,
        random: R,
        observer: &'a mut O,
        initial: &[f64],
    ) -> Result<Self> {
        let height = target.initial_height(initial)?;
        let (state, proposal, normals) = (initial.to_vec(), initial.to_vec(), initial.to_vec());
        Ok(Self { target, output, scale, random, observer, state, height, proposal, normals })
    }

    pub fn target(&self) -> &Target<F> {
        &self.target
    }

    /// The last state, once the compiled functions have been checked there.
    pub fn finish(mut self) -> Result<Vec<f64>> {
        self.target.check(&self.state)?;
        self.output.check(&self.state)?;
        Ok(self.state)
    }
}

impl<F: StateFunction, R: HostRandom, O: Observer> Sampler for Metropolis<'_, F, R, O> {
    fn step(&mut self) -> Result<()> {
        let Self { target, state, height, proposal, normals, random, .. } = self;
        self.scale.propose(random, state, normals, proposal)?;
        let mut proposed = target.height(proposal)?;
        let tolerance = target.tolerance(proposed) + target.tolerance(*height);
        let decision = decide(proposed.value - height.value, tolerance, random, || {
            Ok(target.settle(&mut proposed, proposal)? - target.settle(height, state)?)
        })?;
        self.observer.step(Step { current: state, proposal, normals, decision });
        if decision.accepted {
            std::mem::swap(state, proposal);
            *height = proposed;
            self.output.state_moved();
        }
        Ok(())
    }

    fn output(&mut self) -> Result<&[f64]> {
        self.output.of(&self.state)
    }

    fn end_row(&mut self, row: usize) {
        self.observer.end_batch(row);
    }
}
