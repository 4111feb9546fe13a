//! An indicator as differences of summed counts.

use super::indicators::{Difference, Indicator, Measure, Output};
use super::recipe::{Count, Recipe};

/// The count past the last one is always zero.
pub(super) struct Terms {
    numerator: [usize; 2],
    denominator: Option<[usize; 2]>,
    pub is_antenatal: bool,
}

impl Terms {
    /// `None` for a flow.
    pub fn new(recipe: &Recipe, output: Output) -> Option<Self> {
        let Output { measure: Measure::Indicator(indicator), time } = output else { return None };
        let Indicator { numerator, denominator, is_moved } = indicator;
        let counts = &recipe.counts;
        let index =
            |people| counts.partition_point(|&count| count < Count { is_moved, time, people });
        let indices =
            |(first, second): Difference| [index(first), second.map_or(counts.len(), index)];
        Some(Self {
            numerator: indices(numerator),
            denominator: denominator.map(indices),
            is_antenatal: indicator.is_antenatal(),
        })
    }

    pub fn counts(&self) -> impl Iterator<Item = usize> {
        self.numerator.into_iter().chain(self.denominator.into_iter().flatten())
    }

    #[inline(always)]
    pub fn evaluate(&self, sums: &[f64], values: &mut [f64]) {
        let n = values.len();
        let pairs = |[first, second]: [usize; 2]| {
            sums[first * n..][..n].iter().zip(&sums[second * n..][..n])
        };
        for (value, (&first, &second)) in values.iter_mut().zip(pairs(self.numerator)) {
            *value = first - second;
        }
        if let Some(denominator) = self.denominator {
            for (value, (&first, &second)) in values.iter_mut().zip(pairs(denominator)) {
                *value /= first - second;
            }
        }
    }
}
