//! The counts that are calibrated together: those of one time, by residence or by clinic.

use std::ops::Range;

use autodiff::Lanes;

use crate::layout::Form;
use crate::outputs::indicators::People;
use crate::outputs::recipe::Count;

/// Where such counts lie among those of a recipe, each of which has `width` strata.
pub(in crate::outputs) struct Group {
    pub time: usize,
    pub is_moved: bool,
    has_awareness: bool,
    width: usize,
    /// The place of the first count, and of the first of all that are by residence or by clinic.
    first: usize,
    first_of_side: usize,
}

/// By stratum. A count that a group does not have is empty.
pub(super) struct Counts<'c> {
    pub population: &'c mut [Lanes],
    /// As a part, only those who are neither on ART nor unaware.
    pub plhiv: &'c mut [Lanes],
    pub on_art: &'c mut [Lanes],
    pub infections: &'c mut [Lanes],
    pub unaware: &'c mut [Lanes],
}

fn people(is_moved: bool, has_awareness: bool) -> impl Iterator<Item = People> {
    use People::*;
    let all = [All, Plhiv, OnArt, Infected, Unaware].into_iter();
    all.filter(move |people| match people {
        All | Infected => !is_moved,
        Unaware => has_awareness,
        _ => true,
    })
}

impl Group {
    /// All that calibrating any count of this time needs.
    pub fn counts_at(time: usize, form: Form) -> impl Iterator<Item = Count> {
        [false, true].into_iter().flat_map(move |is_moved| {
            let people = people(is_moved, form.has_awareness(time));
            people.map(move |people| Count { is_moved, time, people })
        })
    }

    /// Those by residence, and then those by clinic for the same times. `counts` are sorted.
    pub fn all(counts: &[Count], form: Form, width: usize) -> Vec<Self> {
        let group = |(place, &Count { is_moved, time, .. }): (usize, &Count)| Self {
            time,
            is_moved,
            has_awareness: form.has_awareness(time),
            width,
            first: place - usize::from(!is_moved),
            first_of_side: counts.partition_point(|count| !count.is_moved && is_moved),
        };
        let with_hiv = counts.iter().enumerate().filter(|(_, count)| count.people == People::Plhiv);
        with_hiv.map(group).collect()
    }

    /// Among all groups of a model.
    pub fn place(&self) -> usize {
        2 * self.time + usize::from(self.is_moved)
    }

    /// The places of its counts.
    pub fn counts(&self) -> Range<usize> {
        self.first..self.first + people(self.is_moved, self.has_awareness).count()
    }

    /// Among values by count and stratum.
    pub fn range(&self) -> Range<usize> {
        self.counts().start * self.width..self.counts().end * self.width
    }

    pub fn range_in_side(&self) -> Range<usize> {
        let (range, start) = (self.range(), self.first_of_side * self.width);
        range.start - start..range.end - start
    }

    /// `values` are those of its own counts.
    #[inline(always)]
    pub(super) fn split<'c>(&self, values: &'c mut [Lanes]) -> Counts<'c> {
        let of_residents = if self.is_moved { 0 } else { self.width };
        let (population, rest) = values.split_at_mut(of_residents);
        let (plhiv, rest) = rest.split_at_mut(self.width);
        let (on_art, rest) = rest.split_at_mut(self.width);
        let (infections, unaware) = rest.split_at_mut(of_residents);
        Counts { population, plhiv, on_art, infections, unaware }
    }
}

impl Counts<'_> {
    /// Keeps those with HIV fewer than all people, and infections fewer than the rest.
    #[inline(always)]
    pub fn bound_parts(&mut self, rank: usize) {
        // Incidence needs somebody to be left without HIV.
        const MOST_PREVALENCE: f64 = 1.0 - 1e-6;
        let Some(&people) = self.population.get(rank) else { return };
        let mut room = people * Lanes::splat(MOST_PREVALENCE);
        let parts = [&mut *self.on_art, self.plhiv, self.unaware, self.infections];
        for part in parts.into_iter().filter_map(|part| part.get_mut(rank)) {
            *part = part.zip(room, |part, room| if part > room { room } else { part });
            room = room - *part;
        }
    }

    #[inline(always)]
    pub fn add_up_parts(&mut self) {
        Lanes::add_scaled(self.plhiv, 1.0, self.unaware);
        Lanes::add_scaled(self.plhiv, 1.0, self.on_art);
    }
}

/// `numerator` over a `denominator` that is not negative, or `otherwise` where that is 0.
#[inline(always)]
pub(super) fn ratio(numerator: f64, denominator: f64, otherwise: f64) -> f64 {
    if denominator == 0.0 { otherwise } else { numerator / denominator }
}
