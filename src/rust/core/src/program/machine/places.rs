//! Decides where machine code keeps each place of the arena.

use crate::program::form::operation::Op;
use crate::program::kernels::elementwise::BLOCK;
use crate::program::plan::memory::{At, Layout, Register, Stretch};
use crate::program::plan::planner::Plan;
use crate::program::plan::step::Step;
use std::collections::{BTreeMap, HashMap, HashSet};

/// A run has too few steps for a sum of such numbers to lose a digit.
const LARGEST_WHOLE: f64 = (1 << 24) as f64;

/// A place that has none of these stays in the arena.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Home {
    Constant(f64),
    /// In a register of the processor, if there are enough.
    Float,
    /// The same as an integer, since it is only ever a count or a subscript.
    Whole,
}

pub struct Places {
    pub homes: HashMap<At, Home>,
    /// The vectors into which steps store by a subscript that varies.
    pub stored: Vec<Stretch>,
    /// The places that take a number from one stretch of steps to another. Only these need
    /// variables, whose cost in Cranelift grows with the number of blocks.
    pub carried: Vec<At>,
}

/// For each place, the deepest loop in which it is written, and in which it is read by a stretch of
/// steps that has not written it.
#[derive(Default)]
pub struct Traffic {
    writes: HashMap<At, usize>,
    reads: BTreeMap<At, usize>,
}

impl Traffic {
    pub fn note_read(&mut self, at: At, depth: usize) {
        self.reads.entry(at).and_modify(|most| *most = depth.max(*most)).or_insert(depth);
    }

    pub fn note_write(&mut self, at: At, depth: usize) {
        self.writes.entry(at).and_modify(|most| *most = depth.max(*most)).or_insert(depth);
    }
}

/// Whether its elements are worked on one by one. A longer vector gains more from SIMD.
pub fn is_short(vector: &Stretch) -> bool {
    (vector.length as usize) < 2 * BLOCK
}

/// The integer that a constant stands for, in every bit.
pub fn as_whole(number: f64) -> Option<i64> {
    let whole = number as i64;
    (number.abs() <= LARGEST_WHOLE && (whole as f64).to_bits() == number.to_bits()).then_some(whole)
}

/// The first element and the step of a constant such as `2:n`.
pub fn progression(numbers: &[f64]) -> Option<[i64; 2]> {
    let [first, second] = [as_whole(*numbers.first()?)?, as_whole(*numbers.get(1)?)?];
    let is_next =
        |(&number, k): (&f64, i64)| as_whole(number) == Some(first + k * (second - first));
    numbers.iter().zip(0..).all(is_next).then_some([first, second - first])
}

impl Places {
    pub fn new(plan: &Plan) -> Self {
        let (layout, mut homes) = (&plan.layout, HashMap::new());
        let short = |register| layout.stretch(register).filter(is_short);
        let is_fixed = |subscripts: Register| !layout.constant(subscripts).is_empty();
        for register in 0..layout.spans.len() {
            for (offset, at) in short(register).into_iter().flat_map(Stretch::places).enumerate() {
                let constant = layout.constant(register).get(offset);
                homes.insert(at, constant.map_or(Home::Float, |&number| Home::Constant(number)));
            }
        }
        let varies = |subscript: &At| !matches!(homes.get(subscript), Some(Home::Constant(_)));
        let (mut picked, mut stored) = (Vec::new(), Vec::new());
        for step in &plan.steps {
            match step {
                &Step::Pick { vector, subscript, .. } if varies(&subscript) => picked.push(vector),
                Step::Store { vector, subscript, .. } | Step::AddAt { vector, subscript, .. }
                    if varies(subscript) =>
                {
                    stored.push(*vector);
                }
                Step::Vector(one) if one.op == Op::Store && layout.spans[one.out].ragged => {
                    stored.push(layout.room(one.out));
                }
                Step::Vector(one) if one.inputs.len() > 1 && !is_fixed(one.inputs[1]) => {
                    match one.op {
                        Op::Pick | Op::PickLast => picked.extend(layout.stretch(one.inputs[0])),
                        Op::Store | Op::AddAt => stored.extend(layout.stretch(one.out)),
                        _ => {}
                    }
                }
                _ => {}
            }
        }
        stored.sort_unstable_by_key(|vector| vector.start);
        stored.dedup();
        let subscripted = picked.iter().chain(&stored).copied().filter(is_short);
        let subscripted: HashSet<At> = subscripted.flat_map(Stretch::places).collect();
        homes.retain(|at, home| *home != Home::Float || !subscripted.contains(at));
        let mut places = Self { homes, stored, carried: Vec::new() };
        places.find_whole(plan);
        places
    }

    /// What a loop only reads goes back to the arena, where reading it delays nothing. If Cranelift
    /// spills it instead, it may store it again on every pass, and the next pass waits for that.
    pub fn settle(&mut self, traffic: &Traffic) {
        for (&at, depth) in &traffic.reads {
            if self.homes[&at] == Home::Float && traffic.writes.get(&at) < Some(depth) {
                self.homes.remove(&at);
            } else {
                self.carried.push(at);
            }
        }
    }

    /// Takes every number to be whole until a step shows that it may not be.
    fn find_whole(&mut self, plan: &Plan) {
        let layout = &plan.layout;
        let is_whole_constant = |at: At| matches!(self.homes.get(&at), Some(&Home::Constant(x)) if as_whole(x).is_some());
        // Each is a result that is whole if its source is.
        let mut heirs: Vec<[At; 2]> = Vec::new();
        let mut others = self.in_variables(layout, plan.inputs.clone());
        for step in &plan.steps {
            match *step {
                Step::Add([out, x, y]) | Step::Subtract([out, x, y]) if is_whole_constant(y) => {
                    heirs.push([out, x]);
                }
                Step::Copy([out, x])
                | Step::CountOut { places: [out, x, _], .. }
                | Step::CountBack { places: [out, x, _], .. } => heirs.push([out, x]),
                Step::Pick { register, .. } | Step::PickFromAny { register, .. }
                    if progression(layout.constant(register as usize)).is_some() => {}
                Step::Add([out, ..])
                | Step::Subtract([out, ..])
                | Step::Multiply([out, ..])
                | Step::Divide([out, ..])
                | Step::Times([out, ..])
                | Step::Share([out, ..])
                | Step::Formula(_, _, [out, ..])
                | Step::Select([out, ..])
                | Step::Pick { out, .. }
                | Step::PickFromAny { out, .. } => others.push(out),
                Step::Store { vector, .. } | Step::AddAt { vector, .. } if is_short(&vector) => {
                    others.extend(vector.places());
                }
                Step::Pop(ref places) => others.extend(places),
                _ => others.extend(self.in_variables(layout, step.written_registers())),
            }
        }
        let floats = self.homes.iter().filter(|(_, home)| **home == Home::Float);
        let mut whole: HashSet<At> = floats.map(|(at, _)| *at).collect();
        others.iter().for_each(|at| _ = whole.remove(at));
        let mut is_spreading = true;
        while std::mem::take(&mut is_spreading) {
            for &[out, x] in &heirs {
                is_spreading |= !whole.contains(&x) && !is_whole_constant(x) && whole.remove(&out);
            }
        }
        self.homes.extend(whole.into_iter().map(|at| (at, Home::Whole)));
    }

    /// The places of these registers that the arena does not keep up to date.
    pub fn in_variables(&self, layout: &Layout, registers: Vec<Register>) -> Vec<At> {
        let stretches = registers.into_iter().filter_map(|register| layout.stretch(register));
        let is_variable = |at: &At| matches!(self.homes.get(at), Some(Home::Float | Home::Whole));
        stretches.filter(is_short).flat_map(Stretch::places).filter(is_variable).collect()
    }
}
