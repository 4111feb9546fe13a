//! Outputs for any groups of districts and of strata, which the output tables need not have.
//!
//! Calibration needs the whole nation's counts of a draw. So the work goes by chunks of draws, and
//! not by areas as the tables' does, and each district is evaluated only once.

use autodiff::{LANES, Lanes, vectorised};
use infer::Monitor;

use super::areas::Areas;
use super::calibration::Calibrator;
use super::recipe::Recipe;
use super::tally::Tally;
use super::terms::Terms;
use super::{Draws, Output};
use crate::{Model, Result};

impl Model {
    /// Fills `columns`, one for each draw. The rows are by output, then by group of `districts`, and
    /// then by group of `ranks`, which are places among a district's strata. No output is a flow.
    pub fn grouped(
        &self,
        outputs: &[Output],
        districts: &[Vec<usize>],
        ranks: &[Vec<usize>],
        draws: &Draws,
        columns: &mut [&mut [f64]],
        monitor: &Monitor,
    ) -> Result<()> {
        let model = &self.definition;
        let recipe = Recipe::for_draws(model, outputs, draws)?;
        let calibrator = Calibrator::unbalanced(model, &recipe, draws)?;
        let is_needed = |district: &usize| {
            calibrator.is_some() || districts.iter().any(|it| it.contains(district))
        };
        let needed: Vec<usize> = (0..model.geography.n_districts()).filter(is_needed).collect();
        let area = Areas::of_districts(&model.geography, needed.clone());
        let place = |district: &usize| needed.partition_point(|other| other < district);
        let groups = Groups {
            places: districts.iter().map(|group| group.iter().map(place).collect()).collect(),
            ranks,
            terms: outputs.iter().filter_map(|&output| Terms::new(&recipe, output)).collect(),
            recipe: &recipe,
        };
        let chunks: Vec<_> = draws.chunks().collect();
        let evaluate = |tally: &mut Tally, chunk: usize| {
            Ok(vectorised(
                #[inline(always)]
                || {
                    let counts = tally.count_each_district(&area, chunks[chunk]);
                    if let Some(calibrator) = &calibrator {
                        calibrator.adjust_nation(chunk, counts);
                    }
                    groups.indicators(counts)
                },
            ))
        };
        let by_chunk = monitor.run_tasks(chunks.len(), || Tally::new(&recipe, 0), evaluate)?;
        for (draw, column) in columns.iter_mut().enumerate() {
            for (value, lanes) in column.iter_mut().zip(&by_chunk[draw / LANES]) {
                *value = lanes.0[draw % LANES];
            }
        }
        Ok(())
    }
}

struct Groups<'a> {
    /// Those of each group's districts, among all that are counted.
    places: Vec<Vec<usize>>,
    ranks: &'a [Vec<usize>],
    terms: Vec<Terms>,
    recipe: &'a Recipe,
}

impl Groups<'_> {
    /// The rows of one chunk of draws, from its `counts` by district, count and stratum.
    #[inline(always)]
    fn indicators(&self, counts: &[Lanes]) -> Vec<Lanes> {
        let (n_counts, width) = (self.recipe.counts.len(), self.recipe.width);
        let mut sums = vec![Lanes::ZERO; n_counts + 1];
        let mut rows = Vec::with_capacity(self.terms.len() * self.places.len() * self.ranks.len());
        for terms in &self.terms {
            for places in &self.places {
                for ranks in self.ranks {
                    for count in terms.counts().filter(|&count| count < n_counts) {
                        sums[count] = Lanes::ZERO;
                        for place in places {
                            let strata = &counts[(place * n_counts + count) * width..][..width];
                            ranks.iter().for_each(|&rank| sums[count] += strata[rank]);
                        }
                    }
                    let mut value = Lanes::ZERO;
                    terms.evaluate(Lanes::flatten(&sums), &mut value.0);
                    rows.push(value);
                }
            }
        }
        rows
    }
}
