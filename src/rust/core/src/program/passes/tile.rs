//! Groups operations on long vectors, to run a tile at a time while their temporaries are in cache.

use super::coalesce::coalesce;
use crate::program::form::code::{Code, Instruction, Tiling, Value};
use crate::program::form::operation::Op;
use crate::program::form::properties::ShapeRule;
use std::collections::HashSet;

pub const TILE: usize = 1024;
const SHORTEST_TILED: usize = 2 * TILE;

pub fn tile(code: &mut Code) {
    if code.values.iter().all(|value| value.shape.capacity < SHORTEST_TILED) {
        return;
    }
    // A result that can share its memory stays whole and in its place, which spares a copy.
    let moved = coalesce(code).into_iter().enumerate().filter(|(value, home)| value != home);
    let sharing: HashSet<Value> = moved.flat_map(<[Value; 2]>::from).collect();
    let is_fixed = |instruction: &Instruction| {
        instruction.is_update()
            || instruction.is_ordered()
            || instruction.out.is_some_and(|out| sharing.contains(&out))
    };
    let mut runs = 0;
    for at in 0..code.blocks.len() {
        let (mut scheduled, mut stretch) = (Vec::new(), Vec::new());
        for instruction in std::mem::take(&mut code.blocks[at].instructions) {
            if is_fixed(&instruction) {
                schedule(code, std::mem::take(&mut stretch), &mut runs, &mut scheduled);
                scheduled.push(instruction);
            } else {
                stretch.push(instruction);
            }
        }
        schedule(code, stretch, &mut runs, &mut scheduled);
        code.blocks[at].instructions = scheduled;
    }
}

/// Orders straight-line code as: what a tiled run needs, the run, and what needs the run.
fn schedule(
    code: &Code,
    mut stretch: Vec<Instruction>,
    runs: &mut usize,
    scheduled: &mut Vec<Instruction>,
) {
    while !stretch.is_empty() {
        let (mut length, mut body, mut later) = (None, Vec::new(), Vec::new());
        let (mut in_tiles, mut after_run) = (HashSet::new(), HashSet::new());
        let mut may_be_skipped = false;
        for mut instruction in stretch {
            let uses = |set: &HashSet<Value>| instruction.inputs.iter().any(|at| set.contains(at));
            let (extent, may_divert) = (extent(code, &instruction), instruction.may_divert());
            let place = if let Some(extent) = extent
                && !uses(&after_run)
                && *length.get_or_insert(extent) == extent
            {
                let is_total = is_total(&instruction);
                (if is_total { &mut after_run } else { &mut in_tiles }).extend(instruction.out);
                instruction.tiling = Some(Tiling { run: *runs, length: extent });
                &mut body
            } else if uses(&after_run) || uses(&in_tiles) || extent.is_some() {
                after_run.extend(instruction.out);
                &mut later
            } else {
                &mut *scheduled
            };
            if may_be_skipped {
                instruction.speculate();
            }
            place.push(instruction);
            may_be_skipped |= may_divert && length.is_some();
        }
        *runs += usize::from(length.is_some());
        scheduled.append(&mut body);
        stretch = later;
    }
}

/// Whether the result of a tiled instruction is the sum of those for its tiles.
pub fn is_total(instruction: &Instruction) -> bool {
    instruction.properties().shape == ShapeRule::Total || instruction.op == Op::CrossProduct
}

/// The length over which an instruction can be tiled.
fn extent(code: &Code, instruction: &Instruction) -> Option<usize> {
    let (inputs, rule) = (&instruction.inputs, instruction.properties().shape);
    let longest =
        inputs.iter().try_fold(0, |longest: usize, &at| Some(longest.max(code.length(at)?)))?;
    let extent = match instruction.op {
        Op::Arrange => code
            .length(inputs[1])
            .filter(|&count| code.length(inputs[0]) < Some(count.min(SHORTEST_TILED)))?,
        Op::MatrixProduct => {
            let [rows, inner, columns] = instruction.parameters;
            (columns == 1 && (1..SHORTEST_TILED).contains(&inner)).then_some(rows)?
        }
        Op::CrossProduct => {
            let [rows, inner, columns] = instruction.parameters;
            (columns == 1 && rows < SHORTEST_TILED).then_some(inner)?
        }
        _ if rule == ShapeRule::Total => longest,
        _ if rule.is_elementwise() => {
            let is_full = |at: Value| code.length(at) == Some(longest);
            let fits = inputs.iter().all(|&at| code.is_number(at) || is_full(at));
            (fits && instruction.out.is_none_or(is_full)).then_some(longest)?
        }
        _ => return None,
    };
    (extent >= SHORTEST_TILED).then_some(extent)
}

#[cfg(test)]
mod tests {
    use super::tile;
    use crate::program::form::parse::{assert_pass, assert_unchanged};

    #[test]
    fn a_run_gathers_its_members_and_ends_where_a_total_is_needed() {
        assert_pass(
            tile,
            "b0(x:3000, s):
               e:3000 = exp x
               total = sum e
               share:3000 = divide e, total
               scale = log s
               scaled:3000 = multiply x, scale
               return share, scaled",
            "b0(x:3000, s):
               scale = log s
               e:3000 = exp x in tiles 0 of 3000
               total = sum e in tiles 0 of 3000
               scaled:3000 = multiply x, scale in tiles 0 of 3000
               share:3000 = divide e, total in tiles 1 of 3000
               return share, scaled",
        );
    }

    #[test]
    fn short_vectors_and_those_that_may_share_memory_stay_whole() {
        assert_unchanged(tile, "b0(x:2000):\n e:2000 = exp x\n return e");
        assert_unchanged(tile, "b0(x:3000):\n e:3000 = exp x\n y:3000 = store e, 1, 0\n return y");
    }

    #[test]
    fn a_total_that_cannot_share_memory_with_its_join_is_tiled() {
        let program = |tiles: &str| {
            format!(
                "b0(x:3000, test):\n total = sum x{tiles}\n branch test, b1, b2
                 b1:\n more = add total, 1\n jump b3(more)
                 b2:\n jump b3(total)
                 b3(joined):\n return joined"
            )
        };
        assert_pass(tile, &program(""), &program(" in tiles 0 of 3000"));
    }

    #[test]
    fn a_guard_that_passes_a_caught_failure_is_no_longer_certain() {
        assert_pass(
            tile,
            "b0(x:3000, s):\n require x else host\n require s\n return s",
            "b0(x:3000, s):\n require s else host\n require x else host in tiles 0 of 3000\n return s",
        );
    }
}
