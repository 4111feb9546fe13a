//! Shiny90's model of testing and diagnosis, which follows the epidemic and does not act on it.

use std::array::from_fn;

use super::STEP;
use super::people::Group;
use super::step::{Change, progress};
use crate::ages::{ByGroup, MALE};
use crate::files::Shiny90;
use crate::inputs::{ByStage, Rates, STAGES};
use crate::{interpolate, logistic, share};

pub(super) const FIRST_YEAR_OF_TESTS: i32 = 1995;
/// The yearly rate of illnesses that lead to a test.
const ILLNESS: ByStage = [0.0, 0.0, 0.27, 0.27, 0.9, 0.9, 0.9];
/// Testing at 50 and over against that at 35-49, by sex.
const OLDEST_RATIO: [f64; 2] = [0.8112, 0.8183];

/// For one sex in one year.
pub(super) struct TestingRates {
    /// Of people without HIV who never tested.
    base: ByGroup<f64>,
    /// The factors of that for people with HIV, and for people who have tested before.
    with_hiv: f64,
    retesting: f64,
    /// The share of illnesses that lead to a test.
    ill_tested: f64,
}

impl TestingRates {
    /// `coverage` is that of ART at ages 15-49.
    pub fn new(parameters: &[f64], year: i32, sex: usize, coverage: f64) -> Self {
        let year = f64::from(year);
        let n_knots = 20 + (parameters.len() - Shiny90::FEWEST_PARAMETERS) / 2;
        let knots = (0..n_knots).map(|i| (2000.0 + i as f64, parameters[i].exp()));
        let knots: Vec<_> = [(FIRST_YEAR_OF_TESTS.into(), 0.0)].into_iter().chain(knots).collect();
        // Shiny90 numbers its last eleven parameters from 1.
        let x = |number: usize| logistic(parameters[parameters.len() - 12 + number]);
        let mens_ratio = interpolate(&[(2005.0, 1.1 * x(1)), (2012.0, 1.1 * x(2))], year);
        let youngest = interpolate(&knots, year) * if sex == MALE { mens_ratio } else { 1.0 };
        let [middle, older] = [7, 8].map(|number| youngest * (0.1 + 5.9 * x(number + 2 * sex)));
        let [early, late] = [3, 4].map(|number| (0.95 + 7.05 * x(number)).ln());
        Self {
            base: from_fn(|h| match h {
                0..3 => youngest,
                3..5 => middle,
                5..8 => older,
                _ => older * OLDEST_RATIO[sex],
            }),
            with_hiv: 0.05 + 1.9 * x(5),
            retesting: interpolate(&[(2005.0, 0.0), (2010.0, early), (2015.0, late)], year).exp(),
            ill_tested: ((0.25 + 1.5 * x(11)) * coverage).min(0.95),
        }
    }

    /// One step of group `h`, but for those who start ART.
    pub fn diagnose(
        &self,
        group: &mut Group,
        h: usize,
        negative: f64,
        change: &Change,
        rates: &Rates,
    ) {
        let Group { diagnosed, once_negative, tested, .. } = *group;
        let undiagnosed: ByStage = from_fn(|m| change.before.untreated[m] - diagnosed[m]);
        let all: f64 = undiagnosed.iter().sum();
        let retested = if all > 0.0 { once_negative / all } else { 0.0 };
        let tests = |factor: f64| -> ByStage {
            let rate = self.with_hiv * factor * self.base[h];
            from_fn(|m| (rate + self.ill_tested * ILLNESS[m]) * undiagnosed[m])
        };
        let (first_tests, later_tests) = (tests(1.0), tests(self.retesting));
        let infected = change.infections * share(tested, negative);
        let dying = once_negative * share(change.aids_deaths, group.untreated());

        group.tested += STEP * (self.base[h] * (negative - tested) - infected);
        group.once_negative +=
            STEP * (infected - retested * later_tests.iter().sum::<f64>() - dying);
        group.diagnosed = from_fn(|m| {
            let found = (1.0 - retested) * first_tests[m] + retested * later_tests[m];
            let dying = (rates.mortality[m] + rates.excess_mortality[m]) * diagnosed[m];
            let gain = found + progress(&diagnosed, &rates.progression, m) - dying;
            diagnosed[m] + STEP * gain + change.dropouts[m]
        });
    }
}

impl Group {
    /// Starters come from the diagnosed of their own stage, then of any, then from the undiagnosed.
    pub fn start_diagnosed(&mut self, starters: &ByStage, change: &Change) {
        let undiagnosed = (0..STAGES).map(|m| change.after.untreated[m] - self.diagnosed[m]).sum();
        let short: f64 = (0..STAGES).map(|m| (starters[m] - self.diagnosed[m]).max(0.0)).sum();
        let left: ByStage = from_fn(|m| (self.diagnosed[m] - starters[m]).max(0.0));
        let all_left: f64 = left.iter().sum();
        self.diagnosed = left.map(|count| count * (1.0 - share(short, all_left).min(1.0)));
        self.once_negative *= 1.0 - share((short - all_left).max(0.0), undiagnosed);
    }
}
