//! The part of an iteration in which one factor moves, and the effects of the others stand still.

use super::Factor;
use super::conditional::Roots;
use super::covariance::Spread;
use super::model::{Multilevel, State};
use super::surrogate::{LevelProducts, Surrogate, weigh};
use super::target::Target;
use super::vectors::{Columns, add_multiple, combine, dot, zeros};
use crate::Result;
use crate::density::StateFunction;
use crate::simd::{Level, matrix_times_vector};
use crate::vectorize;
use nalgebra::DVector;

/// What a factor's turn works out. None of it is needed in the next iteration.
pub(super) struct Room {
    pub spread: Spread,
    pub roots: Roots,
    /// The surrogate's pulls on the effects and on the coordinates, given the other factors.
    pub pulls: Columns,
    pub design_pulls: DVector<f64>,
    /// What the other factors add to a normal likelihood's sum of squares.
    pub squares: f64,
    /// The pulls on the effects given the coefficients too, and those solved by the roots.
    pub rest: Columns,
    pub centre: Columns,
    /// The effects in the standard form of their law, and a spare set of either.
    pub standard: Columns,
    pub spare: Columns,
    /// For each level: its log density, that of its candidate, and how far it may fall.
    pub heights: [Vec<f64>; 3],
    pub products: Vec<f64>,
}

impl Room {
    pub fn new(factor: &Factor, coefficients: usize) -> Self {
        let size = factor.size();
        let [pulls, rest, centre, standard, spare] = [(); 5].map(|()| zeros(size, factor.count));
        Self {
            spread: Spread::new(size),
            roots: Roots::new(size, factor.count),
            design_pulls: DVector::zeros(coefficients),
            squares: 0.0,
            heights: [(); 3].map(|()| vec![0.0; factor.count]),
            products: vec![0.0; size * size],
            pulls,
            rest,
            centre,
            standard,
            spare,
        }
    }
}

/// For each row, what the other factors add to its predictor, and all but this factor's part.
pub(super) struct Background {
    pub others: Vec<f64>,
    pub base: Vec<f64>,
    /// What the further parameters add to its pull. It is empty if they add nothing.
    pub lean: Vec<f64>,
}

pub(super) struct Turn<'a, F> {
    pub model: &'a Multilevel,
    pub index: usize,
    pub surrogate: &'a Surrogate,
    pub state: &'a mut State,
    pub target: &'a mut Target<F>,
    pub room: &'a mut Room,
    pub background: &'a mut Background,
}

impl<'a, F: StateFunction> Turn<'a, F> {
    pub fn factor(&self) -> &'a Factor {
        &self.model.parts.factors[self.index]
    }

    pub fn products(&self) -> &'a LevelProducts {
        &self.surrogate.factors[self.index]
    }

    /// What multiplies the surrogate: the precision of a normal likelihood, and otherwise 1.
    pub fn scale(&self) -> f64 {
        if self.model.exact.is_some() { self.state.further()[0].recip() } else { 1.0 }
    }

    /// Takes the other factors into account.
    pub fn begin(&mut self) {
        let (factor, products, room) = (self.factor(), self.products(), &mut *self.room);
        room.pulls.clone_from(&products.pulls);
        room.design_pulls.copy_from(&self.surrogate.design_pulls);
        room.squares = 0.0;
        if self.model.parts.factors.len() == 1 {
            return;
        }
        let Background { others, base, .. } = &mut *self.background;
        others.fill(0.0);
        for (at, effects) in self.state.effects.iter().enumerate().filter(|it| it.0 != self.index) {
            self.model.parts.factors[at].add_effects(effects, others);
            let theirs = &self.surrogate.factors[at];
            room.squares -= 2.0 * inner(&theirs.pulls, effects);
            for (pull, column) in room.design_pulls.iter_mut().zip(&theirs.design) {
                *pull -= inner(column, effects);
            }
        }
        vectorize!(Level::best(), FMA => weigh(&self.surrogate.weights, -1.0, others, base));
        room.squares -= dot(base, others);
        factor.add_all_products(base, &mut room.pulls);
    }

    /// Takes the coefficients into account, in the pulls on the effects.
    pub fn set_rest(&mut self) {
        let (products, room) = (self.products(), &mut *self.room);
        room.rest.clone_from(&room.pulls);
        for (column, weight) in products.design.iter().zip(&self.state.coordinates) {
            add_columns(&mut room.rest, -weight, column);
        }
    }

    /// The same, in the rows' predictors.
    pub fn set_base(&mut self) {
        let (parts, Background { others, base, .. }) = (&self.model.parts, &mut *self.background);
        let coordinates = self.state.coordinates.as_slice();
        vectorize!(Level::best(), FMA => {
            matrix_times_vector::<FMA>(&parts.x, base.len(), coordinates, base);
            combine(base, &parts.offset, |base, offset| base + offset);
            combine(base, others, |base, other| base + other);
        });
    }

    /// The log-likelihood at the base and the factor's effects.
    pub fn log_likelihood(&mut self, with_slopes: bool) -> Result<f64> {
        self.target.eta.copy_from_slice(&self.background.base);
        self.factor().add_effects(&self.state.effects[self.index], &mut self.target.eta);
        self.target.evaluate(self.model, self.state.further(), with_slopes)
    }

    /// Moves the covariances to `free`, and gives their log prior.
    pub fn set_spread(&mut self, free: &[f64]) -> Result<f64> {
        self.state.spreads[self.index].copy_from_slice(free);
        self.read_spread()
    }

    pub fn read_spread(&mut self) -> Result<f64> {
        let (covariances, free) = (&self.factor().covariances, &self.state.spreads[self.index]);
        self.room.spread.set(covariances, free);
        let prior =
            self.room.spread.log_prior(covariances, free, &mut self.target.variance_priors)?;
        self.target.met_nan |= prior.is_nan();
        Ok(prior)
    }

    /// Finds the roots of the effects' law, and gives the log Jacobian of its standard form.
    pub fn factorise(&mut self) -> f64 {
        let (scale, products) = (self.scale(), self.products());
        self.room.roots.factorise(&products.own, scale, &self.room.spread.precision)
    }

    pub fn set_centre(&mut self) {
        self.room.roots.solve(self.scale(), &self.room.rest, &mut self.room.centre);
    }

    /// Sets the effects from their standard form.
    pub fn set_effects(&mut self) {
        let effects = &mut self.state.effects[self.index];
        effects.clone_from(&self.room.centre);
        add_columns(effects, 1.0, &self.room.standard);
        self.room.roots.solve_transposed(effects);
    }

    /// The reverse.
    pub fn set_standard(&mut self) {
        let room = &mut *self.room;
        room.roots.multiply_transposed(&self.state.effects[self.index], &mut room.standard);
        add_columns(&mut room.standard, -1.0, &room.centre);
    }

    /// The log prior of the effects, given their covariances.
    pub fn effects_prior(&mut self) -> f64 {
        super::covariance::cross_products(&self.state.effects[self.index], &mut self.room.products);
        self.room.spread.log_density(&self.room.products, self.factor().count)
    }
}

pub(super) fn inner(one: &Columns, other: &Columns) -> f64 {
    one.iter().zip(other).map(|(one, other)| dot(one, other)).sum()
}

pub(super) fn add_columns(out: &mut Columns, weight: f64, x: &Columns) {
    out.iter_mut().zip(x).for_each(|(out, x)| add_multiple(out, weight, x));
}
