//! The scale reduction factors of Gelman and Rubin (1992) and Brooks and Gelman (1998).

use super::centred::{Centred, inner_product};
use super::{Chains, covariance, mean, variance};
use crate::Result;
use crate::run::chain::Monitor;
use nalgebra::DMatrix;

/// The squared factor is `correction * (fixed + random)`. Its upper limit multiplies `random` by
/// a quantile of the F distribution, whose denominator has `within_freedom` degrees of freedom.
pub struct ScaleReduction {
    pub correction: f64,
    pub fixed: f64,
    pub random: f64,
    pub within_freedom: f64,
}

pub fn scale_reduction(chains: Chains) -> Result<ScaleReduction> {
    let centred = Centred::new(chains)?;
    let (n, m) = (centred.length as f64, chains.len() as f64);
    let variances = centred.variances();
    let grand_mean = mean(&centred.offsets);
    let squares: Vec<f64> = centred.offsets.iter().map(|x| (x - grand_mean).powi(2)).collect();

    let (fixed, inflation) = ((n - 1.0) / n, 1.0 + 1.0 / m);
    let (within, between) = (mean(&variances), inflation * centred.variance_of_means());
    let variance_of_within = variance(&variances) / m;
    let pooled = fixed * within + between;
    let variance_of_pooled = fixed.powi(2) * variance_of_within
        + 2.0 * between.powi(2) / (m - 1.0)
        + 2.0 * fixed * inflation * covariance(&variances, &squares) / m;
    let freedom = 2.0 * pooled.powi(2) / variance_of_pooled;
    Ok(ScaleReduction {
        correction: 1.0 + 2.0 / (freedom + 1.0),
        fixed,
        random: between / within,
        within_freedom: 2.0 * within.powi(2) / variance_of_within,
    })
}

pub enum Multivariate {
    Factor(f64),
    /// The variables that take part in a linear relation within the chains.
    Dependent(Vec<usize>),
}

/// The factor of the worst linear combination of variables, each of which must move.
pub fn multivariate(variables: &[Vec<&[f64]>], monitor: &mut dyn Monitor) -> Result<Multivariate> {
    let (n, m) = (variables[0][0].len() as f64, variables[0].len());
    let mut within = Factorisation::default();
    let mut dependent = Vec::new();
    // The chains' means, in the coordinates where the covariance within chains is the identity.
    let mut means = vec![Vec::new(); m];
    for (index, chains) in variables.iter().enumerate() {
        monitor.poll(index as u64)?;
        match within.add(index, Centred::new(chains)?) {
            Err(related) => dependent.extend(related),
            Ok(added) => {
                let (diagonal, row) = added.row.split_last().expect("a row has a diagonal");
                let grand_mean = mean(&added.centred.offsets);
                for (solved, offset) in means.iter_mut().zip(&added.centred.offsets) {
                    let deviation = (offset - grand_mean) / added.norm;
                    solved.push((deviation - inner_product(row, solved)) / diagonal);
                }
            }
        }
    }
    if !dependent.is_empty() {
        dependent.sort_unstable();
        dependent.dedup();
        return Ok(Multivariate::Dependent(dependent));
    }
    let means = DMatrix::from_fn(variables.len(), m, |variable, chain| means[chain][variable]);
    let largest = means.singular_values().max().powi(2) * (n - 1.0) * m as f64 / (m as f64 - 1.0);
    // Brooks and Gelman count the chains here; coda counts the variables, and users expect its value.
    let inflation = 1.0 + 1.0 / variables.len() as f64;
    Ok(Multivariate::Factor(((n - 1.0) / n + inflation * largest).sqrt()))
}

/// The Cholesky factor of the correlations within chains. It grows by one variable at a time, so
/// that it can tell which variables make it singular.
#[derive(Default)]
struct Factorisation(Vec<Factored>);

struct Factored {
    index: usize,
    centred: Centred,
    norm: f64,
    row: Vec<f64>,
}

impl Factorisation {
    /// A smaller share of unexplained variance may be rounding error.
    const SINGULAR: f64 = 1e-11;

    /// Adds a variable, or else lists it with those of which it is a linear function.
    fn add(
        &mut self,
        index: usize,
        centred: Centred,
    ) -> std::result::Result<&Factored, Vec<usize>> {
        let norm = inner_product(centred.deviations(), centred.deviations()).sqrt();
        let mut row = Vec::with_capacity(self.0.len() + 1);
        for other in &self.0 {
            let product = inner_product(centred.deviations(), other.centred.deviations());
            let explained = inner_product(&row, &other.row);
            row.push((product / (norm * other.norm) - explained) / other.row[row.len()]);
        }
        let unexplained = 1.0 - inner_product(&row, &row);
        if unexplained > Self::SINGULAR {
            row.push(unexplained.sqrt());
            self.0.push(Factored { index, centred, norm, row });
            return Ok(&self.0[self.0.len() - 1]);
        }
        // Back-substitution gives the coefficients of the relation.
        let mut related = vec![index];
        for (place, other) in self.0.iter().enumerate().rev() {
            let coefficient = row[place] / other.row[place];
            row.iter_mut().zip(&other.row).for_each(|(x, entry)| *x -= coefficient * entry);
            if coefficient.abs() > Self::SINGULAR.sqrt() {
                related.push(other.index);
            }
        }
        Err(related)
    }
}
