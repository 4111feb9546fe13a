//! The programme data that a country entered in Spectrum.

use crate::files::{Block, FIRST_COLUMN, Pjnz, Sheet};
use crate::{Result, try_array};

/// People on ART on 31 December, before rounding.
#[derive(Clone, Copy)]
pub struct ArtCounts {
    pub reported: f64,
    pub attend: f64,
    pub reside: f64,
    /// The share of those in need, if that is how it was entered.
    pub(crate) fraction: Option<f64>,
}

pub struct AncCount {
    pub indicator: &'static str,
    pub year: i32,
    pub value: f64,
}

/// Spectrum's corrections of the reported numbers: a factor, and people from other regions.
struct Adjustment {
    factors: Option<Block>,
    transfers: Option<Block>,
}

impl Adjustment {
    fn read(dp: &Sheet, who: &str, version: &'static str) -> Result<Self> {
        let flag = dp.optional(&format!("{who}ARTAdjFactorFlag"), &[""])?;
        let is_on = flag.map_or(Ok(1.0), |block| block.scalar())? == 1.0;
        let factors = dp.optional(&format!("{who}ARTAdjFactor"), &[version])?.filter(|_| is_on);
        let transfers = dp.optional(&format!("{who}PatsAllocToFromOtherRegion"), &[version])?;
        Ok(Self { transfers: transfers.filter(|_| factors.is_some()), factors })
    }

    fn apply(&self, reported: f64, row: usize, year: usize) -> Result<ArtCounts> {
        let read = |block: &Option<Block>, default: f64| {
            block.as_ref().map_or(Ok(default), |block| block.value_in(row, year))
        };
        let (factor, transfers) = (read(&self.factors, 1.0)?, read(&self.transfers, 0.0)?);
        let attend = factor * (reported + transfers);
        Ok(ArtCounts { reported, attend, reside: attend + transfers, fraction: None })
    }
}

impl ArtCounts {
    fn of_need(percentage: f64, need: f64) -> Self {
        let count = percentage / 100.0 * need;
        Self { reported: count, attend: count, reside: count, fraction: Some(percentage / 100.0) }
    }

    pub fn rounded(self) -> [f64; 3] {
        [self.reported, self.attend, self.reside].map(f64::round_ties_even)
    }
}

/// For each year: men and women.
pub(crate) fn adult_art(dp: &Sheet) -> Result<Vec<[ArtCounts; 2]>> {
    let (entries, units) =
        (dp.block("HAARTBySex", &["MV"])?, dp.block("HAARTBySexPerNum", &["MV"])?);
    let (needs, adjustment) =
        (dp.block("NeedARTDec31", &["MV"])?, Adjustment::read(dp, "Adult", "")?);
    let counts = |year: usize, sex: usize| {
        let entry = entries.value_in(4 + sex, year)?;
        let is_percentage = units.value_in(4 + sex, year)? == 1.0;
        if entry < 0.0 || (is_percentage && entry > 100.0) {
            let unit = if is_percentage { "%" } else { "" };
            return entries.fault(4 + sex, year, &format!("an impossible {entry}{unit} on ART"));
        }
        if !is_percentage {
            return adjustment.apply(entry, 3 + sex, year);
        }
        let need = (3..17).map(|group| needs.value_in(6 + sex + 3 * group, year));
        Ok(ArtCounts::of_need(entry, need.sum::<Result<f64>>()?))
    };
    (0..dp.years.len()).map(|year| try_array(|sex| counts(year, sex))).collect()
}

fn child_entry(entries: &Block, year: usize) -> Result<f64> {
    let [total, groups @ ..] = try_array::<_, 4>(|i| entries.optional_in(3 + i, year))?;
    match (total, groups.into_iter().sum::<Option<f64>>()) {
        (Some(entry), None) | (None, Some(entry)) if entry >= 0.0 => Ok(entry),
        (Some(_), Some(_)) => entries.fault(3, year, "a total as well as its three age groups"),
        (None, None) => entries.fault(3, year, "neither a total nor its three age groups"),
        _ => entries.fault(3, year, "a negative number on ART"),
    }
}

/// For each year: children, men and women.
pub fn art_counts(pjnz: &Pjnz) -> Result<Vec<[ArtCounts; 3]>> {
    let dp = &pjnz.dp;
    let entries = dp.block("ChildTreatInputs", &["MV3"])?;
    let units = dp.block("ChildARTByAgeGroupPerNum", &["MV2"])?;
    let (needs, adjustment) =
        (dp.block("ChildARTCalc", &["MV2"])?, Adjustment::read(dp, "Child", "MV")?);
    let with_children = |(year, [men, women]): (usize, [ArtCounts; 2])| {
        let entry = child_entry(&entries, year)?;
        if units.optional_in(3, year)? != Some(1.0) {
            return Ok([adjustment.apply(entry, 2, year)?, men, women]);
        }
        let next = (year + 1).min(dp.years.len() - 1);
        let need = (needs.value_in(9, year)? + needs.value_in(9, next)?) / 2.0;
        Ok([ArtCounts::of_need(entry, need), men, women])
    };
    adult_art(dp)?.into_iter().enumerate().map(with_children).collect()
}

pub fn anc_counts(pjnz: &Pjnz) -> Result<Vec<AncCount>> {
    let tests = pjnz.dp.block("ANCTestingValues", &["MV", "MV2", "MV4"])?;
    let regimens = pjnz.dp.block("ARVRegimen", &["MV2", "MV3"])?;
    let mut rows =
        vec![("anc_clients", 2), ("anc_tested", 3), ("anc_tested_pos", 4), ("anc_known_pos", 5)];
    rows.extend((tests.version == "MV4").then_some(("anc_known_neg", 10)));
    let mut counts = Vec::new();
    for (t, year) in pjnz.years.clone().enumerate() {
        let count = |indicator, value: f64| AncCount { indicator, year, value: value.trunc() };
        for &(indicator, row) in &rows {
            counts.extend(tests.optional_in(row, t)?.map(|value| count(indicator, value)));
        }
        let treated = regimens.dated(11, FIRST_COLUMN + 1 + t, t)?;
        counts.extend(
            treated.map(|value| count("anc_already_art", value)).filter(|c| c.value != 0.0),
        );
    }
    Ok(counts)
}
