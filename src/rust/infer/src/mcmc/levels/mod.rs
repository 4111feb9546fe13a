//! Levels: the few sums of latent values along which a posterior is far from normal.
//!
//! A rate such as coverage saturates, so its logit has a wall on one side and a plateau on the
//! other. As it moves, everything that the data tie to it must follow a curve, which no one metric
//! fits. Warm-up therefore takes the levels that the metric would move slowly, gives them normal
//! [`scores`], and finds the [`ridge`] that the other values follow. Each transform ends with a
//! [`shear`] along that ridge.

mod quantile_map;
mod regression;
pub(super) mod ridge;
mod scores;
pub(super) mod shear;

use statrs::statistics::Statistics;

use crate::sparse::Factor;
use crate::support::vector::dot;

/// A level is slow if its variance is so many times that which the metric gives it.
const SLOW: f64 = 6.0;
/// A rate within so many SDs of 1 has a plateau that chains will find, though warm-up may not.
const REACH: f64 = 5.0;
/// Each level costs every transform several solves, so only the slowest of the peaked ones count.
const MOST_PEAKED: usize = 2;

/// The logit of a rate: a weighted sum of latent values, by their places, and an offset.
#[derive(Clone)]
pub struct Level {
    pub weights: Vec<(usize, f64)>,
    pub offset: f64,
    /// Whether the data may leave the rate anywhere up to 1. If not, it may have two peaks.
    pub is_plateau: bool,
}

impl Level {
    fn at(&self, point: &[f64]) -> f64 {
        self.offset + self.weights.iter().map(|&(place, weight)| weight * point[place]).sum::<f64>()
    }

    fn row(&self, n_latent: usize) -> Vec<f64> {
        let mut row = vec![0.0; n_latent];
        self.weights.iter().for_each(|&(place, weight)| row[place] += weight);
        row
    }
}

fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// The `levels` that the `draws` show to be slow under the metric that has this `factor`. Peaked
/// ones, and plateaus that are only within reach, count once the draws are `stationary`.
pub(super) fn slow_levels(
    levels: &[Level],
    draws: &[Vec<f64>],
    is_stationary: bool,
    factor: &Factor,
) -> Vec<Level> {
    let slowness = |level: &Level| {
        let whitened = factor.whiten(&level.row(factor.structure().n_latent()));
        draws.iter().map(|draw| level.at(draw)).variance() / dot(&whitened, &whitened)
    };
    let (mut plateaus, peaked): (Vec<&Level>, Vec<&Level>) =
        levels.iter().partition(|it| it.is_plateau);
    let is_within_reach = |level: &Level| {
        let rests = || draws.iter().map(|draw| logistic(-level.at(draw)));
        is_stationary && rests().mean() < REACH * rests().std_dev()
    };
    plateaus.retain(|level| slowness(level) > SLOW || is_within_reach(level));
    let mut peaked: Vec<_> = peaked
        .into_iter()
        .filter(|_| is_stationary)
        .map(|level| (slowness(level), level))
        .collect();
    peaked.retain(|&(slowness, _)| slowness > SLOW);
    peaked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let peaked = peaked.into_iter().take(MOST_PEAKED).map(|(_, level)| level);
    plateaus.into_iter().chain(peaked).cloned().collect()
}
