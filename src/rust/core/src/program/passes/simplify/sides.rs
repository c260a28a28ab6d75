//! Rules for a costly function that some rows take of one argument and the rest of another, as in
//! `y * log(p) + (1 - y) * log(1 - p)`. Choosing the argument first halves the work.

use super::simplifier::Rewrite::{self, Instead, Same};
use super::simplifier::Simplifier;
use super::sums::SHORTEST_WORTHWHILE;
use crate::program::form::code::Value;
use crate::program::form::operation::Op::{self, *};
use crate::simd::lane::EXP_RANGE;

/// A function, as the operations that make it, and a range in which its values are finite.
type Costly = (&'static [Op], [f64; 2]);

const LOG: Costly = (&[Log], [1e-299, 1e299]);
const LOG_NORMAL_CDF: Costly = (&[LogNormalCdf], [-1e140, 1e140]);
const SOFTPLUS: Costly = (&[Exp, Log1p], [-EXP_RANGE, EXP_RANGE]);

/// A costly function of a value, or of its negative.
#[derive(Clone, Copy)]
struct Applied {
    function: Costly,
    argument: Value,
    negated: bool,
}

/// Constant weights times a costly function.
struct Side {
    /// `Multiply`, `Dot` or `WeightedSum`.
    weighing: Op,
    weights: Value,
    sign: f64,
    applied: Applied,
}

/// `first + sign * second`, where each row has a weight on one side only.
pub fn merged_sides(s: &mut Simplifier, [first, second]: [Value; 2], sign: f64) -> Option<Rewrite> {
    let sides = [side(s, first, 1.0)?, side(s, second, sign)?];
    let is_summed = sides[0].weighing != Multiply;
    let [left, right] = sides.each_ref().map(|side| s.code.constant(side.weights));
    let rows = left?.iter().zip(right?);
    if s.code.length(first) != s.code.length(second)
        || left?.len() != right?.len()
        || rows.clone().any(|(x, y)| (*x == 0.0) == (*y == 0.0) || !(x + y).is_normal())
    {
        return None;
    }
    let takes_first = rows.clone().map(|(x, _)| *x != 0.0).collect();
    let mut weights: Vec<_> = rows.map(|(x, y)| sides[0].sign * x + sides[1].sign * y).collect();
    let values = apply_once(s, takes_first, sides.each_ref().map(|side| side.applied))?;
    // In R, zero times an infinity in the other side is NaN.
    for side in sides.iter().filter(|side| side.weighing != WeightedSum) {
        s.require_within(side.applied.argument, side.applied.function.1);
    }
    if weights.iter().all(|&weight| weight == weights[0]) {
        weights = vec![weights[0]];
    }
    let weights = s.code.add_constant(weights);
    let terms = s.compute(Multiply, &[weights, values]);
    Some(if is_summed { Instead(Sum, vec![terms]) } else { Same(terms) })
}

/// An `ifelse` whose test is constant and whose arms have one function.
pub fn merged_arms(s: &mut Simplifier, test: Value, arms: [Value; 2]) -> Option<Rewrite> {
    let [(yes, negated), (no, also_negated)] = arms.map(|arm| s.without_sign(arm));
    let applied = [application(s, yes)?, application(s, no)?];
    let is_true = |&test: &f64| (!test.is_nan()).then_some(test != 0.0);
    let takes_first = s.code.constant(test)?.iter().map(is_true).collect::<Option<_>>()?;
    let values = (negated == also_negated).then(|| apply_once(s, takes_first, applied))??;
    Some(Same(s.signed(values, negated)))
}

fn side(s: &Simplifier, value: Value, sign: f64) -> Option<Side> {
    let (product, negated) = s.without_sign(value);
    [Multiply, Dot, WeightedSum].into_iter().find_map(|weighing| {
        let [x, y] = s.made_by(weighing, product)?;
        let (weights, values) = if s.code.constant(y).is_some() { (y, x) } else { (x, y) };
        let (values, also_negated) = s.without_sign(values);
        let sign = if negated == also_negated { sign } else { -sign };
        Some(Side { weighing, weights, sign, applied: application(s, values)? })
    })
}

fn application(s: &Simplifier, values: Value) -> Option<Applied> {
    if let Some((argument, negated)) = s.softplus_argument(values) {
        return Some(Applied { function: SOFTPLUS, argument, negated });
    }
    [LOG, LOG_NORMAL_CDF].into_iter().find_map(|function| {
        let [argument] = s.made_by(function.0[0], values)?;
        Some(Applied { function, argument, negated: false })
    })
}

/// The first application in the rows of `takes_first`, and the second in the others.
fn apply_once(s: &mut Simplifier, takes_first: Vec<bool>, applied: [Applied; 2]) -> Option<Value> {
    let ([first, second], rows) = (applied, takes_first.len());
    let fits = applied.iter().all(|applied| s.code.length(applied.argument) == Some(rows));
    if !fits || rows < SHORTEST_WORTHWHILE || first.function != second.function {
        return None;
    }
    let mut by_row = |values: [f64; 2]| {
        let values = takes_first.iter().map(|&is_first| values[usize::from(!is_first)]);
        s.code.add_constant(values.collect())
    };
    let argument = if first.argument == second.argument {
        let signs = by_row(applied.map(|applied| if applied.negated { -1.0 } else { 1.0 }));
        s.compute(Multiply, &[signs, first.argument])
    } else {
        let test = by_row([1.0, 0.0]);
        let [yes, no] = applied.map(|one| s.signed(one.argument, one.negated));
        s.compute(Select, &[test, yes, no])
    };
    Some(first.function.0.iter().fold(argument, |x, &op| s.compute(op, &[x])))
}
