//! A sampler's state as plain numbers, which the host can store and hand back.

use crate::{Error, Result};
use std::collections::BTreeMap;

/// Named vectors. Saved fits hold these, so a name must keep its meaning in later releases.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Record(BTreeMap<String, Vec<f64>>);

impl Record {
    pub fn set(&mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) {
        self.0.insert(name.into(), values.into());
    }

    pub fn get(&self, name: &str) -> Result<&[f64]> {
        self.0.get(name).map(Vec::as_slice).ok_or_else(|| damaged(name))
    }

    pub fn sized(&self, name: &str, length: usize) -> Result<&[f64]> {
        self.get(name).ok().filter(|values| values.len() == length).ok_or_else(|| damaged(name))
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.0.get(name)?.first().copied()
    }

    pub fn fields(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.0.iter().map(|(name, values)| (name.as_str(), values.as_slice()))
    }
}

fn damaged(name: &str) -> Error {
    Error::invalid(format!("The fit is damaged: the `{name}` of a chain cannot be read."))
}
