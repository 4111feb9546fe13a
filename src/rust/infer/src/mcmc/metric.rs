//! The diagonal metric of the hyperparameters: each one's scale in a transform, from its curvature.
//!
//! The mean square of a gradient is the mean curvature. That of a scale runs from about 1, where
//! its effects are too small for the data to see, to thousands. So the mean is a local one, over
//! the gradients gᵢ that warm-up met with anchors aᵢ near this one:
//!
//! ```text
//! Σ wᵢgᵢ² / Σ wᵢ,   wᵢ = exp(−(aᵢ − a)² / 2h²).
//! ```

use statrs::statistics::{Data, OrderStatistics};

/// h, in SDs of the auxiliary variable.
const BANDWIDTH: f64 = 0.6;
/// The weight of the overall mean, which takes over where warm-up did not go.
const OVERALL_WEIGHT: f64 = 0.1;
/// Hyperparameters move a little faster than a standard normal, which costs no shorter steps.
const SPEED_UP: f64 = 1.3;
/// A square counts for at most so many times the 90th percentile, or one wild gradient would stop a
/// hyperparameter for the whole run.
const LARGEST_SQUARE: f64 = 3.0;

pub(super) struct HyperMetric {
    /// Pairs of an anchor and the square of a gradient.
    seen: Vec<(f64, f64)>,
    overall: f64,
    bandwidth: f64,
}

impl HyperMetric {
    pub fn guessed(curvature: f64, auxiliary_sd: f64) -> Self {
        Self { seen: Vec::new(), overall: curvature, bandwidth: BANDWIDTH * auxiliary_sd }
    }

    /// From pairs of an anchor and a gradient. Two more at the old curvature steady a short window.
    pub fn next(&self, gradients: impl Iterator<Item = (f64, f64)>) -> Self {
        let squares = gradients.map(|(anchor, gradient)| (anchor, gradient * gradient));
        let mut seen: Vec<_> = squares.filter(|(_, square)| square.is_finite()).collect();
        let high =
            Data::new(seen.iter().map(|&(_, square)| square).collect::<Vec<_>>()).percentile(90);
        seen.iter_mut().for_each(|(_, square)| *square = square.min(LARGEST_SQUARE * high));
        let total: f64 = seen.iter().map(|(_, square)| square).sum();
        let overall = (total + 2.0 * self.overall) / (seen.len() as f64 + 2.0);
        Self { seen, overall, ..*self }
    }

    pub fn overall_scale(&self) -> f64 {
        self.overall.sqrt().recip()
    }

    /// That of [`Self::scale`] where warm-up did not go.
    pub fn usual_scale(&self) -> f64 {
        SPEED_UP * self.overall_scale()
    }

    pub fn scale(&self, anchor: f64) -> f64 {
        let (mut total, mut weights) = (OVERALL_WEIGHT * self.overall, OVERALL_WEIGHT);
        for (there, square) in &self.seen {
            let weight = (-0.5 * ((there - anchor) / self.bandwidth).powi(2)).exp();
            total += weight * square;
            weights += weight;
        }
        SPEED_UP * (weights / total).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scale_follows_the_curvature_nearby_and_else_the_overall_one() {
        let gradients = (0..200).map(|i| if i % 2 == 0 { (-5.0, -2.0) } else { (0.0, 20.0) });
        let metric = HyperMetric::guessed(202.0, 1.0).next(gradients.chain([(0.0, f64::NAN)]));
        let curvature = |anchor: f64| (SPEED_UP / metric.scale(anchor)).powi(2);
        assert!((curvature(-5.0) - 4.0).abs() < 0.25);
        assert!((curvature(0.0) - 400.0).abs() < 0.25);
        assert!((curvature(50.0) - 202.0).abs() < 1e-9);
    }

    #[test]
    fn one_wild_gradient_hardly_changes_the_scale() {
        let gradients = std::iter::repeat_n((0.0, 2.0), 100).chain([(0.0, 1e6)]);
        assert!(
            (HyperMetric::guessed(4.0, 1.0).next(gradients).overall_scale() - 0.5).abs() < 0.01
        );
    }
}
