//! Sums of logarithms, taken as the logarithms of a few products.

use super::call::{Call, Outcome};
use super::elementwise::{Formula, map_into};
use super::number::{is_moderate, is_na};
use super::unary::{Log, Log1p};
use crate::program::exit::Exit;
use crate::simd::{lane, one_block_at_a_time, sum};
use crate::vectorize;

pub fn sum_of_log(call: &mut Call) -> Outcome {
    sum_of::<Log>(call, 0.0)
}

pub fn sum_of_log1p(call: &mut Call) -> Outcome {
    sum_of::<Log1p>(call, 1.0)
}

const PRODUCTS: usize = 16;
/// Few enough factors for a product of ordinary densities not to underflow.
const CHUNK: usize = 16 * PRODUCTS;
/// Each factor adds a rounding error of fixed size, which would show in terms smaller than this.
const LEAST_MEAN_TERM: f64 = 1e-2;

/// The sum of `K`, which is log(shift + x), over the input.
fn sum_of<K: Formula>(call: &mut Call, shift: f64) -> Outcome {
    let (x, mut total) = (call.input(0), 0.0);
    for chunk in x.chunks(CHUNK) {
        total += match vectorize!(call.level, FMA => log_of_product::<FMA>(chunk, shift)) {
            Some(part) if part.abs() >= LEAST_MEAN_TERM * chunk.len() as f64 => part,
            _ => term_by_term::<K>(call, chunk)?,
        };
    }
    // R prefers NA to NaN.
    Exit::Inexact.unless(!(total.is_nan() && x.iter().any(|&x| is_na(x))))?;
    call.give(total)
}

#[inline(never)]
fn term_by_term<K: Formula>(call: &mut Call, x: &[f64]) -> Outcome<f64> {
    let terms = &mut [0.0; CHUNK][..x.len()];
    map_into::<K>(call, x, terms)?;
    Ok(vectorize!(call.level, FMA => sum(terms)))
}

/// `None` if a product is at any point not a positive number of moderate size.
#[inline(always)]
fn log_of_product<const FMA: bool>(x: &[f64], shift: f64) -> Option<f64> {
    let (blocks, rest) = x.as_chunks::<PRODUCTS>();
    let mut products = [1.0; PRODUCTS];
    for (product, x) in products.iter_mut().zip(rest) {
        *product = shift + x;
    }
    let mut least = products;
    for block in blocks {
        for lane in 0..PRODUCTS {
            products[lane] *= shift + block[lane];
            least[lane] = if products[lane] < least[lane] { products[lane] } else { least[lane] };
        }
        one_block_at_a_time();
    }
    let (mut logs, mut irregular) = ([0.0; PRODUCTS], 0);
    for lane in 0..PRODUCTS {
        logs[lane] = lane::log::<FMA>(products[lane]);
        irregular |= u64::from(!(is_moderate(products[lane]) & is_moderate(least[lane])));
    }
    (irregular == 0).then(|| sum(&logs))
}
