//! Drops unused work, but not the checks that it stood for.

use super::counted::Counted;
use crate::program::form::code::{Code, End, Instruction};
use crate::program::form::dataflow::spread_backward;
use crate::program::form::flow::{Flow, put_in_order};
use crate::program::form::operation::Op;

/// Drops the instructions and parameters that are never needed, unless R might stop at them.
pub fn prune(code: &mut Code) {
    let needed = needed_values(code);
    for block in &mut code.blocks {
        block.instructions.retain(|instruction| instruction.out.is_none_or(|out| needed[out]));
    }
    code.retain_parameters(|parameter| needed[parameter]);
}

/// The tracer takes the length of `x[k]` from that of `k`, which holds only while `k` is in range.
/// So a subscript is checked even if no element is used, as in `length(x[-k])`.
pub fn check_unused_subscripts(code: &mut Code) {
    let needed = needed_values(code);
    for at in 0..code.blocks.len() {
        for instruction in std::mem::take(&mut code.blocks[at].instructions) {
            let indexed = match (instruction.op, instruction.out) {
                (Op::Pick, Some(out)) if !needed[out] => Some(instruction.inputs[0]),
                (Op::Store, Some(out)) if !needed[out] => Some(out),
                _ => None,
            };
            if let Some(vector) = indexed {
                let shape = code.shape(vector);
                let last = if shape.ragged && instruction.op == Op::Pick {
                    let (measure, length) = code.instruction(Op::Length, &[vector]);
                    code.blocks[at].instructions.push(measure);
                    length
                } else {
                    code.add_constant(vec![shape.capacity as f64])
                };
                let inputs = [instruction.inputs[1], code.add_constant(vec![1.0]), last];
                code.blocks[at].instructions.push(Instruction::new(
                    Op::RequireWithin,
                    None,
                    &inputs,
                ));
            }
            code.blocks[at].instructions.push(instruction);
        }
    }
}

/// Removes the loops that only count. Says whether there were any.
pub fn drop_empty_loops(code: &mut Code) -> bool {
    let (flow, readings) = (Flow::new(code), code.readings());
    let mut found_any = false;
    for found in &flow.loops {
        let Some(counted) = Counted::of(code, &flow, found) else { continue };
        let assigned = found.assigned(code).count();
        let size: usize = found.blocks.iter().map(|&at| code.blocks[at].instructions.len()).sum();
        let is_unread = readings[counted.counter] == 1 && readings[counted.next] == 2;
        if counted.tail == found.header() && (assigned, size) == (2, 1) && is_unread {
            code.blocks[found.entry].end = End::Jump { to: counted.done, arguments: Vec::new() };
            found_any = true;
        }
    }
    if found_any {
        put_in_order(code);
    }
    found_any
}

fn needed_values(code: &Code) -> Vec<bool> {
    let mut needed = vec![false; code.values.len()];
    for kept in code.instructions().filter(|i| !i.properties().effect.may_be_dropped()) {
        kept.inputs.iter().chain(&kept.out).for_each(|&value| needed[value] = true);
    }
    let ends = code.blocks.iter().map(|block| &block.end);
    let decisive = ends.filter(|end| !matches!(end, End::Jump { .. }));
    decisive.flat_map(End::inputs).for_each(|value| needed[value] = true);
    spread_backward(code, &mut needed, |_| true);
    needed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::form::parse::{assert_pass, assert_unchanged};

    const COUNTING: &str = "
        b0(x:4):
          root:4 = cholesky x {2}
          jump b1(1)
        b1(i):
          next = add i, 1
          count next, 9, b2, b3
        b2:
          jump b1(next)
        b3:
          return x";

    #[test]
    fn unused_work_goes_unless_r_may_stop_at_it() {
        let before = "
            b0(x:4):
              root:4 = cholesky x {2}
              unused = sum root
              jump b1(1, 0)
            b1(i, total):
              more = add total, unused
              next = add i, 1
              count next, 9, b2, b3
            b2:
              jump b1(next, more)
            b3:
              return x";
        assert_pass(prune, before, COUNTING);
    }

    #[test]
    fn a_loop_that_only_counts_goes() {
        let after = "b0(x:4):\n root:4 = cholesky x {2}\n jump b1\n b1:\n return x";
        assert_pass(drop_empty_loops, COUNTING, after);
        assert_unchanged(drop_empty_loops, &COUNTING.replace("return x", "return i"));
        assert_unchanged(drop_empty_loops, &COUNTING.replace("count", "require i\n count"));
    }

    #[test]
    fn an_unused_subscript_is_still_checked() {
        assert_pass(
            check_unused_subscripts,
            "b0(x:..5, k):
               a = pick x, k
               y:..8 = store x, k, 0
               used = pick x, k
               return used",
            "b0(x:..5, k):
               n = length x
               require_within k, 1, n
               a = pick x, k
               require_within k, 1, 8
               y:..8 = store x, k, 0
               used = pick x, k
               return used",
        );
    }
}
