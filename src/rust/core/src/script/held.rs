//! What a pass leaves for the host to do once it is sure to stand: output, and items for lists.

use crate::program::Exit::Capacity;
use crate::program::{Call, Outcome};

/// The site in the code that made it, and its numbers.
pub type Record<'a> = (usize, &'a [f64]);

/// Each record is its site and its length, and then its numbers.
#[derive(Default)]
pub struct Held(pub Vec<f64>);

impl Held {
    /// Keeps all the inputs, for the site that the parameter names.
    #[inline]
    pub fn hold(&mut self, call: &mut Call) -> Outcome {
        let inputs = (0..call.inputs.len()).map(|which| call.input(which));
        let length: usize = inputs.clone().map(<[f64]>::len).sum();
        Capacity.unless(self.0.try_reserve(length + 2).is_ok())?;
        self.0.extend([call.parameters[0] as f64, length as f64]);
        inputs.for_each(|numbers| self.0.extend(numbers.iter().copied()));
        Ok(0)
    }
}

pub fn records(mut numbers: &[f64]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        let (&[site, length], rest) = numbers.split_first_chunk()?;
        let record;
        (record, numbers) = rest.split_at_checked(length as usize)?;
        Some((site as usize, record))
    })
}
