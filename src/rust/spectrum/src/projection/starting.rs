//! Who starts ART in a step: enough to reach the programme's numbers, from among the eligible.

use std::array::from_fn;

use super::people::People;
use super::step::Change;
use super::{Course, STEP, STEPS, Variant};
use crate::ages::{ByGroup, GROUPS, total};
use crate::inputs::{ByStage, CD4_LIMITS, OnArt, STAGES};
use crate::share;

fn by_stage(count: impl Fn(usize, usize) -> f64) -> ByStage {
    from_fn(|m| (0..GROUPS.len()).map(|h| count(h, m)).sum())
}

impl Course<'_> {
    pub(super) fn starters(
        &self,
        people: &People,
        changes: &ByGroup<Change>,
        step: usize,
        births: &ByGroup<f64>,
    ) -> ByGroup<ByStage> {
        if self.t < self.inputs.art_start() {
            return Default::default();
        }
        let eligible: ByGroup<ByStage> = from_fn(|h| {
            self.eligible(&changes[h], h, total(&people.negative, &GROUPS[h]), births[h])
        });
        let totals = by_stage(|h, m| eligible[h][m]);
        let treated = changes.iter().flat_map(|change| change.after.treated.as_flattened()).sum();
        let wanted = (self.target(step, treated, totals.iter().sum()) - treated).max(0.0);

        let median = self.year().median_cd4;
        let is_by_mortality = median <= 0.0 && !self.inputs.starts_lowest_first;
        let shares = if is_by_mortality {
            let deaths = by_stage(|h, m| self.rates(h).mortality[m] * eligible[h][m]);
            by_mortality(wanted, &totals, &deaths, self.inputs.mortality_weight)
        } else if median > 0.0 {
            around_median(wanted, &totals, median)
        } else {
            lowest_first(wanted, &totals)
        };
        // Shiny90 counts the step's net gain twice in this limit.
        let is_recounted = is_by_mortality && self.variant == Variant::Testing;
        let starters = |h: usize, m: usize| {
            let Change { after, net_gain, .. } = &changes[h];
            let limit = after.untreated[m] + if is_recounted { net_gain[m] } else { 0.0 };
            if is_recounted && totals[m] <= 0.0 {
                0.0
            } else {
                (shares[m] * eligible[h][m]).min(limit)
            }
        };
        from_fn(|h| from_fn(|m| starters(h, m)))
    }

    fn eligible(&self, change: &Change, h: usize, without_hiv: f64, births: f64) -> ByStage {
        let people = if self.variant == Variant::Testing { &change.after } else { &change.before };
        let (are_pregnant_eligible, others) = self.inputs.special_eligibility(self.t);
        let mothers = self.inputs.by_fertility(people, self.t, h);
        let all_mothers = without_hiv + mothers.values().sum::<f64>();
        let birth_rate = if are_pregnant_eligible { share(births, all_mothers) } else { 0.0 };
        let first = self.inputs.first_eligible_stage(self.t);
        from_fn(|m| match m < first {
            true => others * people.untreated[m] + birth_rate * mothers.untreated[m],
            false => people.untreated[m],
        })
    }

    /// The number to be on ART at the end of a step, which lies between two ends of a year.
    fn target(&self, step: usize, treated: f64, eligible: f64) -> f64 {
        let (years_back, steps) = match self.inputs.version.is_calendar() {
            true => (0, step),
            false if step >= STEPS / 2 => (0, step - STEPS / 2),
            false => (1, step + STEPS / 2),
        };
        let on_art = |back: usize| {
            let year = self.t.checked_sub(years_back + back).map(|t| &self.inputs.years[t]);
            year.map_or_else(OnArt::default, |year| year.on_art[self.sex])
        };
        let (from, to, way) = (on_art(1), on_art(0), steps as f64 * STEP);
        let between = |from: f64, to: f64| (1.0 - way) * from + way * to;
        match (self.variant, from.fraction, to.fraction) {
            (Variant::Testing, ..) | (_, None, None) => between(from.number, to.number),
            (_, Some(from), Some(to)) => between(from, to) * (treated + eligible),
            (_, None, Some(to)) => {
                treated + (to * (treated + eligible) - treated) * STEP / (1.0 - way + STEP)
            }
            // EPP-ASM starts nobody in such a year.
            (_, Some(_), None) => 0.0,
        }
    }
}

// Each rule gives the share of each stage's eligible who start.

fn by_mortality(wanted: f64, eligible: &ByStage, deaths: &ByStage, weight: f64) -> ByStage {
    let even = share(1.0 - weight, eligible.iter().sum());
    let weighted = |m: usize| weight * share(share(deaths[m], eligible[m]), deaths.iter().sum());
    from_fn(|m| (wanted * (even + weighted(m))).min(1.0))
}

/// Half of the starters come from above the median CD4 count, and half from below.
fn around_median(wanted: f64, eligible: &ByStage, median: f64) -> ByStage {
    let part_below: ByStage = from_fn(|m| {
        let lower = CD4_LIMITS.get(m + 1).copied().unwrap_or(0.0);
        ((median - lower) / (CD4_LIMITS[m] - lower)).clamp(0.0, 1.0)
    });
    let below: f64 = (0..STAGES).map(|m| part_below[m] * eligible[m]).sum();
    let above: f64 = (0..STAGES).map(|m| (1.0 - part_below[m]) * eligible[m]).sum();
    let [below, above] = [below, above].map(|number| share(wanted / 2.0, number).min(1.0));
    part_below.map(|part| part * below + (1.0 - part) * above)
}

fn lowest_first(wanted: f64, eligible: &ByStage) -> ByStage {
    let left = |m: usize| wanted - eligible[m + 1..].iter().sum::<f64>();
    from_fn(|m| share(left(m), eligible[m]).clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ELIGIBLE: ByStage = [80.0, 70.0, 60.0, 50.0, 40.0, 0.0, 20.0];

    fn started(shares: ByStage) -> ByStage {
        from_fn(|m| shares[m] * ELIGIBLE[m])
    }

    #[test]
    fn every_rule_starts_as_many_as_are_wanted() {
        let deaths = from_fn(|m| 0.02 * m as f64 * ELIGIBLE[m]);
        let rules = [
            by_mortality(30.0, &ELIGIBLE, &deaths, 0.5),
            around_median(30.0, &ELIGIBLE, 300.0),
            lowest_first(30.0, &ELIGIBLE),
        ];
        for shares in rules {
            assert!((started(shares).iter().sum::<f64>() - 30.0).abs() < 1e-12);
        }
    }

    #[test]
    fn starters_have_the_median_or_the_lowest_counts_that_their_rule_says() {
        let found = started(around_median(30.0, &ELIGIBLE, 350.0));
        assert!((found[0] + found[1] - 15.0).abs() < 1e-12);
        assert_eq!(started(lowest_first(30.0, &ELIGIBLE)), [0.0, 0.0, 0.0, 0.0, 10.0, 0.0, 20.0]);
    }
}
