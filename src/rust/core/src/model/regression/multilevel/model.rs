//! A multilevel regression, as all its chains share it, and the state of one chain.

use super::nesting::{Nesting, find_nestings};
use super::surrogate::Surrogate;
use super::vectors::{Columns, dot};
use super::{Factor, Form, Outcome};
use crate::model::regression::{Freedom, Model, NormalPrior};
use crate::run::Record;
use crate::sampler::Bounds;
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};
use std::sync::Arc;

/// The coefficients are `origin + matrix * coordinates`. The design of those coordinates is about
/// orthonormal, so that its cross-products lose no digits.
pub struct Basis {
    pub(super) origin: DVector<f64>,
    pub(super) matrix: DMatrix<f64>,
    pub(super) inverse: DMatrix<f64>,
    /// About the standard deviation of each coefficient.
    pub(super) scales: Vec<f64>,
}

impl Basis {
    /// The matrices are column-major.
    pub fn new(origin: &[f64], matrix: &[f64], inverse: &[f64]) -> Result<Self> {
        let size = origin.len();
        if [matrix.len(), inverse.len()] != [size * size; 2] {
            return Err(damaged());
        }
        let [matrix, inverse] =
            [matrix, inverse].map(|it| DMatrix::from_column_slice(size, size, it));
        let scales = matrix.row_iter().map(|row| row.amax()).collect();
        Ok(Self { origin: DVector::from_column_slice(origin), matrix, inverse, scales })
    }
}

fn damaged() -> Error {
    Error::invalid("The fit is damaged: its data differ in size.")
}

/// The curved ridge of a nonlinear formula.
#[derive(Clone, Copy)]
pub struct Ridge {
    /// How many coefficients enter linearly.
    pub linear: usize,
    /// At most how many steps of Newton's method bring those near their best values.
    pub refinements: usize,
}

pub struct Parts {
    /// The design of the coordinates, column-major.
    pub x: Vec<f64>,
    /// With the part of the origin.
    pub offset: Vec<f64>,
    pub basis: Basis,
    pub outcome: Outcome,
    /// How many predictors an observation has. The rows hold all first ones, then all second ones.
    pub predictors: usize,
    pub factors: Vec<Factor>,
    /// The priors of the coefficients and of the further parameters.
    pub priors: Arc<Model>,
    /// Those of the coefficients that are normal, again.
    pub normal_prior: NormalPrior,
    /// The coefficients with any other prior than a normal or flat one, and about its precision.
    pub rough_priors: Vec<(usize, f64)>,
    /// The range of each further parameter, and about its standard deviation on the free scale.
    pub further: Vec<(Bounds, f64)>,
    /// The same for the parameters of the priors, which come last.
    pub hyper: Vec<(Bounds, f64)>,
    /// Whether the further parameters may shift the best predictors.
    pub may_lean: bool,
    pub ridge: Option<Ridge>,
    /// Where the likelihood begins to level off as the first further parameter falls, if it does.
    pub plateau: Option<f64>,
    /// Where the effects go among the coefficients, if they are dummies.
    pub dummies_at: Option<usize>,
    /// Whether a normal prior is at odds with the data, which may give the variances two modes.
    pub is_contradicted: bool,
}

pub struct Multilevel {
    pub(super) parts: Parts,
    pub(super) nestings: Vec<Nesting>,
    /// The normal prior's precision, and its product with the mean, in the coordinates.
    pub(super) prior_precision: DMatrix<f64>,
    pub(super) prior_pulls: DVector<f64>,
    /// About how far each predictor of one observation must move for its term to notice.
    pub(super) units: Vec<f64>,
    pub(super) exact: Option<Exact>,
}

/// A normal likelihood.
pub(super) struct Exact {
    pub surrogate: Arc<Surrogate>,
    /// The weighted sum of squares of the response less the offset, and the number of observations.
    pub squares: f64,
    pub count: f64,
}

impl Multilevel {
    pub fn new(mut parts: Parts) -> Result<Self> {
        check(&parts)?;
        let rows = parts.offset.len();
        if parts.factors.is_empty() {
            // The coefficients move in a factor's turn, so they get one that has no effects.
            parts.factors.push(Factor::new(vec![0; rows], 1, &[], Vec::new())?);
        }
        let Parts { x, offset, outcome, factors, basis, normal_prior, .. } = &parts;
        let exact = matches!(outcome.form, Form::Normal).then(|| {
            let gaps: Vec<_> = outcome.values.iter().zip(offset).map(|(y, mu)| y - mu).collect();
            let pulls: Vec<_> = gaps.iter().zip(&outcome.weights).map(|(gap, w)| gap * w).collect();
            let (squares, count) = (dot(&gaps, &pulls), outcome.count);
            let surrogate = Arc::new(Surrogate::new(x, factors, outcome.weights.clone(), pulls));
            Exact { surrogate, squares, count }
        });
        let root = &normal_prior.root * &basis.matrix;
        let count = rows / parts.predictors;
        let unit = |first: usize| {
            let own = x.chunks_exact(count).skip(first).step_by(parts.predictors);
            let squares = if count == rows { dot(x, x) } else { own.map(|it| dot(it, it)).sum() };
            let unit = (squares * parts.predictors as f64 / basis.origin.len() as f64).sqrt();
            if unit.is_normal() { unit } else { 1.0 }
        };
        Ok(Self {
            nestings: find_nestings(factors),
            prior_precision: root.tr_mul(&root),
            prior_pulls: root.tr_mul(&(&normal_prior.root * (&normal_prior.mean - &basis.origin))),
            units: (0..parts.predictors).map(unit).collect(),
            exact,
            parts,
        })
    }

    /// How many coefficients there are.
    pub(super) fn size(&self) -> usize {
        self.parts.basis.origin.len()
    }

    pub(super) fn rows(&self) -> usize {
        self.parts.offset.len()
    }

    pub(super) fn observations(&self) -> usize {
        self.rows() / self.parts.predictors
    }

    pub(super) fn is_by_row(&self) -> bool {
        !matches!(self.parts.outcome.form, Form::Own { is_by_row: false })
    }
}

fn check(parts: &Parts) -> Result<()> {
    let (rows, size) = (parts.offset.len(), parts.basis.origin.len());
    let Outcome { form, values, weights, .. } = &parts.outcome;
    let further = match form {
        Form::Student(Freedom::Estimated) => 2,
        Form::Normal | Form::Student(_) => 1,
        Form::Own { .. } => parts.further.len(),
        _ => 0,
    };
    let is_whole = rows > 0
        && rows.is_multiple_of(parts.predictors)
        && (parts.predictors == 1 || matches!(form, Form::Own { is_by_row: true }))
        && parts.x.len() == rows * size
        && [values.len(), weights.len()] == [rows / parts.predictors; 2]
        && parts.factors.iter().all(|factor| factor.levels.len() == rows)
        && parts.normal_prior.size() == size
        && parts.rough_priors.iter().all(|&(at, _)| at < size)
        && parts.further.len() == further
        && parts.priors.priors.len() == size + further + parts.hyper.len()
        && parts.ridge.is_none_or(|it| it.linear < size && it.linear > 0 && parts.predictors > 1)
        && (parts.plateau.is_none() || further > 0)
        && parts.dummies_at.is_none_or(|at| at <= size);
    is_whole.then_some(()).ok_or_else(damaged)
}

#[derive(Clone)]
pub(super) struct State {
    pub coordinates: DVector<f64>,
    /// The coefficients that those give, and then the further parameters.
    pub parameters: Vec<f64>,
    /// For each factor, the free coordinates of its covariances, and its effects.
    pub spreads: Vec<Vec<f64>>,
    pub effects: Vec<Columns>,
}

impl State {
    pub fn resume(model: &Multilevel, record: &Record) -> Result<Self> {
        let factors = &model.parts.factors;
        let all = |name, size: fn(&Factor) -> usize| {
            record.sized(name, factors.iter().map(size).sum()).map(|values| values.iter().copied())
        };
        let mut spreads = all("spreads", Factor::spread_size)?;
        let mut effects = all("effects", |factor| factor.size() * factor.count)?;
        let mut effects_of = |factor: &Factor| -> Columns {
            (0..factor.size()).map(|_| effects.by_ref().take(factor.count).collect()).collect()
        };
        let further = record.sized("further", model.parts.priors.priors.len() - model.size())?;
        let mut state = Self {
            coordinates: DVector::from_column_slice(record.sized("coordinates", model.size())?),
            parameters: [&vec![0.0; model.size()], further].concat(),
            spreads: factors
                .iter()
                .map(|it| spreads.by_ref().take(it.spread_size()).collect())
                .collect(),
            effects: factors.iter().map(&mut effects_of).collect(),
        };
        state.set_coefficients(&model.parts.basis);
        Ok(state)
    }

    pub fn save(&self, record: &mut Record) {
        record.set("coordinates", self.coordinates.as_slice());
        record.set("further", self.further());
        record.set("spreads", self.spreads.concat());
        record.set("effects", self.effects.concat().concat());
    }

    pub fn further(&self) -> &[f64] {
        &self.parameters[self.coordinates.len()..]
    }

    pub fn set_coefficients(&mut self, basis: &Basis) {
        let size = basis.origin.len();
        let coefficients = &mut self.parameters[..size];
        coefficients.copy_from_slice(basis.origin.as_slice());
        for (column, weight) in basis.matrix.as_slice().chunks(size.max(1)).zip(&self.coordinates) {
            super::vectors::add_multiple(coefficients, *weight, column);
        }
    }
}
