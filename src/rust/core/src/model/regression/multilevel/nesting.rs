//! Moves that pass effects between a factor and one that is nested in it.
//!
//! Where the data fix the sum of the two, neither can move far in its own turn. These moves keep
//! every row's predictor as it is, so they need only the priors.

use super::Factor;
use super::covariance::{Spread, placed};
use super::vectors::{Columns, add_multiple};
use crate::Result;
use crate::density::LogDensity;
use crate::sampler::slice::slice;
use rand::Rng;
use rand_distr::StandardNormal;

/// The window of a slice in a log standard deviation.
const WIDTH: f64 = 4.0;

/// One column of one factor.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub factor: usize,
    pub column: usize,
}

/// In each inner level, the outer column is a multiple of the inner one.
pub(super) struct Nesting {
    pub outer: Place,
    pub inner: Place,
    /// For each inner level, the outer one that holds it, and that multiple.
    links: Vec<(usize, f64)>,
}

/// For each outer column, the first column of each nested factor that can stand in for it.
pub(super) fn find_nestings(factors: &[Factor]) -> Vec<Nesting> {
    let mut nestings = Vec::new();
    for (a, outer) in factors.iter().enumerate() {
        for (b, inner) in factors.iter().enumerate().filter(|(b, _)| *b != a) {
            for column in 0..outer.size() {
                let with = |at: usize| {
                    let links = link(outer, &outer.columns[column], inner, &inner.columns[at])?;
                    let (outer, inner) =
                        (Place { factor: a, column }, Place { factor: b, column: at });
                    Some(Nesting { outer, inner, links })
                };
                nestings.extend((0..inner.size()).find_map(with));
            }
        }
    }
    nestings
}

fn link(outer: &Factor, above: &[f64], inner: &Factor, below: &[f64]) -> Option<Vec<(usize, f64)>> {
    let mut links = vec![None; inner.count];
    for (row, &level) in inner.levels.iter().enumerate() {
        if above[row] != 0.0 || below[row] != 0.0 {
            let here = (outer.levels[row] as usize, above[row] / below[row]);
            if !here.1.is_finite() || *links[level as usize].get_or_insert(here) != here {
                return None;
            }
        }
    }
    Some(links.into_iter().map(Option::unwrap_or_default).collect())
}

/// Minus the slope of each level's log prior in one column.
fn restraint(spread: &Spread, effects: &Columns, column: usize) -> (Vec<f64>, f64) {
    let row = &spread.precision[column * effects.len()..][..effects.len()];
    let mut slopes = vec![0.0; effects[column].len()];
    row.iter()
        .zip(effects)
        .for_each(|(&weight, effects)| add_multiple(&mut slopes, weight, effects));
    (slopes, row[column])
}

impl Nesting {
    /// Draws how much of each sum belongs to the outer level.
    pub fn shift(&self, spreads: [&Spread; 2], effects: &mut [Columns], random: &mut impl Rng) {
        let Self { outer, inner, links } = self;
        let (mut steps, own) = restraint(spreads[0], &effects[outer.factor], outer.column);
        let (slopes, each) = restraint(spreads[1], &effects[inner.factor], inner.column);
        let mut precisions = vec![own; steps.len()];
        for (&(level, multiple), slope) in links.iter().zip(slopes) {
            steps[level] -= multiple * slope;
            precisions[level] += multiple * multiple * each;
        }
        for (step, precision) in steps.iter_mut().zip(precisions) {
            let noise: f64 = random.sample(StandardNormal);
            *step = (noise * precision.sqrt() - *step) / precision;
        }
        self.pass(&steps, effects);
    }

    /// Stretches the outer effects together with their standard deviation, which is among `free`.
    pub fn stretch(
        &self,
        (factor, free): (&Factor, &mut [f64]),
        (spread, inner_spread): (&mut Spread, &Spread),
        effects: &mut [Columns],
        own_priors: &mut [impl LogDensity],
        random: &mut impl Rng,
    ) -> Result<()> {
        let Self { outer, inner, links } = self;
        let holder = placed(&factor.covariances).take_while(|it| it.1 <= outer.column).last();
        let Some((_, first, at)) = holder.filter(|it| it.0.free_size() > 0) else { return Ok(()) };
        let (at, mut steps) =
            (at + outer.column - first, effects[outer.factor][outer.column].clone());
        let (slopes, each) = restraint(inner_spread, &effects[inner.factor], inner.column);
        let (mut rise, mut bend) = (0.0, 0.0);
        for (&(level, multiple), slope) in links.iter().zip(slopes) {
            rise += multiple * steps[level] * slope;
            bend += (multiple * steps[level]).powi(2) * each;
        }
        let (start, mut growth) = (free[at], 0.0);
        let mut height = |distance: f64| {
            (free[at], growth) = (start + distance, distance.exp_m1());
            spread.set(&factor.covariances, free);
            let prior = spread.log_prior(&factor.covariances, free, own_priors)?;
            Ok(prior + growth * (rise - 0.5 * growth * bend))
        };
        slice(height(0.0)?, WIDTH, random, height)?;
        steps.iter_mut().for_each(|step| *step *= growth);
        self.pass(&steps, effects);
        Ok(())
    }

    fn pass(&self, steps: &[f64], effects: &mut [Columns]) {
        add_multiple(&mut effects[self.outer.factor][self.outer.column], 1.0, steps);
        let inner = effects[self.inner.factor][self.inner.column].iter_mut();
        inner
            .zip(&self.links)
            .for_each(|(effect, &(level, multiple))| *effect -= multiple * steps[level]);
    }
}
