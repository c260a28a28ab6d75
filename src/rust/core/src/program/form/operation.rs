//! Every operation, and the one table of their properties. A kernel's comment says what it does.

use super::properties::{Edge, Effect, Precision, Properties, Response, ShapeRule::*};
use crate::program::exit::Exit;
use crate::program::kernels::call::{Call, Kernel, Outcome};
use crate::program::kernels::elementwise::{binary, unary, unary_after as after};
use crate::program::kernels::{
    algebra, distribution, elementwise, guard, index, log_sum, observe, reduce,
};
use crate::program::kernels::{binary::*, unary::*};

macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        $op:ident $name:literal:
        $inputs:expr, $shape:expr, $effect:ident, $precision:ident, $response:ident, $edge:ident,
        $kernel:expr;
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

/// The interpreter has a step of its own for these, and no pass can work one out.
fn needs_host(_: &mut Call) -> Outcome {
    Err(Exit::Host)
}

// Variant and name: how many inputs, shape rule, effect, precision, response, edge, kernel.
operations! {
    Add "add": 2..=2, Recycled, Pure, Exact, Adds, None, binary::<Add>();
    Subtract "subtract": 2..=2, Recycled, Pure, Exact, Adds, None, binary::<Subtract>();
    Multiply "multiply": 2..=2, Recycled, Pure, Exact, Multiplies, None, binary::<Multiply>();
    Divide "divide": 2..=2, Recycled, Pure, Exact, Divides, None, binary::<Divide>();
    Lesser "lesser": 2..=2, Recycled, Pure, Exact, Extreme, None, binary::<Lesser>();
    Greater "greater": 2..=2, Recycled, Pure, Exact, Extreme, None, binary::<Greater>();
    Power "power": 2..=2, Recycled, Pure, Rounds, Power, None, binary::<Power>();
    Modulo "modulo": 2..=2, Recycled, Pure, Total, Adds, Multiple, binary::<Modulo>();
    Atan2 "atan2": 2..=2, Recycled, Pure, Rounds, Smooth, None, binary::<Atan2>();
    RoundDigits "round_digits": 2..=2, Recycled, Pure, Rounds, Resets, None, binary::<RoundDigits>();
    /// log1p(exp(x)), given x and its `SoftplusExcess`.
    Softplus "softplus": 2..=2, Recycled, Pure, Rounds, Exponential, None, binary::<Softplus>();
    /// log1p(exp(-x)), given the same.
    SoftplusOfNegative "softplus_of_negative": 2..=2, Recycled, Pure, Rounds, Exponential, None, binary::<SoftplusOfNegative>();
    Less "less": 2..=2, Recycled, Pure, Discrete, Resets, Tie, binary::<Less>();
    LessEqual "less_equal": 2..=2, Recycled, Pure, Discrete, Resets, Tie, binary::<LessEqual>();
    Equal "equal": 2..=2, Recycled, Pure, Discrete, Resets, Tie, binary::<Equal>();
    NotEqual "not_equal": 2..=2, Recycled, Pure, Discrete, Resets, Tie, binary::<NotEqual>();
    And "and": 2..=2, Recycled, Pure, Discrete, Resets, Zero, binary::<And>();
    Or "or": 2..=2, Recycled, Pure, Discrete, Resets, Zero, binary::<Or>();
    Quotient "quotient": 2..=2, Recycled, Pure, Discrete, Resets, Multiple, binary::<Quotient>();

    Negate "negate": 1..=1, Recycled, Pure, Exact, Moves, None, unary::<Negate>();
    Abs "abs": 1..=1, Recycled, Pure, Exact, Moves, None, unary::<Abs>();
    Sqrt "sqrt": 1..=1, Recycled, Pure, Exact, Power, None, unary::<Sqrt>();
    Exp "exp": 1..=1, Recycled, Pure, System, Exponential, None, unary::<Exp>();
    Log "log": 1..=1, Recycled, Pure, System, Logarithm, None, unary::<Log>();
    Cube "cube": 1..=1, Recycled, Pure, Rounds, Power, None, unary::<Cube>();
    FourthPower "fourth_power": 1..=1, Recycled, Pure, Rounds, Power, None, unary::<FourthPower>();
    Log1p "log1p": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Log1p>();
    /// log(exp(x)), which overflows where R's does.
    LogExp "log_exp": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<LogExp>();
    /// log1p(exp(-|x|)).
    SoftplusExcess "softplus_excess": 1..=1, Recycled, Pure, Rounds, Exponential, None, after::<Decay, SoftplusExcess>();
    Expm1 "expm1": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Expm1>();
    Log2 "log2": 1..=1, Recycled, Pure, Rounds, Logarithm, None, unary::<Log2>();
    Log10 "log10": 1..=1, Recycled, Pure, Rounds, Logarithm, None, unary::<Log10>();
    Sin "sin": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Sin>();
    Cos "cos": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Cos>();
    Tan "tan": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Tan>();
    Asin "asin": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Asin>();
    Acos "acos": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Acos>();
    Atan "atan": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Atan>();
    Sinh "sinh": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Sinh>();
    Cosh "cosh": 1..=1, Recycled, Pure, Rounds, Exponential, None, unary::<Cosh>();
    Tanh "tanh": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Tanh>();
    Asinh "asinh": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Asinh>();
    Acosh "acosh": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Acosh>();
    Atanh "atanh": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Atanh>();
    Lgamma "lgamma": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Lgamma>();
    Gamma "gamma": 1..=1, Recycled, Pure, Rounds, Exponential, None, unary::<Gamma>();
    Digamma "digamma": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<Digamma>();
    Trigamma "trigamma": 1..=1, Recycled, Pure, Rounds, Exponential, None, unary::<Trigamma>();
    NormalCdf "normal_cdf": 1..=1, Recycled, Pure, Rounds, Exponential, None, unary::<NormalCdf>();
    LogNormalCdf "log_normal_cdf": 1..=1, Recycled, Pure, Rounds, Exponential, None, after::<NormalTail, LogNormalCdf>();
    NormalQuantile "normal_quantile": 1..=1, Recycled, Pure, Rounds, Smooth, None, unary::<NormalQuantile>();
    Floor "floor": 1..=1, Recycled, Pure, Discrete, Resets, Whole, unary::<Floor>();
    Ceiling "ceiling": 1..=1, Recycled, Pure, Discrete, Resets, Whole, unary::<Ceiling>();
    Trunc "trunc": 1..=1, Recycled, Pure, Discrete, Resets, Whole, unary::<Trunc>();
    Round "round": 1..=1, Recycled, Pure, Discrete, Resets, Half, unary::<Round>();
    Sign "sign": 1..=1, Recycled, Pure, Discrete, Resets, Zero, unary::<Sign>();
    AsInteger "as_integer": 1..=1, Recycled, Pure, Discrete, Resets, Whole, unary::<AsInteger>();
    Not "not": 1..=1, Recycled, Pure, Discrete, Resets, Zero, unary::<Not>();
    IsNa "is_na": 1..=1, Recycled, Pure, Discrete, Resets, None, unary::<IsNa>();
    IsNan "is_nan": 1..=1, Recycled, Pure, Discrete, Resets, None, unary::<IsNan>();
    IsFinite "is_finite": 1..=1, Recycled, Pure, Discrete, Resets, None, unary::<IsFinite>();
    IsInfinite "is_infinite": 1..=1, Recycled, Pure, Discrete, Resets, None, unary::<IsInfinite>();

    Select "select": 3..=3, Masked, MayLeave, Exact, Moves, Test, vectors(elementwise::select);
    Where "where": 3..=3, Recycled, MayLeave, Exact, Moves, Test, vectors(elementwise::select_recycled);
    GammaCdf "gamma_cdf": 2..=2, Recycled, MayLeave, Rounds, Exponential, None, vectors(distribution::gamma_cdf);
    BetaCdf "beta_cdf": 3..=3, Recycled, MayLeave, Rounds, Exponential, None, vectors(distribution::beta_cdf);

    Require "require": 1..=1, Guard, MayFail, Exact, Resets, None, vectors(guard::require);
    RequireWithin "require_within": 3..=5, Guard, MayFail, Exact, Resets, None, vectors(guard::require_within);
    RequireApart "require_apart": 2..=3, Guard, MayFail, Exact, Resets, None, vectors(guard::require_apart);
    RequireLikeInteger "require_like_integer": 1..=1, Guard, MayFail, Exact, Resets, None, vectors(guard::require_like_integer);
    /// Reads a value only so that the instruction which makes it stays.
    Keep "keep": 1..=1, Guard, Pure, Exact, Resets, None, vectors(|_| Ok(0));
    Watch "watch": 1..=1, Guard, Pure, Exact, Resets, None, vectors(observe::watch);
    Fingerprint "fingerprint": 1..=1, Guard, MayFail, Exact, Resets, None, vectors(observe::fingerprint);

    Sum "sum": 1..=1, Total, Pure, Total, Linear, None, vectors(reduce::sum);
    Dot "dot": 2..=2, Total, Pure, Total, Linear, None, vectors(reduce::dot);
    WeightedSum "weighted_sum": 2..=2, Total, Pure, Total, Linear, None, vectors(reduce::weighted_sum);
    SumOfLog "sum_of_log": 1..=1, Total, Pure, Rounds, Coarse, None, vectors(log_sum::sum_of_log);
    SumOfLog1p "sum_of_log1p": 1..=1, Total, Pure, Rounds, Coarse, None, vectors(log_sum::sum_of_log1p);
    Product "product": 1..=1, Fixed(1), Pure, Total, Power, None, vectors(reduce::product);
    Length "length": 1..=1, Fixed(1), Pure, Discrete, Resets, None, vectors(reduce::length);
    Any "any": 1..=1, Fixed(1), Pure, Discrete, Resets, Zero, vectors(reduce::search::<true>);
    All "all": 1..=1, Fixed(1), Pure, Discrete, Resets, Zero, vectors(reduce::search::<false>);
    Max "max": 1..=1, Fixed(1), MayLeave, Exact, Extreme, None, vectors(reduce::max);
    Min "min": 1..=1, Fixed(1), MayLeave, Exact, Extreme, None, vectors(reduce::min);
    WhichMax "which_max": 1..=1, Fixed(1), MayLeave, Discrete, Resets, Rank, vectors(reduce::which_extreme::<1>);
    WhichMin "which_min": 1..=1, Fixed(1), MayLeave, Discrete, Resets, Rank, vectors(reduce::which_extreme::<-1>);
    Cumsum "cumsum": 1..=1, LikeInput(0), MayLeave, Total, Linear, None, vectors(reduce::cumsum);
    Cumprod "cumprod": 1..=1, LikeInput(0), MayLeave, Total, Power, None, vectors(reduce::cumprod);
    Cummax "cummax": 1..=1, LikeInput(0), MayLeave, Exact, Extreme, None, vectors(reduce::cummax);
    Cummin "cummin": 1..=1, LikeInput(0), MayLeave, Exact, Extreme, None, vectors(reduce::cummin);

    /// The same numbers in another shape, if they fit it.
    Copy "copy": 1..=1, Declared, MayLeave, Exact, Moves, None, vectors(index::concatenate);
    Concatenate "concatenate": 0..=usize::MAX, Joined, Pure, Exact, Moves, None, vectors(index::concatenate);
    Arrange "arrange": 2..=2, LikeInput(1), Pure, Exact, Moves, Subscript, vectors(index::arrange);
    Slice "slice": 1..=1, Declared, Pure, Exact, Moves, None, vectors(index::slice);
    Pick "pick": 2..=2, LikeInput(1), MayLeave, Exact, Moves, Subscript, vectors(index::pick);
    Store "store": 3..=3, Updated, MayLeave, Exact, Moves, Subscript, vectors(index::store);
    Cells "cells": 2..=2, Declared, MayFail, Discrete, Resets, Whole, vectors(index::cells);
    OuterSum "outer_sum": 2..=2, Declared, Pure, Exact, Adds, None, vectors(index::outer_sum);
    Which "which": 1..=1, Declared, Pure, Discrete, Resets, Zero, vectors(index::which);
    Mask "mask": 2..=2, Declared, MayLeave, Discrete, Resets, Zero, vectors(index::mask);
    Exclude "exclude": 2..=2, Declared, MayLeave, Discrete, Resets, Whole, vectors(index::exclude);
    Range "range": 2..=2, Declared, MayFail, Exact, Adds, Limit, vectors(index::range);
    CountTo "count_to": 1..=1, Declared, MayFail, Discrete, Resets, Whole, vectors(index::count_to);
    Repeat "repeat": 2..=2, Declared, MayLeave, Exact, Moves, Subscript, vectors(index::repeat);
    Order "order": 1..=1, LikeInput(0), MayLeave, Discrete, Resets, Rank, vectors(index::order);
    /// An order that only serves to sort, so that a near tie does no harm.
    SortingOrder "sorting_order": 1..=1, LikeInput(0), MayLeave, Discrete, Resets, None, vectors(index::order);

    MatrixProduct "matrix_product": 2..=2, Product, Pure, Total, Linear, None, vectors(algebra::matrix_product);
    CrossProduct "cross_product": 2..=2, Product, Pure, Total, Linear, None, vectors(algebra::cross_product);
    VaryingProduct "varying_product": 3..=3, Declared, MayFail, Rounds, Coarse, None, vectors(algebra::varying_product);
    Cholesky "cholesky": 1..=1, LikeInput(0), MayFail, Rounds, Coarse, None, vectors(algebra::cholesky);
    SolveUpper "solve_upper": 2..=2, LikeInput(1), MayFail, Rounds, Coarse, None, vectors(algebra::solve_upper);
    Solve "solve": 2..=2, LikeInput(1), MayFail, Rounds, Coarse, None, vectors(algebra::solve);
    Determinant "determinant": 1..=1, Fixed(2), MayLeave, Rounds, Coarse, None, vectors(algebra::determinant);
    Eigenvalues "eigenvalues": 1..=1, Declared, MayFail, Rounds, Coarse, None, vectors(algebra::eigenvalues);

    /// Has R make the call that the parameter names, on the numbers of the input.
    CallHost "call_host": 1..=1, Declared, CallsHost, Exact, Coarse, None, vectors(needs_host);
    /// The same for a function with jumps, such as `rank`.
    CallHostExactly "call_host_exactly": 1..=1, Declared, CallsHost, Exact, Coarse, Anywhere, vectors(needs_host);
}
