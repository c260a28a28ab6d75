//! Why a program gave no result.

/// The reason for which a program left early. In each case R can be asked instead.
// As wide as a length, so that a kernel returns either in registers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(usize)]
pub enum Exit {
    /// R is certain to give NaN, warn or stop. No other exit says anything about the state.
    Invalid,
    /// R may have a good value, which our kernel does not promise.
    Inexact,
    /// A vector outgrew its room, or a loop its allowance of work.
    Capacity,
    /// Only R can go on: it prints here, or it may catch a failure or never reach it.
    Host,
}

impl Exit {
    /// In the order of R's `exit_reasons`.
    pub const ALL: [Self; 4] = [Self::Invalid, Self::Inexact, Self::Capacity, Self::Host];

    pub fn name(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Inexact => "inexact",
            Self::Capacity => "capacity",
            Self::Host => "host",
        }
    }

    /// Succeeds if `holds`, and otherwise leaves for this reason.
    #[inline(always)]
    pub fn unless(self, holds: bool) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(self) }
    }

    /// This exit, from a place where an invalid argument counts as `failure`.
    pub fn counted_as(self, failure: Self) -> Self {
        if self == Self::Invalid { failure } else { self }
    }
}
