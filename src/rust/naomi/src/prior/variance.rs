//! The prior variance of each parameter, over the priors of the free hyperparameters.
//!
//! The log of a half-normal value has the variance π²/8, and the logit of a Beta(a, b) value
//! ψ′(a) + ψ′(b), where ψ′ is the trigamma function.
//! With s a district's variance on the graph, a BYM2 effect has E[σ²] (E[φ] s + 1 − E[φ]).

use std::f64::consts::PI;

use crate::Model;
use crate::blocks::Prior;

/// By its recurrence, and then its asymptotic series.
fn trigamma(x: f64) -> f64 {
    let far = (x + 30.0).recip();
    let near: f64 = (0..30).map(|k| (x + f64::from(k)).powi(-2)).sum();
    near + far + far.powi(2) / 2.0 + far.powi(3) / 6.0 - far.powi(5) / 30.0 + far.powi(7) / 42.0
}

impl Model {
    /// `on_graph` has the variance in each district of a smooth effect of scale 1.
    pub fn prior_variances(&self, pinned: &[(usize, f64)], on_graph: &[f64]) -> Vec<f64> {
        let layout = self.layout();
        let held = |kind: &str, term: &str| {
            let position = layout.hyper(kind, term)?;
            pinned.iter().find(|pin| pin.0 == position).map(|pin| pin.1)
        };
        let prior_of = |kind: &str, term: &str| Some(layout.priors[layout.hyper(kind, term)?]);
        let mean_share = |term: &str| match (held("logit_phi", term), prior_of("logit_phi", term)) {
            (Some(logit), _) => (1.0 + (-logit).exp()).recip(),
            (None, Some(Prior::LogitBeta(a, b))) => a / (a + b),
            (None, _) => f64::NAN,
        };
        let mean_square = |term: &str| match (held("log_sigma", term), prior_of("log_sigma", term))
        {
            (Some(log_sigma), _) => (2.0 * log_sigma).exp(),
            (None, Some(Prior::LogHalfNormal(scale))) => scale * scale,
            (None, _) => f64::NAN,
        };
        let variance = |prior: Prior, i: usize| match prior {
            Prior::Normal { sd, .. } => sd * sd,
            Prior::LogHalfNormal(_) => PI * PI / 8.0,
            Prior::LogitBeta(a, b) => trigamma(a) + trigamma(b),
            Prior::Independent(term) | Prior::Ar1(term) => mean_square(term),
            Prior::Smooth(_) => on_graph[i],
            Prior::Icar(term) => mean_square(term) * on_graph[i],
            Prior::Bym2(term) => {
                let share = mean_share(term);
                mean_square(term) * (share * on_graph[i] + 1.0 - share)
            }
        };
        let places = layout.blocks.iter().flat_map(|block| 0..block.range.len());
        layout.priors.iter().zip(places).map(|(&prior, i)| variance(prior, i)).collect()
    }
}
