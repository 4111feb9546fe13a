//! Independent effects, and Metropolis steps that multiply one and its scale σ by the same number.
//!
//! Where σ is too small for the data to see, its log has a long tail that trajectories are slow to
//! leave. These steps are normal in σ itself, reflected at 0, and so leave it at once.

use std::ops::Range;

use rand::RngExt;
use statrs::statistics::{Data, OrderStatistics, Statistics};

use super::metropolis::Metropolis;
use crate::support::error::Result;
use crate::support::random::{Stream, normal};

const STEPS: usize = 4;
/// The longest step, in SDs of σ given the values over σ.
const LONGEST_STEP: f64 = 2.5;
/// As shares of the mean σ: the SD below which steps do not pay, and that under the prior alone.
const SD_SHARES: (f64, f64) = (0.12, 0.5);
/// The quartiles of the size of a standard normal value.
const NORMAL_QUARTILES: (f64, f64) = (0.319, 1.150);

/// Places in a point: of values that are independent and normal around 0, and of the log of their
/// SD.
pub struct IidEffect {
    pub values: Vec<usize>,
    pub log_scale: usize,
}

impl IidEffect {
    /// The logs of the steps' lengths, if they are worth taking. They come from the slopes of the
    /// likelihood, since the draws of a slow scale understate its spread. Where some draws lie on a
    /// plateau, the slopes' quartiles tell of different SDs, and the lengths span both.
    pub(super) fn log_lengths(
        &self,
        draws: &[Vec<f64>],
        gradients: &[Vec<f64>],
    ) -> Option<Range<f64>> {
        let scale = |draw: &Vec<f64>| draw[self.log_scale].exp();
        let slope = |(draw, gradient): (&Vec<f64>, &Vec<f64>)| {
            let total: f64 = self.values.iter().map(|&place| draw[place] * gradient[place]).sum();
            total.abs() / scale(draw)
        };
        let slopes = draws.iter().zip(gradients).map(slope).filter(|slope| slope.is_finite());
        let mut slopes = Data::new(slopes.collect::<Vec<_>>());
        let mean = draws.iter().map(scale).mean();
        let sd = NORMAL_QUARTILES.0 / slopes.lower_quartile();
        let wide = sd.min(SD_SHARES.1 * mean);
        let narrow = wide.min(NORMAL_QUARTILES.1 / slopes.upper_quartile());
        let lengths = narrow.ln()..(LONGEST_STEP * wide).ln();
        (sd > SD_SHARES.0 * mean && (lengths.end - lengths.start).is_finite()).then_some(lengths)
    }

    pub(super) fn rescale(
        &self,
        log_lengths: &Range<f64>,
        metropolis: &mut Metropolis,
        random: &mut Stream,
    ) -> Result<()> {
        for _ in 0..STEPS {
            let step = random.random_range(log_lengths.clone()).exp() * normal(random);
            let mut proposal = metropolis.point().to_vec();
            let ratio = (1.0 + step * (-proposal[self.log_scale]).exp()).abs();
            self.values.iter().for_each(|&place| proposal[place] *= ratio);
            proposal[self.log_scale] += ratio.ln();
            // Each value grows by the ratio, and the step in log σ shrinks by it.
            metropolis.propose(proposal, (self.values.len() as f64 - 1.0) * ratio.ln(), random)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::random::{Purpose, stream};
    use crate::support::testing::assert_near;

    #[test]
    fn steps_are_as_long_as_the_likelihood_allows_even_if_the_draws_have_one_scale() {
        let (effect, mut random) =
            (IidEffect { values: vec![0], log_scale: 1 }, stream(1, Purpose::Chain, 0));
        let draws = vec![vec![1.0, 0.0]; 4000];
        let mut longest = |precision: f64| {
            let gradient = |_| vec![precision.sqrt() * normal(&mut random)];
            let gradients: Vec<_> = draws.iter().map(gradient).collect();
            effect.log_lengths(&draws, &gradients).map(|logs| logs.end.exp() / LONGEST_STEP)
        };
        assert_near(longest(25.0).unwrap(), 0.2, 0.02);
        assert_near(longest(0.0).unwrap(), SD_SHARES.1, 1e-12);
        assert_eq!(longest(1e4), None);
    }

    #[test]
    fn steps_from_deep_in_the_tail_find_a_half_normal_scale() {
        let effect = IidEffect { values: vec![0, 1, 2], log_scale: 3 };
        let mut potential = |x: &[f64]| {
            let squares: f64 = x[..3].iter().map(|value| value * value).sum();
            Ok(0.5 * squares * (-2.0 * x[3]).exp() + 3.0 * x[3] + 0.5 * (2.0 * x[3]).exp() - x[3])
        };
        let (mut point, mut random) =
            (vec![1e-9, -1e-9, 2e-9, -20.0], stream(1, Purpose::Chain, 0));
        let mut metropolis = Metropolis::new(&mut point, &mut potential);
        let next = |_| {
            effect.rescale(&(-1.0..0.0), &mut metropolis, &mut random).unwrap();
            metropolis.point()[3].exp()
        };
        assert_near((0..40_000).map(next).mean(), std::f64::consts::FRAC_2_PI.sqrt(), 0.015);
    }
}
