//! Kernels that give nothing, and only take note.

use super::call::{Call, Outcome, recycled_length};
use crate::vectorize;
use std::hash::Hasher;

/// Notes which arms the test of an `ifelse` takes. The parameter is the number of the fork.
pub fn watch(call: &mut Call) -> Outcome {
    let (tests, fork) = (call.input(0), call.parameters[0]);
    for is_yes in [false, true] {
        let takes = |any: bool, &test: &f64| any | ((test != 0.0) == is_yes);
        if call.notes.is_untaken(fork, is_yes)
            && vectorize!(call.level, FMA => tests.iter().fold(false, takes))
        {
            call.notes.take_arm(fork, is_yes);
        }
    }
    Ok(0)
}

/// Counts the finite elements at which the two inputs are equal, as ties of the parameter's kind.
pub fn note_ties(call: &mut Call) -> Outcome {
    let (x, y) = (call.input(0), call.input(1));
    call.notes.ties[call.parameters[0]] += vectorize!(call.level, FMA => match (x, y) {
        (all, &[one]) | (&[one], all) => all.iter().map(|&x| tie_count(x, one)).sum::<usize>(),
        _ if x.len() == y.len() => x.iter().zip(y).map(|(&x, &y)| tie_count(x, y)).sum(),
        _ => (0..recycled_length(&[x, y])).map(|k| tie_count(x[k % x.len()], y[k % y.len()])).sum(),
    });
    Ok(0)
}

#[inline(always)]
pub fn tie_count(x: f64, y: f64) -> usize {
    usize::from(x - y == 0.0)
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
