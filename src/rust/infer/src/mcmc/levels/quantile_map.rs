//! A smooth increasing map from scores to values, through the quantiles of some draws.
//!
//! Between its knots it is a rational quadratic (Gregory and Delbourgo 1982), which has an exact
//! inverse. Beyond them it is linear.

use statrs::distribution::{ContinuousCDF, Normal};
use statrs::statistics::{Data, OrderStatistics};

/// The scores of the knots are so far apart, and so many lie on each side of the median.
const SPACING: f64 = 0.6;
const KNOTS_A_SIDE: i32 = 3;
/// A piece is at most so much steeper than the next, or a gap in the draws would become a pit.
const STEEPEST_RATIO: f64 = 3.0;
/// So many more knots double the slope, up to about that of a vague prior's tail.
const PLATEAU_KNOTS: usize = 3;
const PLATEAU_SLOPE: f64 = 3.0;

#[derive(Clone, Copy)]
struct Knot {
    score: f64,
    value: f64,
    slope: f64,
}

pub(super) struct QuantileMap(Vec<Knot>);

/// The map at one score.
#[derive(Clone, Copy, Default)]
pub(super) struct Mapped {
    pub value: f64,
    pub slope: f64,
    /// The derivative of the log of the slope.
    pub bend: f64,
}

impl QuantileMap {
    /// `None` if too many of the draws are the same. If a plateau may lie above them unseen, the
    /// map goes on to steepen, so that a chain which finds it soon comes back.
    pub fn through(draws: Vec<f64>, has_plateau: bool) -> Option<Self> {
        let mut draws = Data::new(draws);
        let quantile = |k: i32| draws.quantile(Normal::standard().cdf(SPACING * f64::from(k)));
        let mut values: Vec<f64> = (-KNOTS_A_SIDE..=KNOTS_A_SIDE).map(quantile).collect();
        for _ in 0..PLATEAU_KNOTS * usize::from(has_plateau) {
            let (last, rise) =
                (values[values.len() - 1], values[values.len() - 1] - values[values.len() - 2]);
            values.push(last + (2.0 * rise).min(SPACING * PLATEAU_SLOPE));
        }
        let rises: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        if !rises.iter().all(|&rise| rise > 1e-6) {
            return None;
        }
        let secant = |i: usize| {
            let bound = |(j, rise): (usize, &f64)| rise * STEEPEST_RATIO.powi(i.abs_diff(j) as i32);
            rises.iter().enumerate().map(bound).fold(f64::INFINITY, f64::min) / SPACING
        };
        let last = rises.len() - 1;
        let knot = |(i, &value): (usize, &f64)| Knot {
            score: (0..i).map(|j| rises[j] / secant(j)).sum(),
            value,
            slope: (secant(i.saturating_sub(1)) * secant(i.min(last))).sqrt(),
        };
        Some(Self(values.iter().enumerate().map(knot).collect()))
    }

    /// The knots on either side of a place, or else the nearest.
    fn around(&self, is_below: impl FnMut(&Knot) -> bool) -> Result<(Knot, Knot), Knot> {
        match self.0.partition_point(is_below) {
            0 => Err(self.0[0]),
            count if count == self.0.len() => Err(self.0[count - 1]),
            count => Ok((self.0[count - 1], self.0[count])),
        }
    }

    pub fn at(&self, score: f64) -> Mapped {
        let (low, high) = match self.around(|knot| knot.score < score) {
            Ok(pair) => pair,
            Err(Knot { score: from, value, slope }) => {
                return Mapped { value: value + slope * (score - from), slope, bend: 0.0 };
            }
        };
        let (width, rise) = (high.score - low.score, high.value - low.value);
        let (secant, t) = (rise / width, (score - low.score) / width);
        let excess = low.slope + high.slope - 2.0 * secant;
        let below = secant + excess * t * (1.0 - t);
        let above = low.slope + 2.0 * (secant - low.slope) * t + excess * t * t;
        let above_change = 2.0 * (secant - low.slope + excess * t);
        Mapped {
            value: low.value + rise * t * (secant * t + low.slope * (1.0 - t)) / below,
            slope: above * (secant / below).powi(2),
            bend: (above_change / above - 2.0 * excess * (1.0 - 2.0 * t) / below) / width,
        }
    }

    /// Undoes [`Self::at`].
    pub fn score(&self, value: f64) -> f64 {
        let (low, high) = match self.around(|knot| knot.value < value) {
            Ok(pair) => pair,
            Err(end) => return end.score + (value - end.value) / end.slope,
        };
        let (width, rise) = (high.score - low.score, high.value - low.value);
        let (secant, share) = (rise / width, (value - low.value) / rise);
        let linear = low.slope - share * (low.slope + high.slope - 2.0 * secant);
        let root = (linear * linear + 4.0 * (secant - linear) * secant * share).sqrt();
        low.score + width * 2.0 * secant * share / (linear + root)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::support::testing::{assert_near, seeded, slopes};

    #[test]
    fn the_map_of_a_log_normal_is_nearly_the_exponential() {
        let score = |i: i32| Normal::standard().inverse_cdf(f64::from(i) / 5000.0);
        let map = QuantileMap::through((1..5000).map(|i| score(i).exp()).collect(), false).unwrap();
        for score in [-1.0, -0.2, 0.5, 1.1] {
            assert_near(map.at(map.score(1.0) + score).value.ln(), score, 0.01);
        }
        assert!(QuantileMap::through(vec![2.0; 50], true).is_none());
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_map_has_its_inverse_and_its_derivatives(
            draws in vec(-3.0..3.0f64, 40), gap in 0.0..20.0, score in -2.0..7.0, has_plateau: bool,
        ) {
            let apart = draws.iter().map(|&draw| draw + gap * f64::from(draw > 1.0));
            let map = QuantileMap::through(apart.collect(), has_plateau).unwrap();
            let Mapped { value, slope, bend } = map.at(score);
            assert_near(map.score(value), score, 1e-9);
            assert_near(slopes(|v| map.at(v[0]).value, &[score])[0], slope, 1e-5);
            assert_near(slopes(|v| map.at(v[0]).slope.ln(), &[score])[0], bend, 1e-4);
        }
    }
}
