//! Exact MCMC for a latent Gaussian model.

mod chain;
mod mixing;
mod trajectory;
mod transform;

use crate::error::Result;
use crate::importance::Importance;
use crate::monitor::Monitor;
use crate::recorded::{Part, RecordedModel};
use chain::Chain;
pub use mixing::{Mixing, mixing};
use transform::Reference;

#[derive(Clone, Copy)]
pub struct Settings {
    pub chains: usize,
    pub warmup: usize,
    /// How many draws each chain keeps, one from every `thin` iterations.
    pub draws: usize,
    pub thin: usize,
    /// The mean acceptance at which the step size aims.
    pub acceptance: f64,
    pub seed: u64,
}

#[derive(Default)]
pub struct ChainDraws {
    pub points: Vec<Vec<f64>>,
    pub divergences: usize,
    pub step_size: f64,
    pub mean_steps: f64,
    pub hyper_acceptance: f64,
}

/// What shapes the moves. A poor guide slows the chains, but never biases them.
pub struct Guide<'a> {
    /// A sum whose Hessian is the likelihood's, without negative curvature.
    pub information: &'a Part,
    pub proposal: &'a Importance,
    /// A central point of the posterior.
    pub latent: Vec<f64>,
    pub theta: &'a [f64],
}

pub fn nuts(
    model: &RecordedModel,
    guide: Guide,
    settings: Settings,
    monitor: &Monitor,
) -> Result<Vec<ChainDraws>> {
    let reference = Reference::new(model, &guide, settings.seed, monitor)?;
    monitor.begin("Sampling", settings.chains * (settings.warmup + settings.draws * settings.thin));
    monitor.run_tasks(
        settings.chains,
        || (),
        |(), number| {
            Chain::new(&reference, guide.proposal, monitor, settings.seed, number)?.run(settings)
        },
    )
}
