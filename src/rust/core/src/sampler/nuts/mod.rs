//! The No-U-Turn sampler on the free coordinates of one block. `docs/nuts.md` has the method.

mod approach;
mod axes;
mod free_density;
mod hamiltonian;
mod metric;
mod plateau;
mod start;
mod step_size;
mod trajectory;
mod update;
mod vetting;
mod warm_up;
mod window;

pub use start::start_chain;
pub use update::{Nuts, NutsPlan};
pub use vetting::vet_start;
