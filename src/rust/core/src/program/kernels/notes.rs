//! What a run finds out besides its outputs, and the kernels that only take note.

use super::call::{Call, Outcome};
use crate::vectorize;
use std::hash::{DefaultHasher, Hasher};

#[derive(Default)]
pub struct Notes {
    /// Set where R would give a warning.
    pub warns: bool,
    /// Takes in every number that is given to [`fingerprint`].
    pub fingerprint: DefaultHasher,
    /// Whether any run has taken each arm. Those of fork `k` are `2 k` and `2 k + 1`.
    taken: Vec<bool>,
    /// The arms that the last run was the first to take.
    fresh: Vec<usize>,
}

impl Notes {
    pub fn with_forks(count: usize) -> Self {
        Self { taken: vec![false; 2 * count], ..Self::default() }
    }

    #[inline(always)]
    pub fn take_arm(&mut self, fork: usize, is_yes: bool) {
        let arm = 2 * fork + usize::from(is_yes);
        if self.taken.get(arm) == Some(&false) {
            self.take_fresh(arm);
        }
    }

    #[cold]
    fn take_fresh(&mut self, arm: usize) {
        self.taken[arm] = true;
        self.fresh.push(arm);
    }

    #[inline(always)]
    pub fn has_fresh_arms(&self) -> bool {
        !self.fresh.is_empty()
    }

    /// An arm stays new until a run that takes it has been `checked`.
    #[cold]
    pub fn close_fresh_arms(&mut self, checked: bool) {
        self.fresh.drain(..).for_each(|arm| self.taken[arm] = checked);
    }
}

/// Notes which arms the test of an `ifelse` takes. The parameter is the number of the fork.
pub fn watch(call: &mut Call) -> Outcome {
    let (tests, fork) = (call.input(0), call.parameters[0]);
    for is_yes in [false, true] {
        let takes = |any: bool, &test: &f64| any | ((test != 0.0) == is_yes);
        if call.notes.taken.get(2 * fork + usize::from(is_yes)) == Some(&false)
            && vectorize!(call.level, FMA => tests.iter().fold(false, takes))
        {
            call.notes.take_arm(fork, is_yes);
        }
    }
    Ok(0)
}

pub fn fingerprint(call: &mut Call) -> Outcome {
    let numbers = call.input(0);
    // Sums are quick, and with a weight for each place they tell one vector from another.
    let mut digest = numbers.len() as u64;
    for (place, number) in numbers.iter().enumerate() {
        let weight = (place as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        digest = digest.wrapping_add(scrambled(number.to_bits() ^ weight));
    }
    call.notes.fingerprint.write_u64(digest);
    Ok(0)
}

/// The finaliser of Steele, Lea and Flood's SplitMix64, in which every bit changes half the others.
#[inline(always)]
fn scrambled(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
