//! Reads Spectrum's PJNZ files into a table by year, sex and single age.
//!
//! Most of the table is stored in the file ([`files`]). Pregnancies with HIV and awareness by age
//! are not, so Spectrum's projection of adults is run again ([`projection`]) from its [`inputs`].
//! This crate knows nothing of the Naomi model.

mod ages;
mod files;
mod inputs;
mod programme;
mod projection;
mod table;
mod unaware;

pub use files::{Archive, Pjnz, gunzip, read_pjnz};
pub use programme::{AncCount, ArtCounts, anc_counts, art_counts};
pub use table::{Options, Row, Table, table};

/// What is wrong with a file, in words for its user.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    /// Whether the rest of the file could be read without its Shiny90 part.
    pub is_in_shiny90: bool,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_in_shiny90: false }
    }

    fn within(self, place: &str) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::new(message))
}

/// As [`std::array::from_fn`], for items that may fail.
fn try_array<T, const N: usize>(item: impl FnMut(usize) -> Result<T>) -> Result<[T; N]> {
    let items: Vec<T> = (0..N).map(item).collect::<Result<_>>()?;
    Ok(items.try_into().unwrap_or_else(|_| unreachable!("there are N items")))
}

/// A share of nothing is 0.
fn share(part: f64, whole: f64) -> f64 {
    if whole == 0.0 { 0.0 } else { part / whole }
}

fn logistic(logit: f64) -> f64 {
    (1.0 + (-logit).exp()).recip()
}

/// Linear between `knots`, which are pairs in increasing order, and constant beyond them.
fn interpolate(knots: &[(f64, f64)], at: f64) -> f64 {
    let next = knots.partition_point(|knot| knot.0 <= at);
    let (before, after) = (knots[next.saturating_sub(1)], knots[next.min(knots.len() - 1)]);
    before.1 + share(at - before.0, after.0 - before.0) * (after.1 - before.1)
}
