//! The rows of an aggregation matrix, cut into the parts that each district contributes.

use rustc_hash::FxHashMap;

use crate::geography::Geography;
use crate::input::{Checked, Input, fault};

/// Weights on a district's strata, by rank.
pub(crate) type Selection = Vec<(usize, f64)>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Piece {
    pub district: usize,
    /// Which of the district's clinic districts, if the matrix sums attendance cells; else 0.
    pub clinic: usize,
    pub selection: usize,
}

#[derive(Clone)]
pub(crate) struct Aggregation {
    pub rows: Vec<Vec<Piece>>,
    /// The distinct selections, which districts mostly have in common.
    pub selections: Vec<Selection>,
}

impl Aggregation {
    pub fn of_strata(
        input: &Input,
        geography: &Geography,
        name: &str,
        n_rows: Option<usize>,
    ) -> Checked<Self> {
        Self::new(input, name, n_rows, geography.strata.len(), |stratum| {
            let (district, rank) = geography.strata.places[stratum];
            (district, 0, rank)
        })
    }

    pub fn of_cells(
        input: &Input,
        geography: &Geography,
        name: &str,
        n_rows: Option<usize>,
    ) -> Checked<Self> {
        Self::new(input, name, n_rows, geography.cells.len(), |cell| {
            let (stratum, pair) = geography.cells[cell];
            let (district, clinic) = geography.pairs.places[pair];
            (district, clinic, geography.strata.places[stratum].1)
        })
    }

    /// `place` gives a column's district, clinic and rank.
    fn new(
        input: &Input,
        name: &str,
        n_rows: Option<usize>,
        n_columns: usize,
        place: impl Fn(usize) -> (usize, usize, usize),
    ) -> Checked<Self> {
        let mut aggregation = Self { rows: Vec::new(), selections: Vec::new() };
        let mut known: FxHashMap<Vec<(usize, u64)>, usize> = FxHashMap::default();
        let mut key = Vec::new();
        for (index, row) in input.matrix(name, n_rows, Some(n_columns))?.rows().enumerate() {
            if row.is_empty() {
                return fault(name, format!("selects nothing in row {}", index + 1));
            }
            let mut entries: Vec<_> =
                row.iter().map(|&(column, weight)| (place(column), weight)).collect();
            entries.sort_by_key(|entry| entry.0);
            let pieces = entries.chunk_by(|(a, _), (b, _)| (a.0, a.1) == (b.0, b.1)).map(|same| {
                key.clear();
                key.extend(same.iter().map(|&(place, weight)| (place.2, weight.to_bits())));
                let selection = known.get(&key).copied().unwrap_or_else(|| {
                    known.insert(key.clone(), aggregation.selections.len());
                    aggregation
                        .selections
                        .push(same.iter().map(|&(place, weight)| (place.2, weight)).collect());
                    aggregation.selections.len() - 1
                });
                Piece { district: same[0].0.0, clinic: same[0].0.1, selection }
            });
            let pieces = pieces.collect();
            aggregation.rows.push(pieces);
        }
        Ok(aggregation)
    }
}
