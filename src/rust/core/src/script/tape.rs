//! Lets the host's generator go back.
//!
//! Copying its state costs as much as many draws. So that is done now and then, and the draws since
//! are written down: making them again brings the generator to any point in between.

use super::variates::{Law, Variates};
use crate::Result;

/// A reel gives way to the next at the first mark after this many draws.
const USUAL_LENGTH: usize = 1024;
/// Further draws are not written down, so one long run takes no memory.
const GREATEST_LENGTH: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Request {
    law: Law,
    count: u32,
    parameters: [f64; 3],
}

#[derive(Default)]
struct Reel {
    seed: Vec<i32>,
    requests: Vec<Request>,
    values: Vec<f64>,
}

/// A point in the stream. The tape can return to either of its last two.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    reel: usize,
    requests: usize,
    values: usize,
}

pub struct Tape<V> {
    pub source: V,
    reels: [Reel; 2],
    current: usize,
    /// Whether the current reel lacks a draw that has been made since its seed.
    is_cut: bool,
    visits: u64,
    /// How many of its last values are still to be given out again.
    owed: usize,
}

impl<V: Variates> Tape<V> {
    pub fn new(source: V) -> Self {
        Self { source, reels: Default::default(), current: 0, is_cut: true, visits: 0, owed: 0 }
    }

    #[inline]
    pub fn mark(&mut self) -> Result<Mark> {
        if self.is_cut
            || self.reels[self.current].values.len() >= USUAL_LENGTH
            || self.visits != self.source.visits()
        {
            self.change_reel()?;
        }
        let Reel { requests, values, .. } = &self.reels[self.current];
        Ok(Mark { reel: self.current, requests: requests.len(), values: values.len() })
    }

    #[cold]
    fn change_reel(&mut self) -> Result<()> {
        self.current ^= 1;
        let reel = &mut self.reels[self.current];
        self.source.save(&mut reel.seed)?;
        reel.requests.clear();
        reel.values.clear();
        (self.is_cut, self.visits, self.owed) = (false, self.source.visits(), 0);
        Ok(())
    }

    #[inline(always)]
    pub fn draw(&mut self, law: Law, parameters: [f64; 3], out: &mut [f64]) -> Result<()> {
        let Reel { requests, values, .. } = &mut self.reels[self.current];
        if self.owed > 0 {
            out.copy_from_slice(&values[values.len() - self.owed..][..out.len()]);
            self.owed -= out.len();
            return Ok(());
        }
        self.source.draw(law, parameters, out)?;
        self.is_cut |= values.len() + out.len() > GREATEST_LENGTH;
        if !self.is_cut {
            let count = out.len() as u32;
            requests.extend(std::iter::once_with(|| Request { law, count, parameters }));
            match *out {
                [value] => values.push(value),
                _ => values.extend_from_slice(out),
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub fn one(&mut self, law: Law, parameters: [f64; 3]) -> Result<f64> {
        let mut out = [0.0];
        self.draw(law, parameters, &mut out).map(|()| out[0])
    }

    /// The generator, for draws that are not written down.
    pub fn cut(&mut self) -> &mut V {
        self.is_cut = true;
        &mut self.source
    }

    /// For a run that will ask for just the same draws as were made since the last mark.
    pub fn repeat_from(&mut self, last: Mark) -> Result<()> {
        if self.is_cut {
            return self.rewind(last);
        }
        self.owed = self.reels[self.current].values.len() - last.values;
        Ok(())
    }

    /// Puts the generator back as it was at `mark`.
    pub fn rewind(&mut self, mark: Mark) -> Result<()> {
        let reel = &mut self.reels[mark.reel];
        self.source.restore(&reel.seed)?;
        for &Request { law, count, parameters } in &reel.requests[..mark.requests] {
            // The values before a mark are never given out again.
            self.source.draw(law, parameters, &mut reel.values[..count as usize])?;
        }
        reel.requests.truncate(mark.requests);
        reel.values.truncate(mark.values);
        (self.current, self.is_cut, self.owed) = (mark.reel, false, 0);
        self.visits = self.source.visits();
        Ok(())
    }
}
