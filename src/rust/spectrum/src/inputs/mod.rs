//! What a projection starts from, whether it comes from a `.DP` or from Shiny90's copy of one.

mod dp;
mod fertility;
mod shiny90;

use std::array::from_fn;

use crate::ages::{AGES, ByAge, FERTILE_GROUPS, five_year_group};
use crate::files::Version;
pub(crate) use fertility::FertilityYear;

/// The upper limits of the CD4 stages.
pub(crate) const CD4_LIMITS: ByStage = [1000.0, 500.0, 350.0, 250.0, 200.0, 100.0, 50.0];
pub(crate) const STAGES: usize = 7;
pub(crate) type ByStage = [f64; STAGES];
/// On ART for under 6 months, for 6 to 12, and for longer.
pub(crate) type ByDuration<T> = [T; 3];

#[derive(Clone)]
pub(crate) struct Inputs {
    pub first_year: i32,
    pub years: Vec<Year>,
    /// By sex, for ages 15-24, 25-34, 35-44 and 45 and over.
    pub rates: [[Rates; 4]; 2],
    pub version: Version,
    pub damps_mortality: bool,
    /// Whether the testing run is brought back to Spectrum's stored results each year.
    pub is_rescaled: bool,
    /// Factors of fertility with HIV: by stage, by five-year age on ART, and for the place.
    pub stage_fertility: ByStage,
    pub treated_fertility: [f64; 7],
    pub local_fertility: f64,
    /// Those who may start ART at any CD4 count. Pregnant women come first.
    pub special_groups: [SpecialGroup; 7],
    pub starts_lowest_first: bool,
    /// Otherwise, the weight of expected deaths in who starts.
    pub mortality_weight: f64,
}

/// Pairs are by sex.
#[derive(Clone)]
pub(crate) struct Year {
    pub totpop: [ByAge; 2],
    pub hivpop: [ByAge; 2],
    pub artpop: [ByAge; 2],
    pub infections: [ByAge; 2],
    pub survival: [ByAge; 2],
    pub migrants: [ByAge; 2],
    pub asfr: ByAge,
    /// The factor of fertility with HIV, by five-year age.
    pub age_fertility: [f64; 7],
    pub on_art: [OnArt; 2],
    pub cd4_threshold: f64,
    pub percent_lost: f64,
    pub median_cd4: f64,
    pub treated_mortality_trend: ByDuration<f64>,
    pub aged_14: [Cohort; 2],
}

/// Adults on ART on 31 December.
#[derive(Clone, Copy, Default)]
pub(crate) struct OnArt {
    pub number: f64,
    /// The share of those in need, if that is how it was entered.
    pub fraction: Option<f64>,
}

/// People with HIV, by stage.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cohort {
    pub untreated: ByStage,
    pub treated: ByDuration<ByStage>,
}

/// The course of the infection, by stage and per year.
#[derive(Clone, Copy)]
pub(crate) struct Rates {
    pub initial_share: ByStage,
    pub progression: ByStage,
    pub mortality: ByStage,
    pub excess_mortality: ByStage,
    pub treated_mortality: ByDuration<ByStage>,
    pub treated_excess_mortality: ByStage,
}

#[derive(Clone, Copy)]
pub(crate) struct SpecialGroup {
    pub is_eligible: bool,
    pub share: f64,
    pub from_year: f64,
}

/// Spectrum's rates of progression, as they act over its tenths of a year.
fn progression(rates: &[f64]) -> ByStage {
    from_fn(|m| if m + 1 < STAGES { 10.0 * (1.0 - (-rates[m] / 10.0).exp()) } else { 0.0 })
}

/// From 1 July to 1 July, half of a calendar year's migrants have had a birthday.
fn shifted_to_mid_year(migrants: &ByAge) -> ByAge {
    let leaving = |age: usize| if age + 1 < AGES { migrants[age] / 2.0 } else { 0.0 };
    from_fn(|age| migrants[age] - leaving(age) + age.checked_sub(1).map_or(0.0, leaving))
}

impl Cohort {
    /// From the six stages of children, each with four untreated states and three treated ones.
    fn of_children(children: &[f64]) -> Self {
        const ADULT_STAGES: [(usize, f64); STAGES] =
            [(0, 1.0), (3, 1.0), (4, 0.67), (4, 0.33), (5, 0.35), (5, 0.21), (5, 0.44)];
        let in_states = |first: usize, count: usize| -> ByStage {
            let total = |stage: usize| children[7 * stage + first..][..count].iter().sum::<f64>();
            ADULT_STAGES.map(|(stage, part)| match stage {
                0 => total(0) + total(1) + total(2),
                _ => part * total(stage),
            })
        };
        Self { untreated: in_states(0, 4), treated: from_fn(|u| in_states(4 + u, 1)) }
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.untreated.iter().chain(self.treated.as_flattened()).copied()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.untreated.iter_mut().chain(self.treated.as_flattened_mut())
    }
}

impl Inputs {
    /// The first year in which anyone is on ART.
    pub fn art_start(&self) -> usize {
        let has_art = |on_art: &OnArt| on_art.fraction.unwrap_or(on_art.number) > 0.0;
        self.years.iter().position(|year| year.on_art.iter().any(has_art)).unwrap_or(usize::MAX)
    }

    /// The first stage at which everyone may start ART.
    pub fn first_eligible_stage(&self, t: usize) -> usize {
        match CD4_LIMITS.iter().filter(|&&limit| limit >= self.years[t].cd4_threshold).count() {
            5 => 3,
            count => count.saturating_sub(1),
        }
    }

    /// Whether pregnant women may start at any stage, and the share of others who may.
    pub fn special_eligibility(&self, t: usize) -> (bool, f64) {
        let year = f64::from(self.first_year) + t as f64;
        let is_in = |group: &&SpecialGroup| group.is_eligible && group.from_year <= year;
        let [pregnant, others @ ..] = &self.special_groups;
        (is_in(&pregnant), others.iter().filter(is_in).map(|group| group.share).sum())
    }

    /// Women with HIV, each weighted by her fertility against that of one without.
    pub fn by_fertility(&self, women: &Cohort, t: usize, group: usize) -> Cohort {
        if group >= FERTILE_GROUPS {
            return Cohort::default();
        }
        let age = five_year_group(group);
        let by_stage = |counts: ByStage| -> ByStage {
            let factor = self.local_fertility * self.years[t].age_fertility[age];
            from_fn(|m| factor * self.stage_fertility[m] * counts[m])
        };
        let established = |counts: ByStage| {
            counts.map(|n| self.local_fertility * self.treated_fertility[age] * n)
        };
        let [new, recent, long] = women.treated;
        Cohort {
            untreated: by_stage(women.untreated),
            treated: [by_stage(new), established(recent), established(long)],
        }
    }
}
