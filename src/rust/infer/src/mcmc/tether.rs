//! What keeps a hyperparameter θ near its chart's anchor.
//!
//! Each trajectory ties θ to a post y ~ N(θ, r²), where r is its *reach*. That density integrates to
//! 1 over y, and so leaves the posterior as it is. The anchor may be any function of y. The nearest
//! to θ is the mean of θ given y, which warm-up's draws θᵢ estimate:
//!
//! ```text
//! Σ wᵢθᵢ / Σ wᵢ,   wᵢ = exp(−(θᵢ − y)² / 2r²).
//! ```

/// The weight of the post itself, for each draw. It takes over where warm-up did not go.
const OWN_WEIGHT: f64 = 0.1;

pub(super) struct Tether {
    pub reach: f64,
    pub draws: Vec<f64>,
}

impl Tether {
    pub fn anchor(&self, post: f64) -> f64 {
        let (mut total, mut weights) = (0.0, OWN_WEIGHT * (self.draws.len() + 1) as f64);
        for draw in &self.draws {
            let weight = (-0.5 * ((draw - post) / self.reach).powi(2)).exp();
            total += weight * (draw - post);
            weights += weight;
        }
        post + total / weights
    }

    /// Its potential at this distance from the post, and the slope of that.
    pub fn tension(&self, distance: f64) -> (f64, f64) {
        let pull = distance / self.reach.powi(2);
        (0.5 * pull * distance, pull)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::testing::assert_near;

    #[test]
    fn the_anchor_lies_among_the_draws_unless_the_post_is_far_from_them() {
        let tether = Tether { reach: 0.75, draws: vec![2.0; 100] };
        assert_near(tether.anchor(2.75), 2.0, 0.11);
        assert_near(tether.anchor(-3.0), -3.0, 1e-6);
        assert_eq!(Tether { reach: 0.75, draws: vec![] }.anchor(2.75), 2.75);
    }
}
