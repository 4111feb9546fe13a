//! The supernodes in levels, within which none depends on another, so that threads can share them.
//!
//! The levels and the order of every sum are fixed by the pattern, and not by the number of threads.

use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rayon::prelude::*;

use super::Structure;
use super::supernode::Supernode;
use crate::support::monitor::thread_count;

/// A smaller factor is done before other threads would wake.
const SMALLEST_SHARED: usize = 200_000;

#[derive(Default)]
pub(super) struct Level {
    pub nodes: Vec<usize>,
    /// Each later supernode that these overlap, with the pairs of a node and one of its overlaps.
    pub updates: Vec<(usize, Vec<(usize, usize)>)>,
}

/// From the leaves of the elimination tree to its root.
pub(super) fn levels(nodes: &[Supernode]) -> Vec<Level> {
    let (mut heights, mut levels) = (vec![0; nodes.len()], Vec::<Level>::new());
    for (index, node) in nodes.iter().enumerate() {
        let height = heights[index];
        levels.resize_with(levels.len().max(height + 1), Level::default);
        levels[height].nodes.push(index);
        for overlap in &node.overlaps {
            heights[overlap.owner] = heights[overlap.owner].max(height + 1);
        }
    }
    for level in &mut levels {
        let mut updates: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for &node in &level.nodes {
            for (index, overlap) in nodes[node].overlaps.iter().enumerate() {
                updates.entry(overlap.owner).or_default().push((node, index));
            }
        }
        level.updates = updates.into_iter().collect();
    }
    levels
}

impl Structure {
    /// Maps the items, on several threads if the factor is large. Each has its own memory `M`.
    pub(super) fn map<T: Sync, M: Default, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&mut M, &T) -> R + Sync + Send,
    ) -> Vec<R> {
        if self.n_factor_entries() < SMALLEST_SHARED || thread_count() == 1 {
            let mut memory = M::default();
            return items.iter().map(|item| work(&mut memory, item)).collect();
        }
        items.par_iter().map_init(M::default, work).collect()
    }
}

/// Values laid out as a factor's are, each supernode's apart. The levels keep any thread from waiting.
pub(super) struct Blocks<'v>(Vec<RwLock<&'v mut [f64]>>);

impl<'v> Blocks<'v> {
    pub fn new(nodes: &[Supernode], mut values: &'v mut [f64]) -> Self {
        let block = |node: &Supernode| {
            let own;
            (own, values) = std::mem::take(&mut values).split_at_mut(node.values.len());
            RwLock::new(own)
        };
        Self(nodes.iter().map(block).collect())
    }

    pub fn read(&self, node: usize) -> RwLockReadGuard<'_, &'v mut [f64]> {
        self.0[node].read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self, node: usize) -> RwLockWriteGuard<'_, &'v mut [f64]> {
        self.0[node].write().unwrap_or_else(PoisonError::into_inner)
    }
}
