//! Runs a program on both back ends, and holds them to each other.

use crate::program::{BackEnd, Code, Evaluator, Exit, HostCalls, Program};
use crate::simd::Level;
use std::sync::Arc;

pub struct Twins {
    interpreter: Evaluator,
    pub machine: Evaluator,
    text: String,
}

/// The bits of every number. Neither R nor a compiler says which NaN comes of two.
pub fn bits(outputs: &[Vec<f64>]) -> Vec<Vec<u64>> {
    let of = |x: &f64| if x.is_nan() { u64::MAX } else { x.to_bits() };
    outputs.iter().map(|output| output.iter().map(of).collect()).collect()
}

impl Twins {
    pub fn new(code: Code, level: Level, is_lenient: bool) -> Self {
        let [interpreter, machine] = [BackEnd::Interpreter, BackEnd::Machine].map(|back_end| {
            let program = Arc::new(Program::on(back_end, code.clone(), level).unwrap());
            if is_lenient { Evaluator::lenient(program) } else { Evaluator::new(program) }.unwrap()
        });
        assert!(machine.has_machine_code(), "Cranelift refused\n{code}");
        Self { interpreter, machine, text: code.to_string() }
    }

    pub fn run(
        &mut self,
        inputs: &[&[f64]],
        outputs: &mut [Vec<f64>],
        host: &mut dyn HostCalls,
    ) -> Result<(), Exit> {
        let mut observe = |evaluator: &mut Evaluator, outputs: &mut [Vec<f64>]| {
            let outcome = evaluator.run(inputs, outputs, host);
            let e = &*evaluator;
            let notes = (e.work(), e.would_warn(), e.in_doubt(), e.ties(), e.took_new_arm());
            outcome.map(|()| (bits(outputs), notes))
        };
        let mut others = outputs.to_vec();
        let expected = observe(&mut self.interpreter, outputs);
        // The first run of a gradient only makes room on the stack.
        for _ in 0..2 {
            assert_eq!(
                observe(&mut self.machine, &mut others),
                expected,
                "{inputs:?}\n{}",
                self.text
            );
        }
        self.interpreter.mark_checked();
        self.machine.mark_checked();
        expected.map(drop)
    }
}
