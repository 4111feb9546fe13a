//! The supernodal factor L of a sparse matrix. Vectors here are in elimination order.

use autodiff::vectorised;
use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::supernodal;

use super::Structure;
use crate::vector::{add_scaled, dot};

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
        let Structure { symbolic, lower, .. } = self.structure;
        let scratch = supernodal::factorize_supernodal_numeric_llt_scratch::<u32, f64>(
            symbolic,
            Par::Seq,
            Default::default(),
        );
        supernodal::factorize_supernodal_numeric_llt(
            &mut self.values,
            SparseColMatRef::new(lower.as_ref(), entries),
            Default::default(),
            symbolic,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        )
        .ok()?;
        let diagonal = self.structure.supernodes.iter().flat_map(|node| {
            self.values[node.values.clone()]
                .iter()
                .step_by(node.height() + 1)
                .take(node.columns.len())
        });
        Some(2.0 * diagonal.map(|pivot| pivot.ln()).sum::<f64>()).filter(|total| total.is_finite())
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
