//! Shares the tiles of very long vectors among threads, which end with the step.
//!
//! Each tile's part of a sum is kept, and the parts are added in order, so the bits are those of
//! one thread.

use super::tiles::run_tile;
use crate::program::kernels::call::Span;
use crate::program::kernels::notes::Notes;
use crate::program::passes::tile::TILE;
use crate::program::plan::memory::{Layout, Register, View};
use crate::program::plan::operation::TiledRun;
use crate::program::plan::planner::Plan;
use std::cell::Cell;
use std::sync::Mutex;
use std::thread;

/// The elements that repay starting one more thread: some hundreds of microseconds.
const ELEMENTS_PER_THREAD: usize = 1 << 20;
/// The rows that a thread takes at a time.
const SHARE: usize = 8 * TILE;

thread_local!(static CORES: Cell<usize> = const { Cell::new(1) });

/// Lets the programs that `body` runs on this thread use so many cores in all.
pub fn with_cores<T>(cores: usize, body: impl FnOnce() -> T) -> T {
    struct Restore(usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            CORES.set(self.0);
        }
    }
    let _restore = Restore(CORES.replace(cores));
    body()
}

/// Some rows, with the room for their results.
struct Share<'a> {
    offset: usize,
    written: Vec<(Register, &'a mut [f64])>,
    /// For each tile, its parts of all the totals.
    parts: &'a mut Vec<f64>,
}

/// Gives nothing if the run is left to one thread: it is short, or has met something unusual.
#[inline(never)]
pub fn run_with_crew(
    tiled: &TiledRun,
    plan: &Plan,
    memory: &mut View,
    notes: &mut Notes,
) -> Option<()> {
    let layout = &plan.layout;
    let threads = Some(threads_for(tiled, layout)).filter(|&threads| threads > 1)?;
    let mut parts = vec![Vec::new(); tiled.length.div_ceil(SHARE)];
    let bench = Bench::new(tiled, memory);
    let (read, shares) = deal(tiled, layout, memory.arena, &mut parts);
    let shares = Mutex::new(shares.into_iter());
    let work = || {
        let (mut bench, mut notes) = (bench.clone(), Notes::with_forks(plan.forks));
        while let Some(share) = { shares.lock().ok()?.next() } {
            bench.run(tiled, plan, &read, share, &mut notes)?;
        }
        Some(notes)
    };
    let found: Vec<Option<Notes>> = thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let others = Vec::from_iter((1..threads).map_while(spawn));
        let joined = others.into_iter().map(|other| other.join().ok().flatten());
        std::iter::once(work()).chain(joined).collect()
    });
    found.into_iter().collect::<Option<Vec<_>>>()?.iter().for_each(|other| notes.absorb(other));

    let totals = Vec::from_iter(tiled.totals.iter().flat_map(|&(total, _)| layout.places(total)));
    totals.iter().for_each(|&total| memory.arena[total] = 0.0);
    for (&total, part) in totals.iter().cycle().zip(parts.iter().flatten()) {
        memory.arena[total] += part;
    }
    Some(())
}

fn threads_for(tiled: &TiledRun, layout: &Layout) -> usize {
    if CORES.get() == 1 {
        return 1;
    }
    let span = |register: &Register| layout.spans[*register];
    let is_varying_matrix = |span: Span| !span.shared && span.capacity != tiled.length;
    if tiled.windows.iter().map(span).any(is_varying_matrix) {
        return 1;
    }
    let in_windows: usize = tiled.windows.iter().map(|window| span(window).capacity).sum();
    let elements = in_windows + tiled.length * tiled.operations().count();
    CORES.get().min(elements / ELEMENTS_PER_THREAD)
}

type Windows<'a> = Vec<(Register, &'a [f64])>;

/// Parts the arena into the windows that all threads read, and the shares of those they write.
fn deal<'a>(
    tiled: &TiledRun,
    layout: &Layout,
    mut arena: &'a mut [f64],
    parts: &'a mut [Vec<f64>],
) -> (Windows<'a>, Vec<Share<'a>>) {
    let share = |(at, parts)| Share { offset: at * SHARE, written: Vec::new(), parts };
    let mut shares: Vec<Share> = parts.iter_mut().enumerate().map(share).collect();
    let (mut read, mut passed) = (Vec::new(), 0);
    // Registers lie in the order of their numbers.
    for &register in tiled.windows.iter().filter(|&&window| !layout.spans[window].shared) {
        let places = layout.places(register);
        let window;
        (window, arena) = arena[places.start - passed..].split_at_mut(places.len());
        passed = places.end;
        if tiled.operations().any(|operation| operation.out == register) {
            let pieces = shares.iter_mut().zip(window.chunks_mut(SHARE));
            pieces.for_each(|(share, piece)| share.written.push((register, piece)));
        } else {
            read.push((register, &*window));
        }
    }
    (read, shares)
}

/// One thread's own memory, with the run's short inputs and one tile of each window.
#[derive(Clone)]
struct Bench {
    arena: Vec<f64>,
    spans: Vec<Span>,
}

impl Bench {
    fn new(tiled: &TiledRun, memory: &View) -> Self {
        let used = tiled.operations().flat_map(|one| one.inputs.iter().chain([&one.out]));
        let mut used = Vec::from_iter(used.filter(|&&register| !memory.spans[register].shared));
        used.sort_unstable();
        used.dedup();
        let (mut arena, mut spans) = (Vec::new(), memory.spans.to_vec());
        for &register in used {
            let span = &mut spans[register];
            let first = std::mem::replace(&mut span.start, arena.len());
            let room = if span.capacity < tiled.length { span.capacity.max(1) } else { TILE };
            arena.extend(&memory.arena[first..][..room]);
        }
        Self { arena, spans }
    }

    fn run(
        &mut self,
        tiled: &TiledRun,
        plan: &Plan,
        read: &Windows,
        mut share: Share,
        notes: &mut Notes,
    ) -> Option<()> {
        let homes = self.spans.clone();
        let (arena, constants) = (&mut self.arena[..], &plan.layout.constants);
        let mut memory = View { arena, spans: &mut self.spans, constants };
        for offset in (share.offset..tiled.length.min(share.offset + SHARE)).step_by(TILE) {
            let count = TILE.min(tiled.length - offset);
            for &(register, window) in read {
                let tile = &mut memory.arena[homes[register].start..][..count];
                tile.copy_from_slice(&window[offset..][..count]);
            }
            let start_of = |window: Register| match homes[window] {
                Span { shared: true, .. } => offset,
                Span { start, .. } => start,
            };
            run_tile(tiled, plan, &mut memory, notes, offset, start_of).ok()?;
            for (register, piece) in &mut share.written {
                piece[offset - share.offset..][..count].copy_from_slice(memory.get(*register));
            }
            tiled.totals.iter().for_each(|&(_, part)| share.parts.extend(memory.get(part)));
        }
        Some(())
    }
}
