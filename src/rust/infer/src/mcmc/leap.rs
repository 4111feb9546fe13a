//! Metropolis steps on single hyperparameters, which carry the latent values along exactly.
//!
//! A trajectory keeps θ near its anchor, and so is slow to cross a long tail. A leap crosses it at
//! once, for the price of a factorisation.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::chart::Chart;
use super::guide::Guide;
use crate::support::error::{Result, unless_rejected};
use crate::support::random::{Stream, normal};

/// In posterior SDs.
const LEAP_LENGTH: f64 = 1.7;

pub(super) fn leap(
    point: &mut Vec<f64>,
    count: usize,
    guide: &Guide,
    chart: &mut Chart,
    random: &mut Stream,
) -> Result<()> {
    if count == 0 {
        return Ok(());
    }
    let n = guide.latent.len();
    // Those that trajectories move least, for their spread, are chosen most.
    let pairs = guide.hyper_sds.iter().zip(&guide.inertias);
    let slowness = pairs.map(|(sd, inertia)| (sd / inertia.overall_unit()).powi(2));
    let Ok(choice) = WeightedIndex::new(slowness) else { return Ok(()) };
    let (standard, mut potential) = chart.lift(point)?;
    for _ in 0..count {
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
