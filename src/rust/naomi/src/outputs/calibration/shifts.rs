//! The calibration of draws that were saved in format 3, which keep their numbers.
//!
//! A count that is the share q of a whole becomes D′ logit⁻¹(logit q + log r), with D′ the
//! calibrated whole and one odds ratio r for each stratum. PLHIV by clinic are just times r.

use autodiff::Lanes;

use super::counts::{Counts, Group, ratio};

/// The odds ratios are by time, count and stratum. The counts are PLHIV, on ART, unaware and
/// infections by residence, and then the first three by clinic.
pub(super) const N_COUNTS: usize = 7;
const LEAST_SHARE: f64 = 1e-14;

#[inline(always)]
fn shift(part: Lanes, whole: Lanes, new_whole: Lanes, odds_ratio: Lanes) -> Lanes {
    let odds = part.zip(whole, |part, whole| {
        let share = ratio(part, whole, 0.0).clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
        share / (1.0 - share)
    });
    new_whole * (odds_ratio * odds / (odds_ratio * odds + Lanes::ONE))
}

#[inline(always)]
pub(super) fn apply(
    odds_ratios: &[f64],
    group: &Group,
    n_strata: usize,
    members: &[usize],
    counts: &mut Counts,
) {
    let first = group.time * N_COUNTS + 4 * usize::from(group.is_moved);
    for (rank, stratum) in members.iter().enumerate() {
        let ratio = |count: usize| Lanes::splat(odds_ratios[(first + count) * n_strata + stratum]);
        let (plhiv, on_art) = (counts.plhiv[rank], counts.on_art[rank]);
        let mut new_plhiv = ratio(0) * plhiv;
        if let Some(&people) = counts.population.get(rank) {
            new_plhiv = shift(plhiv, people, people, ratio(0));
            counts.infections[rank] =
                shift(counts.infections[rank], people - plhiv, people - new_plhiv, ratio(3));
        }
        let new_on_art = shift(on_art, plhiv, new_plhiv, ratio(1));
        if let Some(unaware) = counts.unaware.get_mut(rank) {
            *unaware = shift(*unaware, plhiv - on_art, new_plhiv - new_on_art, ratio(2));
        }
        (counts.plhiv[rank], counts.on_art[rank]) = (new_plhiv, new_on_art);
    }
}
