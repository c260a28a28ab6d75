//! Removes what only reflects how a program was written: copies, parameters with one source, and
//! jumps along a straight path.

use super::aliases::Aliases;
use crate::program::exit::Exit;
use crate::program::form::code::{Block, Code, End};
use crate::program::form::flow::{Flow, put_in_order};
use crate::program::form::operation::Op;

pub fn tidy(code: &mut Code) {
    let flow = Flow::new(code);
    let mut aliases = Aliases::new(code);
    forward_copies(code, &mut aliases);
    while forward_parameters(code, &flow, &mut aliases) {}
    code.retain_parameters(|parameter| aliases.resolve(parameter) == parameter);
    code.replace_readings(|value| aliases.resolve(value));
    merge_blocks(code, &flow);
}

fn forward_copies(code: &mut Code, aliases: &mut Aliases) {
    for at in 0..code.blocks.len() {
        let mut instructions = std::mem::take(&mut code.blocks[at].instructions);
        instructions.retain(|instruction| match (instruction.out, &instruction.inputs[..]) {
            (Some(out), &[x]) if instruction.op == Op::Copy && code.shape(out) == code.shape(x) => {
                aliases.replace(code, out, x);
                false
            }
            _ => true,
        });
        code.blocks[at].instructions = instructions;
    }
}

/// Says whether it found any, which may leave others with one source too.
fn forward_parameters(code: &mut Code, flow: &Flow, aliases: &mut Aliases) -> bool {
    let mut found = false;
    for at in 1..code.blocks.len() {
        for (which, parameter) in code.blocks[at].parameters.clone().into_iter().enumerate() {
            let mut sources = (flow.predecessors[at].iter())
                .map(|&from| aliases.resolve(code.blocks[from].end.arguments()[which]))
                .filter(|&source| source != parameter);
            if aliases.resolve(parameter) == parameter
                && let Some(first) = sources.next()
                && sources.all(|source| source == first)
            {
                aliases.replace(code, parameter, first);
                found = true;
            }
        }
    }
    found
}

fn merge_blocks(code: &mut Code, flow: &Flow) {
    for at in 0..code.blocks.len() {
        while let End::Jump { to, .. } = code.blocks[at].end
            && flow.predecessors[to].len() == 1
        {
            let unreached = Block::ending_in(End::Leave(Exit::Host));
            let next = std::mem::replace(&mut code.blocks[to], unreached);
            code.blocks[at].instructions.extend(next.instructions);
            code.blocks[at].end = next.end;
        }
    }
    put_in_order(code);
}

#[cfg(test)]
mod tests {
    use super::tidy;
    use crate::program::form::parse::assert_pass;

    #[test]
    fn a_straight_path_becomes_one_block_without_copies() {
        assert_pass(
            tidy,
            "b0(x:3):
               y:3 = exp x
               z~:3 = copy y
               jump b1(z)
             b1(p:3):
               wider:..5 = copy p
               return wider",
            "b0(x:3):
               y~:3 = exp x
               wider:..5 = copy y
               return wider",
        );
    }

    #[test]
    fn a_loop_carries_only_what_it_changes() {
        assert_pass(
            tidy,
            "b0(x):
               jump b1(x, x, x)
             b1(kept, follows, changed):
               half = divide changed, follows
               branch half, b2, b3
             b2:
               jump b1(follows, follows, half)
             b3:
               return kept",
            "b0(x):
               jump b1(x)
             b1(changed):
               half = divide changed, x
               branch half, b2, b3
             b2:
               jump b1(half)
             b3:
               return x",
        );
    }
}
