//! Unrolls operations on short vectors, in the order of their kernels' arithmetic.

use super::places::is_short;
use super::writer::Number::{self, Constant, Truth, Whole};
use super::writer::Writer;
use crate::program::form::operation::Op;
use crate::program::kernels::elementwise::BLOCK;
use crate::program::kernels::guard::share_of_digits;
use crate::program::kernels::number::position;
use crate::program::plan::memory::{At, Layout, Stretch};
use crate::program::plan::operation::{Chain, Operation};
use cranelift_codegen::ir::InstBuilder;

/// The most elements that an unrolled operation moves, and the most terms of a product.
const MOST_MOVED: u32 = 16;
const MOST_TERMS: usize = 64;
const ZERO: Number = Constant(0.0);

/// Whether the kernel of a formula gives a vector of this length the bits of single numbers.
fn is_like_numbers(op: Op, length: usize) -> bool {
    let formula = op.properties().kernel.on_numbers;
    formula.is_some_and(|formula| formula.is_plain || length < BLOCK)
}

/// Whether a chain's operations can all be unrolled.
pub fn is_unrolled(chain: &Chain, layout: &Layout) -> bool {
    chain.operations.iter().all(|one| {
        let are_short =
            one.inputs.iter().all(|&at| layout.stretch(at).is_some_and(|it| is_short(&it)));
        let is_formula = one.op.properties().kernel.on_numbers.is_some();
        are_short && (!is_formula || is_like_numbers(one.op, BLOCK))
    })
}

impl Writer<'_> {
    /// Gives nothing, and has then changed no place, if the kernel must do it.
    pub fn unroll(&mut self, operation: &Operation) -> Option<()> {
        let (layout, &Operation { op, parameters, .. }) = (&self.plan.layout, operation);
        match op {
            _ if operation.acts => return self.unroll_act(operation),
            Op::Keep => return (!layout.spans[operation.inputs[0]].ragged).then_some(()),
            Op::Length | Op::Pick | Op::PickLast => return self.unroll_reading(operation),
            Op::Store if layout.spans[operation.out].ragged => {
                return self.unroll_growth(operation);
            }
            _ => {}
        }
        let inputs = operation.inputs.iter().map(|&input| layout.stretch(input));
        let (inputs, out) = (inputs.collect::<Option<Vec<_>>>()?, layout.stretch(operation.out)?);
        if inputs.iter().any(|input| input.length == 0) {
            return None;
        }
        let results = match op {
            Op::Store | Op::AddAt | Op::AddFrom | Op::Push | Op::Pop => {
                return self.unroll_update(operation, &inputs, out);
            }
            Op::MatrixProduct | Op::CrossProduct => self.product(op, &inputs, parameters)?,
            Op::Copy | Op::Concatenate | Op::Slice | Op::Arrange | Op::Spread | Op::Transpose => {
                let sources = self.sources(operation, &inputs, out)?;
                sources.into_iter().map(|at| at.map_or(ZERO, |at| self.read(at))).collect()
            }
            _ if inputs.iter().all(is_short) => {
                let inputs = Vec::from_iter(inputs.iter().map(|&input| self.numbers(input)));
                self.total(op, &inputs)
                    .map(|total| vec![total])
                    .or_else(|| self.cells(operation, &inputs))
                    .or_else(|| self.elementwise(operation, &inputs))?
            }
            _ => return None,
        };
        self.write_all(out, results)
    }

    fn numbers(&mut self, vector: Stretch) -> Vec<Number> {
        vector.places().map(|at| self.read(at)).collect()
    }

    fn write_all(&mut self, out: Stretch, results: Vec<Number>) -> Option<()> {
        let fits = results.len() == out.length as usize;
        fits.then(|| out.places().zip(results).for_each(|(at, result)| self.write(at, result)))
    }

    /// These read a vector of any kind.
    fn unroll_reading(&mut self, operation: &Operation) -> Option<()> {
        let (layout, source) = (&self.plan.layout, operation.inputs[0]);
        let out = layout.stretch(operation.out)?;
        if operation.op == Op::Length {
            let length = Whole(self.length(source));
            return self.write_all(out, vec![length]);
        }
        let subscripts = layout.stretch(operation.inputs[1]).filter(is_short)?;
        (operation.op == Op::Pick || subscripts.length == 1).then_some(())?;
        let subscripts = self.numbers(subscripts);
        let results = subscripts.into_iter().map(|at| self.pick(source, at)).collect();
        self.write_all(out, results)
    }

    fn unroll_growth(&mut self, store: &Operation) -> Option<()> {
        let [subscript, new] = [1, 2].map(|which| self.plan.layout.number(store.inputs[which]));
        let (subscript, new) = (self.read(subscript?), self.read(new?));
        self.store_or_append(store.out, subscript, new);
        Some(())
    }

    fn unroll_update(&mut self, one: &Operation, inputs: &[Stretch], out: Stretch) -> Option<()> {
        let first = one.parameters[0];
        match (one.op, inputs) {
            (Op::Push, &[x]) if first == 0 && x.length <= MOST_MOVED => self.push(x.places()),
            (Op::Pop, []) if first == 0 && out.length <= MOST_MOVED => self.pop(out.places()),
            (Op::AddFrom, &[_, x]) if is_short(&x) && first <= out.length as usize => {
                for (at, term) in out.places().skip(first).zip(self.numbers(x)) {
                    let old = self.read(at);
                    let sum = self.formula(Op::Add, old, term);
                    self.write(at, sum);
                }
            }
            (Op::Store | Op::AddAt, &[_, at, new])
                if is_short(&at) && [1, at.length].contains(&new.length) =>
            {
                let (subscripts, new) = (self.numbers(at), self.numbers(new));
                for (subscript, &new) in subscripts.into_iter().zip(new.iter().cycle()) {
                    self.update(out, subscript, new, one.op == Op::AddAt);
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// The place from which each element of the result comes, or none for a zero.
    fn sources(
        &self,
        one: &Operation,
        inputs: &[Stretch],
        out: Stretch,
    ) -> Option<Vec<Option<At>>> {
        (out.length <= MOST_MOVED).then_some(())?;
        let (first, count) = (*inputs.first()?, out.length as usize);
        let second = one.inputs.get(1).map_or(&[][..], |&at| self.plan.layout.constant(at));
        let places: Vec<At> = match (one.op, second) {
            (Op::Copy | Op::Concatenate, _) => {
                inputs.iter().flat_map(|input| input.places()).take(count + 1).collect()
            }
            (Op::Slice, _) => first.places().skip(one.parameters[0]).take(count).collect(),
            (Op::Spread, &[length]) if length == count as f64 => {
                first.places().cycle().take(count).collect()
            }
            (Op::Transpose, &[rows]) if rows >= 1.0 && count.is_multiple_of(rows as usize) => {
                let row = |row| first.places().skip(row).step_by(rows as usize);
                (0..rows as usize).flat_map(row).collect()
            }
            (Op::Arrange, positions) => {
                let source = |&at: &f64| match position(at, first.length as usize) {
                    Some(offset) if at.fract() == 0.0 => Some(Some(first.start + offset as At)),
                    _ => (at == 0.0).then_some(None),
                };
                return positions.iter().map(source).collect();
            }
            _ => return None,
        };
        Some(places.into_iter().map(Some).collect())
    }

    fn product(&mut self, op: Op, inputs: &[Stretch], extents: [usize; 3]) -> Option<Vec<Number>> {
        let ([rows, inner, columns], &[left, right]) = (extents, inputs) else { return None };
        let is_small = rows * inner * columns <= MOST_TERMS && inner < 2 * BLOCK;
        let fits = [left.length, right.length] == [rows, columns].map(|n| (n * inner) as u32);
        (is_small && fits).then_some(())?;
        let (left, right) = (self.numbers(left), self.numbers(right));
        let element = |cell: usize| {
            let (row, column) = (cell % rows, cell / rows);
            let add = |w: &mut Self, sum, k| {
                let at = if op == Op::CrossProduct { row * inner + k } else { k * rows + row };
                w.multiply_add(left[at], right[column * inner + k], sum)
            };
            match op {
                Op::CrossProduct => self.accumulate(inner, add),
                _ => (0..inner).fold(ZERO, |sum, k| add(self, sum, k)),
            }
        };
        Some((0..rows * columns).map(element).collect())
    }

    /// Adds up so many terms in the order of [`crate::simd::sum`]: a block by halves, and the rest.
    fn accumulate(
        &mut self,
        count: usize,
        add: impl Fn(&mut Self, Number, usize) -> Number,
    ) -> Number {
        let in_block = count - count % BLOCK;
        let rest = (in_block..count).fold(ZERO, |sum, at| add(self, sum, at));
        let mut lanes = Vec::from_iter((0..in_block).map(|at| {
            let term = add(self, ZERO, at);
            self.formula(Op::Add, term, ZERO)
        }));
        while lanes.len() > 1 {
            let upper = lanes.split_off(lanes.len() / 2);
            lanes = lanes.iter().zip(upper).map(|(&x, y)| self.formula(Op::Add, x, y)).collect();
        }
        lanes.first().map_or(rest, |&block| self.formula(Op::Add, block, rest))
    }

    fn total(&mut self, op: Op, inputs: &[Vec<Number>]) -> Option<Number> {
        let x = inputs.first()?.iter().copied();
        Some(match (op, inputs) {
            (Op::Sum, _) => {
                let sum =
                    self.accumulate(x.len(), |w, sum, at| w.formula(Op::Add, sum, inputs[0][at]));
                self.require_finite(sum)
            }
            (Op::Dot | Op::WeightedSum, [_, y]) if y.len() == x.len() => {
                let sum = self
                    .accumulate(x.len(), |w, sum, at| w.multiply_add(inputs[0][at], y[at], sum));
                self.require_finite(sum)
            }
            (Op::Any, _) => x.fold(ZERO, |any, x| self.formula(Op::Or, any, x)),
            (Op::All, _) => x.fold(Constant(1.0), |all, x| self.formula(Op::And, all, x)),
            (Op::Max | Op::Min, _) => {
                self.refuse_nan(inputs[0][0]);
                let pick = if op == Op::Max { Op::Greater } else { Op::Lesser };
                x.reduce(|best, x| self.formula(pick, best, x))?
            }
            _ => return None,
        })
    }

    fn cells(&mut self, one: &Operation, inputs: &[Vec<Number>]) -> Option<Vec<Number>> {
        let ([height, width, paired], Op::Cells, [rows, columns]) =
            (one.parameters, one.op, inputs)
        else {
            return None;
        };
        (paired == 0 || rows.len() + columns.len() == 2).then_some(())?;
        let [rows, columns] = [(rows, height), (columns, width)].map(|(subscripts, extent)| {
            let extent = self.integer(extent as i64);
            Vec::from_iter(subscripts.iter().map(|&subscript| self.offset(subscript, extent)))
        });
        let pairs = columns.iter().flat_map(|&column| rows.iter().map(move |&row| (row, column)));
        let cell = |(row, column)| {
            let before = self.b.ins().imul_imm(column, height as i64);
            let offset = self.b.ins().iadd(before, row);
            Whole(self.b.ins().iadd_imm(offset, 1))
        };
        Some(pairs.map(cell).collect())
    }

    /// A guard gives no numbers. A kernel may warn of lengths that do not divide the longest.
    fn elementwise(&mut self, one: &Operation, inputs: &[Vec<Number>]) -> Option<Vec<Number>> {
        let (op, first) = (one.op, one.parameters[0]);
        let length = inputs.iter().map(Vec::len).max()?;
        let is_recycled = inputs.iter().all(|input| length.is_multiple_of(input.len()));
        let mut results = Vec::new();
        for at in is_recycled.then_some(0..length)? {
            let numbers = Vec::from_iter(inputs.iter().map(|input| input[at % input.len()]));
            match (op, &numbers[..]) {
                (Op::Select | Op::Where, &[test, yes, no]) => {
                    results.push(self.choose(test, yes, no));
                }
                (Op::Require, &[test]) => self.require(test),
                (Op::RequireWithin, &[x, least, most, ..])
                    if inputs[1].len() + inputs[2].len() == 2 =>
                {
                    self.require_within(x, least, most);
                }
                (Op::RequireLikeInteger, &[x]) => self.require_like_integer(x),
                (Op::RequireApart, &[x, y, ref slack @ ..]) => {
                    let (x, y) = if inputs[0].len() < inputs[1].len() { (y, x) } else { (x, y) };
                    let slack = slack.first().copied().unwrap_or(ZERO);
                    self.require_apart(share_of_digits(first), [x, y, slack]);
                }
                (Op::Watch, &[test]) => {
                    let is_yes = Truth(self.is_nonzero(test));
                    self.take_arm(first, is_yes);
                }
                (Op::NoteTies, &[x, y]) => self.note_tie(first, [x, y]),
                _ if is_like_numbers(op, length) => {
                    results.push(self.formula(op, numbers[0], numbers[numbers.len() - 1]));
                }
                _ => return None,
            }
        }
        Some(results)
    }
}
