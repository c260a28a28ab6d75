//! Says when long work should let the host interrupt.

use std::time::{Duration, Instant};

const BEAT: Duration = Duration::from_millis(50);
const QUICK: Duration = Duration::from_millis(1);
/// Steps that suddenly turn slow keep the host waiting for this many of them.
const LONGEST_STRIDE: u32 = 32;

/// Is due several times a second, and reads the clock rarely while it is asked often.
pub struct Metronome {
    stride: u32,
    countdown: u32,
    last_look: Instant,
    last_beat: Instant,
}

impl Default for Metronome {
    fn default() -> Self {
        let now = Instant::now();
        Self { stride: 1, countdown: 1, last_look: now, last_beat: now }
    }
}

impl Metronome {
    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.countdown -= 1;
        self.countdown == 0 && self.look_at_clock()
    }

    #[cold]
    fn look_at_clock(&mut self) -> bool {
        let now = Instant::now();
        let quick = now - self.last_look < QUICK;
        self.stride = if quick { (self.stride * 2).min(LONGEST_STRIDE) } else { 1 };
        self.countdown = self.stride;
        self.last_look = now;
        let is_due = now - self.last_beat >= BEAT;
        if is_due {
            self.last_beat = now;
        }
        is_due
    }
}
