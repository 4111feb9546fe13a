//! The contents of a `naomi_tmb_input`, handed out only after checking them.

use std::collections::HashMap;

use crate::blocks::Prior;

/// A fault in one element of the input.
#[derive(Clone, Debug, thiserror::Error)]
#[error("element `{element}` {fault}")]
pub struct InputError {
    pub element: String,
    pub fault: String,
}

pub(crate) type Checked<T> = Result<T, InputError>;

pub(crate) fn fault<T>(element: &str, fault: impl Into<String>) -> Checked<T> {
    Err(InputError { element: element.into(), fault: fault.into() })
}

/// A sparse matrix, by rows.
#[derive(Clone, Default)]
pub struct Matrix {
    pub n_columns: usize,
    rows: Vec<Vec<(usize, f64)>>,
    /// Found once, since every recording of the model asks for the matrix again.
    first_non_finite_row: Option<usize>,
}

impl Matrix {
    /// From (row, column, value), in range. Repeats are added and zeros dropped.
    pub fn new(
        n_rows: usize,
        n_columns: usize,
        triplets: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let mut lengths = vec![0; n_rows];
        triplets.clone().for_each(|(row, ..)| lengths[row] += 1);
        let mut rows: Vec<Vec<_>> = lengths.into_iter().map(Vec::with_capacity).collect();
        triplets.for_each(|(row, column, value)| rows[row].push((column, value)));
        for row in &mut rows {
            row.sort_by_key(|&(column, _)| column);
            row.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
            row.retain(|&(_, value)| value != 0.0);
        }
        let first_non_finite_row =
            rows.iter().position(|row| row.iter().any(|entry| !entry.1.is_finite()));
        Self { n_columns, rows, first_non_finite_row }
    }

    pub fn n_rows(&self) -> usize {
        self.rows.len()
    }

    /// The nonzeros of a row, as (column, value).
    pub fn row(&self, row: usize) -> &[(usize, f64)] {
        &self.rows[row]
    }

    pub fn rows(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        self.rows.iter().map(Vec::as_slice)
    }
}

/// What a vector's values must be.
#[derive(Clone, Copy)]
pub(crate) enum Domain {
    Finite,
    NonNegative,
    /// Finite or minus infinity, which makes a rate exactly 0.
    Offset,
}

impl Domain {
    fn check(self, name: &str, values: &[f64]) -> Checked<()> {
        let (allows, wanted): (fn(f64) -> bool, &str) = match self {
            Self::Finite => (f64::is_finite, "finite"),
            Self::NonNegative => (|x| x.is_finite() && x >= 0.0, "finite and not negative"),
            Self::Offset => (|x| x < f64::INFINITY, "finite or -Inf"),
        };
        let Some(position) = values.iter().position(|&x| !allows(x)) else { return Ok(()) };
        let found =
            if values[position].is_nan() { "NA".into() } else { values[position].to_string() };
        fault(
            name,
            format!("has {found} at position {}, but its values must be {wanted}", position + 1),
        )
    }
}

#[derive(Clone, Default)]
pub struct Input {
    pub vectors: HashMap<String, Vec<f64>>,
    pub matrices: HashMap<String, Matrix>,
    /// The blocks of `par_init`.
    pub start: HashMap<String, Vec<f64>>,
    /// In place of the declared ones: for each value of a block, or the last for any further.
    pub priors: HashMap<String, Vec<Prior>>,
}

impl Input {
    pub(crate) fn start_values(&self, name: &str) -> Checked<&[f64]> {
        let Some(values) = self.start.get(name) else {
            return fault(name, "is missing from `par_init`, or is not numeric");
        };
        Domain::Finite.check(name, values)?;
        Ok(values)
    }

    pub(crate) fn vector(&self, name: &str, len: Option<usize>, domain: Domain) -> Checked<&[f64]> {
        let Some(values) = self.vectors.get(name) else {
            return fault(name, "is missing from `data`, or is not a numeric vector");
        };
        if let Some(len) = len.filter(|&len| len != values.len()) {
            return fault(name, format!("has length {}, but must have length {len}", values.len()));
        }
        domain.check(name, values)?;
        Ok(values)
    }

    pub(crate) fn scalar(&self, name: &str) -> Checked<f64> {
        Ok(self.vector(name, Some(1), Domain::Finite)?[0])
    }

    pub(crate) fn matrix(
        &self,
        name: &str,
        rows: Option<usize>,
        columns: Option<usize>,
    ) -> Checked<&Matrix> {
        let Some(matrix) = self.matrices.get(name) else {
            return fault(name, "is missing from `data`, or is not a numeric matrix");
        };
        let found = (matrix.n_rows(), matrix.n_columns);
        let wanted = (rows.unwrap_or(found.0), columns.unwrap_or(found.1));
        if found != wanted {
            let message =
                format!("is {} by {}, but must be {} by {}", found.0, found.1, wanted.0, wanted.1);
            return fault(name, message);
        }
        match matrix.first_non_finite_row {
            Some(row) => fault(name, format!("has NA or an infinite value in row {}", row + 1)),
            None => Ok(matrix),
        }
    }
}
