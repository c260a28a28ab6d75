//! Decides when machine code is made, and when it is used.
//!
//! A plan is compiled once the interpreter has spent on dispatch about what compiling costs. So a
//! short run never pays for it, and no run loses more than that cost.

use super::code::MachineCode;
use super::places::is_short;
use crate::program::plan::operation::Operation;
use crate::program::plan::planner::Plan;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Costs are in the interpreter's turns, of about a nanosecond. Compiling has one for any plan, and
/// one for each step or unrolled element.
const FIXED_COST: usize = 300_000;
const COST_PER_STEP: usize = 8_000;
/// What unrolling saves on an operation.
const COST_OF_KERNEL: isize = 8;
/// Each call of a kernel has its own place in machine code, and beyond this many the processor
/// predicts them worse than in the interpreter's one loop.
const CALLS_PREDICTED: usize = 100;
/// An evaluator reports its turns in batches, so that threads seldom write to one counter.
const BATCH: usize = 1 << 14;
/// After refusals in a row, machine code is tried once in up to 2 to this power runs.
const LONGEST_REST: u32 = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BackEnd {
    /// The interpreter, and then machine code if the run is long enough.
    Either,
    Interpreter,
    /// Machine code from the first run on, if the system allows it.
    Machine,
}

/// A program's machine code, which is freed with it.
pub struct OnDemand {
    /// Holds `None` once it is known that there will be none.
    code: OnceLock<Option<MachineCode>>,
    turns: AtomicUsize,
    cost: usize,
    /// The turns that machine code would save on one pass through all the steps.
    saving: isize,
    is_always_tried: bool,
}

impl OnDemand {
    pub fn new(back_end: BackEnd, plan: &Plan) -> Self {
        let code = match back_end {
            BackEnd::Either => OnceLock::new(),
            BackEnd::Interpreter => None.into(),
            BackEnd::Machine => MachineCode::new(plan).into(),
        };
        let (cost, saving) = appraise(plan);
        let (turns, is_always_tried) = (AtomicUsize::new(0), back_end == BackEnd::Machine);
        Self { code, turns, cost, saving, is_always_tried }
    }

    #[cold]
    fn count(&self, turns: usize, plan: &Plan) {
        // Only one thread passes the mark, so the others go on while it compiles.
        let before = self.turns.fetch_add(turns, Relaxed);
        if before < self.cost && before + turns >= self.cost {
            self.code.get_or_init(|| MachineCode::new(plan));
        }
    }
}

/// About what compiling costs, and what it saves on one pass through all the steps.
fn appraise(plan: &Plan) -> (usize, isize) {
    let (mut size, mut saving, mut calls) = (plan.steps.len(), 0, 0usize);
    for step in &plan.steps {
        let operations = step.operations();
        let short_length = |register: &usize| plan.layout.stretch(*register).filter(is_short);
        let longest = |one: &&Operation| {
            let registers = one.inputs.iter().chain([&one.out]);
            registers
                .map(short_length)
                .try_fold(0, |most, vector| Some(most.max(vector?.length as usize)))
        };
        match operations.iter().map(longest).sum::<Option<usize>>() {
            _ if operations.is_empty() => saving += 1,
            Some(elements) => {
                size += elements;
                saving += COST_OF_KERNEL * operations.len() as isize;
            }
            None => calls += 1,
        }
    }
    let mispredicted = calls.saturating_sub(CALLS_PREDICTED) as isize;
    (FIXED_COST + COST_PER_STEP * size, saving - COST_OF_KERNEL * mispredicted)
}

/// One evaluator's use of it.
#[derive(Default)]
pub struct Demand {
    unreported: usize,
    pub refusals_in_a_row: u32,
    /// The runs that the interpreter has before the next try.
    rest: u32,
}

impl Demand {
    #[inline(always)]
    pub fn code<'a>(&self, machine: &'a OnDemand) -> Option<&'a MachineCode> {
        machine.code.get()?.as_ref().filter(|_| self.rest == 0)
    }

    /// `turns` are those of the run's loops.
    #[inline(always)]
    pub fn count_interpreted(&mut self, turns: usize, machine: &OnDemand, plan: &Plan) {
        self.rest = if machine.is_always_tried { 0 } else { self.rest.saturating_sub(1) };
        self.unreported += turns.saturating_add_signed(machine.saving);
        if self.unreported >= BATCH {
            machine.count(std::mem::take(&mut self.unreported), plan);
        }
    }

    #[inline(always)]
    pub fn count_answer(&mut self) {
        self.refusals_in_a_row = 0;
    }

    #[cold]
    pub fn count_refusal(&mut self) {
        self.rest = 1 << self.refusals_in_a_row;
        self.refusals_in_a_row = LONGEST_REST.min(self.refusals_in_a_row + 1);
    }
}
