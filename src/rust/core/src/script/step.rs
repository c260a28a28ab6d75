//! A user's function that draws. It runs natively where it can, and is held to the original.

use super::tape::{Mark, Tape};
use super::variates::Variates;
use super::world::{Effects, Start, World};
use crate::density::{Purpose, Relay, Schedule, StateFunction, difference};
use crate::program::{Evaluator, Program};
use crate::{Error, Result};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

pub struct DrawingFunction<F, V> {
    evaluator: Evaluator,
    reference: F,
    /// All the functions that draw from one stream share it.
    tape: Rc<RefCell<Tape<V>>>,
    effects: Effects<'static>,
    outputs: [Vec<f64>; 1],
    schedule: Schedule,
    /// How many checks in a row may fail, and how many have.
    patience: f64,
    failures: f64,
}

impl<F: StateFunction, V: Variates> DrawingFunction<F, V> {
    pub fn new(program: Arc<Program>, reference: F, tape: Rc<RefCell<Tape<V>>>) -> Result<Self> {
        let (effects, outputs, schedule, patience, failures) = Default::default();
        Ok(Self {
            evaluator: Evaluator::new(program)?,
            reference,
            tape,
            effects,
            outputs,
            schedule,
            patience,
            failures,
        })
    }

    /// For a function whose draws are the original's only by luck. No check is made of one with
    /// infinite patience.
    pub fn with_patience(self, patience: f64) -> Self {
        Self { patience, ..self }
    }

    /// Has the original draw from `mark` again. It must give the same, and leave the same seed.
    #[cold]
    fn compare(&mut self, mark: Mark, state: &[f64]) -> Result<()> {
        let (started, tape) = (Instant::now(), &mut *self.tape.borrow_mut());
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        tape.source.save(&mut ours)?;
        tape.rewind(mark)?;
        let gap = difference(&self.outputs[0], self.reference.evaluate_for(Purpose::Check, state)?);
        tape.source.save(&mut theirs)?;
        self.schedule.record_check(started, Instant::now());
        if gap.is_ok() && ours == theirs {
            self.evaluator.mark_checked();
            self.failures = 0.0;
            return Ok(());
        }
        self.failures += 1.0;
        if self.failures > self.patience {
            Err(Error::Mismatch)
        } else {
            tape.source.restore(&ours)
        }
    }
}

impl<F: StateFunction, V: Variates> StateFunction for DrawingFunction<F, V> {
    fn evaluate_for(&mut self, purpose: Purpose, state: &[f64]) -> Result<&[f64]> {
        let (mut tape, mut count) = (self.tape.borrow_mut(), 0);
        let start = Start { mark: tape.mark()?, held: 0 };
        let host = Relay::new(&mut self.reference, &mut count, true);
        let mut world = World { tape: &mut tape, effects: &mut self.effects, start, host };
        let outcome = self.evaluator.run(&[state], &mut self.outputs, &mut world);
        world.host.finish(())?;
        let is_finite = || self.outputs[0].iter().all(|value| value.is_finite());
        if outcome.is_err() || self.evaluator.would_warn() || !is_finite() {
            tape.rewind(start.mark)?;
            return self.reference.evaluate_for(purpose, state);
        }
        drop(tape);
        let is_due = self.schedule.is_due() | self.evaluator.took_new_arm() | (self.failures > 0.0);
        if is_due && self.patience.is_finite() {
            self.compare(start.mark, state)?;
        }
        Ok(&self.outputs[0])
    }
}
