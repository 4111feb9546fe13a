//! Metropolis steps on single hyperparameters, which carry the latent values along exactly.
//!
//! A trajectory keeps θ near its anchor, and so is slow to cross a long tail. A leap crosses it at
//! once, for the price of a factorisation.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::chart::Chart;
use super::guide::Guide;
use crate::error::{Result, unless_rejected};
use crate::random::{Stream, normal};

/// The number of leaps is this over the number of latent values, which keeps their share of the
/// time near a tenth.
const LEAP_BUDGET: usize = 1400;
const MOST_LEAPS: usize = 5;
/// In posterior SDs.
const LEAP_LENGTH: f64 = 1.7;

pub(super) fn leap(
    point: &mut Vec<f64>,
    guide: &Guide,
    chart: &mut Chart,
    random: &mut Stream,
) -> Result<()> {
    let n = guide.latent.len();
    // Those that trajectories move least, for their spread, are chosen most.
    let slowness =
        guide.hyper_sds.iter().zip(&guide.hyper_scales).map(|(sd, scale)| (sd / scale).powi(2));
    let Ok(choice) = WeightedIndex::new(slowness) else { return Ok(()) };
    let (standard, mut potential) = chart.lift(point)?;
    for _ in 0..(LEAP_BUDGET / n.max(1)).clamp(1, MOST_LEAPS) {
        let (mut theta, chosen) = (point[n..].to_vec(), random.sample(&choice));
        theta[chosen] += LEAP_LENGTH * guide.hyper_sds[chosen] * normal(random);
        let threshold = potential - random.random::<f64>().ln();
        let landing = unless_rejected(chart.place(&standard, &theta))?;
        if let Some(landing) = landing.filter(|found| found.1.is_finite() && found.1 < threshold) {
            (*point, potential) = landing;
        }
    }
    Ok(())
}
