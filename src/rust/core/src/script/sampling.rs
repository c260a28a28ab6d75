//! Draws from finite sets, taking from the stream just what R's `sample()` and `rmultinom()` take.

use super::tape::Tape;
use super::variates::{Law, Variates, stopped};
use crate::program::Exit::{Inexact, Invalid};
use crate::program::{Call, Outcome, room};
use std::collections::HashSet;

/// With more items than this whose weights are not tiny, R draws with replacement from a table.
const MOST_SEARCHED: usize = 200;
/// From more items than this, R draws a few without replacement by rejecting repeats.
const MOST_LISTED: usize = 10_000_000;
/// Fewer items are quicker to sort.
const FEWEST_SELECTED: usize = 12;

#[derive(Default)]
pub struct Sampler {
    shares: Vec<f64>,
    labels: Vec<i32>,
    aliases: Vec<usize>,
    candidates: Vec<f64>,
}

fn index(tape: &mut Tape<impl Variates>, count: usize) -> Outcome<usize> {
    tape.one(Law::Index, [count as f64, 0.0, 0.0]).map(|at| at as usize).map_err(stopped)
}

fn uniform(tape: &mut Tape<impl Variates>) -> Outcome<f64> {
    tape.one(Law::Uniform, [0.0; 3]).map_err(stopped)
}

fn as_count(number: f64) -> Outcome {
    Inexact.unless(f64::from(number as i32) == number && number >= 0.0).map(|()| number as usize)
}

impl Sampler {
    /// `sample.int(n, size, replace, prob)`, with `replace` as the parameter.
    pub fn sample(&mut self, tape: &mut Tape<impl Variates>, call: &mut Call) -> Outcome {
        let (items, size) = (as_count(call.number(0)?)?, as_count(call.number(1)?.trunc())?);
        let replaces = call.parameters[0] == 1;
        Invalid.unless(if replaces { items > 0 || size == 0 } else { size <= items })?;
        let weights = (call.inputs.len() > 2).then(|| call.input(2));
        let out = room(call.out, size)?;
        let Some(weights) = weights else {
            return self.sample_evenly(tape, items, replaces, out).map(|()| size);
        };
        let possible = self.set_shares(weights)?;
        Invalid.unless(weights.len() == items && (replaces || size <= possible))?;
        let is_sizeable = |share: &&f64| items as f64 * **share > 0.1;
        if replaces && self.shares.iter().filter(is_sizeable).count() > MOST_SEARCHED {
            self.sample_from_table(tape, out)?;
        } else {
            self.sample_by_search(tape, replaces, out)?;
        }
        Ok(size)
    }

    /// One column of `rmultinom(1, size, prob)`.
    pub fn multinomial(&mut self, tape: &mut Tape<impl Variates>, call: &mut Call) -> Outcome {
        let size = as_count(call.number(0)?.trunc())?;
        self.set_shares(call.input(1))?;
        self.labels.resize(self.shares.len(), 0);
        tape.cut().multinomial(size as i32, &self.shares, &mut self.labels).map_err(stopped)?;
        let out = room(call.out, self.labels.len())?;
        out.iter_mut().zip(&self.labels).for_each(|(cell, &count)| *cell = f64::from(count));
        Ok(out.len())
    }

    /// Gives how many are positive.
    fn set_shares(&mut self, weights: &[f64]) -> Outcome {
        let total: f64 = weights.iter().sum();
        Invalid.unless(weights.iter().all(|&weight| weight >= 0.0) && total > 0.0)?;
        Inexact.unless(total.is_finite())?;
        self.shares.clear();
        self.shares.extend(weights.iter().map(|weight| weight / total));
        Ok(weights.iter().filter(|&&weight| weight > 0.0).count())
    }

    fn sample_evenly(
        &mut self,
        tape: &mut Tape<impl Variates>,
        items: usize,
        replaces: bool,
        out: &mut [f64],
    ) -> Outcome<()> {
        if replaces || out.len() < 2 {
            tape.draw(Law::Index, [items as f64, 0.0, 0.0], out).map_err(stopped)?;
            out.iter_mut().for_each(|drawn| *drawn += 1.0);
        } else if items > MOST_LISTED && out.len() <= items / 2 {
            let mut seen = HashSet::new();
            while seen.len() < out.len() {
                let at = index(tape, items)?;
                out[seen.len()] = (at + 1) as f64;
                seen.insert(at);
            }
        } else {
            self.label_in_order(items);
            for drawn in out {
                *drawn = f64::from(self.labels.swap_remove(index(tape, self.labels.len())?));
            }
        }
        Ok(())
    }

    fn label_in_order(&mut self, items: usize) {
        self.labels.clear();
        self.labels.extend(1..=items as i32);
    }

    /// Inverts the distribution function, with the items from the likeliest down.
    fn sample_by_search(
        &mut self,
        tape: &mut Tape<impl Variates>,
        replaces: bool,
        out: &mut [f64],
    ) -> Outcome<()> {
        let last = self.shares.len() - 1;
        if let [drawn] = out {
            let target = uniform(tape)?;
            let selected = if last >= FEWEST_SELECTED { self.select(target) } else { None };
            *drawn = selected.map(|at| (at + 1) as f64).unwrap_or_else(|| {
                self.sort(&tape.source);
                f64::from(self.labels[self.search(target)])
            });
            return Ok(());
        }
        self.sort(&tape.source);
        if replaces {
            (1..=last).for_each(|at| self.shares[at] += self.shares[at - 1]);
        }
        let mut mass = 1.0;
        for drawn in out {
            let target = mass * uniform(tape)?;
            if replaces {
                let at = self.shares[..last].partition_point(|&passed| passed < target);
                *drawn = f64::from(self.labels[at]);
            } else {
                let at = self.search(target);
                *drawn = f64::from(self.labels.remove(at));
                mass -= self.shares.remove(at);
            }
        }
        Ok(())
    }

    fn sort(&mut self, source: &impl Variates) {
        self.label_in_order(self.shares.len());
        source.sort_down(&mut self.shares, &mut self.labels);
    }

    /// The place at which the shares reach `target`, or else the last.
    fn search(&self, target: f64) -> usize {
        let (mut passed, last) = (0.0, self.shares.len() - 1);
        let is_reached = |share: &f64| {
            passed += share;
            target <= passed
        };
        self.shares[..last].iter().position(is_reached).unwrap_or(last)
    }

    /// The item at which the sorted shares reach `target`, found without sorting them. Only the
    /// host's sort can tell which it is if another has the same share.
    fn select(&mut self, mut target: f64) -> Option<usize> {
        let Self { shares, candidates, .. } = self;
        // Smaller ones add up to less than what lies beyond the target.
        let (least, mut count) = (0.5 * (1.0 - target) / shares.len() as f64, 0);
        candidates.resize(shares.len(), 0.0);
        for &share in shares.iter() {
            candidates[count] = share;
            count += usize::from(share >= least);
        }
        let mut rest = &mut candidates[..count];
        while rest.len() > 1 {
            let half = rest.len() / 2;
            rest.select_nth_unstable_by_key(half, |share| std::cmp::Reverse(share.to_bits()));
            let (larger, smaller) = rest.split_at_mut(half);
            let mass: f64 = larger.iter().sum();
            (rest, target) =
                if target <= mass { (larger, target) } else { (smaller, target - mass) };
        }
        let found = *rest.first()?;
        let is_alone = shares.iter().filter(|&&share| share == found).count() == 1;
        shares.iter().position(|&share| share == found).filter(|_| is_alone)
    }

    /// Walker's alias method, with the table of Ripley (1987, "Stochastic Simulation", 3.13B).
    fn sample_from_table(
        &mut self,
        tape: &mut Tape<impl Variates>,
        out: &mut [f64],
    ) -> Outcome<()> {
        self.build_table();
        let (items, rounds) = (self.shares.len(), tape.source.rounds_indices().map_err(stopped)?);
        for drawn in out {
            let (at, is_own) = if rounds {
                let point = uniform(tape)? * items as f64;
                (point as usize, point < self.shares[point as usize] + point.trunc())
            } else {
                let at = index(tape, items)?;
                (at, uniform(tape)? < self.shares[at])
            };
            *drawn = (if is_own { at } else { self.aliases[at] } + 1) as f64;
        }
        Ok(())
    }

    /// Makes each share the chance that its cell gives its own item, and not its alias.
    fn build_table(&mut self) {
        let Self { shares, aliases, .. } = self;
        let items = shares.len();
        shares.iter_mut().for_each(|share| *share *= items as f64);
        let (mut queue, rich): (Vec<usize>, Vec<usize>) =
            (0..items).partition(|&k| shares[k] < 1.0);
        let mut giver = queue.len();
        queue.extend(rich.iter().rev());
        aliases.clear();
        aliases.extend(0..items);
        // A giver that turns poor is next to the poor in the queue, and so joins them.
        for taker in (giver > 0).then_some(&queue[..items - 1]).into_iter().flatten() {
            let Some(&donor) = queue.get(giver) else { break };
            aliases[*taker] = donor;
            shares[donor] += shares[*taker] - 1.0;
            giver += usize::from(shares[donor] < 1.0);
        }
    }
}
