//! Outputs for many draws, computed one area at a time and reduced as they go.

mod areas;
mod calibration;
mod indicators;
mod published;
mod reducers;
mod tally;

pub(crate) use areas::Areas;
pub(crate) use calibration::Calibration;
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
use indicators::{Difference, Flow, Indicator, Measure};
pub(crate) use tally::Recipe;
use tally::{Count, Tally};

/// Parameter vectors, transposed so that a vector instruction serves several draws.
pub struct Draws {
    points: Vec<Lanes>,
    n_parameters: usize,
    len: usize,
}

impl Draws {
    /// `value(parameter, draw)`, for at least one draw.
    pub fn new(n_parameters: usize, len: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let places =
            (0..len.div_ceil(LANES)).flat_map(|chunk| (0..n_parameters).map(move |p| (chunk, p)));
        let points = places
            .map(|(chunk, p)| Lanes::from_fn(|lane| value(p, (chunk * LANES + lane).min(len - 1))));
        Self { points: points.collect(), n_parameters, len }
    }

    /// From the `parameters` of each draw, on the current pool.
    pub fn in_parallel(len: usize, parameters: impl Fn(usize) -> Vec<f64> + Sync) -> Self {
        let chunk = |chunk: usize| {
            let draws: Vec<_> =
                (chunk * LANES..len.min((chunk + 1) * LANES)).map(&parameters).collect();
            Self::new(draws[0].len(), draws.len(), |p, draw| draws[draw][p]).points
        };
        let chunks: Vec<_> = (0..len.div_ceil(LANES)).into_par_iter().map(chunk).collect();
        Self { n_parameters: chunks[0].len(), points: chunks.concat(), len }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn chunks(&self) -> ChunksExact<'_, Lanes> {
        self.points.chunks_exact(self.n_parameters)
    }
}

/// An output, with the place of its first row in the result.
#[derive(Clone, Copy)]
struct Placed {
    output: Output,
    first_row: usize,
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
    /// that the reducer gives, with the rows of the outputs one after another.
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

    fn reduce_over(
        &self,
        areas: &Areas,
        outputs: &[Output],
        draws: &Draws,
        reducer: &impl Reducer,
        columns: &mut [&mut [f64]],
        monitor: &Monitor,
    ) -> Result<()> {
        let recipe = Recipe::new(&self.definition, outputs, self.calibration.is_some())?;
        let place = |next: &mut usize, &output: &Output| {
            Some(Placed {
                output,
                first_row: std::mem::replace(next, *next + self.n_rows_over(areas, output)),
            })
        };
        let placed: Vec<Placed> = outputs.iter().scan(0, place).collect();
        let columns = Mutex::new(columns);
        monitor.run_stage(
            "Computing outputs",
            areas.areas.len(),
            || Tally::new(&recipe, draws),
            |tally, index| {
                let area = &areas.areas[index];
                let mut block = Block::new(&recipe, draws, reducer);
                vectorised(
                    #[inline(always)]
                    || {
                        tally.fill(area, draws, self.calibration.as_ref(), monitor)?;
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
    fn emit(&mut self, first_row: usize, rows: &[usize]) {
        self.rows.extend(rows.iter().map(|row| (first_row + row, self.reduced.len())));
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
            let mut needed: Vec<usize> = terms.iter().flat_map(|terms| terms.counts()).collect();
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
                for terms in &terms {
                    terms.evaluate(Lanes::flatten(&sums), Lanes::flatten_mut(&mut self.values));
                    self.emit(terms.first_row, rows);
                }
            }
        }
        Ok(())
    }

    fn terms(&self, placed: &Placed, table: usize) -> Option<Terms> {
        let Output { measure: Measure::Indicator(indicator), time } = placed.output else {
            return None;
        };
        let Indicator { numerator, denominator, is_moved } = indicator;
        let counts = &self.recipe.counts;
        let index =
            |people| counts.partition_point(|&count| count < Count { is_moved, time, people });
        let indices =
            |(first, second): Difference| [index(first), second.map_or(counts.len(), index)];
        (usize::from(indicator.is_antenatal()) == table).then(|| Terms {
            numerator: indices(numerator),
            denominator: denominator.map(indices),
            first_row: placed.first_row,
        })
    }

    #[inline(always)]
    fn reduce_flows(&mut self, area: &Area, tally: &Tally, placed: &[Placed]) {
        for &Placed { output, first_row } in placed {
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
                self.emit(first_row, &[pair]);
            }
        }
    }

    fn write(&self, columns: &mut [&mut [f64]]) {
        for (offset, column) in columns.iter_mut().enumerate() {
            self.rows.iter().for_each(|&(row, start)| column[row] = self.reduced[start + offset]);
        }
    }
}

/// An indicator as differences of summed counts. The count past the last one is always zero.
struct Terms {
    numerator: [usize; 2],
    denominator: Option<[usize; 2]>,
    first_row: usize,
}

impl Terms {
    fn counts(&self) -> impl Iterator<Item = usize> {
        self.numerator.into_iter().chain(self.denominator.into_iter().flatten())
    }

    #[inline(always)]
    fn evaluate(&self, sums: &[f64], values: &mut [f64]) {
        let n = values.len();
        let pairs = |[first, second]: [usize; 2]| {
            sums[first * n..][..n].iter().zip(&sums[second * n..][..n])
        };
        for (value, (&first, &second)) in values.iter_mut().zip(pairs(self.numerator)) {
            *value = first - second;
        }
        if let Some(denominator) = self.denominator {
            for (value, (&first, &second)) in values.iter_mut().zip(pairs(denominator)) {
                *value /= first - second;
            }
        }
    }
}
