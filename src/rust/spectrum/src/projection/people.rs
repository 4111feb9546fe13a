//! The adults of one sex, and what happens to them once a year.

use std::array::from_fn;

use super::Entrants;
use crate::ages::{ADULTS, AGES, ByAge, ByGroup, GROUPS, total};
use crate::inputs::{ByStage, Cohort, Year};
use crate::share;

#[derive(Clone)]
pub(super) struct People {
    /// Without and with HIV. Children count as none.
    pub negative: ByAge,
    pub positive: ByAge,
    pub groups: ByGroup<Group>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Group {
    pub with_hiv: Cohort,
    /// Among the untreated: the diagnosed, and the undiagnosed who once tested negative.
    pub diagnosed: ByStage,
    pub once_negative: f64,
    /// Among those without HIV.
    pub tested: f64,
}

impl Group {
    fn untreated_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { with_hiv, diagnosed, once_negative, .. } = self;
        with_hiv.untreated.iter_mut().chain(diagnosed).chain([once_negative])
    }

    /// Multiplies the untreated, the treated and those without HIV.
    fn scaled(mut self, untreated: f64, treated: f64, negative: f64) -> Self {
        self.untreated_mut().for_each(|count| *count *= untreated);
        self.with_hiv.treated.as_flattened_mut().iter_mut().for_each(|count| *count *= treated);
        Self { tested: self.tested * negative, ..self }
    }

    fn add(&mut self, other: &Self) {
        self.with_hiv.values_mut().zip(other.with_hiv.values()).for_each(|(sum, n)| *sum += n);
        self.diagnosed.iter_mut().zip(other.diagnosed).for_each(|(sum, n)| *sum += n);
        self.once_negative += other.once_negative;
        self.tested += other.tested;
    }

    pub fn untreated(&self) -> f64 {
        self.with_hiv.untreated.iter().sum()
    }

    pub fn treated(&self) -> f64 {
        self.with_hiv.treated.as_flattened().iter().sum()
    }
}

/// What `before` must be multiplied by. Nothing stays nothing.
fn factor(after: f64, before: f64) -> f64 {
    if before == 0.0 { 1.0 } else { after / before }
}

fn adults(count: impl Fn(usize) -> f64) -> ByAge {
    from_fn(|age| if ADULTS.contains(&age) { count(age) } else { 0.0 })
}

impl People {
    pub fn without_hiv(totpop: &ByAge) -> Self {
        Self {
            negative: adults(|age| totpop[age]),
            positive: [0.0; AGES],
            groups: Default::default(),
        }
    }

    pub fn all(&self, age: usize) -> f64 {
        self.negative[age] + self.positive[age]
    }

    pub fn a_year_older(&self) -> Self {
        let older = |counts: &ByAge| {
            adults(|age| counts[age - 1] + if age + 1 == AGES { counts[age] } else { 0.0 })
        };
        let leaving = |h: usize| {
            let (ages, is_open) = (&GROUPS[h], h + 1 == GROUPS.len());
            let oldest = |counts: &ByAge| share(counts[ages.end - 1], total(counts, ages));
            if is_open { (0.0, 0.0) } else { (oldest(&self.positive), oldest(&self.negative)) }
        };
        let group = |h: usize| {
            let (positive, negative) = leaving(h);
            let mut group = self.groups[h].scaled(1.0 - positive, 1.0 - positive, 1.0 - negative);
            if let Some(younger) = h.checked_sub(1) {
                let (positive, negative) = leaving(younger);
                group.add(&self.groups[younger].scaled(positive, positive, negative));
            }
            group
        };
        Self {
            negative: older(&self.negative),
            positive: older(&self.positive),
            groups: from_fn(group),
        }
    }

    pub fn admit(&mut self, entrants: &Entrants, has_art: bool) {
        let &Entrants { number, without_hiv, with_hiv } = entrants;
        self.negative[ADULTS.start] = without_hiv;
        self.positive[ADULTS.start] = number * with_hiv.values().sum::<f64>();
        let treated = if has_art { number } else { 0.0 };
        self.groups[0].add(&Group { with_hiv, ..Group::default() }.scaled(number, treated, 0.0));
    }

    /// Multiplies everyone by `change(age, their number)`, and each group's states to match.
    pub fn multiply(&mut self, change: impl Fn(usize, f64) -> f64) {
        let factors = adults(|age| change(age, self.all(age)));
        let negative = adults(|age| self.negative[age] * factors[age]);
        let positive = adults(|age| self.positive[age] * factors[age]);
        for (group, ages) in self.groups.iter_mut().zip(&GROUPS) {
            let with_hiv = factor(total(&positive, ages), total(&self.positive, ages));
            let without = factor(total(&negative, ages), total(&self.negative, ages));
            *group = group.scaled(with_hiv, with_hiv, without);
        }
        (self.negative, self.positive) = (negative, positive);
    }

    /// Brings the numbers back to those that Spectrum stored.
    pub fn rescale(&mut self, year: &Year, sex: usize) {
        let positive = adults(|age| year.hivpop[sex][age]);
        let negative = adults(|age| year.totpop[sex][age] - positive[age]);
        for (group, ages) in self.groups.iter_mut().zip(&GROUPS) {
            let treated = total(&year.artpop[sex], ages);
            *group = group.scaled(
                factor(total(&positive, ages) - treated, group.untreated()),
                factor(treated, group.treated()),
                factor(total(&negative, ages), total(&self.negative, ages)),
            );
        }
        (self.negative, self.positive) = (negative, positive);
    }
}
