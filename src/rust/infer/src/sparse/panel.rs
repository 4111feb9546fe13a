//! A few columns of a Cholesky factor in single precision, arranged for many solves.
//!
//! Columns with the triangle T above the rows B are kept as T⁻¹ above −BT⁻¹. Their part in either
//! solve is then one product with a vector, in which no column waits for another.

use autodiff::Singles;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::prelude::ReborrowMut;
use faer::{MatRef, Par};
use pulp::Simd;

use super::supernode::scratch;

/// Columns are padded with zeros to whole groups, and rows to whole vectors of any processor.
const GROUP: usize = 4;
const WIDEST_VECTOR: usize = 16;
/// So many sums keep a processor busy, since none waits for another.
const ROWS_AT_ONCE: usize = 8;

#[derive(Default)]
pub(super) struct Panel {
    /// The latent value of each row. The first `width` are those of the columns too.
    rows: Vec<u32>,
    width: usize,
    /// By columns.
    values: Vec<f32>,
}

/// The rows of a group of columns, a vector at a time.
#[inline(always)]
fn vectors<S: Simd>(group: &[f32]) -> impl Iterator<Item = [S::f32s; GROUP]> {
    let (vectors, _) = S::as_simd_f32s(group);
    let (left, right) = vectors.split_at(vectors.len() / 2);
    let ((a, b), (c, d)) = (left.split_at(left.len() / 2), right.split_at(left.len() / 2));
    a.iter().zip(b).zip(c).zip(d).map(|(((&a, &b), &c), &d)| [a, b, c, d])
}

impl Panel {
    /// Takes the `kept` rows of `columns`, which must start with the whole triangle.
    pub fn fill(
        &mut self,
        columns: MatRef<f64>,
        kept: &[usize],
        latent_of: impl Fn(usize) -> u32,
        memory: &mut Vec<f64>,
    ) {
        let (width, height) = (columns.ncols(), kept.len());
        self.width = width;
        self.rows.clear();
        self.rows.extend(kept.iter().map(|&row| latent_of(row)));
        let mut solved = scratch(memory, height, width);
        for j in 0..width {
            for (i, &row) in kept.iter().enumerate() {
                solved[(i, j)] = if i < width { -f64::from(i == j) } else { columns[(row, j)] };
            }
        }
        let triangle = columns.get(..width, ..).transpose();
        solve_upper_triangular_in_place(triangle, solved.rb_mut().transpose_mut(), Par::Seq);
        let stride = self.stride();
        self.values.clear();
        self.values.resize(width.next_multiple_of(GROUP) * stride, 0.0);
        let columns = memory.chunks_exact(height).take(width);
        for (slots, column) in self.values.chunks_exact_mut(stride).zip(columns) {
            slots.iter_mut().zip(column).for_each(|(slot, &value)| *slot = -value as f32);
        }
    }

    /// The longest buffer that the solves of any panel among `n` latent values need.
    pub fn longest_stride(n: usize) -> usize {
        n.next_multiple_of(WIDEST_VECTOR)
    }

    fn stride(&self) -> usize {
        Self::longest_stride(self.rows.len())
    }

    fn columns(&self) -> impl DoubleEndedIterator<Item = (usize, &[f32])> {
        let columns = self.values.chunks_exact(self.stride()).take(self.width);
        columns.map(|column| &column[..self.rows.len()]).enumerate()
    }

    #[inline(always)]
    pub fn solve_lower<S: Simd>(&self, simd: S, vector: &mut [f32], local: &mut [f32]) {
        let (own, below) = self.rows.split_at(self.width);
        let local = &mut local[..self.stride()];
        let groups = own.chunks(GROUP).zip(self.values.chunks_exact(GROUP * local.len()));
        for (index, (rows, group)) in groups.enumerate() {
            let mut scales = [simd.splat_f32s(0.0); GROUP];
            for (scale, &row) in scales.iter_mut().zip(rows) {
                *scale = simd.splat_f32s(vector[row as usize]);
            }
            for (sum, row) in S::as_mut_simd_f32s(local).0.iter_mut().zip(vectors::<S>(group)) {
                let mut total = if index == 0 { simd.splat_f32s(0.0) } else { *sum };
                for j in 0..GROUP {
                    total = simd.mul_add_e_f32s(row[j], scales[j], total);
                }
                *sum = total;
            }
        }
        own.iter().zip(&*local).for_each(|(&row, &value)| vector[row as usize] = value);
        for (&row, change) in below.iter().zip(&local[self.width..]) {
            vector[row as usize] += change;
        }
    }

    #[inline(always)]
    pub fn solve_upper<S: Simd>(&self, simd: S, vector: &mut [f32], local: &mut [f32]) {
        let local = &mut local[..self.stride()];
        *local.last_chunk_mut().expect("a panel has a row") = [0.0; WIDEST_VECTOR];
        local.iter_mut().zip(&self.rows).for_each(|(slot, &row)| *slot = vector[row as usize]);
        let groups = self.values.chunks_exact(GROUP * local.len());
        for (rows, group) in self.rows[..self.width].chunks(GROUP).zip(groups) {
            let mut totals = [simd.splat_f32s(0.0); GROUP];
            for (&values, row) in S::as_simd_f32s(local).0.iter().zip(vectors::<S>(group)) {
                for j in 0..GROUP {
                    totals[j] = simd.mul_add_e_f32s(row[j], values, totals[j]);
                }
            }
            for (&row, total) in rows.iter().zip(totals) {
                vector[row as usize] = simd.reduce_sum_f32s(total);
            }
        }
    }

    /// [`Self::solve_lower`] for `N` vectors side by side, which must fill whole SIMD vectors.
    #[inline(always)]
    pub fn solve_lower_lanes<S: Simd, const N: usize>(
        &self,
        simd: S,
        vectors: &mut [Singles<N>],
        own: &mut Vec<S::f32s>,
    ) {
        const { assert!(N % WIDEST_VECTOR == 0) };
        for part in 0..N / S::F32_LANES {
            own.clear();
            for &row in &self.rows[..self.width] {
                let slot = &mut S::as_mut_simd_f32s(&mut vectors[row as usize].0).0[part];
                own.push(std::mem::replace(slot, simd.splat_f32s(0.0)));
            }
            for (first, rows) in (0..).step_by(ROWS_AT_ONCE).zip(self.rows.chunks(ROWS_AT_ONCE)) {
                let mut totals = [simd.splat_f32s(0.0); ROWS_AT_ONCE];
                for (column, &values) in self.values.chunks_exact(self.stride()).zip(&*own) {
                    for (total, &entry) in totals.iter_mut().zip(&column[first..][..ROWS_AT_ONCE]) {
                        *total = simd.mul_add_e_f32s(simd.splat_f32s(entry), values, *total);
                    }
                }
                for (&row, total) in rows.iter().zip(totals) {
                    let slot = &mut S::as_mut_simd_f32s(&mut vectors[row as usize].0).0[part];
                    *slot = simd.add_f32s(*slot, total);
                }
            }
        }
    }

    fn gather(&self, vector: &[f64], local: &mut Vec<f64>) {
        local.clear();
        local.extend(self.rows.iter().map(|&row| vector[row as usize]));
    }

    /// Undoes [`Self::solve_upper`], in double precision.
    #[inline(always)]
    pub fn multiply_upper(&self, vector: &mut [f64], local: &mut Vec<f64>) {
        self.gather(vector, local);
        for (j, column) in self.columns().rev() {
            local[j] =
                (local[j] - mixed_dot(&column[j + 1..], &local[j + 1..])) / f64::from(column[j]);
            vector[self.rows[j] as usize] = local[j];
        }
    }
}

#[inline(always)]
fn mixed_dot(a: &[f32], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (pulp::as_arrays::<8, _>(a), pulp::as_arrays::<8, _>(b));
    let mut totals = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| totals[lane] += f64::from(a[lane]) * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, b)| f64::from(a) * b);
    totals.into_iter().chain(rest).sum()
}
