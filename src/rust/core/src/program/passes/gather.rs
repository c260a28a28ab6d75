//! Brings plain arithmetic on vectors together, so that the plan can make one chain of it.
//!
//! Such an instruction neither leaves nor warns, so it can wait until its result is needed.

use crate::program::form::code::{Code, Instruction};
use crate::program::kernels::elementwise::BLOCK;

/// More would not make a chain quicker, and each instruction is compared with all that wait.
const MOST_WAITING: usize = 64;

pub fn gather(code: &mut Code) {
    for at in 0..code.blocks.len() {
        let (mut ordered, mut waiting) = (Vec::new(), Vec::<Instruction>::new());
        for instruction in std::mem::take(&mut code.blocks[at].instructions) {
            let may_wait = may_wait(code, &instruction);
            let must_follow = |earlier: &Instruction| {
                let is_read = earlier.out.is_some_and(|out| instruction.inputs.contains(&out));
                let length = |one: &Instruction| one.out.and_then(|out| code.length(out));
                earlier.tiling != instruction.tiling
                    || if may_wait { length(earlier) != length(&instruction) } else { is_read }
            };
            // An update could not work in place while its old value was still to be read.
            if instruction.is_update()
                || waiting.len() == MOST_WAITING
                || waiting.iter().any(must_follow)
            {
                ordered.append(&mut waiting);
            }
            if may_wait { &mut waiting } else { &mut ordered }.push(instruction);
        }
        ordered.append(&mut waiting);
        code.blocks[at].instructions = ordered;
    }
}

fn may_wait(code: &Code, instruction: &Instruction) -> bool {
    let length = instruction.out.and_then(|out| code.length(out));
    instruction.properties().kernel.on_numbers.is_some_and(|formula| formula.is_plain)
        && length >= Some(BLOCK)
        && instruction.inputs.iter().all(|&at| code.is_number(at) || code.length(at) == length)
}

#[cfg(test)]
mod tests {
    use crate::program::form::parse::assert_pass;

    #[test]
    fn arithmetic_waits_for_its_reader_but_not_past_an_update() {
        let before = "b0(x:9, s):
            a:9 = add x, s\n t = exp s\n b:9 = multiply a, t\n total = sum b
            c:9 = negate x\n y:9 = store x, 1, s\n return total, c, y";
        let after = "b0(x:9, s):
            t = exp s\n a:9 = add x, s\n b:9 = multiply a, t\n total = sum b
            c:9 = negate x\n y:9 = store x, 1, s\n return total, c, y";
        assert_pass(super::gather, before, after);
    }
}
