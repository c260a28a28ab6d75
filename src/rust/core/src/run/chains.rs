//! Runs many chains, in turn or on threads that end with the call, and keeps what each has done.

use super::chain::{self, Monitor, Outcome, Sampler, Schedule};
use super::host::{Host, HostFunctions};
#[cfg(target_os = "linux")]
use super::placement;
use super::record::Record;
use super::turns::Turns;
use crate::program::with_cores;
use crate::{Error, Result};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const POLL_EVERY: Duration = Duration::from_millis(50);
const WORKER_STACK_BYTES: usize = 8 << 20;

/// A sampler that can be rebuilt, from a [`Record`], exactly where it stopped.
pub trait Resumable: Sampler {
    /// Called after the last draw. An error discredits the run.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    /// Updates the record from which the sampler was built.
    fn save(&self, record: &mut Record);

    /// Hands over what it has noted beside its draws: as many numbers for each.
    fn take_notes(&mut self) -> Vec<f64> {
        Vec::new()
    }
}

/// One chain's work. [`run`] updates `record`, `outcome` and `notes`, even if the chain stops early.
pub struct Job<'a> {
    pub schedule: Schedule,
    /// A column-major matrix with `schedule.rows` rows.
    pub draws: &'a mut [f64],
    pub record: Record,
    pub outcome: Outcome,
    pub notes: Vec<f64>,
}

impl<'a> Job<'a> {
    pub fn new(schedule: Schedule, draws: &'a mut [f64], record: Record) -> Self {
        Self { schedule, draws, record, outcome: Outcome::default(), notes: Vec::new() }
    }
}

/// Runs every job on at most `cores` cores at once. Cores that no chain needs help with long vectors.
///
/// `build` makes a chain's sampler, on the thread that will run it, from its record and the
/// length of its burn-in. The first error stops all chains, and stays in its job's outcome too.
/// `monitor` hears the iterations of all chains together.
pub fn run<S: Resumable>(
    jobs: &mut [Job],
    cores: usize,
    functions: HostFunctions,
    monitor: &mut dyn Monitor,
    build: impl Fn(&Record, u64, &Host) -> Result<S> + Sync,
) -> Result<()> {
    let seats = cores.min(jobs.len());
    let shared = Shared { cores_of_a_chain: cores / seats.max(1), ..Shared::default() };
    let watched = if seats > 1 {
        run_on_threads(jobs, seats, functions, monitor, &shared, &build)
    } else {
        let host = Host::on_this_thread(functions);
        let mut watch = Watch::new(monitor, &shared);
        jobs.iter_mut().try_for_each(|job| {
            watch.poll_if_due()?;
            run_job(job, &host, &shared, &build, |_| watch.poll());
            job.outcome.error.clone().map_or(Ok(()), Err)
        })
    };
    // `Stopped` may be no more than one chain's answer to the failure of another.
    let errors = jobs.iter().filter_map(|job| job.outcome.error.clone());
    errors.min_by_key(|error| *error == Error::Stopped).map_or(watched, Err)
}

#[derive(Default)]
struct Shared {
    iterations: AtomicU64,
    stop: AtomicBool,
    cores_of_a_chain: usize,
}

/// Tells the monitor how far the chains are, and the chains when to stop.
struct Watch<'a> {
    monitor: &'a mut dyn Monitor,
    shared: &'a Shared,
    last_poll: Instant,
}

impl<'a> Watch<'a> {
    fn new(monitor: &'a mut dyn Monitor, shared: &'a Shared) -> Self {
        Self { monitor, shared, last_poll: Instant::now() }
    }

    fn poll(&mut self) -> Result<()> {
        self.last_poll = Instant::now();
        let answer = self.monitor.poll(self.shared.iterations.load(Relaxed));
        answer.inspect_err(|_| self.shared.stop.store(true, Relaxed))
    }

    fn poll_if_due(&mut self) -> Result<()> {
        if self.last_poll.elapsed() >= POLL_EVERY { self.poll() } else { Ok(()) }
    }
}

/// `poll` hears the share of the job that is done.
fn run_job<S: Resumable>(
    job: &mut Job,
    host: &Host,
    shared: &Shared,
    build: &impl Fn(&Record, u64, &Host) -> Result<S>,
    mut poll: impl FnMut(f64) -> Result<()>,
) {
    let mut counted = 0;
    let mut count = |done: u64| {
        shared.iterations.fetch_add(done - std::mem::replace(&mut counted, done), Relaxed);
    };
    match build(&job.record, job.schedule.burnin, host) {
        Ok(mut sampler) => {
            let mut monitor = |done| {
                count(done);
                poll(job.schedule.share(done))
            };
            let run = || chain::run(&mut sampler, job.schedule, job.draws, &mut monitor);
            job.outcome = with_cores(shared.cores_of_a_chain, run);
            count(job.outcome.iterations);
            if job.outcome.error.is_none() {
                job.outcome.error = sampler.finish().err();
            }
            sampler.save(&mut job.record);
            job.notes = sampler.take_notes();
        }
        Err(error) => job.outcome.error = Some(error),
    }
    if job.outcome.error.is_some() {
        shared.stop.store(true, Relaxed);
    }
}

fn run_on_threads<S: Resumable>(
    jobs: &mut [Job],
    seats: usize,
    mut functions: HostFunctions,
    monitor: &mut dyn Monitor,
    shared: &Shared,
    build: &(impl Fn(&Record, u64, &Host) -> Result<S> + Sync),
) -> Result<()> {
    let turns = Turns::new(jobs.len(), seats);
    let queue = Mutex::new(jobs.iter_mut());
    let next_job = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    #[cfg(target_os = "linux")]
    let placement = placement::Placement::new(seats);
    let work = |requests| {
        let (host, seat) = (Host::behind(requests), turns.take_seat());
        #[cfg(target_os = "linux")]
        let (_, mut confinement) = (placement.move_in(), placement.confine_this_thread());
        let mut go_on = |done: f64| {
            seat.offer(done, |wait| {
                #[cfg(target_os = "linux")]
                {
                    confinement.end();
                    placement.vacate();
                }
                wait();
                #[cfg(target_os = "linux")]
                placement.move_in();
            });
            #[cfg(target_os = "linux")]
            confinement.end_if_due();
            if shared.stop.load(Relaxed) { Err(Error::Stopped) } else { Ok(()) }
        };
        while let Some(job) = go_on(0.0).ok().and_then(|()| next_job()) {
            run_job(job, &host, shared, build, &mut go_on);
            turns.count_finished();
        }
        #[cfg(target_os = "linux")]
        placement.vacate();
    };
    thread::scope(|scope| {
        let (sender, requests) = mpsc::channel();
        let spawn = |sender| {
            let builder = thread::Builder::new().stack_size(WORKER_STACK_BYTES);
            builder.spawn_scoped(scope, move || work(sender)).ok()
        };
        if std::iter::repeat_n(sender, turns.workers).map_while(spawn).count() == 0 {
            return Err(Error::invalid("No thread could be started. Try `cores = 1`."));
        }
        let mut watch = Watch::new(monitor, shared);
        let mut watched = Ok(());
        loop {
            match requests.recv_timeout(POLL_EVERY) {
                // Dropping the request stops a chain in the middle of a long step.
                Ok(request) if request.is_pause() && shared.stop.load(Relaxed) => {}
                Ok(request) => request.serve(&mut functions),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return watched,
            }
            watched = watched.and_then(|()| watch.poll_if_due());
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::density::StateFunction;
    use crate::run::HostFunction;

    /// Adds one, and fails at 1000.
    struct Increment([f64; 1]);

    impl StateFunction for Increment {
        fn evaluate_for(&mut self, _: crate::density::Purpose, state: &[f64]) -> Result<&[f64]> {
            self.0 = [state[0] + 1.0];
            if self.0 == [1000.0] { Err(Error::invalid("too far")) } else { Ok(&self.0) }
        }
    }

    struct Counter(HostFunction, [f64; 1]);

    impl Sampler for Counter {
        fn step(&mut self) -> Result<()> {
            self.1[0] = self.0.evaluate(&self.1)?[0];
            Ok(())
        }

        fn output(&mut self) -> Result<&[f64]> {
            Ok(&self.1)
        }
    }

    impl Resumable for Counter {
        fn save(&self, record: &mut Record) {
            record.set("position", self.1);
        }
    }

    /// Counts on from each start, and returns the result with each chain's valid draws.
    fn count_from(
        starts: &[f64],
        threads: usize,
        burnin: u64,
        monitor: &mut dyn Monitor,
    ) -> (Result<()>, Vec<Vec<f64>>) {
        let mut draws = vec![[0.0; 3]; starts.len()];
        let mut jobs = Vec::new();
        for (draws, &start) in draws.iter_mut().zip(starts) {
            let mut record = Record::default();
            record.set("position", [start]);
            let schedule = Schedule::draws(3, burnin, 1);
            jobs.push(Job::new(schedule, draws, record));
        }
        let functions: HostFunctions = vec![Box::new(Increment([0.0]))];
        let result = run(&mut jobs, threads, functions, monitor, |record, _, host| {
            Ok(Counter(host.function(0), [record.get("position")?[0]]))
        });
        (result, jobs.iter().map(|job| job.draws[..job.outcome.rows].to_vec()).collect())
    }

    #[test]
    fn threads_do_not_change_the_draws() {
        for threads in 1..5 {
            let (result, draws) = count_from(&[0.0, 10.0, 20.0], threads, 2, &mut |_| Ok(()));
            assert_eq!(result, Ok(()));
            assert_eq!(draws, [[3.0, 4.0, 5.0], [13.0, 14.0, 15.0], [23.0, 24.0, 25.0]]);
        }
    }

    #[test]
    fn an_error_is_reported_and_keeps_the_draws_before_it() {
        for threads in [1, 2] {
            let (result, draws) = count_from(&[0.0, 997.0], threads, 0, &mut |_| Ok(()));
            assert_eq!(result, Err(Error::invalid("too far")));
            assert_eq!(draws[1], [998.0, 999.0]);
        }
    }

    #[test]
    fn the_monitor_stops_endless_chains() {
        for threads in [1, 2] {
            let (result, _) =
                count_from(&[2e3; 3], threads, u64::MAX, &mut |_| Err(Error::Stopped));
            assert_eq!(result, Err(Error::Stopped));
        }
    }
}
