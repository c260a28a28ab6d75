//! The entry points that run the passes of a user's loop.

use crate::boundary::{
    BoundResults, Fields, RFunction, RVariates, call, doubles, entry, failure, filled_like,
    load_program, read_elements,
};
use crate::jobs::elements;
use extendr_api::prelude::*;
use rmcmc_core::density::{Purpose, StateFunction};
use rmcmc_core::script::{Audience, Passes, Stop, Stretch, Trial, records};
use rmcmc_core::{Error, Result};

#[extendr]
fn new_passes(compiled: Robj) -> Robj {
    entry(|| {
        let program = load_program(&compiled)?.ok_or(Error::invalid("There is no program."))?;
        Ok(ExternalPtr::new(Passes::new(program)?))
    })
}

struct RLoop<'a> {
    sequence: Robj,
    done: u64,
    receiver: &'a Robj,
}

impl Audience for RLoop<'_> {
    fn elements(&mut self, first: u64, out: &mut [f64]) {
        read_elements(&self.sequence, self.done + first, out);
    }

    fn receive(&mut self, held: &[f64]) -> Result<()> {
        call(self.receiver, &[&held_to_r(held)]).map(drop)
    }
}

/// R notes Ctrl-C and goes on, so that a pass can still be taken back.
struct RCalls<'a> {
    host_calls: RFunction,
    is_interrupted: &'a Robj,
    count: u64,
}

impl StateFunction for RCalls<'_> {
    fn evaluate_for(&mut self, purpose: Purpose, numbers: &[f64]) -> Result<&[f64]> {
        let value = self.host_calls.evaluate_for(purpose, numbers)?;
        // A pass may spend long in calls, which count as no work towards a pause.
        self.count += 1;
        let is_due = purpose == Purpose::Pause || self.count.is_multiple_of(64);
        if is_due && call(self.is_interrupted, &[])?.as_bool() == Some(true) {
            return Err(Error::Stopped);
        }
        Ok(value)
    }
}

/// Runs passes as R's `run_stretch()` asks.
#[extendr]
fn run_passes(pointer: Robj, args: Robj) -> Robj {
    entry(|| {
        let lost = |_| Error::invalid("The program of the loop is lost.");
        let mut pointer = ExternalPtr::<Passes>::try_from(pointer).map_err(lost)?;
        let (passes, args) = (pointer.try_addr_mut().map_err(lost)?, Fields::new(&args)?);
        match args.text("checks")? {
            "passed" => passes.evaluator.mark_checked(),
            "void" => passes.evaluator.forget_checks(),
            _ => {}
        }
        passes.heeds_warnings = args.flag("heeds_warnings")?;
        let state = elements(args.get("state")?)?;
        let state = state.iter().map(|leaf| doubles(leaf).map(<[f64]>::to_vec));
        let (bound, frame) = (BoundResults::default(), args.get("frame")?);
        let slots = elements(args.get("slots")?)?;
        let stores = slots.iter().map(|slot| bound.bind(frame, slot));
        let start = (state.collect::<Result<_>>()?, stores.collect::<Result<_>>()?);
        let mut audience = RLoop {
            sequence: args.optional("sequence").cloned().unwrap_or_default(),
            done: args.count("done")? as u64,
            receiver: args.get("receive")?,
        };
        let mut calls = RCalls {
            host_calls: RFunction::new(args.get("calls")?)?,
            is_interrupted: args.get("is_interrupted")?,
            count: 0,
        };
        let most = args.count("most")? as u64;
        let stretch = passes.run(start, most, RVariates::default(), &mut calls, &mut audience);
        Ok(stretch_to_r(stretch))
    })
}

fn vectors_to_r(vectors: Vec<Vec<f64>>) -> List {
    List::from_values(vectors.into_iter().map(Robj::from))
}

/// The `numbers`, with the site of each record, counted from 1, and how many numbers precede its
/// own.
fn held_to_r(held: &[f64]) -> Robj {
    let (mut sites, mut starts, mut end) = (Vec::new(), Vec::new(), 0);
    for (site, numbers) in records(held) {
        sites.push(site as i32 + 1);
        starts.push((end + 2) as f64);
        end += 2 + numbers.len();
    }
    list!(sites = sites, starts = starts, numbers = held).into()
}

fn stretch_to_r(Stretch { passes, work, state, tails, held, stop }: Stretch) -> List {
    let stop = match stop {
        Stop::Check(Trial { state, seed, written, held }) => list!(
            kind = "check",
            state = vectors_to_r(state),
            seed = seed,
            written = vectors_to_r(written),
            held = held_to_r(&held)
        ),
        Stop::Exit { exit, passes } => {
            list!(kind = exit.map_or("warning", |exit| exit.name()), passes = passes as f64)
        }
        Stop::Stopped { error, passes } => {
            list!(kind = "stopped", passes = passes as f64, failure = failure(&error, None))
        }
        Stop::Unreceived(error) => list!(kind = "output", failure = failure(&error, None)),
    };
    list!(
        passes = passes as f64,
        work = work,
        state = vectors_to_r(state),
        tails = vectors_to_r(tails),
        held = held_to_r(&held),
        stop = stop
    )
}

#[extendr]
fn values_like(model: Robj, numbers: Robj, starts: Robj) -> Robj {
    entry(|| filled_like(&model, &numbers, &starts))
}

extendr_module! {
    mod script;
    fn new_passes;
    fn run_passes;
    fn values_like;
}
