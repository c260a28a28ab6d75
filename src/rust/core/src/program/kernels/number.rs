//! The special numbers that kernels take and give.

use crate::program::exit::Exit;

/// R's missing value: a NaN with this payload.
pub const NA: f64 = f64::from_bits(0x7ff8_0000_0000_07a2);
/// What a kernel for one number returns in order to leave as [`Exit::Inexact`].
pub const INEXACT: f64 = f64::from_bits(0x7ff8_0000_0def_e200);
/// The same for [`Exit::Invalid`].
pub const INVALID: f64 = f64::from_bits(0x7ff8_0000_0def_e201);

pub fn is_na(x: f64) -> bool {
    x.is_nan() && x.to_bits() as u32 == NA.to_bits() as u32
}

#[inline(always)]
pub fn is_moderate(x: f64) -> bool {
    (1e-299..=1e299).contains(&x)
}

/// The first of two equals, as a zero's sign may matter, and the first if either is NaN.
#[inline(always)]
pub fn greater(x: f64, y: f64) -> f64 {
    if y > x { y } else { x }
}

#[inline(always)]
pub fn lesser(x: f64, y: f64) -> f64 {
    if y < x { y } else { x }
}

/// A product in which a zero wins, even against an infinity or NaN.
#[inline(always)]
pub fn times(x: f64, y: f64) -> f64 {
    if (x == 0.0) | (y == 0.0) { 0.0 } else { x * y }
}

/// A quotient in which a zero on top wins.
#[inline(always)]
pub fn share(x: f64, y: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x / y }
}

/// Vets the result of a kernel for one number. A NaN made from numbers is worth R's warning.
#[inline(always)]
pub fn vet(result: f64, inputs: [f64; 2], warns: &mut bool) -> Result<f64, Exit> {
    if result.is_nan() {
        Exit::Inexact.unless(result.to_bits() != INEXACT.to_bits())?;
        Exit::Invalid.unless(result.to_bits() != INVALID.to_bits())?;
        *warns |= !inputs[0].is_nan() && !inputs[1].is_nan();
    }
    Ok(result)
}

/// The offset that a positive subscript names in a vector of this length.
#[inline(always)]
pub fn position(subscript: f64, length: usize) -> Option<usize> {
    let offset = (subscript as i32 as usize).wrapping_sub(1);
    (offset < length).then_some(offset)
}
