//! Spectrum's projection of adults by CD4 stage (Stover and others 2019), in which nothing is fitted.
//!
//! It has two variants. The [`fertility`] run follows EPP-ASM (Eaton and others 2019) and gives HIV
//! among pregnant women. The [`testing`] run follows Shiny90 and gives who is unaware. Their small
//! differences each move some published estimate by over 0.1%, so both are kept.

mod diagnosis;
pub(crate) mod fertility;
mod people;
mod starting;
mod step;
pub(crate) mod testing;

use std::array::from_fn;

use crate::ages::{ByAge, ByGroup, FEMALE, FERTILE, GROUPS};
use crate::inputs::{Cohort, Inputs, Rates, Year};
use crate::share;
use diagnosis::TestingRates;
use people::People;

const STEPS: usize = 10;
/// The length of a step, in years.
const STEP: f64 = 1.0 / STEPS as f64;

#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Fertility,
    Testing,
}

enum Incidence<'i> {
    ByAge(&'i ByAge),
    /// So many infections at ages 15-49, shared out by relative rates.
    Shared(f64, &'i ByAge),
}

/// One year of one sex.
struct Course<'i> {
    inputs: &'i Inputs,
    variant: Variant,
    t: usize,
    sex: usize,
    incidence: Incidence<'i>,
    testing: Option<TestingRates>,
}

/// The people who turn 15.
struct Entrants {
    number: f64,
    without_hiv: f64,
    /// As shares of `number`.
    with_hiv: Cohort,
}

/// Last year's children with HIV, as shares of all aged 14. Only the eligible can be on ART.
fn entrant_shares(mut cohort: Cohort, inputs: &Inputs, t: usize, sex: usize) -> Cohort {
    let first = inputs.first_eligible_stage(t);
    for stages in &mut cohort.treated {
        stages[first] += stages[..first].iter().sum::<f64>();
        stages[..first].fill(0.0);
    }
    let all = inputs.years[t - 1].totpop[sex][14];
    cohort.values_mut().for_each(|count| *count = share(*count, all));
    cohort
}

impl Course<'_> {
    fn year(&self) -> &Year {
        &self.inputs.years[self.t]
    }

    fn rates(&self, group: usize) -> &Rates {
        &self.inputs.rates[self.sex][crate::ages::ten_year_group(group)]
    }

    fn infections(&self, people: &People) -> ByAge {
        match self.incidence {
            Incidence::ByAge(infections) => *infections,
            Incidence::Shared(number, relative) => {
                let weight = |age: usize| relative[age] * people.negative[age];
                let whole = FERTILE.map(weight).sum();
                from_fn(|age| number * share(weight(age), whole))
            }
        }
    }

    /// Returns the people at the year's end, and the births to each group.
    fn run(&self, before: &People, entrants: &Entrants) -> (People, ByGroup<f64>) {
        let (year, is_calendar) = (self.year(), self.inputs.version.is_calendar());
        let (survival, migrants) = (&year.survival[self.sex], &year.migrants[self.sex]);
        let mut people = before.a_year_older();
        people.admit(entrants, self.t > self.inputs.art_start());
        people.multiply(|age, all| {
            let arrivals =
                if is_calendar { 0.0 } else { migrants[age] * (1.0 + survival[age]) / 2.0 };
            survival[age] * (1.0 + share(arrivals, survival[age] * all))
        });
        let births_at = |age: usize| year.asfr[age] * (people.all(age) + before.all(age)) / 2.0;
        let births =
            GROUPS.map(|ages| if self.sex == FEMALE { ages.map(births_at).sum() } else { 0.0 });
        (1..=STEPS).for_each(|step| self.step(&mut people, step, &births));
        if is_calendar {
            people.multiply(|age, all| 1.0 + share(migrants[age], all));
        }
        (people, births)
    }
}
