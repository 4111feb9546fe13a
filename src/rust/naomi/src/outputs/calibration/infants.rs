//! Splits ages 0 to 4 into those under 1 and the rest, as further strata after a district's own.
//!
//! Each part is split by a share of its own, so that the wholes still hold their parts.

use autodiff::Lanes;

use super::counts::Counts;
use crate::geography::Geography;

pub struct Infants {
    /// The rows of `A_out` for ages 0 to 4.
    pub rows: Vec<usize>,
    /// The ranks of those ages in a district.
    pub ranks: Vec<usize>,
    /// The shares under 1 of all people, those on ART, the untreated and new infections. They are
    /// by time, and then by district.
    pub shares: Vec<[f64; 4]>,
}

impl Infants {
    pub(in crate::outputs) fn n_strata(&self) -> usize {
        2 * self.ranks.len()
    }

    /// The new stratum for an `age` of 0 or 1, after a district's `width`, from the one at `rank`.
    pub(in crate::outputs) fn rank(&self, width: usize, rank: usize, age: usize) -> Option<usize> {
        Some(width + 2 * self.ranks.iter().position(|&young| young == rank)? + age)
    }

    #[inline(always)]
    pub(super) fn split(&self, time: usize, district: usize, map: &Geography, counts: &mut Counts) {
        let [people, on_art, untreated, infected] =
            self.shares[time * map.n_districts() + district];
        for (part, share) in [
            (&mut *counts.population, people),
            (counts.on_art, on_art),
            (counts.plhiv, untreated),
            (counts.unaware, untreated),
            (counts.infections, infected),
        ] {
            let (own, added) = part.split_at_mut(part.len().min(map.strata.width()));
            for (ages, &rank) in added.chunks_exact_mut(2).zip(&self.ranks) {
                ages[0] = own[rank] * Lanes::splat(share);
                ages[1] = own[rank] * Lanes::splat(1.0 - share);
            }
        }
    }
}
