//! Vectorised maths, with the instruction set chosen at run time.
//!
//! Kernels are plain loops over the branch-free functions of [`lane`]. [`vectorize!`] compiles
//! each loop once per instruction set, and the compiler turns it into SIMD code.

pub mod lane;
mod linear;
pub mod pack;
pub mod special;
#[cfg(test)]
mod tests;

pub use linear::{copy, dot, matrix_times_vector, sum, sum_of_sizes, take_multiple};

use std::sync::OnceLock;

/// Whether R and Rust are known to call one maths library.
pub const SHARES_LIBRARY: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

/// An instruction set that this processor has.
#[derive(Debug, Clone, Copy)]
pub enum Level {
    Portable,
    #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
    Avx2(pulp::x86::V3),
    #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
    Avx512(pulp::x86::V4),
}

impl Level {
    /// Every level that runs here, slowest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            Some(Self::Portable),
            #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
            pulp::x86::V4::try_new().map(Self::Avx512),
        ];
        levels.into_iter().flatten().collect()
    }

    pub fn best() -> Self {
        static BEST: OnceLock<Level> = OnceLock::new();
        *BEST.get_or_init(|| Self::available().pop().unwrap_or(Self::Portable))
    }

    /// Whether its kernels round a product and a sum only once.
    pub fn has_fma(self) -> bool {
        crate::vectorize!(self, FMA => FMA)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
            Self::Avx2(_) => "avx2",
            #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
            Self::Avx512(_) => "avx512",
        }
    }
}

/// `vectorize!(level, FMA => body)` runs `body` compiled for `level`. The constant `FMA` says
/// whether multiply-add is one instruction there. Only code inlined into `body` is affected.
#[macro_export]
macro_rules! vectorize {
    ($level:expr, $fma:ident => $body:expr) => {
        match $level {
            $crate::simd::Level::Portable => {
                #[allow(dead_code)]
                const $fma: bool = cfg!(target_arch = "aarch64");
                $crate::simd::outlined(
                    #[inline(always)]
                    || $body,
                )
            }
            #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
            $crate::simd::Level::Avx2(simd) => {
                #[allow(dead_code)]
                const $fma: bool = true;
                simd.vectorize($crate::simd::once(
                    #[inline(always)]
                    || $body,
                ))
            }
            #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
            $crate::simd::Level::Avx512(simd) => {
                #[allow(dead_code)]
                const $fma: bool = true;
                simd.vectorize($crate::simd::once(
                    #[inline(always)]
                    || $body,
                ))
            }
        }
    };
}

/// Makes a closure `FnOnce`. Any other kind is called through a shim, which may not be inlined, and
/// whose multiply-adds are then calls of the C library.
#[inline(always)]
pub fn once<T, F: FnOnce() -> T>(body: F) -> F {
    body
}

/// A sum is the quickest look at every element of a long vector, and is NaN if one is.
#[inline]
pub fn has_nan(x: &[f64]) -> bool {
    (x.len() < linear::FEW || vectorize!(Level::best(), FMA => sum(x)).is_nan())
        && x.iter().any(|x| x.is_nan())
}

/// Ends each pass of a loop over blocks. Without it the compiler may vectorise across the blocks,
/// with slow gathers, and not within them.
#[inline(always)]
pub fn one_block_at_a_time() {
    std::hint::black_box(());
}

/// Keeps the portable copy of a kernel out of the function that dispatches.
#[doc(hidden)]
#[inline(never)]
pub fn outlined<T>(body: impl FnOnce() -> T) -> T {
    body()
}
