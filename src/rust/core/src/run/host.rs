//! Lets a chain on any thread call functions that must run on the host's thread.

use crate::density::{Purpose, StateFunction};
use crate::{Error, Result};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{self, Sender};

/// The functions that only the host's thread may call.
pub type HostFunctions = Vec<Box<dyn StateFunction>>;

/// One evaluation that a worker is waiting for.
pub(super) struct Request {
    index: usize,
    state: Vec<f64>,
    purpose: Purpose,
    reply: Sender<Result<Vec<f64>>>,
}

impl Request {
    pub(super) fn is_pause(&self) -> bool {
        self.purpose == Purpose::Pause
    }

    pub(super) fn serve(self, functions: &mut HostFunctions) {
        let value = functions[self.index].evaluate_for(self.purpose, &self.state);
        // The worker stops listening only if it has panicked, which its scope reports.
        let _ = self.reply.send(value.map(<[f64]>::to_vec));
    }
}

#[derive(Clone)]
enum Route {
    Direct(Rc<RefCell<HostFunctions>>),
    Channel(Sender<Request>),
}

/// A chain's way to the [`HostFunctions`].
pub struct Host(Route);

impl Host {
    pub fn on_this_thread(functions: HostFunctions) -> Self {
        Self(Route::Direct(Rc::new(RefCell::new(functions))))
    }

    pub(super) fn behind(requests: Sender<Request>) -> Self {
        Self(Route::Channel(requests))
    }

    pub fn function(&self, index: usize) -> HostFunction {
        HostFunction { route: self.0.clone(), index, value: Vec::new() }
    }
}

/// Stands in for one of the [`HostFunctions`].
pub struct HostFunction {
    route: Route,
    index: usize,
    value: Vec<f64>,
}

impl StateFunction for HostFunction {
    fn evaluate_for(&mut self, purpose: Purpose, state: &[f64]) -> Result<&[f64]> {
        match &self.route {
            Route::Direct(functions) => {
                functions.borrow_mut()[self.index]
                    .evaluate_for(purpose, state)?
                    .clone_into(&mut self.value);
            }
            Route::Channel(requests) => {
                let (reply, answer) = mpsc::channel();
                let request = Request { index: self.index, state: state.to_vec(), purpose, reply };
                requests.send(request).map_err(|_| Error::Stopped)?;
                self.value = answer.recv().map_err(|_| Error::Stopped)??;
            }
        }
        Ok(&self.value)
    }
}
