//! The supernodal factor L of a sparse matrix, H = LLᵀ. Vectors here are in elimination order.
//!
//! A supernode's triangle and the rows below it are T = chol(H₁₁) and B = H₂₁T⁻ᵀ, and BBᵀ then comes
//! off H₂₂. The analysis and those dense steps are `faer`'s.
//!
//! The loop over supernodes is ours, since threads can share it. On one thread `faer`'s is as fast,
//! but it gains little from a second.

use autodiff::vectorised;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, MatRef, Par};

use super::Structure;
use super::schedule::Blocks;
use super::supernode::{Overlap, Supernode, scratch};
use crate::support::vector::{add_scaled, dot};

/// Subtracts an overlap's part of `below` times its transpose from the `values` of its owner.
fn eliminate(
    below: MatRef<f64>,
    overlap: &Overlap,
    owner: &Supernode,
    values: &mut [f64],
    memory: &mut Vec<f64>,
) {
    let (height, width) = (overlap.height, overlap.columns.len());
    let left = below.get(overlap.columns.start.., ..);
    let right = left.get(..width, ..).transpose();
    if let Some(start) = overlap.solid_start() {
        let target = owner.block_mut(values).submatrix_mut(start, start, height, width);
        return matmul(target, Accum::Add, left, right, -1.0, Par::Seq);
    }
    matmul(scratch(memory, height, width), Accum::Replace, left, right, 1.0, Par::Seq);
    let mut products = &memory[..];
    for column in overlap.owner_columns() {
        let target = &mut values[column * owner.height()..][..owner.height()];
        for run in &overlap.runs {
            add_scaled(&mut target[run.clone()], -1.0, products);
            products = &products[run.len()..];
        }
    }
}

impl Supernode {
    /// Factorises its block, once all earlier ones are eliminated. Returns the log determinant.
    fn finish(&self, values: &mut [f64]) -> Option<f64> {
        let (mut triangle, below) = self.block_mut(values).split_at_row_mut(self.width());
        let needs = cholesky_in_place_scratch::<f64>(self.width(), Par::Seq, Default::default());
        let mut buffer = MemBuffer::new(needs);
        let stack = MemStack::new(&mut buffer);
        cholesky_in_place(
            triangle.rb_mut(),
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        )
        .ok()?;
        solve_lower_triangular_in_place(triangle.rb(), below.transpose_mut(), Par::Seq);
        Some((0..self.width()).map(|j| 2.0 * triangle[(j, j)].ln()).sum())
    }
}

#[derive(Clone)]
pub(super) struct Cholesky<'s> {
    pub structure: &'s Structure,
    pub values: Vec<f64>,
}

impl<'s> Cholesky<'s> {
    pub fn new(structure: &'s Structure) -> Self {
        Self { structure, values: vec![0.0; structure.n_factor_entries()] }
    }

    /// Returns the log determinant, or `None` if the matrix is not positive definite.
    pub fn factorise(&mut self, entries: &[f64]) -> Option<f64> {
        let Structure { supernodes, levels, factor_slots, .. } = self.structure;
        self.values.fill(0.0);
        for (&slot, &entry) in factor_slots.iter().zip(entries) {
            self.values[slot as usize] = entry;
        }
        let (blocks, mut log_det) = (Blocks::new(supernodes, &mut self.values), 0.0);
        for level in levels {
            let finish =
                |(): &mut (), &node: &usize| supernodes[node].finish(&mut blocks.write(node));
            log_det += self.structure.map(&level.nodes, finish).into_iter().sum::<Option<f64>>()?;
            self.structure.map(&level.updates, |memory, (owner, updates)| {
                let mut target = blocks.write(*owner);
                for &(index, overlap) in updates {
                    let (node, values) = (&supernodes[index], blocks.read(index));
                    let below = node.block(&values).get(node.width().., ..);
                    eliminate(
                        below,
                        &node.overlaps[overlap],
                        &supernodes[*owner],
                        &mut target,
                        memory,
                    );
                }
            });
        }
        log_det.is_finite().then_some(log_det)
    }

    /// Multiplies by L's transpose.
    pub fn multiply_upper(&self, vector: &mut [f64]) {
        for node in &self.structure.supernodes {
            let rows = node.columns.clone().chain(node.below.iter().map(|&row| row as usize));
            let local: Vec<f64> = rows.map(|row| vector[row]).collect();
            let columns = self.values[node.values.clone()].chunks_exact(node.height());
            for (j, column) in columns.enumerate() {
                vector[node.columns.start + j] = dot(&column[j..], &local[j..]);
            }
        }
    }

    /// Multiplies by the inverse of L.
    pub fn solve_lower(&self, vector: &mut [f64]) {
        let mut local = vec![0.0; vector.len()];
        vectorised(
            #[inline(always)]
            || {
                for node in &self.structure.supernodes {
                    let (width, local) = (node.columns.len(), &mut local[..node.height()]);
                    local[..width].copy_from_slice(&vector[node.columns.clone()]);
                    local[width..].fill(0.0);
                    let columns = self.values[node.values.clone()].chunks_exact(node.height());
                    for (j, column) in columns.enumerate() {
                        let solved = local[j] / column[j];
                        vector[node.columns.start + j] = solved;
                        add_scaled(&mut local[j + 1..], -solved, &column[j + 1..]);
                    }
                    for (&row, change) in node.below.iter().zip(&local[width..]) {
                        vector[row as usize] += change;
                    }
                }
            },
        );
    }

    /// Multiplies by the inverse of L's transpose.
    pub fn solve_upper(&self, vector: &mut [f64]) {
        let mut local = vec![0.0; vector.len()];
        vectorised(
            #[inline(always)]
            || {
                for node in self.structure.supernodes.iter().rev() {
                    let (width, local) = (node.columns.len(), &mut local[..node.height()]);
                    for (value, &row) in local[width..].iter_mut().zip(&node.below) {
                        *value = vector[row as usize];
                    }
                    let columns = self.values[node.values.clone()].chunks_exact(node.height());
                    for (j, column) in columns.enumerate().rev() {
                        let value = &mut vector[node.columns.start + j];
                        *value = (*value - dot(&column[j + 1..], &local[j + 1..])) / column[j];
                        local[j] = *value;
                    }
                }
            },
        );
    }
}
