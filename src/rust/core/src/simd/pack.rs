//! The processor's own vector types, for work that must stay in its registers across branches.
//!
//! The compiler keeps an array of numbers in memory there, or as scalars. It keeps these as vectors,
//! and still turns a loop over the lanes of one into a single instruction.

use super::Level;

/// `W` numbers in one register, of a processor with fused multiply-add.
pub trait Pack<const W: usize>: Copy {
    fn pack(lanes: [f64; W]) -> Self;
    fn lanes(self) -> [f64; W];
}

/// Work for [`with_packs`]. Its `run` must be inlined.
pub trait WithPacks {
    type Output;
    fn run<P: Pack<W>, const W: usize>(self) -> Self::Output;
}

#[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
mod x86 {
    pub use std::arch::x86_64::{__m256d, __m512d};

    macro_rules! pack {
        ($register:ty, $width:literal) => {
            impl super::Pack<$width> for $register {
                #[inline(always)]
                fn pack(lanes: [f64; $width]) -> Self {
                    pulp::cast(lanes)
                }

                #[inline(always)]
                fn lanes(self) -> [f64; $width] {
                    pulp::cast(self)
                }
            }
        };
    }
    pack!(__m256d, 4);
    pack!(__m512d, 8);
}

/// Gives nothing for a level whose registers are too narrow to gain from it.
#[inline(always)]
pub fn with_packs<T: WithPacks>(level: Level, work: T) -> Option<T::Output> {
    match (level, work) {
        (Level::Portable, _) => None,
        #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
        (Level::Avx2(simd), work) => Some(simd.vectorize(super::once(
            #[inline(always)]
            || work.run::<x86::__m256d, 4>(),
        ))),
        #[cfg(all(target_arch = "x86_64", not(rmcmc_portable)))]
        (Level::Avx512(simd), work) => Some(simd.vectorize(super::once(
            #[inline(always)]
            || work.run::<x86::__m512d, 8>(),
        ))),
    }
}
