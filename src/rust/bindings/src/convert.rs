//! Moving numbers between R and Rust. R's side has already checked types, so a mismatch is a bug.

use extendr_api::prelude::*;
use faer::Mat;
use naomi::outputs::Draws;

use crate::failure::{Failure, Outcome};

/// The element of a list with exactly this name, or `NULL`.
pub fn element(list: &List, name: &str) -> Robj {
    list.iter().find(|&(key, _)| key == name).map_or_else(|| ().into(), |(_, value)| value)
}

pub fn sublist(list: &List, name: &str) -> Outcome<List> {
    List::try_from(element(list, name)).map_err(Failure::internal)
}

pub fn reals(value: &Robj) -> Outcome<&[f64]> {
    match value.len() {
        0 => Ok(&[]),
        _ => value.as_real_slice().ok_or_else(|| Failure::internal("expected a double vector")),
    }
}

pub fn numbers(list: &List, name: &str) -> Outcome<Vec<f64>> {
    Ok(reals(&element(list, name))?.to_vec())
}

pub fn number(list: &List, name: &str) -> Outcome<f64> {
    numbers(list, name)?
        .first()
        .copied()
        .ok_or_else(|| Failure::internal(format!("`{name}` is missing")))
}

/// R's indices, counted from 0.
pub fn indices(values: &[f64]) -> Vec<usize> {
    values.iter().map(|&index| index as usize - 1).collect()
}

pub fn r_indices(indices: impl IntoIterator<Item = usize>) -> Vec<i32> {
    indices.into_iter().map(|index| index as i32 + 1).collect()
}

pub fn columns(matrix: &Robj) -> Outcome<Vec<Vec<f64>>> {
    let (values, height) = (reals(matrix)?, matrix.nrows());
    Ok((0..matrix.ncols()).map(|j| values[j * height..][..height].to_vec()).collect())
}

pub fn to_mat(matrix: &Robj) -> Outcome<Mat<f64>> {
    let (values, height) = (reals(matrix)?, matrix.nrows());
    Ok(Mat::from_fn(height, matrix.ncols(), |i, j| values[j * height + i]))
}

/// From a matrix with a parameter vector in each column.
pub fn to_draws(parameters: &Robj) -> Outcome<Draws> {
    let (values, height) = (reals(parameters)?, parameters.nrows());
    Ok(Draws::new(height, parameters.ncols(), |parameter, draw| values[draw * height + parameter]))
}

pub fn from_mat(matrix: &Mat<f64>) -> Robj {
    RMatrix::new_matrix(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)]).into()
}

pub fn from_columns(columns: &[impl AsRef<[f64]>]) -> Robj {
    let height = columns.first().map_or(0, |column| column.as_ref().len());
    RMatrix::new_matrix(height, columns.len(), |i, j| columns[j].as_ref()[i]).into()
}
