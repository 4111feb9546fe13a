//! A square root F of the latent Hessian, H = FF'.

use autodiff::{WidePart, vectorised};
use faer::Mat;

use super::cholesky::Cholesky;
use super::low_rank::{LowRank, dense_rows, props};
use super::supernode::Supernode;
use super::{Hessian, Structure};
use crate::support::vector::dot;

/// Fewer vectors than this are solved sooner one by one.
const FEWEST_TOGETHER: usize = 4;

#[derive(Clone)]
pub struct Factor<'s> {
    pub(super) cholesky: Cholesky<'s>,
    pub(super) low_rank: LowRank,
    log_det: f64,
    entries: Vec<f64>,
}

/// The inverse of H on H's pattern, in the slots of a [`Hessian`]; zero in its other slots.
#[derive(Default)]
pub struct Inverse {
    pub values: Vec<f64>,
    on_factor: Vec<f64>,
}

impl<'s> Factor<'s> {
    pub fn new(structure: &'s Structure) -> Self {
        let cholesky = Cholesky::new(structure);
        Self { cholesky, low_rank: LowRank::default(), log_det: f64::NAN, entries: Vec::new() }
    }

    pub fn structure(&self) -> &'s Structure {
        self.cholesky.structure
    }

    /// Factorises H with each diagonal entry d raised by `damping` (|d| + 1). Returns whether that
    /// is positive definite; if not, the factor is unusable.
    pub fn factorise(&mut self, hessian: &Hessian, damping: f64) -> bool {
        let structure = self.structure();
        let props = props(structure, &hessian.wide);
        let mut entries = &hessian.values[..structure.n_entries()];
        if damping > 0.0 || !props.is_empty() {
            entries.clone_into(&mut self.entries);
            for i in 0..structure.n_latent() {
                let diagonal = &mut self.entries[structure.diagonal_slot(i)];
                *diagonal += damping * (diagonal.abs() + 1.0);
            }
            props
                .iter()
                .for_each(|&(i, weight)| self.entries[structure.diagonal_slot(i)] += weight);
            entries = &self.entries;
        }
        let Some(sparse_log_det) = self.cholesky.factorise(entries) else { return false };
        let Some(low_rank) = LowRank::new(&self.cholesky, &hessian.wide, &props) else {
            return false;
        };
        self.log_det = sparse_log_det + low_rank.log_det();
        self.low_rank = low_rank;
        self.log_det.is_finite()
    }

    /// Factorises with the least damping that works, trying 0 and then upward from `first`.
    pub fn factorise_damped(&mut self, hessian: &Hessian, first: f64) -> Option<f64> {
        let dampings = std::iter::successors(Some(first), |damping| Some(damping * 8.0));
        [0.0].into_iter().chain(dampings.take(24)).find(|&damping| self.factorise(hessian, damping))
    }

    pub fn log_det(&self) -> f64 {
        self.log_det
    }

    /// The diagonal of the sparse part's factor, in the order of the elimination.
    pub(super) fn pivots(&self) -> Vec<f64> {
        let of_node = |node: &Supernode| {
            let values = self.cholesky.values[node.values.clone()].iter();
            values.step_by(node.height() + 1).take(node.width()).copied()
        };
        self.structure().supernodes.iter().flat_map(of_node).collect()
    }

    /// Their logarithms, in the order of the latent values.
    pub(crate) fn log_pivots(&self) -> Vec<f64> {
        let pivots = self.pivots();
        self.structure().position.iter().map(|&step| pivots[step as usize].ln()).collect()
    }

    fn reorder(indices: &[u32], vector: &[f64]) -> Vec<f64> {
        indices.iter().map(|&index| vector[index as usize]).collect()
    }

    /// F⁻¹v, which takes a gradient to standardised coordinates.
    pub fn whiten(&self, vector: &[f64]) -> Vec<f64> {
        let mut work = Self::reorder(&self.structure().order, vector);
        self.cholesky.solve_lower(&mut work);
        self.low_rank.apply(-0.5, &mut work);
        work
    }

    /// F⁻ᵀz, which takes standard normal values to a draw with precision H.
    pub fn colour(&self, mut standard: Vec<f64>) -> Vec<f64> {
        self.low_rank.apply(-0.5, &mut standard);
        self.cholesky.solve_upper(&mut standard);
        Self::reorder(&self.structure().position, &standard)
    }

    /// Fᵀx, which undoes [`Self::colour`].
    pub fn standardise(&self, draw: &[f64]) -> Vec<f64> {
        let mut work = Self::reorder(&self.structure().order, draw);
        self.cholesky.multiply_upper(&mut work);
        self.low_rank.apply(0.5, &mut work);
        work
    }

    /// H⁻¹v. Values after the latent ones are ignored.
    pub fn solve(&self, vector: &[f64]) -> Vec<f64> {
        self.colour(self.whiten(vector))
    }

    /// [`Self::colour`] for each, in one pass over the factor.
    pub fn colour_each(&self, standards: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        if standards.len() < FEWEST_TOGETHER {
            return standards.into_iter().map(|standard| self.colour(standard)).collect();
        }
        let n = self.structure().n_latent();
        let mut rows = Mat::from_fn(standards.len(), n, |k, step| standards[k][step]);
        self.low_rank.apply_to_rows(-0.5, &mut rows);
        self.solve_upper_rows(rows)
    }

    /// [`Self::solve`] for each, in one pass over the factor and back.
    pub fn solve_each(&self, vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
        if vectors.len() < FEWEST_TOGETHER {
            return vectors.iter().map(|vector| self.solve(vector)).collect();
        }
        let order = &self.structure().order;
        let mut rows =
            Mat::from_fn(vectors.len(), order.len(), |k, step| vectors[k][order[step] as usize]);
        self.cholesky.solve_lower_rows(&mut rows);
        self.low_rank.apply_to_rows(-1.0, &mut rows);
        self.solve_upper_rows(rows)
    }

    /// The results are in the order of the latent values.
    fn solve_upper_rows(&self, mut rows: Mat<f64>) -> Vec<Vec<f64>> {
        self.cholesky.solve_upper_rows(&mut rows);
        let steps = &self.structure().position;
        rows.row_iter().map(|row| steps.iter().map(|&step| row[step as usize]).collect()).collect()
    }

    /// JH⁻¹, for the rows J of the wide part that was factorised.
    pub fn solve_wide(&self, wide: &WidePart) -> Mat<f64> {
        let (structure, count) = (self.structure(), wide.rows.len());
        let mut rows = dense_rows(structure, wide, count);
        if count == 0 {
            return rows;
        }
        self.cholesky.solve_lower_rows(&mut rows);
        self.low_rank.apply_to_rows(-1.0, &mut rows);
        self.cholesky.solve_upper_rows(&mut rows);
        Mat::from_fn(count, rows.ncols(), |k, i| rows[(k, structure.position[i] as usize)])
    }

    /// Column `i` of H⁻¹.
    pub fn covariances(&self, i: usize) -> Vec<f64> {
        let mut unit = vec![0.0; self.structure().n_latent()];
        unit[i] = 1.0;
        self.solve(&unit)
    }

    /// The block of H⁻¹ for some latent values.
    pub fn covariance_among(&self, which: &[usize]) -> Mat<f64> {
        let structure = self.structure();
        let mut rows = Mat::zeros(which.len(), structure.n_latent());
        for (row, &i) in which.iter().enumerate() {
            rows[(row, structure.position[i] as usize)] = 1.0;
        }
        self.cholesky.solve_lower_rows(&mut rows);
        let mut stretched = rows.clone();
        self.low_rank.apply_to_rows(-1.0, &mut stretched);
        rows * stretched.transpose()
    }

    /// Overwrites `inverse`, reusing its memory.
    pub fn invert(&self, inverse: &mut Inverse) {
        let (structure, Inverse { values, on_factor }) = (self.structure(), inverse);
        self.cholesky.selected_inverse(on_factor);
        values.clear();
        values.extend(structure.factor_slots.iter().map(|&slot| on_factor[slot as usize]));
        self.add_low_rank_inverse(values);
        values.resize(structure.discard_slot() + 1, 0.0);
    }

    fn add_low_rank_inverse(&self, values: &mut [f64]) {
        let (lower, rank) = (&self.structure().lower, self.low_rank.stretches.len());
        if rank == 0 {
            return;
        }
        let mut solved = self.low_rank.directions.transpose().to_owned();
        self.cholesky.solve_upper_rows(&mut solved);
        let mut scaled = vec![0.0; rank];
        vectorised(
            #[inline(always)]
            || {
                for j in 0..lower.ncols() {
                    for (k, stretch) in self.low_rank.stretches.iter().enumerate() {
                        scaled[k] = solved[(k, j)] * (stretch.recip() - 1.0);
                    }
                    let entries = values[lower.col_range(j)].iter_mut();
                    for (value, i) in entries.zip(lower.row_idx_of_col(j)) {
                        *value += dot(&scaled, solved.col_as_slice(i));
                    }
                }
            },
        );
    }

    /// The diagonal of H⁻¹.
    pub fn variances(&self) -> Vec<f64> {
        let (structure, mut inverse) = (self.structure(), Inverse::default());
        self.invert(&mut inverse);
        (0..structure.n_latent()).map(|i| inverse.values[structure.diagonal_slot(i)]).collect()
    }
}
