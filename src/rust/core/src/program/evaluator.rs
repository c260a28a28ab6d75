//! Runs a program on whichever back end is quicker. Both give the same bits.

use super::exit::Exit;
use super::form::code::Code;
use super::interpreter::steps::{HostCalls, interpret};
use super::kernels::notes::{Arm, Notes};
use super::machine::demand::{BackEnd, Demand, OnDemand};
use super::passes::precision::is_exact;
use super::plan::memory::Memory;
use super::plan::planner::Plan;
use crate::simd::{Level, copy};
use std::hash::Hasher;
use std::sync::Arc;

/// Code that is ready to run. Threads share it, and with it the data and any machine code.
pub struct Program {
    plan: Plan,
    machine: OnDemand,
    exact: bool,
}

impl Program {
    pub fn new(code: Code, level: Level) -> crate::Result<Self> {
        Self::on(BackEnd::Either, code, level)
    }

    pub fn on(back_end: BackEnd, code: Code, level: Level) -> crate::Result<Self> {
        let (exact, plan) = (is_exact(&code), Plan::new(code, level)?);
        Ok(Self { machine: OnDemand::new(back_end, &plan), plan, exact })
    }

    /// Whether the outputs are R's to the last bit.
    pub fn is_exact(&self) -> bool {
        self.exact
    }
}

/// A program with the memory to run it, for one thread.
pub struct Evaluator {
    program: Arc<Program>,
    memory: Memory,
    notes: Notes,
    demand: Demand,
}

impl Evaluator {
    pub fn new(program: Arc<Program>) -> crate::Result<Self> {
        let (notes, demand) = (Notes::with_forks(program.plan.forks), Demand::default());
        Ok(Self { memory: Memory::new(&program.plan.layout)?, program, notes, demand })
    }

    /// One that goes on past a guard that finds it inexact, and is then [`Self::in_doubt`].
    pub fn lenient(program: Arc<Program>) -> crate::Result<Self> {
        let mut evaluator = Self::new(program)?;
        evaluator.notes.doubts = Some(false);
        Ok(evaluator)
    }

    /// Fills each of the caller's `outputs`, at the length that this run gives it. After an exit
    /// they are as they were. Inputs that do not fit the program are an [`Exit::Capacity`].
    pub fn run(
        &mut self,
        inputs: &[&[f64]],
        outputs: &mut [Vec<f64>],
        host: &mut dyn HostCalls,
    ) -> Result<(), Exit> {
        self.run_on(inputs, outputs, host)
    }

    /// The same for inputs that the caller owns.
    #[inline]
    pub fn run_on(
        &mut self,
        inputs: &[impl AsRef<[f64]>],
        outputs: &mut [Vec<f64>],
        host: &mut dyn HostCalls,
    ) -> Result<(), Exit> {
        let (Program { plan, machine, .. }, notes) = (&*self.program, &mut self.notes);
        let mut memory = self.memory.view(&plan.layout);
        Exit::Capacity.unless(inputs.len() == plan.inputs.len())?;
        loop {
            for (&register, input) in plan.inputs.iter().zip(inputs) {
                memory.set(register, input.as_ref())?;
            }
            notes.begin_run();
            let Some(code) = self.demand.code(machine) else {
                let mut turns = 0;
                let outcome = interpret(plan, &mut memory, notes, host, &mut turns);
                self.demand.count_interpreted(turns, machine, plan);
                break outcome?;
            };
            // SAFETY: the code, the memory and the notes were all made for this plan.
            match unsafe { code.run(plan, &mut memory, notes, host) } {
                Some(outcome) => {
                    self.demand.count_answer();
                    break outcome?;
                }
                None => {
                    self.demand.count_refusal();
                    notes.fingerprint = Default::default();
                    host.start_again();
                }
            }
        }
        Exit::Capacity.unless(outputs.len() == plan.outputs.len())?;
        for (&register, output) in plan.outputs.iter().zip(outputs) {
            match memory.get(register) {
                numbers if numbers.len() == output.len() => copy(output, numbers),
                numbers => numbers.clone_into(output),
            }
        }
        Ok(())
    }

    /// About how many steps and vector elements the last whole run took.
    pub fn work(&self) -> usize {
        self.notes.work
    }

    /// Whether R might have warned during the last run.
    pub fn would_warn(&self) -> bool {
        self.notes.warns
    }

    /// Whether the outputs of the last run are right only if R agrees.
    pub fn in_doubt(&self) -> bool {
        self.notes.doubts == Some(true)
    }

    /// How many kinks the last run of a gradient was at, and how many tests of equality held.
    pub fn ties(&self) -> [usize; 2] {
        self.notes.ties
    }

    /// Whether the last run took an arm of a branch that no checked run has taken.
    #[inline]
    pub fn took_new_arm(&self) -> bool {
        self.notes.has_fresh_arms
    }

    /// Says that the last run's outputs have been compared with R's.
    pub fn mark_checked(&mut self) {
        self.notes.close_fresh_arms(true);
    }

    /// Makes every arm new again.
    pub fn forget_checks(&mut self) {
        self.notes.close_fresh_arms(false);
        self.notes.arms.fill(Arm::Untaken);
    }

    /// That of the last run, after which it must be taken.
    pub fn take_fingerprint(&mut self) -> u64 {
        std::mem::take(&mut self.notes.fingerprint).finish()
    }
}

#[cfg(test)]
impl Evaluator {
    pub fn has_machine_code(&self) -> bool {
        Demand::default().code(&self.program.machine).is_some()
    }

    pub fn last_ran_machine_code(&self) -> bool {
        self.has_machine_code() && self.demand.refusals_in_a_row == 0
    }
}
