//! A program that gives a log density and its gradient, with a true slope at a tie.

use super::StateFunction;
use super::differences::slope;
use super::state_program::Relay;
use crate::Result;
use crate::program::{Evaluator, Exit, Program};
use std::sync::Arc;

/// The share of itself by which a variable steps off a kink.
const NUDGE: f64 = 1e-11;
/// The same for a special case, beside which the general formula may cancel badly.
const SIDESTEP: f64 = 3e-5;

pub struct GradientProgram {
    pub(super) evaluator: Evaluator,
    outputs: [Vec<f64>; 2],
    /// The ties that moving the state does not break, such as that of a maximum with itself.
    usual_ties: [usize; 2],
    /// Whether a long loop goes on, after the host has had its chance to interrupt.
    pub is_patient: bool,
    pub(super) host_calls: u64,
}

/// A run beside the state.
struct Neighbour {
    value: f64,
    gradient: Vec<f64>,
    ties: [usize; 2],
}

impl GradientProgram {
    /// For a program from [`crate::program::optimise_with_gradient`].
    pub fn new(program: Arc<Program>) -> Result<Self> {
        let (evaluator, outputs) = (Evaluator::lenient(program)?, Default::default());
        Ok(Self { evaluator, outputs, usual_ties: [0; 2], is_patient: true, host_calls: 0 })
    }

    /// The log density, or the exit that the program took.
    pub fn run(
        &mut self,
        state: &[f64],
        original: &mut impl StateFunction,
    ) -> Result<std::result::Result<f64, Exit>> {
        let mut relay = Relay::new(original, &mut self.host_calls, self.is_patient);
        let outcome = self.evaluator.run(&[state], &mut self.outputs, &mut relay);
        relay.finish(outcome.map(|()| self.outputs[0][0]))
    }

    /// Whether the last run is right only if the original agrees with its value.
    pub fn in_doubt(&self) -> bool {
        self.evaluator.in_doubt()
    }

    pub fn gradient(&self) -> &[f64] {
        &self.outputs[1]
    }

    /// Hands the gradient over without a copy, and keeps `room` for the next.
    pub fn swap_gradient(&mut self, room: &mut Vec<f64>) {
        std::mem::swap(&mut self.outputs[1], room);
    }

    /// Mends the gradient of the last run, which was at `state`, if that met a tie.
    ///
    /// Slopes from different sides need not add up: `pmax(x, 0) + pmin(x, 0)` would get 2 at 0. So a
    /// kink takes the gradient just above the state. A special case such as `if (shape == 0)` has
    /// no slope in what it tests, so it takes the mean of the gradients on either side.
    pub fn settle_ties(&mut self, state: &[f64], original: &mut impl StateFunction) -> Result<()> {
        let ties = self.evaluator.ties();
        if (0..2).any(|kind| ties[kind] > self.usual_ties[kind]) {
            let (value, gradient) = (self.outputs[0][0], self.outputs[1].clone());
            let mended = self.gradient_beside(state, value, ties, original)?;
            let has_pole = gradient.iter().any(|slope| slope.is_infinite());
            self.outputs = [vec![value], mended.filter(|_| !has_pole).unwrap_or(gradient)];
        }
        self.usual_ties = [0, 1].map(|kind| self.usual_ties[kind].min(ties[kind]));
        Ok(())
    }

    fn gradient_beside(
        &mut self,
        state: &[f64],
        value: f64,
        ties: [usize; 2],
        original: &mut impl StateFunction,
    ) -> Result<Option<Vec<f64>>> {
        let mut nearest = self.neighbour(state, NUDGE, original)?;
        if nearest.is_none() {
            nearest = self.neighbour(state, -NUDGE, original)?;
        }
        let Some(nearest) = nearest else { return Ok(None) };
        self.usual_ties = nearest.ties;
        let steepness: f64 =
            directions(state).zip(&nearest.gradient).map(|(x, y)| x * y.abs()).sum();
        let gap = nearest.value - value;
        let is_near = gap.abs() <= NUDGE * (4.0 * steepness + 1.0 + value.abs());
        if nearest.ties[1] < ties[1] {
            let above = self.neighbour(state, SIDESTEP, original)?;
            let sides = above.zip(self.neighbour(state, -SIDESTEP, original)?);
            let is_continuous = |(above, below): &(Neighbour, Neighbour)| {
                let rises = [above.value - value, value - below.value];
                let bend = rises[0] - rises[1];
                // Cancellation fades with distance. A gap that stays is a jump, however small.
                let does_gap_stay = !is_near && (bend / 2.0 - gap).abs() <= 0.01 * gap.abs();
                !does_gap_stay && bend.abs() <= 1e-6 * (1.0 + value.abs()) + 1e-2 * rises[0].abs()
            };
            let Some((above, below)) = sides.filter(is_continuous) else { return Ok(None) };
            let pairs = above.gradient.iter().zip(&below.gradient);
            let is_smooth = pairs.clone().all(|(x, y)| (x - y).abs() <= 0.01 * (1.0 + x.abs()));
            if is_smooth {
                return Ok(Some(pairs.map(|(x, y)| (x + y) / 2.0).collect()));
            }
        }
        Ok((nearest.ties != ties && is_near).then_some(nearest.gradient))
    }

    fn neighbour(
        &mut self,
        state: &[f64],
        share: f64,
        original: &mut impl StateFunction,
    ) -> Result<Option<Neighbour>> {
        let value = self.run(&moved(state, share), original)?.ok().filter(|x| x.is_finite());
        let (gradient, ties) = (self.gradient().to_vec(), self.evaluator.ties());
        Ok(value.map(|value| Neighbour { value, gradient, ties }))
    }

    /// Whether the program's own values clearly contradict its gradient, at each of two points near
    /// `state`. They are off it, since a start is often at a kink.
    pub fn is_contradicted(
        &mut self,
        state: &[f64],
        original: &mut impl StateFunction,
    ) -> Result<bool> {
        for share in [7e-3, -3e-3] {
            let centre = moved(state, share);
            let Some(here) = self.neighbour(&centre, 0.0, original)? else { return Ok(false) };
            let parts = directions(&centre).zip(&here.gradient).map(|(way, slope)| way * slope);
            let (claimed, size) =
                parts.fold((0.0, 0.0), |(sum, size), x| (sum + x, size + x.abs()));
            let along = |share| Ok(self.run(&moved(&centre, share), original)?.unwrap_or(f64::NAN));
            let gap = (slope(along, 0.0, here.value)? - claimed).abs();
            if gap.is_nan() || gap <= 0.01 * size + 1e-6 * (1.0 + here.value.abs()) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Upward in every variable, and the more the earlier it comes, so that equal variables part.
fn directions(state: &[f64]) -> impl Iterator<Item = f64> {
    let size = |x: f64| if x == 0.0 { 1.0 } else { x.abs() };
    state
        .iter()
        .zip(1u32..)
        .map(move |(&x, place)| size(x) * (1.0 + f64::from(place).sqrt().recip()))
}

fn moved(state: &[f64], share: f64) -> Vec<f64> {
    state.iter().zip(directions(state)).map(|(x, way)| x + share * way).collect()
}
