//! Independent effects, and Metropolis steps that multiply one and its scale σ by the same number.
//!
//! Where σ is too small for the data to see, its log has a long tail that trajectories are slow to
//! leave. These steps are normal in σ itself, reflected at 0, and so leave it at once.

use rand::RngExt;
use statrs::statistics::Statistics;

use super::metropolis::Metropolis;
use crate::support::error::Result;
use crate::support::random::{Stream, normal};

const STEPS: usize = 2;
/// In posterior SDs of σ.
const STEP_LENGTHS: std::ops::Range<f64> = 0.3..1.8;
/// A log σ with a smaller posterior SD has no such tail.
const LEAST_LOG_SD: f64 = 0.35;

/// Places in a point: of values that are independent and normal around 0, and of the log of their
/// SD.
pub struct IidEffect {
    pub values: Vec<usize>,
    pub log_scale: usize,
}

impl IidEffect {
    /// The SD of σ in the draws, if they show a tail.
    pub(super) fn scale_sd(&self, draws: &[Vec<f64>]) -> Option<f64> {
        let logs = || draws.iter().map(|draw| draw[self.log_scale]);
        (logs().population_std_dev() > LEAST_LOG_SD)
            .then(|| logs().map(f64::exp).population_std_dev())
    }

    pub(super) fn rescale(
        &self,
        scale_sd: f64,
        metropolis: &mut Metropolis,
        random: &mut Stream,
    ) -> Result<()> {
        for _ in 0..STEPS {
            let step = scale_sd * random.random_range(STEP_LENGTHS) * normal(random);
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
            effect.rescale(0.6, &mut metropolis, &mut random).unwrap();
            metropolis.point()[3].exp()
        };
        assert_near((0..40_000).map(next).mean(), std::f64::consts::FRAC_2_PI.sqrt(), 0.015);
    }
}
