//! The boundary between R and `rmcmc-core`: conversions and entry points, and no statistics.

pub mod boundary;
mod compiled;
mod diagnostics;
mod gradient;
mod jobs;
mod mcmc;
mod mh_sample;
mod regression;
mod script;
mod textbook;

use boundary::{digest, jump, lapack};
use extendr_api::prelude::*;

extendr_module! {
    mod rmcmc;
    use jump;
    use compiled;
    use gradient;
    use diagnostics;
    use digest;
    use lapack;
    use mcmc;
    use mh_sample;
    use regression;
    use script;
    use textbook;
}
