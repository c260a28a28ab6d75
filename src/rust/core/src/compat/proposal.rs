//! The normal random-walk proposal.

use crate::Result;
use crate::random::HostRandom;

/// What multiplies a vector of standard normals to make a step.
pub enum Scale<'a> {
    Scalar(f64),
    Diagonal(&'a [f64]),
    /// Square, column by column.
    Matrix(&'a [f64]),
}

impl<'a> Scale<'a> {
    /// Reads 1, `dimension` or `dimension`² values.
    pub fn new(values: &'a [f64], dimension: usize) -> Self {
        match values {
            &[scale] => Self::Scalar(scale),
            _ if values.len() == dimension => Self::Diagonal(values),
            _ => Self::Matrix(values),
        }
    }

    /// Draws `normals` and writes `state + scale * normals` to `proposal`.
    #[inline]
    pub fn propose(
        &self,
        random: &mut impl HostRandom,
        state: &[f64],
        normals: &mut [f64],
        proposal: &mut [f64],
    ) -> Result<()> {
        random.fill_with_normals(normals)?;
        let entries = proposal.iter_mut().zip(state).zip(&*normals);
        match *self {
            Self::Scalar(scale) => entries.for_each(|((next, now), z)| *next = now + scale * z),
            Self::Diagonal(scales) => {
                entries.zip(scales).for_each(|(((next, now), z), scale)| *next = now + scale * z);
            }
            Self::Matrix(matrix) => {
                proposal.copy_from_slice(state);
                for (column, z) in matrix.chunks_exact(state.len()).zip(&*normals) {
                    proposal.iter_mut().zip(column).for_each(|(next, scale)| *next += scale * z);
                }
            }
        }
        Ok(())
    }
}
