//! One chain: the order of the moves in an iteration, and what is recorded.

use super::coefficients::Frame;
use super::keeper::Keeper;
use super::model::{Multilevel, State};
use super::ridge::Anchor;
use super::surrogate::Surrogate;
use super::target::{OwnFunctions, Target};
use super::tuning::Tuning;
use super::turn::{Background, Room, Turn};
use super::vectors::{add_multiple, combine};
use crate::density::StateFunction;
use crate::run::chain::Sampler;
use crate::run::chains::Resumable;
use crate::run::{Record, Stream};
use crate::{Error, Result};
use rand::Rng;
use std::sync::Arc;

/// How often in a window of the burn-in a likelihood shows its slopes, if it gives only a sum, or
/// its weights, if it has several predictors.
const COSTLY_OBSERVATIONS: u64 = 30;
const LEANING_OBSERVATIONS: u64 = 10;
/// The share of turns that ignore a ridge, and so reach the places where it has no good surrogate.
/// Only those move the parameters of priors, which therefore have more of them.
const PLAIN_TURNS: [f64; 2] = [0.1, 0.5];

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Climbing,
    Adapting,
    Drawing,
}

pub struct Chain<F> {
    model: Arc<Multilevel>,
    state: State,
    random: Stream,
    target: Target<F>,
    surrogate: Arc<Surrogate>,
    anchor: Option<Anchor>,
    tuning: Tuning,
    rooms: Vec<Room>,
    frames: Vec<Frame>,
    background: Background,
    keeper: Option<Keeper>,
    /// Of the coefficients' paths and the levels' candidates, over so many turns.
    accepted: [f64; 2],
    attempted: f64,
    nan_count: f64,
    output: Vec<f64>,
}

impl<F: StateFunction> Chain<F> {
    pub fn resume(
        model: Arc<Multilevel>,
        own: OwnFunctions<F>,
        record: &Record,
        burnin: u64,
    ) -> Result<Self> {
        let (state, mut target) = (State::resume(&model, record)?, Target::new(&model, own)?);
        let (parts, rows) = (&model.parts, model.rows());
        let saved = |name, size| record.sized(name, size).map(<[f64]>::to_vec);
        let weights = saved("surrogate_weights", rows * parts.predictors);
        let surrogate = match (&model.exact, weights, saved("surrogate_pulls", rows)) {
            (Some(exact), ..) => exact.surrogate.clone(),
            (_, Ok(weights), Ok(pulls)) => {
                Arc::new(Surrogate::new(&parts.x, &parts.factors, weights, pulls))
            }
            _ => tangent(&model, &state, &mut target)?,
        };
        let counts = record.get("accepted").unwrap_or_default();
        let others = if parts.factors.len() > 1 { rows } else { 0 };
        Ok(Self {
            random: Stream::resume(record)?,
            anchor: parts.ridge.map(|_| Anchor::resume(&state, record)),
            tuning: Tuning::resume(&model, record, burnin)?,
            rooms: parts.factors.iter().map(|factor| Room::new(factor, model.size())).collect(),
            frames: parts.factors.iter().map(|factor| Frame::new(factor, model.size())).collect(),
            background: Background {
                others: vec![0.0; others],
                base: vec![0.0; rows],
                lean: Vec::new(),
            },
            keeper: Keeper::resume(state.effects.iter().flatten().map(Vec::len).sum(), record)?,
            accepted: std::array::from_fn(|at| counts.get(at).copied().unwrap_or(0.0)),
            attempted: record.number("attempted").unwrap_or(0.0),
            nan_count: record.number("nan_count").unwrap_or(0.0),
            output: Vec::new(),
            model,
            state,
            target,
            surrogate,
        })
    }

    /// The moves try their candidates in place, so an error in a user's function takes the chain
    /// back to where the iteration began.
    fn iterate(&mut self, phase: Phase) -> Result<()> {
        let target = &self.target;
        let may_fail = target.own_likelihood.is_some()
            || target.priors.own_prior.is_some()
            || !target.variance_priors.is_empty();
        let before = may_fail.then(|| (self.state.clone(), self.random.clone()));
        let result = (0..self.rooms.len())
            .try_for_each(|index| self.take_turn(index, phase))
            .and_then(|()| self.move_nestings());
        if let (Err(_), Some(before)) = (&result, before) {
            (self.state, self.random) = before;
        }
        self.nan_count += f64::from(std::mem::take(&mut self.target.met_nan));
        result
    }

    fn take_turn(&mut self, index: usize, phase: Phase) -> Result<()> {
        let Self { model, surrogate, state, target, background, tuning, random, .. } = self;
        let (room, frame) = (&mut self.rooms[index], &mut self.frames[index]);
        let plain_share = PLAIN_TURNS[usize::from(!model.parts.hyper.is_empty())];
        let ridge = model.parts.ridge.zip(self.anchor.as_ref());
        let ridge = ridge.filter(|_| phase != Phase::Climbing && !random.random_bool(plain_share));
        tuning.follow_hyperparameters(model, state);
        let Some(((ridge, anchor), explorer)) = ridge.zip(tuning.turns[index].ridge.as_mut())
        else {
            return self.move_all(index, phase, None);
        };
        let mut turn = Turn { model, index, surrogate, state, target, room, background };
        let prior = &tuning.prior_precision;
        if let Some(local) = turn.follow_ridge((ridge, anchor, explorer), (frame, prior), random)? {
            frame.moving = ridge.linear;
            self.move_all(index, phase, Some(&local))?;
        }
        self.frames[index].moving = self.model.size();
        self.forget_frames();
        Ok(())
    }

    /// A `local` surrogate is that of a place on a ridge, which the moves then keep to.
    fn move_all(&mut self, index: usize, phase: Phase, local: Option<&Surrogate>) -> Result<()> {
        let Self { model, state, target, background, tuning, random, .. } = self;
        let (room, frame) = (&mut self.rooms[index], &mut self.frames[index]);
        let surrogate = local.unwrap_or(&self.surrogate);
        let mut turn = Turn { model, index, surrogate, state, target, room, background };
        turn.begin();
        turn.lean(&tuning.leaning);
        if let Some(exact) = &model.exact {
            turn.move_variances(exact, &mut tuning.turns[index].spread, random)?;
        } else {
            turn.read_spread()?;
            turn.factorise();
        }
        turn.fit_frame(frame, &tuning.prior_precision)?;

        let mut accepted = [1.0; 2];
        if model.exact.is_some() && model.parts.rough_priors.is_empty() {
            if let Some(exact) = model.exact.as_ref().filter(|_| model.parts.is_contradicted) {
                turn.hop(exact, frame, random)?;
            }
            turn.draw_coefficients(frame, random);
        } else {
            let height = turn.height(frame, true)?;
            if !height.is_finite() {
                return Err(Error::invalid(
                    "The log posterior is not finite at the start. Check `likelihood` and \
                     `prior`, or give a start in `initial`.",
                ));
            }
            if phase == Phase::Adapting && index == 0 {
                observe(&mut turn, frame, tuning)?;
            }
            if phase == Phase::Climbing {
                turn.climb_coefficients(frame, height)?;
            } else if model.size() > 0 {
                let pace = tuning.turns[index].pace;
                accepted[0] = turn.move_coefficients(frame, (height, pace), random)?;
            }
            if phase == Phase::Adapting && local.is_some() == model.parts.ridge.is_some() {
                tuning.adapt_pace(index, accepted[0]);
            }
        }
        if index == 0 && phase != Phase::Climbing && local.is_none() {
            turn.move_hyperparameters(frame, random)?;
        }

        if model.exact.is_some() {
            turn.draw_effects(random);
        } else {
            if turn.factor().size() > 0 {
                turn.begin_levels();
                if phase == Phase::Climbing {
                    turn.climb_levels()?;
                }
                accepted[1] = turn.move_levels(random)?;
            }
            if turn.factor().spread_size() > 0 {
                turn.move_spread(&mut tuning.turns[index].spread, random)?;
                turn.move_spread_alone(&mut tuning.turns[index].alone, random)?;
            }
            if index == 0 && !model.parts.further.is_empty() {
                if tuning.leaning.is_known() {
                    turn.factorise();
                    tuning.follow_hyperparameters(model, turn.state);
                    turn.fit_frame(frame, &tuning.prior_precision)?;
                }
                turn.move_further((&mut tuning.further, &tuning.leaning), frame, random)?;
                model.parts.plateau.iter().try_for_each(|&edge| turn.leap(edge, random))?;
            }
        }
        if phase == Phase::Drawing {
            add_multiple(&mut self.accepted, 1.0, &accepted);
            self.attempted += 1.0;
        }
        Ok(())
    }

    fn move_nestings(&mut self) -> Result<()> {
        let Self { model, surrogate, state, target, background, tuning, random, rooms, .. } = self;
        for nesting in &model.nestings {
            let index = nesting.outer.factor;
            let Ok([room, inner]) = rooms.get_disjoint_mut([index, nesting.inner.factor]) else {
                continue;
            };
            nesting.shift([&room.spread, &inner.spread], &mut state.effects, random);
            nesting.stretch(
                (&model.parts.factors[index], &mut state.spreads[index]),
                (&mut room.spread, &inner.spread),
                &mut state.effects,
                &mut target.variance_priors,
                random,
            )?;
            nesting.shift([&room.spread, &inner.spread], &mut state.effects, random);
            let mut turn = Turn { model, index, surrogate, state, target, room, background };
            turn.move_spread_alone(&mut tuning.turns[index].alone, random)?;
        }
        Ok(())
    }

    fn forget_frames(&mut self) {
        self.frames.iter_mut().for_each(|frame| frame.is_current = false);
    }
}

/// Notes the slopes of the rows and of the rough priors, just after the height was found.
fn observe<F: StateFunction>(turn: &mut Turn<F>, frame: &Frame, tuning: &mut Tuning) -> Result<()> {
    let rough = turn.model.parts.rough_priors.iter().map(|it| turn.state.parameters[it.0]);
    tuning.prior_trends.observe(&rough.collect::<Vec<_>>(), &frame.rough_slopes);
    if turn.model.parts.predictors > 1 {
        if tuning.is_among(COSTLY_OBSERVATIONS) {
            tuning.tangents.add(turn.target.tangent(turn.model, turn.state.further())?);
        }
        return Ok(());
    }
    if !turn.model.is_by_row() {
        if !tuning.is_among(COSTLY_OBSERVATIONS) {
            return Ok(());
        }
        turn.log_likelihood(true)?;
    }
    combine(&mut turn.target.slopes, &turn.background.lean, |slope, lean| slope - lean);
    tuning.row_trends.observe(&turn.target.eta, &turn.target.slopes);
    let may_lean = turn.model.parts.may_lean && !turn.model.parts.further.is_empty();
    if may_lean && tuning.is_among(LEANING_OBSERVATIONS) {
        turn.measure_leaning(&mut tuning.leanings_measured)?;
    }
    Ok(())
}

/// The surrogate that touches the likelihood at `state`.
fn tangent<F: StateFunction>(
    model: &Multilevel,
    state: &State,
    target: &mut Target<F>,
) -> Result<Arc<Surrogate>> {
    let parts = &model.parts;
    target.set_predictors(model, &state.coordinates, &state.effects);
    let [weights, pulls] = target.tangent(model, state.further())?;
    Ok(Arc::new(Surrogate::new(&parts.x, &parts.factors, weights, pulls)))
}

impl<F: StateFunction> Sampler for Chain<F> {
    fn step(&mut self) -> Result<()> {
        self.iterate(Phase::Drawing)
    }

    fn warm_up(&mut self) -> Result<()> {
        let is_climbing = self.tuning.is_climbing();
        self.iterate(if is_climbing { Phase::Climbing } else { Phase::Adapting })?;
        if is_climbing && self.model.exact.is_none() {
            self.surrogate = tangent(&self.model, &self.state, &mut self.target)?;
        }
        if self.tuning.advance(&self.model, &mut self.surrogate) || is_climbing {
            self.forget_frames();
            self.anchor.iter_mut().for_each(|anchor| anchor.0.clone_from(&self.state));
        }
        Ok(())
    }

    /// The coefficients, the further parameters, the covariances and the effects.
    fn output(&mut self) -> Result<&[f64]> {
        let Self { output, state, .. } = self;
        let at = self.model.parts.dummies_at.unwrap_or(state.parameters.len());
        output.clear();
        output.extend(&state.parameters[..at]);
        for (room, factor) in self.rooms.iter().zip(&self.model.parts.factors) {
            room.spread.write(&factor.covariances, output);
        }
        match &mut self.keeper {
            Some(keeper) => keeper.add(state.effects.iter().flatten()),
            None => state.effects.iter().flatten().for_each(|effects| output.extend(effects)),
        }
        output.extend(&state.parameters[at..]);
        Ok(output)
    }
}

impl<F: StateFunction> Resumable for Chain<F> {
    fn finish(&mut self) -> Result<()> {
        let Target { own_likelihood, priors, input, .. } = &mut self.target;
        priors.own_prior.iter_mut().try_for_each(|prior| prior.check(&self.state.parameters))?;
        own_likelihood.iter_mut().filter(|_| !input.is_empty()).try_for_each(|own| own.check(input))
    }

    fn save(&self, record: &mut Record) {
        self.state.save(record);
        self.random.save(record);
        self.tuning.save(record);
        self.anchor.iter().for_each(|anchor| anchor.save(record));
        if self.model.exact.is_none() {
            record.set("surrogate_weights", self.surrogate.weights.as_slice());
            record.set("surrogate_pulls", self.surrogate.pulls.as_slice());
        }
        self.keeper.iter().for_each(|keeper| keeper.save(record));
        let steps = 1 + usize::from(self.model.parts.factors[0].size() > 0);
        record.set("accepted", &self.accepted[..steps]);
        record.set("attempted", vec![self.attempted; steps]);
        record.set("nan_count", [self.nan_count]);
    }
}
