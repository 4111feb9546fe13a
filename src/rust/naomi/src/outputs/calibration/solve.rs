//! Finds the factors of [`scaling`] that give the draws their target means, district by district.

use std::collections::HashMap;

use autodiff::{LANES, Lanes, vectorised};
use infer::Monitor;

use super::counts::{Counts, Group, ratio};
use super::scaling::{self, BandFactors, Factors, SpectrumErrors};
use crate::outputs::Draws;
use crate::outputs::areas::Areas;
use crate::outputs::indicators::{Output, People};
use crate::outputs::recipe::{Count, Recipe};
use crate::outputs::tally::Tally;
use crate::{Model, Result};

/// A draw keeps at least this share of its own untreated, or less if their mean must fall. A floor
/// of 0 would pile draws up at a coverage of exactly 100%.
const FLOOR: f64 = 0.25;
const TOLERANCE: f64 = 1e-6;
const MOST_ROUNDS: usize = 30;

pub struct Targets {
    /// The mean of each count in each stratum, by the name of its output. They must be coherent.
    pub means: HashMap<String, Vec<f64>>,
    /// For each stratum, the rank of the first in its band: of PLHIV, and by time of ART.
    pub plhiv_bands: Vec<f64>,
    pub art_bands: Vec<Vec<f64>>,
    pub spectrum_se: [f64; 2],
}

/// The means of one stratum.
#[derive(Clone, Copy, Default)]
struct Means {
    on_art: f64,
    untreated: f64,
    unaware: f64,
    infections: f64,
}

/// One group of one district, by chunk and then by count and rank.
struct GroupDraws<'a> {
    group: &'a Group,
    values: Vec<Lanes>,
    n_draws: usize,
}

impl<'a> GroupDraws<'a> {
    fn new(group: &'a Group, tally: &Tally, width: usize, n_draws: usize) -> Self {
        let size = group.range().len();
        let mut values = vec![Lanes::ZERO; size * n_draws.div_ceil(LANES)];
        let cells = group.counts().flat_map(|count| (0..width).map(move |rank| (count, rank)));
        for (cell, (count, rank)) in cells.enumerate() {
            for (chunk, &value) in tally.stratum(count, rank).iter().enumerate() {
                values[chunk * size + cell] = value;
            }
        }
        Self { group, values, n_draws }
    }

    /// After `to_parts` has changed each chunk.
    #[inline(always)]
    fn means(&self, to_parts: impl Fn(usize, &mut Counts)) -> Vec<Means> {
        let size = self.group.range().len();
        let [mut sums, mut current] = [(); 2].map(|()| vec![Lanes::ZERO; size]);
        for (chunk, values) in self.values.chunks_exact(size).enumerate() {
            current.copy_from_slice(values);
            to_parts(chunk, &mut self.group.split(&mut current));
            let used = self.n_draws - chunk * LANES;
            if used < LANES {
                current.iter_mut().for_each(|value| value.0[used..].fill(0.0));
            }
            Lanes::add_scaled(&mut sums, (self.n_draws as f64).recip(), &current);
        }
        let sums = self.group.split(&mut sums);
        let means = |rank: usize| {
            let mean = |sums: &[Lanes]| sums.get(rank).map_or(0.0, |sum| sum.total());
            Means {
                on_art: mean(sums.on_art),
                untreated: mean(sums.plhiv) + mean(sums.unaware),
                unaware: mean(sums.unaware),
                infections: mean(sums.infections),
            }
        };
        (0..sums.plhiv.len()).map(means).collect()
    }

    fn raw_means(&self) -> Vec<Means> {
        self.means(|_, counts| {
            Lanes::add_scaled(counts.plhiv, -1.0, counts.on_art);
            counts.unaware.fill(Lanes::ZERO);
            let parts = counts.plhiv.iter_mut().chain(&mut *counts.on_art);
            for part in parts.chain(&mut *counts.infections) {
                *part = scaling::at_least(*part, Lanes::ZERO);
            }
        })
    }

    /// The means hardly depend on each other, so each factor is just scaled by its own miss.
    #[inline(always)]
    fn refine(&self, factors: &mut [Factors], wanted: &[Means], errors: &[SpectrumErrors]) {
        for _ in 0..MOST_ROUNDS {
            let found = self.means(
                #[inline(always)]
                |chunk, counts| scaling::apply(factors.iter(), &errors[chunk], counts),
            );
            let mut worst: f64 = 0.0;
            let mut correct = |factor: &mut f64, wanted: f64, found: f64| {
                let change = ratio(wanted, found, 1.0);
                *factor *= change;
                worst = worst.max((change - 1.0).abs());
            };
            for (factors, (wanted, found)) in factors.iter_mut().zip(wanted.iter().zip(found)) {
                correct(&mut factors.on_art.weight, wanted.on_art, found.on_art);
                correct(&mut factors.untreated, wanted.untreated, found.untreated);
                correct(&mut factors.infections, wanted.infections, found.infections);
            }
            if worst < TOLERANCE {
                break;
            }
        }
    }
}

/// `bands` are those of PLHIV and of ART.
fn first_factors(raw: &[Means], wanted: &[Means], bands: [&[f64]; 2]) -> Vec<Factors> {
    let factors = |rank: usize| {
        let in_band = |bands: &[f64], count: fn(&Means) -> f64| {
            let total = |means: &[Means]| {
                let alike = means.iter().zip(bands).filter(|(_, band)| **band == bands[rank]);
                alike.map(|(means, _)| count(means)).sum()
            };
            BandFactors {
                band: bands[rank],
                weight: ratio(count(&wanted[rank]), count(&raw[rank]), 0.0),
                scale: ratio(total(wanted), total(raw), 0.0),
            }
        };
        let (raw, wanted) = (raw[rank], wanted[rank]);
        Factors {
            plhiv: in_band(bands[0], |means| means.on_art + means.untreated),
            on_art: in_band(bands[1], |means| means.on_art),
            floor: FLOOR * ratio(wanted.untreated, raw.untreated, 1.0).min(1.0),
            untreated: 1.0,
            unaware: ratio(wanted.unaware, wanted.untreated, 0.0).min(1.0),
            infections: ratio(wanted.infections, raw.infections, 0.0),
        }
    };
    (0..raw.len()).map(factors).collect()
}

impl Model {
    fn calibrated_recipe(&self) -> Result<Recipe> {
        let outputs = self.outputs().into_iter().map(|(_, output)| output);
        let outputs: Vec<Output> = outputs.filter(Output::is_calibrated).collect();
        Ok(Recipe::calibrated(&self.definition, &outputs, 0)?)
    }

    /// The name of the output of each of a recipe's counts.
    fn count_names(&self, recipe: &Recipe) -> Vec<String> {
        let outputs = self.outputs();
        let name = |&Count { is_moved, time, people }: &Count| {
            let found = outputs.iter().find(|it| it.1 == Output::count(people, is_moved, time));
            found.expect("every count is an output too").0.clone()
        };
        recipe.counts.iter().map(name).collect()
    }

    /// `find` gets each district, with its uncalibrated counts.
    fn by_district<T: Send>(
        &self,
        recipe: &Recipe,
        draws: &Draws,
        monitor: &Monitor,
        find: impl Fn(usize, &Tally) -> T + Sync,
    ) -> Result<Vec<T>> {
        let areas = Areas::each_district(&self.definition.geography);
        let in_district = |tally: &mut Tally, district: usize| {
            vectorised(
                #[inline(always)]
                || tally.fill(&areas[district], draws, None, monitor),
            )?;
            Ok(find(district, tally))
        };
        let new_tally = || Tally::new(recipe, draws.chunks().len());
        Ok(monitor.run_stage("Calibrating", areas.len(), new_tally, in_district)?)
    }

    /// The means of the uncalibrated counts, by the names of their outputs.
    pub fn stratum_means(
        &self,
        draws: &Draws,
        monitor: &Monitor,
    ) -> Result<Vec<(String, Vec<f64>)>> {
        let (recipe, strata) = (self.calibrated_recipe()?, &self.definition.geography.strata);
        let means = self.by_district(&recipe, draws, monitor, |_, tally| {
            let mean = |cell: usize| {
                let values = tally.stratum(cell / strata.width(), cell % strata.width());
                Lanes::flatten(values)[..draws.len()].iter().sum::<f64>() / draws.len() as f64
            };
            (0..recipe.counts.len() * strata.width()).map(mean).collect::<Vec<_>>()
        })?;
        let column = |count: usize| {
            let places = strata.places.iter();
            places.map(|&(district, rank)| means[district][count * strata.width() + rank]).collect()
        };
        Ok(self.count_names(&recipe).into_iter().zip((0..).map(column)).collect())
    }

    /// The factors of a [`super::Calibration`] that gives these draws their `targets`.
    pub fn calibrating_factors(
        &self,
        draws: &Draws,
        targets: &Targets,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let (recipe, strata) = (self.calibrated_recipe()?, &self.definition.geography.strata);
        let names = self.count_names(&recipe);
        let errors = SpectrumErrors::by_chunk(targets.spectrum_se, draws);
        let wanted = |group: &Group, stratum: usize| {
            let mean = |people: People| {
                let count = group.counts().find(|&count| recipe.counts[count].people == people);
                count.map_or(0.0, |count| targets.means[&names[count]][stratum])
            };
            Means {
                on_art: mean(People::OnArt),
                untreated: (mean(People::Plhiv) - mean(People::OnArt)).max(0.0),
                unaware: mean(People::Unaware),
                infections: mean(People::Infected),
            }
        };
        let solve = |group: &Group, members: &[usize], tally: &Tally| {
            let own = GroupDraws::new(group, tally, members.len(), draws.len());
            let wanted: Vec<Means> = members.iter().map(|&it| wanted(group, it)).collect();
            let [plhiv, art] = [&targets.plhiv_bands, &targets.art_bands[group.time]]
                .map(|bands| members.iter().map(|&stratum| bands[stratum]).collect::<Vec<_>>());
            let mut factors = first_factors(&own.raw_means(), &wanted, [&plhiv, &art]);
            vectorised(
                #[inline(always)]
                || own.refine(&mut factors, &wanted, &errors),
            );
            factors
        };
        let found = self.by_district(&recipe, draws, monitor, |district, tally| {
            let groups = recipe.groups.iter();
            groups.map(|group| solve(group, &strata.members[district], tally)).collect::<Vec<_>>()
        })?;
        let mut all = vec![Factors::default(); recipe.groups.len() * strata.len()];
        for (index, group) in recipe.groups.iter().enumerate() {
            for (factors, &(district, rank)) in
                all[group.place() * strata.len()..].iter_mut().zip(&strata.places)
            {
                *factors = found[district][index][rank];
            }
        }
        Ok(bytemuck::cast_slice(&all).to_vec())
    }
}
