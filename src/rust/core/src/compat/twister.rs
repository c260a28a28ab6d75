//! R's default source of uniforms: the Mersenne Twister of Matsumoto and Nishimura (1998), on a
//! state that is laid out as `.Random.seed` is.

const WORDS: usize = 624;
const SHIFT: usize = 397;

#[derive(Clone)]
pub struct Twister {
    /// The code of R's kinds, the place of the next word, and the words.
    seed: [i32; WORDS + 2],
    /// Set whenever the words change. Most draws move only the place.
    pub has_twisted: bool,
}

impl Twister {
    pub const UNSEEDED: Self = Self { seed: [0; WORDS + 2], has_twisted: false };

    /// Takes `seed` if it is a sound one of this generator, with normals by inversion.
    #[inline]
    pub fn load(&mut self, seed: &[i32]) -> bool {
        let is_ours = seed.len() == self.seed.len()
            && matches!(seed[0], 403 | 10403)
            && (1..=WORDS as i32).contains(&seed[1])
            && seed[2..].iter().any(|&word| word != 0);
        if is_ours {
            self.seed.copy_from_slice(seed);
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
        let mut word = self.seed[2 + self.seed[1] as usize] as u32;
        self.seed[1] += 1;
        word ^= word >> 11;
        word ^= (word << 7) & 0x9d2c_5680;
        word ^= (word << 15) & 0xefc6_0000;
        word ^= word >> 18;
        // R never gives 0, and its stand-in has these digits.
        if word == 0 { 0.5 * 2.328306437080797e-10 } else { f64::from(word) / 4_294_967_296.0 }
    }

    /// The probability whose quantile is R's next normal. One uniform would be too coarse.
    #[inline]
    pub fn fine_uniform(&mut self) -> f64 {
        const STEPS: f64 = (1 << 27) as f64;
        (f64::from((STEPS * self.uniform()) as i32) + self.uniform()) / STEPS
    }

    #[inline(never)]
    fn twist(&mut self) {
        (self.seed[1], self.has_twisted) = (0, true);
        let words = &mut self.seed[2..];
        let mut renew = |at: usize, next: usize, far: usize| {
            let joined = (words[at] as u32 & 0x8000_0000) | (words[next] as u32 & 0x7fff_ffff);
            words[at] = words[far] ^ ((joined >> 1) ^ ((joined & 1) * 0x9908_b0df)) as i32;
        };
        (0..WORDS - SHIFT).for_each(|at| renew(at, at + 1, at + SHIFT));
        (WORDS - SHIFT..WORDS - 1).for_each(|at| renew(at, at + 1, at + SHIFT - WORDS));
        renew(WORDS - 1, 0, SHIFT - 1);
    }
}
