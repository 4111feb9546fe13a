//! Progress, cancellation and the sharing of work among threads.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use crate::support::error::{Error, Result};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Stage {
    pub label: &'static str,
    pub done: usize,
    /// Zero if unknown.
    pub total: usize,
}

/// One step of the outer optimiser.
#[derive(Clone, Copy)]
pub struct Iteration {
    pub objective: f64,
    pub largest_gradient: f64,
}

/// The threads of the current pool. Work outside a pool keeps to its own thread, since a global pool
/// would not survive a fork.
pub(crate) fn thread_count() -> usize {
    rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads())
}

/// Shared between the threads that work and the one that watches.
#[derive(Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    stage: Mutex<Stage>,
    iterations: Mutex<Vec<Iteration>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Monitor {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub fn begin(&self, label: &'static str, total: usize) {
        *lock(&self.stage) = Stage { label, done: 0, total };
    }

    pub fn advance(&self) {
        lock(&self.stage).done += 1;
    }

    pub fn stage(&self) -> Stage {
        *lock(&self.stage)
    }

    pub(crate) fn record_iteration(&self, objective: f64, largest_gradient: f64) {
        lock(&self.iterations).push(Iteration { objective, largest_gradient });
        self.advance();
    }

    /// The iterations since the last call.
    pub fn take_iterations(&self) -> Vec<Iteration> {
        std::mem::take(&mut lock(&self.iterations))
    }

    /// Runs `task` for `0..count` on the current pool, as a stage of its own.
    pub fn run_stage<W, T: Send>(
        &self,
        label: &'static str,
        count: usize,
        new_workspace: impl Fn() -> W + Sync,
        task: impl Fn(&mut W, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.begin(label, count);
        self.run_tasks(count, new_workspace, |workspace, index| {
            task(workspace, index).inspect(|_| self.advance())
        })
    }

    /// Runs `task` for `0..count` on the current pool, with one workspace to a thread.
    ///
    /// A task's result must not depend on what its workspace did before.
    pub fn run_tasks<W, T: Send>(
        &self,
        count: usize,
        new_workspace: impl Fn() -> W + Sync,
        task: impl Fn(&mut W, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let next = AtomicUsize::new(0);
        let work = || {
            let (mut workspace, mut results) = (None, Vec::new());
            loop {
                let index = next.fetch_add(1, Relaxed);
                if index >= count {
                    return results;
                }
                let workspace = workspace.get_or_insert_with(&new_workspace);
                let result = self.check().and_then(|()| task(workspace, index));
                if result.is_err() {
                    next.store(count, Relaxed);
                }
                results.push((index, result));
            }
        };
        // Unlike a broadcast, this does not wait for a thread that has other work.
        let mut results: Vec<_> = match thread_count().min(count) {
            0 | 1 => work(),
            many => (0..many).into_par_iter().with_max_len(1).flat_map_iter(|_| work()).collect(),
        };
        results.sort_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
