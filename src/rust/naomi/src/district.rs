//! The input as one district sees it. The tape has an instance for each district.

use std::collections::BTreeMap;

use autodiff::{Tape, Var};

use crate::Definition;
use crate::field::Field;
use crate::geography::Axis;
use crate::input::{Checked, Domain, fault};
use crate::saturation::Saturation;

/// For each (row, column) of a district's own small matrix, its value in every district.
type LocalEntries = BTreeMap<(usize, usize), Vec<f64>>;

#[derive(Clone, Copy)]
pub(crate) struct District<'t> {
    pub tape: &'t Tape,
    pub model: &'t Definition,
    /// Only chains hold an effect in such units.
    pub saturation: Option<&'t Saturation>,
}

impl<'t> District<'t> {
    pub fn new(tape: &'t Tape, model: &'t Definition) -> Self {
        Self { tape, model, saturation: None }
    }

    pub fn vector(
        self,
        name: &str,
        axis: &Axis,
        domain: Domain,
        padding: f64,
    ) -> Checked<Field<'t>> {
        let values = self.model.input.vector(name, Some(axis.len()), domain)?;
        let at = |rank: usize| {
            self.tape.data(|d| axis.members[d].get(rank).map_or(padding, |&i| values[i]))
        };
        Ok(Field((0..axis.width()).map(at).collect()))
    }

    /// A non-negative number for each stratum.
    pub fn amount(self, name: &str) -> Checked<Field<'t>> {
        self.vector(name, &self.model.geography.strata, Domain::NonNegative, 0.0)
    }

    pub fn offset(self, name: &str) -> Checked<Field<'t>> {
        self.vector(name, &self.model.geography.strata, Domain::Offset, 0.0)
    }

    /// A block of length 1, which every district reads.
    pub fn parameter(self, block: &str) -> Var<'t> {
        let position = self.model.layout.block(block).map(|range| range.start);
        self.tape.input(|_| position)
    }

    /// The sum of some blocks times their design matrices, over strata.
    pub fn effects(self, blocks: &[&str]) -> Checked<Field<'t>> {
        let mut total = Field(vec![self.tape.constant(0.0)]);
        for block in blocks {
            total = total + self.effect(block, &self.model.geography.strata)?;
        }
        Ok(total)
    }

    /// A block times its design matrix, or 0 if this form of the model lacks the block.
    pub fn effect(self, block: &str, rows: &Axis) -> Checked<Field<'t>> {
        let found = self.model.layout.find(block);
        let Some((design, range)) = found.and_then(|b| Some((b.declared.design?, &b.range))) else {
            return Ok(Field(vec![self.tape.constant(0.0)]));
        };
        let matrix = self.model.input.matrix(design, Some(rows.len()), None)?;
        if matrix.n_columns != range.len() {
            let (columns, len) = (matrix.n_columns, range.len());
            return fault(design, format!("has {columns} columns, but `{block}` has length {len}"));
        }
        // A district numbers the coefficients that it touches in the order that it meets them.
        let mut touched = vec![Vec::new(); rows.members.len()];
        let mut entries = LocalEntries::new();
        for (row, &(district, rank)) in matrix.rows().zip(&rows.places) {
            for &(column, value) in row {
                let touched: &mut Vec<usize> = &mut touched[district];
                let local = touched.iter().position(|&c| c == column).unwrap_or_else(|| {
                    touched.push(column);
                    touched.len() - 1
                });
                self.enter(&mut entries, (rank, local), district, value);
            }
        }
        let n_local = touched.iter().map(Vec::len).max().unwrap_or(0);
        let unit = self.saturation.filter(|it| it.effect == *range).map(|it| it.unit(self.tape));
        let coefficient = |local: usize| {
            let held = self.tape.input(|d| touched[d].get(local).map(|c| range.start + c));
            unit.map_or(held, |unit| unit * held)
        };
        Ok(self.multiply(&entries, rows.width(), &Field((0..n_local).map(coefficient).collect())))
    }

    /// A district-by-stratum matrix times a field.
    pub fn collect(self, name: &str, field: &Field<'t>) -> Checked<Field<'t>> {
        self.within(name, &self.model.geography.districts, &self.model.geography.strata, field)
    }

    /// A stratum-by-district matrix times the district's value.
    pub fn spread(self, name: &str, field: &Field<'t>) -> Checked<Field<'t>> {
        self.within(name, &self.model.geography.strata, &self.model.geography.districts, field)
    }

    /// A stratum-by-stratum matrix times a field.
    pub fn project(self, name: &str, field: &Field<'t>) -> Checked<Field<'t>> {
        self.within(name, &self.model.geography.strata, &self.model.geography.strata, field)
    }

    fn within(
        self,
        name: &str,
        rows: &Axis,
        columns: &Axis,
        field: &Field<'t>,
    ) -> Checked<Field<'t>> {
        let matrix = self.model.input.matrix(name, Some(rows.len()), Some(columns.len()))?;
        let mut entries = LocalEntries::new();
        for (index, (row, &(district, rank))) in matrix.rows().zip(&rows.places).enumerate() {
            for &(column, value) in row {
                let (other, local) = columns.places[column];
                if other != district {
                    return fault(
                        name,
                        format!(
                            "links two districts in row {}, but must stay within one",
                            index + 1
                        ),
                    );
                }
                self.enter(&mut entries, (rank, local), district, value);
            }
        }
        Ok(self.multiply(&entries, rows.width(), field))
    }

    fn enter(self, entries: &mut LocalEntries, at: (usize, usize), district: usize, value: f64) {
        entries.entry(at).or_insert_with(|| vec![0.0; self.tape.instances()])[district] = value;
    }

    fn multiply(self, entries: &LocalEntries, height: usize, field: &Field<'t>) -> Field<'t> {
        let row = |rank: usize| {
            let terms = entries.range((rank, 0)..(rank + 1, 0));
            self.tape.dot(
                terms.map(|(&(_, local), values)| (self.tape.data(|d| values[d]), field.at(local))),
            )
        };
        Field((0..height).map(row).collect())
    }
}
