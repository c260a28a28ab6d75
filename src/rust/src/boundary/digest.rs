//! A digest by which the compile cache knows long data again without holding them.

use super::entry::entry;
use extendr_api::prelude::*;
use rmcmc_core::Error;
use std::hash::{DefaultHasher, Hasher};

/// The 64-bit SipHash of a raw vector, as text. It is never stored beyond the process.
#[extendr]
fn digest_bytes(bytes: Robj) -> Robj {
    entry(|| {
        let mut hasher = DefaultHasher::new();
        hasher.write(bytes.as_raw_slice().ok_or(Error::invalid("A digest needs bytes."))?);
        Ok(format!("{:016x}", hasher.finish()))
    })
}

extendr_module! {
    mod digest;
    fn digest_bytes;
}
