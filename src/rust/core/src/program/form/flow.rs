//! The one view of control flow: the order of blocks, their predecessors, dominance and loops.
//!
//! Programs come from structured code, so a loop has one way in. With the blocks in order, a jump
//! goes backward exactly when it starts another pass.

use super::code::{Block, BlockId, Code, End, Value};
use std::ops::Range;

/// Drops the blocks that cannot be reached, and puts the others in reverse postorder.
pub fn put_in_order(code: &mut Code) {
    let mut is_seen = vec![false; code.blocks.len()];
    let (mut path, mut finished) = (vec![0], Vec::new());
    is_seen[0] = true;
    while let Some(&block) = path.last() {
        // What is visited last comes first, as the `yes` of a branch should.
        match code.blocks[block].end.successors().rfind(|&next| !is_seen[next]) {
            Some(next) => {
                is_seen[next] = true;
                path.push(next);
            }
            None => finished.extend(path.pop()),
        }
    }
    let mut places = vec![0; code.blocks.len()];
    finished.iter().rev().enumerate().for_each(|(place, &block)| places[block] = place);
    let mut blocks: Vec<Option<Block>> = code.blocks.drain(..).map(Some).collect();
    code.blocks.extend(finished.iter().rev().filter_map(|&block| blocks[block].take()));
    code.blocks.iter_mut().for_each(|block| block.end.retarget(|to| places[to]));
}

#[derive(Debug, PartialEq)]
pub struct Loop {
    /// The block from which it is entered, which jumps to the header and nowhere else.
    pub entry: BlockId,
    /// In order, from the header on, with those of inner loops.
    pub blocks: Vec<BlockId>,
}

impl Loop {
    pub fn header(&self) -> BlockId {
        self.blocks[0]
    }

    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    /// The values that it assigns.
    pub fn assigned<'a>(&'a self, code: &'a Code) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|&block| code.blocks[block].assigned())
    }

    /// The blocks outside to which it may go.
    pub fn exits<'a>(&'a self, code: &'a Code) -> impl Iterator<Item = BlockId> {
        let successors = self.blocks.iter().flat_map(|&block| code.blocks[block].end.successors());
        successors.filter(|&next| !self.contains(next))
    }
}

/// Holds until a block is added or removed, or an end gets other successors.
pub struct Flow {
    pub predecessors: Vec<Vec<BlockId>>,
    /// An inner loop comes before the loop around it, and others in the order in which they run.
    pub loops: Vec<Loop>,
    /// For each block but the first, the last of those that dominate it.
    pub parents: Vec<BlockId>,
    /// The numbers that a block and those it dominates have in a walk of the dominator tree.
    dominated: Vec<Range<usize>>,
}

impl Flow {
    pub fn new(code: &Code) -> Self {
        let mut predecessors = vec![Vec::new(); code.blocks.len()];
        for (at, block) in code.blocks.iter().enumerate() {
            block.end.successors().for_each(|next| predecessors[next].push(at));
        }
        let parents = immediate_dominators(&predecessors);
        let dominated = subtrees(&parents);
        let headers = (0..code.blocks.len()).filter_map(|header| loop_at(header, &predecessors));
        let mut loops: Vec<Loop> = headers.collect();
        loops.sort_by_key(|found| (found.blocks.last().copied(), found.blocks.len()));
        Self { predecessors, loops, parents, dominated }
    }

    /// Whether every path to `block` goes through `first`.
    pub fn dominates(&self, first: BlockId, block: BlockId) -> bool {
        self.dominated[first].contains(&self.dominated[block].start)
    }

    /// For each block, the entry of the outermost loop that it is in, or else the block itself.
    pub fn outermost_entries(&self) -> Vec<BlockId> {
        let mut entries = Vec::from_iter(0..self.parents.len());
        for found in &self.loops {
            found.blocks.iter().for_each(|&block| entries[block] = found.entry);
        }
        entries
    }

    /// For each block, whether a path from it gives the outputs.
    pub fn may_return(&self, code: &Code) -> Vec<bool> {
        let mut may_return = vec![false; code.blocks.len()];
        let last = code.blocks.iter().position(|block| matches!(block.end, End::Return(_)));
        self.walk_back(last, |block| !std::mem::replace(&mut may_return[block], true));
        may_return
    }

    /// Visits `starts`, and the predecessors of each block for which `visit` says to go on.
    pub fn walk_back(
        &self,
        starts: impl IntoIterator<Item = BlockId>,
        visit: impl FnMut(BlockId) -> bool,
    ) {
        walk_back(&self.predecessors, starts, visit);
    }
}

fn walk_back(
    predecessors: &[Vec<BlockId>],
    starts: impl IntoIterator<Item = BlockId>,
    mut visit: impl FnMut(BlockId) -> bool,
) {
    let mut pending = Vec::from_iter(starts);
    while let Some(block) = pending.pop() {
        if visit(block) {
            pending.extend(&predecessors[block]);
        }
    }
}

/// One sweep is enough, since a backward jump comes from a block that its target dominates.
fn immediate_dominators(predecessors: &[Vec<BlockId>]) -> Vec<BlockId> {
    let mut parents = vec![0; predecessors.len()];
    for (block, before) in predecessors.iter().enumerate() {
        let common_ancestor = |mut one: BlockId, mut other: BlockId| {
            while one != other {
                (one, other) = (one.min(other), parents[one.max(other)]);
            }
            one
        };
        let forward = before.iter().copied().filter(|&from| from < block);
        parents[block] = forward.rev().reduce(common_ancestor).unwrap_or(0);
    }
    parents
}

/// Numbers a tree, in which a parent comes before its children, so that each subtree is a range.
fn subtrees(parents: &[BlockId]) -> Vec<Range<usize>> {
    let mut sizes = vec![1; parents.len()];
    (1..parents.len()).rev().for_each(|node| sizes[parents[node]] += sizes[node]);
    let (mut starts, mut next_free) = (vec![0; parents.len()], vec![1; parents.len()]);
    for node in 1..parents.len() {
        starts[node] = next_free[parents[node]];
        next_free[parents[node]] += sizes[node];
        next_free[node] = starts[node] + 1;
    }
    starts.into_iter().zip(sizes).map(|(start, size)| start..start + size).collect()
}

fn loop_at(header: BlockId, predecessors: &[Vec<BlockId>]) -> Option<Loop> {
    let (&entry, latches) = predecessors[header].split_first()?;
    latches.last().filter(|&&latch| latch >= header)?;
    let mut blocks = std::collections::BTreeSet::from([header]);
    walk_back(predecessors, latches.iter().copied(), |block| blocks.insert(block));
    Some(Loop { entry, blocks: blocks.into_iter().collect() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::form::parse::parse;

    const NESTED: &str = "
        b0(x):
          jump b1
        b1:
          branch x, b2, b7
        b2:
          jump b3
        b3:
          branch x, b4, b5
        b4:
          jump b3
        b5:
          branch x, b6, b8
        b6:
          jump b1
        b7:
          return x
        b8:
          leave host";

    #[test]
    fn loops_come_inner_first_with_their_entries_and_exits() {
        let mut code = parse(NESTED);
        put_in_order(&mut code);
        let flow = Flow::new(&code);
        let inner = Loop { entry: 2, blocks: vec![3, 4] };
        assert_eq!(flow.loops, [inner, Loop { entry: 0, blocks: vec![1, 2, 3, 4, 5, 6] }]);
        let may_return = flow.may_return(&code);
        let exits = flow.loops[1].exits(&code).map(|block| may_return[block]);
        assert_eq!(exits.collect::<Vec<_>>(), [true, false]);
    }

    #[test]
    fn a_block_dominates_those_that_cannot_be_reached_without_it() {
        let diamond = "b0(x):\n branch x, b1, b2\n b1:\n jump b3\n b2:\n jump b3\n b3:\n return x";
        for mut code in [NESTED, diamond].map(parse) {
            put_in_order(&mut code);
            let (flow, count) = (Flow::new(&code), code.blocks.len());
            for (first, block) in (0..count * count).map(|pair| (pair / count, pair % count)) {
                let mut is_seen = vec![false; count];
                flow.walk_back([block], |at| {
                    at != first && !std::mem::replace(&mut is_seen[at], true)
                });
                assert_eq!(flow.dominates(first, block), !is_seen[0], "{first} and {block}");
            }
        }
    }
}
