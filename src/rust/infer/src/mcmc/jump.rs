//! Metropolis steps on single hyperparameters, which carry the latent values along exactly.
//!
//! A trajectory keeps θ near its anchor, and so is slow to cross a long tail. A jump crosses it at
//! once, for the price of a factorisation.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::adaptation::Adaptation;
use super::transform::Transform;
use crate::support::error::{Result, unless_rejected};
use crate::support::random::{Stream, normal};

/// In posterior SDs.
const JUMP_LENGTH: f64 = 1.7;

pub(super) fn jump(
    point: &mut Vec<f64>,
    count: usize,
    adaptation: &Adaptation,
    transform: &mut Transform,
    random: &mut Stream,
) -> Result<()> {
    if count == 0 {
        return Ok(());
    }
    let n = adaptation.latent.len();
    // Those that trajectories move least, for their spread, are chosen most.
    let pairs = adaptation.hyper_sds.iter().zip(&adaptation.metrics);
    let slowness = pairs.map(|(sd, metric)| (sd / metric.overall_scale()).powi(2));
    let Ok(choice) = WeightedIndex::new(slowness) else { return Ok(()) };
    let (standard, mut potential) = transform.standardise(point)?;
    for _ in 0..count {
        let (mut theta, chosen) = (point[n..].to_vec(), random.sample(&choice));
        theta[chosen] += JUMP_LENGTH * adaptation.hyper_sds[chosen] * normal(random);
        let threshold = potential - random.random::<f64>().ln();
        let landing = unless_rejected(transform.unstandardise(&standard, &theta))?;
        if let Some(landing) = landing.filter(|found| found.1.is_finite() && found.1 < threshold) {
            (*point, potential) = landing;
        }
    }
    Ok(())
}
