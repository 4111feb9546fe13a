//! Work runs on its own threads, while R's thread reports progress and serves callbacks. Work that
//! is mostly callbacks runs on R's thread, since passing each one over would take longer than it does.

use std::cell::RefCell;
use std::ffi::c_void;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use extendr_api::prelude::*;
use infer::Monitor;

use crate::convert::{element, from_columns, number};
use crate::failure::{Failure, Outcome, caught};

const POLL_INTERVAL: Duration = Duration::from_millis(50);

struct Request {
    function: &'static str,
    argument: Vec<f64>,
    reply: Sender<Option<Vec<f64>>>,
}

/// What the working threads know of R.
pub struct Session<'m> {
    pub monitor: &'m Monitor,
    /// `None` on R's own thread.
    requests: Option<Sender<Request>>,
}

thread_local! {
    /// The contexts of [`run_here`], with the time of their last poll. A callback may begin another.
    static CONTEXTS: RefCell<Vec<(List, Instant)>> = const { RefCell::new(Vec::new()) };
}

impl Session<'_> {
    /// Has R's thread call one of the session's functions.
    pub fn call(&self, function: &'static str, argument: &[f64]) -> infer::Result<Vec<f64>> {
        self.monitor.check()?;
        let Some(requests) = &self.requests else {
            return self.call_here(function, argument).ok_or(infer::Error::Interrupted);
        };
        let (reply, answer) = mpsc::channel();
        let sent = requests.send(Request { function, argument: argument.to_vec(), reply });
        sent.ok().and_then(|()| answer.recv().ok().flatten()).ok_or(infer::Error::Interrupted)
    }

    fn call_here(&self, function: &'static str, argument: &[f64]) -> Option<Vec<f64>> {
        let (context, is_due) = CONTEXTS.with_borrow_mut(|contexts| {
            let (context, last_poll) = contexts.last_mut()?;
            let is_due = last_poll.elapsed() >= POLL_INTERVAL;
            if is_due {
                *last_poll = Instant::now();
            }
            Some((context.clone(), is_due))
        })?;
        if is_due {
            poll(&context, self.monitor);
        }
        call_r(&context, self.monitor, function, &[argument.into()])
    }
}

unsafe extern "C" {
    fn naomirs_call_back(call: *mut c_void, held: *mut c_void) -> *mut c_void;
}

/// `None` if R tried to jump out of the function, which cancels the work: see `src/callback.c`.
fn call_r(context: &List, monitor: &Monitor, function: &str, with: &[Robj]) -> Option<Vec<f64>> {
    monitor.check().ok()?;
    let call = Language::from_values([&[element(context, function)], with].concat());
    let held = element(context, "held");
    // SAFETY: this is R's thread, `call` and `held` stay protected by their `Robj`s, and the C
    // function stops every jump before it reaches a frame of Rust's.
    let answer =
        unsafe { Robj::from_sexp(naomirs_call_back(call.get().cast(), held.get().cast()).cast()) };
    answer.as_real_vector().or_else(|| {
        monitor.cancel();
        None
    })
}

fn poll(context: &List, monitor: &Monitor) {
    let stage = monitor.stage();
    let iterations: Vec<_> =
        monitor.take_iterations().iter().map(|i| [i.objective, i.largest_gradient]).collect();
    let (done, total) = (stage.done as f64, stage.total as f64);
    let arguments = [stage.label.into(), done.into(), total.into(), from_columns(&iterations)];
    call_r(context, monitor, "poll", &arguments);
}

pub fn new_pool(context: &List) -> Outcome<rayon::ThreadPool> {
    let threads = number(context, "threads")? as usize;
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(Failure::internal)
}

/// Polls R until a thread that watches `monitor` sends something.
pub fn wait_for<T>(inbox: &Receiver<T>, context: &List, monitor: &Monitor) -> Outcome<T> {
    loop {
        match inbox.recv_timeout(POLL_INTERVAL) {
            Ok(sent) => return Ok(monitor.check().map(|()| sent)?),
            Err(RecvTimeoutError::Disconnected) => return Err(Failure::internal("the work ended")),
            Err(RecvTimeoutError::Timeout) => poll(context, monitor),
        }
    }
}

/// `context` has `threads`, `poll`, `held` and any callbacks that the work asks for.
///
/// The threads last only as long as the call, so a forked R process inherits none that it lacks.
pub fn run<T: Send>(
    context: &List,
    work: impl FnOnce(&Session) -> Outcome<T> + Send,
) -> Outcome<T> {
    let pool = new_pool(context)?;
    let monitor = Monitor::default();
    let (requests, inbox) = mpsc::channel::<Request>();
    let session = Session { monitor: &monitor, requests: Some(requests) };
    let mut outcome = Err(Failure::internal("the work did not start"));
    pool.in_place_scope(|scope| {
        let outcome = &mut outcome;
        // Dropping the session when the work ends is what closes the inbox.
        scope.spawn(move |_| *outcome = work(&session));
        serve(&inbox, context, &monitor);
    });
    poll(context, &monitor);
    monitor.check()?;
    outcome
}

/// As [`run`], but on R's own thread, which looks for interrupts only during callbacks.
pub fn run_here<T>(context: &List, work: impl FnOnce(&Session) -> Outcome<T>) -> Outcome<T> {
    let monitor = Monitor::default();
    CONTEXTS.with_borrow_mut(|contexts| contexts.push((context.clone(), Instant::now())));
    let outcome = caught(|| work(&Session { monitor: &monitor, requests: None }));
    CONTEXTS.with_borrow_mut(Vec::pop);
    poll(context, &monitor);
    monitor.check()?;
    outcome
}

/// Answers requests and polls R, until the inbox closes.
fn serve(inbox: &Receiver<Request>, context: &List, monitor: &Monitor) {
    let mut last_poll = Instant::now();
    loop {
        match inbox.recv_timeout(POLL_INTERVAL) {
            Ok(Request { function, argument, reply }) => {
                reply.send(call_r(context, monitor, function, &[argument.into()])).ok();
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if last_poll.elapsed() >= POLL_INTERVAL {
            last_poll = Instant::now();
            poll(context, monitor);
        }
    }
}
