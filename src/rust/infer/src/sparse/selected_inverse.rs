//! The entries of an inverse on the pattern of its Cholesky factor (Takahashi's recursion).

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, MatRef, Par};

use super::cholesky::Cholesky;
use super::supernode::{Overlap, Supernode, scratch};

/// An overlap's part of the inverse, which its owner already holds in `values`.
fn known<'v>(
    overlap: &Overlap,
    owner: &Supernode,
    values: &'v [f64],
    memory: &'v mut Vec<f64>,
) -> MatRef<'v, f64> {
    let (height, width) = (overlap.height, overlap.columns.len());
    if let Some(start) = overlap.solid_start() {
        return owner.block(values).submatrix(start, start, height, width);
    }
    memory.clear();
    for column in overlap.owner_columns() {
        let source = &values[column * owner.height()..][..owner.height()];
        overlap.runs.iter().for_each(|run| memory.extend_from_slice(&source[run.clone()]));
    }
    MatRef::from_column_major_slice(memory, height, width)
}

impl Cholesky<'_> {
    /// Overwrites `inverse` with the inverse of LL', laid out as L is.
    pub fn selected_inverse(&self, inverse: &mut Vec<f64>) {
        let nodes = &self.structure.supernodes;
        inverse.resize(self.values.len(), 0.0);
        let [mut known_memory, mut top_memory, mut ratio_memory] = Default::default();
        for node in nodes.iter().rev() {
            let width = node.width();
            let (triangle, below) =
                node.block(&self.values[node.values.start..]).split_at_row(width);
            let mut top = scratch(&mut top_memory, width, width);
            top.fill(0.0);
            invert_lower_triangular(top.rb_mut(), triangle, Par::Seq);
            let mut ratio = scratch(&mut ratio_memory, below.nrows(), width);
            matmul(ratio.rb_mut(), Accum::Replace, below, top.rb(), -1.0, Par::Seq);
            let (top, ratio) = (top.rb(), ratio.rb());

            let (own, later) = inverse[node.values.start..].split_at_mut(node.values.len());
            let (mut corner, mut side) = node.block_mut(own).split_at_row_mut(width);
            side.fill(0.0);
            for overlap in &node.overlaps {
                let (owner, columns) = (&nodes[overlap.owner], overlap.columns.clone());
                let values = &later[owner.values.start - node.values.end..];
                let known = known(overlap, owner, values, &mut known_memory);
                let (lower, own_ratio) =
                    (side.rb_mut().get_mut(columns.start.., ..), ratio.get(columns.clone(), ..));
                matmul(lower, Accum::Add, known, own_ratio, 1.0, Par::Seq);
                // By symmetry, the rows under the overlap's square stand for those beside it too.
                let (beside, later_ratio) =
                    (known.get(columns.len().., ..).transpose(), ratio.get(columns.end.., ..));
                matmul(
                    side.rb_mut().get_mut(columns, ..),
                    Accum::Add,
                    beside,
                    later_ratio,
                    1.0,
                    Par::Seq,
                );
            }
            matmul(corner.rb_mut(), Accum::Replace, top.transpose(), top, 1.0, Par::Seq);
            matmul(corner, Accum::Add, ratio.transpose(), side.rb(), 1.0, Par::Seq);
        }
    }
}
