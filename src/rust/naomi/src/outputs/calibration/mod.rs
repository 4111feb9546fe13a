//! Calibration, which moves each draw's counts so that their means meet given targets.
//!
//! It is a function of one draw, in three steps. Between them the counts are held as *parts*, none
//! of which can be negative: on ART, unaware, and the rest of those with HIV.
//!
//! 1. [`scaling`] moves each district's counts, by residence and by clinic, with factors that
//!    [`solve`] found from all draws.
//! 2. [`balance`] makes the nation's totals by residence and by clinic equal.
//! 3. [`infants`] may split ages 0 to 4.
//!
//! Draws that were saved in format 3 have [`shifts`] in place of these.

mod balance;
mod counts;
mod infants;
mod scaling;
mod shifts;
mod solve;

use autodiff::{Lanes, vectorised};
use infer::Monitor;

use super::Draws;
use super::areas::Areas;
use super::recipe::Recipe;
use super::tally::Tally;
use crate::geography::Geography;
use crate::input::{Checked, fault};
use crate::{Definition, Result};
use balance::Balance;
pub(super) use counts::Group;
pub use infants::Infants;
use scaling::{Factors, SpectrumErrors};
pub use solve::Targets;

pub enum Calibration {
    Scaling {
        /// From [`crate::Model::calibrating_factors`].
        factors: Vec<f64>,
        /// The relative standard errors of Spectrum's PLHIV and infections.
        spectrum_se: [f64; 2],
        infants: Option<Infants>,
    },
    Shifts {
        odds_ratios: Vec<f64>,
    },
}

impl Calibration {
    pub(super) fn infants(&self) -> Option<&Infants> {
        match self {
            Self::Scaling { infants, .. } => infants.as_ref(),
            Self::Shifts { .. } => None,
        }
    }

    fn check(&self, model: &Definition) -> Checked<()> {
        let cells = model.form.n_times() * model.geography.strata.len();
        let fits = match self {
            Self::Scaling { factors, .. } => {
                factors.len() == 2 * cells * Factors::LEN
                    && Factors::read(factors).iter().all(|it| it.fits(&model.geography))
            }
            Self::Shifts { odds_ratios } => odds_ratios.len() == cells * shifts::N_COUNTS,
        };
        if fits { Ok(()) } else { fault("calibration", "is not for this model") }
    }
}

/// A calibration, ready for some draws and the counts of one recipe.
pub(super) struct Calibrator<'a> {
    calibration: &'a Calibration,
    recipe: &'a Recipe,
    geography: &'a Geography,
    /// Both are by chunk of draws.
    errors: Vec<SpectrumErrors>,
    balances: Vec<Balance>,
}

impl<'a> Calibrator<'a> {
    /// `None` if there is nothing to calibrate.
    pub fn new(
        model: &'a Definition,
        recipe: &'a Recipe,
        draws: &'a Draws,
        monitor: &Monitor,
    ) -> Result<Option<Self>> {
        let mut calibrator = Self::unbalanced(model, recipe, draws)?;
        if let Some(ready) = calibrator.as_mut().filter(|it| it.is_scaling()) {
            ready.balances = ready.national_balances(draws, monitor)?;
        }
        Ok(calibrator)
    }

    /// Ready only for [`Self::adjust_nation`].
    pub fn unbalanced(
        model: &'a Definition,
        recipe: &'a Recipe,
        draws: &'a Draws,
    ) -> Result<Option<Self>> {
        let Some(calibration) = draws.calibration.as_ref().filter(|_| !recipe.groups.is_empty())
        else {
            return Ok(None);
        };
        calibration.check(model)?;
        let errors = match calibration {
            Calibration::Scaling { spectrum_se, .. } => {
                SpectrumErrors::by_chunk(*spectrum_se, draws)
            }
            Calibration::Shifts { .. } => Vec::new(),
        };
        let geography = &model.geography;
        Ok(Some(Self { calibration, recipe, geography, errors, balances: Vec::new() }))
    }

    fn is_scaling(&self) -> bool {
        matches!(self.calibration, Calibration::Scaling { .. })
    }

    fn national_balances(&self, draws: &Draws, monitor: &Monitor) -> infer::Result<Vec<Balance>> {
        let (nation, chunks) = (Areas::nation(self.geography), draws.chunks().collect::<Vec<_>>());
        let balance = |tally: &mut Tally, chunk: usize| {
            let totals = vectorised(
                #[inline(always)]
                || tally.count_by_district(&nation, chunks[chunk], self, chunk),
            );
            Ok(Balance::new(&self.recipe.groups, totals))
        };
        monitor.run_tasks(chunks.len(), || Tally::new(self.recipe, 0), balance)
    }

    /// Calibrates the counts of one district, which are all by residence or all by clinic.
    #[inline(always)]
    pub fn adjust(&self, chunk: usize, district: usize, is_moved: bool, counts: &mut [Lanes]) {
        let strata = &self.geography.strata;
        let members = &strata.members[district];
        for group in self.recipe.groups.iter().filter(|group| group.is_moved == is_moved) {
            let counts = &mut group.split(&mut counts[group.range_in_side()]);
            match self.calibration {
                Calibration::Shifts { odds_ratios } => {
                    shifts::apply(odds_ratios, group, strata.len(), members, counts);
                }
                Calibration::Scaling { factors, infants, .. } => {
                    let factors = &Factors::read(factors)[group.place() * strata.len()..];
                    let own = members.iter().map(|&stratum| &factors[stratum]);
                    scaling::apply(own, &self.errors[chunk], counts);
                    // The balances are themselves found by this method, before there are any.
                    if let Some(balance) = self.balances.get(chunk) {
                        balance.apply(group, counts);
                    }
                    if let Some(infants) = infants {
                        infants.split(group.time, district, self.geography, counts);
                    }
                }
            }
        }
    }

    /// Calibrates the `counts` of every district, and leaves them as wholes.
    #[inline(always)]
    pub fn adjust_nation(&self, chunk: usize, counts: &mut [Lanes]) {
        let &Recipe { ref groups, n_resident, width, .. } = self.recipe;
        let mut totals = vec![Lanes::ZERO; self.recipe.counts.len() * width];
        for (district, counts) in counts.chunks_exact_mut(totals.len()).enumerate() {
            let (resident, moved) = counts.split_at_mut(n_resident * width);
            self.adjust(chunk, district, false, resident);
            self.adjust(chunk, district, true, moved);
            Lanes::add_scaled(&mut totals, 1.0, counts);
        }
        if self.is_scaling() {
            let balance = Balance::new(groups, &totals);
            for counts in counts.chunks_exact_mut(totals.len()) {
                for group in groups {
                    balance.apply(group, &mut group.split(&mut counts[group.range()]));
                }
                self.finish(counts);
            }
        }
    }

    /// Takes the sums of adjusted counts from parts to wholes.
    #[inline(always)]
    pub fn finish(&self, totals: &mut [Lanes]) {
        if self.is_scaling() {
            for group in &self.recipe.groups {
                group.split(&mut totals[group.range()]).add_up_parts();
            }
        }
    }
}
