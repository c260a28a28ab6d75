//! Drops unused work, but not the checks that it stood for.

use super::counted::Counted;
use crate::program::form::code::{Code, End, Instruction};
use crate::program::form::dataflow::spread_backward;
use crate::program::form::flow::{Flow, put_in_order};
use crate::program::form::operation::Op;
use crate::program::form::properties::Effect;

/// Drops the instructions and parameters that are never needed, unless R might stop at them. So goes
/// the watch on a test that nothing needs, as when the arms of an `ifelse` turn out to be the same.
pub fn prune(code: &mut Code) {
    let needed = needed_values(code);
    for block in &mut code.blocks {
        block.instructions.retain(|step| match step.op {
            Op::Watch => needed[step.inputs[0]],
            _ => step.out.is_none_or(|out| needed[out]),
        });
    }
    code.retain_parameters(|parameter| needed[parameter]);
}

/// R runs what nothing uses, and may stop there. The tracer also takes the length of `x[k]` from
/// that of `k`, which holds only while `k` is in range. So such an instruction stays.
pub fn keep_unused_checks(code: &mut Code) {
    let needed = needed_values(code);
    for block in &mut code.blocks {
        for instruction in std::mem::take(&mut block.instructions) {
            // The tracer's copies and `where` calls are not R's.
            let is_check = instruction.properties().effect == Effect::MayLeave
                && !matches!(instruction.op, Op::Copy | Op::Where);
            let unused = instruction.out.filter(|&out| is_check && !needed[out]);
            block.instructions.push(instruction);
            block.instructions.extend(unused.map(|out| Instruction::new(Op::Keep, None, &[out])));
        }
    }
}

/// For code that runs only at states where the whole program has passed these guards.
pub fn drop_guards(code: &mut Code) {
    for block in &mut code.blocks {
        block.instructions.retain(|step| step.out.is_some() || step.op == Op::Fingerprint);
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
    let is_kept = |i: &&Instruction| i.out.is_none() || !i.properties().effect.may_be_dropped();
    for kept in code.instructions().filter(is_kept).filter(|step| step.op != Op::Watch) {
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
        let program = |[first, second]: [&str; 2]| {
            format!(
                "b0(x:..5, k):\n a = pick x, k\n {first}\n y:..8 = store x, k, 0\n {second}
                 used = pick x, k\n return used"
            )
        };
        assert_pass(keep_unused_checks, &program(["", ""]), &program(["keep a", "keep y"]));
    }

    #[test]
    fn a_watch_goes_with_the_last_use_of_its_test() {
        let program = |lines: &str, result: &str| format!("b0(x:2):\n {lines}\n return {result}");
        let watched = "low:2 = less x, 1\n watch low";
        assert_pass(prune, &program(watched, "x"), &program("", "x"));
        assert_pass(prune, &program(watched, "low"), &program(watched, "low"));
    }
}
