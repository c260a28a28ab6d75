//! What a chain learns in its burn-in, and when.
//!
//! The first iterations climb, each under a surrogate that touches the likelihood where the chain
//! is. Then come windows of doubling length, and each ends with a surrogate that fits its draws.

use super::further::{Leaning, Measurements};
use super::model::{Multilevel, State};
use super::surrogate::{Surrogate, Tangents, Trends};
use crate::Result;
use crate::run::Record;
use crate::sampler::explorer::Explorer;
use nalgebra::DMatrix;
use std::sync::Arc;

const CLIMBS: u64 = 12;
const SHORTEST_WINDOW: u64 = 10;
/// The paths of the coefficients take as many steps as make this share of them accepted.
const ACCEPTANCE: f64 = 0.7;
const SLOWEST_PACE: f64 = 32.0;
/// In a coefficient's rough units. More would swamp the precision of the others in rounding.
const LARGEST_PRECISION: f64 = 1e10;

/// The tuning of one factor's turn.
pub(super) struct TurnTuning {
    /// For the covariances, and the variance too of a normal likelihood.
    pub spread: Explorer,
    /// For the covariances given the effects.
    pub alone: Explorer,
    /// For the nonlinear coordinates of a ridge, and the covariances.
    pub ridge: Option<Explorer>,
    pub pace: f64,
}

pub(super) struct Tuning {
    pub turns: Vec<TurnTuning>,
    pub further: Explorer,
    pub leaning: Leaning,
    pub leanings_measured: Measurements,
    /// That of each rough prior, and that of all priors in the coordinates.
    rough_precisions: Vec<f64>,
    pub prior_precision: DMatrix<f64>,
    pub row_trends: Trends,
    pub prior_trends: Trends,
    /// In place of the rows' trends, where an observation has several predictors.
    pub tangents: Tangents,
    done: u64,
    climbs: u64,
    /// The iterations at which windows end, the last first.
    ends: Vec<u64>,
}

impl Tuning {
    pub fn resume(model: &Multilevel, record: &Record, burnin: u64) -> Result<Self> {
        let parts = &model.parts;
        let further: Vec<_> = parts.further.iter().map(|it| it.1).collect();
        let paces = record.sized("paces", parts.factors.len()).ok();
        let turn = |(at, factor): (usize, &super::Factor)| {
            let scales = vec![0.5; factor.spread_size()];
            let joined =
                [&scales[..], if model.exact.is_some() { &[0.5][..] } else { &[] }].concat();
            TurnTuning {
                spread: Explorer::resume(&format!("spread_{}", at + 1), &joined, record),
                alone: Explorer::resume(&format!("alone_{}", at + 1), &scales, record),
                ridge: parts.ridge.map(|ridge| {
                    let joined = [&vec![1.0; model.size() - ridge.linear][..], &scales].concat();
                    Explorer::resume(&format!("ridge_{}", at + 1), &joined, record)
                }),
                pace: paces.map_or(1.0, |paces| paces[at].clamp(1.0, SLOWEST_PACE)),
            }
        };
        let outlined = || parts.rough_priors.iter().map(|it| it.1).collect();
        let rough = record.sized("rough_precisions", parts.rough_priors.len());
        let climbs = CLIMBS.min(burnin / 2);
        let lengths = std::iter::successors(Some(burnin - climbs), |length| Some(length / 2));
        let mut tuning = Self {
            turns: parts.factors.iter().enumerate().map(turn).collect(),
            further: Explorer::resume("further_directions", &further, record),
            leaning: Leaning::resume(model, record),
            leanings_measured: Measurements::default(),
            rough_precisions: rough.map_or_else(|_| outlined(), <[f64]>::to_vec),
            prior_precision: DMatrix::zeros(0, 0),
            row_trends: Trends::default(),
            prior_trends: Trends::default(),
            tangents: Tangents::default(),
            done: 0,
            climbs,
            ends: lengths.take_while(|&it| it >= SHORTEST_WINDOW).map(|it| climbs + it).collect(),
        };
        tuning.set_prior_precision(model);
        Ok(tuning)
    }

    pub fn save(&self, record: &mut Record) {
        for (at, turn) in self.turns.iter().enumerate() {
            turn.spread.save(&format!("spread_{}", at + 1), record);
            turn.alone.save(&format!("alone_{}", at + 1), record);
            turn.ridge.iter().for_each(|it| it.save(&format!("ridge_{}", at + 1), record));
        }
        record.set("paces", self.turns.iter().map(|turn| turn.pace).collect::<Vec<_>>());
        record.set("rough_precisions", self.rough_precisions.as_slice());
        self.further.save("further_directions", record);
        self.leaning.save(record);
    }

    fn set_prior_precision(&mut self, model: &Multilevel) {
        self.prior_precision = model.prior_precision.clone();
        for (&(at, _), &precision) in model.parts.rough_priors.iter().zip(&self.rough_precisions) {
            let row = model.parts.basis.matrix.row(at).transpose();
            self.prior_precision.ger(precision, &row, &row, 1.0);
        }
    }

    /// Gives each prior whose scale is a hyperparameter the precision that it now has.
    pub fn follow_hyperparameters(&mut self, model: &Multilevel, state: &State) {
        let parts = &model.parts;
        if parts.hyper.is_empty() {
            return;
        }
        for (&(at, _), precision) in parts.rough_priors.iter().zip(&mut self.rough_precisions) {
            let prior = &parts.priors.priors[at];
            // A further parameter's move must not depend on where that begins.
            let is_free = (0..parts.further.len()).all(|k| !prior.reads(model.size() + k));
            if let Some((_, scale)) =
                prior.location_and_scale(&state.parameters).filter(|_| is_free)
            {
                *precision = scale.powi(-2).min(LARGEST_PRECISION / parts.basis.scales[at].powi(2));
            }
        }
        self.set_prior_precision(model);
    }

    pub fn is_climbing(&self) -> bool {
        self.done < self.climbs
    }

    /// Whether this iteration is one of about `count` in its window.
    pub fn is_among(&self, count: u64) -> bool {
        let length = self.ends.last().map_or(0, |end| end / 2);
        self.done.is_multiple_of((length / count).max(1))
    }

    /// Hears of the `chance` that a path had in one turn.
    pub fn adapt_pace(&mut self, turn: usize, chance: f64) {
        let gain = (1.0 + self.done as f64).powf(-0.5);
        let pace = &mut self.turns[turn].pace;
        *pace = (*pace * (gain * (ACCEPTANCE - chance)).exp()).clamp(1.0, SLOWEST_PACE);
    }

    /// Ends an iteration, and says whether that ended a window.
    pub fn advance(&mut self, model: &Multilevel, surrogate: &mut Arc<Surrogate>) -> bool {
        let was_climbing = self.is_climbing();
        self.done += 1;
        if was_climbing {
            return false;
        }
        let is_end = self.ends.pop_if(|end| *end == self.done).is_some();
        let explorers = self.turns.iter_mut().flat_map(|turn| {
            [&mut turn.spread, &mut turn.alone].into_iter().chain(&mut turn.ridge)
        });
        for explorer in explorers.chain([&mut self.further]) {
            explorer.observe();
            if is_end {
                explorer.refit();
            }
        }
        if is_end {
            self.refit(model, surrogate);
        }
        is_end
    }

    fn refit(&mut self, model: &Multilevel, surrogate: &mut Arc<Surrogate>) {
        let (parts, priors) = (&model.parts, std::mem::take(&mut self.prior_trends));
        for (at, (_, _, curvature)) in priors.lines().enumerate() {
            // Walls and far tails have no curvature, but still hold the coefficient.
            self.rough_precisions[at] =
                curvature.unwrap_or(0.0).max(0.1 * parts.rough_priors[at].1);
        }
        self.set_prior_precision(model);
        let rows = std::mem::take(&mut self.row_trends);
        let fit = |(row, (eta, slope, curvature)): (usize, (f64, f64, Option<f64>))| {
            let weight = curvature.unwrap_or(surrogate.weights[row]);
            (weight, slope + weight * (eta - parts.offset[row]))
        };
        let [weights, mut pulls] = if parts.predictors > 1 {
            std::mem::take(&mut self.tangents).means
        } else {
            <(Vec<_>, Vec<_>)>::into(rows.lines().enumerate().map(fit).unzip())
        };
        if !weights.is_empty() {
            self.leaning.refit(std::mem::take(&mut self.leanings_measured), &weights, &mut pulls);
            *surrogate = Arc::new(Surrogate::new(&parts.x, &parts.factors, weights, pulls));
        }
    }
}
