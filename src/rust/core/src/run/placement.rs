//! Keeps threads on different processors for the first moments of a run, and as they take turns.
//!
//! Linux often queues new or woken threads on one processor, and takes as long to spread them as a
//! short run lasts. Later it knows best. A call that fails here costs only speed.

use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use nix::unistd::Pid;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const KEEP_APART_FOR: Duration = Duration::from_millis(100);
const THIS_THREAD: Pid = Pid::from_raw(0);

/// The processors that this process may use, dealt out into a share for each thread.
pub struct Placement {
    shares: Mutex<Vec<CpuSet>>,
    /// The processors of threads that have given up their turn.
    vacant: Mutex<Vec<usize>>,
}

/// Keeps one thread within its share.
pub struct Confinement {
    /// When it ends, and what the thread may use then.
    end: Option<(Instant, CpuSet)>,
}

impl Placement {
    pub fn new(threads: usize) -> Self {
        Self { shares: Mutex::new(deal(threads).unwrap_or_default()), vacant: Mutex::default() }
    }

    pub fn confine_this_thread(&self) -> Confinement {
        let confine = || {
            let allowed = sched_getaffinity(THIS_THREAD).ok()?;
            sched_setaffinity(THIS_THREAD, &self.take_share()?).ok()?;
            Some((Instant::now() + KEEP_APART_FOR, allowed))
        };
        Confinement { end: confine() }
    }

    /// Says that this thread is about to wait, or to end.
    pub fn vacate(&self) -> Option<()> {
        self.vacant.lock().ok()?.push(sched_getcpu().ok()?);
        Some(())
    }

    /// Moves this thread to the processor of one that has left, and leaves it free to move on.
    pub fn move_in(&self) -> Option<()> {
        let (allowed, mut vacant) = (sched_getaffinity(THIS_THREAD).ok()?, CpuSet::new());
        vacant.set(self.vacant.lock().ok()?.pop()?).ok()?;
        sched_setaffinity(THIS_THREAD, &vacant).ok()?;
        sched_setaffinity(THIS_THREAD, &allowed).ok()
    }

    /// One without this processor if possible, since the other threads may be waiting for it.
    fn take_share(&self) -> Option<CpuSet> {
        let (here, mut shares) = (sched_getcpu().ok()?, self.shares.lock().ok()?);
        let elsewhere = shares.iter().position(|share| share.is_set(here) == Ok(false));
        elsewhere.map(|at| shares.swap_remove(at)).or_else(|| shares.pop())
    }
}

impl Confinement {
    pub fn end_if_due(&mut self) {
        if self.end.is_some_and(|(due, _)| due <= Instant::now()) {
            self.end();
        }
    }

    pub fn end(&mut self) {
        if let Some((_, allowed)) = self.end.take() {
            let _ = sched_setaffinity(THIS_THREAD, &allowed);
        }
    }
}

fn deal(threads: usize) -> Option<Vec<CpuSet>> {
    let allowed = sched_getaffinity(THIS_THREAD).ok()?;
    let processors: Vec<_> =
        (0..CpuSet::count()).filter(|&k| allowed.is_set(k) == Ok(true)).collect();
    let mut shares = vec![CpuSet::new(); threads];
    for (turn, &processor) in processors.iter().enumerate() {
        shares[turn % threads].set(processor).ok()?;
    }
    (processors.len() >= threads).then_some(shares)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn usable() -> Vec<usize> {
        let allowed = sched_getaffinity(THIS_THREAD).unwrap();
        (0..CpuSet::count()).filter(|&k| allowed.is_set(k).unwrap()).collect()
    }

    #[test]
    fn threads_share_out_the_processors_and_get_them_all_back() {
        let all = usable();
        let threads = all.len().min(2);
        let placement = Placement::new(threads);
        let work = || {
            let mut confinement = placement.confine_this_thread();
            let share = usable();
            std::thread::sleep(KEEP_APART_FOR);
            confinement.end_if_due();
            assert_eq!(usable(), all);
            share
        };
        let mut shared: Vec<usize> = std::thread::scope(|scope| {
            (0..threads).flat_map(|_| scope.spawn(work).join().unwrap()).collect()
        });
        shared.sort_unstable();
        assert_eq!(shared, all);
    }

    #[test]
    fn a_thread_that_moves_in_keeps_its_processors() {
        let (all, placement) = (usable(), Placement::new(1));
        assert_eq!(placement.move_in(), None);
        assert_eq!(placement.vacate().and_then(|()| placement.move_in()), Some(()));
        assert_eq!(usable(), all);
    }

    #[test]
    fn more_threads_than_processors_are_left_alone() {
        assert!(Placement::new(usable().len() + 1).confine_this_thread().end.is_none());
    }
}
