//! Values that a pass has found to be the same as others.

use crate::program::form::code::{Code, Value};

pub struct Aliases(Vec<Value>);

impl Aliases {
    pub fn new(code: &Code) -> Self {
        Self((0..code.values.len()).collect())
    }

    /// Lets `other` stand for `value`, and carry its mark.
    pub fn replace(&mut self, code: &mut Code, value: Value, other: Value) {
        let other = self.resolve(other);
        code.values[other].rounded |= code.values[value].rounded;
        self.0[value] = other;
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(&other) = self.0.get(value).filter(|&&other| other != value) {
            value = other;
        }
        value
    }
}
