//! Finds the directions in which a diagonal metric is wrong.
//!
//! The earlier points of a window propose the axes, and the later ones measure them. So an axis
//! that only fits noise gets a stretch near 1, and is dropped.

use super::metric::Metric;
use nalgebra::{DMatrix, DVector};

pub const FEWEST_POINTS: usize = 12;
/// The largest eigenproblem, which takes under a second.
const LARGEST_ORDER: usize = 400;

/// The scale that gives positions and gradients with these spreads the same. It is at most `leeway`
/// times that of the positions, since a gradient may be level for as far as the chain has been.
pub fn scale_between(position: f64, gradient: f64, leeway: f64) -> Option<f64> {
    Some((position.sqrt() / gradient.sqrt()).min(leeway * position)).filter(|it| it.is_normal())
}

/// Points, a column each.
pub struct Sample {
    positions: DMatrix<f64>,
    gradients: DMatrix<f64>,
}

impl Sample {
    pub fn new(size: usize, [positions, gradients]: &[Vec<f64>; 2]) -> Self {
        let matrix =
            |numbers: &[f64]| DMatrix::from_column_slice(size, numbers.len() / size, numbers);
        Self { positions: matrix(positions), gradients: matrix(gradients) }
    }

    /// So `many` evenly spaced points of those in `range`, centred and divided so that products
    /// are covariances.
    fn centred(&self, range: std::ops::Range<usize>, many: usize) -> Self {
        let chosen: Vec<_> = (0..many).map(|k| range.start + k * range.len() / many).collect();
        let centre = |all: &DMatrix<f64>| {
            let mut part = all.select_columns(&chosen);
            let mean = part.column_mean();
            part.column_iter_mut().for_each(|mut column| column -= &mean);
            part / (many as f64).sqrt()
        };
        Self { positions: centre(&self.positions), gradients: centre(&self.gradients) }
    }

    /// As `metric` makes them look.
    fn under(&self, metric: &Metric) -> Self {
        let size = metric.scales.len();
        let mapped = |from: &DMatrix<f64>, map: fn(&Metric, &[f64], &mut [f64])| {
            let mut to = from.clone();
            let columns = from.as_slice().chunks(size).zip(to.as_mut_slice().chunks_mut(size));
            columns.for_each(|(from, to)| map(metric, from, to));
            to
        };
        let positions = mapped(&self.positions, Metric::standardise);
        Self { positions, gradients: mapped(&self.gradients, Metric::force) }
    }

    /// Their coordinates along the columns of `axes`.
    fn along(&self, axes: &DMatrix<f64>) -> Self {
        let rows = axes.transpose();
        Self { positions: &rows * &self.positions, gradients: &rows * &self.gradients }
    }

    /// The Fisher divergence at the best common scale, up to constants.
    fn misfit(&self) -> f64 {
        self.positions.norm() * self.gradients.norm()
    }
}

/// Adds axes to `diagonal`, or gives the `earlier` metric if its axes still do better.
pub fn with_axes(
    diagonal: Metric,
    earlier: &Metric,
    sample: &Sample,
    leeway: f64,
    operations: f64,
) -> Metric {
    let (size, count) = sample.positions.shape();
    if size < 2 || count < FEWEST_POINTS {
        return diagonal;
    }
    let split = 2 * count / 3;
    let later = sample.centred(split..count, count - split);
    let is_affordable = |many: &usize| {
        let order = size.min(2 * many);
        order <= LARGEST_ORDER && (order * order * (30 * order + 6 * size)) as f64 <= operations
    };
    let many = (FEWEST_POINTS / 2..=split).rev().find(is_affordable);
    let axes = many.and_then(|many| propose_axes(&sample.centred(0..split, many).under(&diagonal)));
    let fresh = axes.and_then(|axes| measure_axes(&diagonal, &axes, &later, leeway));
    let fresh = fresh.unwrap_or(diagonal);
    let is_earlier_better =
        !earlier.axes.is_empty() && later.under(earlier).misfit() < later.under(&fresh).misfit();
    if is_earlier_better { earlier.clone() } else { fresh }
}

fn propose_axes(sample: &Sample) -> Option<DMatrix<f64>> {
    let (size, count) = sample.positions.shape();
    if size <= 2 * count {
        return principal_axes(sample, count > size + size / 10 + 2);
    }
    let both = [sample.positions.as_slice(), sample.gradients.as_slice()].concat();
    let span = DMatrix::from_vec(size, 2 * count, both).qr().q();
    principal_axes(&sample.along(&span), false).map(|axes| span * axes)
}

/// The eigenvectors of the covariance S for which S cov(gradients) S = cov(positions). Too few
/// points for a `full_rank` are shrunk towards a standard normal.
fn principal_axes(sample: &Sample, full_rank: bool) -> Option<DMatrix<f64>> {
    let covariance = |points: &DMatrix<f64>| {
        let covariance = points * points.transpose();
        let ridge = 1e-14 * covariance.trace() + if full_rank { 0.0 } else { 1.0 };
        covariance + DMatrix::identity(points.nrows(), points.nrows()) * ridge
    };
    let root = covariance(&sample.gradients).cholesky()?.unpack().transpose();
    let (values, mut half) = eigen(&root * covariance(&sample.positions) * root.transpose())?;
    for (mut column, value) in half.column_iter_mut().zip(&values) {
        column *= value.abs().powf(0.25);
    }
    let half = root.solve_upper_triangular(&half)?;
    eigen(&half * half.transpose()).map(|(_, vectors)| vectors)
}

fn eigen(matrix: DMatrix<f64>) -> Option<(DVector<f64>, DMatrix<f64>)> {
    let most_sweeps = 30 * matrix.nrows();
    matrix.iter().all(|x| x.is_finite()).then_some(())?;
    let found = matrix.try_symmetric_eigen(f64::EPSILON, most_sweeps)?;
    Some((found.eigenvalues, found.eigenvectors))
}

fn measure_axes(
    diagonal: &Metric,
    axes: &DMatrix<f64>,
    later: &Sample,
    leeway: f64,
) -> Option<Metric> {
    let Sample { positions, gradients } = later.under(diagonal).along(axes);
    let spreads = positions.row_iter().zip(gradients.row_iter());
    let stretches = spreads.map(|(x, slopes)| scale_between(x.norm(), slopes.norm(), leeway));
    let stretches: Vec<f64> = stretches.collect::<Option<_>>()?;
    // The middle stretch goes into the scales, which leaves the fewest axes to pay for.
    let mut sorted = stretches.clone();
    sorted.sort_by(f64::total_cmp);
    let usual = sorted[sorted.len() / 2];
    let least_change = 0.1 + 0.25 * (axes.nrows() as f64 / 50.0).min(1.0);
    let mut metric = Metric::diagonal(diagonal.scales.iter().map(|it| it * usual).collect());
    for (axis, stretch) in axes.column_iter().zip(stretches) {
        if (stretch / usual).ln().abs() > least_change {
            metric.axes.extend(axis.iter());
            metric.stretches.push((stretch / usual).clamp(1e-9, 1e9));
        }
    }
    metric.axes.iter().all(|x| x.is_finite()).then_some(metric)
}

#[cfg(test)]
mod tests {
    use super::super::hamiltonian::draw_momentum;
    use super::*;
    use crate::run::Stream;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn normals(rows: usize, columns: usize, seed: u8) -> DMatrix<f64> {
        let mut numbers = DMatrix::zeros(rows, columns);
        draw_momentum(numbers.as_mut_slice(), &mut Stream::new(&[seed; 32]).unwrap());
        numbers
    }

    /// The metric for draws of `root` times a standard normal, and its condition number on them.
    fn fit(root: &DMatrix<f64>, count: usize, noise: f64) -> (Metric, f64) {
        let size = root.nrows();
        let standard = normals(size, count, 9);
        let slopes = normals(size, count, 8) * noise - &standard;
        let gradients = root.transpose().try_inverse().unwrap() * slopes;
        let sample = Sample { positions: root * standard, gradients };
        let unit = Metric::diagonal(vec![1.0; size]);
        let metric = with_axes(unit.clone(), &unit, &sample, 10.0, 1e12);
        let whole = Sample { positions: root.clone(), gradients: root.clone() };
        let widths = whole.under(&metric).positions.singular_values();
        (metric, widths.max() / widths.min())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_few_points_undo_any_correlation(size in 2..10usize, seed in 10..250u8) {
            let widths = normals(size, 1, seed + 1).column(0).map(|x| (1.5 * x).exp());
            let root = normals(size, size, seed).qr().q() * DMatrix::from_diagonal(&widths);
            let (_, condition) = fit(&root, 2 * size + 12, 0.0);
            prop_assert!(condition < 1.4, "{condition}");
        }
    }

    #[test]
    fn fewer_points_than_variables_find_a_long_and_a_narrow_direction() {
        let turn = normals(150, 150, 3).qr().q();
        let widths = DVector::from_fn(150, |at, _| [100.0, 0.01].get(at).map_or(1.0, |&it| it));
        let (metric, condition) = fit(&(turn * DMatrix::from_diagonal(&widths)), 90, 0.0);
        assert!(condition < 10.0 && metric.stretches.len() < 10, "{condition}");
    }

    #[test]
    fn noise_in_the_gradients_gets_no_axes() {
        assert_eq!(fit(&DMatrix::identity(100, 100), 180, 0.7).0.stretches, [0.0; 0]);
    }
}
