//! Small operations on slices.

use autodiff::Singles;
use autodiff::{LANES, Lanes};
use faer::linalg::solvers::Solve;
use faer::{ColRef, Mat, MatRef, Side};
use pulp::as_arrays;

use crate::support::error::{Error, Result};

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (as_arrays::<LANES, _>(a), as_arrays(&b[..a.len()]));
    let mut total = Lanes::ZERO;
    for (&a, &b) in a.iter().zip(b) {
        total += Lanes(a) * Lanes(b);
    }
    let [t0, t1, t2, t3, t4, t5, t6, t7] = total.0;
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    ((t0 + t4) + (t2 + t6)) + ((t1 + t5) + (t3 + t7)) + rest
}

#[inline(always)]
pub(crate) fn add_scaled(target: &mut [f64], scale: f64, terms: &[f64]) {
    for (sum, term) in target.iter_mut().zip(terms) {
        *sum += scale * term;
    }
}

/// `start + scale * direction`
pub(crate) fn moved(start: &[f64], scale: f64, direction: &[f64]) -> Vec<f64> {
    let mut end = start.to_vec();
    add_scaled(&mut end, scale, direction);
    end
}

pub(crate) fn scaled(values: &[f64], scale: f64) -> Vec<f64> {
    values.iter().map(|value| scale * value).collect()
}

pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    moved(a, -1.0, b)
}

pub(crate) fn picked(values: &[f64], which: &[usize]) -> Vec<f64> {
    which.iter().map(|&i| values[i]).collect()
}

/// At most `most` of the items.
pub(crate) fn evenly_spaced<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    let count = most.min(items.len());
    (0..count).map(move |i| &items[i * items.len() / count])
}

pub(crate) fn rounded(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

pub(crate) fn widened(values: &[f32]) -> Vec<f64> {
    values.iter().copied().map(f64::from).collect()
}

/// `b` may be the longer.
#[inline(always)]
pub(crate) fn rough_dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (as_arrays::<32, _>(a), as_arrays(&b[..a.len()]));
    let mut totals = Singles::default();
    for (&a, &b) in a.iter().zip(b) {
        totals += Singles(a) * Singles(b);
    }
    totals.total_of_first(32) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[inline(always)]
pub(crate) fn add_roughly(target: &mut [f32], scale: f32, terms: &[f32]) {
    target.iter_mut().zip(terms).for_each(|(sum, term)| *sum += scale * term);
}

pub(crate) fn mean(vectors: &[Vec<f64>]) -> Vec<f64> {
    let mut total = vec![0.0; vectors[0].len()];
    vectors.iter().for_each(|vector| add_scaled(&mut total, 1.0 / vectors.len() as f64, vector));
    total
}

pub(crate) fn largest_magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

pub(crate) fn all_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

pub(crate) fn times(matrix: MatRef<f64>, vector: &[f64]) -> Vec<f64> {
    (matrix * ColRef::from_slice(vector)).iter().copied().collect()
}

pub(crate) fn log_sum_exp(values: &[f64]) -> f64 {
    let top = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if top.is_infinite() {
        return top;
    }
    top + values.iter().map(|value| (value - top).exp()).sum::<f64>().ln()
}

/// Weights that sum to 1, from their logarithms.
pub(crate) fn normalised(log_weights: &[f64]) -> Vec<f64> {
    let total = log_sum_exp(log_weights);
    log_weights.iter().map(|value| (value - total).exp()).collect()
}

/// Eigenvalues in increasing order, and eigenvectors, of a symmetric matrix.
pub(crate) fn eigen(matrix: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    if matrix.nrows() == 0 {
        return Ok((Vec::new(), Mat::zeros(0, 0)));
    }
    let failed = |_| Error::Failed("an eigendecomposition did not converge".into());
    let decomposition = matrix.self_adjoint_eigen(Side::Lower).map_err(failed)?;
    Ok((decomposition.S().column_vector().iter().copied().collect(), decomposition.U().to_owned()))
}

/// The lower Cholesky factor of a positive definite matrix.
pub(crate) fn cholesky(matrix: MatRef<f64>) -> Result<Mat<f64>> {
    let failed = |_| Error::Failed("a covariance matrix is not positive definite".into());
    Ok(matrix.llt(Side::Lower).map_err(failed)?.L().to_owned())
}

pub(crate) fn solve_positive(matrix: &Mat<f64>, vector: &[f64]) -> Result<Vec<f64>> {
    let rejected = |_| Error::Rejected("a covariance matrix is not positive definite");
    let solved = matrix.llt(Side::Lower).map_err(rejected)?.solve(ColRef::from_slice(vector));
    Ok(solved.iter().copied().collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_near, seeded};
    use proptest::collection::vec;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_dot_product_of_any_length_is_the_plain_sum(pairs in vec((-1.0..1.0, -1.0..1.0), 0..40)) {
            let (a, b): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
            assert_near(dot(&a, &b), pairs.iter().map(|(a, b)| a * b).sum(), 1e-12);
        }

        #[test]
        fn a_sum_of_exponentials_does_not_overflow(values in vec(-5.0..5.0f64, 1..9)) {
            let raised: Vec<f64> = values.iter().map(|value| value + 1e4).collect();
            let plain: f64 = values.iter().map(|value| value.exp()).sum();
            assert_near(log_sum_exp(&raised), 1e4 + plain.ln(), 1e-9);
        }
    }
}
