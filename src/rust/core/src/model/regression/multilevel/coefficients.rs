//! Moves the coefficients, and a factor's effects with them so that their standard form stays.
//!
//! Under the surrogate, that is a move with the effects integrated out.

use super::Factor;
use super::model::Exact;
use super::turn::{Turn, add_columns, inner};
use super::vectors::{Columns, add_multiple, combine, dot, sum_of_logs, zeros};
use crate::density::{LogDensity, StateFunction};
use crate::sampler::slice::{WIDTH, slice};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};
use rand::Rng;
use rand_distr::StandardNormal;
use std::f64::consts::FRAC_PI_2;

/// Keeps a surrogate's precision positive where no row has any curvature.
const RIDGE: f64 = 1e-10;
/// The share of turns that have a slice even though one step of a path is enough.
const SLICE_RATE: f64 = 0.03;

/// The window of a hop, in the log of a standard deviation or of a variance.
const HOP_WIDTH: f64 = 20.0;

/// What the moves of the coefficients work out in one factor's turn.
pub(super) struct Frame {
    /// For each coordinate, how far it shifts the centre of the effects.
    shifts: Vec<Columns>,
    /// The surrogate's precision and pulls, with the effects integrated out.
    precision: DMatrix<f64>,
    pulls: DVector<f64>,
    /// The lower triangular root of that precision and the prior's. It whitens the coordinates.
    pub root: DMatrix<f64>,
    /// Whether the root still holds, as it does while no variance moves.
    pub is_current: bool,
    /// How many of the coordinates may move. They come first.
    pub moving: usize,
    pub origin: DVector<f64>,
    pub origin_effects: Columns,
    /// The whitened gradient, momentum and any direction.
    pub force: DVector<f64>,
    momentum: DVector<f64>,
    direction: DVector<f64>,
    /// The slope of each rough prior.
    pub rough_slopes: Vec<f64>,
}

impl Frame {
    pub fn new(factor: &Factor, size: usize) -> Self {
        let [pulls, origin, force, momentum, direction] = [(); 5].map(|()| DVector::zeros(size));
        Self {
            shifts: vec![zeros(factor.size(), factor.count); size],
            precision: DMatrix::zeros(size, size),
            root: DMatrix::zeros(size, size),
            is_current: false,
            moving: size,
            origin_effects: Vec::new(),
            rough_slopes: Vec::new(),
            pulls,
            origin,
            force,
            momentum,
            direction,
        }
    }
}

impl<F: StateFunction> Turn<'_, F> {
    /// Fits the frame to the roots of the effects. `prior` is about the prior's precision.
    pub fn fit_frame(&mut self, frame: &mut Frame, prior: &DMatrix<f64>) -> Result<()> {
        let (scale, is_exact) = (self.scale(), self.model.exact.is_some());
        if !frame.is_current {
            for (i, column) in self.products().design.iter().enumerate() {
                self.room.roots.solve(scale, column, &mut frame.shifts[i]);
                for j in 0..=i {
                    let entry = scale * self.surrogate.design[(j, i)]
                        - inner(&frame.shifts[i], &frame.shifts[j]);
                    (frame.precision[(i, j)], frame.precision[(j, i)]) = (entry, entry);
                }
                if !is_exact {
                    frame.precision[(i, i)] += RIDGE * (1.0 + self.surrogate.design[(i, i)]);
                }
            }
            let mut root =
                std::mem::take(&mut frame.root).resize(prior.nrows(), prior.nrows(), 0.0);
            frame.precision.add_to(prior, &mut root);
            let undetermined = || {
                Error::invalid(
                    "Neither the data nor `prior` determine the coefficients beside the group \
                     effects. Give the coefficients and the variances proper priors.",
                )
            };
            frame.root = root.cholesky().ok_or_else(undetermined)?.unpack();
            frame.is_current =
                !is_exact && self.factor().spread_size() == 0 && self.model.parts.hyper.is_empty();
        }
        if is_exact {
            self.fit_pulls(frame);
        } else {
            frame.origin_effects.clone_from(&self.state.effects[self.index]);
        }
        frame.origin.copy_from(&self.state.coordinates);
        Ok(())
    }

    pub fn fit_pulls(&mut self, frame: &mut Frame) {
        let (scale, room) = (self.scale(), &mut *self.room);
        room.roots.solve(scale, &room.pulls, &mut room.spare);
        for (at, shift) in frame.shifts.iter().enumerate() {
            frame.pulls[at] = scale * room.design_pulls[at] - inner(shift, &room.spare);
        }
    }

    /// Leaves those pulls and the prior's in the force.
    pub fn whiten_pulls(&self, frame: &mut Frame) {
        frame.pulls.add_to(&self.model.prior_pulls, &mut frame.force);
        frame.root.solve_lower_triangular_unchecked_mut(&mut frame.force);
    }

    /// How far the centre of the coordinates moves when the rows have these further `pulls`, and
    /// how far that of the effects does at fixed coordinates.
    pub fn response_to(&mut self, pulls: &[f64], frame: &Frame) -> (DVector<f64>, Columns) {
        let (factor, room) = (self.factor(), &mut *self.room);
        let mut effects = zeros(factor.size(), factor.count);
        room.spare.iter_mut().for_each(|sums| sums.fill(0.0));
        factor.add_all_products(pulls, &mut room.spare);
        room.roots.solve(1.0, &room.spare, &mut effects);
        let columns = self.model.parts.x.chunks_exact(pulls.len()).zip(&frame.shifts);
        let net = columns.map(|(column, shift)| dot(column, pulls) - inner(shift, &effects));
        let mut coordinates = DVector::from_iterator(frame.shifts.len(), net);
        frame.root.solve_lower_triangular_unchecked_mut(&mut coordinates);
        frame.root.tr_solve_lower_triangular_unchecked_mut(&mut coordinates);
        room.roots.solve_transposed(&mut effects);
        (coordinates, effects)
    }

    /// Where the likelihood and the priors are normal: a wide slice in one variance, with the
    /// coefficients integrated out too. Effects with a large variance can stand in for a
    /// coefficient that its prior holds back, and no other move crosses to that mode.
    pub fn hop(&mut self, exact: &Exact, frame: &mut Frame, random: &mut impl Rng) -> Result<()> {
        let (bounds, size) = (self.model.parts.further[0].0, self.model.size());
        let mut point = self.state.spreads[self.index].clone();
        point.push(bounds.to_free(self.state.parameters[size]).0);
        let at = random.random_range(0..point.len());
        let start = point[at];
        let mut height = |distance: f64| {
            point[at] = start + distance;
            let rest = self.set_variances(exact, &point)?;
            if !rest.is_finite() || self.fit_frame(frame, &self.model.prior_precision).is_err() {
                return Ok(f64::NEG_INFINITY);
            }
            self.whiten_pulls(frame);
            let explained = inner(&self.room.spare, &self.room.spare) + frame.force.norm_squared();
            let misfit = (exact.squares + self.room.squares) * self.scale() - explained;
            Ok(rest - 0.5 * misfit - sum_of_logs(frame.root.diagonal().as_slice()))
        };
        slice(height(0.0)?, HOP_WIDTH, random, height).map(drop)
    }

    /// An exact draw, where both the likelihood and the priors are normal.
    pub fn draw_coefficients(&mut self, frame: &Frame, random: &mut impl Rng) {
        let coordinates = &mut self.state.coordinates;
        frame.pulls.add_to(&self.model.prior_pulls, coordinates);
        frame.root.solve_lower_triangular_unchecked_mut(coordinates);
        coordinates.apply(|x| *x += random.sample::<f64, _>(StandardNormal));
        frame.root.tr_solve_lower_triangular_unchecked_mut(coordinates);
        self.state.set_coefficients(&self.model.parts.basis);
    }

    /// The log density at the state's coordinates, to which the rest of the state is brought.
    pub fn height(&mut self, frame: &mut Frame, with_force: bool) -> Result<f64> {
        self.state.set_coefficients(&self.model.parts.basis);
        let prior = self.target.log_prior(self.state)?;
        if !prior.is_finite() {
            return Ok(f64::NEG_INFINITY);
        }
        let rest = if self.model.exact.is_some() {
            frame.force.copy_from(&frame.pulls);
            frame.force.gemv(-1.0, &frame.precision, &self.state.coordinates, 1.0);
            0.5 * (frame.force.dot(&self.state.coordinates)
                + frame.pulls.dot(&self.state.coordinates))
        } else {
            self.height_of_rows(frame, with_force)?
        };
        if with_force {
            self.add_prior_slopes(frame)?;
            frame.root.solve_lower_triangular_unchecked_mut(&mut frame.force);
            frame.force.as_mut_slice()[frame.moving..].fill(0.0);
        }
        Ok(prior + rest)
    }

    fn height_of_rows(&mut self, frame: &mut Frame, with_force: bool) -> Result<f64> {
        let effects = &mut self.state.effects[self.index];
        effects.iter_mut().for_each(|effects| effects.fill(0.0));
        for (at, shift) in frame.shifts.iter().enumerate() {
            add_columns(effects, frame.origin[at] - self.state.coordinates[at], shift);
        }
        self.room.roots.solve_transposed(effects);
        add_columns(effects, 1.0, &frame.origin_effects);
        self.set_base();
        let height =
            self.log_likelihood(with_force && self.model.is_by_row())? + self.effects_prior();
        if !with_force {
            return Ok(height);
        }
        let (factor, parts, slopes) = (self.factor(), &self.model.parts, &mut self.target.slopes);
        if !self.model.is_by_row() {
            // True slopes would take an evaluation each, and any force keeps the move exact.
            for (row, slope) in slopes.iter_mut().enumerate() {
                let gap = self.target.eta[row] - parts.offset[row];
                *slope = self.surrogate.pulls[row] - self.surrogate.weights[row] * gap;
            }
            combine(slopes, &self.background.lean, |slope, lean| slope + lean);
        }
        let (room, effects) = (&mut *self.room, &self.state.effects[self.index]);
        room.standard.iter_mut().for_each(|sums| sums.fill(0.0));
        factor.add_all_products(slopes, &mut room.standard);
        for (sums, row) in room.standard.iter_mut().zip(room.spread.rows()) {
            row.iter()
                .zip(effects)
                .for_each(|(entry, effects)| add_multiple(sums, -entry, effects));
        }
        room.roots.solve(1.0, &room.standard, &mut room.spare);
        for (at, column) in parts.x.chunks_exact(slopes.len()).enumerate() {
            frame.force[at] = dot(column, slopes) - inner(&frame.shifts[at], &room.spare);
        }
        Ok(height)
    }

    fn add_prior_slopes(&mut self, frame: &mut Frame) -> Result<()> {
        let (parts, parameters) = (&self.model.parts, &mut self.state.parameters);
        frame.force += &self.model.prior_pulls;
        frame.force.gemv(-1.0, &self.model.prior_precision, &self.state.coordinates, 1.0);
        frame.rough_slopes.clear();
        if parts.rough_priors.is_empty() {
            return Ok(());
        }
        let own = &mut self.target.priors.own_prior;
        let mut own_at = |state: &[f64]| own.as_mut().map_or(Ok(0.0), |own| own.log_density(state));
        let own_here = own_at(parameters)?;
        frame.direction.fill(0.0);
        for &(at, _) in &parts.rough_priors {
            let (prior, here) = (&parts.priors.priors[at], parameters[at]);
            let step = 1e-6 * parts.basis.scales[at] + 1e-12 * here.abs();
            let mut rise = prior.log_density_in(here + step, parameters)
                - prior.log_density_in(here, parameters);
            if rise.is_finite() {
                parameters[at] = here + step;
                rise += own_at(parameters)? - own_here;
                parameters[at] = here;
            }
            frame.direction[at] = if rise.is_finite() { rise / step } else { 0.0 };
            frame.rough_slopes.push(frame.direction[at]);
        }
        frame.force.gemv_tr(1.0, &parts.basis.matrix, &frame.direction, 1.0);
        Ok(())
    }

    /// Hamiltonian Monte Carlo for a quarter turn in about `pace` steps, from a state of this
    /// `height` whose force is known, and then about as many slices. Gives the path's chance of
    /// being taken.
    ///
    /// The kicks and drifts have the lengths that follow a standard normal exactly, about any
    /// centre. So one step is an independent draw wherever the frame fits.
    pub fn move_coefficients(
        &mut self,
        frame: &mut Frame,
        (height, pace): (f64, f64),
        random: &mut impl Rng,
    ) -> Result<f64> {
        let steps = (pace + random.random::<f64>()) as usize;
        let angle = FRAC_PI_2 / steps as f64;
        let (kick, drift) = ((angle / 2.0).tan(), angle.sin());
        frame.momentum.apply(|momentum| *momentum = random.sample(StandardNormal));
        frame.momentum.as_mut_slice()[frame.moving..].fill(0.0);
        let (first, mut there) = (height - frame.momentum.norm_squared() / 2.0, height);
        for _ in 0..steps {
            frame.momentum.axpy(kick, &frame.force, 1.0);
            frame.direction.copy_from(&frame.momentum);
            frame.root.tr_solve_lower_triangular_unchecked_mut(&mut frame.direction);
            self.state.coordinates.axpy(drift, &frame.direction, 1.0);
            there = self.height(frame, true)?;
            if !there.is_finite() {
                break;
            }
            frame.momentum.axpy(kick, &frame.force, 1.0);
        }
        let log_ratio = there - frame.momentum.norm_squared() / 2.0 - first;
        let chance = if log_ratio.is_finite() { log_ratio.exp().min(1.0) } else { 0.0 };
        if random.random::<f64>() >= chance {
            self.state.coordinates.copy_from(&frame.origin);
            there = self.height(frame, false)?;
        }
        for _ in 0..(pace - 1.0 + SLICE_RATE + random.random::<f64>()) as usize {
            there = self.slice_coefficients(frame, there, random)?;
        }
        Ok(chance)
    }

    /// Copes with walls and long tails, which a path does not. The line is that of one whitened
    /// coordinate or of one coefficient.
    fn slice_coefficients(
        &mut self,
        frame: &mut Frame,
        height: f64,
        random: &mut impl Rng,
    ) -> Result<f64> {
        let at = random.random_range(0..frame.moving);
        let mut direction = DVector::zeros(frame.origin.len());
        if frame.moving < direction.len() || random.random() {
            direction[at] = 1.0;
            frame.root.tr_solve_lower_triangular_unchecked_mut(&mut direction);
        } else {
            direction.copy_from(&self.model.parts.basis.inverse.column(at));
            direction /= frame.root.tr_mul(&direction).norm();
        }
        let width = WIDTH * random.random_range(0.0..3.0f64).exp();
        let start = self.state.coordinates.clone();
        slice(height, width, random, |distance| {
            self.state.coordinates.copy_from(&start);
            self.state.coordinates.axpy(distance, &direction, 1.0);
            self.height(frame, false)
        })
    }

    /// A step of Newton's method from a state of this `height`, halved until it leads uphill.
    pub fn climb_coefficients(&mut self, frame: &mut Frame, height: f64) -> Result<()> {
        let mut step = frame.force.clone();
        frame.root.tr_solve_lower_triangular_unchecked_mut(&mut step);
        for _ in 0..12 {
            frame.origin.add_to(&step, &mut self.state.coordinates);
            if self.height(frame, false)? > height {
                return Ok(());
            }
            step /= 2.0;
        }
        self.state.coordinates.copy_from(&frame.origin);
        self.height(frame, false).map(drop)
    }
}
