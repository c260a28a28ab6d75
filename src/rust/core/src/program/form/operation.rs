//! Every operation, and the one table of their properties. A kernel's comment says what it does.

use super::properties::{Effect, Precision, Properties, ShapeRule::*};
use crate::program::kernels::call::{Call, Kernel, Outcome};
use crate::program::kernels::elementwise::{binary, unary, unary_after as after};
use crate::program::kernels::{algebra, distribution, elementwise, guard, index, log_sum, reduce};
use crate::program::kernels::{binary::*, unary::*};

macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        $op:ident $name:literal:
        $inputs:expr, $shape:expr, $effect:ident, $precision:ident, $kernel:expr;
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

// Variant and name: how many inputs, shape rule, effect, precision, kernel.
operations! {
    Add "add": 2..=2, Recycled, Pure, Exact, binary::<Add>();
    Subtract "subtract": 2..=2, Recycled, Pure, Exact, binary::<Subtract>();
    Multiply "multiply": 2..=2, Recycled, Pure, Exact, binary::<Multiply>();
    Divide "divide": 2..=2, Recycled, Pure, Exact, binary::<Divide>();
    Lesser "lesser": 2..=2, Recycled, Pure, Exact, binary::<Lesser>();
    Greater "greater": 2..=2, Recycled, Pure, Exact, binary::<Greater>();
    Power "power": 2..=2, Recycled, Pure, Rounds, binary::<Power>();
    Modulo "modulo": 2..=2, Recycled, Pure, Rounds, binary::<Modulo>();
    Atan2 "atan2": 2..=2, Recycled, Pure, Rounds, binary::<Atan2>();
    RoundDigits "round_digits": 2..=2, Recycled, Pure, Rounds, binary::<RoundDigits>();
    /// log1p(exp(x)), given x and its `SoftplusExcess`.
    Softplus "softplus": 2..=2, Recycled, Pure, Rounds, binary::<Softplus>();
    /// log1p(exp(-x)), given the same.
    SoftplusOfNegative "softplus_of_negative": 2..=2, Recycled, Pure, Rounds, binary::<SoftplusOfNegative>();
    Less "less": 2..=2, Recycled, Pure, Comparison, binary::<Less>();
    LessEqual "less_equal": 2..=2, Recycled, Pure, Comparison, binary::<LessEqual>();
    Equal "equal": 2..=2, Recycled, Pure, Comparison, binary::<Equal>();
    NotEqual "not_equal": 2..=2, Recycled, Pure, Comparison, binary::<NotEqual>();
    And "and": 2..=2, Recycled, Pure, Discrete, binary::<And>();
    Or "or": 2..=2, Recycled, Pure, Discrete, binary::<Or>();
    Quotient "quotient": 2..=2, Recycled, Pure, Discrete, binary::<Quotient>();

    Negate "negate": 1..=1, Recycled, Pure, Exact, unary::<Negate>();
    Abs "abs": 1..=1, Recycled, Pure, Exact, unary::<Abs>();
    Sqrt "sqrt": 1..=1, Recycled, Pure, Exact, unary::<Sqrt>();
    Exp "exp": 1..=1, Recycled, Pure, System, unary::<Exp>();
    Log "log": 1..=1, Recycled, Pure, System, unary::<Log>();
    Cube "cube": 1..=1, Recycled, Pure, Rounds, unary::<Cube>();
    FourthPower "fourth_power": 1..=1, Recycled, Pure, Rounds, unary::<FourthPower>();
    Log1p "log1p": 1..=1, Recycled, Pure, Rounds, unary::<Log1p>();
    /// log(exp(x)), which overflows where R's does.
    LogExp "log_exp": 1..=1, Recycled, Pure, Rounds, unary::<LogExp>();
    /// log1p(exp(-|x|)).
    SoftplusExcess "softplus_excess": 1..=1, Recycled, Pure, Rounds, after::<Decay, SoftplusExcess>();
    Expm1 "expm1": 1..=1, Recycled, Pure, Rounds, unary::<Expm1>();
    Log2 "log2": 1..=1, Recycled, Pure, Rounds, unary::<Log2>();
    Log10 "log10": 1..=1, Recycled, Pure, Rounds, unary::<Log10>();
    Sin "sin": 1..=1, Recycled, Pure, Rounds, unary::<Sin>();
    Cos "cos": 1..=1, Recycled, Pure, Rounds, unary::<Cos>();
    Tan "tan": 1..=1, Recycled, Pure, Rounds, unary::<Tan>();
    Asin "asin": 1..=1, Recycled, Pure, Rounds, unary::<Asin>();
    Acos "acos": 1..=1, Recycled, Pure, Rounds, unary::<Acos>();
    Atan "atan": 1..=1, Recycled, Pure, Rounds, unary::<Atan>();
    Sinh "sinh": 1..=1, Recycled, Pure, Rounds, unary::<Sinh>();
    Cosh "cosh": 1..=1, Recycled, Pure, Rounds, unary::<Cosh>();
    Tanh "tanh": 1..=1, Recycled, Pure, Rounds, unary::<Tanh>();
    Asinh "asinh": 1..=1, Recycled, Pure, Rounds, unary::<Asinh>();
    Acosh "acosh": 1..=1, Recycled, Pure, Rounds, unary::<Acosh>();
    Atanh "atanh": 1..=1, Recycled, Pure, Rounds, unary::<Atanh>();
    Lgamma "lgamma": 1..=1, Recycled, Pure, Rounds, unary::<Lgamma>();
    Gamma "gamma": 1..=1, Recycled, Pure, Rounds, unary::<Gamma>();
    Digamma "digamma": 1..=1, Recycled, Pure, Rounds, unary::<Digamma>();
    Trigamma "trigamma": 1..=1, Recycled, Pure, Rounds, unary::<Trigamma>();
    NormalCdf "normal_cdf": 1..=1, Recycled, Pure, Rounds, unary::<NormalCdf>();
    LogNormalCdf "log_normal_cdf": 1..=1, Recycled, Pure, Rounds, after::<NormalTail, LogNormalCdf>();
    NormalQuantile "normal_quantile": 1..=1, Recycled, Pure, Rounds, unary::<NormalQuantile>();
    Floor "floor": 1..=1, Recycled, Pure, Discrete, unary::<Floor>();
    Ceiling "ceiling": 1..=1, Recycled, Pure, Discrete, unary::<Ceiling>();
    Trunc "trunc": 1..=1, Recycled, Pure, Discrete, unary::<Trunc>();
    Round "round": 1..=1, Recycled, Pure, Discrete, unary::<Round>();
    Sign "sign": 1..=1, Recycled, Pure, Discrete, unary::<Sign>();
    AsInteger "as_integer": 1..=1, Recycled, Pure, Discrete, unary::<AsInteger>();
    Not "not": 1..=1, Recycled, Pure, Discrete, unary::<Not>();
    IsNa "is_na": 1..=1, Recycled, Pure, Discrete, unary::<IsNa>();
    IsNan "is_nan": 1..=1, Recycled, Pure, Discrete, unary::<IsNan>();
    IsFinite "is_finite": 1..=1, Recycled, Pure, Discrete, unary::<IsFinite>();
    IsInfinite "is_infinite": 1..=1, Recycled, Pure, Discrete, unary::<IsInfinite>();

    Select "select": 3..=3, Masked, MayLeave, Exact, vectors(elementwise::select);
    Where "where": 3..=3, Recycled, MayLeave, Exact, vectors(elementwise::select_recycled);
    GammaCdf "gamma_cdf": 2..=2, Recycled, MayLeave, Rounds, vectors(distribution::gamma_cdf);
    BetaCdf "beta_cdf": 3..=3, Recycled, MayLeave, Rounds, vectors(distribution::beta_cdf);

    Require "require": 1..=1, Guard, MayFail, Exact, vectors(guard::require);
    RequireWithin "require_within": 3..=5, Guard, MayFail, Exact, vectors(guard::require_within);
    RequireApart "require_apart": 2..=2, Guard, MayFail, Exact, vectors(guard::require_apart);

    Sum "sum": 1..=1, Total, Pure, Rounds, vectors(reduce::sum);
    Dot "dot": 2..=2, Total, Pure, Rounds, vectors(reduce::dot);
    WeightedSum "weighted_sum": 2..=2, Total, Pure, Rounds, vectors(reduce::weighted_sum);
    SumOfLog "sum_of_log": 1..=1, Total, Pure, Rounds, vectors(log_sum::sum_of_log);
    SumOfLog1p "sum_of_log1p": 1..=1, Total, Pure, Rounds, vectors(log_sum::sum_of_log1p);
    Product "product": 1..=1, Fixed(1), Pure, Rounds, vectors(reduce::product);
    Length "length": 1..=1, Fixed(1), Pure, Discrete, vectors(reduce::length);
    Any "any": 1..=1, Fixed(1), Pure, Discrete, vectors(reduce::search::<true>);
    All "all": 1..=1, Fixed(1), Pure, Discrete, vectors(reduce::search::<false>);
    Max "max": 1..=1, Fixed(1), MayLeave, Exact, vectors(reduce::max);
    Min "min": 1..=1, Fixed(1), MayLeave, Exact, vectors(reduce::min);
    WhichMax "which_max": 1..=1, Fixed(1), MayLeave, Discrete, vectors(reduce::which_extreme::<1>);
    WhichMin "which_min": 1..=1, Fixed(1), MayLeave, Discrete, vectors(reduce::which_extreme::<-1>);
    Cumsum "cumsum": 1..=1, LikeInput(0), MayLeave, Rounds, vectors(reduce::cumsum);
    Cumprod "cumprod": 1..=1, LikeInput(0), MayLeave, Rounds, vectors(reduce::cumprod);
    Cummax "cummax": 1..=1, LikeInput(0), MayLeave, Exact, vectors(reduce::cummax);
    Cummin "cummin": 1..=1, LikeInput(0), MayLeave, Exact, vectors(reduce::cummin);

    /// The same numbers in another shape, if they fit it.
    Copy "copy": 1..=1, Declared, MayLeave, Exact, vectors(index::concatenate);
    Concatenate "concatenate": 0..=usize::MAX, Joined, Pure, Exact, vectors(index::concatenate);
    Arrange "arrange": 2..=2, LikeInput(1), Pure, Exact, vectors(index::arrange);
    Slice "slice": 1..=1, Declared, Pure, Exact, vectors(index::slice);
    Pick "pick": 2..=2, LikeInput(1), MayLeave, Exact, vectors(index::pick);
    Store "store": 3..=3, Updated, MayLeave, Exact, vectors(index::store);
    Cells "cells": 2..=2, Declared, MayFail, Discrete, vectors(index::cells);
    Which "which": 1..=1, Declared, Pure, Discrete, vectors(index::which);
    Mask "mask": 2..=2, Declared, MayLeave, Discrete, vectors(index::mask);
    Exclude "exclude": 2..=2, Declared, MayLeave, Discrete, vectors(index::exclude);
    Range "range": 2..=2, Declared, MayFail, Exact, vectors(index::range);
    CountTo "count_to": 1..=1, Declared, MayFail, Discrete, vectors(index::count_to);
    Repeat "repeat": 2..=2, Declared, MayLeave, Exact, vectors(index::repeat);
    Order "order": 1..=1, LikeInput(0), MayLeave, Discrete, vectors(index::order);

    MatrixProduct "matrix_product": 2..=2, Product, Pure, Rounds, vectors(algebra::matrix_product);
    CrossProduct "cross_product": 2..=2, Product, Pure, Rounds, vectors(algebra::cross_product);
    Cholesky "cholesky": 1..=1, LikeInput(0), MayFail, Rounds, vectors(algebra::cholesky);
    SolveUpper "solve_upper": 2..=2, LikeInput(1), MayFail, Rounds, vectors(algebra::solve_upper);
    Solve "solve": 2..=2, LikeInput(1), MayFail, Rounds, vectors(algebra::solve);
    Determinant "determinant": 1..=1, Fixed(2), MayLeave, Rounds, vectors(algebra::determinant);
    Eigenvalues "eigenvalues": 1..=1, Declared, MayFail, Rounds, vectors(algebra::eigenvalues);
}
