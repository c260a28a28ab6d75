//! Joins the twins of the blocks, so that they retrace the path that a run took.
//!
//! A loop with several exits would be entered at several places on the way back. It gets a
//! *gate* instead: one header, which every pass goes through, and which sends it on to its twin.

use super::activity::Activity;
use crate::program::exit::Exit;
use crate::program::form::code::{Block, BlockId, Code, End, Instruction, Value};
use crate::program::form::flow::{Flow, Loop};
use crate::program::form::operation::Op;
use crate::program::form::properties::Shape;

struct Gate<'a> {
    found: &'a Loop,
    /// Where the way back enters the loop, and where each further pass starts.
    entry: BlockId,
    header: BlockId,
}

pub struct Routes<'a> {
    flow: &'a Flow,
    first_twin: BlockId,
    /// An inner loop's comes first.
    gates: Vec<Gate<'a>>,
    /// The register that tells a gate which block to undo.
    target: Value,
}

impl<'a> Routes<'a> {
    /// Adds the gates, and an empty twin for each block.
    pub fn new(code: &mut Code, flow: &'a Flow, activity: &Activity) -> Self {
        let (first_twin, target) = (code.blocks.len(), code.add_variable(Shape::NUMBER));
        (0..first_twin).for_each(|_| _ = new_block(code, End::Leave(Exit::Host)));
        let mut routes = Self { flow, first_twin, gates: Vec::new(), target };
        for found in flow.loops.iter().filter(|found| activity.matters[found.header()]) {
            let is_out = |next: BlockId| activity.matters[next] && !found.contains(next);
            let blocks = found.blocks.iter().copied();
            let exits =
                Vec::from_iter(blocks.filter(|&at| code.blocks[at].end.successors().any(is_out)));
            let latches = &flow.predecessors[found.header()][1..];
            let is_innermost =
                |at| flow.loops.iter().find(|inner| inner.contains(at)) == Some(found);
            let is_on_every_pass = |at| latches.iter().all(|&latch| flow.dominates(at, latch));
            if matches!(exits[..], [only] if is_innermost(only) && is_on_every_pass(only)) {
                continue;
            }
            let header = new_block(code, End::Leave(Exit::Host));
            let ways = latches.iter().chain(&exits).map(|&at| (at, routes.way_in(at, |_| true)));
            dispatch(code, header, target, &Vec::from_iter(ways));
            routes.gates.push(Gate { found, entry: new_block(code, jump(header)), header });
        }
        routes
    }

    pub fn twin(&self, block: BlockId) -> BlockId {
        self.first_twin + block
    }

    /// Ends the twin of block `at`, which goes to `last` if there is nothing left to undo.
    pub fn leave_twin(&self, code: &mut Code, at: BlockId, origin: Option<Value>, last: BlockId) {
        let (twin, sources) = (self.twin(at), &self.flow.predecessors[at]);
        let Some(origin) = origin else {
            let Some(&from) = sources.first() else { return code.blocks[twin].end = jump(last) };
            let to = self.way_in(from, |found| !found.contains(at));
            if to != self.twin(from) {
                let key = code.add_constant(vec![from as f64]);
                self.set_target(code, twin, key);
            }
            return code.blocks[twin].end = jump(to);
        };
        let mut ways = vec![(0, self.twin(sources[0]))];
        match self.gates.iter().find(|gate| gate.found.header() == at) {
            Some(gate) => {
                self.set_target(code, twin, origin);
                ways.push((at, gate.header));
            }
            None => ways.extend(sources[1..].iter().map(|&from| (from, self.twin(from)))),
        }
        dispatch(code, twin, origin, &ways);
    }

    /// The way to the twin of a block, from outside the loops that are `entered`.
    fn way_in(&self, at: BlockId, entered: impl Fn(&Loop) -> bool) -> BlockId {
        let outermost =
            self.gates.iter().rfind(|gate| gate.found.contains(at) && entered(gate.found));
        outermost.map_or(self.twin(at), |gate| gate.entry)
    }

    fn set_target(&self, code: &mut Code, at: BlockId, key: Value) {
        code.blocks[at].instructions.push(Instruction::new(Op::Copy, Some(self.target), &[key]));
    }
}

/// Ends block `at` by going the way whose number is `key`. The last way takes any other number.
fn dispatch(code: &mut Code, mut at: BlockId, key: Value, ways: &[(usize, BlockId)]) {
    let Some((&(_, last), others)) = ways.split_last() else { return };
    for &(number, to) in others {
        let mut test = key;
        if number > 0 {
            let number = code.add_constant(vec![number as f64]);
            let (comparison, differs) = code.instruction(Op::NotEqual, &[key, number]);
            code.blocks[at].instructions.push(comparison);
            test = differs;
        }
        let (yes, no) = (new_block(code, End::Leave(Exit::Host)), new_block(code, jump(to)));
        code.blocks[at].end = End::Branch { test, yes, no, failure: Exit::Inexact };
        at = yes;
    }
    code.blocks[at].end = jump(last);
}

fn jump(to: BlockId) -> End {
    End::Jump { to, arguments: Vec::new() }
}

fn new_block(code: &mut Code, end: End) -> BlockId {
    code.blocks.push(Block::ending_in(end));
    code.blocks.len() - 1
}
