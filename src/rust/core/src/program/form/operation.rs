//! Every operation, and the one table of their properties. A kernel's comment says what it does.

use super::properties::{Adjoint, Edge, Effect, Precision, Properties, Response, ShapeRule::*};
use crate::program::exit::Exit;
use crate::program::kernels::adjoint::{self, slopes::*};
use crate::program::kernels::call::{Call, Kernel, Outcome};
use crate::program::kernels::elementwise::{binary, unary, unary_after as after};
use crate::program::kernels::{
    algebra, distribution, elementwise, guard, index, log_sum, observe, reduce, stack,
};
use crate::program::kernels::{binary::*, unary::*};

macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        $op:ident $name:literal:
        $inputs:expr, $shape:expr, $effect:ident, $precision:ident, $response:ident, $edge:ident,
        $adjoint:ident, $kernel:expr;
    )*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Op {
            $($(#[$doc])* $op,)*
        }

        static TABLE: &[Properties] = &[$(Properties {
            name: $name,
            inputs: $inputs,
            shape: $shape,
            effect: Effect::$effect,
            precision: Precision::$precision,
            response: Response::$response,
            edge: Edge::$edge,
            adjoint: Adjoint::$adjoint,
            kernel: $kernel,
        },)*];

        impl Op {
            pub const ALL: &[Self] = &[$(Self::$op,)*];

            /// For reading a program from outside. No pass has a use for a name.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$op),)*
                    _ => None,
                }
            }
        }
    };
}

impl Op {
    #[inline]
    pub fn properties(self) -> &'static Properties {
        &TABLE[self as usize]
    }
}

const fn vectors(run: fn(&mut Call) -> Outcome) -> Kernel {
    Kernel { run, on_numbers: None }
}

/// The plan has a step of its own for these, and no pass can work one out.
fn needs_host(_: &mut Call) -> Outcome {
    Err(Exit::Host)
}

// Variant and name: how many inputs, shape rule, effect, precision, response, edge, adjoint,
// kernel.
operations! {
    Add "add": 2..=2, Recycled, Pure, Exact, Adds, None, Slopes, binary::<Add>();
    Subtract "subtract": 2..=2, Recycled, Pure, Exact, Adds, None, Slopes, binary::<Subtract>();
    Multiply "multiply": 2..=2, Recycled, Pure, Exact, Multiplies, None, Slopes, binary::<Multiply>();
    /// A product in which a zero wins, even against an infinity or NaN.
    Times "times": 2..=2, Recycled, Pure, Exact, Multiplies, None, Slopes, binary::<Times>();
    Divide "divide": 2..=2, Recycled, Pure, Exact, Divides, None, Slopes, binary::<Divide>();
    Lesser "lesser": 2..=2, Recycled, Pure, Exact, Extreme, None, Slopes, binary::<Lesser>();
    Greater "greater": 2..=2, Recycled, Pure, Exact, Extreme, None, Slopes, binary::<Greater>();
    Power "power": 2..=2, Recycled, Pure, Rounds, Power, None, Slopes, binary::<Power>();
    Modulo "modulo": 2..=2, Recycled, Pure, Total, Adds, Multiple, Slopes, binary::<Modulo>();
    Atan2 "atan2": 2..=2, Recycled, Pure, Rounds, Smooth, None, Slopes, binary::<Atan2>();
    RoundDigits "round_digits": 2..=2, Recycled, Pure, Rounds, Resets, None, Zero, binary::<RoundDigits>();
    /// log1p(exp(x)), given x and its `SoftplusExcess`.
    Softplus "softplus": 2..=2, Recycled, Pure, Rounds, Exponential, None, Slopes, binary::<Softplus>();
    /// log1p(exp(-x)), given the same.
    SoftplusOfNegative "softplus_of_negative": 2..=2, Recycled, Pure, Rounds, Exponential, None, Slopes, binary::<SoftplusOfNegative>();
    /// lgamma(x + y) - lgamma(x).
    LogRising "log_rising": 2..=2, Recycled, Pure, Rounds, Smooth, None, Slopes, binary::<LogRising>();
    Less "less": 2..=2, Recycled, Pure, Discrete, Resets, Tie, Zero, binary::<Less>();
    LessEqual "less_equal": 2..=2, Recycled, Pure, Discrete, Resets, Tie, Zero, binary::<LessEqual>();
    Equal "equal": 2..=2, Recycled, Pure, Discrete, Resets, Tie, Zero, binary::<Equal>();
    NotEqual "not_equal": 2..=2, Recycled, Pure, Discrete, Resets, Tie, Zero, binary::<NotEqual>();
    And "and": 2..=2, Recycled, Pure, Discrete, Resets, Zero, Zero, binary::<And>();
    Or "or": 2..=2, Recycled, Pure, Discrete, Resets, Zero, Zero, binary::<Or>();
    Quotient "quotient": 2..=2, Recycled, Pure, Discrete, Resets, Multiple, Zero, binary::<Quotient>();

    Negate "negate": 1..=1, Recycled, Pure, Exact, Moves, None, Slopes, unary::<Negate>();
    Abs "abs": 1..=1, Recycled, Pure, Exact, Moves, None, Slopes, unary::<Abs>();
    Sqrt "sqrt": 1..=1, Recycled, Pure, Exact, Power, None, Slopes, unary::<Sqrt>();
    Exp "exp": 1..=1, Recycled, Pure, System, Exponential, None, Slopes, unary::<Exp>();
    Log "log": 1..=1, Recycled, Pure, System, Logarithm, None, Slopes, unary::<Log>();
    Cube "cube": 1..=1, Recycled, Pure, Rounds, Power, None, Slopes, unary::<Cube>();
    FourthPower "fourth_power": 1..=1, Recycled, Pure, Rounds, Power, None, Slopes, unary::<FourthPower>();
    Log1p "log1p": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Log1p>();
    /// log(exp(x)), which overflows where R's does.
    LogExp "log_exp": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<LogExp>();
    /// log1p(exp(-|x|)).
    SoftplusExcess "softplus_excess": 1..=1, Recycled, Pure, Rounds, Exponential, None, Slopes, after::<Decay, SoftplusExcess>();
    Expm1 "expm1": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Expm1>();
    Log2 "log2": 1..=1, Recycled, Pure, Rounds, Logarithm, None, Slopes, unary::<Log2>();
    Log10 "log10": 1..=1, Recycled, Pure, Rounds, Logarithm, None, Slopes, unary::<Log10>();
    Sin "sin": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Sin>();
    Cos "cos": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Cos>();
    Tan "tan": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Tan>();
    Asin "asin": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Asin>();
    Acos "acos": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Acos>();
    Atan "atan": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Atan>();
    Sinh "sinh": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Sinh>();
    Cosh "cosh": 1..=1, Recycled, Pure, Rounds, Exponential, None, Slopes, unary::<Cosh>();
    Tanh "tanh": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Tanh>();
    Asinh "asinh": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Asinh>();
    Acosh "acosh": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Acosh>();
    Atanh "atanh": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Atanh>();
    Lgamma "lgamma": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Lgamma>();
    /// The same at any size, for a program that need not have R's rounding errors.
    WideLgamma "wide_lgamma": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<WideLgamma>();
    Gamma "gamma": 1..=1, Recycled, Pure, Rounds, Exponential, None, Slopes, unary::<Gamma>();
    Digamma "digamma": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<Digamma>();
    Trigamma "trigamma": 1..=1, Recycled, Pure, Rounds, Exponential, None, Slopes, unary::<Trigamma>();
    NormalCdf "normal_cdf": 1..=1, Recycled, Pure, Rounds, Exponential, None, Slopes, unary::<NormalCdf>();
    LogNormalCdf "log_normal_cdf": 1..=1, Recycled, Pure, Rounds, Exponential, None, Slopes, after::<NormalTail, LogNormalCdf>();
    NormalQuantile "normal_quantile": 1..=1, Recycled, Pure, Rounds, Smooth, None, Slopes, unary::<NormalQuantile>();
    Floor "floor": 1..=1, Recycled, Pure, Discrete, Resets, Whole, Zero, unary::<Floor>();
    Ceiling "ceiling": 1..=1, Recycled, Pure, Discrete, Resets, Whole, Zero, unary::<Ceiling>();
    Trunc "trunc": 1..=1, Recycled, Pure, Discrete, Resets, Whole, Zero, unary::<Trunc>();
    Round "round": 1..=1, Recycled, Pure, Discrete, Resets, Half, Zero, unary::<Round>();
    Sign "sign": 1..=1, Recycled, Pure, Discrete, Resets, Zero, Zero, unary::<Sign>();
    AsInteger "as_integer": 1..=1, Recycled, Pure, Discrete, Resets, Whole, Zero, unary::<AsInteger>();
    Not "not": 1..=1, Recycled, Pure, Discrete, Resets, Zero, Zero, unary::<Not>();
    IsNa "is_na": 1..=1, Recycled, Pure, Discrete, Resets, None, Zero, unary::<IsNa>();
    IsNan "is_nan": 1..=1, Recycled, Pure, Discrete, Resets, None, Zero, unary::<IsNan>();
    IsFinite "is_finite": 1..=1, Recycled, Pure, Discrete, Resets, None, Zero, unary::<IsFinite>();
    IsInfinite "is_infinite": 1..=1, Recycled, Pure, Discrete, Resets, None, Zero, unary::<IsInfinite>();

    Select "select": 3..=3, Masked, MayLeave, Exact, Moves, Test, Slopes, vectors(elementwise::select);
    Where "where": 3..=3, Recycled, MayLeave, Exact, Moves, Test, Slopes, vectors(elementwise::select_recycled);
    GammaCdf "gamma_cdf": 2..=2, Recycled, MayLeave, Rounds, Exponential, None, ByKernel, vectors(distribution::gamma_cdf);
    BetaCdf "beta_cdf": 4..=4, Recycled, MayLeave, Rounds, Exponential, None, ByKernel, vectors(distribution::beta_cdf);
    StudentCdf "student_cdf": 2..=2, Recycled, MayLeave, Rounds, Exponential, None, ByKernel, vectors(distribution::student_cdf);
    RefinedGamma "refined_gamma": 5..=5, Recycled, Pure, Rounds, Smooth, None, ByKernel, vectors(distribution::refined_gamma);
    RefinedBeta "refined_beta": 7..=7, Recycled, Pure, Rounds, Smooth, None, ByKernel, vectors(distribution::refined_beta);

    Require "require": 1..=1, Guard, MayFail, Exact, Resets, None, Zero, vectors(guard::require);
    RequireWithin "require_within": 3..=5, Guard, MayFail, Exact, Resets, None, Zero, vectors(guard::require_within);
    RequireApart "require_apart": 2..=3, Guard, MayFail, Exact, Resets, None, Zero, vectors(guard::require_apart);
    RequireLikeInteger "require_like_integer": 1..=1, Guard, MayFail, Exact, Resets, None, Zero, vectors(guard::require_like_integer);
    /// Reads a value only so that the instruction which makes it stays.
    Keep "keep": 1..=1, Guard, Pure, Exact, Resets, None, Zero, vectors(|_| Ok(0));
    Watch "watch": 1..=1, Guard, Pure, Exact, Resets, None, Zero, vectors(observe::watch);
    Fingerprint "fingerprint": 1..=1, Guard, MayFail, Exact, Resets, None, Zero, vectors(observe::fingerprint);

    Sum "sum": 1..=1, Total, Pure, Total, Linear, None, Reduction, vectors(reduce::sum);
    Dot "dot": 2..=2, Total, Pure, Total, Linear, None, Reduction, vectors(reduce::dot);
    WeightedSum "weighted_sum": 2..=2, Total, Pure, Total, Linear, None, Reduction, vectors(reduce::weighted_sum);
    SumOfLog "sum_of_log": 1..=1, Total, Pure, Rounds, Coarse, None, Reduction, vectors(log_sum::sum_of_log);
    SumOfLog1p "sum_of_log1p": 1..=1, Total, Pure, Rounds, Coarse, None, Reduction, vectors(log_sum::sum_of_log1p);
    Product "product": 1..=1, Fixed(1), Pure, Total, Power, None, Reduction, vectors(reduce::product);
    Length "length": 1..=1, Fixed(1), Pure, Discrete, Resets, None, Zero, vectors(reduce::length);
    Any "any": 1..=1, Fixed(1), Pure, Discrete, Resets, Zero, Zero, vectors(reduce::search::<true>);
    All "all": 1..=1, Fixed(1), Pure, Discrete, Resets, Zero, Zero, vectors(reduce::search::<false>);
    Max "max": 1..=1, Fixed(1), MayLeave, Exact, Extreme, None, Reduction, vectors(reduce::max);
    Min "min": 1..=1, Fixed(1), MayLeave, Exact, Extreme, None, Reduction, vectors(reduce::min);
    WhichMax "which_max": 1..=1, Fixed(1), MayLeave, Discrete, Resets, Rank, Zero, vectors(reduce::which_extreme::<1>);
    WhichMin "which_min": 1..=1, Fixed(1), MayLeave, Discrete, Resets, Rank, Zero, vectors(reduce::which_extreme::<-1>);
    Cumsum "cumsum": 1..=1, LikeInput(0), MayLeave, Total, Linear, None, Reduction, vectors(reduce::cumsum);
    Cumprod "cumprod": 1..=1, LikeInput(0), MayLeave, Total, Power, None, Reduction, vectors(reduce::cumprod);
    Cummax "cummax": 1..=1, LikeInput(0), MayLeave, Exact, Extreme, None, Reduction, vectors(reduce::cummax);
    Cummin "cummin": 1..=1, LikeInput(0), MayLeave, Exact, Extreme, None, Reduction, vectors(reduce::cummin);

    /// The same numbers in another shape, if they fit it.
    Copy "copy": 1..=1, Declared, MayLeave, Exact, Moves, None, Moves, vectors(index::concatenate);
    Concatenate "concatenate": 0..=usize::MAX, Joined, Pure, Exact, Moves, None, Moves, vectors(index::concatenate);
    Arrange "arrange": 2..=2, LikeInput(1), Pure, Exact, Moves, Subscript, Moves, vectors(index::arrange);
    Slice "slice": 1..=1, Declared, Pure, Exact, Moves, None, Moves, vectors(index::slice);
    Pick "pick": 2..=2, LikeInput(1), MayLeave, Exact, Moves, Subscript, Moves, vectors(index::pick);
    Store "store": 3..=3, Updated, MayLeave, Exact, Moves, Subscript, Moves, vectors(index::store);
    Cells "cells": 2..=2, Declared, MayFail, Discrete, Resets, Whole, Zero, vectors(index::cells);
    OuterSum "outer_sum": 2..=2, Declared, Pure, Exact, Adds, None, Moves, vectors(index::outer_sum);
    Which "which": 1..=1, Declared, Pure, Discrete, Resets, Zero, Zero, vectors(index::which);
    Mask "mask": 2..=2, Declared, MayLeave, Discrete, Resets, Zero, Zero, vectors(index::mask);
    Exclude "exclude": 2..=2, Declared, MayLeave, Discrete, Resets, Whole, Zero, vectors(index::exclude);
    Range "range": 2..=2, Declared, MayFail, Exact, Adds, Limit, Moves, vectors(index::range);
    CountTo "count_to": 1..=1, Declared, MayFail, Discrete, Resets, Whole, Zero, vectors(index::count_to);
    Repeat "repeat": 2..=2, Declared, MayLeave, Exact, Moves, Subscript, Moves, vectors(index::repeat);
    Order "order": 1..=1, LikeInput(0), MayLeave, Discrete, Resets, Rank, Zero, vectors(index::order);
    /// An order that only serves to sort, so that a near tie does no harm.
    SortingOrder "sorting_order": 1..=1, LikeInput(0), MayLeave, Discrete, Resets, None, Zero, vectors(index::order);

    MatrixProduct "matrix_product": 2..=2, Product, Pure, Total, Linear, None, Algebra, vectors(algebra::matrix_product);
    CrossProduct "cross_product": 2..=2, Product, Pure, Total, Linear, None, Algebra, vectors(algebra::cross_product);
    VaryingProduct "varying_product": 3..=3, Declared, MayFail, Rounds, Coarse, None, Algebra, vectors(algebra::varying_product);
    Cholesky "cholesky": 1..=1, LikeInput(0), MayFail, Rounds, Coarse, None, Algebra, vectors(algebra::cholesky);
    SolveUpper "solve_upper": 2..=2, LikeInput(1), MayFail, Rounds, Coarse, None, Algebra, vectors(algebra::solve_upper);
    Solve "solve": 2..=2, LikeInput(1), MayFail, Rounds, Coarse, None, Algebra, vectors(algebra::solve);
    Determinant "determinant": 1..=1, Fixed(2), MayLeave, Rounds, Coarse, None, Algebra, vectors(algebra::determinant);
    Eigenvalues "eigenvalues": 1..=1, Declared, MayFail, Rounds, Coarse, None, Algebra, vectors(algebra::eigenvalues);

    /// Has R make the call that the parameter names, on the numbers of the input.
    CallHost "call_host": 1..=1, Declared, CallsHost, Exact, Coarse, None, Host, vectors(needs_host);
    /// The same for a function with jumps, such as `rank`.
    CallHostExactly "call_host_exactly": 1..=1, Declared, CallsHost, Exact, Coarse, Anywhere, Host, vectors(needs_host);

    // Only a script has these, and `crate::script` carries them out.
    Draw "draw": 1..=4, Declared, Acts, Exact, Resets, None, Never, vectors(needs_host);
    Sample "sample": 2..=3, Declared, Acts, Discrete, Resets, None, Never, vectors(needs_host);
    Multinomial "multinomial": 2..=2, LikeInput(1), Acts, Discrete, Resets, None, Never, vectors(needs_host);
    Bartlett "bartlett": 1..=1, Declared, Acts, Exact, Resets, None, Never, vectors(needs_host);
    Eigensystem "eigensystem": 1..=1, Declared, Acts, Rounds, Coarse, None, Never, vectors(needs_host);
    Fetch "fetch": 1..=1, LikeInput(0), Acts, Exact, Resets, None, Never, vectors(needs_host);
    Put "put": 2..=2, Guard, Acts, Exact, Resets, None, Never, vectors(needs_host);
    Append "append": 1..=1, Guard, Acts, Exact, Resets, None, Never, vectors(needs_host);
    Extent "extent": 0..=0, Fixed(1), Acts, Discrete, Resets, None, Never, vectors(needs_host);
    Hold "hold": 0..=usize::MAX, Guard, Acts, Exact, Resets, None, Never, vectors(needs_host);

    // Only the gradient of a program has these.
    NoteTies "note_ties": 2..=2, Guard, Pure, Exact, Resets, None, Never, vectors(observe::note_ties);
    Push "push": 1..=1, Guard, Ordered, Exact, Resets, None, Never, vectors(stack::push);
    Pop "pop": 0..=0, Declared, Ordered, Rounds, Resets, None, Never, vectors(stack::pop);
    Share "share": 2..=2, Recycled, Pure, Exact, Divides, None, Never, binary::<Share>();
    IfTrue "if_true": 2..=2, Recycled, Pure, Exact, Moves, None, Never, binary::<IfTrue>();
    IfFalse "if_false": 2..=2, Recycled, Pure, Exact, Moves, None, Never, binary::<IfFalse>();
    Signed "signed": 2..=2, Recycled, Pure, Exact, Moves, None, Never, binary::<Signed>();
    Hypot "hypot": 2..=2, Recycled, Pure, Rounds, Smooth, None, Never, binary::<Hypot>();
    DigammaGap "digamma_gap": 2..=2, Recycled, Pure, Rounds, Smooth, None, Never, binary::<DigammaGap>();
    Polygamma "polygamma": 2..=2, Recycled, Pure, Rounds, Exponential, None, Never, binary::<Polygamma>();
    LgammaSlope "lgamma_slope": 1..=1, Recycled, Pure, Rounds, Smooth, None, Never, unary::<LgammaSlope>();
    NormalHazard "normal_hazard": 1..=1, Recycled, Pure, Rounds, Smooth, None, Never, unary::<NormalHazard>();
    ExcessSlope "excess_slope": 1..=1, Recycled, Pure, Rounds, Smooth, None, Never, unary::<ExcessSlope>();
    Spread "spread": 2..=2, Declared, MayLeave, Exact, Moves, Subscript, Never, vectors(adjoint::index::spread);
    Fold "fold": 2..=2, Declared, MayLeave, Total, Linear, None, Never, vectors(adjoint::index::fold);
    Segment "segment": 3..=3, Declared, MayLeave, Exact, Moves, Subscript, Never, vectors(adjoint::index::segment);
    AddAt "add_at": 3..=3, Updated, MayLeave, Total, Linear, Subscript, Never, vectors(adjoint::index::add_at);
    AddFrom "add_from": 2..=2, Updated, MayLeave, Total, Linear, None, Never, vectors(adjoint::index::add_from);
    Shorten "shorten": 2..=2, Updated, MayLeave, Exact, Moves, Subscript, Never, vectors(adjoint::index::shorten);
    PickLast "pick_last": 2..=2, LikeInput(1), MayLeave, Exact, Moves, Subscript, Never, vectors(adjoint::index::pick_last);
    OtherFactors "other_factors": 2..=2, LikeInput(0), MayLeave, Rounds, Power, None, Never, vectors(adjoint::reduce::other_factors);
    Places "places": 2..=2, LikeInput(1), MayLeave, Discrete, Resets, None, Never, vectors(adjoint::reduce::places);
    CumsumBack "cumsum_back": 1..=1, LikeInput(0), MayLeave, Total, Linear, None, Never, vectors(adjoint::reduce::cumsum_back);
    CumprodBack "cumprod_back": 3..=3, LikeInput(0), MayLeave, Rounds, Coarse, None, Never, vectors(adjoint::reduce::cumprod_back);
    Transpose "transpose": 2..=2, LikeInput(0), MayLeave, Exact, Moves, None, Never, vectors(adjoint::algebra::transpose);
    CholeskyBack "cholesky_back": 2..=2, LikeInput(0), MayLeave, Rounds, Coarse, None, Never, vectors(adjoint::algebra::cholesky_back);
    EigenvaluesBack "eigenvalues_back": 2..=2, LikeInput(0), MayLeave, Rounds, Coarse, None, Never, vectors(adjoint::algebra::eigenvalues_back);
}
