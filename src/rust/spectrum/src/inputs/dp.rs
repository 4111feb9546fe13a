//! Where a `.DP` keeps each input.

use std::array::from_fn;

use super::{
    ByStage, Cohort, Inputs, OnArt, Rates, STAGES, SpecialGroup, Year, progression,
    shifted_to_mid_year,
};
use crate::ages::{AGES, ByAge, FERTILE, split};
use crate::files::{Block, FIRST_COLUMN, Sheet, Version};
use crate::programme::adult_art;
use crate::{Result, share, try_array};

impl Inputs {
    pub fn of_dp(dp: &Sheet, version: Version) -> Result<Self> {
        let scalar = |tag: &str, known: &'static str, default: f64| {
            dp.optional(tag, &[known])?.map_or(Ok(default), |block| block.scalar())
        };
        Ok(Self {
            first_year: dp.years.start,
            years: years(dp, version)?,
            rates: rates(dp)?,
            version,
            damps_mortality: version.damps_mortality(),
            is_rescaled: scalar("RegionalAdjustPopCBState", "MV", 0.0)? == 1.0,
            stage_fertility: dp.block("FertCD4Discount", &["MV"])?.numbers(2, FIRST_COLUMN + 1)?,
            treated_fertility: match dp.optional("RatioWomenOnART", &["MV", "MV2"])? {
                Some(block) if block.version == "MV" => [block.scalar()?; 7],
                Some(block) => block.numbers(2, FIRST_COLUMN)?,
                None => [1.0; 7],
            },
            local_fertility: scalar("FRRbyLocation", "MV", 1.0)?,
            special_groups: special_groups(&dp.block("PopsEligTreat", &["MV"])?)?,
            starts_lowest_first: scalar("NewARTPatAllocationMethod", "MV2", 1.0)? == 4.0,
            mortality_weight: scalar("NewARTPatAlloc", "MV", 0.5)?,
        })
    }
}

fn special_groups(block: &Block) -> Result<[SpecialGroup; 7]> {
    try_array(|i| {
        let is_eligible = block.number(3 + i, FIRST_COLUMN)? == 1.0;
        let [percent, from_year] =
            if is_eligible { block.numbers(3 + i, FIRST_COLUMN + 1)? } else { [0.0; 2] };
        Ok(SpecialGroup { is_eligible, share: percent / 100.0, from_year })
    })
}

fn rates(dp: &Sheet) -> Result<[[Rates; 4]; 2]> {
    let initial = dp.block("AdultDistNewInfectionsCD4", &["MV"])?;
    let onward = dp.block("AdultAnnRateProgressLowerCD4", &["MV"])?;
    let untreated = dp.block("AdultMortByCD4NoART", &["MV"])?;
    let treated: [Block; 3] = try_array(|u| {
        dp.block(&format!("AdultMortByCD4WithART{}", ["0to6", "7to12", "Gt12"][u]), &["MV2"])
    })?;
    let excess = dp.optional("AdultNonAIDSExcessMort", &["MV"])?;
    let rates = |sex: usize, age: usize| {
        let column = FIRST_COLUMN + STAGES * age;
        let excess = |row: usize| -> Result<ByStage> {
            excess.as_ref().map_or(Ok([0.0; STAGES]), |block| block.numbers(row, column))
        };
        Ok(Rates {
            initial_share: initial.numbers(3 + sex, column)?.map(|percent| percent / 100.0),
            progression: progression(&onward.numbers::<{ STAGES - 1 }>(3 + sex, column)?),
            mortality: untreated.numbers(3 + sex, column)?,
            excess_mortality: excess(2 + 2 * sex)?,
            treated_mortality: try_array(|u| treated[u].numbers(2 + sex, column))?,
            treated_excess_mortality: excess(3 + 2 * sex)?,
        })
    };
    try_array(|sex| try_array(|age| rates(sex, age)))
}

/// The rows of a block that has all males and then all females, and of one that takes them in turn.
pub(super) fn stacked(sex: usize, age: usize) -> usize {
    3 + AGES * sex + age
}

fn interleaved(sex: usize, age: usize) -> usize {
    3 + sex + 3 * age
}

/// Five-year groups, with all males and then all females.
pub(super) fn stacked_groups(sex: usize, group: usize) -> usize {
    3 + 17 * sex + group
}

fn years(dp: &Sheet, version: Version) -> Result<Vec<Year>> {
    let (totpop, hivpop) = (dp.block("BigPop", &["MV3"])?, dp.block("HIVBySingleAge", &["MV2"])?);
    let artpop = dp.block("OnARTBySingleAge", &["MV"])?;
    let infections = dp.block("NewInfectionsBySingleAge", &["MV"])?;
    let (demography, on_art) = (Demography::read(dp)?, adult_art(dp)?);
    let age_fertility = dp.block("HIVTFR", &["MV3", "MV4"])?;
    let threshold = dp.block("CD4ThreshHoldAdults", &["MV"])?;
    let (lost, median) =
        (dp.block("PercLostFollowup", &["MV"])?, dp.block("MedCD4CountInit", &["MV"])?);
    let trend = dp.optional("MortalityRates", &["MV", "MV2"])?;
    let aged_14 = dp.block("ChAged14ByCD4Cat", &["MV"])?;
    let year = |t: usize| {
        let migrants = demography.migrants(t)?;
        Ok(Year {
            totpop: totpop.by_sex(t, stacked)?,
            hivpop: hivpop.by_sex(t, stacked)?,
            artpop: artpop.by_sex(t, interleaved)?,
            infections: infections.by_sex(t, interleaved)?,
            survival: demography.survival(t)?,
            migrants: migrants
                .map(|m| if version.is_calendar() { m } else { shifted_to_mid_year(&m) }),
            asfr: demography.asfr(t)?,
            age_fertility: try_array(|age| age_fertility.value_in(2 + age, t))?,
            on_art: on_art[t].map(|art| OnArt { number: art.attend, fraction: art.fraction }),
            cd4_threshold: threshold.value_in(2, t)?,
            percent_lost: lost.value_in(2, t)?,
            median_cd4: median.value_in(2, t)?,
            treated_mortality_trend: try_array(|u| match &trend {
                Some(block) => {
                    block.value_in(if u == 2 && block.version == "MV2" { 3 } else { 2 }, t)
                }
                None => Ok(1.0),
            })?,
            aged_14: aged_14
                .by_sex::<42>(t, |sex, i| 2 + 42 * sex + i)?
                .map(|children| Cohort::of_children(&children)),
        })
    };
    (0..dp.years.len()).map(year).collect()
}

struct Demography {
    total_fertility: Block,
    fertility_shares: Block,
    survival: Block,
    migrants: Block,
    migrant_shares: Block,
}

impl Demography {
    fn read(dp: &Sheet) -> Result<Self> {
        Ok(Self {
            total_fertility: dp.block("TFR", &["MV"])?,
            fertility_shares: dp.block("ASFR", &["MV"])?,
            survival: dp.block("SurvRate", &["MV2"])?,
            migrants: dp.block("MigrRate", &["MV2"])?,
            migrant_shares: dp.block("MigrAgeDist", &["MV2"])?,
        })
    }

    fn asfr(&self, t: usize) -> Result<ByAge> {
        let shares: [f64; 7] = try_array(|age| self.fertility_shares.value_in(3 + age, t))?;
        let (total, whole) = (self.total_fertility.value_in(2, t)?, shares.iter().sum());
        let rate = |age: usize| total * share(shares[age / 5 - 3], whole) / 5.0;
        Ok(from_fn(|age| if FERTILE.contains(&age) { rate(age) } else { 0.0 }))
    }

    fn survival(&self, t: usize) -> Result<[ByAge; 2]> {
        self.survival.by_sex(t, |sex, age| 3 + 82 * sex + age + usize::from(age + 1 == AGES))
    }

    fn migrants(&self, t: usize) -> Result<[ByAge; 2]> {
        let shares: [[f64; 17]; 2] = self.migrant_shares.by_sex(t, stacked_groups)?;
        let first_survival = self.survival(0)?;
        try_array(|sex| {
            let (total, whole) =
                (self.migrants.value_in(4 + 2 * sex, t)?, shares[sex].iter().sum());
            let groups = shares[sex].map(|part| total * share(part, whole));
            let alive: [f64; 5] = from_fn(|age| first_survival[sex][..=age].iter().product());
            let mut migrants = split(&groups);
            migrants[..5].copy_from_slice(&alive.map(|a| groups[0] * share(a, alive.iter().sum())));
            Ok(migrants)
        })
    }
}
