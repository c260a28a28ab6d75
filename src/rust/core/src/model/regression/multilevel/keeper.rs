//! What a chain keeps of effects that are too many for its draws: their means and sums of squares
//! over all draws, and the effects themselves at every so many.

use crate::run::Record;
use crate::{Error, Result};

pub(super) struct Keeper {
    draws: f64,
    means: Vec<f64>,
    squares: Vec<f64>,
    /// Draw after draw. When they pass `room` draws, every other one goes.
    kept: Vec<f64>,
    spacing: f64,
    room: usize,
}

impl Keeper {
    /// `None` if the record asks for none, since the draws hold the effects.
    pub fn resume(size: usize, record: &Record) -> Result<Option<Self>> {
        let Some(spacing) = record.number("kept_spacing") else { return Ok(None) };
        let draws = record.sized("effect_draws", 1)?[0];
        let room = record.sized("kept_room", 1)?[0] as usize;
        if spacing < 1.0 || size == 0 {
            return Err(Error::invalid("The fit is damaged: its group effects cannot be read."));
        }
        let kept = record.sized("kept_effects", size * (draws / spacing) as usize)?.to_vec();
        let means = record.sized("effect_means", size)?.to_vec();
        let squares = record.sized("effect_squares", size)?.to_vec();
        Ok(Some(Self { draws, means, squares, kept, spacing, room }))
    }

    pub fn save(&self, record: &mut Record) {
        record.set("effect_draws", [self.draws]);
        record.set("effect_means", self.means.as_slice());
        record.set("effect_squares", self.squares.as_slice());
        record.set("kept_effects", self.kept.as_slice());
        record.set("kept_spacing", [self.spacing]);
    }

    pub fn add<'a>(&mut self, effects: impl Iterator<Item = &'a Vec<f64>>) {
        self.draws += 1.0;
        let (share, is_kept) = (self.draws.recip(), self.draws % self.spacing == 0.0);
        let mut first = 0;
        for effects in effects {
            let sums = self.means[first..].iter_mut().zip(&mut self.squares[first..]);
            for ((mean, squares), effect) in sums.zip(effects) {
                let gap = effect - *mean;
                *mean += gap * share;
                *squares += gap * (effect - *mean);
            }
            first += effects.len();
            if is_kept {
                self.kept.extend(effects);
            }
        }
        let (size, count) = (self.means.len(), self.kept.len() / self.means.len());
        if count > self.room {
            for row in 0..count / 2 {
                self.kept.copy_within((2 * row + 1) * size..(2 * row + 2) * size, row * size);
            }
            self.kept.truncate(count / 2 * size);
            self.spacing *= 2.0;
        }
    }
}
