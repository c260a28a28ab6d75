//! R's default generator: the Mersenne Twister of Matsumoto and Nishimura (1998), on a state that is
//! laid out as `.Random.seed` is, with normals by inversion.
//!
//! The words come 624 at a time, and so do the draws that they give. A draw only moves the place, so
//! the seed is at all times what R's would be.

use super::normals::{Inversion, MOST};
use crate::simd::{Level, copy};
use crate::vectorize;

const WORDS: usize = 624;
const SHIFT: usize = 397;

#[derive(Clone)]
pub struct Twister {
    /// The code of R's kinds, the place of the next word, and the words.
    seed: [i32; WORDS + 2],
    /// Set whenever the words change. Most draws move only the place.
    pub has_twisted: bool,
    uniforms: [f64; WORDS],
    /// A normal takes two words. These are the ones that start at even places, and at odd places,
    /// since a uniform in between changes from one row to the other.
    normals: [[f64; MOST]; 2],
    /// The first normal of each row that is worked out. All those after it are too.
    known_from: [usize; 2],
}

impl Twister {
    pub const UNSEEDED: Self = Self {
        seed: [0; WORDS + 2],
        has_twisted: false,
        uniforms: [0.0; WORDS],
        normals: [[0.0; MOST]; 2],
        known_from: [0; 2],
    };

    /// Takes `seed` if it is a sound one of this generator, with normals by inversion.
    #[inline]
    pub fn load(&mut self, seed: &[i32]) -> bool {
        let is_ours = seed.len() == self.seed.len()
            && matches!(seed[0], 403 | 10403)
            && (1..=WORDS as i32).contains(&seed[1])
            && seed[2..].iter().any(|&word| word != 0);
        if is_ours {
            self.seed[..2].copy_from_slice(&seed[..2]);
            if self.seed[2..] != seed[2..] {
                self.seed.copy_from_slice(seed);
                self.temper();
            }
        }
        is_ours
    }

    pub fn seed(&self) -> &[i32] {
        &self.seed
    }

    #[inline]
    pub fn uniform(&mut self) -> f64 {
        if self.seed[1] as usize >= WORDS {
            self.twist();
        }
        self.seed[1] += 1;
        self.uniforms[self.seed[1] as usize - 1]
    }

    #[inline]
    pub fn fill_with_normals(&mut self, out: &mut [f64], inversion: &Inversion) {
        let place = self.seed[1] as usize;
        if place + 2 * out.len() > WORDS || place / 2 < self.known_from[place % 2] {
            return self.fill_from_new_rows(out, inversion);
        }
        self.take_known(out);
    }

    #[inline]
    fn take_known(&mut self, out: &mut [f64]) {
        let place = self.seed[1] as usize;
        copy(out, &self.normals[place % 2][place / 2..][..out.len()]);
        self.seed[1] += 2 * out.len() as i32;
    }

    #[inline(never)]
    fn fill_from_new_rows(&mut self, mut out: &mut [f64], inversion: &Inversion) {
        while !out.is_empty() {
            let place = self.seed[1] as usize;
            let (now, later) = out.split_at_mut(((WORDS - place) / 2).clamp(1, out.len()));
            if place + 2 > WORDS {
                inversion.invert(&[fine_uniform(self.uniform(), self.uniform())], now);
            } else {
                self.work_out_row(place, inversion);
                self.take_known(now);
            }
            out = later;
        }
    }

    fn work_out_row(&mut self, place: usize, inversion: &Inversion) {
        let (row, first) = (place % 2, place / 2);
        if first < self.known_from[row] {
            let pairs = self.uniforms[place..].as_chunks::<2>().0;
            let mut probabilities = [0.5; MOST];
            vectorize!(Level::best(), FMA => for (p, pair) in probabilities.iter_mut().zip(pairs) {
                *p = fine_uniform(pair[0], pair[1]);
            });
            inversion.invert(&probabilities[..pairs.len()], &mut self.normals[row][first..]);
            self.known_from[row] = first;
        }
    }

    #[inline(never)]
    fn twist(&mut self) {
        (self.seed[1], self.has_twisted) = (0, true);
        let words = &mut self.seed[2..];
        vectorize!(Level::best(), FMA => {
            for at in 0..WORDS - SHIFT {
                words[at] = renewed(words[at], words[at + 1], words[at + SHIFT]);
            }
            for at in WORDS - SHIFT..WORDS - 1 {
                words[at] = renewed(words[at], words[at + 1], words[at + SHIFT - WORDS]);
            }
            words[WORDS - 1] = renewed(words[WORDS - 1], words[0], words[SHIFT - 1]);
        });
        self.temper();
    }

    fn temper(&mut self) {
        self.known_from = [MOST; 2];
        vectorize!(Level::best(), FMA => {
            for (uniform, &word) in self.uniforms.iter_mut().zip(&self.seed[2..]) {
                *uniform = uniform_of(word as u32);
            }
        });
    }
}

#[inline(always)]
fn renewed(word: i32, next: i32, far: i32) -> i32 {
    let joined = (word as u32 & 0x8000_0000) | (next as u32 & 0x7fff_ffff);
    far ^ ((joined >> 1) ^ ((joined & 1) * 0x9908_b0df)) as i32
}

#[inline(always)]
fn uniform_of(mut word: u32) -> f64 {
    word ^= word >> 11;
    word ^= (word << 7) & 0x9d2c_5680;
    word ^= (word << 15) & 0xefc6_0000;
    word ^= word >> 18;
    // R never gives 0, and its stand-in has these digits.
    if word == 0 { 0.5 * 2.328306437080797e-10 } else { f64::from(word) / 4_294_967_296.0 }
}

/// The probability whose quantile is R's next normal. One uniform would be too coarse.
#[inline(always)]
fn fine_uniform(first: f64, second: f64) -> f64 {
    const STEPS: f64 = (1 << 27) as f64;
    ((STEPS * first).trunc() + second) / STEPS
}

#[cfg(test)]
mod tests {
    use super::super::normals::tests::quantile;
    use super::*;

    #[test]
    fn normals_in_blocks_are_those_drawn_one_by_one() {
        let words = (1..=WORDS as i32).map(|k| k.wrapping_mul(0x2545_f491));
        let seed = Vec::from_iter([10403, 3].into_iter().chain(words));
        let inversion = Inversion::matching(quantile::<false>, Level::best());
        let (mut blocks, mut singles) = (Twister::UNSEEDED, Twister::UNSEEDED);
        for turn in 0..3000 {
            // A function of the user's may put an earlier seed back.
            if turn % 1000 < 2 {
                assert!(blocks.load(&seed) && singles.load(&seed));
            }
            let mut normals = vec![0.0; [1, 2, 5, 311, 312, 700, 0][turn % 7]];
            blocks.fill_with_normals(&mut normals, &inversion);
            for normal in normals {
                let p = fine_uniform(singles.uniform(), singles.uniform());
                assert_eq!(normal, quantile::<false>(p));
            }
            if turn % 3 == 0 {
                assert_eq!(blocks.uniform(), singles.uniform());
            }
            assert_eq!(blocks.seed(), singles.seed());
        }
    }
}
