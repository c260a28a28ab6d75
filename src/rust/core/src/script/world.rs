//! All that a running script can change, as the host of its program.

use super::draws::{Draws, draw_one};
use super::held::Held;
use super::results::Results;
use super::tape::{Mark, Tape};
use super::variates::{Law, Variates};
use crate::program::{Call, HostCalls, Op, Outcome};

/// What outlasts one run.
#[derive(Default)]
pub struct Effects<'a> {
    pub draws: Draws,
    pub results: Results<'a>,
    pub held: Held,
}

/// Where the stream and the held records stood when a run began.
#[derive(Clone, Copy, Default)]
pub struct Start {
    pub mark: Mark,
    pub held: usize,
}

pub struct World<'r, 'a, V, H> {
    pub tape: &'r mut Tape<V>,
    pub effects: &'r mut Effects<'a>,
    pub start: Start,
    /// Makes the calls that are left to R.
    pub host: H,
}

impl<V: Variates, H: HostCalls> HostCalls for World<'_, '_, V, H> {
    fn call(&mut self, index: usize, arguments: &[f64]) -> &[f64] {
        self.host.call(index, arguments)
    }

    fn lets_go_on(&mut self) -> bool {
        self.host.lets_go_on()
    }

    fn act(&mut self, op: Op, call: &mut Call) -> Outcome {
        let Effects { draws, results, held } = self.effects;
        match op {
            Op::Fetch => results.fetch(call),
            Op::Put => results.put(call),
            Op::Append => results.append(call),
            Op::Extent => results.extent(call),
            Op::Hold => held.hold(call),
            _ => draws.act(self.tape, op, call),
        }
    }

    fn act_on_numbers(&mut self, op: Op, parameters: &[usize; 3], x: f64, y: f64, z: f64) -> f64 {
        let (results, which) = (&mut self.effects.results, parameters[0]);
        let outcome = match op {
            Op::Fetch => results.fetch_one(which, x),
            Op::Put => results.put_one(parameters, x, y).map(|()| 0.0),
            _ => draw_one(self.tape, Law::NAMED[which], [x, y, z]),
        };
        outcome.unwrap_or(f64::NAN)
    }

    fn start_again(&mut self) {
        self.effects.results.undo();
        self.effects.held.0.truncate(self.start.held);
        // A host that has stopped says so again at the next draw.
        _ = self.tape.repeat_from(self.start.mark);
    }
}
