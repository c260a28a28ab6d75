//! The way back through products, extremes and running totals.

use crate::program::kernels::call::{Call, Outcome, room};
use crate::program::kernels::number::times;

/// For each element, the product of the others, given that of all.
pub fn other_factors(call: &mut Call) -> Outcome {
    let (x, product) = (call.input(0), call.number(1)?);
    let out = room(call.out, x.len())?;
    if product.is_normal() {
        out.iter_mut().zip(x).for_each(|(others, x)| *others = product / x);
        return Ok(x.len());
    }
    let mut note = |so_far: f64, (others, &x): (&mut f64, &f64)| {
        *others = times(*others, so_far);
        times(so_far, x)
    };
    out.fill(1.0);
    out.iter_mut().zip(x).fold(1.0, &mut note);
    out.iter_mut().zip(x).rfold(1.0, &mut note);
    Ok(x.len())
}

/// Where each running extreme of the second input first stands in the first, or 0 for a NaN.
pub fn places(call: &mut Call) -> Outcome {
    let (x, mut offset) = (call.input(0), 0);
    call.collect(call.input(1).iter().map(|extreme| {
        offset += x[offset..].iter().take_while(|&x| x != extreme).count();
        Ok(if offset < x.len() { (offset + 1) as f64 } else { 0.0 })
    }))
}

/// Running sums from the last element to the first.
pub fn cumsum_back(call: &mut Call) -> Outcome {
    let x = call.input(0);
    room(call.out, x.len())?.iter_mut().zip(x).rfold(0.0, |later, (total, x)| {
        *total = later + x;
        *total
    });
    Ok(x.len())
}

/// The adjoint of `cumprod`'s factors, from that of its products, the factors and the products.
pub fn cumprod_back(call: &mut Call) -> Outcome {
    let (adjoints, factors, products) = (call.input(0), call.input(1), call.input(2));
    let mut later = 0.0;
    for (at, result) in room(call.out, adjoints.len())?.iter_mut().enumerate().rev() {
        let whole = adjoints[at] + later;
        *result = if at == 0 { whole } else { times(whole, products[at - 1]) };
        later = times(whole, factors[at]);
    }
    Ok(adjoints.len())
}
