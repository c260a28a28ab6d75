//! When a program is compared with its original, besides the times when it takes a new arm.

use std::time::{Duration, Instant};

/// The first evaluation is checked, and then those at these multiples, whatever the clock says.
const SPACING: u64 = 16;
/// After a check, the next waits this many times as long as it took.
const PAUSE_PER_CHECK: u32 = 100;
/// Reading the clock costs as much as a short program, so it is read about this seldom.
const LOOK_EVERY: Duration = Duration::from_micros(200);

pub struct Schedule {
    evaluations: u64,
    next_fixed: u64,
    next_look: u64,
    stride: u64,
    last_look: Instant,
    next_timed: Instant,
    /// How long the quickest check took.
    pub quickest: Duration,
}

impl Default for Schedule {
    fn default() -> Self {
        let now = Instant::now();
        Self {
            evaluations: 0,
            next_fixed: 1,
            next_look: 1,
            stride: 1,
            last_look: now,
            next_timed: now,
            quickest: Duration::MAX,
        }
    }
}

impl Schedule {
    pub fn is_first(&self) -> bool {
        self.evaluations == 1
    }

    /// Counts an evaluation, and says whether to check it.
    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.evaluations += 1;
        self.evaluations >= self.next_look && self.look(Instant::now())
    }

    #[cold]
    fn look(&mut self, now: Instant) -> bool {
        let is_early = now - std::mem::replace(&mut self.last_look, now) < LOOK_EVERY;
        self.stride = if is_early { 2 * self.stride } else { self.stride.div_ceil(2) };
        let is_fixed = self.evaluations >= self.next_fixed;
        self.next_fixed *= if is_fixed { SPACING } else { 1 };
        self.next_look = self.next_fixed.min(self.evaluations + self.stride);
        is_fixed || now >= self.next_timed
    }

    pub fn record_check(&mut self, started: Instant, ended: Instant) {
        self.quickest = self.quickest.min(ended - started);
        // One slow check, as when R collects its garbage, must not put off the rest for long.
        self.next_timed = ended + (ended - started).min(10 * self.quickest) * PAUSE_PER_CHECK;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checks_keep_a_fixed_share_of_a_long_run() {
        let (mut schedule, mut now, mut late_checks) = (Schedule::default(), Instant::now(), 0);
        for evaluation in 0..2_000_000 {
            now += Duration::from_micros(1);
            schedule.evaluations += 1;
            if schedule.evaluations >= schedule.next_look && schedule.look(now) {
                let started = now;
                now += Duration::from_micros(50);
                schedule.record_check(started, now);
                late_checks += u32::from(evaluation >= 1_000_000);
            }
        }
        assert!((180..=205).contains(&late_checks), "{late_checks}");
    }
}
