//! The moves of a factor's effects, and of their covariances.

use super::model::Exact;
use super::turn::{Turn, inner};
use super::vectors::{add_products, combine, take_logs};
use crate::density::StateFunction;
use crate::sampler::explorer::Explorer;
use crate::{Error, Result};
use rand::Rng;
use rand_distr::{Exp1, Open01, StandardNormal};

/// Candidates for a level's effects are t distributed, with twice so many degrees of freedom.
const HALF_FREEDOM: usize = 4;
/// The share of turns in which the levels also take a step of a random walk.
const WALK_RATE: f64 = 0.25;
/// Beyond this many variances, a sum of squares has no digits left for the residuals.
const LARGEST_SQUARES: f64 = 1e14;

impl<F: StateFunction> Turn<'_, F> {
    /// With a normal likelihood: moves the covariances and the variance, with the effects
    /// integrated out. The effects are then stale until [`Self::draw_effects`].
    pub fn move_variances(
        &mut self,
        exact: &Exact,
        explorer: &mut Explorer,
        random: &mut impl Rng,
    ) -> Result<()> {
        self.set_rest();
        let (coordinates, size) = (&self.state.coordinates, self.model.size());
        let columns = self.surrogate.design.column_iter().zip(coordinates);
        let explained: f64 = columns.map(|(column, weight)| weight * column.dot(coordinates)).sum();
        let squares = exact.squares + self.room.squares + explained
            - 2.0 * self.room.design_pulls.dot(coordinates);
        if squares.max(exact.squares) * self.scale() > LARGEST_SQUARES {
            return Err(Error::invalid(
                "The model leaves so little of the response unexplained that `sigma2` is lost in \
                 rounding. If the response is constant within groups, fit one row for each group.",
            ));
        }
        let variance = self.model.parts.further[0].0.to_free(self.state.parameters[size]).0;
        let start =
            explorer.place(self.state.spreads[self.index].iter().copied().chain([variance]));
        let mut height = |point: &[f64]| {
            let rest = self.set_variances(exact, point)?;
            self.set_centre();
            Ok(rest - 0.5 * (squares * self.scale() - inner(&self.room.centre, &self.room.centre)))
        };
        let here = height(start)?;
        explorer.explore(here, random, height)
    }

    /// Moves the covariances and then the variance to a free `point`. Gives all of their log
    /// density but its sums of squares.
    pub fn set_variances(&mut self, exact: &Exact, point: &[f64]) -> Result<f64> {
        let (free, last) = point.split_at(point.len() - 1);
        let (variance, log_jacobian) = self.model.parts.further[0].0.to_natural(last[0]);
        self.state.parameters[self.model.size()] = variance;
        let prior = self.set_spread(free)? + self.target.log_prior(self.state)? + log_jacobian;
        let log_volume =
            self.factorise() - self.factor().count as f64 * self.room.spread.log_determinant;
        Ok(prior + log_volume - 0.5 * exact.count * variance.ln())
    }

    /// An exact draw, with a normal likelihood.
    pub fn draw_effects(&mut self, random: &mut impl Rng) {
        self.set_rest();
        self.set_centre();
        self.room.standard.iter_mut().for_each(|it| it.fill_with(|| random.sample(StandardNormal)));
        self.set_effects();
    }

    /// Takes up the terms that the coefficients' move has left.
    pub fn begin_levels(&mut self) {
        self.set_rest();
        self.set_centre();
        self.measure_levels(0);
    }

    fn measure_levels(&mut self, into: usize) {
        let (factor, heights) = (self.factor(), &mut self.room.heights[into]);
        heights.fill(0.0);
        if self.model.is_by_row() {
            factor.add_by_level(&self.target.terms, heights);
        }
        self.room.spread.penalise(&self.state.effects[self.index], heights);
    }

    /// Offers each level a fresh draw, and gives the share that took it.
    pub fn move_levels(&mut self, random: &mut impl Rng) -> Result<f64> {
        let (freedom, size) = (2.0 * HALF_FREEDOM as f64, self.factor().size() as f64);
        self.set_standard();
        let [_, stretches, falls] = &mut self.room.heights;
        falls.fill(freedom);
        self.room.standard.iter().for_each(|old| add_products(falls, 1.0, old, old));
        stretches
            .fill_with(|| (0..HALF_FREEDOM).map(|_| random.sample::<f64, _>(Open01)).product());
        take_logs(stretches);
        stretches.iter_mut().for_each(|log| *log = (-(HALF_FREEDOM as f64) / *log).sqrt());
        for new in &mut self.room.standard {
            new.fill_with(|| random.sample(StandardNormal));
            combine(new, stretches, |normal, stretch| normal * stretch);
        }
        stretches.fill(freedom);
        self.room.standard.iter().for_each(|new| add_products(stretches, 1.0, new, new));
        combine(falls, stretches, |old, new| new / old);
        take_logs(falls);
        for fall in falls {
            *fall = 0.5 * (freedom + size) * *fall + random.sample::<f64, _>(Exp1);
        }
        let share = self.offer()?;
        if random.random::<f64>() < WALK_RATE {
            self.walk_levels(random)?;
        }
        Ok(share)
    }

    /// Keeps a level moving where the surrogate is far from its likelihood.
    fn walk_levels(&mut self, random: &mut impl Rng) -> Result<f64> {
        self.set_standard();
        let step = random.random_range(-1.0..1.5f64).exp() / (self.factor().size() as f64).sqrt();
        for standard in self.room.standard.iter_mut().flatten() {
            *standard += step * random.sample::<f64, _>(StandardNormal);
        }
        self.room.heights[2].fill_with(|| random.sample(Exp1));
        self.offer()
    }

    /// Takes each level towards the surrogate's mode, as far as that leads uphill.
    pub fn climb_levels(&mut self) -> Result<()> {
        for share in [1.0, 0.25, 0.05] {
            self.set_standard();
            self.room.standard.iter_mut().flatten().for_each(|standard| *standard *= 1.0 - share);
            self.room.heights[2].fill(0.0);
            self.offer()?;
        }
        Ok(())
    }

    /// Moves each level to its standard form in the room, unless it would fall too far.
    fn offer(&mut self) -> Result<f64> {
        self.room.spare.clone_from(&self.state.effects[self.index]);
        let mut total = if self.model.is_by_row() { 0.0 } else { self.log_likelihood(false)? };
        self.set_effects();
        if self.model.is_by_row() {
            self.log_likelihood(false)?;
        }
        self.measure_levels(1);
        std::mem::swap(&mut self.room.spare, &mut self.state.effects[self.index]);
        let mut taken = 0;
        for level in 0..self.factor().count {
            self.exchange(level);
            let after = if self.model.is_by_row() { 0.0 } else { self.log_likelihood(false)? };
            let [heights, candidates, falls] = &mut self.room.heights;
            if after + candidates[level] + falls[level] > total + heights[level] {
                (total, heights[level]) = (after, candidates[level]);
                taken += 1;
            } else {
                self.exchange(level);
            }
        }
        Ok(f64::from(taken) / self.factor().count as f64)
    }

    #[inline]
    fn exchange(&mut self, level: usize) {
        for (effects, spare) in self.state.effects[self.index].iter_mut().zip(&mut self.room.spare)
        {
            std::mem::swap(&mut effects[level], &mut spare[level]);
        }
    }

    /// Moves the covariances, and the effects with them so that their standard form stays. That
    /// is a centred move for a level with much data, and a non-centred one for a level with little.
    pub fn move_spread(&mut self, explorer: &mut Explorer, random: &mut impl Rng) -> Result<()> {
        self.set_standard();
        let of_levels = if self.model.is_by_row() {
            let log_determinant = self.factor().count as f64 * self.room.spread.log_determinant;
            self.room.heights[0].iter().sum::<f64>() - log_determinant
        } else {
            self.log_likelihood(false)? + self.effects_prior()
        };
        let here = self.read_spread()? + self.factorise() + of_levels;
        explorer.place(self.state.spreads[self.index].iter().copied());
        explorer.explore(here, random, |free| {
            let prior = self.set_spread(free)? + self.factorise();
            if !prior.is_finite() {
                return Ok(prior);
            }
            self.set_centre();
            self.set_effects();
            Ok(prior + self.effects_prior() + self.log_likelihood(false)?)
        })
    }

    /// Moves the covariances given the effects, which needs no row.
    pub fn move_spread_alone(
        &mut self,
        explorer: &mut Explorer,
        random: &mut impl Rng,
    ) -> Result<()> {
        let (here, count) = (self.read_spread()? + self.effects_prior(), self.factor().count);
        explorer.place(self.state.spreads[self.index].iter().copied());
        explorer.explore(here, random, |free| {
            Ok(self.set_spread(free)? + self.room.spread.log_density(&self.room.products, count))
        })
    }
}
