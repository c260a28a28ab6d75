//! Lets a chain on any thread call functions that must run on the host's thread.

use crate::density::StateFunction;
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
    quietly: bool,
    reply: Sender<Result<Vec<f64>>>,
}

impl Request {
    pub(super) fn serve(self, functions: &mut HostFunctions) {
        let value = evaluate(functions, self.index, &self.state, self.quietly);
        // The worker stops listening only if it has panicked, which its scope reports.
        let _ = self.reply.send(value.map(<[f64]>::to_vec));
    }
}

fn evaluate<'a>(
    functions: &'a mut HostFunctions,
    index: usize,
    state: &[f64],
    quietly: bool,
) -> Result<&'a [f64]> {
    let function = &mut functions[index];
    if quietly { function.evaluate_quietly(state) } else { function.evaluate(state) }
}

#[derive(Clone)]
enum Route {
    Direct(Rc<RefCell<HostFunctions>>),
    Channel(Sender<Request>),
}

/// A chain's way to the [`HostFunctions`].
pub struct Host(Route);

impl Host {
    pub(super) fn on_this_thread(functions: HostFunctions) -> Self {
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

impl HostFunction {
    fn call(&mut self, state: &[f64], quietly: bool) -> Result<&[f64]> {
        match &self.route {
            Route::Direct(functions) => {
                evaluate(&mut functions.borrow_mut(), self.index, state, quietly)?
                    .clone_into(&mut self.value);
            }
            Route::Channel(requests) => {
                let (reply, answer) = mpsc::channel();
                let request = Request { index: self.index, state: state.to_vec(), quietly, reply };
                requests.send(request).map_err(|_| Error::Stopped)?;
                self.value = answer.recv().map_err(|_| Error::Stopped)??;
            }
        }
        Ok(&self.value)
    }
}

impl StateFunction for HostFunction {
    fn evaluate(&mut self, state: &[f64]) -> Result<&[f64]> {
        self.call(state, false)
    }

    fn evaluate_quietly(&mut self, state: &[f64]) -> Result<&[f64]> {
        self.call(state, true)
    }
}
