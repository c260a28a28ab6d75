//! Rules that take a sum before the last steps on its terms, so that those work on one number.

use super::simplifier::Rewrite::{self, Instead};
use super::simplifier::Simplifier;
use crate::program::form::code::Value;
use crate::program::form::operation::Op::*;
use crate::program::kernels::number::position;

/// On fewer elements than this, an operation costs little more than its call.
pub const SHORTEST_WORTHWHILE: usize = 32;

pub fn cheaper_sum(s: &mut Simplifier, terms: Value) -> Option<Rewrite> {
    s.code.length(terms).filter(|&length| length > 1)?;
    let (made, is_long) = (s.definition(terms)?.clone(), is_long(s, terms));
    Some(match (made.op, &made.inputs[..]) {
        (Negate, &[x]) => Instead(Negate, vec![s.compute(Sum, &[x])]),
        (Arrange, &[x, positions]) => Instead(WeightedSum, weights(s, x, positions)?),
        (Multiply, &[x, y]) if s.code.length(x) == s.code.length(y) => Instead(Dot, vec![x, y]),
        (Multiply, &[factor, x] | &[x, factor]) | (Divide, &[x, factor])
            if s.code.is_number(factor) =>
        {
            require_moderate(s, factor, made.op == Divide, is_long)?;
            Instead(made.op, vec![s.compute(Sum, &[x]), factor])
        }
        (Times, &[x, y]) if s.code.length(x) == s.code.length(y) => match s.scaled(x) {
            Some((x, factor)) => Instead(Times, vec![s.compute(WeightedSum, &[x, y]), factor]),
            None => Instead(WeightedSum, vec![x, y]),
        },
        (Times, &[factor, x] | &[x, factor]) if s.code.is_number(factor) => {
            Instead(Times, vec![s.compute(Sum, &[x]), factor])
        }
        (Log, &[x]) if is_long => Instead(SumOfLog, vec![x]),
        (Log1p, &[x]) if is_long => Instead(SumOfLog1p, vec![x]),
        (Add | Subtract, &[x, y]) => Instead(made.op, totals(s, terms, [x, y])?.into()),
        _ => {
            let (x, negated) = s.softplus_argument(terms).filter(|_| is_long)?;
            let x = s.signed(x, negated);
            Instead(SumOfLog1p, vec![s.compute(Exp, &[x])])
        }
    })
}

fn is_long(s: &Simplifier, value: Value) -> bool {
    s.code.length(value) >= Some(SHORTEST_WORTHWHILE)
}

/// Only a factor that makes no infinities can leave a sum. One that varies needs a check, which
/// only a long sum repays.
fn require_moderate(s: &mut Simplifier, factor: Value, divides: bool, is_long: bool) -> Option<()> {
    let [least, most] = if divides { [1e-150, f64::MAX] } else { [0.0, 1e150] };
    if let Some(number) = s.code.number(factor) {
        return (least..=most).contains(&number.abs()).then_some(());
    }
    let size = is_long.then(|| s.compute(Abs, &[factor]))?;
    s.require_within(size, [least, most]);
    Some(())
}

/// The sums of the two `parts` of some terms. In general they could cancel badly, as in
/// sum(y - mean). In a density's formula they cannot, nor if one is a logarithm, which is small.
fn totals(s: &mut Simplifier, terms: Value, parts: [Value; 2]) -> Option<[Value; 2]> {
    let length = s.code.length(terms)?;
    let lengths = parts.map(|part| s.code.length(part));
    let is_logarithm = |&part: &Value| {
        let is_plain = s.definition(part).is_some_and(|made| matches!(made.op, Log | Log1p));
        is_long(s, part) && (is_plain || s.softplus_argument(part).is_some())
    };
    let is_recycled = lengths.iter().any(|&part| part != Some(1) && part != Some(length));
    let is_formula = s.code.values[terms].rounded && lengths.contains(&Some(1));
    (!is_recycled && (is_formula || parts.iter().any(is_logarithm))).then_some(())?;
    let count = s.number(length as f64);
    Some(parts.map(|part| match s.code.is_number(part) {
        true => s.compute(Multiply, &[part, count]),
        false => s.compute(Sum, &[part]),
    }))
}

/// A sum over fixed positions needs no gathering, only how often each occurs.
fn weights(s: &mut Simplifier, source: Value, positions: Value) -> Option<Vec<Value>> {
    let (source, negated) = s.without_sign(source);
    let (length, positions) = (s.code.length(source)?, s.code.constant(positions)?);
    let mut weights = (length <= 8 * positions.len()).then(|| vec![0.0; length])?;
    for &at in positions {
        weights[position(at, length)?] += if negated { -1.0 } else { 1.0 };
    }
    Some(vec![source, s.code.add_constant(weights)])
}
