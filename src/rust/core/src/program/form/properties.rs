//! What a pass may need to know of an operation.

use crate::program::kernels::call::Kernel;
use std::ops::RangeInclusive;

pub struct Properties {
    /// As the tracer writes it and the printer shows it.
    pub name: &'static str,
    pub inputs: RangeInclusive<usize>,
    pub shape: ShapeRule,
    pub effect: Effect,
    pub precision: Precision,
    pub response: Response,
    pub edge: Edge,
    pub adjoint: Adjoint,
    pub kernel: Kernel,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    pub capacity: usize,
    /// Whether the length varies at run time, up to the capacity.
    pub ragged: bool,
}

impl Shape {
    pub const NUMBER: Self = Self::fixed(1);

    pub const fn fixed(length: usize) -> Self {
        Self { capacity: length, ragged: false }
    }

    pub const fn ragged(capacity: usize) -> Self {
        Self { capacity, ragged: true }
    }

    pub fn length(self) -> Option<usize> {
        (!self.ragged).then_some(self.capacity)
    }
}

/// How the shape of a result follows from the inputs and the parameters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ShapeRule {
    /// No result: it looks at its inputs element by element.
    Guard,
    /// Element by element, and as long as the longest input.
    Recycled,
    /// Element by element, and as long as the first input.
    Masked,
    /// One number, which is the sum of those for any split of the inputs.
    Total,
    Fixed(usize),
    LikeInput(usize),
    /// As long as all the inputs together.
    Joined,
    /// The first parameter is its rows, and the third its columns.
    Product,
    /// It starts as the first input, so it can be made in place. It may have grown.
    Updated,
    /// Only the author of the program knows.
    Declared,
}

impl ShapeRule {
    pub fn is_elementwise(self) -> bool {
        matches!(self, Self::Guard | Self::Recycled | Self::Masked)
    }

    /// The shape of the result, if the rule settles it.
    pub fn apply(self, inputs: &[Shape], parameters: [usize; 3]) -> Option<Shape> {
        let capacities = inputs.iter().map(|input| input.capacity);
        let ragged = inputs.iter().any(|input| input.ragged);
        Some(match self {
            Self::Guard | Self::Updated | Self::Declared => return None,
            Self::Recycled if capacities.clone().any(|capacity| capacity == 0) => {
                Shape { capacity: 0, ragged }
            }
            Self::Recycled => Shape { capacity: capacities.max()?, ragged },
            Self::Masked => inputs[0],
            Self::Total => Shape::NUMBER,
            Self::Fixed(length) => Shape::fixed(length),
            Self::LikeInput(which) => inputs[which],
            Self::Joined => Shape { capacity: capacities.sum(), ragged },
            Self::Product => Shape::fixed(parameters[0] * parameters[2]),
        })
    }
}

/// What running an operation may do besides giving its result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Effect {
    /// Nothing, but for leaving at extreme numbers.
    Pure,
    /// It leaves on inputs that a condition around it may be there to keep out.
    MayLeave,
    /// The same, and R may stop at them, which matters even if nothing needs the result.
    MayFail,
    /// It runs a pure function in R, which may fail.
    CallsHost,
    /// It uses the stack, so it runs just where and as often as it is written.
    Ordered,
    /// The same holds for one that the host carries out: it draws, prints or uses a loop's results.
    Acts,
}

impl Effect {
    /// Whether it may run where R would not have run it.
    pub fn may_run_early(self) -> bool {
        self == Self::Pure
    }

    /// Whether it may go when a pass leaves its result unneeded.
    pub fn may_be_dropped(self) -> bool {
        match self {
            Self::Pure | Self::MayLeave => true,
            Self::MayFail | Self::CallsHost | Self::Ordered | Self::Acts => false,
        }
    }
}

/// How a result compares with R's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Precision {
    /// The same bits, given the same inputs.
    Exact,
    /// Exact on a single number, where R calls the same function of the system's library.
    System,
    /// Exact on whole numbers, and otherwise it rounds.
    Total,
    Rounds,
    /// A whole number, which the last bits of the inputs change only at the operation's edge.
    Discrete,
}

/// How the errors of the inputs show in the result.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Response {
    /// Not at all.
    Resets,
    /// Each element is one of the inputs', but for its sign.
    Moves,
    /// The same, chosen by size.
    Extreme,
    Adds,
    Multiplies,
    Divides,
    /// A sum of the inputs' products.
    Linear,
    /// An error in the input becomes a relative one, and the result keeps its sign.
    Exponential,
    /// A relative error stays relative.
    Power,
    /// A relative error becomes an absolute one.
    Logarithm,
    /// The slope is moderate, and the result may cross zero.
    Smooth,
    /// Each element has an error in proportion to the largest.
    Coarse,
}

/// Where the result jumps as the inputs change.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edge {
    None,
    /// Where the two inputs are equal.
    Tie,
    /// Where an input is zero.
    Zero,
    /// Where an input is whole.
    Whole,
    /// Halfway between whole numbers.
    Half,
    /// Where the first input is a multiple of the second.
    Multiple,
    /// Where two elements are equal.
    Rank,
    /// Where the first input is zero, which has no other part in the result.
    Test,
    /// Where the second input is whole, which has no other part in the result.
    Subscript,
    /// The second input only ends a range, and R allows it more slack than rounding takes.
    Limit,
    Anywhere,
}

/// Which rules of `passes::differentiate` take the adjoint of the result back to the inputs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Adjoint {
    /// The result is flat wherever it has a slope.
    Zero,
    /// A formula gives the slope, element by element.
    Slopes,
    /// The kernel gives its slope in input `k` if its second parameter is `k + 1`.
    ByKernel,
    Moves,
    Reduction,
    Algebra,
    /// The host's next call gives the adjoint of the input.
    Host,
    /// Only a gradient or a script has the operation, and neither is differentiated.
    Never,
}
