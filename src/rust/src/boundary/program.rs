//! Reads the programs that R's compiler writes.

use super::api::*;
use super::convert::{Fields, doubles};
use super::jump::{protect, sexp};
use extendr_api::prelude::*;
use rmcmc_core::error::try_zeros;
use rmcmc_core::program::{
    BackEnd, Code, Exit, Line, Listing, NA, Program, Shape, ValueInfo, fingerprint_only, optimise,
    optimise_script, optimise_with_gradient,
};
use rmcmc_core::simd::Level;
use rmcmc_core::{Error, Result};
use std::sync::Arc;

/// The native program of a `state_function()`, if it has one. Threads may share it. The fields
/// `simd` and `back_end` may pick its kernels and how it runs.
pub fn load_program(description: &Robj) -> Result<Option<Arc<Program>>> {
    let description = Fields::new(description)?;
    let Some(program) = description.optional("program") else { return Ok(None) };
    let fields = Fields::new(program)?;
    let wanted = fields.text("simd").ok();
    let level = Level::available().into_iter().find(|level| Some(level.name()) == wanted);
    let back_end = match fields.text("back_end").ok() {
        Some("interpreter") => BackEnd::Interpreter,
        Some("machine") => BackEnd::Machine,
        _ => BackEnd::Either,
    };
    let (code, level) = (optimised_code(&fields)?, level.unwrap_or_else(Level::best));
    Ok(Some(Arc::new(Program::on(back_end, code, level)?)))
}

/// The program that gives a fingerprint in place of the function's value.
pub fn load_fingerprint(description: &Robj) -> Result<Arc<Program>> {
    let mut code = read_code(&Fields::new(Fields::new(description)?.get("program")?)?)?;
    fingerprint_only(&mut code);
    Ok(Arc::new(Program::new(code, Level::best())?))
}

/// A test may set the field `verify`.
pub fn optimised_code(fields: &Fields) -> Result<Code> {
    let mut code = read_code(fields)?;
    let passes = match fields.text("mode").ok() {
        Some("gradient") => optimise_with_gradient,
        Some("script") => optimise_script,
        _ => optimise,
    };
    passes(&mut code, fields.optional("verify").is_some())?;
    Ok(code)
}

fn read_code(fields: &Fields) -> Result<Code> {
    let indices = |name| -> Result<Vec<usize>> {
        Ok(fields.integers(name)?.iter().map(|&word| word as usize).collect())
    };
    let mut listing = Listing::new(read_registers(fields)?, &indices("inputs")?)?;
    // Each line is its failure and three counts, then its output, its inputs and its parameters.
    let words = indices("words")?;
    let mut rest = &words[..];
    for name in fields.text("operations")?.split_whitespace() {
        let (out, after) = rest[4..].split_at(rest[1]);
        let (inputs, after) = after.split_at(rest[2]);
        let (parameters, after) = after.split_at(rest[3]);
        let (out, failure) = (out.first().copied(), Exit::ALL[rest[0]]);
        listing.push(Line { name, out, inputs, parameters, failure })?;
        rest = after;
    }
    listing.finish(&indices("outputs")?)
}

fn read_registers(fields: &Fields) -> Result<Vec<ValueInfo>> {
    let shapes = fields.integers("capacities")?.iter().zip(fields.integers("ragged")?);
    let mut registers: Vec<ValueInfo> = shapes
        .map(|(&capacity, &ragged)| Shape { capacity: capacity as usize, ragged: ragged != 0 })
        .map(ValueInfo::variable)
        .collect();
    let constants = fields.get("constants")?.as_list().unwrap_or_default();
    for (&at, values) in fields.integers("constant_registers")?.iter().zip(constants.values()) {
        registers[at as usize] = ValueInfo::constant(copy_numbers(&values)?);
    }
    Ok(registers)
}

/// The one copy of a data vector.
fn copy_numbers(values: &Robj) -> Result<Vec<f64>> {
    let mut numbers = try_zeros(values.len())?;
    let (vector, length, out) = (sexp(values), numbers.len(), numbers.as_mut_ptr());
    match values.rtype() {
        _ if length == 0 => {}
        Rtype::Doubles => numbers.copy_from_slice(doubles(values)?),
        // SAFETY: both types store `length` C ints, `out` has room for as many doubles, and
        // `protect` catches a failure to expand a compact sequence.
        Rtype::Integers | Rtype::Logicals => unsafe {
            protect(|| {
                let integers = std::slice::from_raw_parts(INTEGER(vector), length);
                for (at, &value) in integers.iter().enumerate() {
                    out.add(at).write(if value == i32::MIN { NA } else { f64::from(value) });
                }
                R_NilValue
            })?;
        },
        _ => return Err(Error::invalid("The data of a program must be numeric.")),
    }
    Ok(numbers)
}
