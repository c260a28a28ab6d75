//! Follows the curved ridge of a nonlinear formula, along which no one surrogate fits.
//!
//! The first coordinates move only the coefficients that enter linearly. Each value of the others
//! has its own surrogate. Those others move together with the covariances, while the first ones and
//! the effects keep their standard form. A surrogate is a function of the state, so only the speed
//! depends on the linearity.

use super::coefficients::Frame;
use super::model::{Multilevel, Ridge, State};
use super::surrogate::Surrogate;
use super::target::Target;
use super::turn::{Turn, inner};
use super::vectors::{dot, sum};
use crate::Result;
use crate::density::StateFunction;
use crate::run::Record;
use crate::sampler::explorer::Explorer;
use nalgebra::{DMatrix, DVector};
use rand::Rng;

/// Newton's method stops when its step is within the root of so many standard deviations.
const NEAR_ENOUGH: f64 = 4.0;
/// A standard form loses its digits where the centre is further from the origin than the first, or
/// the state from the centre than the second. Both are in standard deviations.
const FURTHEST: [f64; 2] = [1e8, 1e3];

/// A state of the burn-in, from which every surrogate along the ridge is found.
pub(super) struct Anchor(pub State);

impl Anchor {
    pub fn resume(state: &State, record: &Record) -> Self {
        let mut anchor = state.clone();
        let effects = anchor.effects.iter_mut().flatten().flatten();
        let values: Vec<_> = anchor.coordinates.iter_mut().chain(effects).collect();
        if let Ok(saved) = record.sized("anchor", values.len()) {
            values.into_iter().zip(saved).for_each(|(value, saved)| *value = *saved);
        }
        Self(anchor)
    }

    pub fn save(&self, record: &mut Record) {
        let effects = self.0.effects.concat().concat();
        record.set("anchor", [self.0.coordinates.as_slice(), &effects].concat());
    }

    /// That of the nonlinear coordinates and the further parameters of `state`, if it is finite.
    fn surrogate<F: StateFunction>(
        &self,
        (model, ridge): (&Multilevel, Ridge),
        state: &State,
        target: &mut Target<F>,
    ) -> Result<Option<Surrogate>> {
        let (parts, linear) = (&model.parts, ridge.linear);
        let mut point = state.coordinates.clone();
        point.rows_mut(0, linear).copy_from(&self.0.coordinates.rows(0, linear));
        let mut left = ridge.refinements;
        loop {
            target.set_predictors(model, &point, &self.0.effects);
            let Some([weights, pulls]) = target.tangent_if_finite(model, state.further())? else {
                return Ok(None);
            };
            let surrogate = Surrogate::new(&parts.x, &parts.factors, weights, pulls);
            if left == 0 {
                return Ok(Some(surrogate));
            }
            let of_prior = &model.prior_pulls - &model.prior_precision * &point;
            let columns = parts.x.chunks_exact(model.rows()).zip(&of_prior).take(linear);
            let slopes = columns.map(|(column, prior)| dot(column, &target.slopes) + prior);
            let slopes = DVector::from_iterator(linear, slopes);
            let precision =
                (&surrogate.design + &model.prior_precision).resize(linear, linear, 0.0);
            let step = precision.cholesky().map(|root| root.solve(&slopes));
            let Some(step) = step.filter(|step| step.dot(&slopes) > NEAR_ENOUGH) else {
                return Ok(Some(surrogate));
            };
            self.climb(model, (&mut point, step), state.further(), target)?;
            left -= 1;
        }
    }

    /// Takes the `step`, or half of it and so on, from the point whose terms `target` has.
    fn climb<F: StateFunction>(
        &self,
        model: &Multilevel,
        (point, mut step): (&mut DVector<f64>, DVector<f64>),
        further: &[f64],
        target: &mut Target<F>,
    ) -> Result<()> {
        let height = |point: &DVector<f64>, log_likelihood: f64| {
            log_likelihood + point.dot(&(&model.prior_pulls - &model.prior_precision * point / 2.0))
        };
        let before = height(point, sum(&target.terms));
        step.resize_vertically_mut(point.len(), 0.0);
        for _ in 0..10 {
            let there = &*point + &step;
            target.set_predictors(model, &there, &self.0.effects);
            if height(&there, target.evaluate(model, further, false)?) > before {
                *point = there;
                break;
            }
            step /= 2.0;
        }
        Ok(())
    }
}

impl<F: StateFunction> Turn<'_, F> {
    /// Gives the surrogate of the place where the move ends. Where the state has none, nothing
    /// moves. `prior` is about the prior's precision.
    pub fn follow_ridge(
        &mut self,
        (ridge, anchor, explorer): (Ridge, &Anchor, &mut Explorer),
        (frame, prior): (&mut Frame, &DMatrix<f64>),
        random: &mut impl Rng,
    ) -> Result<Option<Surrogate>> {
        let (model, linear, index) = (self.model, ridge.linear, self.index);
        let local = anchor.surrogate((model, ridge), self.state, self.target)?;
        // The moves between nested factors read the covariances from the room.
        let Some(surrogate) = &local else { return self.read_spread().map(|_| None) };
        let mut turn = self.under(surrogate);
        let outer = turn.fit_standard_form(frame, prior, linear)?;
        if !outer.is_finite() {
            return Ok(None);
        }
        let standard = turn.standard_coordinates(frame, linear);
        turn.set_rest();
        turn.set_centre();
        turn.set_standard();
        let here = outer + turn.height_in_place()?;
        // The move keeps the standard form, so to go by it keeps the balance.
        let mut distances = standard.iter().chain(turn.room.standard.iter().flatten());
        if !distances.all(|distance| distance.abs() < FURTHEST[1]) {
            return Ok(None);
        }

        let nonlinear = self.state.coordinates.iter().skip(linear);
        let start = explorer.place(nonlinear.chain(&self.state.spreads[index]).copied()).to_vec();
        let (first_state, mut moved) = (self.state.clone(), None);
        explorer.explore(here, random, |free| {
            if free == start {
                self.state.clone_from(&first_state);
                moved = None;
                return Ok(here);
            }
            let (nonlinear, spreads) = free.split_at(model.size() - linear);
            self.state.coordinates.as_mut_slice()[linear..].copy_from_slice(nonlinear);
            self.state.spreads[index].copy_from_slice(spreads);
            moved = anchor.surrogate((model, ridge), self.state, self.target)?;
            let Some(surrogate) = &moved else { return Ok(f64::NEG_INFINITY) };
            let mut turn = self.under(surrogate);
            let outer = turn.fit_standard_form(frame, prior, linear)?;
            if !outer.is_finite() {
                return Ok(outer);
            }
            turn.set_coordinates(frame, &standard);
            turn.set_rest();
            turn.set_centre();
            turn.set_effects();
            Ok(outer + turn.height_in_place()?)
        })?;
        Ok(moved.or(local))
    }

    fn under<'b>(&'b mut self, surrogate: &'b Surrogate) -> Turn<'b, F> {
        let Turn { model, index, state, target, room, background, .. } = self;
        Turn { model, index: *index, surrogate, state, target, room, background }
    }

    /// Gives the log prior of the covariances, with the log Jacobian of the standard form.
    fn fit_standard_form(
        &mut self,
        frame: &mut Frame,
        prior: &DMatrix<f64>,
        linear: usize,
    ) -> Result<f64> {
        self.begin();
        let outer = self.read_spread()? + self.factorise();
        frame.is_current = false;
        if !outer.is_finite() || self.fit_frame(frame, prior).is_err() {
            return Ok(f64::NEG_INFINITY);
        }
        self.fit_pulls(frame);
        self.whiten_pulls(frame);
        let squares =
            frame.force.rows(0, linear).norm_squared() + inner(&self.room.spare, &self.room.spare);
        if squares.is_nan() || squares.sqrt() > FURTHEST[0] {
            return Ok(f64::NEG_INFINITY);
        }
        Ok(outer - (0..linear).map(|at| frame.root[(at, at)].ln()).sum::<f64>())
    }

    fn standard_coordinates(&self, frame: &Frame, linear: usize) -> Vec<f64> {
        let whitened = frame.root.tr_mul(&self.state.coordinates) - &frame.force;
        whitened.as_slice()[..linear].to_vec()
    }

    /// The reverse.
    fn set_coordinates(&mut self, frame: &Frame, standard: &[f64]) {
        let coordinates = &mut self.state.coordinates;
        for (at, standard) in standard.iter().enumerate().rev() {
            coordinates[at] = 0.0;
            let later = frame.root.column(at).dot(coordinates);
            coordinates[at] = (standard + frame.force[at] - later) / frame.root[(at, at)];
        }
    }

    /// The log density of the coordinates and the effects as they are, given the covariances.
    fn height_in_place(&mut self) -> Result<f64> {
        self.state.set_coefficients(&self.model.parts.basis);
        let prior = self.target.log_prior(self.state)?;
        if !prior.is_finite() {
            return Ok(f64::NEG_INFINITY);
        }
        self.set_base();
        Ok(prior + self.effects_prior() + self.log_likelihood(false)?)
    }
}
