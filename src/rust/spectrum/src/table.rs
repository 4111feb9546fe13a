//! One region's estimates, by year, sex and single age.

use crate::ages::{ADULTS, AGES, ByAge, CHILDREN, FEMALE, FERTILE, MALE};
use crate::files::{Pjnz, in_shiny90};
use crate::inputs::{FertilityYear, Inputs};
use crate::programme::art_counts;
use crate::projection::{fertility, testing};
use crate::unaware::{Cell, known_status, unaware};
use crate::{Result, refuse, share};

const BAND_NAMES: [&str; 3] = ["children", "men", "women"];

#[derive(Clone, Copy)]
pub struct Options {
    pub uses_shiny90: bool,
    /// Whether an age at which everyone is treated has none unaware, and not a missing value.
    pub mends_unaware: bool,
}

/// Missing values are NaN.
#[derive(Clone, Copy, Default)]
pub struct Row {
    pub totpop: f64,
    pub hivpop: f64,
    pub artpop: f64,
    pub infections: f64,
    pub asfr: f64,
    pub pregprev: f64,
    pub pregartcov: f64,
    /// The reported, attending and resident numbers on ART of the row's whole band.
    pub art_dec31: [f64; 3],
    pub artpop_dec31: f64,
    pub unaware: f64,
}

pub struct Table {
    pub is_calendar: bool,
    /// By year, then males and females, then ages 0 to 80.
    pub years: Vec<[[Row; AGES]; 2]>,
}

/// The sexes and ages of children, men or women.
fn cells(band: usize) -> impl Iterator<Item = (usize, usize)> {
    let (sexes, ages) =
        if band == 0 { (MALE..=FEMALE, CHILDREN) } else { (band - 1..=band - 1, ADULTS) };
    sexes.flat_map(move |sex| ages.clone().map(move |age| (sex, age)))
}

pub fn table(pjnz: &Pjnz, options: Options) -> Result<Table> {
    let inputs = Inputs::of_dp(&pjnz.dp, pjnz.versions.0)?;
    let years = with_pregnancies(pjnz, inputs.clone())?;
    let mut table = Table { is_calendar: inputs.version.is_calendar(), years };
    table.add_year_ends(pjnz)?;
    let shares = if options.uses_shiny90 { unaware_shares(pjnz, &inputs)? } else { None };
    table.add_unaware(pjnz, shares.as_deref(), options.mends_unaware)?;
    Ok(table)
}

fn with_pregnancies(pjnz: &Pjnz, mut inputs: Inputs) -> Result<Vec<[[Row; AGES]; 2]>> {
    // Only this run heeds the multiplier.
    let multiplier = pjnz.dp.optional("MortalityRatesMultiplier", &["MV"])?;
    let multiplier = multiplier.map_or(Ok(1.0), |block| block.scalar())?;
    for rates in inputs.rates.as_flattened_mut() {
        rates.treated_mortality.as_flattened_mut().iter_mut().for_each(|rate| *rate *= multiplier);
    }
    let pregnancies = fertility::pregnancies(&inputs, &FertilityYear::all(&pjnz.dp)?);
    let row = |t: usize, sex: usize, age: usize| {
        let year = &inputs.years[t];
        let of_mothers = |values: &ByAge| match sex == FEMALE && FERTILE.contains(&age) {
            true => values[age],
            false => f64::NAN,
        };
        Row {
            totpop: year.totpop[sex][age],
            hivpop: year.hivpop[sex][age],
            artpop: year.artpop[sex][age],
            infections: year.infections[sex][age],
            asfr: of_mothers(&year.asfr),
            pregprev: of_mothers(&pregnancies[t].prevalence),
            pregartcov: of_mothers(&pregnancies[t].art_coverage),
            ..Row::default()
        }
    };
    let year = |t: usize| [MALE, FEMALE].map(|sex| std::array::from_fn(|age| row(t, sex, age)));
    Ok((0..inputs.years.len()).map(year).collect())
}

/// For the years of the PJNZ, if it has a Shiny90 file.
fn unaware_shares(pjnz: &Pjnz, own: &Inputs) -> Result<Option<Vec<[ByAge; 2]>>> {
    let Some(shiny90) = pjnz.shiny90()? else { return Ok(None) };
    let inputs = match &shiny90.inputs {
        Some(saved) => Inputs::of_shiny90(saved).map_err(in_shiny90)?,
        None => Inputs {
            damps_mortality: own.damps_mortality,
            ..Inputs::of_dp(&pjnz.dp, pjnz.versions.1)?
        },
    };
    let (first, end) = (inputs.first_year, inputs.first_year + inputs.years.len() as i32);
    if first > pjnz.years.start || end < pjnz.years.end {
        let (ours, theirs) = ((pjnz.years.start, pjnz.years.end - 1), (first, end - 1));
        let problem = format!(
            "its years are {} to {}, and the PJNZ needs {} to {}",
            theirs.0, theirs.1, ours.0, ours.1
        );
        return refuse(problem).map_err(in_shiny90);
    }
    let mut shares = testing::unaware_shares(&inputs, &shiny90.parameters);
    Ok(Some(shares.split_off((pjnz.years.start - first) as usize)))
}

impl Table {
    fn add_year_ends(&mut self, pjnz: &Pjnz) -> Result<()> {
        for ((rows, bands), year) in
            self.years.iter_mut().zip(art_counts(pjnz)?).zip(pjnz.years.clone())
        {
            for (band, counts @ [_, attend, _]) in
                bands.map(|c| c.rounded()).into_iter().enumerate()
            {
                let treated: f64 = cells(band).map(|(sex, age)| rows[sex][age].artpop).sum();
                if treated == 0.0 && attend > 0.0 {
                    let who = BAND_NAMES[band];
                    return refuse(format!(
                        "it has {attend} {who} on ART on 31 December {year}, but none in its results \
                         by age for that year"
                    ));
                }
                for (sex, age) in cells(band) {
                    let row = &mut rows[sex][age];
                    (row.art_dec31, row.artpop_dec31) =
                        (counts, attend * share(row.artpop, treated));
                }
            }
        }
        Ok(())
    }

    fn add_unaware(
        &mut self,
        pjnz: &Pjnz,
        shares: Option<&[[ByAge; 2]]>,
        is_mended: bool,
    ) -> Result<()> {
        for band in 0..BAND_NAMES.len() {
            let cell = |t: usize, (sex, age): (usize, usize)| {
                let Row { hivpop, artpop, .. } = self.years[t][sex][age];
                Cell {
                    hivpop,
                    artpop,
                    unaware_share: shares.map_or(1.0, |shares| shares[t][sex][age]),
                }
            };
            let bands = (0..self.years.len()).map(|t| cells(band).map(|at| cell(t, at)).collect());
            let known = known_status(&pjnz.dp, band, self.is_calendar)?;
            let counts = unaware(bands.collect(), &known, is_mended);
            for (rows, counts) in self.years.iter_mut().zip(counts) {
                cells(band)
                    .zip(counts)
                    .for_each(|((sex, age), count)| rows[sex][age].unaware = count);
            }
        }
        Ok(())
    }
}
