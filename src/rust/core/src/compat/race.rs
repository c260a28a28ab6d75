//! Times the two engines against each other, where a program leaves R much of the work.
//!
//! Only mcmc's samplers may do so, since their chain is the same on either engine.

use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_millis(1);
/// The slower engine gets another trial after a pause that doubles from the first to the last.
const PAUSES: [Duration; 2] = [Duration::from_millis(10), Duration::from_millis(500)];
/// The pause is at least so many times what the last trial lost.
const PAUSE_PER_LOSS: u32 = 60;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Engine {
    Native,
    R,
}

pub struct Race {
    pub engine: Engine,
    leader: Engine,
    /// The evaluations left in this window.
    countdown: u64,
    /// For each engine, the evaluations of a window and the seconds that each took.
    windows: [u64; 2],
    costs: [f64; 2],
    /// The costs in the windows of this stint. Their median ignores a pause of the machine.
    stint: Vec<f64>,
    window_start: Instant,
    stint_start: Instant,
    next_trial: Instant,
    pause: Duration,
}

impl Race {
    pub fn new(now: Instant) -> Self {
        Self {
            engine: Engine::Native,
            leader: Engine::Native,
            countdown: 2,
            windows: [2; 2],
            costs: [f64::INFINITY; 2],
            stint: Vec::new(),
            window_start: now,
            stint_start: now,
            next_trial: now + PAUSES[0],
            pause: PAUSES[0],
        }
    }

    /// Counts an evaluation, and says whether it ends a window.
    #[inline]
    pub fn ends_window(&mut self) -> bool {
        self.countdown -= 1;
        self.countdown == 0
    }

    /// `could_beat` says whether R could be quicker than a native evaluation of so many seconds.
    #[cold]
    pub fn next_window(&mut self, now: Instant, could_beat: impl FnOnce(f64) -> bool) {
        let (at, taken) = (self.engine as usize, now - self.window_start);
        let cost = taken.as_secs_f64() / self.windows[at] as f64;
        self.windows[at] = ((WINDOW.as_secs_f64() / cost) as u64).clamp(1, 8 * self.windows[at]);
        if taken >= WINDOW / 4 {
            self.stint.push(cost);
        }
        if self.stint.len() == 3 {
            self.stint.sort_by(f64::total_cmp);
            self.costs[at] = self.stint[1];
            self.stint.clear();
            self.end_stint(now, could_beat);
        }
        (self.countdown, self.window_start) = (self.windows[self.engine as usize], now);
    }

    fn end_stint(&mut self, now: Instant, could_beat: impl FnOnce(f64) -> bool) {
        let ([native, r], taken) =
            (self.costs, now - std::mem::replace(&mut self.stint_start, now));
        if self.engine != self.leader {
            let winner = if r < native { Engine::R } else { Engine::Native };
            let is_upset = std::mem::replace(&mut self.leader, winner) != winner;
            let loss = if is_upset { 0.0 } else { 1.0 - native.min(r) / native.max(r) };
            self.pause = if is_upset { PAUSES[0] } else { PAUSES[1].min(2 * self.pause) };
            self.next_trial = now + self.pause.max(taken.mul_f64(loss) * PAUSE_PER_LOSS);
            self.engine = winner;
        } else if now >= self.next_trial && self.leader == Engine::R {
            self.engine = Engine::Native;
        } else if now >= self.next_trial && could_beat(native) {
            self.engine = Engine::R;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds for a run, given the microseconds of each engine at each evaluation.
    fn seconds(evaluations: u32, costs: impl Fn(u32) -> [f64; 2]) -> f64 {
        let start = Instant::now();
        let (mut race, mut now) = (Race::new(start), start);
        for evaluation in 0..evaluations {
            now += Duration::from_secs_f64(costs(evaluation)[race.engine as usize] / 1e6);
            if race.ends_window() {
                race.next_window(now, |_| true);
            }
        }
        (now - start).as_secs_f64()
    }

    #[test]
    fn a_run_costs_little_more_than_the_quicker_engine() {
        for slower in [1.1, 2.0, 5.0] {
            for (cost, evaluations) in [(1.0, 1_000_000), (500.0, 2_000)] {
                assert!(seconds(evaluations, |_| [slower * cost, cost]) < 1.04);
                assert!(seconds(evaluations, |_| [cost, slower * cost]) < 1.04);
            }
        }
    }

    #[test]
    fn the_program_comes_back_when_the_chain_leaves_a_bad_region() {
        let costs = |evaluation| [if evaluation < 10_000 { 15.0 } else { 1.0 }, 10.0];
        assert!(seconds(1_000_000, costs) < 1.5);
    }
}
