//! Makes the nation's totals by residence and by clinic equal, in each draw, sex and age.
//!
//! Clinics count those on ART, so residents follow them. For the untreated it is the other way.

use autodiff::Lanes;

use super::counts::{Counts, Group, ratio};

/// The factors of one stratum's parts.
#[derive(Clone, Copy)]
struct Factors {
    on_art: Lanes,
    plhiv: Lanes,
    unaware: Lanes,
}

/// For one chunk of draws: by time, and then by rank.
pub(super) struct Balance(Vec<Vec<Factors>>);

impl Balance {
    /// From the nation's `totals` of the parts.
    pub fn new(groups: &[Group], totals: &[Lanes]) -> Self {
        let (residents, clinics) = groups.split_at(groups.len() / 2);
        let mut by_time = vec![Vec::new(); groups.last().map_or(0, |group| group.time + 1)];
        for (home, clinic) in residents.iter().zip(clinics) {
            let [mut at_home, mut at_clinic] = [home, clinic].map(|it| totals[it.range()].to_vec());
            let (living, attending) = (home.split(&mut at_home), clinic.split(&mut at_clinic));
            let factors = |rank: usize| {
                let over = |wanted: &[Lanes], found: &[Lanes]| match wanted.get(rank) {
                    Some(wanted) => wanted.zip(found[rank], |a, b| ratio(a, b, 1.0)),
                    None => Lanes::ONE,
                };
                Factors {
                    on_art: over(attending.on_art, living.on_art),
                    plhiv: over(living.plhiv, attending.plhiv),
                    unaware: over(living.unaware, attending.unaware),
                }
            };
            by_time[home.time] = (0..living.plhiv.len()).map(factors).collect();
        }
        Self(by_time)
    }

    #[inline(always)]
    pub fn apply(&self, group: &Group, counts: &mut Counts) {
        for (rank, factors) in self.0[group.time].iter().enumerate() {
            if group.is_moved {
                counts.plhiv[rank] = counts.plhiv[rank] * factors.plhiv;
                if let Some(unaware) = counts.unaware.get_mut(rank) {
                    *unaware = *unaware * factors.unaware;
                }
            } else {
                counts.on_art[rank] = counts.on_art[rank] * factors.on_art;
                counts.bound_parts(rank);
            }
        }
    }
}
