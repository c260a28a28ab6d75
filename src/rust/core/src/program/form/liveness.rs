//! Where in a program each value must be kept.

use super::code::{BlockId, Code, Instruction, Value};
use super::flow::Flow;
use std::collections::BTreeMap;

/// A place in the program, counted along its blocks. An instruction reads at one point, and
/// writes at the next.
type Point = usize;

/// Stretches of the program, as the last point of each by its first.
#[derive(Debug, Default, PartialEq)]
pub struct Lifetime(BTreeMap<Point, Point>);

impl Lifetime {
    pub fn overlaps(&self, other: &Self) -> bool {
        let (few, many) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        few.0.iter().any(|(&first, &last)| {
            many.0.range(..=last).next_back().is_some_and(|(_, &end)| end >= first)
        })
    }

    /// Takes in a lifetime that does not overlap this one.
    pub fn absorb(&mut self, mut other: Self) {
        if self.0.len() < other.0.len() {
            std::mem::swap(self, &mut other);
        }
        self.0.extend(other.0);
    }
}

pub struct Liveness<'a> {
    flow: &'a Flow,
    /// The first point of each block, and then the point after the last.
    starts: Vec<Point>,
    assignments: Vec<(BlockId, Point)>,
    readings: Vec<Vec<(BlockId, Point)>>,
    /// Room for `lifetime`: how far into each block the value is kept.
    ends: Vec<Option<Point>>,
}

impl<'a> Liveness<'a> {
    /// An input is kept until the result has been written, unless the instruction `may_overwrite`
    /// the input at that position.
    pub fn new(
        code: &Code,
        flow: &'a Flow,
        may_overwrite: impl Fn(&Instruction, usize) -> bool,
    ) -> Self {
        let mut assignments = vec![(0, 0); code.values.len()];
        let mut readings = vec![Vec::new(); code.values.len()];
        let mut starts = vec![0];
        for (at, block) in code.blocks.iter().enumerate() {
            let mut point = starts[at];
            block.parameters.iter().for_each(|&value| assignments[value] = (at, point));
            for instruction in &block.instructions {
                point += 2;
                for (which, &input) in instruction.inputs.iter().enumerate() {
                    let is_read_first = may_overwrite(instruction, which);
                    readings[input].push((at, point - usize::from(is_read_first)));
                }
                instruction.out.iter().for_each(|&value| assignments[value] = (at, point));
            }
            block.end.inputs().for_each(|value| readings[value].push((at, point + 1)));
            starts.push(point + 2);
        }
        Self { flow, starts, assignments, readings, ends: vec![None; code.blocks.len()] }
    }

    /// From the assignment of `value`, along every path to a reading of it.
    pub fn lifetime(&mut self, value: Value) -> Lifetime {
        let (home, assignment) = self.assignments[value];
        let mut blocks = Vec::new();
        // Says whether the value was not yet known to be in the block.
        let mut keep_until = |block: BlockId, point: Point| {
            let is_new = self.ends[block].is_none();
            self.ends[block] = self.ends[block].max(Some(point));
            blocks.extend(is_new.then_some(block));
            is_new
        };
        keep_until(home, assignment);
        let readings = self.readings[value].iter();
        let entered = readings.filter(|&&(block, point)| keep_until(block, point));
        let before: Vec<BlockId> =
            entered.flat_map(|&(block, _)| &self.flow.predecessors[block]).copied().collect();
        self.flow.walk_back(before, |block| keep_until(block, self.starts[block + 1] - 1));

        blocks.sort_unstable();
        let mut stretches: Vec<(Point, Point)> = Vec::new();
        for block in blocks {
            let first = if block == home { assignment } else { self.starts[block] };
            let last = self.ends[block].take().unwrap_or(first);
            match stretches.last_mut() {
                Some((_, end)) if *end + 1 == first => *end = last,
                _ => stretches.push((first, last)),
            }
        }
        Lifetime(stretches.into_iter().collect())
    }
}
