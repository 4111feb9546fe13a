//! A factor in single precision, arranged for many solves.
//!
//! A supernode with the triangle T above the rows B is kept as T⁻¹ above −BT⁻¹. Its part in either
//! solve is then one product with a vector, in which no column waits for another.

use faer::Par;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::prelude::ReborrowMut;
use pulp::{Arch, Simd, WithSimd};

use super::low_rank::LowRank;
use super::supernode::{Supernode, scratch};
use super::{Factor, Structure};

/// Blocks are padded with zeros to whole groups of columns, and to whole vectors of any processor.
const GROUP: usize = 4;
const WIDEST_VECTOR: usize = 16;

pub(crate) struct RoughFactor<'s> {
    structure: &'s Structure,
    blocks: Vec<Vec<f32>>,
    low_rank: LowRank,
    /// In elimination order, and the part of it that one supernode touches.
    vector: Vec<f32>,
    local: Vec<f32>,
}

impl Supernode {
    fn padded_height(&self) -> usize {
        self.height().next_multiple_of(WIDEST_VECTOR)
    }
}

impl<'s> RoughFactor<'s> {
    pub fn new(structure: &'s Structure) -> Self {
        let block = |node: &Supernode| {
            vec![0.0; node.width().next_multiple_of(GROUP) * node.padded_height()]
        };
        Self {
            structure,
            blocks: structure.supernodes.iter().map(block).collect(),
            low_rank: LowRank::default(),
            vector: vec![0.0; structure.n_latent()],
            local: vec![0.0; structure.n_latent() + WIDEST_VECTOR],
        }
    }

    pub fn copy_from(&mut self, factor: &Factor) {
        let mut memory = Vec::new();
        for (node, block) in self.structure.supernodes.iter().zip(&mut self.blocks) {
            let (width, height) = (node.width(), node.height());
            let (triangle, below) =
                node.block(&factor.cholesky.values[node.values.start..]).split_at_row(width);
            let mut solved = scratch(&mut memory, height, width);
            solved.fill(0.0);
            (0..width).for_each(|j| solved[(j, j)] = -1.0);
            solved.rb_mut().get_mut(width.., ..).copy_from(below);
            solve_upper_triangular_in_place(triangle.transpose(), solved.transpose_mut(), Par::Seq);
            let columns = memory.chunks_exact(height).take(width);
            for (slots, column) in block.chunks_exact_mut(node.padded_height()).zip(columns) {
                slots.iter_mut().zip(column).for_each(|(slot, &value)| *slot = -value as f32);
            }
        }
        self.low_rank.clone_from(&factor.low_rank);
    }

    /// As [`Factor::whiten`], in place.
    pub fn whiten(&mut self, values: &mut [f64]) {
        for (slot, &i) in self.vector.iter_mut().zip(&self.structure.order) {
            *slot = values[i as usize] as f32;
        }
        Arch::new().dispatch(LowerSolve(self));
        values.iter_mut().zip(&self.vector).for_each(|(slot, &value)| *slot = f64::from(value));
        self.low_rank.apply(-0.5, values);
    }

    /// As [`Factor::colour`], in place.
    pub fn colour(&mut self, values: &mut [f64]) {
        self.low_rank.apply(-0.5, values);
        self.vector.iter_mut().zip(&*values).for_each(|(slot, &value)| *slot = value as f32);
        Arch::new().dispatch(UpperSolve(self));
        for (&value, &i) in self.vector.iter().zip(&self.structure.order) {
            values[i as usize] = f64::from(value);
        }
    }
}

/// The rows of a group of columns, a vector at a time.
#[inline(always)]
fn rows<S: Simd>(group: &[f32]) -> impl Iterator<Item = [S::f32s; GROUP]> {
    let (vectors, _) = S::as_simd_f32s(group);
    let (left, right) = vectors.split_at(vectors.len() / 2);
    let ((a, b), (c, d)) = (left.split_at(left.len() / 2), right.split_at(left.len() / 2));
    a.iter().zip(b).zip(c).zip(d).map(|(((&a, &b), &c), &d)| [a, b, c, d])
}

struct LowerSolve<'f, 's>(&'f mut RoughFactor<'s>);

impl WithSimd for LowerSolve<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let RoughFactor { structure, blocks, vector, local, .. } = self.0;
        for (node, block) in structure.supernodes.iter().zip(&*blocks) {
            let (own, local) =
                (&mut vector[node.columns.clone()], &mut local[..node.padded_height()]);
            if own.iter().all(|&value| value == 0.0) {
                continue;
            }
            local.fill(0.0);
            for (values, group) in own.chunks(GROUP).zip(block.chunks_exact(GROUP * local.len())) {
                let mut scales = [simd.splat_f32s(0.0); GROUP];
                for (scale, &value) in scales.iter_mut().zip(values) {
                    *scale = simd.splat_f32s(value);
                }
                for (sum, row) in S::as_mut_simd_f32s(local).0.iter_mut().zip(rows::<S>(group)) {
                    for j in 0..GROUP {
                        *sum = simd.mul_add_e_f32s(row[j], scales[j], *sum);
                    }
                }
            }
            own.copy_from_slice(&local[..node.width()]);
            for (&row, change) in node.below.iter().zip(&local[node.width()..]) {
                vector[row as usize] += change;
            }
        }
    }
}

struct UpperSolve<'f, 's>(&'f mut RoughFactor<'s>);

impl WithSimd for UpperSolve<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let RoughFactor { structure, blocks, vector, local, .. } = self.0;
        for (node, block) in structure.supernodes.iter().zip(&*blocks).rev() {
            let local = &mut local[..node.padded_height()];
            local[node.height()..].fill(0.0);
            for (slot, &row) in local[node.width()..].iter_mut().zip(&node.below) {
                *slot = vector[row as usize];
            }
            let own = &mut vector[node.columns.clone()];
            local[..node.width()].copy_from_slice(own);
            for (results, group) in
                own.chunks_mut(GROUP).zip(block.chunks_exact(GROUP * local.len()))
            {
                let mut totals = [simd.splat_f32s(0.0); GROUP];
                for (&values, row) in S::as_simd_f32s(local).0.iter().zip(rows::<S>(group)) {
                    for j in 0..GROUP {
                        totals[j] = simd.mul_add_e_f32s(row[j], values, totals[j]);
                    }
                }
                for (result, total) in results.iter_mut().zip(totals) {
                    *result = simd.reduce_sum_f32s(total);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, normals, stream};
    use crate::sparse::{Hessian, Pattern};
    use crate::vector::{difference, largest_magnitude};

    #[test]
    fn solves_agree_with_those_in_double_precision() {
        for n in [1, 7, 150] {
            let mut pattern = Pattern::new(n);
            (0..n)
                .for_each(|i| [i / 2, i * 7 % n, n - 1].iter().for_each(|&j| pattern.insert(i, j)));
            let structure = Structure::new(pattern, 0).unwrap();
            let mut random = stream(1, Purpose::Draw, n);
            let mut hessian = Hessian::zeros(&structure);
            hessian.values = normals(&mut random, hessian.values.len());
            (0..n).for_each(|i| hessian.values[structure.slot(i, i)] = 30.0);
            hessian.wide.rows.push((0..n).map(|i| (i, 1.0)).collect());
            hessian.wide.curvature.push((0, 0, 5.0));
            let (mut exact, mut rough) = (Factor::new(&structure), RoughFactor::new(&structure));
            assert!(exact.factorise(&hessian, 0.0));
            rough.copy_from(&exact);
            let given = normals(&mut random, n);
            let (mut whitened, mut coloured) = (given.clone(), given.clone());
            rough.whiten(&mut whitened);
            rough.colour(&mut coloured);
            assert!(largest_magnitude(&difference(&whitened, &exact.whiten(&given))) < 1e-5);
            assert!(largest_magnitude(&difference(&coloured, &exact.colour(given))) < 1e-5);
        }
    }
}
