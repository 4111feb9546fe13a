//! The dense, low-rank part of a Hessian, kept out of the sparse factorisation.
//!
//! With LL' the sparse part, the whole is L(I + E(D - I)E')L', where E has a few orthonormal
//! columns and D is diagonal. Any power of the middle matrix is then cheap.

use autodiff::{WidePart, vectorised};
use faer::{Col, Mat};

use super::Structure;
use super::cholesky::Cholesky;
use crate::support::vector::{add_scaled, dot, eigen};

/// How many of the best-connected latent values may be propped up, besides one for each row.
const MOST_HUBS: usize = 64;

#[derive(Clone)]
pub(super) struct LowRank {
    /// E, in elimination order.
    pub directions: Mat<f64>,
    pub stretches: Vec<f64>,
}

impl Default for LowRank {
    fn default() -> Self {
        Self { directions: Mat::new(), stretches: Vec::new() }
    }
}

/// The rows of the wide part in elimination order, in a matrix of `height` rows.
pub(super) fn dense_rows(structure: &Structure, wide: &WidePart, height: usize) -> Mat<f64> {
    let mut dense = Mat::zeros(height, structure.n_latent());
    for (k, row) in wide.rows.iter().enumerate() {
        for &(i, value) in row.iter().filter(|entry| entry.0 < structure.n_latent()) {
            dense[(k, structure.position[i] as usize)] = value;
        }
    }
    dense
}

/// Additions to the diagonal that keep the sparse part positive definite without the wide part.
///
/// The wide part may be all that identifies a shared effect, or the level of a spatial one. So a
/// few latent values get their diagonal of it in the sparse part, and give it back in [`LowRank`].
pub(super) fn props(structure: &Structure, wide: &WidePart) -> Vec<(usize, f64)> {
    if wide.rows.is_empty() {
        return Vec::new();
    }
    let n = structure.n_latent();
    let mut diagonal = vec![0.0; n];
    for &(a, b, curvature) in &wide.curvature {
        for (&(i, x), &(_, y)) in wide.rows[a].iter().zip(&wide.rows[b]).filter(|(e, _)| e.0 < n) {
            diagonal[i] += (x * curvature * y).abs();
        }
    }
    let mut chosen: Vec<usize> = (0..n).collect();
    chosen.sort_by_key(|&i| std::cmp::Reverse(structure.degree[i]));
    chosen.truncate(MOST_HUBS);
    for row in &wide.rows {
        let touched = row.iter().filter(|&&(i, value)| i < n && value != 0.0);
        chosen.extend(touched.map(|&(i, _)| i).max_by_key(|&i| structure.degree[i]));
    }
    chosen.sort_unstable();
    chosen.dedup();
    chosen.into_iter().map(|i| (i, diagonal[i])).filter(|&(_, weight)| weight > 0.0).collect()
}

impl LowRank {
    /// `None` if the whole matrix is not positive definite.
    pub fn new(cholesky: &Cholesky, wide: &WidePart, props: &[(usize, f64)]) -> Option<Self> {
        let rank = wide.rows.len() + props.len();
        if rank == 0 {
            return Some(Self::default());
        }
        let mut rows = dense_rows(cholesky.structure, wide, rank);
        let mut weights = Mat::<f64>::zeros(rank, rank);
        for &(a, b, curvature) in &wide.curvature {
            (weights[(a, b)], weights[(b, a)]) = (curvature, curvature);
        }
        for (k, &(i, weight)) in (wide.rows.len()..).zip(props) {
            (rows[(k, cholesky.structure.position[i] as usize)], weights[(k, k)]) = (1.0, -weight);
        }
        cholesky.solve_lower_rows(&mut rows);

        let qr = rows.transpose().qr();
        let (changes, rotation) =
            eigen((qr.thin_R() * weights * qr.thin_R().transpose()).as_ref()).ok()?;
        changes.iter().all(|&change| change > -1.0).then(|| Self {
            directions: qr.compute_thin_Q() * rotation,
            stretches: changes.iter().map(|change| 1.0 + change).collect(),
        })
    }

    pub fn log_det(&self) -> f64 {
        self.stretches.iter().map(|stretch| stretch.ln()).sum()
    }

    /// Multiplies by a power of the middle matrix.
    pub fn apply(&self, power: f64, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for (k, stretch) in self.stretches.iter().enumerate() {
                    let direction = self.directions.col_as_slice(k);
                    let scale = (stretch.powf(power) - 1.0) * dot(direction, vector);
                    add_scaled(vector, scale, direction);
                }
            },
        );
    }

    /// [`Self::apply`] for each row.
    pub fn apply_to_rows(&self, power: f64, vectors: &mut Mat<f64>) {
        if self.stretches.is_empty() {
            return;
        }
        let shrinks =
            Col::from_iter(self.stretches.iter().map(|stretch| stretch.powf(power) - 1.0));
        let along = &*vectors * &self.directions * shrinks.as_diagonal();
        *vectors += along * self.directions.transpose();
    }
}
