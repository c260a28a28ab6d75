//! Functions of numbers that derivatives need. None leaves: a NaN may yet meet a zero.

use crate::program::kernels::elementwise::{Formula, formula};
use crate::program::kernels::gamma_functions::{digamma, digamma_gap, polygamma};
use crate::program::kernels::number::{is_moderate, share};
use crate::simd::lane::{self, EXP_RANGE};
use crate::simd::special::{self, is_moderate_rise};

formula!(Share, |x, y| share(x, y), everywhere);
formula!(IfTrue, |x, test| if test.abs() > 0.0 { x } else { 0.0 }, everywhere);
formula!(IfFalse, |x, test| if test == 0.0 { x } else { 0.0 }, everywhere);
formula!(Signed, |x, side| if side < 0.0 { -x } else { x }, everywhere);
formula!(Hypot, |x, y| x.hypot(y));
formula!(
    DigammaGap, |x, y| digamma_gap(x, y),
    FMA => special::digamma_gap::<FMA>(x, y), if is_moderate_rise(x, y)
);
formula!(LgammaSlope, |x| digamma(x), FMA => special::digamma::<FMA>(x), if is_moderate(x));
formula!(Polygamma, |x, order| polygamma(x, order as i32));
formula!(
    NormalHazard, |x| if x.abs() > 1e300 { (-x).max(0.0) } else { special::normal_hazard::<false>(x) },
    FMA => special::normal_hazard::<FMA>(x), if x.abs() <= 1e300
);
formula!(
    ExcessSlope, |x| excess_slope(x, (-x.abs()).exp()),
    FMA => excess_slope(x, lane::exp::<FMA>(-x.abs())), if x.abs() <= EXP_RANGE
);

/// The slope of log1p(exp(-|x|)), from the right at zero, given exp(-|x|).
#[inline(always)]
fn excess_slope(x: f64, decay: f64) -> f64 {
    (if x < 0.0 { decay } else { -decay }) / (1.0 + decay)
}
