//! A number that carries its slopes in `N` shapes through a series. With none it is a plain number.

use std::ops::{Add, Div, Mul, Sub};

#[derive(Debug, Clone, Copy)]
pub struct Dual<const N: usize> {
    pub value: f64,
    pub slopes: [f64; N],
}

impl<const N: usize> Dual<N> {
    /// The slopes are worked out only as far as they are carried.
    #[inline(always)]
    pub fn new(value: f64, slope: impl FnMut(usize) -> f64) -> Self {
        Self { value, slopes: std::array::from_fn(slope) }
    }

    /// The shape with this number.
    pub fn shape(value: f64, which: usize) -> Self {
        Self::new(value, |k| f64::from(k == which))
    }

    pub fn ln(self) -> Self {
        Self::new(self.value.ln(), |k| self.slopes[k] / self.value)
    }

    pub fn ln_1p(self) -> Self {
        Self::new(self.value.ln_1p(), |k| self.slopes[k] / (1.0 + self.value))
    }

    pub fn exp(self) -> Self {
        let value = self.value.exp();
        Self::new(value, |k| self.slopes[k] * value)
    }

    /// Whether adding it would change neither `total` nor its slopes.
    #[inline(always)]
    pub fn is_lost_in(self, total: Self) -> bool {
        let is_lost = |term: f64, total: f64| term.abs() <= f64::EPSILON / 4.0 * total.abs();
        is_lost(self.value, total.value) && (0..N).all(|k| is_lost(self.slopes[k], total.slopes[k]))
    }
}

impl<const N: usize> From<f64> for Dual<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self::new(value, |_| 0.0)
    }
}

macro_rules! arithmetic {
    ($($trait:ident::$method:ident |$x:ident, $y:ident, $value:tt, $k:ident| $slope:expr;)*) => {$(
        impl<const N: usize, T: Into<Self>> $trait<T> for Dual<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                let ($x, $y): (Self, Self) = (self, other.into());
                let value = $x.value.$method($y.value);
                let $value = value;
                Self::new(value, |$k| $slope)
            }
        }
    )*};
}

arithmetic! {
    Add::add |x, y, _, k| x.slopes[k] + y.slopes[k];
    Sub::sub |x, y, _, k| x.slopes[k] - y.slopes[k];
    Mul::mul |x, y, _, k| x.slopes[k] * y.value + x.value * y.slopes[k];
    Div::div |x, y, ratio, k| (x.slopes[k] - ratio * y.slopes[k]) / y.value;
}
