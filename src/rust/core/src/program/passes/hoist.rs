//! Moves work that does not change from one pass of a loop to the next in front of the loop.

use crate::program::form::code::{Code, End, Value};
use crate::program::form::flow::{Flow, Loop};
use std::collections::HashSet;

pub fn hoist(code: &mut Code) {
    // An inner loop comes first, so what leaves it may leave the outer loop too.
    Flow::new(code).loops.iter().for_each(|found| hoist_from(code, found));
}

fn hoist_from(code: &mut Code, found: &Loop) {
    let mut varying: HashSet<Value> = found.assigned(code).collect();
    // Past a branch, an operation may rely on a condition, and would leave without it.
    let (mut is_conditional, mut may_be_skipped) = (false, false);
    for &at in &found.blocks {
        for mut instruction in std::mem::take(&mut code.blocks[at].instructions) {
            let may_move = (!is_conditional || instruction.properties().effect.may_run_early())
                && !instruction.is_ordered()
                && !instruction.inputs.iter().any(|input| varying.contains(input));
            if may_move {
                instruction.out.inspect(|out| _ = varying.remove(out));
                if is_conditional || may_be_skipped {
                    instruction.speculate();
                }
            } else {
                may_be_skipped |= instruction.may_divert();
            }
            code.blocks[if may_move { found.entry } else { at }].instructions.push(instruction);
        }
        is_conditional |= matches!(code.blocks[at].end, End::Branch { .. });
    }
}

#[cfg(test)]
mod tests {
    use super::hoist;
    use crate::program::form::parse::assert_pass;

    #[test]
    fn only_pure_work_leaves_a_condition_and_then_proves_nothing_invalid() {
        assert_pass(
            hoist,
            "b0(x:3, k):
               jump b1(0)
             b1(total):
               sure = pick x, k
               more = add total, sure
               branch more, b2, b3
             b2:
               pure = gamma sure
               guarded = pick x, pure
               jump b1(guarded)
             b3:
               return more",
            "b0(x:3, k):
               sure = pick x, k
               pure = gamma sure else host
               jump b1(0)
             b1(total):
               more = add total, sure
               branch more, b2, b3
             b2:
               guarded = pick x, pure
               jump b1(guarded)
             b3:
               return more",
        );
    }

    #[test]
    fn a_guard_that_passes_a_caught_failure_is_no_longer_certain() {
        let program = |front: &str, inside: &str| {
            format!(
                "b0(x):\n {front}\n jump b1(x)
                 b1(y):\n root = cholesky y {{1}} else host\n {inside}\n jump b1(root)"
            )
        };
        assert_pass(hoist, &program("", "require x"), &program("require x else host", ""));
    }
}
