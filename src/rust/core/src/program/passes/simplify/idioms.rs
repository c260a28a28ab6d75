//! Chooses the rule for an operation, and holds those that concern it alone.

use super::sides::{merged_arms, merged_sides};
use super::simplifier::Rewrite::{self, Instead, Part, Same};
use super::simplifier::{Simplifier, softplus};
use super::sums::cheaper_sum;
use crate::program::form::code::{Code, Value};
use crate::program::form::operation::Op::{self, *};
use crate::program::kernels::number::position;
use crate::simd::lane::EXP_RANGE;

pub fn rewrite(s: &mut Simplifier, op: Op, inputs: &[Value], out: Value) -> Option<Rewrite> {
    let is = |at: Value, number: f64| s.code.number(at).map(f64::to_bits) == Some(number.to_bits());
    // Against these, a zero wins of itself.
    let is_plain = |at| s.code.constant(at).is_some_and(|all| all.iter().all(|x| x.is_normal()));
    Some(match (op, inputs) {
        (Multiply | Divide | Power, &[x, y]) if is(y, 1.0) => Same(x),
        (Multiply, &[x, y]) if is(x, 1.0) => Same(y),
        (Times, &[x, by] | &[by, x]) if s.code.is_number(by) && s.scaled(x).is_some() => {
            let (x, factor) = s.scaled(x)?;
            Instead(Times, vec![x, s.compute(Times, &[factor, by])])
        }
        (Negate, &[x]) if s.made_by::<2>(Times, x).is_some() && s.scaled(x).is_some() => {
            let (x, factor) = s.scaled(x)?;
            Instead(Times, vec![x, s.compute(Negate, &[factor])])
        }
        (Times, &[x, y]) if is_plain(x) || is_plain(y) => Instead(Multiply, vec![x, y]),
        (Share, &[x, y]) if is_plain(x) || is_plain(y) => Instead(Divide, vec![x, y]),
        (Subtract, &[x, y]) if is(y, 0.0) => Same(x),
        (Power, &[x, y]) if is(y, 2.0) => Instead(Multiply, vec![x, x]),
        (Power, &[x, y]) if is(y, 3.0) => Instead(Cube, vec![x]),
        (Power, &[x, y]) if is(y, 4.0) => Instead(FourthPower, vec![x]),
        (Negate, &[x]) => Same(s.made_by::<1>(Negate, x)?[0]),
        (Log, &[x]) => Instead(LogExp, s.made_by::<1>(Exp, x)?.into()),
        (Log1p, &[x]) => {
            let (x, negated) = s.without_sign(s.made_by::<1>(Exp, x)?[0]);
            Instead(softplus(negated), vec![x, s.compute(SoftplusExcess, &[x])])
        }
        (Add, &[x, y]) => merged_sides(s, [x, y], 1.0)?,
        (Subtract, &[x, y]) => match reflected_softplus(s, x, y) {
            Some(reflected) => Instead(Negate, vec![reflected]),
            None => merged_sides(s, [x, y], -1.0)?,
        },
        (Select | Where, &[test, yes, no]) if yes == no => Same(either_arm(s, out, test, yes)?),
        (Select | Where, &[test, yes, no]) => merged_arms(s, test, [yes, no])?,
        (Sum, &[terms]) => cheaper_sum(s, terms)?,
        (Slice, &[x]) if s.code.shape(x) == s.code.shape(out) => Same(x),
        (Arrange, &[source, positions]) => Part(source, first_of_run(s.code, source, positions)?),
        (Pick, &[source, positions]) => {
            let length = s.code.length(source)?;
            let is_plain = |&at: &f64| position(at, length).is_some() && at.fract() == 0.0;
            let all_plain = s.code.constant(positions)?.iter().all(is_plain);
            all_plain.then(|| Instead(Arrange, vec![source, positions]))?
        }
        _ => return None,
    })
}

/// softplus(-x), given x and softplus(x), for x - softplus(x) is its negative. That holds in R
/// only while exp(x) does not overflow.
fn reflected_softplus(s: &mut Simplifier, signed: Value, of_signed: Value) -> Option<Value> {
    let (x, negated) = s.without_sign(signed);
    let inputs = s.made_by::<2>(softplus(negated), of_signed).filter(|inputs| inputs[0] == x)?;
    s.require_within(x, [-EXP_RANGE, EXP_RANGE]);
    Some(s.compute(softplus(!negated), &inputs))
}

/// The one arm of an `ifelse` whose arms are the same, if it is NA wherever the test is.
fn either_arm(s: &Simplifier, out: Value, test: Value, arm: Value) -> Option<Value> {
    let compared = [Less, LessEqual].into_iter().find_map(|op| s.made_by::<2>(op, test))?;
    let is_number = |at: Value| s.code.number(at).is_some_and(|number| !number.is_nan());
    let (x, _) = s.softplus_argument(s.without_sign(arm).0)?;
    let follows_x = compared.iter().all(|&side| side == x || is_number(side));
    (follows_x && s.code.length(arm)? == s.code.length(out)?).then_some(arm)
}

/// The offset of the first position, if the others follow it one by one.
fn first_of_run(code: &Code, source: Value, positions: Value) -> Option<usize> {
    let (length, positions) = (code.length(source)?, code.constant(positions)?);
    let first = position(*positions.first()?, length)?;
    let mut offsets = positions.iter().zip(first..);
    offsets.all(|(&at, offset)| position(at, length) == Some(offset)).then_some(first)
}
