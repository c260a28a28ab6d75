//! Runs a group of operations on long vectors, one tile after another.

use super::chains::run_chain;
use crate::program::kernels::call::Outcome;
use crate::program::kernels::notes::Notes;
use crate::program::passes::tile::TILE;
use crate::program::plan::memory::{Register, View};
use crate::program::plan::operation::TiledRun;
use crate::program::plan::planner::Plan;

#[inline(never)]
pub fn run_tiled(
    tiled: &TiledRun,
    plan: &Plan,
    memory: &mut View,
    notes: &mut Notes,
) -> Outcome<()> {
    let layout = &plan.layout;
    tiled.totals.iter().for_each(|&(total, _)| memory.arena[layout.places(total)].fill(0.0));
    let outcome = (0..tiled.length).step_by(TILE).try_for_each(|offset| {
        run_tile(tiled, plan, memory, notes, offset, |window| layout.spans[window].start + offset)?;
        for &(total, part) in &tiled.totals {
            for (total, part) in layout.places(total).zip(layout.places(part)) {
                memory.arena[total] += memory.arena[part];
            }
        }
        Ok(())
    });
    for &register in tiled.windows.iter().chain(&tiled.locals) {
        memory.spans[register] = layout.spans[register];
    }
    outcome
}

/// Runs the tile at `offset`, whose part of each window lies where `start_of` says.
#[inline(always)]
pub fn run_tile(
    tiled: &TiledRun,
    plan: &Plan,
    memory: &mut View,
    notes: &mut Notes,
    offset: usize,
    start_of: impl Fn(Register) -> usize,
) -> Outcome<()> {
    let count = TILE.min(tiled.length - offset);
    for &register in &tiled.windows {
        let span = &mut memory.spans[register];
        // A matrix keeps its later columns in view.
        span.length = plan.layout.spans[register].capacity - tiled.length + count;
        (span.start, span.capacity) = (start_of(register), span.length);
    }
    for &register in &tiled.locals {
        (memory.spans[register].length, memory.spans[register].capacity) = (count, count);
    }
    tiled.body.iter().try_for_each(|chain| run_chain(chain, plan.level, memory, notes).map(drop))
}
