//! The inputs that only the fertility run needs.

use std::array::from_fn;

use super::dp::{stacked, stacked_groups};
use super::{Cohort, STAGES};
use crate::Result;
use crate::ages::{ByAge, split};
use crate::files::{Block, FIRST_COLUMN, Sheet};

pub(crate) struct FertilityYear {
    /// At ages 15-49, in both sexes.
    pub infections: f64,
    pub with_hiv: f64,
    /// Women's incidence over men's.
    pub sex_ratio: f64,
    pub relative_incidence: [ByAge; 2],
    pub share_of_boys: f64,
    /// Of children by age, in both sexes.
    pub aids_deaths: [f64; 15],
    pub aged_15: Option<[Cohort; 2]>,
}

impl FertilityYear {
    pub fn all(dp: &Sheet) -> Result<Vec<Self>> {
        let (infections, with_hiv) =
            (dp.block("NewInfections", &["MV"])?, dp.block("HIV", &["MV"])?);
        let (sex_ratios, sex_ratio_row) = sex_ratios(dp)?;
        let relative = dp.block("DistOfHIV", &["MV2"])?;
        let births = dp.block("SexBirthRatio", &["MV"])?;
        let deaths = dp.block("AidsDeathsByAge", &["MV2"])?;
        let aged_15 = dp.optional("ChAged15ByCD4Cat", &["MV"])?;
        let year = |t: usize| {
            let fertile_total = |block: &Block| -> Result<f64> {
                let groups = block.by_sex::<7>(t, |sex, group| 6 + sex + 3 * (group + 3))?;
                Ok(groups.as_flattened().iter().sum())
            };
            let (boys, deaths) = (births.value_in(2, t)?, deaths.by_sex::<15>(t, stacked)?);
            let relative = relative.by_sex(t, stacked_groups)?;
            Ok(Self {
                infections: fertile_total(&infections)?,
                with_hiv: fertile_total(&with_hiv)?,
                sex_ratio: sex_ratios.value_in(sex_ratio_row, t)?,
                relative_incidence: relative.map(|groups| split(&groups).map(|r| r.max(0.0))),
                share_of_boys: boys / (boys + 100.0),
                aids_deaths: from_fn(|age| deaths[0][age] + deaths[1][age]),
                aged_15: aged_15.as_ref().map(|block| cohorts(block, t)).transpose()?,
            })
        };
        (0..dp.years.len()).map(year).collect()
    }
}

/// The block and row.
fn sex_ratios(dp: &Sheet) -> Result<(Block, usize)> {
    if dp.has("HIVSexRatio") || !dp.has("SexRatioByEpidPatt") {
        let block = dp.block("HIVSexRatio", &["MV"])?;
        let row = if block.optional_number(2, FIRST_COLUMN)?.is_some() { 2 } else { 3 };
        return Ok((block, row));
    }
    let pattern = dp.block("IncEpidemicRGIdx", &["MV"])?.whole(2, 0..=100)?;
    Ok((dp.block("SexRatioByEpidPatt", &["MV"])?, 3 + pattern as usize))
}

fn cohorts(block: &Block, t: usize) -> Result<[Cohort; 2]> {
    let counts = block.by_sex::<{ 2 * STAGES }>(t, |sex, i| 2 + 2 * STAGES * sex + i)?;
    Ok(counts.map(|counts| Cohort {
        untreated: from_fn(|m| counts[2 * m]),
        treated: [[0.0; STAGES], [0.0; STAGES], from_fn(|m| counts[2 * m + 1])],
    }))
}
