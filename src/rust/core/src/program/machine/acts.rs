//! Has the host act on a few numbers one at a time, which keeps them out of memory.

use super::frame::act_on_numbers;
use super::writer::Number::{Constant, Float};
use super::writer::Writer;
use crate::program::form::operation::Op;
use crate::program::plan::operation::Operation;
use cranelift_codegen::ir::types::F64;

/// More are quicker in one call of the kernel.
const MOST_ACTS: u32 = 4;

impl Writer<'_> {
    /// Gives nothing, and has then written nothing, if the whole operation must go to the host.
    pub fn unroll_act(&mut self, operation: &Operation) -> Option<()> {
        let layout = &self.plan.layout;
        // A draw's first input is its count, which a result of fixed length has settled.
        let skipped = usize::from(operation.op == Op::Draw);
        let inputs = operation.inputs.iter().skip(skipped).map(|&input| layout.stretch(input));
        let (inputs, out) = (inputs.collect::<Option<Vec<_>>>()?, layout.stretch(operation.out)?);
        let count = match operation.op {
            Op::Draw | Op::Fetch => out.length,
            Op::Put => inputs[0].length,
            _ => return None,
        };
        let fits = inputs.iter().all(|input| input.length == 1 || input.length == count);
        (fits && (1..=MOST_ACTS).contains(&count)).then_some(())?;
        // The plan outlives its code, and holds each operation in a box of its own.
        let address = self.integer(std::ptr::from_ref(operation).expose_provenance() as i64);
        let results = Vec::from_iter((0..count).map(|offset| {
            let mut arguments = vec![self.frame, address];
            for input in (0..3).map(|which| inputs.get(which)) {
                let place = input.map(|input| input.start + offset % input.length);
                let number = place.map_or(Constant(0.0), |place| self.read(place));
                arguments.push(self.float(number));
            }
            let result = Float(self.call(act_on_numbers as *const (), F64, &arguments));
            self.refuse_nan(result);
            result
        }));
        out.places().zip(results).for_each(|(place, result)| self.write(place, result));
        Some(())
    }
}
