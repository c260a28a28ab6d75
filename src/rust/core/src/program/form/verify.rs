//! Checks all that the passes and the back ends assume of a program.

use super::code::{Block, BlockId, Code, End, Instruction, Value};
use super::flow::Flow;
use super::properties::ShapeRule;

type Verdict = Result<(), String>;

fn ensure(holds: bool, fault: &str) -> Verdict {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

/// Says what is wrong, and in which block.
pub fn verify(code: &Code) -> Verdict {
    let mut successors = code.blocks.iter().flat_map(|block| block.end.successors());
    ensure(successors.all(|to| (1..code.blocks.len()).contains(&to)), "a jump leads nowhere")?;
    let returns = code.blocks.iter().filter(|block| matches!(block.end, End::Return(_)));
    ensure(returns.count() <= 1, "several blocks return")?;
    let mut checker = Checker { code, flow: Flow::new(code), homes: vec![None; code.values.len()] };
    (0..code.blocks.len())
        .try_for_each(|at| checker.block(at).map_err(|fault| format!("in b{at}, {fault}")))
}

struct Checker<'a> {
    code: &'a Code,
    flow: Flow,
    /// The block of each assignment so far.
    homes: Vec<Option<BlockId>>,
}

impl Checker<'_> {
    fn block(&mut self, at: BlockId) -> Verdict {
        let block = &self.code.blocks[at];
        self.ways_in(at)?;
        block.parameters.iter().try_for_each(|&parameter| self.assign(parameter, at))?;
        for instruction in &block.instructions {
            let name = instruction.properties().name;
            self.instruction(instruction, at).map_err(|fault| format!("at {name}, {fault}"))?;
        }
        block.end.inputs().try_for_each(|value| self.read(value, at))?;
        self.end(block)
    }

    fn ways_in(&self, at: BlockId) -> Verdict {
        let before = &self.flow.predecessors[at];
        let (forward, backward) = before.split_at(before.partition_point(|&from| from < at));
        ensure(at == 0 || !forward.is_empty(), "no earlier block leads here")?;
        let is_loop = forward.len() == 1 && backward.iter().all(|&b| self.flow.dominates(at, b));
        ensure(backward.is_empty() || is_loop, "a loop has several ways in")
    }

    fn assign(&mut self, value: Value, at: BlockId) -> Verdict {
        ensure(self.code.constant(value).is_none(), "a constant is assigned")?;
        ensure(self.homes[value].replace(at).is_none(), "a value is assigned twice")
    }

    fn read(&self, value: Value, at: BlockId) -> Verdict {
        let is_assigned = self.homes[value].is_some_and(|home| self.flow.dominates(home, at));
        ensure(is_assigned || self.code.constant(value).is_some(), "a value may be unassigned")
    }

    fn instruction(&mut self, instruction: &Instruction, at: BlockId) -> Verdict {
        let (properties, inputs) = (instruction.properties(), &instruction.inputs);
        ensure(properties.inputs.contains(&inputs.len()), "the number of inputs is wrong")?;
        inputs.iter().try_for_each(|&input| self.read(input, at))?;
        let is_guard = properties.shape == ShapeRule::Guard;
        ensure(instruction.out.is_none() == is_guard, "only a guard has no result")?;
        let Some(out) = instruction.out else { return Ok(()) };
        // A ragged result's capacity is an estimate, to which a run holds it.
        let expected = properties.shape.apply(&self.code.shapes(inputs), instruction.parameters);
        let fixed = expected.filter(|shape| !shape.ragged);
        ensure(fixed.is_none_or(|shape| shape == self.code.shape(out)), "the shape is wrong")?;
        self.assign(out, at)
    }

    fn end(&self, block: &Block) -> Verdict {
        let is_jump = matches!(block.end, End::Jump { .. });
        for to in block.end.successors() {
            let parameters = self.code.shapes(&self.code.blocks[to].parameters);
            let fit = parameters == self.code.shapes(block.end.arguments());
            ensure(fit, "the arguments do not fit the parameters")?;
            ensure(is_jump || self.flow.predecessors[to].len() == 1, "a branch leads to a join")?;
        }
        let is_test = matches!(block.end, End::Branch { .. } | End::Count { .. });
        let are_numbers = block.end.inputs().all(|value| self.code.is_number(value));
        ensure(!is_test || are_numbers, "a test is not one number")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::form::parse::parse;

    #[test]
    fn each_kind_of_fault_is_found() {
        let diamond = "b0(x)|branch x, b1, b2|b1|y = exp x|jump b3|b2|jump b3|b3";
        let cases = [
            ("b0(x)|jump b4", "a jump leads nowhere"),
            ("b0(x)|branch x, b1, b2|b1|return x|b2|return x", "several blocks return"),
            ("b0(x)|return x|b1|leave host", "no earlier block leads here"),
            ("b0(x)|x = exp x|return x", "assigned twice"),
            ("b0(x)|y = exp y|return y", "may be unassigned"),
            (&format!("{diamond}|return y"), "may be unassigned"),
            ("b0(x)|y = add x|return y", "number of inputs"),
            ("b0(x)|exp x|return x", "only a guard"),
            ("b0(x:3)|y:2 = exp x|return y", "at exp, the shape is wrong"),
            ("b0(x:3)|jump b1(x)|b1(y)|return y", "do not fit"),
            ("b0(x)|branch x, b1, b2|b1|jump b2|b2|return x", "a branch leads to a join"),
            ("b0(x:2)|branch x, b1, b2|b1|leave host|b2|return x", "not one number"),
            (&format!("{diamond}|jump b3"), "a loop has several ways in"),
        ];
        for (text, fault) in cases {
            let found = verify(&parse(&text.replace('|', "\n"))).unwrap_err();
            assert!(found.contains(fault), "{text}: {found}");
        }
        assert_eq!(verify(&parse(&format!("{diamond}|return x").replace('|', "\n"))), Ok(()));
    }
}
