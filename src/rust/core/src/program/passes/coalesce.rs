//! Lets values share memory, so that a jump copies nothing and `x[i] <- y` works in place.

use crate::program::form::code::{Code, Instruction, Value};
use crate::program::form::flow::Flow;
use crate::program::form::liveness::{Lifetime, Liveness};
use std::collections::{HashMap, HashSet};

/// For each value, the one whose memory it uses.
pub fn coalesce(code: &Code) -> Vec<Value> {
    let mut homes: Vec<Value> = (0..code.values.len()).collect();
    let pairs = handovers(code);
    if pairs.is_empty() {
        return homes;
    }
    let flow = Flow::new(code);
    let mut is_parameter = vec![false; code.values.len()];
    code.blocks.iter().flat_map(|block| &block.parameters).for_each(|&at| is_parameter[at] = true);
    let mut liveness = Liveness::new(code, &flow, |instruction, which| {
        let steps_on = is_parameter[instruction.inputs[which]] && is_on_numbers(code, instruction);
        steps_on || (instruction.is_update() && which == 0)
    });
    let mut lifetimes: HashMap<Value, Lifetime> = HashMap::new();
    for pair in pairs {
        let [one, other] = pair.map(|value| find(&mut homes, value));
        if one == other {
            continue;
        }
        let mut take = |home| lifetimes.remove(&home).unwrap_or_else(|| liveness.lifetime(home));
        let (mut first, second) = (take(one), take(other));
        if first.overlaps(&second) {
            lifetimes.insert(other, second);
        } else {
            first.absorb(second);
            homes[other] = one;
        }
        lifetimes.insert(one, first);
    }
    (0..homes.len()).map(|value| find(&mut homes, value)).collect()
}

/// The pairs of variables of which the first starts as a plain copy of the second. A tiled result is
/// left out, since it is written piece by piece while other values are still being read.
fn handovers(code: &Code) -> Vec<[Value; 2]> {
    let mut pairs = Vec::new();
    for block in &code.blocks {
        let updates = block.instructions.iter().filter(|instruction| instruction.is_update());
        pairs.extend(updates.filter_map(|update| Some([update.out?, update.inputs[0]])));
        pairs.extend(code.passed_on(block).map(<[Value; 2]>::from));
    }
    let tiled = code.instructions().filter(|instruction| instruction.tiling.is_some());
    let tiled: HashSet<Value> = tiled.filter_map(|instruction| instruction.out).collect();
    pairs.retain(|&[to, from]| {
        code.shape(to) == code.shape(from)
            && code.constant(from).is_none()
            && !tiled.contains(&from)
    });
    pairs
}

/// A back end must read the inputs of these before it writes the result.
fn is_on_numbers(code: &Code, instruction: &Instruction) -> bool {
    instruction.properties().kernel.on_numbers.is_some()
        && instruction.inputs.iter().all(|&input| code.is_number(input))
}

fn find(homes: &mut [Value], mut value: Value) -> Value {
    while homes[value] != value {
        homes[value] = homes[homes[value]];
        value = homes[value];
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::form::parse::{assert_prints_as, parse};

    /// The text after names each value for its home.
    #[track_caller]
    fn assert_homes(before: &str, after: &str) {
        let mut code = parse(before);
        let homes = coalesce(&code);
        code.replace_readings(|value| homes[value]);
        for block in &mut code.blocks {
            let outs = block.instructions.iter_mut().flat_map(|instruction| &mut instruction.out);
            outs.chain(&mut block.parameters).for_each(|value| *value = homes[*value]);
        }
        assert_prints_as(&code, after);
    }

    #[test]
    fn a_loop_counts_and_stores_in_place() {
        assert_homes(
            "b0(x:9):
               jump b1(1, x)
             b1(i, old:9):
               new:9 = store old, i, 0
               next = add i, 1
               count next, 9, b2, b3
             b2:
               jump b1(next, new)
             b3:
               return new",
            "b0(x:9):
               jump b1(1, x)
             b1(i, x:9):
               x:9 = store x, i, 0
               i = add i, 1
               count i, 9, b2, b3
             b2:
               jump b1(i, x)
             b3:
               return x",
        );
    }

    #[test]
    fn what_is_still_to_be_read_is_not_overwritten() {
        for text in [
            "b0(x:3):\n y:3 = store x, 1, 0\n return x, y",
            "b0(x:3):\n y:3 = store x, [3 2 1], x\n return y",
            "b0:\n jump b1([1 2])\n b1(x:2):\n y:2 = exp x\n jump b1(y)",
            "b0(x:3000):\n s = sum x in tiles 0 of 3000\n jump b1(s)\n b1(y):\n return y",
            "b0:\n jump b1(1, 2)\n b1(a, b):\n jump b1(b, a)",
            "b0(x:3):\n jump b1\n b1:\n y:3 = store x, 1, 0\n require y\n jump b1",
        ] {
            assert_homes(text, text);
        }
    }
}
