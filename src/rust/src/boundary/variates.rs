//! R's own generators, sort and eigenvectors, for scripts.

use super::api::*;
use super::generator::{INVERSION, RGenerator};
use super::jump::{protect, protect_without_seed};
use super::lapack::EigenWork;
use super::seed::{self, Holder, integers};
use rmcmc_core::Result;
use rmcmc_core::script::{Law, Variates};

// All but the last need the state of the generator to be loaded.
unsafe extern "C" {
    fn R_sample_kind() -> i32;
    fn R_unif_index(count: f64) -> f64;
    fn Rf_rbeta(a: f64, b: f64) -> f64;
    fn Rf_rbinom(size: f64, probability: f64) -> f64;
    fn Rf_rcauchy(location: f64, scale: f64) -> f64;
    fn Rf_rchisq(freedom: f64) -> f64;
    fn Rf_rexp(scale: f64) -> f64;
    fn Rf_rf(above: f64, below: f64) -> f64;
    fn Rf_rgamma(shape: f64, scale: f64) -> f64;
    fn Rf_rgeom(probability: f64) -> f64;
    fn Rf_rhyper(white: f64, black: f64, drawn: f64) -> f64;
    fn Rf_rlnorm(mean: f64, sd: f64) -> f64;
    fn Rf_rlogis(location: f64, scale: f64) -> f64;
    fn Rf_rmultinom(size: i32, probabilities: *const f64, cells: i32, out: *mut i32);
    fn Rf_rnbinom(size: f64, probability: f64) -> f64;
    fn Rf_rnbinom_mu(size: f64, mean: f64) -> f64;
    fn Rf_rnchisq(freedom: f64, centre: f64) -> f64;
    fn Rf_rpois(mean: f64) -> f64;
    fn Rf_rsignrank(count: f64) -> f64;
    fn Rf_rt(freedom: f64) -> f64;
    fn Rf_rweibull(shape: f64, scale: f64) -> f64;
    fn Rf_rwilcox(first: f64, second: f64) -> f64;
    fn Rf_revsort(weights: *mut f64, labels: *mut i32, count: i32);
}

/// Uniforms and normals come from the package's faster copy of the default generator, until a
/// script needs any other law.
#[derive(Default)]
pub struct RVariates {
    generator: RGenerator,
    needs_r: bool,
    eigen_work: EigenWork,
}

impl RVariates {
    /// Makes R's own generator hold the state.
    #[inline(always)]
    fn load(&mut self) -> Result<()> {
        if seed::holder() == Holder::Generator { Ok(()) } else { self.hand_to_r() }
    }

    #[cold]
    fn hand_to_r(&mut self) -> Result<()> {
        self.needs_r = true;
        // SAFETY: `protect` runs this on R's thread, hands the state back and catches a jump.
        let borrow = || unsafe {
            seed::borrow_for_r();
            R_NilValue
        };
        protect(borrow).map(drop)
    }
}

/// # Safety
/// Call it only on R's thread, while R's generator holds the state.
#[inline(always)]
unsafe fn from_r(law: Law, [a, b, c]: [f64; 3]) -> f64 {
    // SAFETY: by the caller's promise. An invalid parameter gives NaN.
    unsafe {
        match law {
            Law::Uniform => unif_rand(),
            Law::Normal => norm_rand(),
            Law::Beta => Rf_rbeta(a, b),
            Law::Cauchy => Rf_rcauchy(a, b),
            Law::ChiSquared => Rf_rchisq(a),
            Law::Exponential => Rf_rexp(a),
            Law::F => Rf_rf(a, b),
            Law::Gamma => Rf_rgamma(a, b),
            Law::Logistic => Rf_rlogis(a, b),
            Law::LogNormal => Rf_rlnorm(a, b),
            Law::NoncentralChiSquared => Rf_rnchisq(a, b),
            Law::Student => Rf_rt(a),
            Law::Weibull => Rf_rweibull(a, b),
            Law::Binomial => Rf_rbinom(a, b),
            Law::Geometric => Rf_rgeom(a),
            Law::Hypergeometric => Rf_rhyper(a, b, c),
            Law::NegativeBinomial => Rf_rnbinom(a, b),
            Law::NegativeBinomialByMean => Rf_rnbinom_mu(a, b),
            Law::Poisson => Rf_rpois(a),
            Law::SignedRank => Rf_rsignrank(a),
            Law::Wilcoxon => Rf_rwilcox(a, b),
            Law::Index => R_unif_index(a),
        }
    }
}

impl Variates for RVariates {
    #[inline(always)]
    fn draw(&mut self, law: Law, parameters: [f64; 3], out: &mut [f64]) -> Result<()> {
        let is_ours = matches!(law, Law::Normal | Law::Uniform) && !self.needs_r;
        if is_ours && self.generator.holder()? == Holder::Twister {
            // SAFETY: the generator's marker keeps this on R's thread, and the reference ends here.
            let twister = unsafe { seed::twister() };
            match law {
                Law::Normal => twister.fill_with_normals(out, &INVERSION),
                _ => out.iter_mut().for_each(|value| *value = twister.uniform()),
            }
            return Ok(());
        }
        self.load()?;
        for value in out {
            // SAFETY: this is R's thread, and the state is loaded.
            *value = unsafe { from_r(law, parameters) };
        }
        Ok(())
    }

    fn multinomial(&mut self, size: i32, probabilities: &[f64], out: &mut [i32]) -> Result<()> {
        self.load()?;
        let (cells, out) = (probabilities.len().min(out.len()) as i32, out.as_mut_ptr());
        // SAFETY: the state is loaded, both have so many cells, and the error for probabilities
        // that do not add up is caught.
        let draw = || unsafe {
            Rf_rmultinom(size, probabilities.as_ptr(), cells, out);
            R_NilValue
        };
        protect_without_seed(draw).map(drop)
    }

    fn rounds_indices(&mut self) -> Result<bool> {
        // SAFETY: loading the state sets the kind.
        self.load().map(|()| unsafe { R_sample_kind() } == 0)
    }

    fn save(&mut self, seed: &mut Vec<i32>) -> Result<()> {
        if self.needs_r {
            self.load()?;
        }
        // SAFETY: this is R's thread. The state is loaded, a jump is caught, and the seed is copied
        // before R can allocate again.
        unsafe {
            if self.generator.holder()? == Holder::Twister {
                seed::twister().seed().clone_into(seed);
                return Ok(());
            }
            let current = protect_without_seed(|| {
                PutRNGstate();
                rmcmc_seed()
            });
            current.map(|current| integers(current).clone_into(seed))
        }
    }

    fn restore(&mut self, seed: &[i32]) -> Result<()> {
        // SAFETY: `protect` hands the state back and catches a jump, and the seed has that length.
        let set = || unsafe {
            rmcmc_set_seed(seed.as_ptr(), seed.len() as isize);
            R_NilValue
        };
        protect(set).map(drop)
    }

    #[inline]
    fn visits(&self) -> u64 {
        seed::visits()
    }

    fn sort_down(&self, weights: &mut [f64], labels: &mut [i32]) {
        let count = weights.len().min(labels.len()) as i32;
        // SAFETY: both have at least so many elements.
        unsafe { Rf_revsort(weights.as_mut_ptr(), labels.as_mut_ptr(), count) };
    }

    fn eigensystem(&mut self, matrix: &mut [f64], values: &mut [f64], vectors: &mut [f64]) -> bool {
        self.eigen_work.solve(matrix, values, vectors)
    }
}
