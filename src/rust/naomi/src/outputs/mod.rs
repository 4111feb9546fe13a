//! Outputs for many draws, computed one area at a time and reduced as they go.

mod areas;
mod calibration;
mod groups;
mod indicators;
mod published;
mod recipe;
mod reducers;
mod tally;
mod terms;

pub(crate) use areas::Areas;
pub use calibration::{Calibration, Infants, Targets};
pub use indicators::{Output, definitions};
pub use published::Numbers;
pub use reducers::{Exceedance, Keep, Reducer, Summary};

use std::slice::ChunksExact;
use std::sync::{Mutex, PoisonError};

use autodiff::{LANES, Lanes, vectorised};
use infer::Monitor;

use rayon::prelude::*;

use crate::{Model, Result};
use areas::Area;
use calibration::Calibrator;
use indicators::{Flow, Measure};
pub(crate) use recipe::Recipe;
use tally::Tally;
use terms::Terms;

/// Parameter vectors, transposed so that a vector instruction serves several draws.
pub struct Draws {
    points: Vec<Lanes>,
    n_parameters: usize,
    len: usize,
    /// It moves all of their outputs but flows and antenatal ones.
    pub calibration: Option<Calibration>,
}

impl Draws {
    /// `value(parameter, draw)`, for at least one draw.
    pub fn new(n_parameters: usize, len: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let places =
            (0..len.div_ceil(LANES)).flat_map(|chunk| (0..n_parameters).map(move |p| (chunk, p)));
        let points = places
            .map(|(chunk, p)| Lanes::from_fn(|lane| value(p, (chunk * LANES + lane).min(len - 1))));
        Self { points: points.collect(), n_parameters, len, calibration: None }
    }

    /// From the `parameters` of each draw, on the current pool.
    pub fn in_parallel(len: usize, parameters: impl Fn(usize) -> Vec<f64> + Sync) -> Self {
        let chunk = |chunk: usize| {
            let draws: Vec<_> =
                (chunk * LANES..len.min((chunk + 1) * LANES)).map(&parameters).collect();
            Self::new(draws[0].len(), draws.len(), |p, draw| draws[draw][p]).points
        };
        let chunks: Vec<_> = (0..len.div_ceil(LANES)).into_par_iter().map(chunk).collect();
        Self { n_parameters: chunks[0].len(), points: chunks.concat(), len, calibration: None }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn chunks(&self) -> ChunksExact<'_, Lanes> {
        self.points.chunks_exact(self.n_parameters)
    }
}

/// An output, with the places of its rows in the result.
#[derive(Clone, Copy)]
struct Placed {
    output: Output,
    first_row: usize,
    n_rows: usize,
    /// That of any rows beyond those, which split ages 0 to 4.
    first_added_row: usize,
}

impl Placed {
    fn place(&self, row: usize) -> usize {
        row.checked_sub(self.n_rows).map_or(self.first_row + row, |row| self.first_added_row + row)
    }
}

impl Model {
    pub fn n_rows(&self, output: Output) -> usize {
        self.n_rows_over(&self.areas, output)
    }

    fn n_rows_over(&self, areas: &Areas, output: Output) -> usize {
        match output.measure {
            Measure::Indicator(indicator) => areas.n_rows[usize::from(indicator.is_antenatal())],
            Measure::Flow(_) => self.definition.geography.pairs.len(),
        }
    }

    /// Reduces each row of each output over the draws. `columns` has one slice for each number
    /// that the reducer gives, with the rows of the outputs one after another. If the calibration
    /// splits ages 0 to 4, those rows of each calibrated output come at the end.
    pub fn reduce(
        &self,
        outputs: &[Output],
        draws: &Draws,
        reducer: &impl Reducer,
        columns: &mut [&mut [f64]],
        monitor: &Monitor,
    ) -> Result<()> {
        self.reduce_over(&self.areas, outputs, draws, reducer, columns, monitor)
    }

    fn place(&self, areas: &Areas, outputs: &[Output], n_added: usize) -> Vec<Placed> {
        let sizes = outputs.iter().map(|&output| self.n_rows_over(areas, output));
        let (mut first_row, mut first_added_row) = (0, sizes.clone().sum());
        let place = |(&output, n_rows): (&Output, usize)| {
            let placed = Placed { output, first_row, n_rows, first_added_row };
            first_row += n_rows;
            first_added_row += if output.is_calibrated() { n_added } else { 0 };
            placed
        };
        outputs.iter().zip(sizes).map(place).collect()
    }

    fn reduce_over(
        &self,
        areas: &Areas,
        outputs: &[Output],
        draws: &Draws,
        reducer: &impl Reducer,
        columns: &mut [&mut [f64]],
        monitor: &Monitor,
    ) -> Result<()> {
        let model = &self.definition;
        let infants = draws.calibration.as_ref().and_then(Calibration::infants);
        let recipe = Recipe::for_draws(model, outputs, draws)?;
        let calibrator = Calibrator::new(model, &recipe, draws, monitor)?;
        let placed = self.place(areas, outputs, infants.map_or(0, |it| 2 * it.rows.len()));
        let split = infants.map(|it| areas.with_infants(it, recipe.n_strata)).transpose()?;
        let areas = split.as_ref().unwrap_or(areas);
        let columns = Mutex::new(columns);
        monitor.run_stage(
            "Computing outputs",
            areas.areas.len(),
            || Tally::new(&recipe, draws.chunks().len()),
            |tally, index| {
                let area = &areas.areas[index];
                let mut block = Block::new(&recipe, draws, reducer);
                vectorised(
                    #[inline(always)]
                    || {
                        tally.fill(area, draws, calibrator.as_ref(), monitor)?;
                        block.reduce_indicators(areas, area, tally, &placed, monitor)?;
                        block.reduce_flows(area, tally, &placed);
                        infer::Result::Ok(())
                    },
                )?;
                block.write(&mut columns.lock().unwrap_or_else(PoisonError::into_inner));
                Ok(())
            },
        )?;
        Ok(())
    }
}

/// The reduced rows of one area.
struct Block<'a, R> {
    recipe: &'a Recipe,
    reducer: &'a R,
    n_draws: usize,
    values: Vec<Lanes>,
    reduced: Vec<f64>,
    /// Pairs of a row of the result and a start in `reduced`.
    rows: Vec<(usize, usize)>,
}

impl<'a, R: Reducer> Block<'a, R> {
    fn new(recipe: &'a Recipe, draws: &Draws, reducer: &'a R) -> Self {
        let values = vec![Lanes::ZERO; draws.chunks().len()];
        Self {
            recipe,
            reducer,
            n_draws: draws.len(),
            values,
            reduced: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Reduces `values`, for all of the rows that they stand for.
    #[inline(always)]
    fn emit(&mut self, placed: &Placed, rows: &[usize]) {
        self.rows.extend(rows.iter().map(|&row| (placed.place(row), self.reduced.len())));
        self.reducer
            .reduce(&mut Lanes::flatten_mut(&mut self.values)[..self.n_draws], &mut self.reduced);
    }

    #[inline(always)]
    fn reduce_indicators(
        &mut self,
        areas: &Areas,
        area: &Area,
        tally: &Tally,
        placed: &[Placed],
        monitor: &Monitor,
    ) -> infer::Result<()> {
        let n_chunks = self.values.len();
        let mut sums = vec![Lanes::ZERO; (self.recipe.counts.len() + 1) * n_chunks];
        for (table, rows) in area.rows.iter().enumerate() {
            let terms: Vec<_> =
                placed.iter().filter_map(|placed| self.terms(placed, table)).collect();
            let mut needed: Vec<usize> =
                terms.iter().flat_map(|(terms, _)| terms.counts()).collect();
            needed.sort_unstable();
            needed.dedup();
            needed.retain(|&count| count < self.recipe.counts.len());
            for (&selection, rows) in rows {
                monitor.check()?;
                for &count in &needed {
                    let sum = &mut sums[count * n_chunks..][..n_chunks];
                    sum.fill(Lanes::ZERO);
                    for &(rank, weight) in &areas.selections[table][selection] {
                        Lanes::add_scaled(sum, weight, tally.stratum(count, rank));
                    }
                }
                for (terms, placed) in &terms {
                    terms.evaluate(Lanes::flatten(&sums), Lanes::flatten_mut(&mut self.values));
                    self.emit(placed, rows);
                }
            }
        }
        Ok(())
    }

    fn terms<'p>(&self, placed: &'p Placed, table: usize) -> Option<(Terms, &'p Placed)> {
        let terms = Terms::new(self.recipe, placed.output)?;
        (usize::from(terms.is_antenatal) == table).then_some((terms, placed))
    }

    #[inline(always)]
    fn reduce_flows(&mut self, area: &Area, tally: &Tally, placed: &[Placed]) {
        for placed @ &Placed { output, .. } in placed {
            let (Measure::Flow(measure), Some(flows)) =
                (output.measure, tally.flows.get(output.time))
            else {
                continue;
            };
            for (flow, &(_, pair)) in
                flows.iter().zip(area.homes.iter().flat_map(|home| &home.pairs))
            {
                for (chunk, value) in self.values.iter_mut().enumerate() {
                    let whole = match measure {
                        Flow::Number => Lanes::ONE,
                        Flow::ShareOfResidents => flow.residents[chunk],
                        Flow::ShareOfAttendees => {
                            flows.iter().fold(Lanes::ZERO, |sum, f| sum + f.attending[chunk])
                        }
                    };
                    *value = flow.attending[chunk] / whole;
                }
                self.emit(placed, &[pair]);
            }
        }
    }

    fn write(&self, columns: &mut [&mut [f64]]) {
        for (offset, column) in columns.iter_mut().enumerate() {
            self.rows.iter().for_each(|&(row, start)| column[row] = self.reduced[start + offset]);
        }
    }
}
