//! The fertility run, which makes its own infections and follows children from birth.

use std::array::from_fn;

use super::people::People;
use super::{Course, Entrants, Incidence, Variant, entrant_shares};
use crate::ages::{AGES, ByAge, ByGroup, CHILDREN, FEMALE, FERTILE, GROUPS, MALE, total};
use crate::inputs::{FertilityYear, Inputs};
use crate::share;

/// The share of the children of mothers with HIV who reach 15 with it.
const INFECTED_SURVIVORS: f64 = 0.088;

/// HIV prevalence among pregnant women, and their ART coverage, by age. NaN where there are none.
pub(crate) struct Pregnancies {
    pub prevalence: ByAge,
    pub art_coverage: ByAge,
}

/// The children of one sex, as if there were no HIV.
#[derive(Clone, Copy)]
struct Children {
    natives: [f64; CHILDREN.end],
    migrants: [f64; CHILDREN.end],
}

struct Run<'i> {
    inputs: &'i Inputs,
    extra: &'i [FertilityYear],
    /// At the end of the last year run.
    adults: [People; 2],
    children: [Children; 2],
    /// For each year so far: the share of births that are to mothers with HIV.
    exposed: Vec<f64>,
}

pub(crate) fn pregnancies(inputs: &Inputs, extra: &[FertilityYear]) -> Vec<Pregnancies> {
    let first = inputs.years[0].totpop;
    let children = first
        .map(|all| Children { natives: from_fn(|age| all[age]), migrants: [0.0; CHILDREN.end] });
    let adults = first.map(|all| People::without_hiv(&all));
    let mut run = Run { inputs, extra, adults, children, exposed: vec![0.0] };
    let none = Pregnancies { prevalence: [f64::NAN; AGES], art_coverage: [f64::NAN; AGES] };
    [none].into_iter().chain((1..inputs.years.len()).map(|t| run.advance(t))).collect()
}

impl Run<'_> {
    fn advance(&mut self, t: usize) -> Pregnancies {
        let infections = self.infections(t);
        let [(men, _), (women, births)] = [MALE, FEMALE].map(|sex| {
            let incidence =
                Incidence::Shared(infections[sex], &self.extra[t].relative_incidence[sex]);
            let (inputs, variant) = (self.inputs, Variant::Fertility);
            let course = Course { inputs, variant, t, sex, incidence, testing: None };
            course.run(&self.adults[sex], &self.entrants(t, sex))
        });
        let (all_births, boys) = (births.iter().sum::<f64>(), self.extra[t].share_of_boys);
        self.raise(t, MALE, all_births * boys);
        self.raise(t, FEMALE, all_births * (1.0 - boys));
        self.exposed.push(self.share_exposed(t, &women, &births));
        let found = self.pregnancies(t, &women);
        self.adults = [men, women];
        found
    }

    fn infections(&self, t: usize) -> [f64; 2] {
        let all: f64 = self.inputs.years[t - 1].totpop.iter().map(|all| total(all, &FERTILE)).sum();
        let rate = share(self.extra[t].infections, all - self.extra[t - 1].with_hiv);
        let [men, women] = self.adults.each_ref().map(|people| total(&people.negative, &FERTILE));
        let weights = [men, self.extra[t].sex_ratio * women];
        weights.map(|weight| rate * (men + women) * share(weight, weights.iter().sum()))
    }

    fn entrants(&self, t: usize, sex: usize) -> Entrants {
        let aged_15 = self.extra[t - 1].aged_15.unwrap_or(self.inputs.years[t - 1].aged_14);
        let with_hiv = entrant_shares(aged_15[sex], self.inputs, t, sex);
        let (natives, migrants) = (self.children[sex].natives[14], self.children[sex].migrants[14]);
        let (survival, exposed) = t.checked_sub(16).map_or((1.0, 0.0), |born| {
            let escaping = |age: usize| {
                let [boys, girls] = &self.inputs.years[born + age].hivpop;
                1.0 - share(self.extra[born + age].aids_deaths[age], boys[age] + girls[age])
            };
            (CHILDREN.map(escaping).product(), self.exposed[born + 1])
        });
        let without_hiv = natives * (1.0 - share(with_hiv.values().sum(), survival))
            + migrants * (1.0 - INFECTED_SURVIVORS * exposed);
        Entrants { number: natives + migrants, without_hiv, with_hiv }
    }

    fn raise(&mut self, t: usize, sex: usize, births: f64) {
        let (year, Children { natives, migrants }) = (&self.inputs.years[t], self.children[sex]);
        let survival = &year.survival[sex];
        let arrivals = |age: usize| {
            year.migrants[sex][age]
                * match (self.inputs.version.is_calendar(), age) {
                    (true, _) => 1.0,
                    (false, 0) => (1.0 + 2.0 * survival[age]) / 3.0,
                    (false, _) => (1.0 + survival[age]) / 2.0,
                }
        };
        let survivors = |counts: &[f64], born: f64, age: usize| {
            survival[age] * age.checked_sub(1).map_or(born, |younger| counts[younger])
        };
        self.children[sex] = Children {
            natives: from_fn(|age| survivors(&natives, births, age)),
            migrants: from_fn(|age| survivors(&migrants, 0.0, age) + arrivals(age)),
        };
    }

    fn share_exposed(&self, t: usize, women: &People, births: &ByGroup<f64>) -> f64 {
        let exposed = |h: usize| {
            let both_ends = [&self.adults[FEMALE], women];
            let mothers =
                both_ends.map(|end| self.inputs.by_fertility(&end.groups[h].with_hiv, t, h));
            let with_hiv: f64 = mothers.iter().flat_map(|cohort| cohort.values()).sum();
            let without: f64 = both_ends.iter().map(|end| total(&end.negative, &GROUPS[h])).sum();
            births[h] * share(with_hiv, with_hiv + without)
        };
        share((0..GROUPS.len()).map(exposed).sum(), births.iter().sum())
    }

    fn pregnancies(&self, t: usize, women: &People) -> Pregnancies {
        let before = &self.adults[FEMALE];
        let mut found =
            Pregnancies { prevalence: [f64::NAN; AGES], art_coverage: [f64::NAN; AGES] };
        for (h, (group, ages)) in women.groups.iter().zip(GROUPS).enumerate() {
            let mothers = self.inputs.by_fertility(&group.with_hiv, t, h);
            let (all, treated) = (mothers.values().sum::<f64>(), mothers.treated.as_flattened());
            let fertility = all / group.with_hiv.values().sum::<f64>();
            for age in ages.filter(|&age| self.inputs.years[t].asfr[age] != 0.0) {
                let with_hiv = fertility * (women.positive[age] + before.positive[age]);
                found.prevalence[age] =
                    with_hiv / (with_hiv + women.negative[age] + before.negative[age]);
                if with_hiv != 0.0 {
                    found.art_coverage[age] = treated.iter().sum::<f64>() / all;
                }
            }
        }
        found
    }
}
