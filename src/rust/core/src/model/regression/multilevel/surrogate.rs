//! A log-likelihood that is quadratic in each row's predictor, with its cross-products.
//!
//! It is exact for a normal likelihood of variance 1. For any other it only shapes the moves.

use super::Factor;
use super::vectors::{Columns, add_products, combine, dot, zeros};
use nalgebra::{DMatrix, DVector};

/// A row's term is `pull * e - weight * e² / 2`, where `e` is its predictor less its offset.
/// Where an observation has several predictors, its weight is a matrix: see [`weigh`].
pub(super) struct Surrogate {
    pub weights: Vec<f64>,
    pub pulls: Vec<f64>,
    /// The weighted cross-products of the design, and its products with the pulls.
    pub design: DMatrix<f64>,
    pub design_pulls: DVector<f64>,
    pub factors: Vec<LevelProducts>,
}

/// Sums over the rows of each level, of a factor's columns times something.
pub(super) struct LevelProducts {
    /// Times the weights and each other: the lower triangle, row by row.
    pub own: Columns,
    /// Times the weights and a column of the design, for each of those.
    pub design: Vec<Columns>,
    pub pulls: Columns,
}

impl Surrogate {
    /// `x` is the design, column-major.
    pub fn new(x: &[f64], factors: &[Factor], weights: Vec<f64>, pulls: Vec<f64>) -> Self {
        let columns: Vec<&[f64]> = x.chunks_exact(pulls.len()).collect();
        let weighted = |column: &[f64]| {
            let mut weighted = vec![0.0; column.len()];
            weigh(&weights, 1.0, column, &mut weighted);
            weighted
        };
        let by_level = |factor: &Factor, size: usize, values: &[f64]| {
            let mut sums = zeros(size, factor.count);
            factor.add_all_products(values, &mut sums);
            sums
        };
        let begin = |factor: &Factor| {
            let row = |at: usize| by_level(factor, at + 1, &weighted(&factor.columns[at]));
            let own = (0..factor.size()).flat_map(row).collect();
            LevelProducts {
                own,
                design: Vec::new(),
                pulls: by_level(factor, factor.size(), &pulls),
            }
        };
        let mut products: Vec<_> = factors.iter().map(begin).collect();
        let mut design = DMatrix::zeros(columns.len(), columns.len());
        for (i, column) in columns.iter().enumerate() {
            let column = weighted(column);
            (0..=i).for_each(|j| design[(i, j)] = dot(&column, columns[j]));
            for (products, factor) in products.iter_mut().zip(factors) {
                products.design.push(by_level(factor, factor.size(), &column));
            }
        }
        design.fill_upper_triangle_with_lower_triangle();
        let design_pulls = DVector::from_fn(columns.len(), |j, _| dot(columns[j], &pulls));
        Self { weights, pulls, design, design_pulls, factors: products }
    }
}

/// `out = sign * W x`. The `weights` have a column like `x` for each predictor, which says how that
/// one bears on them all.
#[inline(always)]
pub(super) fn weigh(weights: &[f64], sign: f64, x: &[f64], out: &mut [f64]) {
    let count = x.len() / (weights.len() / x.len());
    for (out, weights) in out.chunks_exact_mut(count).zip(weights.chunks_exact(x.len())) {
        out.fill(0.0);
        for (weights, x) in weights.chunks_exact(count).zip(x.chunks_exact(count)) {
            add_products(out, sign, weights, x);
        }
    }
}

/// The mean weights and pulls of some surrogates.
#[derive(Default)]
pub(super) struct Tangents {
    count: f64,
    pub means: [Vec<f64>; 2],
}

impl Tangents {
    pub fn add(&mut self, tangent: [Vec<f64>; 2]) {
        self.count += 1.0;
        for (means, values) in self.means.iter_mut().zip(tangent) {
            means.resize(values.len(), 0.0);
            combine(means, &values, |mean, value| mean + (value - mean) / self.count);
        }
    }
}

/// For each of many variables, the straight line that best gives a log density's slope from the
/// variable's value. Minus the line's own slope is a curvature, averaged over the posterior.
#[derive(Default)]
pub(super) struct Trends {
    count: f64,
    /// The means of value and slope, and the sums of the value's square and of their product.
    sums: Vec<[f64; 4]>,
}

impl Trends {
    pub fn observe(&mut self, values: &[f64], slopes: &[f64]) {
        self.sums.resize(values.len(), [0.0; 4]);
        self.count += 1.0;
        let share = self.count.recip();
        for (([mean, mean_slope, squares, products], value), slope) in
            self.sums.iter_mut().zip(values).zip(slopes)
        {
            let gap = value - *mean;
            *mean += gap * share;
            *mean_slope += (slope - *mean_slope) * share;
            *squares += gap * (value - *mean);
            *products += gap * (slope - *mean_slope);
        }
    }

    /// Each variable's mean value, its mean slope, and its curvature unless it has stood still.
    pub fn lines(&self) -> impl ExactSizeIterator<Item = (f64, f64, Option<f64>)> {
        self.sums.iter().map(|&[mean, slope, squares, products]| {
            let has_moved = squares > 1e-24 * mean * mean && (products / squares).is_finite();
            (mean, slope, has_moved.then(|| (-products / squares).max(0.0)))
        })
    }
}
