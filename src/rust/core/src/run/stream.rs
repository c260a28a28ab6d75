//! A stream of random numbers that can be saved and taken up again.

use super::Record;
use crate::Result;
use crate::random::{self, Generator};
use rand::{RngCore, SeedableRng, rand_core::impls};

/// The generator hides its state, so a stream remembers a seed and the words drawn since. It
/// reseeds itself after this many, which bounds the replay.
const WORDS_PER_SEED: u32 = 1 << 14;

#[derive(Debug, Clone)]
pub struct Stream {
    generator: Generator,
    seed: [u8; 32],
    words_drawn: u32,
}

impl Stream {
    /// Starts from the 32 bytes that R's `draw_seed()` gives.
    pub fn new(seed: &[u8]) -> Result<Self> {
        let generator = random::seeded(seed)?;
        Ok(Self { generator, seed: std::array::from_fn(|i| seed[i]), words_drawn: 0 })
    }

    /// Takes up the field `stream`: the bytes of the seed, and then the words drawn.
    pub fn resume(record: &Record) -> Result<Self> {
        let saved = record.sized("stream", 33)?;
        let mut stream = Self::new(&std::array::from_fn::<_, 32, _>(|i| saved[i] as u8))?;
        for _ in 0..(saved[32] as u32).min(WORDS_PER_SEED) {
            stream.next_u64();
        }
        Ok(stream)
    }

    pub fn save(&self, record: &mut Record) {
        let seed = self.seed.iter().map(|&byte| f64::from(byte));
        record.set("stream", seed.chain([f64::from(self.words_drawn)]).collect::<Vec<_>>());
    }

    #[cold]
    fn reseed(&mut self) {
        self.generator.fill_bytes(&mut self.seed);
        self.generator = Generator::from_seed(self.seed);
        self.words_drawn = 0;
    }
}

impl RngCore for Stream {
    #[inline]
    fn next_u64(&mut self) -> u64 {
        if self.words_drawn == WORDS_PER_SEED {
            self.reseed();
        }
        self.words_drawn += 1;
        self.generator.next_u64()
    }

    #[inline]
    fn next_u32(&mut self) -> u32 {
        (self.next_u64() >> 32) as u32
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        impls::fill_bytes_via_next(self, bytes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_stream_goes_on_where_it_stopped() {
        for words in [0, 5, WORDS_PER_SEED - 1, WORDS_PER_SEED, 3 * WORDS_PER_SEED + 1] {
            let mut stream = Stream::new(&[3; 32]).unwrap();
            (0..words).for_each(|_| _ = stream.next_u64());
            let mut record = Record::default();
            stream.save(&mut record);
            let mut resumed = Stream::resume(&record).unwrap();
            assert!((0..4).all(|_| stream.next_u64() == resumed.next_u64()));
        }
    }
}
