//! Moves draws of the counts so that their means meet given targets, stratum by stratum.
//!
//! A count that is the share q of a whole becomes, with D′ the calibrated whole,
//!
//! ```text
//! D′ logit⁻¹(logit q + log r),
//! ```
//!
//! for one odds ratio r in all draws. So no draw has more on ART than have HIV, and the
//! uncertainty is kept. Only those with HIV by clinic are no share of anything, and are times r.

use std::collections::HashMap;

use autodiff::{Lanes, vectorised};
use infer::Monitor;

use super::Draws;
use super::areas::{Area, Areas};
use super::indicators::{Difference, Output, People};
use super::tally::{Count, Recipe, Tally};
use crate::input::fault;
use crate::{Model, Result};

/// Each count that is calibrated: whether it is by clinic, and its whole. Wholes come first.
/// Saved draws hold their ratios in this order.
const CALIBRATED: [(People, bool, Option<Difference>); 7] = {
    use People::*;
    [
        (Plhiv, false, Some((All, None))),
        (OnArt, false, Some((Plhiv, None))),
        (Unaware, false, Some((Plhiv, Some(OnArt)))),
        (Infected, false, Some((All, Some(Plhiv)))),
        (Plhiv, true, None),
        (OnArt, true, Some((Plhiv, None))),
        (Unaware, true, Some((Plhiv, Some(OnArt)))),
    ]
};
/// Shares are kept this far from 0 and 1, so that any target can be met.
const LEAST_SHARE: f64 = 1e-14;
const WIDEST_LOG_RATIO: f64 = 200.0;

/// Arrays here are by time, then by count as in [`CALIBRATED`], then by stratum.
pub(crate) struct Calibration {
    ratios: Vec<f64>,
    n_strata: usize,
    /// For each district: its area, and its strata.
    pub(super) districts: Vec<(Area, Vec<usize>)>,
}

/// The calibration of one count of a recipe, by places among its counts.
pub(super) struct Step {
    column: usize,
    part: usize,
    whole: Option<(usize, Option<usize>)>,
}

/// The counts that the whole of `count` is made of.
pub(super) fn wholes(count: Count) -> impl Iterator<Item = Count> {
    let entry =
        CALIBRATED.iter().find(|entry| (entry.0, entry.1) == (count.people, count.is_moved));
    let people = entry.and_then(|entry| entry.2).into_iter();
    let people = people.flat_map(|(first, second)| [first].into_iter().chain(second));
    people.map(move |people| Count { people, ..count })
}

pub(super) fn steps(counts: &[Count]) -> Vec<Step> {
    let step = |column: usize| {
        let (time, (people, is_moved, whole)) =
            (column / CALIBRATED.len(), CALIBRATED[column % CALIBRATED.len()]);
        let place = |people| counts.binary_search(&Count { is_moved, time, people }).ok();
        let whole = whole.and_then(|(first, second)| Some((place(first)?, second.and_then(place))));
        Some(Step { column, part: place(people)?, whole })
    };
    let n_times = counts.iter().map(|count| count.time + 1).max().unwrap_or(0);
    (0..n_times * CALIBRATED.len()).filter_map(step).collect()
}

impl Step {
    /// The odds of the count, and its calibrated whole.
    #[inline(always)]
    fn terms(&self, raw: &[Lanes], moved: &[Lanes], stride: usize) -> Option<(Lanes, Lanes)> {
        let (first, second) = self.whole?;
        let whole = |counts: &[Lanes]| {
            counts[first * stride] - second.map_or(Lanes::ZERO, |second| counts[second * stride])
        };
        let odds = raw[self.part * stride].zip(whole(raw), |part, whole| {
            let share =
                if whole == 0.0 { 0.0 } else { part / whole }.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
            share / (1.0 - share)
        });
        Some((odds, whole(moved)))
    }

    /// Count `i` is at `i * stride` in both slices.
    #[inline(always)]
    fn apply(&self, ratio: f64, raw: &[Lanes], moved: &mut [Lanes], stride: usize) {
        let ratio = Lanes::splat(ratio);
        moved[self.part * stride] = match self.terms(raw, moved, stride) {
            Some((odds, whole)) => whole * (ratio * odds / (ratio * odds + Lanes::ONE)),
            None => ratio * raw[self.part * stride],
        };
    }
}

impl Calibration {
    /// `raw` and `moved` are by count and then stratum.
    #[inline(always)]
    pub(super) fn apply(
        &self,
        steps: &[Step],
        strata: &[usize],
        raw: &[Lanes],
        moved: &mut [Lanes],
    ) {
        moved.copy_from_slice(raw);
        for step in steps {
            for (rank, stratum) in strata.iter().enumerate() {
                let ratio = self.ratios[step.column * self.n_strata + stratum];
                step.apply(ratio, &raw[rank..], &mut moved[rank..], strata.len());
            }
        }
    }
}

fn finite_mean(values: &[f64]) -> f64 {
    let finite = || values.iter().filter(|value| value.is_finite());
    finite().sum::<f64>() / finite().count() as f64
}

/// The odds ratio at which the mean of the count is `target`, by Newton's method within a bracket.
fn ratio_for(odds: &[f64], wholes: &[f64], target: f64) -> f64 {
    let draws = || odds.iter().zip(wholes).filter(|(odds, whole)| (*odds + *whole).is_finite());
    let (all, wanted) = (draws().map(|draw| draw.1).sum::<f64>(), target * draws().count() as f64);
    if wanted <= 0.0 || wanted >= all {
        return if wanted <= 0.0 { 0.0 } else { WIDEST_LOG_RATIO.exp() };
    }
    let (mut low, mut high, mut log_ratio) = (-WIDEST_LOG_RATIO, WIDEST_LOG_RATIO, 0f64);
    for _ in 0..100 {
        let (ratio, [mut inside, mut outside, mut slope]) = (log_ratio.exp(), [0.0; 3]);
        for (odds, whole) in draws() {
            let rest = (1.0 + ratio * odds).recip();
            let count = whole * rest * ratio * odds;
            (inside, outside, slope) =
                (inside + count, outside + whole * rest, slope + count * rest);
        }
        let excess = (inside / outside * (all - wanted) / wanted).ln();
        *if excess < 0.0 { &mut low } else { &mut high } = log_ratio;
        let next = log_ratio - excess / (slope / inside + slope / outside);
        log_ratio = if (low..=high).contains(&next) { next } else { (low + high) / 2.0 };
        if excess.abs() < 1e-7 {
            break;
        }
    }
    log_ratio.exp()
}

/// One stratum's draws, by count and then chunk.
struct Stratum<'r> {
    steps: &'r [Step],
    raw: Vec<Lanes>,
    n_chunks: usize,
    n_draws: usize,
}

impl Stratum<'_> {
    fn mean(&self, step: &Step) -> f64 {
        finite_mean(&Lanes::flatten(&self.raw[step.part * self.n_chunks..])[..self.n_draws])
    }

    /// A count without a target keeps its share.
    fn ratios(&self, target: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut moved = self.raw.clone();
        let solve = |step: &Step| {
            let terms = |chunk| step.terms(&self.raw[chunk..], &moved[chunk..], self.n_chunks);
            let terms: Option<(Vec<_>, Vec<_>)> = (0..self.n_chunks).map(terms).collect();
            let ratio = match (terms, target(step.column)) {
                (_, target) if target.is_nan() => 1.0,
                (None, target) => {
                    Some(target / self.mean(step)).filter(|r| r.is_finite()).unwrap_or(0.0)
                }
                (Some((odds, wholes)), target) => ratio_for(
                    &Lanes::flatten(&odds)[..self.n_draws],
                    Lanes::flatten(&wholes),
                    target,
                ),
            };
            for chunk in 0..self.n_chunks {
                step.apply(ratio, &self.raw[chunk..], &mut moved[chunk..], self.n_chunks);
            }
            ratio
        };
        self.steps.iter().map(solve).collect()
    }
}

impl Model {
    fn calibration_size(&self) -> usize {
        self.definition.form.n_times() * CALIBRATED.len() * self.definition.geography.strata.len()
    }

    /// From now on, all outputs but flows and antenatal ones are calibrated by these `ratios`.
    pub fn calibrate(&mut self, ratios: Vec<f64>) -> Result<()> {
        if ratios.len() != self.calibration_size() {
            fault("calibration", "is not for this model")?
        }
        let geography = &self.definition.geography;
        let districts =
            Areas::each_district(geography).into_iter().zip(geography.strata.members.clone());
        let n_strata = geography.strata.len();
        self.calibration = Some(Calibration { ratios, n_strata, districts: districts.collect() });
        Ok(())
    }

    /// For each column of the arrays, the name of its count's output, if the model has that.
    fn calibrated_outputs(&self) -> Vec<Option<String>> {
        let outputs = self.outputs();
        let name = |time: usize, (people, is_moved, _)| {
            let count = Output::count(people, is_moved, time);
            outputs.iter().find(|(_, output)| *output == count).map(|(name, _)| name.clone())
        };
        let times = 0..self.definition.form.n_times();
        times.flat_map(|time| CALIBRATED.map(|entry| name(time, entry))).collect()
    }

    /// The means of the uncalibrated counts, by the names of their outputs.
    pub fn stratum_means(
        &self,
        draws: &Draws,
        monitor: &Monitor,
    ) -> Result<Vec<(String, Vec<f64>)>> {
        let means = self.by_stratum(draws, f64::NAN, monitor, |_, stratum| {
            stratum.steps.iter().map(|step| stratum.mean(step)).collect()
        })?;
        let columns = means.chunks(self.definition.geography.strata.len());
        let named = self.calibrated_outputs().into_iter().zip(columns);
        Ok(named.filter_map(|(name, means)| Some((name?, means.to_vec()))).collect())
    }

    /// The odds ratios that give the counts the means `targets`, by the names of their outputs.
    pub fn calibrating_ratios(
        &self,
        draws: &Draws,
        targets: &HashMap<&str, Vec<f64>>,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let names = self.calibrated_outputs();
        let columns: Vec<_> = names.iter().map(|name| targets.get(name.as_deref()?)).collect();
        self.by_stratum(draws, 1.0, monitor, |index, stratum| {
            stratum.ratios(|column| columns[column].map_or(f64::NAN, |means| means[index]))
        })
    }

    /// `find` gives a number for each step.
    fn by_stratum(
        &self,
        draws: &Draws,
        default: f64,
        monitor: &Monitor,
        find: impl Fn(usize, &Stratum) -> Vec<f64> + Sync,
    ) -> Result<Vec<f64>> {
        let outputs: Vec<Output> = self.outputs().into_iter().map(|(_, output)| output).collect();
        let outputs: Vec<Output> = outputs.into_iter().filter(Output::is_calibrated).collect();
        let (recipe, geography) =
            (Recipe::new(&self.definition, &outputs, true)?, &self.definition.geography);
        let (areas, n_chunks) = (Areas::each_district(geography), draws.chunks().len());
        let in_district = |tally: &mut Tally, district: usize| {
            vectorised(
                #[inline(always)]
                || tally.fill(&areas[district], draws, None, monitor),
            )?;
            let found = |(rank, &index): (usize, &usize)| {
                let raw = (0..recipe.counts.len()).flat_map(|count| tally.stratum(count, rank));
                let (steps, raw) = (&recipe.steps[..], raw.copied().collect());
                (index, find(index, &Stratum { steps, raw, n_chunks, n_draws: draws.len() }))
            };
            Ok(geography.strata.members[district].iter().enumerate().map(found).collect::<Vec<_>>())
        };
        let found = monitor.run_stage(
            "Calibrating",
            areas.len(),
            || Tally::new(&recipe, draws),
            in_district,
        )?;
        let mut values = vec![default; self.calibration_size()];
        for (index, numbers) in found.into_iter().flatten() {
            for (step, number) in recipe.steps.iter().zip(numbers) {
                values[step.column * geography.strata.len() + index] = number;
            }
        }
        Ok(values)
    }
}
