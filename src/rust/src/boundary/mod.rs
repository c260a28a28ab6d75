//! Everything that calls into R. All of it must stay on R's own thread.

// extendr marks the struct behind SEXP non-exhaustive; only pointers to it cross the boundary.
#![allow(improper_ctypes)]

mod api;
mod bridge;
mod callback;
mod convert;
pub mod digest;
mod entry;
mod frame;
mod generator;
pub mod jump;
pub mod lapack;
mod monitor;
mod owned;
mod program;
mod seed;
mod seed_watch;
mod variates;

pub use bridge::bridge_to_r;
pub use callback::{
    RFunction, UserFunction, call, load_function, load_function_sharing_stream, load_target,
};
pub use convert::{Fields, doubles, draws_mut, new_matrix, new_matrix_on, new_vector};
pub use entry::{entry, failure};
pub use frame::{BoundResults, filled_like, read_elements};
pub use generator::RGenerator;
pub use monitor::RMonitor;
pub use owned::OwnedFunction;
pub use program::{load_program, optimised_code};
pub use variates::RVariates;
