//! Gibbs sampling for several equations with correlated normal errors.
//!
//! The coefficients have a normal prior, and the covariance an inverse Wishart one or a limit of
//! that. The state has the coefficients, and then the covariance's lower triangle by columns.

use super::small::{dot, factorise, solve, solve_transposed, unrolled};
use crate::density::LogDensity;
use crate::sampler::{Update, Walker};
use crate::{Error, Result};
use nalgebra::{DMatrix, DVector};
use rand::Rng;
use rand_distr::{ChiSquared, StandardNormal};
use std::ops::Range;
use std::sync::Arc;

/// The coefficients are `origin + basis * coordinates`, and no coordinate is of two equations.
pub struct System {
    pub origin: Vec<f64>,
    /// Column-major.
    pub basis: Vec<f64>,
    /// How many coordinates each equation has.
    pub sizes: Vec<usize>,
    /// The cross-products of the coordinates' columns and then of the residuals at the origin.
    /// The last block includes the scale of the covariance's prior.
    pub products: Vec<f64>,
    /// The precision of the coordinates' prior, and its product with their mean.
    pub precision: Vec<f64>,
    pub pulls: Vec<f64>,
    /// Sets of coordinates that are independent of each other, given the covariance.
    pub blocks: Vec<Vec<usize>>,
    /// That of the covariance given the coefficients.
    pub freedom: f64,
    /// Whether a response is among the predictors of another.
    pub is_recursive: bool,
    /// Whether an iteration after the burn-in has two sweeps.
    pub sweeps_twice: bool,
}

#[derive(Clone)]
pub struct SystemGibbs {
    system: Arc<System>,
    /// The coordinates of each equation, and the equation of each coordinate.
    spans: Vec<Range<usize>>,
    equations: Vec<usize>,
    chi_squared: Vec<ChiSquared<f64>>,
    coordinates: Vec<f64>,
    /// The products of each coordinate's column with the residuals, and those of the residuals.
    moments: Vec<f64>,
    squares: Vec<f64>,
    /// The covariance and its inverse.
    sigma: Vec<f64>,
    omega: Vec<f64>,
    matrix: Vec<f64>,
    vector: Vec<f64>,
}

impl SystemGibbs {
    pub fn new(system: System) -> Result<Self> {
        let (size, count) = (system.origin.len(), system.sizes.len());
        let mut members = system.blocks.concat();
        members.sort_unstable();
        let is_whole = size * count > 0
            && [system.sizes.iter().sum(), system.pulls.len()] == [size; 2]
            && [system.basis.len(), system.precision.len()] == [size * size; 2]
            && system.products.len() == (size + count).pow(2)
            && members.into_iter().eq(0..size);
        let laws = (0..count).map(|i| ChiSquared::new(system.freedom - i as f64).ok());
        let Some(chi_squared) = laws.collect::<Option<_>>().filter(|_| is_whole) else {
            return Err(Error::invalid("The fit is damaged: its equations cannot be read."));
        };
        let span = |end: &mut usize, size| Some(std::mem::replace(end, *end + size)..*end);
        let spans: Vec<_> = system.sizes.iter().scan(0, span).collect();
        let [squares, sigma, omega] = [(); 3].map(|()| vec![0.0; count * count]);
        Ok(Self {
            equations: spans.iter().enumerate().flat_map(|(j, it)| vec![j; it.len()]).collect(),
            coordinates: vec![0.0; size],
            moments: vec![0.0; size * count],
            matrix: vec![0.0; size.max(count).pow(2)],
            vector: vec![0.0; size],
            system: Arc::new(system),
            spans,
            chi_squared,
            squares,
            sigma,
            omega,
        })
    }

    #[inline(always)]
    fn invert_covariance(&mut self, count: usize) -> Option<()> {
        factorise(&mut self.sigma, count).then_some(())?;
        for (j, row) in self.omega[..count * count].chunks_exact_mut(count).enumerate() {
            row.iter_mut().enumerate().for_each(|(k, entry)| *entry = f64::from(k == j));
            solve(&self.sigma, count, row);
            solve_transposed(&self.sigma, row);
        }
        Some(())
    }

    #[inline(always)]
    fn draw_coefficients(&mut self, count: usize, random: &mut impl Rng) -> Option<()> {
        let Self { system, equations, omega, matrix, vector, coordinates, .. } = self;
        let size = equations.len();
        for block in &system.blocks {
            let vector = &mut vector[..block.len()];
            for (i, &a) in block.iter().enumerate() {
                let products = &system.products[a * (size + count)..][..size + count];
                let (omega, prior) =
                    (&omega[equations[a] * count..], &system.precision[a * size..]);
                for (entry, &b) in matrix[i * block.len()..].iter_mut().zip(&block[..=i]) {
                    *entry = omega[equations[b]] * products[b] + prior[b];
                }
                vector[i] = dot(&products[size..], &omega[..count]) + system.pulls[a];
            }
            draw_normal(matrix, vector, random)?;
            block.iter().zip(&*vector).for_each(|(&a, &value)| coordinates[a] = value);
        }
        Some(())
    }

    #[inline(always)]
    fn measure_residuals(&mut self, count: usize) {
        let Self { system, spans, coordinates, moments, squares, .. } = self;
        let size = coordinates.len();
        let sums = moments.chunks_exact_mut(count).chain(squares.chunks_exact_mut(count));
        for (sums, products) in sums.zip(system.products.chunks_exact(size + count)) {
            for (j, span) in spans[..count].iter().enumerate() {
                let explained = dot(&products[span.clone()], &coordinates[span.clone()]);
                sums[j] = products[size + j] - explained;
            }
        }
        for ((moments, weight), &j) in
            moments.chunks_exact(count).zip(&*coordinates).zip(&self.equations)
        {
            squares[j * count..].iter_mut().zip(moments).for_each(|(sum, x)| *sum -= weight * x);
        }
    }

    /// Draws one equation's coefficients with its errors' regression on the others' integrated
    /// out. The coefficient of an endogenous predictor can hardly move while that stands still.
    /// The covariance must be drawn next.
    fn draw_equation(&mut self, j: usize, random: &mut impl Rng) -> Option<()> {
        let (System { products, precision, pulls, .. }, span) = (&*self.system, &self.spans[j]);
        let (size, count, first) = (self.coordinates.len(), self.spans.len(), span.start);
        let squares = DMatrix::from_row_slice(count, count, &self.squares).remove_row(j);
        let moments = &self.moments[first * count..span.end * count];
        let mut shared = DMatrix::from_column_slice(count, span.len(), moments).remove_row(j);
        let mut own = DVector::from(squares.column(j));
        let root = squares.remove_column(j).cholesky()?.unpack();
        root.solve_lower_triangular_unchecked_mut(&mut shared);
        root.solve_lower_triangular_unchecked_mut(&mut own);
        let (weight, step) = (self.omega[j * count + j], &mut self.vector[..span.len()]);
        for (i, a) in span.clone().enumerate() {
            let prior = &precision[a * size..][..size];
            for k in 0..=i {
                let explained = shared.column(i).dot(&shared.column(k));
                let product = products[a * (size + count) + first + k];
                self.matrix[i * span.len() + k] = weight
                    * (product - explained).max(if i == k { 0.0 } else { f64::MIN })
                    + prior[first + k];
            }
            step[i] = weight * (moments[i * count + j] - shared.column(i).dot(&own)) + pulls[a]
                - dot(prior, &self.coordinates);
        }
        draw_normal(&mut self.matrix, step, random)?;
        self.coordinates[first..].iter_mut().zip(&*step).for_each(|(x, step)| *x += step);
        Some(())
    }

    /// By Bartlett's decomposition.
    #[inline(always)]
    fn draw_covariance(&mut self, count: usize, random: &mut impl Rng) -> Option<()> {
        self.measure_residuals(count);
        let Self { squares, sigma, matrix, omega: half, .. } = self;
        half[..count * count].copy_from_slice(&squares[..count * count]);
        factorise(half, count).then_some(())?;
        for (i, law) in self.chi_squared[..count].iter().enumerate() {
            matrix[i * count..][..i].fill_with(|| random.sample(StandardNormal));
            matrix[i * count + i] = random.sample(law).sqrt();
        }
        for i in 0..count {
            half[i * count + i + 1..(i + 1) * count].fill(0.0);
            solve(matrix, count, &mut half[i * count..][..count]);
            for j in 0..=i {
                sigma[i * count + j] = dot(&half[i * count..][..count], &half[j * count..]);
            }
        }
        Some(())
    }

    /// `count` is that of the equations.
    #[inline(always)]
    fn sweep(&mut self, count: usize, random: &mut impl Rng) -> Option<()> {
        self.invert_covariance(count)?;
        self.draw_coefficients(count, random)?;
        if self.system.is_recursive {
            self.measure_residuals(count);
            for j in 0..count {
                if j > 0 {
                    self.draw_covariance(count, random)?;
                    self.invert_covariance(count)?;
                }
                self.draw_equation(j, random)?;
            }
        }
        self.draw_covariance(count, random)
    }

    fn advance<T: LogDensity>(&mut self, walker: &mut Walker<T>, sweeps: usize) -> Result<bool> {
        let (size, count) = (self.coordinates.len(), self.spans.len());
        let triangle = || (0..count).flat_map(|j| (j..count).map(move |i| i * count + j));
        let entries = walker.state().iter().skip(size);
        triangle().zip(entries).for_each(|(at, &entry)| self.sigma[at] = entry);
        let sweep = |_| unrolled!(count in 2 3, self.sweep(count, &mut walker.random));
        if (0..sweeps).try_for_each(sweep).is_none() {
            let problem = "The errors of the equations are too nearly collinear to compute with";
            return Err(Error::at_state(problem, walker.state()));
        }
        let (coefficients, entries) = walker.state_mut().split_at_mut(size);
        coefficients.copy_from_slice(&self.system.origin);
        for (a, column) in self.system.basis.chunks_exact(size).enumerate() {
            let (span, weight) = (&self.spans[self.equations[a]], self.coordinates[a]);
            let moved = coefficients[span.clone()].iter_mut().zip(&column[span.clone()]);
            moved.for_each(|(value, entry)| *value += weight * entry);
        }
        triangle().zip(entries).for_each(|(at, entry)| *entry = self.sigma[at]);
        Ok(true)
    }
}

/// Replaces `pulls` by a draw from the normal law that they and the `precision` give.
fn draw_normal(precision: &mut [f64], pulls: &mut [f64], random: &mut impl Rng) -> Option<()> {
    let size = pulls.len();
    unrolled!(size in 2 3 4 5 6 7 8, {
        let (precision, pulls) = (&mut precision[..size * size], &mut pulls[..size]);
        factorise(precision, size).then_some(())?;
        solve(precision, size, pulls);
        pulls.iter_mut().for_each(|x| *x += random.sample::<f64, _>(StandardNormal));
        solve_transposed(precision, pulls);
    });
    Some(())
}

impl<T: LogDensity> Update<T> for SystemGibbs {
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        self.advance(walker, 1 + usize::from(self.system.sweeps_twice))
    }

    fn warm_up(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        self.advance(walker, 1)
    }
}

#[cfg(test)]
mod tests {
    use super::super::test_support::{mean, run, start_at};
    use super::*;

    /// With flat priors, each of two means is a t whose squared scale is its sum of squares over
    /// `rows * (rows - 2)`, with `rows - 2` degrees of freedom.
    #[test]
    fn two_means_have_their_exact_spread() {
        for is_recursive in [false, true] {
            let products =
                [[12., 12., 0., 0.], [12., 12., 0., 0.], [0., 0., 9., 5.], [0., 0., 5., 4.]];
            let sampler = SystemGibbs::new(System {
                origin: vec![3.0, -1.0],
                basis: vec![1.0, 0.0, 0.0, 1.0],
                sizes: vec![1, 1],
                products: products.concat(),
                precision: vec![0.0; 4],
                pulls: vec![0.0; 2],
                blocks: vec![vec![0, 1]],
                freedom: 12.0,
                is_recursive,
                sweeps_twice: is_recursive,
            });
            let start = start_at(&[3.0, -1.0, 1.0, 0.0, 1.0]);
            let draws = run(|_| Ok(0.0), sampler.unwrap(), &start, 200_000);
            let squares: Vec<_> = draws.iter().map(|x| (x - 3.0).powi(2)).collect();
            assert!((mean(&squares) / (9.0 / 12.0 / 8.0) - 1.0).abs() < 0.015);
        }
    }
}
