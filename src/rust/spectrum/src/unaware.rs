//! People unaware of their HIV: the testing run's pattern by age, moved to Spectrum's totals.
//!
//! ```text
//! unaware = (hivpop − artpop) logit⁻¹(logit p + γ)
//! ```
//!
//! Each *band*, which is one year's children, men or women, has its own γ.

use crate::files::{FIRST_COLUMN, Sheet};
use crate::{Result, interpolate, logistic};

const WIDEST_SHIFT: f64 = 10.0;

/// One sex and age.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub hivpop: f64,
    pub artpop: f64,
    /// p, the share of the untreated.
    pub unaware_share: f64,
}

/// For each year, the number who know their status, in band 0, 1 or 2.
pub(crate) fn known_status(dp: &Sheet, band: usize, is_calendar: bool) -> Result<Vec<Option<f64>>> {
    let block = dp.block("KnowledgeOfStatusInput", &["MV", "MV3", "MV4"])?;
    let read = |(t, year): (usize, i32)| match (block.version, year) {
        ("MV4", _) => block.optional_in(2 + band, t),
        ("MV", 2010..=2018) | ("MV3", 2010..=2025) => {
            block.dated(2 + band, FIRST_COLUMN + 1 + (year - 2010) as usize, t)
        }
        _ => Ok(None),
    };
    let known: Vec<_> = dp.years.clone().enumerate().map(read).collect::<Result<_>>()?;
    let dated = || (0..).map(f64::from).zip(known.iter().copied());
    let knots: Vec<_> = dated().filter_map(|(t, count)| Some((t, count?))).collect();
    let lag = if is_calendar { 0.0 } else { 0.5 };
    Ok(dated().map(|(t, count)| count.map(|_| interpolate(&knots, t - lag))).collect())
}

impl Cell {
    fn is_all_treated(&self) -> bool {
        self.hivpop == self.artpop
    }

    fn unaware(&self, shift: f64) -> f64 {
        let logit = (self.unaware_share / (1.0 - self.unaware_share)).ln();
        (self.hivpop - self.artpop) * logistic(logit + shift)
    }
}

/// Makes a pattern of all 0 or all 1 one that γ can move. Returns whether it was such.
fn loosen(band: &mut [Cell]) -> bool {
    let is_all = |share: f64| band.iter().all(|c| c.is_all_treated() || c.unaware_share == share);
    let loose = [(1.0, 0.999), (0.0, 0.001)].into_iter().find(|&(share, _)| is_all(share));
    loose.inspect(|&(_, share)| band.iter_mut().for_each(|c| c.unaware_share = share)).is_some()
}

/// By bisection, which ends at the nearer limit if the total is out of reach.
fn shift_to(band: &[Cell], known: f64) -> f64 {
    let total = |count: &dyn Fn(&Cell) -> f64| band.iter().map(count).sum::<f64>();
    let with_hiv = total(&|cell| cell.hivpop);
    let wanted = with_hiv - known.max(total(&|cell| cell.artpop)).min(with_hiv);
    let (mut low, mut high) = (-WIDEST_SHIFT, WIDEST_SHIFT);
    while high - low > 1e-12 {
        let middle = (low + high) / 2.0;
        *if total(&|cell| cell.unaware(middle)) < wanted { &mut low } else { &mut high } = middle;
    }
    (low + high) / 2.0
}

/// The number unaware in each cell of one band's years. An age at which everyone is treated has
/// none. But `naomi` has a missing value there, which blanks a band without a pattern by age; so
/// does this, unless `is_mended`.
pub(crate) fn unaware(
    mut bands: Vec<Vec<Cell>>,
    known: &[Option<f64>],
    is_mended: bool,
) -> Vec<Vec<f64>> {
    let has_totals = known.iter().any(Option::is_some);
    let is_blank = |band: &mut Vec<Cell>| {
        let is_flat = has_totals && loosen(band);
        let mut treated = band.iter().map(Cell::is_all_treated);
        if is_mended { treated.all(|is| is) } else { is_flat && treated.any(|is| is) }
    };
    let are_blank: Vec<bool> = bands.iter_mut().map(is_blank).collect();
    let own_shift = |t: usize| known[t].filter(|_| !are_blank[t]).map(|k| shift_to(&bands[t], k));
    let shifts: Vec<Option<f64>> = (0..bands.len()).map(own_shift).collect();
    let year = |(t, band): (usize, &Vec<Cell>)| {
        let shift = shifts[t..].iter().chain(shifts.iter().rev()).find_map(|&shift| shift);
        let count = |cell: &Cell| match (are_blank[t] || cell.is_all_treated(), is_mended) {
            (true, true) => 0.0,
            (true, false) => f64::NAN,
            (false, _) => cell.unaware(shift.unwrap_or(0.0)),
        };
        band.iter().map(count).collect()
    };
    bands.iter().enumerate().map(year).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn band(shares: [f64; 2], last_treated: f64) -> Vec<Cell> {
        let cell = |artpop, unaware_share| Cell { hivpop: 100.0, artpop, unaware_share };
        vec![cell(40.0, shares[0]), cell(last_treated, shares[1])]
    }

    #[test]
    fn a_band_meets_its_total_and_lends_its_shift_to_years_without_one() {
        let found = unaware(vec![band([0.2, 0.5], 60.0); 3], &[None, Some(150.0), None], false);
        assert!((found[1].iter().sum::<f64>() - 50.0).abs() < 1e-9);
        let odds = |unaware: f64, untreated: f64| unaware / (untreated - unaware);
        assert!((odds(found[1][1], 40.0) / odds(found[1][0], 60.0) - 4.0).abs() < 1e-9);
        assert!(found[0] == found[1] && found[2] == found[1]);
    }

    #[test]
    fn a_fully_treated_age_blanks_a_flat_band_unless_that_is_mended() {
        let found = |is_mended| unaware(vec![band([1.0; 2], 100.0)], &[Some(170.0)], is_mended);
        assert!(found(false)[0].iter().all(|count| count.is_nan()));
        assert!((found(true)[0][0] - 30.0).abs() < 1e-9 && found(true)[0][1] == 0.0);
    }
}
