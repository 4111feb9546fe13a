//! The auxiliary variable that keeps a hyperparameter θ near its transform's anchor.
//!
//! Each trajectory is conditional on a y ~ N(θ, r²). That density integrates to 1 over y, and so
//! leaves the posterior as it is. The anchor may be any function of y. The nearest to θ is the mean
//! of θ given y, which warm-up's draws θᵢ estimate:
//!
//! ```text
//! Σ wᵢθᵢ / Σ wᵢ,   wᵢ = exp(−(θᵢ − y)² / 2r²).
//! ```

use crate::support::vector::{dot, normalised};

/// The weight of y itself, for each draw. It takes over where warm-up did not go.
const OWN_WEIGHT: f64 = 0.1;
/// The spacing of a lattice of anchors, over r.
const SPACING: f64 = 0.5;
/// These stand for a standard normal, before there are draws.
const SCORES: [f64; 7] = [-2.0, -1.0, -0.4, 0.0, 0.4, 1.0, 2.0];

pub(super) struct Auxiliary {
    /// r.
    pub sd: f64,
    pub draws: Vec<f64>,
    pub has_lattice: bool,
}

impl Auxiliary {
    pub fn anchor(&self, y: f64) -> f64 {
        if self.has_lattice {
            return self.lattice_anchor(y);
        }
        let (mut total, mut weights) = (0.0, OWN_WEIGHT * (self.draws.len() + 1) as f64);
        for draw in &self.draws {
            let weight = (-0.5 * ((draw - y) / self.sd).powi(2)).exp();
            total += weight * (draw - y);
            weights += weight;
        }
        y + total / weights
    }

    /// r may be many SDs of θ, so y itself has no weight.
    fn lattice_anchor(&self, y: f64) -> f64 {
        let draws = [&self.draws[..], &SCORES].concat();
        let log_weight = |draw: &f64| -0.5 * ((draw - y) / self.sd).powi(2);
        let weights = normalised(&draws.iter().map(log_weight).collect::<Vec<_>>());
        (dot(&weights, &draws) / (SPACING * self.sd)).round() * SPACING * self.sd
    }

    /// Its potential where θ is this far from y, and the slope of that.
    pub fn potential(&self, distance: f64) -> (f64, f64) {
        let slope = distance / self.sd.powi(2);
        (0.5 * slope * distance, slope)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::testing::assert_near;

    #[test]
    fn the_anchor_lies_among_the_draws_unless_y_is_far_from_them() {
        let auxiliary = Auxiliary { sd: 0.75, draws: vec![2.0; 100], has_lattice: false };
        assert_near(auxiliary.anchor(2.75), 2.0, 0.11);
        assert_near(auxiliary.anchor(-3.0), -3.0, 1e-6);
        assert_eq!(Auxiliary { draws: vec![], ..auxiliary }.anchor(2.75), 2.75);
    }

    #[test]
    fn a_loose_auxiliary_variable_keeps_one_anchor_of_its_lattice() {
        let loose = Auxiliary { sd: 8.0, draws: vec![], has_lattice: true };
        assert_eq!([-40.0, 3.0, 40.0].map(|y| loose.anchor(y)), [0.0; 3]);
        assert_eq!(Auxiliary { sd: 0.5, ..loose }.anchor(-40.0), -2.0);
    }
}
