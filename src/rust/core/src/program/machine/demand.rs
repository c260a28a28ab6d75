//! Decides when machine code is made, and when it is used.
//!
//! A plan is compiled once the interpreter has spent on dispatch about what compiling costs. So a
//! short run never pays for it, and no run loses more than that cost.

use super::code::MachineCode;
use crate::program::plan::planner::Plan;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The cost of compiling in the interpreter's turns: for any plan, and for each of its steps.
const FIXED_COST: usize = 500_000;
const COST_PER_STEP: usize = 15_000;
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
    is_always_tried: bool,
}

impl OnDemand {
    pub fn new(back_end: BackEnd, plan: &Plan) -> Self {
        let code = match back_end {
            BackEnd::Either => OnceLock::new(),
            BackEnd::Interpreter => None.into(),
            BackEnd::Machine => MachineCode::new(plan).into(),
        };
        Self { code, turns: AtomicUsize::new(0), is_always_tried: back_end == BackEnd::Machine }
    }

    #[cold]
    fn count(&self, turns: usize, plan: &Plan) {
        let cost = FIXED_COST + COST_PER_STEP * plan.steps.len();
        // Only one thread passes the mark, so the others go on while it compiles.
        let before = self.turns.fetch_add(turns, Relaxed);
        if before < cost && before + turns >= cost {
            self.code.get_or_init(|| MachineCode::new(plan));
        }
    }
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
        self.unreported += turns + plan.steps.len();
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
