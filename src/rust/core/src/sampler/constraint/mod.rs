//! Variables that are tied to each other, and the maps from free coordinates onto them.
//!
//! A density is with respect to a simplex's first K - 1 elements, and a matrix's lower triangle.
//! Log Jacobians leave out constants.

mod matrix;
mod ordered;
mod simplex;
mod site;

use super::Bounds;
use matrix::Matrix;
use site::SLACK;
pub use site::Site;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Simplex,
    /// Increasing, within the bounds.
    Ordered(Bounds),
    Correlation,
    Covariance,
}

#[derive(Debug, Clone)]
pub struct Constraint {
    pub kind: Kind,
    /// Its places in the state. A matrix has all its cells, column by column.
    pub cells: Vec<usize>,
}

impl Constraint {
    pub fn free_size(&self) -> usize {
        match self.kind {
            Kind::Simplex => self.cells.len() - 1,
            Kind::Ordered(_) => self.cells.len(),
            Kind::Correlation | Kind::Covariance => self.matrix().free_size(),
        }
    }

    /// What the log Jacobian leaves out. A variance changes by twice itself with the log of its sd.
    pub fn log_jacobian_constant(&self) -> f64 {
        let variances = if self.kind == Kind::Covariance { self.cells.len().isqrt() } else { 0 };
        variances as f64 * std::f64::consts::LN_2
    }

    /// The place in the state that each free coordinate stands for.
    pub fn owners(&self) -> Vec<usize> {
        match self.kind {
            Kind::Correlation | Kind::Covariance => self.matrix().owners(),
            _ => self.cells[..self.free_size()].to_vec(),
        }
    }

    /// Whether the state lies within the constraint or on its edge.
    pub fn holds(&self, state: &[f64]) -> bool {
        let values = || self.cells.iter().map(|&cell| state[cell]);
        match self.kind {
            Kind::Simplex => {
                values().all(|x| x >= 0.0) && (values().sum::<f64>() - 1.0).abs() <= SLACK
            }
            Kind::Ordered(bounds) => values().is_sorted() && values().all(|x| bounds.contains(x)),
            Kind::Correlation | Kind::Covariance => self.matrix().holds(state),
        }
    }

    /// Reads the free coordinates, and returns the log Jacobian.
    pub fn read_free(&self, state: &[f64], free: &mut [f64]) -> f64 {
        match self.kind {
            Kind::Simplex => simplex::read(&self.cells, state, free),
            Kind::Ordered(bounds) => ordered::read(bounds, &self.cells, state, free),
            Kind::Correlation | Kind::Covariance => self.matrix().read(state, free),
        }
    }

    /// Writes free coordinates into the state, and returns the log Jacobian, or `None` if rounding
    /// takes a value to the edge.
    pub fn write_free(&self, free: &[f64], state: &mut [f64]) -> Option<f64> {
        match self.kind {
            Kind::Simplex => simplex::write(&self.cells, free, state),
            Kind::Ordered(bounds) => ordered::write(bounds, &self.cells, free, state),
            Kind::Correlation | Kind::Covariance => self.matrix().write(free, state),
        }
    }

    /// Turns the `slopes` of a log density in the `state` that `free` gives into those of it and
    /// the log Jacobian in `free`. `room` has a number for each cell.
    pub fn pull_back(&self, at: Site, out: &mut [f64], room: &mut [f64]) {
        match self.kind {
            Kind::Simplex => simplex::pull_back(&self.cells, at, out),
            Kind::Ordered(bounds) => ordered::pull_back(bounds, &self.cells, at, out),
            Kind::Correlation | Kind::Covariance => self.matrix().pull_back(at, out, room),
        }
    }

    fn matrix(&self) -> Matrix<'_> {
        Matrix::new(&self.cells, self.kind == Kind::Covariance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::DMatrix;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// Its cells run backwards through the state.
    fn constraint(which: usize, order: usize) -> Constraint {
        let (kind, size) = match which {
            0 => (Kind::Simplex, order),
            1 => (Kind::Ordered(Bounds::NONE), order),
            2 => (Kind::Ordered(Bounds::POSITIVE), order),
            3 => (Kind::Ordered(Bounds { upper: 2.0, ..Bounds::NONE }), order),
            4 => (Kind::Ordered(Bounds { lower: -1.0, upper: 3.0 }), order),
            5 => (Kind::Correlation, order * order),
            _ => (Kind::Covariance, order * order),
        };
        Constraint { kind, cells: (0..size).rev().collect() }
    }

    fn mapped(constraint: &Constraint, free: &[f64]) -> (Vec<f64>, f64) {
        let mut state = vec![f64::NAN; constraint.cells.len()];
        let log_jacobian = constraint.write_free(free, &mut state).unwrap();
        (state, log_jacobian)
    }

    fn slope(free: &[f64], at: usize, of: impl Fn(&[f64]) -> f64) -> f64 {
        let moved = |by: f64| {
            let mut free = free.to_vec();
            free[at] += by;
            of(&free)
        };
        (moved(1e-5) - moved(-1e-5)) / 2e-5
    }

    fn log_determinant(constraint: &Constraint, free: &[f64]) -> f64 {
        let owners = constraint.owners();
        let entry =
            |row: usize, at| slope(free, at, |free| mapped(constraint, free).0[owners[row]]);
        DMatrix::from_fn(free.len(), free.len(), entry).determinant().abs().ln()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_maps_are_inverse_and_the_jacobian_is_their_determinant(
            which in 0..7usize, order in 2..6usize, numbers in prop::collection::vec(-1.5..1.5, 15)
        ) {
            let constraint = constraint(which, order);
            let free = &numbers[..constraint.free_size()];
            let (state, log_jacobian) = mapped(&constraint, free);
            prop_assert!(constraint.holds(&state));
            let mut back = vec![0.0; free.len()];
            prop_assert!((constraint.read_free(&state, &mut back) - log_jacobian).abs() < 1e-8);
            prop_assert!(back.iter().zip(free).all(|(x, y)| (x - y).abs() < 1e-8));
            let origin = vec![0.0; free.len()];
            let rise = log_determinant(&constraint, free) - log_determinant(&constraint, &origin);
            prop_assert!((log_jacobian - mapped(&constraint, &origin).1 - rise).abs() < 1e-5);
        }

        #[test]
        fn slopes_come_back_by_the_chain_rule(
            which in 0..7usize, order in 2..6usize, numbers in prop::collection::vec(-1.5..1.5, 40)
        ) {
            let constraint = constraint(which, order);
            let (free, slopes) = (&numbers[..constraint.free_size()], &numbers[15..]);
            let height = |free: &[f64]| {
                let (state, log_jacobian) = mapped(&constraint, free);
                log_jacobian + state.iter().zip(slopes).map(|(x, slope)| x * slope).sum::<f64>()
            };
            let (state, mut pulled) = (mapped(&constraint, free).0, vec![0.0; free.len()]);
            constraint.pull_back(Site { free, state: &state, slopes }, &mut pulled, &mut [0.0; 25]);
            for (at, pulled) in pulled.iter().enumerate() {
                prop_assert!((pulled - slope(free, at, height)).abs() < 1e-6);
            }
        }
    }

    #[test]
    fn a_point_that_rounds_to_the_edge_is_refused() {
        for (which, far) in [(0, 800.0), (1, -800.0), (4, 50.0), (5, 30.0), (6, 400.0)] {
            let constraint = constraint(which, 2);
            let free = vec![far; constraint.free_size()];
            assert_eq!(constraint.write_free(&free, &mut [0.0; 4]), None, "{which}");
        }
    }
}
