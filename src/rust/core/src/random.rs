//! Sources of random numbers.

use crate::{Error, Result};
use rand::{Rng, SeedableRng};

/// The generator of every sampler that does not follow mcmc's use of R's own.
/// Changing it would change the draws for a given seed.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// Makes a generator from the 32 bytes that R's `draw_seed()` gives.
pub fn seeded(seed: &[u8]) -> Result<Generator> {
    let bytes = seed.try_into().map_err(|_| Error::invalid("A seed must have 32 bytes."))?;
    Ok(Generator::from_seed(bytes))
}

/// Fills `out` with standard normal draws.
pub fn fill_with_normals(seed: &[u8], out: &mut [f64]) -> Result<()> {
    let mut generator = seeded(seed)?;
    out.fill_with(|| generator.sample(rand_distr::StandardNormal));
    Ok(())
}

/// The host's generator, from which mcmc's samplers draw in a fixed order.
pub trait HostRandom {
    fn fill_with_normals(&mut self, out: &mut [f64]) -> Result<()>;
    fn uniform(&mut self) -> Result<f64>;
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_distr::{ChiSquared, Exp1, Gamma, Open01, StandardNormal};

    /// These come from the crates that made format 1. If a new version of one changes them, it
    /// changes how saved fits continue: keep the old version, and never update these numbers.
    #[test]
    fn the_streams_are_those_with_which_fits_were_saved() {
        type Draw = fn(&mut Generator) -> f64;
        let streams: [(Draw, f64); 12] = [
            (|g| g.random(), 74843.7474332),
            (|g| f64::from(g.random::<bool>()), 74740.0),
            (|g| g.random_range(0..37usize) as f64, 2694177.0),
            (|g| g.random_range(0.1..0.9), 74874.6979465),
            (|g| g.sample(Open01), 74843.7474332),
            (|g| g.sample(StandardNormal), 42.83714),
            (|g| g.sample(Exp1), 148779.265609),
            (|g| g.sample(Gamma::new(0.3, 2.0).unwrap()), 87805.869024),
            (|g| g.sample(Gamma::new(1.0, 2.0).unwrap()), 297558.5312179),
            (|g| g.sample(Gamma::new(7.5, 2.0).unwrap()), 2251627.7926756),
            (|g| g.sample(ChiSquared::new(1.0).unwrap()), 149533.0418983),
            (|g| g.sample(ChiSquared::new(9.0).unwrap()), 1350039.6681945),
        ];
        for (which, (draw, expected)) in streams.into_iter().enumerate() {
            let mut generator = seeded(&std::array::from_fn::<u8, 32, _>(|at| at as u8)).unwrap();
            // Long enough to reach the rare branches, and weighted so that order counts.
            let total: f64 = (0..50_000).map(|at| f64::from(at % 7) * draw(&mut generator)).sum();
            assert!((total - expected).abs() < 1e-5, "stream {which} gives {total}");
        }
    }
}
