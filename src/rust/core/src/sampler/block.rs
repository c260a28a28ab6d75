//! The variables that one step moves, and their free coordinates.

use super::Bounds;
use super::constraint::{Constraint, Site};
use crate::run::Record;
use crate::{Error, Result};
use std::collections::HashSet;
use std::ops::Range;

/// A bound is remote from a value at this many times its size.
const REMOTE: f64 = 1e7;

#[derive(Debug, Clone, Copy)]
struct Member {
    index: usize,
    bounds: Bounds,
    /// What defines the free coordinate: the bounds, or none if it is the value itself.
    map: Bounds,
}

/// Some elements of the state. The free coordinates are one for each member, which has at most
/// bounds, and then those of each constraint.
#[derive(Debug, Clone)]
pub struct Block {
    members: Vec<Member>,
    constraints: Vec<Constraint>,
}

impl Block {
    /// `bounds` has one element for each element of the whole state.
    pub fn new(variables: impl IntoIterator<Item = usize>, bounds: &[Bounds]) -> Result<Self> {
        let member = |index| bounds.get(index).map(|&bounds| Member { index, bounds, map: bounds });
        let members: Option<Vec<_>> = variables.into_iter().map(member).collect();
        let members = members.filter(|members| !members.is_empty());
        let block = members.map(|members| Self { members, constraints: Vec::new() });
        block.ok_or_else(|| Error::invalid("A block must hold variables of the state."))
    }

    /// Those of `constraints` that tie one of its variables.
    pub fn touched(&self, constraints: &[Constraint]) -> Vec<Constraint> {
        let own: HashSet<_> = self.variables().collect();
        let touches = |it: &&Constraint| it.cells.iter().any(|cell| own.contains(cell));
        constraints.iter().filter(touches).cloned().collect()
    }

    /// The same block, which moves each of `constraints` that it touches as a whole.
    pub fn tied_by(mut self, constraints: &[Constraint]) -> Self {
        self.constraints = self.touched(constraints);
        let tied: HashSet<_> = self.constraints.iter().flat_map(|it| &it.cells).collect();
        self.members.retain(|member| !tied.contains(&member.index));
        self
    }

    /// The same block, in which the chosen members are their own free coordinates. A step that
    /// takes one of them beyond its bounds is refused.
    pub fn with_untransformed(&self, chosen: impl Fn(usize) -> bool) -> Self {
        let member = |(place, &member): (usize, &Member)| {
            if chosen(place) { Member { map: Bounds::NONE, ..member } } else { member }
        };
        let members = self.members.iter().enumerate().map(member).collect();
        Self { members, constraints: self.constraints.clone() }
    }

    /// The same block, without the transformations that would lose the digits of `state`.
    pub fn without_remote_bounds(&self, state: &[f64]) -> Self {
        self.with_untransformed(|place| {
            let Member { index, bounds, .. } = self.members[place];
            let gap = f64::min(state[index] - bounds.lower, bounds.upper - state[index]);
            gap > REMOTE * (1.0 + state[index].abs())
        })
    }

    /// The block as [`Self::save`] left it, for the update at `index` of a sweep.
    pub fn resume(&self, index: usize, record: &Record) -> Self {
        let saved = record.sized(&format!("transformed_{}", index + 1), self.members.len());
        self.with_untransformed(|place| saved.as_ref().is_ok_and(|flags| flags[place] == 0.0))
    }

    pub fn save(&self, index: usize, record: &mut Record) {
        let flags = self.maps().map(|map| f64::from(map != Bounds::NONE));
        record.set(format!("transformed_{}", index + 1), flags.collect::<Vec<_>>());
    }

    /// What defines each member's free coordinate.
    pub fn maps(&self) -> impl Iterator<Item = Bounds> + '_ {
        self.members.iter().map(|member| member.map)
    }

    /// What the log Jacobians of [`Self::read_free`] and [`Self::write_free`] leave out.
    pub fn log_jacobian_constant(&self) -> f64 {
        self.constraints.iter().map(Constraint::log_jacobian_constant).sum::<f64>()
            - self.maps().map(Bounds::log_width).sum::<f64>()
    }

    /// The number of free coordinates.
    pub fn size(&self) -> usize {
        self.members.len() + self.constraints.iter().map(Constraint::free_size).sum::<usize>()
    }

    /// The place in the state of each member.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        self.members.iter().map(|member| member.index)
    }

    /// The place in the state that a free coordinate stands for.
    pub fn owner(&self, place: usize) -> usize {
        let mut owners = self.variables().chain(self.constraints.iter().flat_map(|it| it.owners()));
        owners.nth(place).unwrap_or_default()
    }

    /// The bounds of the member at `place`, unless that coordinate is a constraint's.
    pub fn bounds(&self, place: usize) -> Option<Bounds> {
        self.members.get(place).map(|member| member.bounds)
    }

    fn constraints_and_places(&self) -> impl Iterator<Item = (&Constraint, Range<usize>)> {
        self.constraints.iter().scan(self.members.len(), |next, constraint| {
            let first = std::mem::replace(next, *next + constraint.free_size());
            Some((constraint, first..*next))
        })
    }

    /// Whether `values`, one for each variable of the block, lie within or on the bounds.
    pub fn contains(&self, values: &[f64]) -> bool {
        self.members.iter().zip(values).all(|(member, &value)| member.bounds.contains(value))
    }

    pub fn write(&self, values: &[f64], state: &mut [f64]) {
        self.variables().zip(values).for_each(|(index, &value)| state[index] = value);
    }

    /// Reads the block's free coordinates, and returns the log Jacobian.
    #[inline]
    pub fn read_free(&self, state: &[f64], free: &mut [f64]) -> f64 {
        let mut log_jacobian = 0.0;
        for (&Member { index, map, .. }, free) in self.members.iter().zip(&mut *free) {
            let (value, term) = map.to_free(state[index]);
            *free = value;
            log_jacobian += term;
        }
        for (constraint, places) in self.constraints_and_places() {
            log_jacobian += constraint.read_free(state, &mut free[places]);
        }
        log_jacobian
    }

    /// Writes free coordinates into the state, and returns the log Jacobian, or `None` if a value
    /// overflows or reaches its bound.
    #[inline]
    pub fn write_free(&self, free: &[f64], state: &mut [f64]) -> Option<f64> {
        let mut log_jacobian = 0.0;
        for (&Member { index, bounds, map }, &free) in self.members.iter().zip(free) {
            let (value, term) = map.to_natural(free);
            if !bounds.surrounds(value) {
                return None;
            }
            state[index] = value;
            log_jacobian += term;
        }
        for (constraint, places) in self.constraints_and_places() {
            log_jacobian += constraint.write_free(&free[places], state)?;
        }
        Some(log_jacobian)
    }

    /// The numbers that [`Self::pull_back`] works in.
    pub fn new_room(&self) -> Vec<f64> {
        vec![0.0; self.constraints.iter().map(|it| it.cells.len()).max().unwrap_or(0)]
    }

    /// Gives the slopes of the log density and the log Jacobian in the free coordinates.
    pub fn pull_back(&self, at: Site, out: &mut [f64], room: &mut [f64]) {
        for (&Member { index, map, .. }, out) in self.members.iter().zip(&mut *out) {
            *out = map.pull_back(at.state[index], at.slopes[index]);
        }
        for (constraint, places) in self.constraints_and_places() {
            let at = Site { free: &at.free[places.clone()], ..at };
            constraint.pull_back(at, &mut out[places], room);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_that_rounds_to_its_bound_is_refused() {
        let block = Block::new([0], &[Bounds { lower: 0.0, upper: 1.0 }]).unwrap();
        assert_eq!(block.write_free(&[50.0], &mut [0.5]), None);
        assert!(block.write_free(&[-50.0], &mut [0.5]).is_some());
    }
}
