//! The reasons why work stops. A rejected proposal is never one of them.

/// Why a computation stopped.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The input cannot be used; the text is for the user.
    #[error("{0}")]
    Invalid(String),
    /// A function of the state gave a value that the sampler cannot use.
    #[error("{problem}")]
    AtState { problem: String, state: Vec<f64> },
    /// Something is wrong with one variable of the state, whose name replaces `{}`.
    #[error("{problem}")]
    AtVariable { problem: String, variable: usize },
    /// A native program disagreed with its R function, so its results must be discarded.
    #[error("the native program disagreed with the R function")]
    Mismatch,
    /// The host asked to stop: an interrupt, or a condition in the user's function.
    #[error("stopped by the host")]
    Stopped,
}

impl Error {
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }

    pub fn at_state(problem: impl Into<String>, state: &[f64]) -> Self {
        Self::AtState { problem: problem.into(), state: state.to_vec() }
    }

    pub fn at_variable(problem: impl Into<String>, variable: usize) -> Self {
        Self::AtVariable { problem: problem.into(), variable }
    }
}

pub type Result<T> = std::result::Result<T, Error>;

/// A vector of zeros, or an error where `vec!` would abort the process.
pub fn try_zeros(len: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(len)
        .map_err(|_| Error::invalid(format!("There is not enough memory for {len} numbers.")))?;
    values.resize(len, 0.0);
    Ok(values)
}
