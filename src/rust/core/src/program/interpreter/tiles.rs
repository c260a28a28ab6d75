//! Runs a group of operations on long vectors, one tile after another.

use super::memory::{Layout, View};
use super::step::TiledRun;
use crate::program::kernels::call::Outcome;
use crate::program::kernels::notes::Notes;
use crate::program::passes::tile::TILE;
use crate::simd::Level;

#[inline(never)]
pub fn run_tiled(
    tiled: &TiledRun,
    layout: &Layout,
    level: Level,
    memory: &mut View,
    notes: &mut Notes,
) -> Outcome<()> {
    let places = |register: usize| {
        let span = &layout.spans[register];
        span.start..span.start + span.capacity
    };
    tiled.totals.iter().for_each(|&(total, _)| memory.arena[places(total)].fill(0.0));
    let outcome = (0..tiled.length).step_by(TILE).try_for_each(|offset| {
        let count = TILE.min(tiled.length - offset);
        for &register in &tiled.windows {
            let (whole, span) = (layout.spans[register], &mut memory.spans[register]);
            // A matrix keeps its later columns in view.
            span.length = whole.capacity - tiled.length + count;
            (span.start, span.capacity) = (whole.start + offset, span.length);
        }
        for &register in &tiled.locals {
            (memory.spans[register].length, memory.spans[register].capacity) = (count, count);
        }
        for operation in &tiled.body {
            operation.run(level, memory, notes)?;
        }
        for &(total, part) in &tiled.totals {
            for (total, part) in places(total).zip(places(part)) {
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
