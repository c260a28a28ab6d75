//! Weighted sums over the rows of a regression's means, or of their slopes, for every draw.
//!
//! The draws go in tiles, and each row passes over a whole tile. So nothing of the size of rows by
//! draws is ever held, and a row's zeros cost nothing.

use crate::simd::Level;
use crate::simd::lane::{self, EXP_RANGE, mul_add};
use crate::simd::special::{NORMAL_PEAK, normal_cdf};
use crate::{Error, Result, vectorize};
use std::sync::Mutex;

const TILE: usize = 256;
type Tile = [f64; TILE];

/// From a row's predictors to its means.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MeanFunction {
    Identity,
    Exp,
    Logistic,
    Normal,
    /// `1 - exp(-exp(eta))`.
    Extreme,
    /// The chance of each category but the first, whose predictor is zero.
    Softmax,
}

/// For each row, a linear function of a draw: its terms, as columns of the draws and their
/// multipliers. Column 0 is a constant 1, and the draws' own count from 1.
pub struct Forms(Vec<Vec<(usize, f64)>>);

impl Forms {
    /// Both matrices have `rows` rows, and are stored by column.
    pub fn new(rows: usize, columns: &[i32], values: &[f64]) -> Self {
        let mut forms = vec![Vec::new(); rows];
        for (at, (&column, &value)) in columns.iter().zip(values).enumerate() {
            if value != 0.0 && rows > 0 {
                forms[at % rows].push((column as usize, value));
            }
        }
        Self(forms)
    }

    #[inline(always)]
    fn evaluate<const FMA: bool>(&self, row: usize, draws: &[Tile], out: &mut Tile) {
        out.fill(0.0);
        for &(column, value) in &self.0[row] {
            for (out, &draw) in out.iter_mut().zip(&draws[column]) {
                *out = mul_add::<FMA>(value, draw, *out);
            }
        }
    }
}

pub struct Averages<'a> {
    pub function: MeanFunction,
    /// One for each predictor of a row. Only the softmax has several.
    pub predictors: Vec<Forms>,
    /// For each direction, the slopes of the predictors. With none, the means themselves are summed.
    pub directions: Vec<Vec<Forms>>,
    pub weights: &'a [f64],
}

impl Averages<'_> {
    /// A sum for each predictor, in each direction in turn.
    pub fn width(&self) -> usize {
        self.predictors.len() * self.directions.len().max(1)
    }

    /// Fills `out`, which like `draws` is a matrix by columns with `count` rows. The sums do not
    /// depend on the number of `threads`.
    pub fn sum(
        mut self,
        draws: &[f64],
        count: usize,
        threads: usize,
        out: &mut [f64],
    ) -> Result<()> {
        let used = self.renumber_columns();
        let mut all = self.directions.iter().chain([&self.predictors]);
        let is_whole = all.all(|forms| {
            forms.len() == self.predictors.len()
                && forms.iter().all(|it| it.0.len() == self.weights.len())
        });
        let is_within = used.iter().all(|column| column.saturating_mul(count) <= draws.len());
        if !is_whole || !is_within || out.len() != count * self.width() {
            return Err(Error::invalid("The fit is damaged: its draws do not suit its rows."));
        }
        let (starts, out) = (Mutex::new((0..count).step_by(TILE)), Mutex::new(out));
        let work = || {
            let mut tiles = vec![[1.0; TILE]; used.len()];
            for start in std::iter::from_fn(|| starts.lock().ok()?.next()) {
                let size = TILE.min(count - start);
                for (tile, &column) in tiles.iter_mut().zip(&used).filter(|it| *it.1 > 0) {
                    tile[..size].copy_from_slice(&draws[(column - 1) * count + start..][..size]);
                }
                let sums = vectorize!(Level::best(), FMA => self.sum_tile::<FMA>(&tiles));
                let Ok(mut out) = out.lock() else { return };
                for (column, sums) in out.chunks_exact_mut(count).zip(&sums) {
                    column[start..][..size].copy_from_slice(&sums[..size]);
                }
            }
        };
        std::thread::scope(|scope| {
            // This thread does the share of any that fails to start.
            for _ in 1..threads.min(count.div_ceil(TILE)) {
                drop(std::thread::Builder::new().spawn_scoped(scope, work));
            }
            work();
        });
        Ok(())
    }

    /// Gives the columns that are used, and numbers each term by its place among them.
    fn renumber_columns(&mut self) -> Vec<usize> {
        let forms = self.directions.iter_mut().flatten().chain(&mut self.predictors);
        let mut terms: Vec<_> = forms.flat_map(|it| it.0.iter_mut().flatten()).collect();
        let used: std::collections::BTreeSet<_> = terms.iter().map(|term| term.0).collect();
        let used = Vec::from_iter(used);
        for term in &mut terms {
            term.0 = used.partition_point(|&column| column < term.0);
        }
        used
    }

    #[inline(always)]
    fn sum_tile<const FMA: bool>(&self, draws: &[Tile]) -> Vec<Tile> {
        let size = self.predictors.len();
        let mut sums = vec![[0.0; TILE]; self.width()];
        let (mut values, mut moves) = (vec![[0.0; TILE]; size], vec![[0.0; TILE]; size]);
        for (row, &weight) in self.weights.iter().enumerate() {
            for (forms, eta) in self.predictors.iter().zip(&mut values) {
                forms.evaluate::<FMA>(row, draws, eta);
            }
            self.function.apply::<FMA>(&mut values, !self.directions.is_empty());
            if self.directions.is_empty() {
                for (sum, mean) in sums.as_flattened_mut().iter_mut().zip(values.as_flattened()) {
                    *sum = mul_add::<FMA>(weight, *mean, *sum);
                }
            }
            for (direction, sums) in self.directions.iter().zip(sums.chunks_exact_mut(size)) {
                for (forms, change) in direction.iter().zip(&mut moves) {
                    forms.evaluate::<FMA>(row, draws, change);
                }
                if self.function == MeanFunction::Softmax {
                    subtract_mean(&mut moves, &values);
                }
                let factors = values.as_flattened().iter().zip(moves.as_flattened());
                for (sum, (slope, change)) in sums.as_flattened_mut().iter_mut().zip(factors) {
                    *sum = mul_add::<FMA>(weight * slope, *change, *sum);
                }
            }
        }
        sums
    }
}

impl MeanFunction {
    /// Turns predictors into means, or into what a change of the predictor is multiplied by.
    #[inline(always)]
    fn apply<const FMA: bool>(self, predictors: &mut [Tile], gives_slope: bool) {
        macro_rules! each {
            ($x:ident => $value:expr) => {
                for place in predictors.as_flattened_mut() {
                    let $x = *place;
                    *place = $value;
                }
            };
        }
        match (self, gives_slope) {
            (Self::Identity, false) => {}
            (Self::Identity, true) => predictors.as_flattened_mut().fill(1.0),
            (Self::Exp, _) => each!(x => if x > EXP_RANGE { f64::INFINITY } else { exp::<FMA>(x) }),
            (Self::Logistic, false) => each!(x => 1.0 / (1.0 + exp::<FMA>(-x))),
            (Self::Logistic, true) => each!(x => {
                let odds = exp::<FMA>(-x.abs());
                odds / ((1.0 + odds) * (1.0 + odds))
            }),
            (Self::Normal, false) => each!(x => normal_cdf::<FMA>(x.clamp(-40.0, 40.0))),
            (Self::Normal, true) => each!(x => NORMAL_PEAK * exp::<FMA>(-0.5 * x * x)),
            (Self::Extreme, false) => each!(x => 1.0 - exp::<FMA>(-exp::<FMA>(x))),
            (Self::Extreme, true) => each!(x => exp::<FMA>(x.min(40.0) - exp::<FMA>(x))),
            (Self::Softmax, _) => softmax::<FMA>(predictors),
        }
    }
}

/// Kept far from the subnormals, whose products are slow.
#[inline(always)]
fn exp<const FMA: bool>(x: f64) -> f64 {
    let value = lane::exp::<FMA>(x.clamp(-500.0, EXP_RANGE));
    if x < -500.0 { 0.0 } else { value }
}

#[inline(always)]
fn softmax<const FMA: bool>(predictors: &mut [Tile]) {
    let (mut top, mut total) = ([0.0_f64; TILE], [0.0; TILE]);
    for eta in predictors.iter() {
        (0..TILE).for_each(|i| top[i] = top[i].max(eta[i]));
    }
    for (total, top) in total.iter_mut().zip(&top) {
        *total = exp::<FMA>(-top);
    }
    for eta in predictors.iter_mut() {
        for i in 0..TILE {
            eta[i] = exp::<FMA>(eta[i] - top[i]);
            total[i] += eta[i];
        }
    }
    for odds in predictors {
        (0..TILE).for_each(|i| odds[i] /= total[i]);
    }
}

/// A category gains only by how far its predictor outruns the mean of all.
#[inline(always)]
fn subtract_mean(moves: &mut [Tile], chances: &[Tile]) {
    let mut mean = [0.0; TILE];
    for (change, chance) in moves.iter().zip(chances) {
        (0..TILE).for_each(|i| mean[i] += change[i] * chance[i]);
    }
    for change in moves {
        (0..TILE).for_each(|i| change[i] -= mean[i]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use MeanFunction::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn plain_mean(function: MeanFunction, eta: &[f64], which: usize) -> f64 {
        let x = eta[which];
        match function {
            Identity => x,
            Exp => x.exp(),
            Logistic => 1.0 / (1.0 + (-x).exp()),
            Normal => libm::erfc(-x / 2.0_f64.sqrt()) / 2.0,
            Extreme => -(-x.exp()).exp_m1(),
            Softmax => x.exp() / (1.0 + eta.iter().map(|it| it.exp()).sum::<f64>()),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), cases: 48, ..Default::default()
        })]

        /// Predictor k of a row is `offset + x * draw[k]`, and the direction is that of `x`.
        #[test]
        fn sums_are_those_of_the_means_and_of_their_differences(
            function in prop::sample::select(vec![Identity, Exp, Logistic, Normal, Extreme, Softmax]),
            rows in prop::collection::vec((-2.0..2.0, -3.0..3.0, 0.0..2.0), 1..9),
            count in 1..600_usize,
            threads in 1..4_usize,
        ) {
            let rows: Vec<(f64, f64, f64)> = rows;
            let (n, size) = (rows.len(), if function == Softmax { 3 } else { 1 });
            let draws: Vec<_> = (0..size * count).map(|at| (at as f64).sin()).collect();
            let weights: Vec<_> = rows.iter().map(|row| row.2).collect();
            let values: Vec<_> = rows.iter().map(|it| it.0).chain(rows.iter().map(|it| it.1)).collect();
            let sums = |is_slope: bool| {
                let of = |k: usize| vec![k as i32 + 1; n];
                let predictor = |k| Forms::new(n, &[vec![0; n], of(k)].concat(), &values);
                let direction = (0..size).map(|k| Forms::new(n, &of(k), &vec![1.0; n])).collect();
                let averages = Averages {
                    function,
                    predictors: (0..size).map(predictor).collect(),
                    directions: if is_slope { vec![direction] } else { vec![] },
                    weights: &weights,
                };
                let mut out = vec![0.0; count * size];
                averages.sum(&draws, count, threads, &mut out).unwrap();
                out
            };
            let expected = |at: usize, step: f64| -> f64 {
                let term = |&(offset, x, weight): &(f64, f64, f64)| {
                    let eta = |k| offset + (x + step) * draws[k * count + at % count];
                    weight * plain_mean(function, &Vec::from_iter((0..size).map(eta)), at / count)
                };
                rows.iter().map(term).sum()
            };
            for (at, (mean, slope)) in sums(false).into_iter().zip(sums(true)).enumerate() {
                prop_assert!((mean - expected(at, 0.0)).abs() < 1e-11);
                prop_assert!((slope - (expected(at, 1e-5) - expected(at, -1e-5)) / 2e-5).abs() < 1e-7);
            }
        }
    }

    #[test]
    fn a_column_beyond_the_draws_is_refused() {
        let predictors = vec![Forms::new(1, &[3], &[1.0])];
        let averages = Averages { function: Exp, predictors, directions: vec![], weights: &[1.0] };
        assert!(averages.sum(&[0.0; 4], 2, 1, &mut [0.0; 2]).is_err());
    }
}
