//! Finds the values that need an adjoint, and the blocks through which each adjoint must be kept.

use crate::program::form::code::{Block, BlockId, Code, End, Instruction, Value};
use crate::program::form::dataflow::{links, spread_along};
use crate::program::form::flow::Flow;
use std::collections::BTreeSet;

pub struct Activity {
    /// The values that have a slope in the state.
    pub varied: Vec<bool>,
    /// Those of them in which the output has a slope.
    active: Vec<bool>,
    /// The blocks from which a path leads to an active output. Only these are on the way back.
    pub matters: Vec<bool>,
    /// For each block, the values that later blocks give an adjoint.
    pub live_out: Vec<BTreeSet<Value>>,
    live_in: Vec<BTreeSet<Value>>,
}

impl Activity {
    pub fn new(code: &Code, flow: &Flow) -> Self {
        let (links, count) = (links(code, Instruction::has_slope), code.blocks.len());
        let (mut varied, mut active) =
            (vec![false; code.values.len()], vec![false; code.values.len()]);
        varied[code.inputs()[0]] = true;
        spread_along(&links, &mut varied);
        let output = |at: BlockId| match &code.blocks[at].end {
            End::Return(outputs) => Some(outputs[0]).filter(|&output| varied[output]),
            _ => None,
        };
        (0..count).filter_map(output).for_each(|output| active[output] = true);
        let back = links.iter().rev().filter(|&&(from, _)| varied[from]);
        spread_along(&Vec::from_iter(back.map(|&(from, to)| (to, from))), &mut active);
        let (mut matters, ends) =
            (vec![false; count], (0..count).filter(|&at| output(at).is_some()));
        flow.walk_back(ends, |at| !std::mem::replace(&mut matters[at], true));
        let (live_out, live_in) = (vec![BTreeSet::new(); count], vec![BTreeSet::new(); count]);
        let mut activity = Self { varied, active, matters, live_out, live_in };
        activity.find_lives(code, flow);
        activity
    }

    pub fn is_active(&self, value: Value) -> bool {
        self.active.get(value) == Some(&true)
    }

    /// The adjoints that must be in their registers when the twin of a block ends.
    pub fn wanted_before(&self, block: &Block, at: BlockId, flow: &Flow) -> Vec<Value> {
        let live = match flow.predecessors[at][..] {
            [only] => &self.live_out[only],
            _ => &self.live_in[at],
        };
        let parameters = block.parameters.iter().filter(|&&parameter| self.is_active(parameter));
        live.iter().chain(parameters).copied().collect()
    }

    fn find_lives(&mut self, code: &Code, flow: &Flow) {
        let homes = homes(code);
        for (at, block) in code.blocks.iter().enumerate() {
            for value in self.given_adjoints(code, block) {
                flow.walk_back([at], |block| {
                    let is_new = block != homes[value] && self.live_in[block].insert(value);
                    for &before in flow.predecessors[block].iter().filter(|_| is_new) {
                        self.live_out[before].insert(value);
                    }
                    is_new
                });
            }
        }
    }

    /// The values to whose adjoints the twin of a block adds.
    fn given_adjoints(&self, code: &Code, block: &Block) -> Vec<Value> {
        let steps =
            block.instructions.iter().filter(|step| step.out.is_some_and(|at| self.is_active(at)));
        let inputs = steps.flat_map(|step| {
            (0..step.inputs.len()).filter(|&which| step.has_slope(which)).map(|k| step.inputs[k])
        });
        let passed = code.passed_on(block).filter(|&(parameter, _)| self.is_active(parameter));
        let outputs = block.end.inputs().filter(|_| matches!(block.end, End::Return(_)));
        let given = inputs.chain(passed.map(|(_, argument)| argument)).chain(outputs);
        given.filter(|&value| self.is_active(value)).collect()
    }
}

/// The block that assigns each value. That of a constant is the first.
pub fn homes(code: &Code) -> Vec<BlockId> {
    let mut homes = vec![0; code.values.len()];
    for (at, block) in code.blocks.iter().enumerate() {
        block.assigned().for_each(|value| homes[value] = at);
    }
    homes
}
