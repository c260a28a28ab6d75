//! Elementary functions of one number, without branches or tables, so that loops over them
//! vectorise. Each is accurate to a few units in the last place inside its stated range.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LOG2_E};

/// ln 2 in two parts; the first has so few bits that its multiples are exact.
const LN2_HIGH: f64 = 0.693_359_375;
const LN2_LOW: f64 = -2.121_944_400_546_905_8e-4;
/// Adding this rounds to an integer and leaves it in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// Beyond this, exp overflows or nears the subnormals.
pub const EXP_RANGE: f64 = 708.0;

/// `a * b + c`, fused where that is one instruction.
#[inline(always)]
pub fn mul_add<const FMA: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FMA { a.mul_add(b, c) } else { a * b + c }
}

/// The polynomial with these coefficients, lowest first. Even and odd terms run as two chains.
#[inline(always)]
pub fn polynomial<const FMA: bool, const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let square = x * x;
    let mut term = N / 2 * 2 - 2;
    let (mut even, mut odd) = (coefficients[term], coefficients[term + 1]);
    if N % 2 == 1 {
        even = mul_add::<FMA>(coefficients[N - 1], square, even);
    }
    while term > 0 {
        term -= 2;
        even = mul_add::<FMA>(even, square, coefficients[term]);
        odd = mul_add::<FMA>(odd, square, coefficients[term + 1]);
    }
    mul_add::<FMA>(odd, x, even)
}

/// (exp(r) - 1 - r) / r² for |r| <= ln 2 / 2. Like the next, a Chebyshev fit made at 60 digits,
/// whose error is below a tenth of a unit in the last place.
const EXP_FIT: [f64; 10] = [
    0.5000000000000001,
    0.16666666666666669,
    0.04166666666662413,
    0.008333333333330062,
    0.0013888888917213717,
    0.00019841269863053618,
    2.4801521295954376e-05,
    2.7557268459997064e-06,
    2.7620088445409746e-07,
    2.510038549551032e-08,
];

/// (2 atanh(s) - 2s) / s³ in s², for |s| <= 0.172.
const ATANH_FIT: [f64; 7] = [
    0.666666666666667,
    0.3999999999989931,
    0.2857142862606338,
    0.22222211120449298,
    0.1818289017031397,
    0.15331686868638428,
    0.14616878919029822,
];

/// exp(x) for |x| <= [`EXP_RANGE`].
#[inline(always)]
pub fn exp<const FMA: bool>(x: f64) -> f64 {
    let shifted = mul_add::<FMA>(x, LOG2_E, ROUNDER);
    let power = shifted - ROUNDER;
    let r = mul_add::<FMA>(power, -LN2_LOW, mul_add::<FMA>(power, -LN2_HIGH, x));
    let mantissa = 1.0 + mul_add::<FMA>(r * r, polynomial::<FMA, 10>(r, &EXP_FIT), r);
    f64::from_bits(mantissa.to_bits().wrapping_add(shifted.to_bits() << 52))
}

/// log((1 + s) / (1 - s)) for |s| <= 0.172.
#[inline(always)]
fn twice_atanh<const FMA: bool>(s: f64) -> f64 {
    let square = s * s;
    mul_add::<FMA>(s * square, polynomial::<FMA, 7>(square, &ATANH_FIT), s + s)
}

/// Writes a positive normal `x` as `mantissa * 2^power`, with the mantissa within √2 of 1.
#[inline(always)]
fn split(x: f64) -> (f64, f64) {
    let biased = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let mantissa = x.to_bits().wrapping_add(1f64.to_bits()).wrapping_sub(biased << 52);
    let power = f64::from_bits(ROUNDER.to_bits() | biased) - (ROUNDER + 1023.0);
    (f64::from_bits(mantissa), power)
}

#[inline(always)]
fn add_ln2_times<const FMA: bool>(power: f64, x: f64) -> f64 {
    mul_add::<FMA>(power, LN2_HIGH, mul_add::<FMA>(power, LN2_LOW, x))
}

/// log(x) for positive, finite, normal x.
#[inline(always)]
pub fn log<const FMA: bool>(x: f64) -> f64 {
    let (mantissa, power) = split(x);
    add_ln2_times::<FMA>(power, twice_atanh::<FMA>((mantissa - 1.0) / (mantissa + 1.0)))
}

/// log(1 + x) for finite x > -1 that is zero or not within 1e-300 of it.
#[inline(always)]
pub fn log1p<const FMA: bool>(x: f64) -> f64 {
    let (mantissa, power) = split(1.0 + x);
    // Near 1, `1 + x` has lost bits that x still has.
    let excess = if power.abs() <= 1.0 {
        let scale = if power == 0.0 {
            1.0
        } else if power > 0.0 {
            0.5
        } else {
            2.0
        };
        mul_add::<FMA>(x, scale, scale - 1.0)
    } else {
        mantissa - 1.0
    };
    add_ln2_times::<FMA>(power, twice_atanh::<FMA>(excess / (excess + 2.0)))
}

/// log(1 + x) for 0 <= x <= 1.
#[inline(always)]
pub fn log1p_of_fraction<const FMA: bool>(x: f64) -> f64 {
    let halve = x > std::f64::consts::SQRT_2 - 1.0;
    let s = if halve { x - 1.0 } else { x } / (x + if halve { 3.0 } else { 2.0 });
    twice_atanh::<FMA>(s) + if halve { std::f64::consts::LN_2 } else { 0.0 }
}

/// log(1 + exp(-|x|)) for |x| <= [`EXP_RANGE`]: the part of log(1 + exp(x)) that x and -x share.
#[inline(always)]
pub fn softplus_excess<const FMA: bool>(x: f64) -> f64 {
    log1p_of_fraction::<FMA>(exp::<FMA>(-x.abs()))
}

/// Up to this, [`sine`] takes whole quarter turns off exactly.
pub const SINE_RANGE: f64 = 1e5;

/// π / 2 in three parts; the first two have so few bits that their multiples are exact.
const QUARTER_TURN: [f64; 3] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];

/// The coefficients of x^first, x^(first + 2) and so on in the series of the sine or the cosine.
const fn taylor_terms(first: usize) -> [f64; 8] {
    let (mut terms, mut term, mut power) = ([0.0; 8], 1.0, 1);
    while power < first + 16 {
        term /= power as f64;
        if power >= first && (power - first).is_multiple_of(2) {
            terms[(power - first) / 2] = if power % 4 < 2 { term } else { -term };
        }
        power += 1;
    }
    terms
}

/// The sine of `x` plus so many quarter turns, for |x| <= [`SINE_RANGE`].
#[inline(always)]
fn turned_sine<const FMA: bool>(x: f64, quarters: u64) -> f64 {
    let shifted = mul_add::<FMA>(x, FRAC_2_PI, ROUNDER);
    let (turns, quadrant) = (shifted - ROUNDER, shifted.to_bits() + quarters);
    let rest = QUARTER_TURN.iter().fold(x, |rest, &part| mul_add::<FMA>(-turns, part, rest));
    let square = rest * rest;
    let sine = rest
        * mul_add::<FMA>(square, polynomial::<FMA, 8>(square, &const { taylor_terms(3) }), 1.0);
    let cosine =
        mul_add::<FMA>(square, polynomial::<FMA, 8>(square, &const { taylor_terms(2) }), 1.0);
    let size = if quadrant & 1 == 0 { sine } else { cosine };
    f64::from_bits(size.to_bits() ^ ((quadrant & 2) << 62))
}

#[inline(always)]
pub fn sine<const FMA: bool>(x: f64) -> f64 {
    turned_sine::<FMA>(x, 0)
}

#[inline(always)]
pub fn cosine<const FMA: bool>(x: f64) -> f64 {
    turned_sine::<FMA>(x, 1)
}
