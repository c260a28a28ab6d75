//! Lets more chains than there are cores take turns, so that they all end together.
//!
//! A sampler cannot leave its thread. So each of the last chains has a thread, and what moves is the
//! right to run: at each poll, a chain gives its seat to one that is further behind.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub struct Turns {
    state: Mutex<State>,
    changed: Condvar,
    /// How many chains may be under way at once, each with its memory.
    pub workers: usize,
}

struct State {
    free_seats: usize,
    unfinished: usize,
    /// The share of its chain that each waiting thread has done.
    waiting: Vec<f64>,
}

/// The right to run one chain.
pub struct Seat<'a>(&'a Turns);

impl Turns {
    pub fn new(chains: usize, cores: usize) -> Self {
        let state = State { free_seats: cores, unfinished: chains, waiting: Vec::new() };
        Self { state: Mutex::new(state), changed: Condvar::new(), workers: chains.min(2 * cores) }
    }

    /// Waits for a seat for a new chain.
    pub fn take_seat(&self) -> Seat<'_> {
        self.wait(self.lock(), 0.0);
        Seat(self)
    }

    pub fn count_finished(&self) {
        self.lock().unfinished -= 1;
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait(&self, mut state: MutexGuard<State>, done: f64) {
        state.waiting.push(done);
        let must_wait = |state: &mut State| state.free_seats == 0 || state.has_one_behind(done);
        state = self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        let place = state.waiting.iter().position(|&other| other == done);
        state.waiting.swap_remove(place.expect("this thread is waiting"));
        state.free_seats -= 1;
        self.changed.notify_all();
    }
}

impl State {
    fn has_one_behind(&self, done: f64) -> bool {
        self.waiting.iter().any(|&other| other < done)
    }
}

impl Seat<'_> {
    /// Lets any chain that has `done` a smaller share run first. Earlier chains run straight
    /// through, since later ones can fill in.
    /// If it is to wait, `around` is given the waiting to do.
    pub fn offer(&self, done: f64, around: impl FnOnce(&dyn Fn())) {
        let is_ahead = {
            let state = self.0.lock();
            state.unfinished <= self.0.workers && state.has_one_behind(done)
        };
        if is_ahead {
            around(&|| {
                let mut state = self.0.lock();
                state.free_seats += 1;
                self.0.changed.notify_all();
                self.0.wait(state, done);
            });
        }
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.0.lock().free_seats += 1;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chain_gives_way_to_one_that_is_behind() {
        let (turns, order) = (Turns::new(2, 1), Mutex::new(Vec::new()));
        let chain = |seat: Seat, name: char, shares: [f64; 2]| {
            for done in shares {
                order.lock().unwrap().push(name);
                seat.offer(done, |wait| wait());
            }
            order.lock().unwrap().push(name);
        };
        let first = turns.take_seat();
        std::thread::scope(|scope| {
            scope.spawn(|| chain(turns.take_seat(), 'b', [0.2, 0.6]));
            while turns.lock().waiting.is_empty() {
                std::thread::yield_now();
            }
            chain(first, 'a', [0.5, 0.9]);
        });
        assert_eq!(String::from_iter(order.into_inner().unwrap()), "abbaba");
    }

    #[test]
    fn early_chains_keep_their_seats() {
        let turns = Turns::new(3, 1);
        let seat = turns.take_seat();
        turns.lock().waiting.push(0.0);
        seat.offer(0.5, |_| panic!("a later chain can still fill in"));
        assert_eq!(turns.workers, 2);
    }
}
