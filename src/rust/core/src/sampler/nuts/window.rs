//! What one window of the warm-up has seen, and the metric that fits it.
//!
//! The fit minimises the Fisher divergence from a standard normal, so it asks that positions and
//! gradients have the same spread (Seyboldt, Carlson and Carpenter 2026, arXiv 2603.18845). For a
//! normal posterior a few points then give the exact answer, however little of it they cover.

use super::axes::{FEWEST_POINTS, Sample, scale_between, with_axes};
use super::hamiltonian::Place;
use super::metric::Metric;

/// The points that are kept for finding axes hold at most so many positions' numbers.
const MOST_NUMBERS: usize = 1 << 20;
const MOST_POINTS: usize = 600;
/// An iteration gives its draw and the ends of its path.
const POINTS_PER_ITERATION: usize = 3;

/// Welford's running sums for each coordinate.
struct Spread {
    means: Vec<f64>,
    squares: Vec<f64>,
}

impl Spread {
    fn new(size: usize) -> Self {
        Self { means: vec![0.0; size], squares: vec![0.0; size] }
    }

    fn add(&mut self, values: &[f64], count: f64) {
        let share = count.recip();
        for ((mean, squares), value) in self.means.iter_mut().zip(&mut self.squares).zip(values) {
            let gap = value - *mean;
            *mean += gap * share;
            *squares += gap * (value - *mean);
        }
    }
}

pub struct Window {
    iterations: usize,
    count: usize,
    positions: Spread,
    gradients: Spread,
    /// Every so many points are kept.
    stride: Option<usize>,
    kept: [Vec<f64>; 2],
}

impl Window {
    pub fn new(size: usize, iterations: u64) -> Self {
        let iterations = iterations as usize;
        let room = (MOST_NUMBERS / size).min(MOST_POINTS);
        let stride = (room >= FEWEST_POINTS)
            .then(|| (POINTS_PER_ITERATION * iterations).div_ceil(room).max(1));
        let (positions, gradients) = (Spread::new(size), Spread::new(size));
        Self { iterations, count: 0, positions, gradients, stride, kept: Default::default() }
    }

    pub fn add(&mut self, place: &Place) {
        if self.stride.is_some_and(|stride| self.count.is_multiple_of(stride)) {
            self.kept[0].extend(&place.position);
            self.kept[1].extend(&place.gradient);
        }
        self.count += 1;
        self.positions.add(&place.position, self.count as f64);
        self.gradients.add(&place.gradient, self.count as f64);
    }

    /// The metric that follows `earlier`. Its algebra may take about so many `operations`.
    pub fn fit(&self, earlier: &Metric, operations: f64) -> Metric {
        let sd = |squares: &f64| (squares / self.count as f64).sqrt();
        if self.positions.squares.iter().all(|&squares| squares == 0.0) {
            return earlier.clone();
        }
        // A short window may have covered little of the posterior, and a long one most of it.
        let leeway = 1.0 + 100.0 / self.iterations as f64;
        let spreads =
            self.positions.squares.iter().map(sd).zip(self.gradients.squares.iter().map(sd));
        let scale = |((position, gradient), earlier): ((f64, f64), &f64)| {
            // A coordinate that stood still while others moved took steps below its last digit.
            let fallback = if position == 0.0 { 100.0 * earlier } else { *earlier };
            scale_between(position, gradient, leeway).unwrap_or(fallback).clamp(1e-150, 1e150)
        };
        let scales: Vec<f64> = spreads.zip(&earlier.scales).map(scale).collect();
        let sample = Sample::new(scales.len(), &self.kept);
        with_axes(Metric::diagonal(scales), earlier, &sample, leeway, operations)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(points: &[([f64; 3], [f64; 3])]) -> Vec<f64> {
        let mut window = Window::new(3, 100);
        for (position, gradient) in points {
            let (position, gradient) = (position.to_vec(), gradient.to_vec());
            window.add(&Place { position, gradient, log_density: 0.0 });
        }
        window.fit(&Metric::diagonal(vec![1.0; 3]), 0.0).scales
    }

    #[test]
    fn two_points_give_the_scales_of_a_normal() {
        let scales = fitted(&[([0.0; 3], [0.0; 3]), ([1e-7, 4.0, 1e9], [-1e9, -1.0, -1e-7])]);
        for (found, truth) in scales.iter().zip([1e-8, 2.0, 1e8]) {
            assert!((found / truth - 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_constant_gradient_or_position_leaves_a_usable_scale() {
        let scales = fitted(&[([0.0; 3], [-1.0, 0.0, 0.0]), ([6.0, 2.0, 0.0], [-1.0, 0.0, 0.0])]);
        assert_eq!(scales, [6.0, 2.0, 100.0]);
        assert_eq!(fitted(&[([1.0; 3], [1.0; 3]); 2]), [1.0; 3]);
    }
}
