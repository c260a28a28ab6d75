//! The variables that one step moves, and the map between their bounds and the whole line.

use crate::run::Record;
use crate::{Error, Result};

/// A bound is remote from a value at this many times its size.
const REMOTE: f64 = 1e7;

/// The range of one variable. Either end may be infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    pub const NONE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const POSITIVE: Self = Self { lower: 0.0, upper: f64::INFINITY };

    /// The free coordinate of `value` (itself, a log or a logit), and the log Jacobian there,
    /// up to a constant.
    #[inline]
    pub fn to_free(self, value: f64) -> (f64, f64) {
        let above = || libm::log(value - self.lower);
        let below = || libm::log(self.upper - value);
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => (value, 0.0),
            (true, false) => (above(), above()),
            (false, true) => (below(), below()),
            (true, true) => (above() - below(), above() + below()),
        }
    }

    /// The inverse of [`Self::to_free`], with the same log Jacobian.
    #[inline]
    pub fn to_natural(self, free: f64) -> (f64, f64) {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => (free, 0.0),
            (true, false) => (self.lower + libm::exp(free), free),
            (false, true) => (self.upper - libm::exp(free), free),
            (true, true) => {
                // Measuring from the nearer end keeps the digits of a value close to it.
                let odds = libm::exp(-free.abs());
                let gap = (self.upper - self.lower) * (odds / (1.0 + odds));
                let value = if free < 0.0 { self.lower + gap } else { self.upper - gap };
                (value, self.to_free(value).1)
            }
        }
    }

    /// The derivative of [`Self::to_natural`].
    pub fn slope(self, free: f64) -> f64 {
        let size = libm::exp(self.to_natural(free).1);
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => size / (self.upper - self.lower),
            (false, true) => -size,
            _ => size,
        }
    }

    /// That of the log Jacobian.
    pub fn jacobian_slope(self, free: f64) -> f64 {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => 0.0,
            (true, true) => -libm::tanh(free / 2.0),
            _ => 1.0,
        }
    }

    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    #[inline]
    fn surrounds(self, value: f64) -> bool {
        self.lower < value && value < self.upper
    }
}

#[derive(Debug, Clone, Copy)]
struct Member {
    index: usize,
    bounds: Bounds,
    /// What defines the free coordinate: the bounds, or none if it is the value itself.
    map: Bounds,
}

/// Some elements of the state, each with its bounds.
#[derive(Debug, Clone)]
pub struct Block(Vec<Member>);

impl Block {
    /// `bounds` has one element for each element of the whole state.
    pub fn new(variables: impl IntoIterator<Item = usize>, bounds: &[Bounds]) -> Result<Self> {
        let member = |index| bounds.get(index).map(|&bounds| Member { index, bounds, map: bounds });
        let members: Option<Vec<_>> = variables.into_iter().map(member).collect();
        let members = members.filter(|members| !members.is_empty());
        members.map(Self).ok_or_else(|| Error::invalid("A block must hold variables of the state."))
    }

    /// The same block, in which the chosen members are their own free coordinates. A step that
    /// takes one of them beyond its bounds is refused.
    pub fn with_untransformed(&self, chosen: impl Fn(usize) -> bool) -> Self {
        let member = |(place, &member): (usize, &Member)| {
            if chosen(place) { Member { map: Bounds::NONE, ..member } } else { member }
        };
        Self(self.0.iter().enumerate().map(member).collect())
    }

    /// The same block, without the transformations that would lose the digits of `state`.
    pub fn without_remote_bounds(&self, state: &[f64]) -> Self {
        self.with_untransformed(|place| {
            let Member { index, bounds, .. } = self.0[place];
            let gap = f64::min(state[index] - bounds.lower, bounds.upper - state[index]);
            gap > REMOTE * (1.0 + state[index].abs())
        })
    }

    /// The block as [`Self::save`] left it, for the update at `index` of a sweep.
    pub fn resume(&self, index: usize, record: &Record) -> Self {
        let saved = record.sized(&format!("transformed_{}", index + 1), self.size());
        self.with_untransformed(|place| saved.as_ref().is_ok_and(|flags| flags[place] == 0.0))
    }

    pub fn save(&self, index: usize, record: &mut Record) {
        let flags = self.maps().map(|map| f64::from(map != Bounds::NONE));
        record.set(format!("transformed_{}", index + 1), flags.collect::<Vec<_>>());
    }

    /// What defines each member's free coordinate.
    pub fn maps(&self) -> impl Iterator<Item = Bounds> + '_ {
        self.0.iter().map(|member| member.map)
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().map(|member| member.index)
    }

    /// Whether `values`, one for each variable of the block, lie within or on the bounds.
    pub fn contains(&self, values: &[f64]) -> bool {
        self.0.iter().zip(values).all(|(member, &value)| member.bounds.contains(value))
    }

    pub fn write(&self, values: &[f64], state: &mut [f64]) {
        self.variables().zip(values).for_each(|(index, &value)| state[index] = value);
    }

    /// Reads the block's free coordinates, and returns the log Jacobian.
    #[inline]
    pub fn read_free(&self, state: &[f64], free: &mut [f64]) -> f64 {
        let mut log_jacobian = 0.0;
        for (&Member { index, map, .. }, free) in self.0.iter().zip(free) {
            let (value, term) = map.to_free(state[index]);
            *free = value;
            log_jacobian += term;
        }
        log_jacobian
    }

    /// Writes free coordinates into the state, and returns the log Jacobian, or `None` if a value
    /// overflows or reaches its bound.
    #[inline]
    pub fn write_free(&self, free: &[f64], state: &mut [f64]) -> Option<f64> {
        let mut log_jacobian = 0.0;
        for (&Member { index, bounds, map }, &free) in self.0.iter().zip(free) {
            let (value, term) = map.to_natural(free);
            if !bounds.surrounds(value) {
                return None;
            }
            state[index] = value;
            log_jacobian += term;
        }
        Some(log_jacobian)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_maps_are_inverse_and_the_jacobian_is_their_slope(
            free in -8.0..8.0, lower in -5.0..5.0, width in 0.1..10.0, kind in 0..4usize
        ) {
            let upper: f64 = lower + width;
            let bounds = [
                Bounds::NONE,
                Bounds { lower, ..Bounds::NONE },
                Bounds { upper, ..Bounds::NONE },
                Bounds { lower, upper },
            ][kind];
            let (value, log_jacobian) = bounds.to_natural(free);
            let (back, same_jacobian) = bounds.to_free(value);
            prop_assert!((back - free).abs() < 1e-9 && (log_jacobian - same_jacobian).abs() < 1e-9);
            let rise = bounds.to_natural(free + 1e-4).0 - bounds.to_natural(free - 1e-4).0;
            prop_assert!((rise / 2e-4 / bounds.slope(free) - 1.0).abs() < 1e-5);
        }
    }

    #[test]
    fn a_value_that_rounds_to_its_bound_is_refused() {
        let block = Block::new([0], &[Bounds { lower: 0.0, upper: 1.0 }]).unwrap();
        assert_eq!(block.write_free(&[50.0], &mut [0.5]), None);
        assert!(block.write_free(&[-50.0], &mut [0.5]).is_some());
    }
}
