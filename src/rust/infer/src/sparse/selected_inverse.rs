//! The entries of an inverse on the pattern of its Cholesky factor (Takahashi's recursion).

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure::*};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::prelude::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};

use super::cholesky::Cholesky;
use super::structure::{Structure, Supernode};

fn matrix(memory: &mut Vec<f64>, rows: usize, columns: usize) -> MatMut<'_, f64> {
    memory.resize(memory.len().max(rows * columns), 0.0);
    MatMut::from_column_major_slice_mut(&mut memory[..rows * columns], rows, columns)
}

/// Copies the inverse on the rows below `node`, which later supernodes already hold.
fn gather(structure: &Structure, node: &Supernode, inverse: &[f64], block: &mut Vec<f64>) {
    let size = node.below.len();
    block.resize(block.len().max(size * size), 0.0);
    let (mut first, mut local_rows) = (0, Vec::with_capacity(size));
    while first < size {
        let rows = &node.below[first..];
        let owner = &structure.supernodes[structure.supernode_of[rows[0] as usize] as usize];
        let owned = rows.partition_point(|&row| (row as usize) < owner.columns.end);
        local_rows.clear();
        local_rows.extend(rows[..owned].iter().map(|&row| row as usize - owner.columns.start));
        let mut cursor = 0;
        for &row in &rows[owned..] {
            while owner.below[cursor] < row {
                cursor += 1;
            }
            local_rows.push(owner.columns.len() + cursor);
        }
        for (offset, &local) in local_rows[..owned].iter().enumerate() {
            let source = &inverse[owner.values.start + local * owner.height()..][..owner.height()];
            let j = first + offset;
            for (i, &row) in (j..).zip(&local_rows[offset..]) {
                block[j * size + i] = source[row];
                block[i * size + j] = source[row];
            }
        }
        first += owned;
    }
}

impl Cholesky<'_> {
    /// The inverse of LL', laid out as L is.
    pub fn selected_inverse(&self) -> Vec<f64> {
        let mut inverse = vec![0.0; self.values.len()];
        let (mut trailing, mut top_memory, mut ratio_memory) = (Vec::new(), Vec::new(), Vec::new());
        for node in self.structure.supernodes.iter().rev() {
            let (width, height, size) = (node.columns.len(), node.height(), node.below.len());
            let factor =
                MatRef::from_column_major_slice(&self.values[node.values.clone()], height, width);
            let (triangle, below) = factor.split_at_row(width);
            let mut top = matrix(&mut top_memory, width, width);
            top.fill(0.0);
            invert_lower_triangular(top.rb_mut(), triangle, Par::Seq);
            let top = top.rb();
            let mut ratio = matrix(&mut ratio_memory, size, width);
            matmul(ratio.rb_mut(), Accum::Replace, below, top, 1.0, Par::Seq);

            gather(self.structure, node, &inverse, &mut trailing);
            let known = matrix(&mut trailing, size, size);
            let result = MatMut::from_column_major_slice_mut(
                &mut inverse[node.values.clone()],
                height,
                width,
            );
            let (mut corner, mut side) = result.split_at_row_mut(width);
            matmul(side.rb_mut(), Accum::Replace, known.rb(), ratio.rb(), -1.0, Par::Seq);
            triangular::matmul(
                corner.rb_mut(),
                TriangularLower,
                Accum::Replace,
                top.transpose(),
                TriangularUpper,
                top,
                TriangularLower,
                1.0,
                Par::Seq,
            );
            matmul(corner, Accum::Add, ratio.rb().transpose(), side.rb(), -1.0, Par::Seq);
        }
        inverse
    }
}
