//! Runs the passes of a loop, until one needs the host.

use super::results::{Results, Store};
use super::tape::Tape;
use super::variates::Variates;
use super::world::{Effects, Start, World};
use crate::density::{Relay, StateFunction};
use crate::metronome::Metronome;
use crate::program::{Evaluator, Exit, HostCalls, Program};
use crate::{Error, Result};
use std::sync::Arc;

/// The held records go to the host before they take more numbers than this.
const MOST_HELD: usize = 1 << 13;

/// The loop's side of the host.
pub trait Audience {
    /// What the loop's variable is in the passes of the stretch from this one on, counted from
    /// zero.
    fn elements(&mut self, first: u64, out: &mut [f64]);

    /// Takes the records of passes that will stand.
    fn receive(&mut self, records: &[f64]) -> Result<()>;
}

/// What a pass did before it was taken back, for the host to compare with its own.
pub struct Trial {
    pub state: Vec<Vec<f64>>,
    pub seed: Vec<i32>,
    /// For each store, the positions that it wrote, each followed by its value.
    pub written: Vec<Vec<f64>>,
    pub held: Vec<f64>,
}

pub enum Stop {
    /// The next pass is the last of the stretch, or the first to take an arm of a branch.
    Check(Trial),
    /// A pass left for this reason, or for none if R would have warned in it. The one before it is
    /// taken back too, so that the host sets the variables that are no part of the state.
    Exit { exit: Option<Exit>, passes: u64 },
    /// The host has asked to stop, and has had so many passes taken back, as at an exit.
    Stopped { error: Error, passes: u64 },
    /// It failed to take the held records.
    Unreceived(Error),
}

/// The passes that stand.
pub struct Stretch {
    pub passes: u64,
    pub work: f64,
    pub state: Vec<Vec<f64>>,
    /// What each store has gained.
    pub tails: Vec<Vec<f64>>,
    /// The records that the host has not yet had.
    pub held: Vec<f64>,
    pub stop: Stop,
}

/// A program whose inputs are the loop's element and its state, and whose outputs are the next
/// state.
pub struct Passes {
    pub evaluator: Evaluator,
    /// Whether a pass in which R might warn goes to R.
    pub heeds_warnings: bool,
}

impl Passes {
    pub fn new(program: Arc<Program>) -> Result<Self> {
        Ok(Self { evaluator: Evaluator::new(program)?, heeds_warnings: true })
    }

    /// Runs up to `most` passes, and then tries one more. `calls` makes the calls left to the host.
    pub fn run(
        &mut self,
        (state, stores): (Vec<Vec<f64>>, Vec<Store>),
        most: u64,
        source: impl Variates,
        calls: &mut impl StateFunction,
        audience: &mut impl Audience,
    ) -> Stretch {
        let first = Vec::from_iter([vec![0.0]].into_iter().chain(state));
        // The states before the last pass, before this one and after it.
        let mut states = [(); 3].map(|()| first.clone());
        let [mut earlier, mut current, mut next] = states.each_mut();
        let mut effects = Effects { results: Results::new(stores), ..Effects::default() };
        let (mut tape, mut metronome) = (Tape::new(source), Metronome::default());
        let (mut passes, mut work, mut before, mut count) = (0, 0, Start::default(), 0);
        let mut elements = [0.0; 128];
        let stop = loop {
            let start = match tape.mark() {
                Ok(mark) => Start { mark, held: effects.held.0.len() },
                Err(error) => break Stop::Stopped { error, passes: 0 },
            };
            effects.results.begin_pass();
            let place = passes as usize % elements.len();
            if place == 0 {
                audience.elements(passes, &mut elements);
            }
            current[0][0] = elements[place];
            let host = Relay::new(calls, &mut count, true);
            let mut world = World { tape: &mut tape, effects: &mut effects, start, host };
            let outcome = self.evaluator.run_on(current, &mut next[1..], &mut world);
            let is_due = metronome.is_due();
            if is_due && outcome.is_ok() {
                world.host.lets_go_on();
            }
            let stopped = world.host.finish(()).err();
            let warns = self.heeds_warnings && self.evaluator.would_warn();
            let has_left = outcome.is_err() || warns || stopped.is_some();
            if has_left || passes == most || self.evaluator.took_new_arm() {
                let mut trial = Trial::of(&effects, start, &next[1..]);
                let mut back_to = start;
                effects.results.undo();
                let steps_back = has_left && passes > 0;
                if steps_back {
                    effects.results.undo_earlier();
                    current = earlier;
                    (passes, back_to) = (passes - 1, before);
                }
                effects.held.0.truncate(back_to.held);
                let rewound =
                    tape.source.save(&mut trial.seed).and_then(|()| tape.rewind(back_to.mark));
                let taken_back = 1 + u64::from(steps_back);
                break match stopped.or(rewound.err()) {
                    Some(error) => Stop::Stopped { error, passes: taken_back },
                    None if has_left => Stop::Exit { exit: outcome.err(), passes: taken_back },
                    None => Stop::Check(trial),
                };
            }
            (earlier, current, next) = (current, next, earlier);
            (passes, before) = (passes + 1, start);
            work += self.evaluator.work();
            // The records of this pass wait, since the next may take it back.
            if before.held > 0 && (is_due || before.held >= MOST_HELD) {
                let received = audience.receive(&effects.held.0[..before.held]);
                effects.held.0.drain(..std::mem::take(&mut before.held));
                if let Err(error) = received {
                    break Stop::Unreceived(error);
                }
            }
        };
        let tails = effects.results.stores.into_iter().map(|store| store.tail.unwrap_or_default());
        let (state, held) = (current.split_off(1), effects.held.0);
        Stretch { passes, work: work as f64, state, tails: tails.collect(), held, stop }
    }
}

impl Trial {
    fn of(effects: &Effects, start: Start, state: &[Vec<f64>]) -> Self {
        let (written, held) = (effects.results.written(), effects.held.0[start.held..].to_vec());
        Self { state: state.to_vec(), seed: Vec::new(), written, held }
    }
}
