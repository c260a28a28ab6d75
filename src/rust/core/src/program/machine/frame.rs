//! What machine code is given for a run, and its ways back into Rust.

use crate::program::exit::Exit;
use crate::program::interpreter::steps::{HostCalls, run_on_vectors};
use crate::program::kernels::call::Span;
use crate::program::kernels::notes::{Arm, Notes};
use crate::program::plan::memory::View;
use crate::program::plan::operation::Operation;
use crate::program::plan::planner::Plan;
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// What the code returns, unless it is the run's work, which is never negative.
pub const REFUSED: i64 = -1;
pub fn code_of(exit: Exit) -> i64 {
    -2 - exit as i64
}

pub type Entry = unsafe extern "C" fn(*mut Frame) -> i64;

/// The code finds the public fields by their offsets. They are pointers, since it and Rust write
/// through them in turn.
pub struct Frame<'a> {
    pub arena: *mut f64,
    pub spans: *mut Span,
    pub notes: *mut Notes,
    pub arms: *mut Arm,
    /// The stack of the notes: where it lies, how many numbers it has, and how many it has room
    /// for.
    pub stack: *mut f64,
    pub depth: usize,
    pub room: usize,
    arena_length: usize,
    plan: &'a Plan,
    host: &'a mut dyn HostCalls,
    /// A panic cannot unwind through the code, so it waits here.
    panic: Option<Box<dyn Any + Send>>,
}

/// Gives nothing if the code refuses the run.
///
/// # Safety
/// `entry`, `memory` and `notes` must have been made for `plan`, and the notes be those of a new
/// run.
#[inline(always)]
pub unsafe fn run(
    entry: Entry,
    plan: &Plan,
    memory: &mut View,
    notes: &mut Notes,
    host: &mut dyn HostCalls,
) -> Option<Result<(), Exit>> {
    let mut frame = Frame {
        arena: memory.arena.as_mut_ptr(),
        spans: memory.spans.as_mut_ptr(),
        arms: notes.arms.as_mut_ptr(),
        stack: notes.stack.as_mut_ptr(),
        depth: 0,
        room: notes.stack.capacity(),
        notes,
        arena_length: memory.arena.len(),
        plan,
        host,
        panic: None,
    };
    // SAFETY: the code keeps to the plan's places and arms, which by the caller's promise are
    // there, and checks each subscript and the depth of the stack.
    let answer = unsafe { entry(&mut frame) };
    if let Some(panic) = frame.panic {
        resume_unwind(panic);
    }
    if answer >= 0 {
        notes.work = answer as usize;
        return Some(Ok(()));
    }
    Exit::ALL.into_iter().find(|&exit| code_of(exit) == answer).map(Err)
}

/// Runs step `index` as the interpreter does. Gives its work, or else the code of its exit.
///
/// # Safety
/// Only the code that was given `frame` may call it.
pub unsafe extern "C" fn run_step(frame: *mut Frame, index: usize) -> i64 {
    // SAFETY: the frame's pointers come from borrows that last for the run, and the code, which
    // alone shares them, waits for this call.
    let (frame, mut memory, notes) = unsafe {
        let frame = &mut *frame;
        let (layout, notes) = (&frame.plan.layout, &mut *frame.notes);
        let arena = std::slice::from_raw_parts_mut(frame.arena, frame.arena_length);
        let spans = std::slice::from_raw_parts_mut(frame.spans, layout.spans.len());
        (frame, View { arena, spans, constants: &layout.constants }, notes)
    };
    let (plan, host) = (frame.plan, &mut *frame.host);
    let run = || run_on_vectors(&plan.steps[index], plan, &mut memory, notes, host);
    match catch_unwind(AssertUnwindSafe(run)) {
        Ok(outcome) => outcome.map_or_else(code_of, |work| work as i64),
        Err(panic) => {
            frame.panic = Some(panic);
            REFUSED
        }
    }
}

/// Has the host carry out `operation` on single numbers. Gives NaN if the run must be refused.
///
/// # Safety
/// As for [`run_step`], and `operation` must be one of the plan's.
pub unsafe extern "C" fn act_on_numbers(
    frame: *mut Frame,
    operation: *const Operation,
    x: f64,
    y: f64,
    z: f64,
) -> f64 {
    // SAFETY: the frame and its plan last for the run, and the code waits for this call.
    let (frame, operation) = unsafe { (&mut *frame, &*operation) };
    let act = || frame.host.act_on_numbers(operation.op, &operation.parameters, x, y, z);
    catch_unwind(AssertUnwindSafe(act)).unwrap_or_else(|panic| {
        frame.panic = Some(panic);
        f64::NAN
    })
}

/// Like [`run_step`], for a step that uses the stack, and may move it.
///
/// # Safety
/// As for [`run_step`].
pub unsafe extern "C" fn run_step_on_stack(frame: *mut Frame, index: usize) -> i64 {
    // SAFETY: by the caller's promise. The code has written each number below the depth, which it
    // keeps within the room.
    unsafe {
        (*(*frame).notes).stack.set_len((*frame).depth);
        let answer = run_step(frame, index);
        let (frame, stack) = (&mut *frame, &mut (*(*frame).notes).stack);
        (frame.stack, frame.depth, frame.room) =
            (stack.as_mut_ptr(), stack.len(), stack.capacity());
        answer
    }
}
