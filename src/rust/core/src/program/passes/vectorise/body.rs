//! A counted loop that makes all its passes, unless the whole program leaves.

use crate::program::exit::Exit;
use crate::program::form::code::{BlockId, Code, End, Instruction};
use crate::program::form::flow::{Flow, Loop};
use crate::program::passes::counted::Counted;

pub struct Body<'a> {
    pub found: &'a Loop,
    pub counted: Counted,
    /// The blocks on the ways from inside a pass to an exit.
    pub dead_ends: Vec<BlockId>,
    /// Whether R may find a value without making the later passes.
    pub may_be_cut_short: bool,
}

impl<'a> Body<'a> {
    pub fn of(code: &Code, flow: &Flow, found: &'a Loop, may_return: &[bool]) -> Option<Self> {
        let counted = Counted::of(code, flow, found)?;
        let mut dead_ends: Vec<BlockId> = Vec::new();
        let mut pending: Vec<_> = found.exits(code).filter(|&to| to != counted.done).collect();
        while let Some(block) = pending.pop() {
            if may_return[block] {
                return None;
            } else if !dead_ends.contains(&block) {
                dead_ends.push(block);
                pending.extend(code.blocks[block].end.successors());
            }
        }
        let may_be_cut_short = found.blocks.iter().chain(&dead_ends).any(|&at| {
            let goes_to_r = match code.blocks[at].end {
                End::Leave(exit) | End::Branch { failure: exit, .. } => exit != Exit::Invalid,
                _ => false,
            };
            goes_to_r || code.blocks[at].instructions.iter().any(Instruction::may_divert)
        });
        Some(Self { found, counted, dead_ends, may_be_cut_short })
    }
}
