//! The operations that draw. Each leaves where R would warn or stop.

use super::sampling::Sampler;
use super::tape::Tape;
use super::variates::{Law, Variates, stopped};
use crate::program::Exit::{Host, Inexact, Invalid};
use crate::program::{Call, Op, Outcome, room};

/// Beyond this, R's discrete generators may warn, or give doubles in place of integers.
const LARGEST_COUNT: f64 = 1e9;
/// The rank statistics take time and memory in proportion to their parameters.
const MOST_RANKS: f64 = 1e5;

/// The memory that draws work in.
#[derive(Default)]
pub struct Draws {
    sampler: Sampler,
    /// The last matrix that was decomposed, and its eigensystem. A proposal's seldom changes.
    decomposed: [Vec<f64>; 2],
    scratch: Vec<f64>,
}

impl Draws {
    #[inline]
    pub fn act(&mut self, tape: &mut Tape<impl Variates>, op: Op, call: &mut Call) -> Outcome {
        match op {
            Op::Draw => draw(tape, call),
            Op::Sample => self.sampler.sample(tape, call),
            Op::Multinomial => self.sampler.multinomial(tape, call),
            Op::Bartlett => bartlett(tape, call),
            Op::Eigensystem => self.eigensystem(&mut tape.source, call),
            _ => Err(Host),
        }
    }

    /// The falling eigenvalues of a matrix with as many rows as the parameter says, and then their
    /// vectors.
    fn eigensystem(&mut self, source: &mut impl Variates, call: &mut Call) -> Outcome {
        let (matrix, rows) = (call.input(0), call.parameters[0]);
        let [last, system] = &mut self.decomposed;
        if last != matrix {
            Invalid.unless(matrix.iter().all(|cell| cell.is_finite()))?;
            last.clear();
            matrix.clone_into(&mut self.scratch);
            system.resize(rows + matrix.len(), 0.0);
            let (values, vectors) = system.split_at_mut(rows);
            Host.unless(source.eigensystem(&mut self.scratch, values, vectors))?;
            values.reverse();
            vectors.reverse();
            vectors.chunks_mut(rows).for_each(<[f64]>::reverse);
            last.extend(matrix);
        }
        room(call.out, system.len())?.copy_from_slice(system);
        Ok(system.len())
    }
}

/// As many draws as the first input says, from the law that the parameter names. The other inputs
/// are its parameters, which are recycled.
#[inline]
fn draw(tape: &mut Tape<impl Variates>, call: &mut Call) -> Outcome {
    let law = Law::NAMED[call.parameters[0]];
    let count = call.number(0)?;
    Inexact.unless(count >= 0.0)?;
    let inputs: [&[f64]; 3] =
        std::array::from_fn(|k| if k + 1 < call.inputs.len() { call.input(k + 1) } else { &[0.0] });
    let out = room(call.out, count as usize)?;
    if let ([&[a], &[b], &[c]], [value]) = (inputs, &mut *out) {
        *value = draw_one(tape, law, [a, b, c])?;
        return Ok(1);
    }
    Invalid.unless(out.is_empty() || inputs.iter().all(|input| !input.is_empty()))?;
    let [a, b, c] = inputs.map(|input| input.iter().copied().cycle());
    let parameters = a.zip(b).zip(c).map(|((a, b), c)| [a, b, c]);
    let is_spread = |[a, b, _]: [f64; 3]| spread(law, a, b).is_some_and(|spread| spread > 0.0);
    if parameters.clone().take(out.len()).all(is_spread) {
        tape.draw(law, [0.0; 3], out).map_err(stopped)?;
        for (value, [a, b, _]) in out.iter_mut().zip(parameters) {
            *value = a + if law == Law::Uniform { b - a } else { b } * *value;
        }
    } else {
        for (value, parameters) in out.iter_mut().zip(parameters) {
            *value = draw_one(tape, law, parameters)?;
        }
    }
    Ok(out.len())
}

/// The width of a uniform law or the sd of a normal one, if both parameters are finite.
#[inline(always)]
fn spread(law: Law, a: f64, b: f64) -> Option<f64> {
    let spread = match law {
        Law::Uniform => b - a,
        Law::Normal => b,
        _ => return None,
    };
    (a.is_finite() && b.is_finite()).then_some(spread)
}

#[inline(always)]
pub fn draw_one(tape: &mut Tape<impl Variates>, law: Law, parameters: [f64; 3]) -> Outcome<f64> {
    if matches!(law, Law::Uniform | Law::Normal) {
        let [centre, other, _] = parameters;
        let spread = spread(law, centre, other).filter(|&spread| spread >= 0.0).ok_or(Inexact)?;
        // A law without spread takes nothing from the stream.
        let unit = if spread > 0.0 { tape.one(law, [0.0; 3]).map_err(stopped)? } else { 0.0 };
        return Ok(centre + spread * unit);
    }
    if law.is_discrete() {
        let is_ranks = matches!(law, Law::SignedRank | Law::Wilcoxon);
        let most = if is_ranks { MOST_RANKS } else { LARGEST_COUNT };
        Inexact.unless(parameters.iter().all(|&parameter| parameter <= most))?;
    }
    let value = tape.one(law, parameters).map_err(stopped)?;
    Invalid.unless(!value.is_nan())?;
    Inexact.unless(!law.is_discrete() || value <= f64::from(i32::MAX)).map(|()| value)
}

/// The upper triangular root of a standard Wishart matrix with as many rows as the parameter says,
/// drawn a column at a time from its diagonal (Bartlett 1933). The input is the degrees of freedom.
fn bartlett(tape: &mut Tape<impl Variates>, call: &mut Call) -> Outcome {
    let (freedom, rows) = (call.number(0)?, call.parameters[0]);
    Invalid.unless(freedom >= rows as f64)?;
    for (k, column) in room(call.out, rows * rows)?.chunks_mut(rows).enumerate() {
        column.fill(0.0);
        column[k] = draw_one(tape, Law::ChiSquared, [freedom - k as f64, 0.0, 0.0])?.sqrt();
        tape.draw(Law::Normal, [0.0; 3], &mut column[..k]).map_err(stopped)?;
    }
    Ok(rows * rows)
}
