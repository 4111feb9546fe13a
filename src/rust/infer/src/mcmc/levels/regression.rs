//! The linear regression of normal latent values on their levels Cx.

use faer::linalg::solvers::DenseSolveCore;
use faer::{ColRef, Mat, MatRef};

use super::Level;
use crate::support::vector::{add_scaled, dot};

pub(super) struct Regression {
    /// The rows of C.
    pub rows: Vec<Vec<f64>>,
    /// G = CΣC', and the columns of D = ΣC'G⁻¹.
    pub covariance: Mat<f64>,
    pub slopes: Vec<Vec<f64>>,
}

/// Sums of the `vectors`, one for each column of `weights`.
pub(super) fn combined(vectors: &[Vec<f64>], weights: MatRef<f64>) -> Vec<Vec<f64>> {
    let sum = |weights: ColRef<f64>| {
        let mut total = vec![0.0; vectors[0].len()];
        weights.iter().zip(vectors).for_each(|(&weight, it)| add_scaled(&mut total, weight, it));
        total
    };
    weights.col_iter().map(sum).collect()
}

pub(super) fn inverse(matrix: MatRef<f64>) -> Mat<f64> {
    matrix.partial_piv_lu().inverse()
}

impl Regression {
    /// `solve` multiplies by Σ.
    pub fn new<'l>(
        levels: impl Iterator<Item = &'l Level>,
        n_latent: usize,
        mut solve: impl FnMut(&[f64]) -> Vec<f64>,
    ) -> Self {
        let rows: Vec<_> = levels.map(|level| level.row(n_latent)).collect();
        let solved: Vec<_> = rows.iter().map(|row| solve(row)).collect();
        let covariance = Mat::from_fn(rows.len(), rows.len(), |j, k| dot(&rows[j], &solved[k]));
        let slopes = combined(&solved, inverse(covariance.as_ref()).as_ref());
        Self { rows, covariance, slopes }
    }

    /// Moves a `vector` along D, until each row of C takes it to what is `wanted`.
    pub fn set_levels(&self, vector: &mut [f64], wanted: impl Fn(usize) -> f64) {
        for (j, (row, slopes)) in self.rows.iter().zip(&self.slopes).enumerate() {
            add_scaled(vector, wanted(j) - dot(row, vector), slopes);
        }
    }
}
