//! What a script needs from the host's own code, since no other would give the same numbers.

use crate::program::Exit;
use crate::{Error, Result};

/// The host's generators. All but the last are in the order of R's `laws`, and take the
/// parameters of its C routines.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Law {
    /// On the unit interval, with no parameters.
    Uniform,
    /// Standard, with no parameters.
    Normal,
    Beta,
    Cauchy,
    ChiSquared,
    Exponential,
    F,
    Gamma,
    Logistic,
    LogNormal,
    NoncentralChiSquared,
    Student,
    Weibull,
    Binomial,
    Geometric,
    Hypergeometric,
    NegativeBinomial,
    NegativeBinomialByMean,
    Poisson,
    SignedRank,
    Wilcoxon,
    /// A whole number from 0 up to, but without, its parameter.
    Index,
}

impl Law {
    pub const NAMED: [Self; 21] = [
        Self::Uniform,
        Self::Normal,
        Self::Beta,
        Self::Cauchy,
        Self::ChiSquared,
        Self::Exponential,
        Self::F,
        Self::Gamma,
        Self::Logistic,
        Self::LogNormal,
        Self::NoncentralChiSquared,
        Self::Student,
        Self::Weibull,
        Self::Binomial,
        Self::Geometric,
        Self::Hypergeometric,
        Self::NegativeBinomial,
        Self::NegativeBinomialByMean,
        Self::Poisson,
        Self::SignedRank,
        Self::Wilcoxon,
    ];

    pub fn is_discrete(self) -> bool {
        self as u8 >= Self::Binomial as u8
    }
}

pub trait Variates {
    /// Fills `out` with draws, which are NaN if the parameters are invalid.
    fn draw(&mut self, law: Law, parameters: [f64; 3], out: &mut [f64]) -> Result<()>;

    /// Shares `size` out among cells whose `probabilities` add up to one.
    fn multinomial(&mut self, size: i32, probabilities: &[f64], out: &mut [i32]) -> Result<()>;

    /// Whether an index is a rounded uniform, as before R 3.6.
    fn rounds_indices(&mut self) -> Result<bool>;

    /// Replaces `seed` by the generator's state.
    fn save(&mut self, seed: &mut Vec<i32>) -> Result<()>;

    fn restore(&mut self, seed: &[i32]) -> Result<()>;

    /// Changes whenever other code may have drawn.
    fn visits(&self) -> u64;

    /// Sorts from the largest weight down, and leaves ties in the host's order.
    fn sort_down(&self, weights: &mut [f64], labels: &mut [i32]);

    /// The rising eigenvalues of a symmetric matrix, which it overwrites, and their vectors with
    /// the host's signs. Says whether it found them.
    fn eigensystem(&mut self, matrix: &mut [f64], values: &mut [f64], vectors: &mut [f64]) -> bool;
}

/// The host has stopped, which its next call will report.
pub fn stopped(_: Error) -> Exit {
    Exit::Host
}
