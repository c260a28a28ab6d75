//! R's normal quantiles for many probabilities at once, to the last bit.
//!
//! R uses algorithm AS 241 (Wichura 1988), whose coefficients these are. Its bits depend on how R was
//! compiled, so a form is used only once it has given the host's own values.

use crate::simd::lane::mul_add;
use crate::simd::{Level, SHARES_LIBRARY};
use crate::vectorize;

/// The host's standard normal quantile function.
pub type Quantile = fn(f64) -> f64;

/// The most probabilities in one call.
pub const MOST: usize = 312;
/// The central formula holds this far from a half.
const CENTRE: f64 = 0.425;
/// The formula for the tails holds up to this root of minus the log of the tail.
const NEAR_TAIL: f64 = 5.0;

/// The coefficients of a numerator and a denominator, highest first.
type Ratio = [[f64; 8]; 2];

#[rustfmt::skip]
const CENTRAL: Ratio = [
    [2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
     13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665],
    [5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
     5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0],
];
#[rustfmt::skip]
const OUTER: Ratio = [
    [0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684,
     3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835],
    [1.0507500716444169e-9, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008,
     0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0],
];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Plain,
    /// With each product and sum rounded once, as compilers for ARM write it.
    Fused,
    /// Neither of those gave the host's bits.
    Host,
}

#[derive(Clone, Copy)]
pub struct Inversion {
    host: Quantile,
    form: Form,
    level: Level,
}

impl Inversion {
    pub fn matching(host: Quantile, level: Level) -> Self {
        // Cubes, so that half lie in the tails.
        let trials: [f64; MOST] = std::array::from_fn(|k| ((k as f64 + 0.5) / MOST as f64).powi(3));
        let expected = trials.map(host);
        let [plain, fused, own] =
            [Form::Plain, Form::Fused, Form::Host].map(|form| Self { host, form, level });
        let agrees = |inversion: &Self| {
            let mut found = [0.0; MOST];
            inversion.invert(&trials, &mut found);
            found == expected
        };
        [plain, fused].into_iter().find(agrees).unwrap_or(own)
    }

    /// Writes the quantile of each of at most [`MOST`] probabilities.
    pub fn invert(&self, probabilities: &[f64], out: &mut [f64]) {
        match self.form {
            Form::Plain => self.invert_as::<false>(probabilities, out),
            Form::Fused => self.invert_as::<true>(probabilities, out),
            Form::Host => out.iter_mut().zip(probabilities).for_each(|(z, &p)| *z = (self.host)(p)),
        }
    }

    fn invert_as<const FUSED: bool>(&self, probabilities: &[f64], out: &mut [f64]) {
        vectorize!(self.level, FMA => for (z, &p) in out.iter_mut().zip(probabilities) {
            let offset = p - 0.5;
            let [above, below] = sides::<FUSED>(&CENTRAL, mul_add::<FUSED>(-offset, offset, 0.180625));
            *z = offset * above / below;
        });
        // Gathered without a branch, which no processor could predict.
        let (mut places, mut count) = ([0; MOST + 1], 0);
        for (place, &p) in (0u16..).zip(probabilities) {
            places[count] = place;
            count += usize::from((p - 0.5).abs() > CENTRE);
        }
        let places = places[..count].iter().map(|&place| usize::from(place));
        if !SHARES_LIBRARY {
            return places.for_each(|at| out[at] = (self.host)(probabilities[at]));
        }
        let tails = &mut [0.0; MOST][..count.next_multiple_of(8)];
        for (tail, at) in tails.iter_mut().zip(places.clone()) {
            let p = probabilities[at];
            *tail = -f64::min(p, 0.5 - p + 0.5).ln();
        }
        vectorize!(self.level, FMA => for tail in tails.iter_mut() {
            let root = tail.sqrt();
            let [above, below] = sides::<FUSED>(&OUTER, root - 1.6);
            *tail = if root <= NEAR_TAIL { above / below } else { f64::NAN };
        });
        for (&size, at) in tails.iter().zip(places) {
            let p = probabilities[at];
            out[at] = if size.is_nan() { (self.host)(p) } else { size.copysign(p - 0.5) };
        }
    }
}

/// Both polynomials by Horner's rule, which fixes the rounding.
#[inline(always)]
fn sides<const FUSED: bool>(ratio: &Ratio, x: f64) -> [f64; 2] {
    let (mut above, mut below) = (ratio[0][0], ratio[1][0]);
    for (&next_above, &next_below) in ratio[0][1..].iter().zip(&ratio[1][1..]) {
        above = mul_add::<FUSED>(above, x, next_above);
        below = mul_add::<FUSED>(below, x, next_below);
    }
    [above, below]
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// One probability at a time, as a host would.
    pub fn quantile<const FUSED: bool>(p: f64) -> f64 {
        let offset = p - 0.5;
        if offset.abs() <= CENTRE {
            let x = mul_add::<FUSED>(-offset, offset, 0.180625);
            let [above, below] = sides::<FUSED>(&CENTRAL, x);
            return offset * above / below;
        }
        let root = (-p.min(0.5 - p + 0.5).ln()).sqrt();
        let [above, below] = sides::<FUSED>(&OUTER, root - 1.6);
        if root <= NEAR_TAIL { above / below } else { root + 100.0 }.copysign(offset)
    }

    #[test]
    fn any_host_gets_its_own_bits() {
        let other: Quantile = |p| quantile::<false>(p).next_up();
        let hosts: [(Quantile, _); 3] = [
            (quantile::<false>, Form::Plain),
            (quantile::<true>, Form::Fused),
            (other, Form::Host),
        ];
        let edges = [1e-18, 1e-12, 1.4e-11, 0.075, 0.5, 0.925, 1.0 - 1e-12, 1.0];
        let spread = (1..200).map(|k| (f64::from(k) * 0.618_033_988_7).fract());
        let probabilities = Vec::from_iter(spread.chain(edges));
        for ((host, form), level) in
            hosts.iter().flat_map(|host| Level::available().into_iter().map(move |l| (*host, l)))
        {
            let (inversion, mut found) = (Inversion::matching(host, level), probabilities.clone());
            inversion.invert(&probabilities, &mut found);
            assert_eq!(inversion.form, form);
            assert_eq!(found, Vec::from_iter(probabilities.iter().map(|&p| host(p))));
        }
    }

    #[test]
    fn the_formulas_invert_the_normal_distribution() {
        for p in [2e-11, 1e-5, 0.07, 0.08, 0.3, 0.9, 0.999] {
            let back = 0.5 * libm::erfc(-quantile::<false>(p) / 2f64.sqrt());
            assert!((back / p - 1.0).abs() < 1e-13, "{p}");
        }
    }
}
