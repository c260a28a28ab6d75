//! Writes a plan's steps and their control flow as one function for Cranelift.

use super::frame::{Frame, REFUSED, code_of, run_step, run_step_on_stack};
use super::places::{Places, Traffic};
use super::short::is_unrolled;
use super::writer::Number::{self, Constant, Float, Truth};
use super::writer::{LastStore, TRUSTED, Writer};
use crate::program::form::operation::Op;
use crate::program::form::properties::Effect;
use crate::program::interpreter::steps::MOST_WORK;
use crate::program::plan::memory::At;
use crate::program::plan::planner::Plan;
use crate::program::plan::step::{Destination, Step};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{AbiParam, Block, Function, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use std::collections::{BTreeMap, HashMap};
use std::mem::offset_of;

/// Compiling more steps or instructions would keep Ctrl-C waiting, and code so long gains little.
const MOST_STEPS: usize = 10_000;
const MOST_INSTRUCTIONS: usize = 100_000;

pub fn translate(plan: &Plan, convention: CallConv) -> Option<Function> {
    let mut places = (plan.steps.len() <= MOST_STEPS).then(|| Places::new(plan))?;
    // A rehearsal finds where each place is read and written.
    let (_, traffic) = write_function(plan, &places, convention)?;
    places.settle(&traffic);
    Some(write_function(plan, &places, convention)?.0)
}

fn write_function(
    plan: &Plan,
    places: &Places,
    convention: CallConv,
) -> Option<(Function, Traffic)> {
    let (mut function, mut context) = (Function::new(), FunctionBuilderContext::new());
    function.signature.call_conv = convention;
    function.signature.params.push(AbiParam::new(I64));
    function.signature.returns.push(AbiParam::new(I64));
    let mut translator =
        Translator::new(FunctionBuilder::new(&mut function, &mut context), plan, places);
    places.carried.iter().for_each(|&at| _ = translator.w.declare(at));
    translator.reload(plan.inputs.clone());
    for ((index, step), depth) in plan.steps.iter().enumerate().zip(loop_depths(plan)) {
        translator.w.depth = depth;
        translator.arrive_at(index);
        translator.step(index, step);
        (translator.w.b.func.dfg.num_insts() <= MOST_INSTRUCTIONS).then_some(())?;
    }
    let traffic = translator.finish();
    Some((function, traffic))
}

/// For each step, how many backward jumps pass over it.
fn loop_depths(plan: &Plan) -> Vec<usize> {
    let mut depths = vec![0; plan.steps.len()];
    for &[from, to] in plan.jumps.iter().filter(|[from, to]| to <= from) {
        depths[to..=from].iter_mut().for_each(|depth| *depth += 1);
    }
    depths
}

struct Translator<'a> {
    w: Writer<'a>,
    /// The block of each step to which a jump leads.
    targets: HashMap<usize, Block>,
    /// The work so far is this variable, and that of the unrolled steps since it was last set.
    work: Variable,
    unrolled_work: usize,
    /// Whether the last step can lead to the next.
    goes_on: bool,
}

impl<'a> Translator<'a> {
    fn new(mut b: FunctionBuilder<'a>, plan: &'a Plan, places: &'a Places) -> Self {
        let [entry, end, refusal] = [(); 3].map(|()| b.create_block());
        b.append_block_params_for_function_params(entry);
        b.append_block_param(end, I64);
        b.set_cold_block(refusal);
        b.switch_to_block(entry);
        b.seal_block(entry);
        let frame = b.block_params(entry)[0];
        let arena = b.ins().load(I64, TRUSTED, frame, offset_of!(Frame, arena) as i32);
        let (none, zero, work) =
            (b.ins().iconst(I64, -1), b.ins().iconst(I64, 0), b.declare_var(I64));
        b.def_var(work, zero);
        let mut last_stores = BTreeMap::new();
        for vector in &places.stored {
            let last = LastStore { offset: b.declare_var(I64), number: b.declare_var(F64) };
            b.def_var(last.offset, none);
            last_stores.insert(vector.start, last);
        }
        let targets = plan.jumps.iter().map(|&[_, to]| (to, b.create_block())).collect();
        let (variables, known, depth, traffic) = Default::default();
        let w = Writer {
            b,
            plan,
            places,
            frame,
            arena,
            end,
            refusal,
            last_stores,
            variables,
            known,
            depth,
            traffic,
        };
        Self { w, targets, work, unrolled_work: 0, goes_on: true }
    }

    fn finish(mut self) -> Traffic {
        self.w.depth = 0;
        self.arrive_at(self.w.plan.steps.len());
        self.spill(self.w.plan.outputs.clone());
        let (work, mut w) = (self.add_work(0), self.w);
        w.b.ins().return_(&[work]);
        w.b.switch_to_block(w.refusal);
        let refused = w.integer(REFUSED);
        w.b.ins().return_(&[refused]);
        w.b.switch_to_block(w.end);
        let answer = w.b.block_params(w.end)[0];
        w.b.ins().return_(&[answer]);
        w.b.seal_all_blocks();
        w.b.finalize();
        w.traffic
    }

    /// Starts a new stretch if this step is not only reached from the last.
    fn arrive_at(&mut self, index: usize) {
        let target = self.targets.get(&index).copied();
        if target.is_some() || !self.goes_on {
            let block = target.unwrap_or_else(|| self.w.b.create_block());
            if self.goes_on {
                self.add_work(0);
                self.w.b.ins().jump(block, &[]);
            }
            self.w.b.switch_to_block(block);
            self.w.known.clear();
            (self.goes_on, self.unrolled_work) = (true, 0);
        }
    }

    fn add_work(&mut self, more: usize) -> Value {
        let (b, more) = (&mut self.w.b, more + std::mem::take(&mut self.unrolled_work));
        let work = b.use_var(self.work);
        let work = b.ins().iadd_imm(work, more as i64);
        b.def_var(self.work, work);
        work
    }

    fn step(&mut self, index: usize, step: &Step) {
        let w = &mut self.w;
        let mut formula = |op: Op, [out, x, y]: [At; 3]| {
            let (x, y) = (w.read(x), w.read(y));
            let result = w.formula(op, x, y);
            w.write(out, result);
        };
        match *step {
            Step::Add(places) => formula(Op::Add, places),
            Step::Subtract(places) => formula(Op::Subtract, places),
            Step::Multiply(places) => formula(Op::Multiply, places),
            Step::Divide(places) => formula(Op::Divide, places),
            Step::Times(places) => formula(Op::Times, places),
            Step::Share(places) => formula(Op::Share, places),
            Step::Formula(op, _, places) => formula(op, places),
            Step::Copy([out, x]) => {
                let number = w.read(x);
                w.write(out, number);
            }
            Step::Select([out, inputs @ ..]) => {
                let [test, yes, no] = inputs.map(|at| w.read(at));
                let chosen = w.choose(test, yes, no);
                w.write(out, chosen);
            }
            Step::Require(test) => {
                let test = w.read(test);
                w.require(test);
            }
            Step::RequireWithin(places, _) => {
                let [x, least, most] = places.map(|at| w.read(at));
                w.require_within(x, least, most);
            }
            Step::Pick { out, register, subscript, .. }
            | Step::PickFromAny { out, register, subscript } => {
                let subscript = w.read(subscript);
                let element = w.pick(register as usize, subscript);
                w.write(out, element);
            }
            Step::Store { vector, subscript, value } | Step::AddAt { vector, subscript, value } => {
                let (subscript, value) = (w.read(subscript), w.read(value));
                w.update(vector, subscript, value, matches!(step, Step::AddAt { .. }));
            }
            Step::NoteTie { kind, sides } => {
                let sides = sides.map(|at| w.read(at));
                w.note_tie(kind as usize, sides);
            }
            Step::Watch { test, fork } => {
                let test = w.read(test);
                let is_yes = Truth(w.is_nonzero(test));
                w.take_arm(fork as usize, is_yes);
            }
            Step::Push(ref places) => w.push(places.iter().copied()),
            Step::Pop(ref places) => w.pop(places.iter().copied()),
            Step::Jump(_)
            | Step::JumpUnless { .. }
            | Step::JumpBeyond { .. }
            | Step::CountOut { .. }
            | Step::CountBack { .. }
            | Step::Leave(_) => self.control(step),
            Step::Vector(ref operation) if w.unroll(operation).is_some() => {
                self.unrolled_work += operation.work(&w.plan.layout.spans);
            }
            Step::Chain(ref chain) if is_unrolled(chain, &w.plan.layout) => {
                chain.operations.iter().for_each(|one| w.unroll(one).expect("it is elementwise"));
                self.unrolled_work += chain.work;
            }
            Step::Vector(_) | Step::Chain(_) | Step::Tiled(_) | Step::CallHost { .. } => {
                self.call_kernels(index, step);
            }
        }
    }

    fn control(&mut self, step: &Step) {
        self.add_work(0);
        match *step {
            Step::Jump(to) => {
                self.jump(to);
                self.goes_on = false;
            }
            Step::JumpUnless { test, fork, to } => {
                let test = self.w.read(test);
                let is_yes = self.w.truth(test);
                self.branch(is_yes, false, |t| {
                    t.w.take_arm(fork as usize, Constant(0.0));
                    t.go_to(to);
                });
                self.w.take_arm(fork as usize, Constant(1.0));
            }
            Step::JumpBeyond { next, last, to } => {
                let is_beyond = self.compare(Op::Less, last, next);
                self.branch(is_beyond, true, |t| t.go_to(to));
            }
            Step::CountOut { places: [next, counter, last], to } => {
                self.count(next, counter);
                let is_beyond = self.compare(Op::Less, last, next);
                self.branch(is_beyond, true, |t| t.go_to(to));
            }
            Step::CountBack { places: [next, counter, last], to } => {
                self.count(next, counter);
                let is_within = self.compare(Op::LessEqual, next, last);
                self.branch(is_within, true, |t| t.jump(to));
            }
            Step::Leave(exit) => {
                let answer = self.w.integer(code_of(exit));
                self.w.b.ins().jump(self.w.end, &[answer.into()]);
                self.goes_on = false;
            }
            _ => unreachable!("only these steps decide what comes next"),
        }
    }

    fn count(&mut self, next: At, counter: At) {
        let counter = self.w.read(counter);
        let count = self.w.formula(Op::Add, counter, Constant(1.0));
        self.w.write(next, count);
    }

    fn compare(&mut self, op: Op, x: At, y: At) -> Value {
        let (x, y) = (self.w.read(x), self.w.read(y));
        let holds: Number = self.w.formula(op, x, y);
        self.w.is_nonzero(holds)
    }

    /// Takes the way that `away` writes if `condition` is as `wanted`, and otherwise goes on.
    fn branch(&mut self, condition: Value, wanted: bool, away: impl FnOnce(&mut Self)) {
        let (aside, next) = (self.w.b.create_block(), self.w.b.create_block());
        let (yes, no) = if wanted { (aside, next) } else { (next, aside) };
        self.w.b.ins().brif(condition, yes, &[], no, &[]);
        self.w.go_on_in(aside);
        away(self);
        self.w.go_on_in(next);
    }

    fn go_to(&mut self, to: Destination) {
        self.w.b.ins().jump(self.targets[&(to.step as usize)], &[]);
    }

    /// A run that is due for a pause is refused.
    fn jump(&mut self, to: Destination) {
        let (work, target) = (self.add_work(to.work as usize), self.targets[&(to.step as usize)]);
        let may_go_on = self.w.b.ins().icmp_imm(IntCC::UnsignedLessThan, work, MOST_WORK as i64);
        self.w.b.ins().brif(may_go_on, target, &[], self.w.refusal, &[]);
    }

    fn call_kernels(&mut self, index: usize, step: &Step) {
        self.spill(step.read_registers());
        let operations = step.operations();
        let uses_stack = operations.iter().any(|one| one.op.properties().effect == Effect::Ordered);
        let (w, run) = (&mut self.w, if uses_stack { run_step_on_stack } else { run_step });
        let index = w.integer(index as i64);
        let answer = w.call(run as *const (), I64, &[w.frame, index]);
        let has_left = w.b.ins().icmp_imm(IntCC::SignedLessThan, answer, 0);
        let next = w.b.create_block();
        w.b.ins().brif(has_left, w.end, &[answer.into()], next, &[]);
        w.go_on_in(next);
        let work = w.b.use_var(self.work);
        let work = w.b.ins().iadd(work, answer);
        w.b.def_var(self.work, work);
        self.reload(step.written_registers());
    }

    /// Brings the arena up to date for these registers.
    fn spill(&mut self, registers: Vec<usize>) {
        for at in self.w.places.in_variables(&self.w.plan.layout, registers) {
            let number = self.w.read(at);
            self.w.store(at, number);
        }
    }

    /// Takes in what Rust has written to these registers.
    fn reload(&mut self, registers: Vec<usize>) {
        let layout = &self.w.plan.layout;
        registers
            .iter()
            .for_each(|&register| self.w.forget_last_store(layout.room(register).start));
        for at in self.w.places.in_variables(layout, registers) {
            let value = self.w.load(at);
            self.w.write(at, Float(value));
        }
    }
}
