//! The testing run, which takes its infections and entrants from Spectrum's stored results.

use std::array::from_fn;

use super::diagnosis::{FIRST_YEAR_OF_TESTS, TestingRates};
use super::people::{Group, People};
use super::{Course, Entrants, Incidence, Variant, entrant_shares};
use crate::ages::{ByAge, FERTILE_GROUPS, GROUPS, five_year_group};
use crate::inputs::Inputs;
use crate::share;

/// For each year, sex and age: the share of the untreated who are unaware, or 1 if there are none.
pub(crate) fn unaware_shares(inputs: &Inputs, parameters: &[f64]) -> Vec<[ByAge; 2]> {
    let by_sex = [0, 1].map(|sex| {
        // Tests for illness depend on the coverage at the year's end, which a first pass gives.
        let coverages: Vec<f64> = run(inputs, sex, |_| None).iter().map(coverage).collect();
        run(inputs, sex, |t| {
            let year = inputs.first_year + t as i32;
            (year >= FIRST_YEAR_OF_TESTS)
                .then(|| TestingRates::new(parameters, year, sex, coverages[t]))
        })
    });
    (0..inputs.years.len()).map(|t| from_fn(|sex| unaware(&by_sex[sex][t]))).collect()
}

fn run(
    inputs: &Inputs,
    sex: usize,
    testing: impl Fn(usize) -> Option<TestingRates>,
) -> Vec<People> {
    let mut years = vec![People::without_hiv(&inputs.years[0].totpop[sex])];
    for t in 1..inputs.years.len() {
        let (last, year) = (&inputs.years[t - 1], &inputs.years[t]);
        let (number, with_hiv) =
            (last.totpop[sex][14], entrant_shares(last.aged_14[sex], inputs, t, sex));
        let without_hiv = number * (1.0 - with_hiv.values().sum::<f64>());
        let incidence = Incidence::ByAge(&year.infections[sex]);
        let course =
            Course { inputs, variant: Variant::Testing, t, sex, incidence, testing: testing(t) };
        let (mut people, _) =
            course.run(&years[t - 1], &Entrants { number, without_hiv, with_hiv });
        if inputs.is_rescaled {
            people.rescale(year, sex);
        }
        years.push(people);
    }
    years
}

fn coverage(people: &People) -> f64 {
    let total = |count: fn(&Group) -> f64| people.groups[..FERTILE_GROUPS].iter().map(count).sum();
    let (treated, untreated): (f64, f64) = (total(Group::treated), total(Group::untreated));
    share(treated, treated + untreated)
}

fn unaware(people: &People) -> ByAge {
    from_fn(|age| {
        let Some(own) = GROUPS.iter().position(|ages| ages.contains(&age)) else { return 1.0 };
        let alike = (0..GROUPS.len()).filter(|&h| five_year_group(h) == five_year_group(own));
        let diagnosed = alike.clone().flat_map(|h| people.groups[h].diagnosed).sum();
        (1.0 - share(diagnosed, alike.map(|h| people.groups[h].untreated()).sum())).clamp(0.0, 1.0)
    })
}
